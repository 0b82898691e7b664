/* Tracing a path: a leg each way from an equilibrium, to wherever it ends. */
#include "runtime/bifurcation/equilibrium_branch.h"

#include "runtime/base/numbers.h"

enum { MOST_POINTS = 5000 };
/* Where the model is singular at an end of the range (K = 0), this close counts as there. */
static const double NEAR_ENOUGH = 1e-7;
static const double KINK_WIDTH = 1e-9;

enum fold_policy { STOP_AT_FOLDS, PASS_FOLDS };

struct leg {
    struct arena *arena;
    struct path *path;
    int size; /* of a point */
    enum fold_policy at_folds;
    double lower, upper;
    double sense, bound; /* the way it is going, and the end that it is going to */
    double *axis;        /* the parameter's direction, the way the leg goes */
    double *switches[2];
    struct curve_point spare;
    LIST(struct curve_point) points;
};

static void keep(struct leg *leg, const struct curve_point *point) {
    struct curve_point copy = curve_point_create(leg->arena, leg->size);
    curve_point_copy(leg->size, &copy, point);
    LIST_PUSH(leg->arena, leg->points, copy);
}

static bool resume_at(struct leg *leg, const struct curve_point *point) {
    path_weigh(leg->path, point->x);
    return tracer_start(leg->path->tracer, point->x, point->tangent);
}

static bool switches_between(struct leg *leg, const double *from, const double *to) {
    struct steady *steady = leg->path->steady;
    const struct model *model = steady->model;
    for (int side = 0; side < 2 && model->switch_count > 0; side++) {
        steady_set_parameter(steady, leg->path->parameter, (side ? to : from)[leg->size - 1]);
        steady_set_state(steady, side ? to : from);
        model->kernels[KERNEL_SWITCHES](0, steady->inputs, steady->constants, leg->switches[side]);
    }
    for (int k = 0; k < model->switch_count; k++)
        if (model->switches[k].kind == SWITCH_FLOOR
                ? floor(leg->switches[0][k]) != floor(leg->switches[1][k])
                : leg->switches[0][k] * leg->switches[1][k] < 0)
            return true;
    return false;
}

/* Near a branch point a step may land on the other curve. If that one lacks a state, this shows
 * whatever the scales are. */
static bool has_lost_a_state(const struct leg *leg) {
    const struct tracer *tracer = leg->path->tracer;
    for (int i = 0; i < leg->size - 1; i++) {
        const double before = fabs(tracer->previous.x[i]);
        if (before * tracer->curve->weights[i] > 1e-9 &&
            fabs(tracer->current.x[i]) + tracer->last_step * fabs(tracer->current.tangent[i]) <
                1e-7 * before)
            return true;
    }
    return false;
}

/* A step that stays on one curve, and on one smooth piece of the equations. */
static bool advance_smoothly(struct leg *leg) {
    struct tracer *tracer = leg->path->tracer;
    while (tracer_advance(tracer)) {
        if (!switches_between(leg, tracer->previous.x, tracer->current.x) &&
            !has_lost_a_state(leg) && tracer_kept_to_curve(tracer))
            return true;
        if (!tracer_retreat(tracer))
            break;
    }
    return false;
}

/* Where the steps have collapsed: goes on, if the equilibrium is there just across a switch. */
static bool cross_kink(struct leg *leg, const double *from) {
    struct tracer *tracer = leg->path->tracer;
    const double *weights = tracer->curve->weights;
    const int last = leg->size - 1;
    vector_copy(leg->size, leg->spare.x, from);
    leg->spare.x[last] += leg->sense * KINK_WIDTH / weights[last];
    if (leg->path->steady->model->switch_count == 0 ||
        !tracer_start(tracer, leg->spare.x, leg->axis))
        return false;
    const double *to = tracer->current.x;
    for (int i = 0; i < last; i++)
        if (fabs(to[i] - from[i]) * weights[i] > 1e4 * KINK_WIDTH)
            return false;
    if (!switches_between(leg, from, to))
        return false;
    LIST_PUSH(leg->arena, leg->path->kinks,
              {smaller(from[last], to[last]), larger(from[last], to[last])});
    keep(leg, &tracer->current);
    tracer->step = tracer->max_step / 8;
    return true;
}

/* Tries to put the next point exactly on the bound, without stepping past it. */
static bool land(struct leg *leg, double length) {
    struct tracer *tracer = leg->path->tracer;
    double *predicted = leg->spare.x, *heading = leg->spare.tangent;
    for (int i = 0; i < leg->size; i++) {
        heading[i] = tracer->current.tangent[i];
        predicted[i] = tracer->current.x[i] + length * heading[i];
    }
    predicted[leg->size - 1] = leg->bound;
    if (!tracer_start(tracer, predicted, leg->axis))
        return false;
    const double drift = system_distance(tracer->curve, tracer->current.x, predicted);
    const double cosine = system_inner(tracer->curve, heading, tracer->current.tangent);
    tracer->current.x[leg->size - 1] = leg->bound;
    return drift <= 0.25 * length + 1e-12 && cosine > cos(tracer->max_turn);
}

struct turning_test {
    struct test_function test;
    int index;
};

static double parameter_speed(struct test_function *self, const struct curve_point *point) {
    return point->tangent[((const struct turning_test *)self)->index];
}

static bool is_past_bound(const struct leg *leg, const struct curve_point *point) {
    return leg->sense * (point->x[leg->size - 1] - leg->bound) > 0;
}

static enum path_end end_at_bound(struct leg *leg) {
    struct tracer *tracer = leg->path->tracer;
    if (!tracer_locate_value(tracer, &tracer->previous, &tracer->current, leg->size - 1, leg->bound,
                             &leg->spare))
        return PATH_END_LOST;
    keep(leg, &leg->spare);
    return PATH_END_OF_RANGE;
}

static void face(struct leg *leg, double sense) {
    leg->sense = leg->axis[leg->size - 1] = sense;
    leg->bound = sense > 0 ? leg->upper : leg->lower;
}

/* Whether a state is on its way to zero while the parameter is this still. So it is with
 * x^n = p - p0 for a large n, far below the rounding of p. */
static bool is_dying_out(const struct leg *leg, const struct curve_point *point, double stillness) {
    const double *weights = leg->path->tracer->curve->weights;
    int fastest = 0;
    for (int i = 1; i < leg->size; i++)
        if (fabs(point->tangent[i]) * weights[i] > fabs(point->tangent[fastest]) * weights[fastest])
            fastest = i;
    const double way_left = -point->x[fastest] / point->tangent[fastest];
    const double speed = fabs(point->tangent[leg->size - 1]) * weights[leg->size - 1];
    return leg->points.count > 2 && way_left > 0 && way_left < 0.5 && speed < 100 * stillness &&
           speed * way_left < stillness;
}

/* After a step that turned back. Returns whether the leg goes on, and else why not. */
static bool pass_fold(struct leg *leg, enum path_end *end) {
    struct tracer *tracer = leg->path->tracer;
    const int last = leg->size - 1;
    struct turning_test test = {{parameter_speed}, last};
    const bool is_pitchfork = equilibrium_curve_orientation(tracer->curve, &tracer->previous) !=
                              equilibrium_curve_orientation(tracer->curve, &tracer->current);
    if (is_pitchfork ||
        !tracer_locate(tracer, &tracer->previous, &tracer->current, &test.test,
                       tracer->previous.tangent[last], tracer->current.tangent[last], &leg->spare))
        tracer_estimate_turn(leg->arena, tracer, &tracer->previous, &tracer->current, last,
                             &leg->spare);
    if (is_past_bound(leg, &leg->spare)) {
        curve_point_copy(leg->size, &tracer->current, &leg->spare);
        *end = end_at_bound(leg);
        return false;
    }
    if (leg->at_folds == STOP_AT_FOLDS) {
        keep(leg, &leg->spare);
        *end = tracer->last_step > 1e-2 && is_dying_out(leg, &tracer->previous, 1e-6)
                   ? PATH_END_EXTINCTION
               : is_pitchfork ? PATH_END_PITCHFORK
                              : PATH_END_FOLD;
        return false;
    }
    face(leg, -leg->sense);
    if (is_past_bound(leg, &tracer->current)) {
        keep(leg, &leg->spare);
        curve_point_copy(leg->size, &tracer->previous, &leg->spare);
    }
    return true;
}

/* Whether the latest step went through the leg's first point. */
static bool has_closed(struct leg *leg) {
    struct tracer *tracer = leg->path->tracer;
    const double *first = leg->points.items[0].x;
    const int last = leg->size - 1;
    if (leg->points.count < 4 || leg->sense * (tracer->previous.x[last] - first[last]) >= 0 ||
        leg->sense * (tracer->current.x[last] - first[last]) < 0 ||
        !tracer_locate_value(tracer, &tracer->previous, &tracer->current, last, first[last],
                             &leg->spare))
        return false;
    for (int i = 0; i < last; i++)
        if (fabs(leg->spare.x[i] - first[i]) * tracer->curve->weights[i] > 1e-6)
            return false;
    return true;
}

static bool is_unbounded(const struct leg *leg, const double *x) {
    const struct curve_point *point = &leg->path->tracer->current;
    const double *weights = leg->path->tracer->curve->weights;
    for (int i = 0; i < leg->size - 1; i++)
        if (fabs(x[i]) > 1e8 * leg->path->scales[i])
            return fabs(point->tangent[leg->size - 1] * weights[leg->size - 1]) < 1e-6;
    return false;
}

/* A fractional power is not. */
static bool is_defined_beyond_zero(struct leg *leg) {
    struct tracer *tracer = leg->path->tracer;
    for (int i = 0; i < leg->size; i++)
        leg->spare.x[i] = tracer->current.x[i] + 0.6 * tracer->current.tangent[i];
    return tracer->curve->residual(tracer->curve, leg->spare.x, leg->spare.tangent);
}

/* That is often a branch point, as x (r - x) has at r = 0. Nothing can be solved for there, so a
 * path that is to be searched stops a hair short. */
static bool has_landed_on_zero(const struct leg *leg, const double *from) {
    const struct tracer *tracer = leg->path->tracer;
    for (int i = 0; i < leg->size - 1 && leg->at_folds == STOP_AT_FOLDS; i++)
        if (fabs(from[i]) * tracer->curve->weights[i] > 1e-12 &&
            fabs(tracer->current.x[i]) < 0.1 * fabs(from[i]) &&
            fabs(tracer->current.x[i]) * tracer->curve->weights[i] < 1e-8)
            return true;
    return false;
}

static enum path_end walk(struct leg *leg) {
    struct tracer *tracer = leg->path->tracer;
    const int last = leg->size - 1;
    tracer->step = tracer->max_step / 2;
    while (leg->points.count < MOST_POINTS) {
        const struct curve_point latest = leg->points.items[leg->points.count - 1];
        const double remaining = leg->sense * (leg->bound - latest.x[last]);
        if (remaining <= 0)
            return PATH_END_OF_RANGE;
        if (!resume_at(leg, &latest))
            return PATH_END_LOST;
        if (is_unbounded(leg, latest.x))
            return PATH_END_UNBOUNDED;
        if (is_dying_out(leg, &tracer->current, 1e-9) &&
            (leg->at_folds == STOP_AT_FOLDS || !is_defined_beyond_zero(leg)))
            return PATH_END_EXTINCTION;
        const double length = remaining / fabs(tracer->current.tangent[last]);
        if (length <= 1.2 * tracer->step) {
            if (land(leg, length) && !switches_between(leg, latest.x, tracer->current.x) &&
                !has_landed_on_zero(leg, latest.x)) {
                keep(leg, &tracer->current);
                return PATH_END_OF_RANGE;
            }
            if (remaining < NEAR_ENOUGH * leg->path->greatest_parameter_scale)
                return PATH_END_OF_RANGE;
            if (!resume_at(leg, &latest))
                return PATH_END_LOST;
            tracer->step = 0.7 * length;
        }
        if (!advance_smoothly(leg)) {
            if (!cross_kink(leg, latest.x))
                return PATH_END_LOST;
            continue;
        }
        enum path_end end = PATH_END_LOST;
        if (leg->sense * tracer->current.tangent[last] <= 0 && !pass_fold(leg, &end))
            return end;
        if (has_closed(leg)) {
            keep(leg, &leg->spare);
            return PATH_END_CLOSED;
        }
        if (is_past_bound(leg, &tracer->current))
            return end_at_bound(leg);
        keep(leg, &tracer->current);
    }
    return PATH_END_LOST;
}

/* Leaves the leg's points starting at x; none if no curve starts there. */
static enum path_end follow(struct leg *leg, const double *x, double sense) {
    const int last = leg->size - 1;
    leg->points.count = 0;
    face(leg, sense);
    path_weigh(leg->path, x);
    if (!tracer_start(leg->path->tracer, x, leg->axis))
        return PATH_END_LOST;
    leg->path->tracer->current.x[last] = x[last];
    keep(leg, &leg->path->tracer->current);
    return walk(leg);
}

static void set_range(struct path *path, struct leg *leg, double lower, double upper) {
    leg->lower = lower;
    leg->upper = upper;
    path->greatest_parameter_scale = upper - lower;
    path->least_parameter_scale =
        lower * upper > 0 ? smaller(fabs(lower), fabs(upper)) : (upper - lower) / 30;
}

static struct path trace(struct arena *arena, struct steady *steady, const double *state,
                         const double *scales, int parameter, double lower, double upper,
                         enum fold_policy at_folds) {
    const int n = steady->model->state_count;
    struct path path = {.steady = steady, .parameter = parameter, .scales = scales};
    path.tracer =
        tracer_create(arena, equilibrium_curve_create(arena, steady, parameter, scales, 1), n + 1);
    path.tracer->max_step = 0.15;
    path.tracer->min_step = 1e-11;
    double *x = ARENA_NEW(arena, double, n + 1);
    vector_copy(n, x, state);
    x[n] = steady->constants[parameter];
    struct leg leg = {.arena = arena,
                      .path = &path,
                      .size = n + 1,
                      .axis = ARENA_NEW(arena, double, n + 1),
                      .switches = {ARENA_NEW(arena, double, steady->model->switch_count),
                                   ARENA_NEW(arena, double, steady->model->switch_count)},
                      .spare = curve_point_create(arena, n + 1)};

    if (x[n] < lower || x[n] > upper) {
        set_range(&path, &leg, smaller(upper, x[n]), larger(lower, x[n]));
        path.lower_end = path.upper_end = follow(&leg, x, x[n] < lower ? 1 : -1);
        if (path.lower_end != PATH_END_OF_RANGE)
            return path;
        vector_copy(n + 1, x, leg.points.items[leg.points.count - 1].x);
    }
    set_range(&path, &leg, lower, upper);
    leg.at_folds = at_folds;
    path.kinks.count = 0;
    path.lower_end = path.upper_end = follow(&leg, x, -1);
    const bool closed = path.lower_end == PATH_END_CLOSED;
    for (int k = leg.points.count - 1; k >= !closed; k--) {
        for (int i = 0; i <= n; i++)
            leg.points.items[k].tangent[i] *= -1;
        LIST_PUSH(arena, path.points, leg.points.items[k]);
    }
    if (!closed) {
        path.upper_end = follow(&leg, x, 1);
        for (int k = 0; k < leg.points.count; k++)
            LIST_PUSH(arena, path.points, leg.points.items[k]);
    }
    path_bracket_branch_points(arena, &path);
    return path;
}

struct path path_follow(struct arena *arena, struct steady *steady, const double *state,
                        const double *scales, int parameter, double lower, double upper) {
    return trace(arena, steady, state, scales, parameter, lower, upper, STOP_AT_FOLDS);
}

struct path path_follow_arc(struct arena *arena, struct steady *steady, const double *state,
                            const double *scales, int parameter, double lower, double upper) {
    return trace(arena, steady, state, scales, parameter, lower, upper, PASS_FOLDS);
}
