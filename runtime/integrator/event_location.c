/* Event location, for what may end a step early: a switch, a `when`, and a variable delay that
 * meets a breakpoint or turns negative. A step is taken as if none did, and then cut back. */

#include "runtime/integrator/run.h"

enum { MOST_IDLE_CROSSINGS = 200, CROSSINGS_BEFORE_SLIDING = 4 };

static const double SMOOTH_JUMP = 10; /* in a slope's tolerances, which its own errors may reach */
static const double IDLE_TIME = 1e-9; /* relative to the step */

/* The quantities are the switches, the events' margins, and two for each variable delay. */
struct locator {
    struct crossing_search search;
    struct integrator *run;
    int switch_count, event_count;
    LIST(int) lags;
    bool has_started;
    int idle_crossings; /* in a row, with next to no time between them */
    int *repeats;       /* how many of those were each switch's */
    int last_culprit;
};

static int delay_slot(const struct locator *locator, int index) {
    return locator->switch_count + locator->event_count + 2 * index;
}

static void measure_row(struct locator *locator, double t, double *values) {
    struct integrator *run = locator->run;
    if (locator->switch_count)
        run->kernels[KERNEL_SWITCHES](t, run->row, run->constants, values);
    if (run->sliding_count)
        sliding_margins(run, t, run->row, values);
    if (locator->event_count)
        run->kernels[KERNEL_CONDITIONS](t, run->row, run->constants,
                                        values + locator->switch_count);
    for (int i = 0; i < locator->lags.count; i++) {
        const double length = run->delays[locator->lags.items[i]].length;
        values[delay_slot(locator, i)] = length;
        values[delay_slot(locator, i) + 1] = t - length;
    }
}

static void measure(struct crossing_search *search, double t, double *values) {
    struct locator *locator = (struct locator *)search;
    inputs_read_within(locator->run, t, FOR_LOCATION);
    measure_row(locator, t, values);
}

static void measure_now(struct locator *locator) {
    inputs_read_now(locator->run, FOR_LOCATION);
    measure_row(locator, locator->run->time, locator->search.first);
}

struct locator *locator_create(struct integrator *run) {
    const struct model *model = run->model;
    struct locator *locator = ARENA_NEW(run->arena, struct locator, 1);
    locator->run = run;
    locator->switch_count = run->rates_kernel == KERNEL_HELD_RATES ? model->switch_count : 0;
    for (int k = 0; k < model->event_count; k++)
        if (model->events[k].kind == EVENT_WHEN)
            locator->event_count = model->event_count;
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind != LAG_CONSTANT && model->lags[k].integral < 0)
            LIST_PUSH(run->arena, locator->lags, k);
    const int count = delay_slot(locator, locator->lags.count);
    crossing_search_create(run->arena, &locator->search, count);
    locator->repeats = ARENA_NEW(run->arena, int, locator->switch_count);
    locator->search.measure = measure;
    locator->search.culprit = -1;
    return count ? locator : NULL;
}

double switch_side(const struct model_switch *which, double argument) {
    if (isnan(argument)) /* in a branch that is not taken */
        return 0;
    return which->kind == SWITCH_FLOOR ? floor(argument) : order_of(argument, 0);
}

static int lowest(int a, int b) {
    return a < b ? a : b;
}

/* A delayed time may stray this far over a breakpoint, so that one which rests on it does not
 * flicker.
 */
static double band(const struct integrator *run, const struct delay *delay) {
    return 2 * run_slack(run, run->time, delay->length);
}

/* A neutral delay passes a breakpoint on unsmoothed, so with a variable one they would multiply
 * without end. It counts as smoothed once the jump in slope is within the tolerance. */
static bool smooths(const struct integrator *run, const struct delay *delay) {
    const double when = run->time - delay->length, stray = 2 * band(run, delay);
    const int before = past_search(&run->past, when - stray),
              after = past_search(&run->past, when + stray);
    for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++) {
        const int i = input->state;
        if (input->neutral &&
            (before < 0 || fabs(past_slope(&run->past, after, i, when) -
                                past_slope(&run->past, before, i, when)) >
                               SMOOTH_JUMP * tolerance_of_slope(run, i % run->model->state_count)))
            return false;
    }
    return true;
}

static int pass_breakpoints(const struct locator *locator, struct delay *delay) {
    const struct integrator *run = locator->run;
    const struct breakpoint *points = run->breakpoints.behind.items;
    const double when = run->time - delay->length, stray = band(run, delay) / 2;
    const double above = locator->has_started ? stray : -stray;
    int order = NO_JUMP;
    while (delay->passed < run->breakpoints.behind.count &&
           when > points[delay->passed].time + above)
        order = lowest(order, points[delay->passed++].order);
    while (delay->passed > 0 && when < points[delay->passed - 1].time - stray)
        order = lowest(order, points[--delay->passed].order);
    if (order == NO_JUMP || !locator->has_started)
        return NO_JUMP;
    return order + (order != 1 || smooths(run, delay));
}

/* Integration errors may take a vanishing delay a little below zero. */
static double least_delay(const struct integrator *run, double t) {
    return -smaller(100 * run->problem.rtol, 1e-6) * larger(fabs(t), run->longest_delay) -
           run_slack(run, t, 0);
}

static int settle_delays(struct locator *locator) {
    struct integrator *run = locator->run;
    int order = NO_JUMP;
    for (int i = 0; i < locator->lags.count; i++) {
        const struct model_lag *lag = &run->model->lags[locator->lags.items[i]];
        struct delay *delay = &run->delays[locator->lags.items[i]];
        if (delay->length < least_delay(run, run->time) ||
            locator->search.culprit == delay_slot(locator, i))
            trouble_set(run, TROUBLE_NEGATIVE_DELAY, &lag->place,
                        "at t = %.5g a delay turns negative, so the model reads its own future",
                        run->time);
        if (lag->in_equations)
            order = lowest(order, pass_breakpoints(locator, delay));
    }
    return order;
}

static const struct model_place *culprit_place(const struct locator *locator) {
    const struct model *model = locator->run->model;
    const int k = locator->last_culprit;
    if (k < locator->switch_count)
        return &model->switches[k].place;
    if (k < delay_slot(locator, 0))
        return &model->events[k - locator->switch_count].place;
    return &model->lags[locator->lags.items[(k - delay_slot(locator, 0)) / 2]].place;
}

/* A switch that throws the solution back from both sides holds it on the threshold. */
static bool update_sliding(struct locator *locator) {
    struct integrator *run = locator->run;
    const int culprit = locator->search.culprit;
    const bool chatters = culprit >= 0 && culprit < locator->switch_count &&
                          !sliding_includes(run, culprit) &&
                          locator->repeats[culprit] > CROSSINGS_BEFORE_SLIDING;
    const bool began = chatters && sliding_begin(run, culprit);
    return sliding_review(run, began ? -1 : culprit) || began;
}

int locator_settle(struct integrator *run) {
    struct locator *locator = run->locator;
    measure_now(locator);
    int order = settle_delays(locator);
    if (order != NO_JUMP || !locator->has_started)
        measure_now(locator);
    if (update_sliding(locator)) {
        order = 1;
        measure_now(locator);
    }
    for (int k = 0; k < locator->switch_count; k++) {
        const struct model_switch *which = &run->model->switches[k];
        const double side = switch_side(which, locator->search.first[k]);
        if (!sliding_includes(run, k) && side != run->held[k]) {
            order = lowest(order, which->continuous ? 2 : 1);
            run->held[k] = side;
        }
    }
    if (locator->idle_crossings > MOST_IDLE_CROSSINGS + 20 * locator->search.count)
        trouble_set(run, TROUBLE_ENDLESS_SWITCHING, culprit_place(locator),
                    "at t = %.10g this switches back and forth without end, so time stands still; "
                    "a steep smooth function, such as tanh, in its place would let the run go on",
                    run->time);
    locator->has_started = true;
    locator->search.culprit = -1;
    return order;
}

static void set_interval(struct locator *locator, int k, double lower, double upper) {
    locator->search.lower[k] = lower;
    locator->search.upper[k] = upper;
}

static void arm_switch(struct locator *locator, int k) {
    const struct integrator *run = locator->run;
    const double side = run->held[k], tiny = DBL_TRUE_MIN;
    if (sliding_includes(run, k))
        set_interval(locator, k, 0, INFINITY);
    else if (run->model->switches[k].kind == SWITCH_FLOOR)
        set_interval(locator, k, side, nextafter(side + 1, side));
    else if (side == 0)
        set_interval(locator, k, 0, 0);
    else
        set_interval(locator, k, side > 0 ? tiny : -INFINITY, side > 0 ? INFINITY : -tiny);
}

static void arm_event(struct locator *locator, int k) {
    const struct model_event *event = &locator->run->model->events[k];
    const int slot = locator->switch_count + k;
    if (event->kind != EVENT_WHEN)
        set_interval(locator, slot, -INFINITY, INFINITY);
    else if (events_condition_holds(locator->run, k))
        set_interval(locator, slot, event->inclusive ? 0 : DBL_TRUE_MIN, INFINITY);
    else
        set_interval(locator, slot, -INFINITY, event->inclusive ? -DBL_TRUE_MIN : 0);
}

static void arm_delay(struct locator *locator, int index) {
    const struct integrator *run = locator->run;
    const struct breakpoint *points = run->breakpoints.behind.items;
    const int count = run->breakpoints.behind.count, lag = locator->lags.items[index];
    struct delay *delay = &run->delays[lag];
    const double stray = band(run, delay);
    const bool follows = run->model->lags[lag].in_equations;
    if (delay->length <= stray)
        delay->passed = count;
    set_interval(locator, delay_slot(locator, index) + 1,
                 follows && delay->passed > 0 ? points[delay->passed - 1].time - stray : -INFINITY,
                 follows && delay->passed < count ? points[delay->passed].time + stray : INFINITY);
}

void locator_arm(struct integrator *run) {
    struct locator *locator = run->locator;
    for (int k = 0; k < locator->switch_count; k++)
        arm_switch(locator, k);
    for (int k = 0; k < locator->event_count; k++)
        arm_event(locator, k);
    for (int i = 0; i < locator->lags.count; i++)
        arm_delay(locator, i);
}

/* Far from all breakpoints, a delay needs no more than a look at the end of the step. */
static bool prepare_delays(struct locator *locator) {
    const struct integrator *run = locator->run;
    bool near_breakpoints = false;
    for (int i = 0; i < locator->lags.count; i++) {
        const int slot = delay_slot(locator, i);
        const double length = locator->search.first[slot];
        set_interval(locator, slot, least_delay(run, run->trial.end), INFINITY);
        /* The band widens as time goes on, as rounding does. */
        arm_delay(locator, i);
        near_breakpoints |= locator->search.upper[slot + 1] < INFINITY ||
                            locator->search.lower[slot + 1] > run->time - 2 * run->longest_delay ||
                            length < 0.1 * run->longest_delay;
    }
    return near_breakpoints;
}

bool locator_find(struct integrator *run, double *when) {
    struct locator *locator = run->locator;
    struct trial *trial = &run->trial;
    const bool thorough = prepare_delays(locator) || delay_slot(locator, 0) > 0;
    const bool found = crossing_find(&locator->search, run->time, when, thorough);
    if (thorough)
        trial->growth = smaller(trial->growth, found || locator->search.unresolved ? 1 : 3);
    const bool idle =
        found && *when - run->time < IDLE_TIME * trial->length + run_slack(run, *when, 0);
    if (!idle && locator->idle_crossings)
        memset(locator->repeats, 0, (size_t)locator->switch_count * sizeof *locator->repeats);
    locator->idle_crossings = idle ? locator->idle_crossings + 1 : 0;
    if (idle && locator->search.culprit < locator->switch_count)
        locator->repeats[locator->search.culprit]++;
    if (found)
        locator->last_culprit = locator->search.culprit;
    if (found && run->layout.copies > 1 && locator->search.culprit < locator->switch_count)
        tangents_note_crossing(run, locator->search.culprit, *when);
    return found;
}

void locator_withdraw(struct integrator *run) {
    run->locator->search.culprit = -1;
    tangents_forget_crossing(run);
}
