/* What lies between two neighbouring cycles of a family. The modulus of the k-th largest multiplier
 * is continuous along it, so one test function finds every kind of special point. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/diagram/family.h"
#include "runtime/periodic/krylov.h"

enum { MAX_EVENTS = 16 };
/* Below this speed of the parameter, as in a canard, its sign is noise. */
static const double STILL = 1e-7;

struct event {
    double position;
    struct curve_point point;
    struct diagram_bifurcation *bifurcation;
    struct multipliers multipliers;
};

struct step_events {
    struct family *family;
    struct arena *scratch;
    const struct curve_point *from, *to;
    struct event events[MAX_EVENTS];
    int count;
};

struct rank_test {
    struct test_function test;
    struct family *family;
    int rank;
};

static double log_modulus(const struct multipliers *multipliers, int rank) {
    return log(larger(modulus(multipliers_ranked(multipliers, rank)), 1e-3));
}

static double rank_value(struct test_function *test, const struct curve_point *point) {
    (void)point;
    const struct rank_test *self = (struct rank_test *)test;
    const struct multipliers multipliers = family_multipliers(self->family);
    const double value = log_modulus(&multipliers, self->rank);
    return fabs(value) < 1e-5 ? 0 : value;
}

static double parameter_speed(const struct family *family, const struct curve_point *point) {
    return point->tangent[family->solver.collocation->curve.size - 1] / family->builder->width;
}

static bool turns_back(const struct family *family, const struct curve_point *from,
                       const struct curve_point *to) {
    return parameter_speed(family, from) * parameter_speed(family, to) < -STILL * STILL;
}

static bool all_decided(const struct multipliers *multipliers) {
    for (int i = 0; i < multipliers->count; i++)
        if (!multipliers_decide(multipliers, multipliers->values[i]))
            return false;
    return multipliers->count > 0;
}

bool family_step_is_doubtful(const struct family *family, const struct multipliers *after) {
    const struct multipliers *before = &family->latest;
    if (!all_decided(before) || after->error > 1e-2)
        return false;
    const int change = abs(multipliers_outside(after, 1) - multipliers_outside(before, 1));
    const bool through_one = multipliers_parity(before, 1) != multipliers_parity(after, 1);
    const bool through_minus_one = multipliers_parity(before, -1) != multipliers_parity(after, -1);
    const struct tracer *tracer = family->solver.tracer;
    return !all_decided(after) || through_one + through_minus_one > change || change > 4 ||
           (turns_back(family, &tracer->previous, &tracer->current) && !through_one);
}

/* Secant steps along the tangent on a mesh twice as fine. Leaves the orbit alone if they fail. */
static void sharpen(struct step_events *step, int rank, double slope, struct orbit *orbit,
                    struct multipliers *multipliers) {
    struct family *family = step->family;
    struct orbit_solver fine = {
        .like = step->scratch, .problem = &family->problem, .tolerance = 1e-9};
    struct floquet_request request = {family->request.wanted, 1e-9, 1, family->request.dimension};
    struct orbit guess = orbit_subdivide(step->scratch, orbit);
    double move = 0, previous = 0, best = INFINITY;
    for (int round = 0; round < 6 && best > 1e-9; round++) {
        if (!(round ? tracer_start(fine.tracer, guess.x, guess.tangent)
                    : orbit_solver_load(&fine, &guess)))
            break;
        const struct multipliers found =
            floquet_multipliers(family->builder->arena, fine.collocation, &request);
        const double value = log_modulus(&found, rank);
        const struct orbit current = orbit_solver_current(&fine);
        guess = orbit_copy(step->scratch, &current);
        if (fabs(value) < smaller(best, 1e-5)) {
            best = fabs(value);
            *orbit = orbit_copy(step->scratch, &current);
            *multipliers = found;
        }
        if (round)
            slope = (value - previous) / move;
        previous = value;
        move = -value / slope;
        if (!(fabs(move) < 0.02))
            break;
        krylov_add(orbit_size(&guess), guess.x, move, guess.tangent);
    }
    orbit_solver_release(&fine);
}

/* Deep in a cascade, or far from anything stable, new families add work and tell little. */
static void plant_seed(struct family *family, struct diagram_bifurcation *bifurcation,
                       const struct orbit *orbit, int rank) {
    struct diagram_builder *builder = family->builder;
    bifurcation->pending = true;
    const bool continues_cascade = family->branchings++ == 0;
    if (family->generation >= (rank                ? 1
                               : continues_cascade ? DIAGRAM_MAX_DOUBLINGS
                                                   : 2) ||
        bifurcation->out_of_reach)
        return;
    LIST_PUSH(builder->arena, builder->seeds,
              (struct seed){bifurcation, orbit_copy(builder->arena, orbit), family->generation + 1,
                            rank});
}

static struct event *add_event(struct step_events *step, struct curve_point point) {
    const double position = builder_position(&step->family->solver.collocation->curve,
                                             step->from->x, step->to->x, point.x);
    step->events[step->count] =
        (struct event){position, point, NULL, family_multipliers(step->family)};
    return &step->events[step->count++];
}

static struct curve_point new_point(const struct step_events *step) {
    return curve_point_create(step->scratch, step->family->solver.collocation->curve.size);
}

static enum bifurcation_kind classify(const struct step_events *step, double complex multiplier) {
    if (cimag(multiplier) > 1e-4)
        return BIFURCATION_TORUS;
    if (creal(multiplier) < 0)
        return BIFURCATION_PERIOD_DOUBLING;
    return parameter_speed(step->family, step->from) * parameter_speed(step->family, step->to) <
                   STILL * STILL
               ? BIFURCATION_CYCLE_FOLD
               : BIFURCATION_CYCLE_BRANCH_POINT;
}

/* Returns how many multipliers cross there. */
static int locate_crossing(struct step_events *step, int rank, double before, double after) {
    struct family *family = step->family;
    struct diagram_builder *builder = family->builder;
    const struct defining_system *curve = &family->solver.collocation->curve;
    struct rank_test test = {{rank_value}, family, rank};
    struct curve_point found = new_point(step);
    if (!tracer_locate(family->solver.tracer, step->from, step->to, &test.test, before, after,
                       &found))
        return 1;
    struct event *event = add_event(step, found);
    if (fabs(log_modulus(&event->multipliers, rank)) > 1e-2) { /* a jump, not a crossing */
        step->count--;
        return 1;
    }
    const enum bifurcation_kind kind =
        classify(step, multipliers_ranked(&event->multipliers, rank));
    struct orbit coarse = orbit_solver_view(&family->solver, &found), orbit = coarse;
    double *chord = ARENA_COPY(step->scratch, double, step->to->x, curve->size);
    krylov_add(curve->size, chord, -1, step->from->x);
    const double slope = (after - before) / sqrt(system_inner(curve, chord, chord));
    if (kind == BIFURCATION_CYCLE_BRANCH_POINT) /* where the tangent is ill defined */
        orbit.tangent = coarse.tangent = chord;
    sharpen(step, rank, slope, &orbit, &event->multipliers);
    const struct solution at = builder_cycle(builder, &orbit);
    if (kind == BIFURCATION_CYCLE_BRANCH_POINT)
        event->bifurcation = builder_find(builder, kind, &at, 1e-4 * builder->width, 1e-2);
    if (event->bifurcation) {
        event->bifurcation->pending = false;
        return 1;
    }
    event->bifurcation = builder_add(builder, kind, at);
    event->bifurcation->angle = carg(multipliers_ranked(&event->multipliers, rank));
    if (kind == BIFURCATION_PERIOD_DOUBLING || kind == BIFURCATION_CYCLE_BRANCH_POINT)
        plant_seed(family, event->bifurcation, &coarse, rank);
    return cimag(multipliers_ranked(&event->multipliers, rank)) != 0 ? 2 : 1;
}

/* The side branch of a pitchfork turns back where it meets its parent, with no crossing. */
static struct diagram_bifurcation *parent_at(struct step_events *step,
                                             const struct curve_point *point) {
    struct diagram_builder *builder = step->family->builder;
    const struct orbit orbit = orbit_solver_view(&step->family->solver, point);
    const struct solution at = builder_cycle(builder, &orbit);
    return builder_find(builder, BIFURCATION_CYCLE_BRANCH_POINT, &at, 1e-3 * builder->width, 0.05);
}

/* A turn that the multipliers did not announce. Returns the branch point, if it is one. */
static struct diagram_bifurcation *locate_turn(struct step_events *step, bool decided) {
    struct family *family = step->family;
    for (int e = 0; e < step->count; e++)
        if (step->events[e].bifurcation->kind == BIFURCATION_CYCLE_FOLD)
            return NULL;
    if (!turns_back(family, step->from, step->to) ||
        smaller(fabs(parameter_speed(family, step->from)),
                fabs(parameter_speed(family, step->to))) < 1e-5)
        return NULL;
    struct diagram_bifurcation *parent = parent_at(step, step->from);
    struct curve_point found = new_point(step);
    if (parent || decided ||
        !builder_locate_turn(family->solver.tracer, step->from, step->to, &found))
        return parent;
    const struct orbit orbit = orbit_solver_view(&family->solver, &found);
    add_event(step, found)->bifurcation = builder_add(family->builder, BIFURCATION_CYCLE_FOLD,
                                                      builder_cycle(family->builder, &orbit));
    return NULL;
}

static bool locate_value(struct step_events *step, const struct curve_point *from,
                         const struct curve_point *to, double value, struct curve_point *found) {
    const int index = step->family->solver.collocation->curve.size - 1;
    if ((from->x[index] - value) * (to->x[index] - value) >= 0)
        return false;
    *found = new_point(step);
    return tracer_locate_value(step->family->solver.tracer, from, to, index, value, found);
}

/* Whether another family has been through this cycle, which lies on a mark. */
static bool is_retraced(struct diagram_builder *builder, const struct orbit *orbit) {
    const struct solution at = builder_cycle(builder, orbit);
    for (int s = 0; s < builder->diagram.branches.count; s++) {
        const struct diagram_branch *branch = &builder->diagram.branches.items[s];
        for (int k = 0; branch->cycles && k < branch->points.count; k++)
            if (branch->points.items[k].at.value == at.value &&
                builder_distance(builder, &at, &branch->points.items[k].at) < 2e-5)
                return true;
    }
    return false;
}

/* Along a part where the parameter does not turn. False if the family closes there, or enters the
 * range where another has left it. */
static bool record_marks(struct step_events *step, const struct curve_point *from,
                         const struct curve_point *to) {
    struct family *family = step->family;
    struct diagram_builder *builder = family->builder;
    const int index = family->solver.collocation->curve.size - 1;
    struct curve_point found;
    bool closes = false;
    if (family->branch.points.count > 4 &&
        locate_value(step, from, to, family->first.value, &found)) {
        const struct orbit orbit = orbit_solver_view(&family->solver, &found);
        const struct solution at = builder_cycle(builder, &orbit);
        closes = builder_distance(builder, &at, &family->first) < 1e-4;
    }
    const struct curve_point end = closes ? found : *to;
    for (int m = 0; m < builder->mark_count; m++) {
        const double mark =
            builder->marks[to->x[index] > from->x[index] ? m : builder->mark_count - 1 - m];
        if (!locate_value(step, from, &end, mark, &found))
            continue;
        const struct orbit orbit = orbit_solver_view(&family->solver, &found);
        if (m == 0 && is_retraced(builder, &orbit)) {
            family->branch.end = END_LEFT_RANGE;
            return false;
        }
        family_record(family, &orbit, family_multipliers(family));
    }
    if (closes) {
        struct diagram_point again = family->branch.points.items[0];
        if (again.bifurcation)
            again = family->branch.points.items[1];
        LIST_PUSH(builder->arena, family->branch.points, again);
        family->branch.end = END_CLOSED;
    }
    return !closes;
}

static void record_special(struct family *family, struct diagram_bifurcation *bifurcation,
                           struct multipliers multipliers) {
    LIST_PUSH(family->builder->arena, family->branch.points,
              (struct diagram_point){bifurcation->at, VERDICT_NEUTRAL,
                                     multipliers_outside(&multipliers, 1.001),
                                     .multipliers = multipliers, .bifurcation = bifurcation});
}

static int by_position(const void *a, const void *b) {
    const double first = ((const struct event *)a)->position;
    const double second = ((const struct event *)b)->position;
    return order_of(first, second);
}

static bool record_events(struct step_events *step) {
    struct family *family = step->family;
    qsort(step->events, (size_t)step->count, sizeof *step->events, by_position);
    const struct curve_point *last = step->from;
    for (int e = 0; e < step->count; e++) {
        const struct event *event = &step->events[e];
        if (!record_marks(step, last, &event->point))
            return false;
        if (family->branch.points.items[family->branch.points.count - 1].bifurcation) {
            struct curve_point between = new_point(step);
            if (!tracer_between(family->solver.tracer, last, &event->point, 0.5, &between))
                continue;
            const struct orbit orbit = orbit_solver_view(&family->solver, &between);
            family_record(family, &orbit, family_multipliers(family));
        }
        record_special(family, event->bifurcation, event->multipliers);
        last = &event->point;
    }
    return record_marks(step, last, step->to);
}

bool family_record_between(struct family *family, const struct curve_point *from,
                           const struct curve_point *to, const struct multipliers *after) {
    struct step_events step = {family, arena_scratch(family->builder->arena), from, to, .count = 0};
    const struct multipliers before = family->latest;
    const int counts[2] = {multipliers_outside(&before, 1), multipliers_outside(after, 1)};
    const int end = counts[counts[1] > counts[0]];
    for (int rank = counts[counts[1] < counts[0]]; rank < end && step.count < MAX_EVENTS - 1;) {
        const bool decided = multipliers_decide(&before, multipliers_ranked(&before, rank)) &&
                             multipliers_decide(after, multipliers_ranked(after, rank));
        rank += decided ? locate_crossing(&step, rank, log_modulus(&before, rank),
                                          log_modulus(after, rank))
                        : 1;
    }
    struct diagram_bifurcation *parent =
        locate_turn(&step, all_decided(&before) && all_decided(after));
    if (parent) {
        parent->pending = false;
        record_special(family, parent, (struct multipliers){0});
        family->branch.end = END_BRANCH_POINT;
    }
    const bool goes_on = !parent && record_events(&step);
    arena_destroy(step.scratch);
    return goes_on;
}
