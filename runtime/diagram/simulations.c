/* Simulations that find the attractors which nothing else in the range leads to. What one finds
 * goes on the diagram, or the diagram says that it lacks it. */
#include "runtime/diagram/builder.h"

enum { QUICK_STAGES = 5, GAP_STAGES = 8, LONG_STAGES = 10, MAX_TRIALS = 12, MAX_CASCADE_ENDS = 4 };
/* Relative to a state's scale, it is present; in builder_distance, two cycles are the same; and
 * relative to the range, the narrowest gap that is tried. */
static const double PRESENT = 1e-7, SAME_CYCLE = 1e-3, NARROWEST = 1e-4;
/* In builder_distance: a run that has not settled is still at an attractor. */
static const double NEAR_ATTRACTOR = 0.2;
/* The second history of the survey is the first times this. */
static const double SMALL_START = 0.1;
/* It is tried only while the simulations so far have cost less than this, about a second. */
static const double SURVEY_ALLOWANCE = 2e7;
/* Work for the collocation of simulated cycles. Each run may take half of what is left. */
static const double CONFIRMING = DIAGRAM_WORK / 4, LEAST_CONFIRMING = DIAGRAM_WORK / 100;

/* A cycle; or the model's history times a factor; or with a factor of 0 the constant `offset`. */
struct other_history {
    struct history history;
    const struct model *model;
    const double *offset, *constants;
    double factor;
    const struct orbit *cycle;
};

static void evaluate_history(const struct history *history, double t, double *state) {
    const struct other_history *self = (const struct other_history *)history;
    if (self->cycle) {
        orbit_states(self->cycle, t / orbit_period(self->cycle), state);
        return;
    }
    if (self->factor != 0)
        self->model->kernels[KERNEL_HISTORY](t, NULL, self->constants, state);
    for (int i = 0; i < self->model->state_count; i++)
        state[i] = self->factor != 0 ? self->factor * state[i] : self->offset[i];
}

/* Of the equilibria near this value, one with the most positive states. */
static const double *liveliest_equilibrium(const struct diagram_builder *builder, double value) {
    const double *best = NULL;
    int most = -1;
    for (int s = 0; s < builder->diagram.branches.count; s++) {
        const struct diagram_branch *branch = &builder->diagram.branches.items[s];
        for (int k = 0; !branch->cycles && k + 1 < branch->points.count; k++) {
            const struct diagram_point *ends = &branch->points.items[k];
            if ((ends[0].at.value - value) * (ends[1].at.value - value) > 0)
                continue;
            int positive = 0;
            for (int i = 0; i < builder->model->state_count; i++)
                positive += ends->at.min[i] > PRESENT * builder->scales[i];
            if (positive > most) {
                most = positive;
                best = ends->at.min;
            }
        }
    }
    return best;
}

static bool is_on_diagram(const struct diagram_builder *builder, const struct solution *solution,
                          double slack, bool if_stable) {
    for (int s = 0; s < builder->diagram.branches.count; s++)
        if (builder_is_on(builder, &builder->diagram.branches.items[s], solution, slack, if_stable))
            return true;
    return false;
}

/* Then a cycle met by chance most likely lies in a window of chaos, and leads into a maze. */
static bool has_cascade(const struct diagram *diagram) {
    int doublings = 0;
    for (int s = 0; s < diagram->bifurcations.count; s++)
        doublings += diagram->bifurcations.items[s]->kind == BIFURCATION_PERIOD_DOUBLING;
    return doublings > 2;
}

void builder_stray(struct diagram_builder *builder, const struct orbit *guess) {
    const struct orbit_problem problem = {
        builder->model,        builder->constants, builder->diagram.parameter,
        builder->width,        builder->scales,    NULL,
        .work = &builder->work};
    struct orbit_solver solver = {
        .like = builder->arena, .problem = &problem, .tolerance = DIAGRAM_TOLERANCE};
    if (!orbit_solver_load(&solver, guess))
        return;
    struct orbit orbit = orbit_solver_current(&solver);
    orbit.tangent = NULL;
    orbit.x[orbit_parameter_index(&orbit)] = orbit_parameter(guess);
    const struct solution cycle = builder_cycle(builder, &orbit);
    if (!is_on_diagram(builder, &cycle, SAME_CYCLE, false))
        builder_family(builder,
                       (struct family_seed){.orbit = orbit,
                                            .generation = has_cascade(&builder->diagram) ? 2 : 0});
    orbit_solver_release(&solver);
}

static void note_lack(struct diagram_builder *builder, double value, enum attractor_kind kind) {
    if (!builder->diagram.lacks_attractor)
        builder->diagram.lacking = (struct diagram_trial){.value = value, .outcome = kind};
    builder->diagram.lacks_attractor = true;
}

static void adopt(struct diagram_builder *builder, double value, struct attractor *found) {
    if (found->kind == ATTRACTOR_EQUILIBRIUM && !found->singular &&
        !builder_follow_equilibrium(builder, found->state, value))
        note_lack(builder, value, found->kind);
    if (found->kind != ATTRACTOR_CYCLE)
        return;
    found->orbit.x[orbit_parameter_index(&found->orbit)] = value;
    const struct solution cycle = builder_cycle(builder, &found->orbit);
    if (!is_on_diagram(builder, &cycle, SAME_CYCLE, false) && !found->neutral)
        builder_stray(builder, &found->orbit);
    if (!found->unstable && !is_on_diagram(builder, &cycle, SAME_CYCLE, true))
        note_lack(builder, value, found->kind);
}

/* From the model's own history if `history` is NULL. `ground`, unless that is NULL too, gets the
 * extremes of the run's last stage. */
static struct diagram_trial simulate(struct diagram_builder *builder, double value,
                                     struct other_history *history, int stages,
                                     struct solution *ground) {
    const int n = builder->model->state_count;
    struct arena *scratch = arena_scratch(builder->arena);
    struct attractor_search search = {
        .simulation = builder->request->simulation, .stages = stages, .work = &builder->confirming};
    if (stages)
        search.work_limit =
            builder->confirming + larger(LEAST_CONFIRMING, (CONFIRMING - builder->confirming) / 2);
    double *constants = model_copy_constants(scratch, builder->model, builder->constants);
    model_set_parameter(builder->model, constants, builder->diagram.parameter, value);
    search.simulation.constants = constants;
    if (history) {
        history->history.evaluate = evaluate_history;
        history->model = builder->model;
        history->constants = constants;
        search.simulation.history = &history->history;
    }
    if (stages)
        search.simulation.rtol = DIAGRAM_TOLERANCE;
    struct attractor found = {0};
    struct failure failure;
    struct diagram_trial trial = {.value = value};
    if (attractor_find(scratch, &search, &found, &failure)) {
        trial.outcome = found.unstable ? ATTRACTOR_UNSETTLED : found.kind;
        if (trial.outcome == ATTRACTOR_EQUILIBRIUM)
            trial.state = ARENA_COPY(builder->arena, double, found.state, n);
        if (trial.state && found.singular)
            builder->diagram.singular = trial.state;
        if (ground)
            *ground =
                (struct solution){value, NAN, ARENA_COPY(builder->arena, double, found.min, n),
                                  ARENA_COPY(builder->arena, double, found.max, n), false};
        adopt(builder, value, &found);
    } else {
        trial.failure = arena_format(builder->arena, "%s", failure.message);
        const struct solution repeating = {value, NAN, found.min, found.max, false};
        if (!found.trouble && found.min &&
            !is_on_diagram(builder, &repeating, NEAR_ATTRACTOR, true))
            note_lack(builder, value, ATTRACTOR_CYCLE);
    }
    builder->simulated += (double)found.steps * (n + builder->model->entry_count);
    arena_destroy(scratch);
    return trial;
}

/* A little off an equilibrium, for a model whose own history leads nowhere. */
static struct other_history nudged(struct diagram_builder *builder, const double *equilibrium) {
    double *state = ARENA_NEW(builder->arena, double, builder->model->state_count);
    for (int i = 0; i < builder->model->state_count; i++)
        state[i] = (equilibrium ? equilibrium[i] : builder->scales[i]) +
                   0.01 * (2 + sin(i)) * builder->scales[i];
    return (struct other_history){.offset = state};
}

void builder_try_own_value(struct diagram_builder *builder) {
    const double value = builder->constants[builder->diagram.parameter];
    if (builder->request->wants_orbits)
        simulate(builder, value, NULL, 0, NULL);
}

static bool is_irregular_at(const struct diagram *diagram, double value) {
    for (int r = 0; r < diagram->regimes.count; r++) {
        const struct regime *regime = &diagram->regimes.items[r];
        if (value >= regime->range.lower && value <= regime->range.upper &&
            regime_irregular_trial(diagram, regime))
            return true;
    }
    return false;
}

bool builder_survey(struct diagram_builder *builder, int index) {
    static const double fractions[] = {0.507, 0.981, 0.023, 0.743, 0.269, NAN};
    enum { PLACES = sizeof fractions / sizeof *fractions };
    struct diagram *diagram = &builder->diagram;
    if (index >= 2 * PLACES || (index >= PLACES && builder->simulated > SURVEY_ALLOWANCE))
        return false;
    const double fraction = fractions[index % PLACES];
    const double value = isnan(fraction) ? builder->constants[diagram->parameter]
                                         : diagram->range.lower + fraction * builder->width;
    if (!diagram_covers(diagram, value))
        return true;
    struct other_history small = {.factor = SMALL_START}, *history = index < PLACES ? NULL : &small;
    struct solution ground;
    /* A slow approach looks irregular too, until it has had more time. */
    for (int stages = QUICK_STAGES; stages <= LONG_STAGES; stages += LONG_STAGES - QUICK_STAGES) {
        const struct diagram_trial trial = simulate(builder, value, history, stages, &ground);
        if (trial.failure || trial.outcome != ATTRACTOR_APERIODIC || diagram->lacks_attractor ||
            is_irregular_at(diagram, value) ||
            is_on_diagram(builder, &ground, NEAR_ATTRACTOR, true))
            return true;
    }
    LIST_PUSH(builder->arena, diagram->trials, {.value = value, .outcome = ATTRACTOR_APERIODIC});
    if (!is_irregular_at(diagram, value))
        note_lack(builder, value, ATTRACTOR_APERIODIC);
    return true;
}

/* The chaos beyond a cascade often ends at once in a crisis, where it touches the basin of another
 * attractor. Then runs from the cascade's last cycle, a little to either side, both settle on what
 * the diagram has already. */
bool builder_try_cascade_end(struct diagram_builder *builder) {
    struct diagram *diagram = &builder->diagram;
    if (!builder->cascade_ends.count || builder->cascade_ends.count > MAX_CASCADE_ENDS ||
        diagram->lacks_attractor)
        return false;
    const struct family_seed end = builder->cascade_ends.items[--builder->cascade_ends.count];
    struct other_history history = {.cycle = &end.orbit};
    const int known = diagram->branches.count;
    for (int side = -1; side <= 1; side += 2) {
        const double value = end.origin->at.value + side * DIAGRAM_BAND * builder->width;
        if (!end.origin->pending || !diagram_covers(diagram, end.origin->at.value))
            return true;
        if (!diagram_covers(diagram, value))
            continue;
        const struct diagram_trial trial = simulate(builder, value, &history, GAP_STAGES, NULL);
        if (trial.failure || diagram->branches.count != known || diagram->lacks_attractor ||
            (trial.outcome != ATTRACTOR_CYCLE && trial.outcome != ATTRACTOR_EQUILIBRIUM))
            return false;
    }
    end.origin->is_confined = true;
    return true;
}

static void try_gap(struct diagram_builder *builder, double value) {
    struct diagram_trial trial = simulate(builder, value, NULL, GAP_STAGES, NULL);
    const double *equilibrium = liveliest_equilibrium(builder, value);
    if (trial.failure || (equilibrium && trial.outcome == ATTRACTOR_UNSETTLED)) {
        struct other_history history = nudged(builder, equilibrium);
        trial = simulate(builder, value, &history, GAP_STAGES, NULL);
    }
    LIST_PUSH(builder->arena, builder->diagram.trials, trial);
}

static bool tried_near(const struct diagram *diagram, double value, double radius) {
    for (int t = 0; t < diagram->trials.count; t++)
        if (fabs(diagram->trials.items[t].value - value) < radius)
            return true;
    return false;
}

bool builder_try_gaps(struct diagram_builder *builder) {
    static const double fractions[] = {0.507, 0.171, 0.839};
    const struct diagram *diagram = &builder->diagram;
    builder_regimes(builder);
    for (int f = 0; f < 3 && diagram->trials.count < MAX_TRIALS; f++)
        for (int r = 0; r < diagram->regimes.count; r++) {
            const struct regime *regime = &diagram->regimes.items[r];
            const double width = regime->range.upper - regime->range.lower;
            const double value = regime->range.lower + fractions[f] * width;
            if (regime->attractors.count || width < (f ? 0.1 : NARROWEST) * builder->width ||
                tried_near(diagram, value, width / 6))
                continue;
            try_gap(builder, value);
            return true;
        }
    return false;
}
