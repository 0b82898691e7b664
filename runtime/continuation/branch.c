#include "runtime/continuation/branch.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"

/* Relative to a parameter's range: where a bound cannot be landed on, as where the model is
 * singular on it, this close counts as there. */
static const double NEAR_BOUND = 1e-7;
enum { FEWEST_STEPS_IN_LOOP = 4 };

bool branch_stop(struct branch_driver *driver, enum branch_end why) {
    driver->end = why;
    return false;
}

struct curve_point *branch_new_point(struct branch_driver *driver) {
    if (!driver->scratch)
        driver->scratch = arena_scratch(driver->arena);
    const struct curve_point point =
        curve_point_create(driver->scratch, driver->tracer->system->size);
    return ARENA_COPY(driver->scratch, struct curve_point, &point, 1);
}

const struct curve_point *branch_locate(struct branch_driver *driver, struct test_function *test,
                                        double before, double after) {
    struct tracer *tracer = driver->tracer;
    struct curve_point *found = branch_new_point(driver);
    return tracer_locate(tracer, &tracer->previous, &tracer->current, test, before, after, found)
               ? found
               : NULL;
}

const struct curve_point *branch_locate_turn(struct branch_driver *driver,
                                             const struct curve_point *from,
                                             const struct curve_point *to) {
    struct tracer *tracer = driver->tracer;
    struct curve_point *found = branch_new_point(driver);
    return tracer_locate_turn(tracer, from, to, tracer->system->first_parameter, found) ? found
                                                                                        : NULL;
}

void branch_add(struct branch_driver *driver, const struct curve_point *point, int tag) {
    const struct tracer *tracer = driver->tracer;
    const double fraction =
        system_fraction(tracer->system, tracer->previous.x, tracer->current.x, point->x);
    LIST_PUSH(driver->arena, driver->found, {BRANCH_FOUND, *point, tag, fraction});
}

/* Where a parameter passes a value on the way from one point to another; NULL if it does not. */
static const struct curve_point *passage(struct branch_driver *driver,
                                         const struct curve_point *from,
                                         const struct curve_point *to, int parameter,
                                         double value) {
    const int index = driver->tracer->system->first_parameter + parameter;
    if ((from->x[index] - value) * (to->x[index] - value) >= 0)
        return NULL;
    struct curve_point *found = branch_new_point(driver);
    return tracer_locate_value(driver->tracer, from, to, index, value, found) ? found : NULL;
}

enum placement { WITHIN_BOUNDS, MOVED_TO_BOUND, OUT_OF_BOUNDS };

/* Moves a point that lies beyond a bound back along the curve, to where that was passed. */
static enum placement clip(struct branch_driver *driver, const struct curve_point *from,
                           struct curve_point *point) {
    const struct defining_system *system = driver->tracer->system;
    enum placement placement = WITHIN_BOUNDS;
    for (int k = 0; k < system->parameter_count; k++) {
        const double value = point->x[system->first_parameter + k];
        const double edge =
            larger(driver->bounds[k].lower, smaller(driver->bounds[k].upper, value));
        if (edge == value)
            continue;
        const struct curve_point *exit = passage(driver, from, point, k, edge);
        if (!exit)
            return OUT_OF_BOUNDS;
        curve_point_copy(system->size, point, exit);
        placement = MOVED_TO_BOUND;
    }
    return placement;
}

/* The bound that the tangent meets first. */
struct target {
    int index;
    double value, length, share; /* `share` of the parameter's range is left to go */
};

static struct target nearest_bound(const struct branch_driver *driver) {
    const struct defining_system *system = driver->tracer->system;
    const struct curve_point *point = &driver->tracer->current;
    struct target nearest = {.length = INFINITY};
    for (int k = 0; k < system->parameter_count; k++) {
        const struct interval bounds = driver->bounds[k];
        const int index = system->first_parameter + k;
        const double speed = point->tangent[index], edge = speed > 0 ? bounds.upper : bounds.lower;
        const double left = edge - point->x[index];
        if (speed != 0 && left / speed < nearest.length)
            nearest = (struct target){index, edge, left / speed,
                                      fabs(left) / (bounds.upper - bounds.lower)};
    }
    return nearest;
}

static bool accepts(struct branch_driver *driver, bool is_landing) {
    driver->is_landing = is_landing;
    return !driver->method->accept || driver->method->accept(driver);
}

/* The equations may have no meaning beyond a bound, so it is landed on and not stepped over. */
static bool take_step(struct branch_driver *driver) {
    struct tracer *tracer = driver->tracer;
    const struct target bound = nearest_bound(driver);
    if (bound.length <= 0)
        return branch_stop(driver, END_LEFT_RANGE);
    if (bound.length <= 1.2 * smaller(tracer->step, tracer->max_step)) {
        if (tracer_land(tracer, bound.index, bound.value)) {
            if (clip(driver, &tracer->previous, &tracer->current) != OUT_OF_BOUNDS &&
                accepts(driver, true))
                return true;
            tracer_retreat(tracer);
        }
        if (bound.share < NEAR_BOUND || 0.7 * bound.length < tracer->min_step)
            return branch_stop(driver, END_LEFT_RANGE);
        tracer->step = 0.7 * bound.length;
    }
    while (tracer_advance(tracer)) {
        const enum placement placement = clip(driver, &tracer->previous, &tracer->current);
        if (placement != OUT_OF_BOUNDS && accepts(driver, placement == MOVED_TO_BOUND))
            return true;
        if (!tracer_retreat(tracer))
            break;
    }
    return false;
}

static bool record(struct branch_driver *driver, enum branch_event_kind kind,
                   const struct curve_point *point, int tag) {
    return driver->method->record(driver, &(struct branch_event){kind, *point, tag, NAN});
}

static bool is_first(struct branch_driver *driver, const struct curve_point *point) {
    return driver->method->is_first ? driver->method->is_first(driver, point)
                                    : system_distance(driver->tracer->system, point->x,
                                                      driver->first) < BRANCH_SAME_POINT;
}

/* Records the stations on a part of the step. False if the branch closes there. */
static bool pass_through(struct branch_driver *driver, const struct curve_point *from,
                         const struct curve_point *to) {
    const struct curve_point *again =
        driver->steps < FEWEST_STEPS_IN_LOOP
            ? NULL
            : passage(driver, from, to, driver->section, driver->first_value);
    const bool closes = again && is_first(driver, again);
    const int index = driver->tracer->system->first_parameter;
    for (int k = 0; k < driver->station_count; k++) {
        const int station = to->x[index] > from->x[index] ? k : driver->station_count - 1 - k;
        const struct curve_point *point =
            passage(driver, from, closes ? again : to, 0, driver->stations[station]);
        if (point && !record(driver, BRANCH_STATION, point, station))
            return false;
    }
    return !closes || (record(driver, BRANCH_CLOSURE, again, 0) && branch_stop(driver, END_CLOSED));
}

static int by_fraction(const void *left, const void *right) {
    const struct branch_event *a = left, *b = right;
    return order_of(a->fraction, b->fraction);
}

static bool record_step(struct branch_driver *driver) {
    struct tracer *tracer = driver->tracer;
    driver->found.count = 0;
    if (driver->method->detect && !driver->method->detect(driver))
        return false;
    if (driver->found.count > 1)
        qsort(driver->found.items, (size_t)driver->found.count, sizeof *driver->found.items,
              by_fraction);
    const struct curve_point *last = &tracer->previous;
    bool on_bound = driver->is_landing;
    for (int k = 0; k < driver->found.count; k++) {
        /* A step may leave the bounds, turn, and come back. */
        struct branch_event *event = &driver->found.items[k];
        const enum placement placement = clip(driver, last, &event->point);
        if (placement == OUT_OF_BOUNDS)
            return false;
        if (placement == MOVED_TO_BOUND) {
            curve_point_copy(tracer->system->size, &tracer->current, &event->point);
            on_bound = true;
            break;
        }
        if (!pass_through(driver, last, &event->point) || !driver->method->record(driver, event))
            return false;
        last = &event->point;
    }
    return pass_through(driver, last, &tracer->current) &&
           record(driver, on_bound ? BRANCH_BOUND : BRANCH_STEP, &tracer->current, 0) &&
           (!on_bound || branch_stop(driver, END_LEFT_RANGE));
}

/* A closed curve comes back across the value at its start of the parameter that moves most. */
static void remember_first(struct branch_driver *driver) {
    const struct defining_system *system = driver->tracer->system;
    const struct curve_point *point = &driver->tracer->current;
    const double *speeds = point->tangent + system->first_parameter;
    const double *weights = system->weights + system->first_parameter;
    driver->section = 0;
    for (int k = 1; k < system->parameter_count; k++)
        if (fabs(speeds[k]) * weights[k] > fabs(speeds[driver->section]) * weights[driver->section])
            driver->section = k;
    driver->first_value = point->x[system->first_parameter + driver->section];
    if (!driver->method->is_first)
        driver->first = ARENA_COPY(driver->arena, double, point->x, system->size);
}

static bool advance(struct branch_driver *driver) {
    const struct branch_method *method = driver->method;
    if (!method->prepare(driver))
        return false;
    if (take_step(driver))
        return record_step(driver);
    return driver->end == END_STALLED && method->restart && method->restart(driver);
}

enum branch_end branch_follow(struct branch_driver *driver) {
    remember_first(driver);
    driver->end = END_STALLED;
    for (driver->steps = 0; driver->steps < driver->max_steps; driver->steps++) {
        const bool goes_on = advance(driver);
        arena_destroy(driver->scratch);
        driver->scratch = NULL;
        if (!goes_on)
            return driver->end;
    }
    return END_WORK_LIMIT;
}
