#include "runtime/diagram/builder.h"

#include "runtime/periodic/krylov.h"

static bool any_negative(const struct diagram_builder *builder, const double *min) {
    for (int i = 0; i < builder->model->visible_count; i++)
        if (min[i] < -1e-7 * builder->scales[i])
            return true;
    return false;
}

struct solution builder_equilibrium(struct diagram_builder *builder, const double *state,
                                    double value) {
    double *copy = ARENA_COPY(builder->arena, double, state, builder->model->state_count);
    for (int i = 0; i < builder->model->state_count; i++)
        if (fabs(copy[i]) < 1e-14 * builder->scales[i])
            copy[i] = 0;
    return (struct solution){value, NAN, copy, copy, any_negative(builder, copy)};
}

struct solution builder_cycle(struct diagram_builder *builder, const struct orbit *orbit) {
    struct solution cycle = {orbit_parameter(orbit), orbit_period(orbit),
                             ARENA_NEW(builder->arena, double, orbit->state_count),
                             ARENA_NEW(builder->arena, double, orbit->state_count), false};
    orbit_extremes(orbit, cycle.min, cycle.max);
    cycle.negative = any_negative(builder, cycle.min);
    for (int i = 0; i < orbit->state_count; i++) {
        if (orbit_lacks(orbit, i, 1e-9 * builder->scales[i]))
            cycle.min[i] = cycle.max[i] = 0;
        builder->swings[i] = larger(builder->swings[i], cycle.max[i] - cycle.min[i]);
    }
    return cycle;
}

double builder_distance(const struct diagram_builder *builder, const struct solution *a,
                        const struct solution *b) {
    double distance = isnan(a->period) || isnan(b->period) ? 0 : fabs(log(a->period / b->period));
    for (int i = 0; i < builder->model->state_count; i++) {
        const double size = larger(larger(fabs(a->min[i]), fabs(a->max[i])),
                                   0.1 * larger(builder->scales[i], builder->swings[i]));
        distance = larger(distance,
                          larger(fabs(a->min[i] - b->min[i]), fabs(a->max[i] - b->max[i])) / size);
    }
    return distance;
}

struct diagram_bifurcation *builder_find(const struct diagram_builder *builder,
                                         enum bifurcation_kind kind, const struct solution *at,
                                         double value_slack, double slack) {
    struct diagram_bifurcation *nearest = NULL;
    for (int s = 0; s < builder->diagram.bifurcations.count; s++) {
        struct diagram_bifurcation *bifurcation = builder->diagram.bifurcations.items[s];
        if (bifurcation->kind != kind || fabs(bifurcation->at.value - at->value) > value_slack)
            continue;
        const double distance = builder_distance(builder, at, &bifurcation->at);
        if (distance <= slack) {
            nearest = bifurcation;
            slack = distance;
        }
    }
    return nearest;
}

double builder_round_value(const struct diagram_builder *builder, double value) {
    const struct interval range = builder->diagram.range;
    const double near = 1e-9 * smaller(builder->width, fabs(value)) + 1e-12 * builder->width;
    return fabs(value - range.lower) < near   ? range.lower
           : fabs(value - range.upper) < near ? range.upper
           : fabs(value) < near               ? 0
                                              : value;
}

struct diagram_bifurcation *builder_add(struct diagram_builder *builder, enum bifurcation_kind kind,
                                        struct solution at) {
    struct diagram_bifurcation *bifurcation =
        ARENA_NEW(builder->arena, struct diagram_bifurcation, 1);
    at.value = builder_round_value(builder, at.value);
    *bifurcation = (struct diagram_bifurcation){.kind = kind,
                                                .at = at,
                                                .branch = -1,
                                                .out_of_reach =
                                                    at.negative && builder->diagram.stays_positive};
    LIST_PUSH(builder->arena, builder->diagram.bifurcations, bifurcation);
    return bifurcation;
}

void builder_reverse(struct diagram_branch *branch) {
    for (int k = 0, last = branch->points.count - 1; k < last; k++, last--) {
        const struct diagram_point swapped = branch->points.items[k];
        branch->points.items[k] = branch->points.items[last];
        branch->points.items[last] = swapped;
    }
    const enum branch_end start = branch->start;
    branch->start = branch->end;
    branch->end = start;
}

bool builder_mark_between(const struct diagram_builder *builder, double a, double b) {
    for (int m = 0; m < builder->mark_count; m++)
        if ((builder->marks[m] - a) * (builder->marks[m] - b) < 0)
            return true;
    return false;
}

double builder_position(const struct defining_system *curve, const double *from, const double *to,
                        const double *x) {
    double along = 0, whole = 0;
    for (int i = 0; i < curve->size; i++) {
        const double chord = curve->weights[i] * (to[i] - from[i]);
        along += chord * curve->weights[i] * (x[i] - from[i]);
        whole += chord * chord;
    }
    return along / whole;
}

/* The bordered matrix is all but singular there, so one solve gives its null vector. */
bool builder_other_branch(struct arena *arena, struct defining_system *curve, const double *x,
                          const double *tangent, double *direction) {
    const int size = curve->size;
    double *border = ARENA_NEW(arena, double, size), *beside = ARENA_NEW(arena, double, size);
    for (int i = 0; i < size; i++) {
        border[i] = curve->weights[i] * curve->weights[i] * tangent[i];
        beside[i] = x[i] + 1e-7 * tangent[i];
    }
    if (!curve->residual(curve, beside, direction) || !curve->factor(curve, beside, border))
        return false;
    uint64_t seed = 3;
    krylov_noise(size - 1, direction, &seed);
    direction[size - 1] = 0;
    curve->solve(curve, direction);
    krylov_scale(size, direction, 1 / sqrt(system_inner(curve, direction, direction)));
    return vector_is_finite(size, direction);
}

struct turn_test {
    struct test_function test;
    const struct defining_system *curve;
};

static double parameter_speed(struct test_function *test, const struct curve_point *point) {
    const struct defining_system *curve = ((struct turn_test *)test)->curve;
    const double speed = point->tangent[curve->size - 1] * curve->weights[curve->size - 1];
    return fabs(speed) < 1e-10 ? 0 : speed;
}

bool builder_locate_turn(struct tracer *tracer, const struct curve_point *from,
                         const struct curve_point *to, struct curve_point *found) {
    struct turn_test turn = {{parameter_speed}, tracer->curve};
    const double before = parameter_speed(&turn.test, from),
                 after = parameter_speed(&turn.test, to);
    return before * after < 0 && tracer_locate(tracer, from, to, &turn.test, before, after, found);
}

enum verdict diagram_verdict(const struct diagram_branch *branch, int point) {
    const struct diagram_point *ends = &branch->points.items[point];
    if (ends[0].bifurcation || ends[1].bifurcation)
        return ends[ends[0].bifurcation != NULL].verdict;
    if (ends[0].degenerate || ends[1].degenerate)
        return ends[ends[0].degenerate].verdict;
    return ends[ends[0].verdict == VERDICT_STABLE].verdict;
}

bool diagram_is_negative(const struct diagram_branch *branch, int point) {
    return branch->points.items[point].at.negative || branch->points.items[point + 1].at.negative;
}
