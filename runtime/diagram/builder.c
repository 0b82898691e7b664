#include "runtime/diagram/builder.h"

/* Relative to a state's scale: it is negative, it is zero at an equilibrium, and zero on a cycle.
 */
static const double NEGATIVE = 1e-7, ZERO_AT_REST = 1e-14, ZERO_ON_CYCLE = 1e-9;
/* The rounding of a bifurcation's value, relative to itself and to the range. */
static const double VALUE_ERROR = 1e-9, RANGE_ERROR = 1e-12;

static bool any_negative(const struct diagram_builder *builder, const double *min) {
    for (int i = 0; i < builder->model->visible_count; i++)
        if (min[i] < -NEGATIVE * builder->scales[i] && sign_is_population(builder->signs[i]))
            return true;
    return false;
}

struct solution builder_equilibrium(struct diagram_builder *builder, const double *state,
                                    double value) {
    double *copy = ARENA_COPY(builder->arena, double, state, builder->model->state_count);
    for (int i = 0; i < builder->model->state_count; i++)
        if (fabs(copy[i]) < ZERO_AT_REST * builder->scales[i])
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
        if (orbit_lacks(orbit, i, ZERO_ON_CYCLE * builder->scales[i]))
            cycle.min[i] = cycle.max[i] = 0;
        builder->swings[i] = larger(builder->swings[i], cycle.max[i] - cycle.min[i]);
    }
    return cycle;
}

double builder_distance(const struct diagram_builder *builder, const struct solution *a,
                        const struct solution *b) {
    double distance = !isfinite(a->period + b->period) ? 0 : fabs(log(a->period / b->period));
    for (int i = 0; i < builder->model->state_count; i++) {
        const double size = larger(larger(fabs(a->min[i]), fabs(a->max[i])),
                                   0.1 * larger(builder->scales[i], builder->swings[i]));
        distance = larger(
            distance, larger(fabs(angles_difference(builder->periods, i, a->min[i], b->min[i])),
                             fabs(angles_difference(builder->periods, i, a->max[i], b->max[i]))) /
                          size);
    }
    return distance;
}

bool builder_is_on(const struct diagram_builder *builder, const struct diagram_branch *branch,
                   const struct solution *solution, double slack, bool if_stable) {
    for (int k = 0; (branch->cycles || isnan(solution->period)) && k + 1 < branch->points.count;
         k++) {
        const struct solution *a = &branch->points.items[k].at;
        const struct solution *b = &branch->points.items[k + 1].at;
        if ((a->value - solution->value) * (b->value - solution->value) > 0 ||
            (if_stable && diagram_verdict(branch, k) == VERDICT_UNSTABLE))
            continue;
        /* An extreme may turn within the piece, by less than it changes over the next. */
        const struct solution *beyond =
            &branch->points.items[k > 0 ? k - 1 : 1 + (branch->points.count > 2)].at;
        const double reach = 1.2 * builder_distance(builder, a, b) +
                             0.5 * builder_distance(builder, k > 0 ? a : b, beyond) + slack;
        if (!(builder_distance(builder, a, solution) > reach ||
              builder_distance(builder, b, solution) > reach))
            return true;
    }
    return false;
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
    const double near =
        VALUE_ERROR * smaller(builder->width, fabs(value)) + RANGE_ERROR * builder->width;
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
    LIST_REVERSE(branch->points);
    const enum branch_end start = branch->start;
    branch->start = branch->end;
    branch->end = start;
}

bool builder_station_between(const struct diagram_builder *builder, double a, double b) {
    for (int m = 0; m < builder->station_count; m++)
        if ((builder->stations[m] - a) * (builder->stations[m] - b) < 0)
            return true;
    return false;
}

void builder_note_miss(struct diagram_builder *builder, double value) {
    if (!builder->diagram.roots_missed)
        builder->diagram.missed_near = value;
    builder->diagram.roots_missed = true;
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
