/* Simulations that find the cycles which no Hopf point in or near the range leads to. */
#include "runtime/diagram/builder.h"

enum { QUICK_STAGES = 2, GAP_STAGES = 8, MAX_TRIALS = 12 };
/* Relative to a state's scale, it is present; in builder_distance, two cycles are the same; and
 * relative to the range, the narrowest gap that is tried. */
static const double PRESENT = 1e-7, SAME_CYCLE = 1e-3, NARROWEST = 1e-4;

struct constant_history {
    struct history history;
    int state_count;
    double *state;
};

static void constant_state(const struct history *history, double t, double *state) {
    (void)t;
    const struct constant_history *self = (const struct constant_history *)history;
    vector_copy(self->state_count, state, self->state);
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

static bool is_on_diagram(const struct diagram_builder *builder, const struct solution *cycle) {
    for (int s = 0; s < builder->diagram.branches.count; s++) {
        const struct diagram_branch *branch = &builder->diagram.branches.items[s];
        for (int k = 0; branch->cycles && k + 1 < branch->points.count; k++) {
            const struct solution *a = &branch->points.items[k].at;
            const struct solution *b = &branch->points.items[k + 1].at;
            const double slack = 1.2 * builder_distance(builder, a, b) + SAME_CYCLE;
            if ((a->value - cycle->value) * (b->value - cycle->value) <= 0 &&
                builder_distance(builder, a, cycle) < slack &&
                builder_distance(builder, b, cycle) < slack)
                return true;
        }
    }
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
        builder->model, builder->constants, builder->diagram.parameter,
        builder->width, builder->scales,    NULL};
    struct orbit_solver solver = {
        .like = builder->arena, .problem = &problem, .tolerance = DIAGRAM_TOLERANCE};
    if (!orbit_solver_load(&solver, guess))
        return;
    struct orbit orbit = orbit_solver_current(&solver);
    orbit.tangent = NULL;
    orbit.x[orbit_parameter_index(&orbit)] = orbit_parameter(guess);
    const struct solution cycle = builder_cycle(builder, &orbit);
    if (!is_on_diagram(builder, &cycle))
        builder_family(builder,
                       (struct family_seed){.orbit = orbit,
                                            .generation = has_cascade(&builder->diagram) ? 2 : 0});
    orbit_solver_release(&solver);
}

static struct diagram_trial simulate(struct diagram_builder *builder, double value,
                                     const struct history *history, int stages) {
    struct arena *scratch = arena_scratch(builder->arena);
    struct attractor_search search = {.simulation = builder->request->simulation, .stages = stages};
    double *constants = model_copy_constants(scratch, builder->model, builder->constants);
    model_set_parameter(builder->model, constants, builder->diagram.parameter, value);
    search.simulation.constants = constants;
    search.simulation.history = history;
    if (stages)
        search.simulation.rtol = DIAGRAM_TOLERANCE;
    struct attractor found;
    struct failure failure;
    struct diagram_trial trial = {.value = value};
    if (attractor_find(scratch, &search, &found, &failure))
        trial.outcome = found.unstable ? ATTRACTOR_UNSETTLED : found.kind;
    else
        trial.failure = arena_format(builder->arena, "%s", failure.message);
    if (!trial.failure && trial.outcome == ATTRACTOR_EQUILIBRIUM)
        trial.state = ARENA_COPY(builder->arena, double, found.state, builder->model->state_count);
    if (trial.state && found.singular)
        builder->diagram.singular = trial.state;
    if (!trial.failure && found.kind == ATTRACTOR_CYCLE && !found.neutral) {
        found.orbit.x[orbit_parameter_index(&found.orbit)] = value;
        builder_stray(builder, &found.orbit);
    }
    arena_destroy(scratch);
    return trial;
}

void builder_try_history(struct diagram_builder *builder) {
    const struct interval range = builder->diagram.range;
    const double value = builder->constants[builder->diagram.parameter];
    const bool inside = value >= range.lower && value <= range.upper;
    simulate(builder, inside ? value : range.lower + 0.517 * builder->width, NULL,
             builder->request->wants_orbits ? 0 : QUICK_STAGES);
}

static void try_gap(struct diagram_builder *builder, double value) {
    const int n = builder->model->state_count;
    struct diagram_trial trial = simulate(builder, value, NULL, GAP_STAGES);
    const double *equilibrium = liveliest_equilibrium(builder, value);
    if (trial.failure || (equilibrium && trial.outcome == ATTRACTOR_UNSETTLED)) {
        struct constant_history nudged = {
            {constant_state}, n, ARENA_NEW(builder->arena, double, n)};
        for (int i = 0; i < n; i++)
            nudged.state[i] = (equilibrium ? equilibrium[i] : builder->scales[i]) +
                              0.01 * (2 + sin(i)) * builder->scales[i];
        trial = simulate(builder, value, &nudged.history, GAP_STAGES);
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
