/* Events. The time of each repetition comes from its number, so none drifts or is lost. */
#include "runtime/integrator/run.h"

enum { MOST_EVENTS_AT_ONCE = 1000 };
static const double SHORTEST_PERIOD = 1e-11; /* relative to the run */
static const double ZENO_GAP = 1e-5;         /* relative to the first of the gaps that shrink */

struct event_timer {
    double origin, period, number; /* next due at origin + number * period */
    bool holds;                    /* for `when`, with the rest */
    double last_firing, last_gap, first_gap;
    int shrinking_gaps;
};

struct event_schedule {
    struct event_timer *timers;
    double *margins, *after, *shifted;
    int fired; /* at this instant */
};

static double due_time(const struct event_timer *timer) {
    return timer->origin + timer->number * timer->period;
}

static bool margin_holds(const struct model_event *event, double margin) {
    return event->kind == EVENT_WHEN && (margin > 0 || (event->inclusive && margin == 0));
}

static void set_timer(struct integrator *run, const struct model_event *event,
                      struct event_timer *timer) {
    const double start = run->time, earliest = start - run_resolution(run, start);
    timer->origin = event->time_slot >= 0 ? run->constants[event->time_slot] : start;
    timer->last_firing = start;
    if (isnan(timer->origin))
        trouble_set(run, TROUBLE_OTHER, &event->place, "the time of an event is undefined");
    if (event->kind != EVENT_EVERY) {
        if (event->kind == EVENT_WHEN || timer->origin < earliest)
            timer->origin = INFINITY;
        return;
    }
    timer->period = run->constants[event->period_slot];
    if (!(timer->period > SHORTEST_PERIOD * run_span(run) + run_slack(run, start, 0)))
        trouble_set(run, TROUBLE_OTHER, &event->place, "an event cannot repeat every %g",
                    timer->period);
    else if (isinf(timer->period))
        *timer = (struct event_timer){.origin = timer->origin >= earliest && event->time_slot >= 0
                                                    ? timer->origin
                                                    : INFINITY};
    else if (event->time_slot < 0)
        timer->number = 1;
    else
        timer->number = larger(0, ceil((earliest - timer->origin) / timer->period - 1e-13));
}

struct event_schedule *events_create(struct integrator *run) {
    const struct model *model = run->model;
    if (!model->event_count)
        return NULL;
    struct event_schedule *schedule = ARENA_NEW(run->arena, struct event_schedule, 1);
    schedule->timers = ARENA_NEW(run->arena, struct event_timer, model->event_count);
    schedule->margins = ARENA_NEW(run->arena, double, model->event_count);
    schedule->after = ARENA_NEW(run->arena, double, run->layout.width);
    schedule->shifted = ARENA_NEW(run->arena, double, model->input_count + model->extra_count);
    inputs_read_now(run, FOR_RECORD);
    run->kernels[KERNEL_CONDITIONS](run->time, run->row, run->constants, schedule->margins);
    for (int k = 0; k < model->event_count; k++) {
        set_timer(run, &model->events[k], &schedule->timers[k]);
        schedule->timers[k].holds = margin_holds(&model->events[k], schedule->margins[k]);
    }
    return schedule;
}

double events_next(const struct integrator *run) {
    double next = INFINITY;
    for (int k = 0; k < run->model->event_count; k++)
        next = smaller(next, due_time(&run->schedule->timers[k]));
    return next;
}

bool events_condition_holds(const struct integrator *run, int event) {
    return run->schedule->timers[event].holds;
}

/* The state after the event, from the inputs moved by `amount` along `direction`. */
static void map_state(struct integrator *run, int event, const double *direction, double amount,
                      double *after) {
    const struct model *model = run->model;
    double *inputs = run->schedule->shifted;
    for (int i = 0; i < model->input_count; i++)
        inputs[i] = run->row[i] + (direction ? amount * direction[i] : 0);
    inputs[model->input_count] = event;
    vector_copy(model->state_count, after, inputs);
    run->kernels[KERNEL_EVENT](run->time, inputs, run->constants, after);
}

/* By a central difference, which is far more accurate than any Lyapunov exponent. */
static void map_tangent(struct integrator *run, int event, int copy) {
    const int n = run->model->state_count;
    const double *direction = run->row + run->layout.blocks[copy];
    double *after = run->schedule->after + copy * n;
    double largest = 1e-100;
    for (int i = 0; i < n + run->model->delayed_count; i++) {
        const int state = i < n ? i : run->model->delayed[i - n].state;
        const double size = larger(fabs(run->row[i]), 1e-3 * run->tolerance.peaks[state]);
        largest = larger(largest, fabs(direction[i]) / (size > 0 ? size : 1));
    }
    const double amount = 1e-5 / largest;
    map_state(run, event, direction, amount, after);
    map_state(run, event, direction, -amount, run->work);
    for (int i = 0; i < n; i++)
        after[i] = (after[i] - run->work[i]) / (2 * amount);
}

static bool fire(struct integrator *run, int event) {
    const struct model *model = run->model;
    struct event_schedule *schedule = run->schedule;
    const struct model_place *place = &model->events[event].place;
    if (++schedule->fired > MOST_EVENTS_AT_ONCE + model->event_count)
        return trouble_set(run, TROUBLE_ENDLESS_SWITCHING, place,
                           "at t = %.10g events set one another off without end", run->time);
    inputs_read_now(run, FOR_RECORD);
    for (int copy = 1; copy < run->layout.copies; copy++)
        map_tangent(run, event, copy);
    map_state(run, event, NULL, 0, schedule->after);
    if (!vector_is_finite(model->state_count, schedule->after))
        return trouble_undefined(run, KERNEL_EVENT, run->time, schedule->shifted, place,
                                 "an event");
    bool changed = false;
    for (int i = 0; i < run->layout.width; i++) {
        const bool differs = schedule->after[i] != run->row[run->layout.places[i]];
        changed |= differs;
        if (!run_is_logarithmic(run, i))
            run->state[i] = schedule->after[i];
        else if (differs)
            logarithms_assign(run, i, schedule->after[i]);
    }
    if (run->logarithmic)
        logarithms_refresh(run);
    return changed;
}

/* Zeno behaviour, as of a bouncing ball: infinitely many firings in a finite time, after which the
 * model says nothing. */
static bool piles_up(struct integrator *run, int event) {
    struct event_timer *timer = &run->schedule->timers[event];
    const double gap = run->time - timer->last_firing;
    timer->shrinking_gaps = gap < timer->last_gap ? timer->shrinking_gaps + 1 : 0;
    timer->first_gap = timer->shrinking_gaps ? timer->first_gap : gap;
    timer->last_firing = run->time;
    timer->last_gap = gap;
    if (timer->shrinking_gaps < 4 || gap > ZENO_GAP * timer->first_gap)
        return false;
    trouble_set(run, TROUBLE_ENDLESS_SWITCHING, &run->model->events[event].place,
                "at t = %.5g this event comes ever faster, without end", run->time);
    return true;
}

/* All conditions that have turned true fire, in the model's order; then they are read again. */
static bool fire_conditions(struct integrator *run) {
    const struct model *model = run->model;
    struct event_schedule *schedule = run->schedule;
    bool changed = false;
    for (bool again = true; again && !run->troubled; changed |= again) {
        again = false;
        inputs_read_now(run, FOR_RECORD);
        run->kernels[KERNEL_CONDITIONS](run->time, run->row, run->constants, schedule->margins);
        for (int k = 0; k < model->event_count && !run->troubled; k++) {
            const bool held = schedule->timers[k].holds;
            schedule->timers[k].holds = margin_holds(&model->events[k], schedule->margins[k]);
            if (schedule->timers[k].holds && !held && !piles_up(run, k))
                again |= fire(run, k);
        }
    }
    return changed;
}

bool events_fire(struct integrator *run) {
    const double latest = run->time + run_resolution(run, run->time);
    run->schedule->fired = 0;
    bool changed = run->locator && fire_conditions(run);
    for (int k = 0; k < run->model->event_count && !run->troubled; k++) {
        struct event_timer *timer = &run->schedule->timers[k];
        if (due_time(timer) > latest)
            continue;
        if (timer->period > 0)
            timer->number++;
        else
            timer->origin = INFINITY;
        changed |= fire(run, k);
    }
    return (run->locator && changed && fire_conditions(run)) || changed;
}
