#include "runtime/orbits/survey.h"

#include "runtime/orbits/krylov.h"

static bool any_negative(const struct survey *survey, const double *min) {
    for (int i = 0; i < survey->model->visible_count; i++)
        if (min[i] < -1e-7 * survey->scales[i])
            return true;
    return false;
}

struct solution survey_equilibrium(struct survey *survey, const double *state, double value) {
    double *copy = ARENA_COPY(survey->arena, double, state, survey->model->state_count);
    for (int i = 0; i < survey->model->state_count; i++)
        if (fabs(copy[i]) < 1e-14 * survey->scales[i])
            copy[i] = 0;
    return (struct solution){value, NAN, copy, copy, any_negative(survey, copy)};
}

struct solution survey_cycle(struct survey *survey, const struct orbit *orbit) {
    struct solution cycle = {orbit_parameter(orbit), orbit_period(orbit),
                             ARENA_NEW(survey->arena, double, orbit->state_count),
                             ARENA_NEW(survey->arena, double, orbit->state_count), false};
    orbit_extremes(orbit, cycle.min, cycle.max);
    cycle.negative = any_negative(survey, cycle.min);
    for (int i = 0; i < orbit->state_count; i++) {
        if (orbit_lacks(orbit, i, 1e-9 * survey->scales[i]))
            cycle.min[i] = cycle.max[i] = 0;
        survey->swings[i] = larger(survey->swings[i], cycle.max[i] - cycle.min[i]);
    }
    return cycle;
}

double survey_distance(const struct survey *survey, const struct solution *a,
                       const struct solution *b) {
    double distance = isnan(a->period) || isnan(b->period) ? 0 : fabs(log(a->period / b->period));
    for (int i = 0; i < survey->model->state_count; i++) {
        const double size = larger(larger(fabs(a->min[i]), fabs(a->max[i])),
                                   0.1 * larger(survey->scales[i], survey->swings[i]));
        distance = larger(distance,
                          larger(fabs(a->min[i] - b->min[i]), fabs(a->max[i] - b->max[i])) / size);
    }
    return distance;
}

struct special_point *survey_find(const struct survey *survey, enum special_kind kind,
                                  const struct solution *at, double value_slack, double slack) {
    struct special_point *nearest = NULL;
    for (int s = 0; s < survey->diagram.specials.count; s++) {
        struct special_point *special = survey->diagram.specials.items[s];
        if (special->kind != kind || fabs(special->at.value - at->value) > value_slack)
            continue;
        const double distance = survey_distance(survey, at, &special->at);
        if (distance <= slack) {
            nearest = special;
            slack = distance;
        }
    }
    return nearest;
}

double survey_round_value(const struct survey *survey, double value) {
    const struct interval range = survey->diagram.range;
    const double near = 1e-9 * smaller(survey->width, fabs(value)) + 1e-12 * survey->width;
    return fabs(value - range.lower) < near   ? range.lower
           : fabs(value - range.upper) < near ? range.upper
           : fabs(value) < near               ? 0
                                              : value;
}

struct special_point *survey_add(struct survey *survey, enum special_kind kind,
                                 struct solution at) {
    struct special_point *special = ARENA_NEW(survey->arena, struct special_point, 1);
    at.value = survey_round_value(survey, at.value);
    *special =
        (struct special_point){.kind = kind,
                               .at = at,
                               .strand = -1,
                               .out_of_reach = at.negative && survey->diagram.stays_positive};
    LIST_PUSH(survey->arena, survey->diagram.specials, special);
    return special;
}

void survey_reverse(struct strand *strand) {
    for (int k = 0, last = strand->points.count - 1; k < last; k++, last--) {
        const struct diagram_point swapped = strand->points.items[k];
        strand->points.items[k] = strand->points.items[last];
        strand->points.items[last] = swapped;
    }
    const enum strand_end start = strand->start;
    strand->start = strand->end;
    strand->end = start;
}

bool survey_mark_between(const struct survey *survey, double a, double b) {
    for (int m = 0; m < survey->mark_count; m++)
        if ((survey->marks[m] - a) * (survey->marks[m] - b) < 0)
            return true;
    return false;
}

double survey_position(const struct curve *curve, const double *from, const double *to,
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
bool survey_other_branch(struct arena *arena, struct curve *curve, const double *x,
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
    krylov_scale(size, direction, 1 / sqrt(curve_inner(curve, direction, direction)));
    return vector_is_finite(size, direction);
}

struct turn_test {
    struct curve_test test;
    const struct curve *curve;
};

static double parameter_speed(struct curve_test *test, const struct curve_point *point) {
    const struct curve *curve = ((struct turn_test *)test)->curve;
    const double speed = point->tangent[curve->size - 1] * curve->weights[curve->size - 1];
    return fabs(speed) < 1e-10 ? 0 : speed;
}

bool survey_locate_turn(struct tracer *tracer, const struct curve_point *from,
                        const struct curve_point *to, struct curve_point *found) {
    struct turn_test turn = {{parameter_speed}, tracer->curve};
    const double before = parameter_speed(&turn.test, from),
                 after = parameter_speed(&turn.test, to);
    return before * after < 0 && tracer_locate(tracer, from, to, &turn.test, before, after, found);
}

enum verdict strand_verdict(const struct strand *strand, int point) {
    const struct diagram_point *ends = &strand->points.items[point];
    if (ends[0].special || ends[1].special)
        return ends[ends[0].special != NULL].verdict;
    if (ends[0].degenerate || ends[1].degenerate)
        return ends[ends[0].degenerate].verdict;
    return ends[ends[0].verdict == VERDICT_STABLE].verdict;
}

bool strand_is_negative(const struct strand *strand, int point) {
    return strand->points.items[point].at.negative || strand->points.items[point + 1].at.negative;
}
