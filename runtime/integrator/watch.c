/* What may end a step early: a switch, a `when`, and a variable delay that meets a discontinuity
 * or turns negative. A step is taken as if none did, and then cut back. */
#include "runtime/base/numbers.h"
#include "runtime/integrator/crossing.h"
#include "runtime/integrator/run.h"

enum { MOST_IDLE_CROSSINGS = 200, CROSSINGS_BEFORE_SLIDING = 4 };

/* The quantities are the switches, the events' margins, and two for each variable delay. */
struct watch {
    struct crossing_search search;
    struct integrator *run;
    int switch_count, event_count;
    LIST(int) lags;
    bool has_started;
    int idle_crossings; /* in a row, with next to no time between them */
    int *repeats;       /* how many of those were each switch's */
    int last_culprit;
};

static int delay_slot(const struct watch *watch, int index) {
    return watch->switch_count + watch->event_count + 2 * index;
}

static void measure_row(struct watch *watch, double t, double *values) {
    struct integrator *run = watch->run;
    inputs_read(run, t, FOR_WATCH, run->row);
    if (watch->switch_count)
        run->kernels[KERNEL_SWITCHES](t, run->row, run->constants, values);
    if (run->sliding_count)
        sliding_margins(run, t, run->row, values);
    if (watch->event_count)
        run->kernels[KERNEL_CONDITIONS](t, run->row, run->constants, values + watch->switch_count);
    for (int i = 0; i < watch->lags.count; i++) {
        const double length = run->delays[watch->lags.items[i]].length;
        values[delay_slot(watch, i)] = length;
        values[delay_slot(watch, i) + 1] = t - length;
    }
}

static void measure(struct crossing_search *search, double t, double *values) {
    struct watch *watch = (struct watch *)search;
    inputs_interpolate_state(watch->run, t, watch->run->row);
    measure_row(watch, t, values);
}

static void measure_now(struct watch *watch) {
    struct integrator *run = watch->run;
    inputs_set_state(run, run->state, run->row);
    measure_row(watch, run->time, watch->search.first);
}

struct watch *watch_create(struct integrator *run) {
    const struct model *model = run->model;
    struct watch *watch = ARENA_NEW(run->arena, struct watch, 1);
    watch->run = run;
    watch->switch_count = run->rates_kernel == KERNEL_HELD_RATES ? model->switch_count : 0;
    for (int k = 0; k < model->event_count; k++)
        if (model->events[k].kind == EVENT_WHEN)
            watch->event_count = model->event_count;
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind != LAG_CONSTANT && model->lags[k].integral < 0)
            LIST_PUSH(run->arena, watch->lags, k);
    const int count = delay_slot(watch, watch->lags.count);
    crossing_search_create(run->arena, &watch->search, count);
    watch->repeats = ARENA_NEW(run->arena, int, watch->switch_count);
    watch->search.measure = measure;
    watch->search.culprit = -1;
    return count ? watch : NULL;
}

double watch_classify(const struct model_switch *which, double argument) {
    if (isnan(argument)) /* in a branch that is not taken */
        return 0;
    return which->kind == SWITCH_FLOOR ? floor(argument) : order_of(argument, 0);
}

static int lowest(int a, int b) {
    return a < b ? a : b;
}

/* A delayed time may stray this far over a mark, so that one which rests on it does not flicker. */
static double band(const struct integrator *run, const struct delay *delay) {
    return 2 * run_slack(run, run->time, delay->length);
}

static int follow_marks(const struct watch *watch, struct delay *delay) {
    const struct integrator *run = watch->run;
    const struct mark *marks = run->breaks.behind.items;
    const double when = run->time - delay->length, stray = band(run, delay) / 2;
    const double above = watch->has_started ? stray : -stray;
    int order = SMOOTH;
    while (delay->region < run->breaks.behind.count && when > marks[delay->region].time + above)
        order = lowest(order, marks[delay->region++].order);
    while (delay->region > 0 && when < marks[delay->region - 1].time - stray)
        order = lowest(order, marks[--delay->region].order);
    if (order == SMOOTH || !watch->has_started)
        return SMOOTH;
    return order + (!delay->neutral || order == 0);
}

/* Integration errors may take a vanishing delay a little below zero. */
static double least_delay(const struct integrator *run, double t) {
    return -smaller(100 * run->problem.rtol, 1e-6) * larger(fabs(t), run->longest_delay) -
           run_slack(run, t, 0);
}

static int settle_delays(struct watch *watch) {
    struct integrator *run = watch->run;
    int order = SMOOTH;
    for (int i = 0; i < watch->lags.count; i++) {
        const struct model_lag *lag = &run->model->lags[watch->lags.items[i]];
        struct delay *delay = &run->delays[watch->lags.items[i]];
        if (delay->length < least_delay(run, run->time) ||
            watch->search.culprit == delay_slot(watch, i))
            trouble_set(run, TROUBLE_NEGATIVE_DELAY, &lag->place,
                        "at t = %.5g a delay turns negative, so the model reads its own future",
                        run->time);
        if (lag->in_equations)
            order = lowest(order, follow_marks(watch, delay));
    }
    return order;
}

static const struct model_place *culprit_place(const struct watch *watch) {
    const struct model *model = watch->run->model;
    const int k = watch->last_culprit;
    if (k < watch->switch_count)
        return &model->switches[k].place;
    if (k < delay_slot(watch, 0))
        return &model->events[k - watch->switch_count].place;
    return &model->lags[watch->lags.items[(k - delay_slot(watch, 0)) / 2]].place;
}

/* A switch that throws the solution back from both sides holds it on the threshold. */
static bool update_sliding(struct watch *watch) {
    struct integrator *run = watch->run;
    const int culprit = watch->search.culprit;
    const bool chatters = culprit >= 0 && culprit < watch->switch_count &&
                          !sliding_includes(run, culprit) &&
                          watch->repeats[culprit] > CROSSINGS_BEFORE_SLIDING;
    const bool began = chatters && sliding_begin(run, culprit);
    return sliding_review(run, began ? -1 : culprit) || began;
}

int watch_settle(struct integrator *run) {
    struct watch *watch = run->watch;
    measure_now(watch);
    int order = settle_delays(watch);
    if (order != SMOOTH || !watch->has_started)
        measure_now(watch);
    if (update_sliding(watch)) {
        order = 1;
        measure_now(watch);
    }
    for (int k = 0; k < watch->switch_count; k++) {
        const struct model_switch *which = &run->model->switches[k];
        const double side = watch_classify(which, watch->search.first[k]);
        if (!sliding_includes(run, k) && side != run->held[k]) {
            order = lowest(order, which->continuous ? 2 : 1);
            run->held[k] = side;
        }
    }
    if (watch->idle_crossings > MOST_IDLE_CROSSINGS + 20 * watch->search.count)
        trouble_set(run, TROUBLE_ENDLESS_SWITCHING, culprit_place(watch),
                    "at t = %.10g this switches back and forth without end, so time stands still; "
                    "a steep smooth function, such as tanh, in its place would let the run go on",
                    run->time);
    watch->has_started = true;
    watch->search.culprit = -1;
    return order;
}

static void set_interval(struct watch *watch, int k, double lower, double upper) {
    watch->search.lower[k] = lower;
    watch->search.upper[k] = upper;
}

static void arm_switch(struct watch *watch, int k) {
    const struct integrator *run = watch->run;
    const double side = run->held[k], tiny = DBL_TRUE_MIN;
    if (sliding_includes(run, k))
        set_interval(watch, k, 0, INFINITY);
    else if (run->model->switches[k].kind == SWITCH_FLOOR)
        set_interval(watch, k, side, nextafter(side + 1, side));
    else
        set_interval(watch, k,
                     side > 0   ? tiny
                     : side < 0 ? -INFINITY
                                : 0,
                     side < 0   ? -tiny
                     : side > 0 ? INFINITY
                                : 0);
}

static void arm_event(struct watch *watch, int k) {
    const struct model_event *event = &watch->run->model->events[k];
    const int slot = watch->switch_count + k;
    if (event->kind != EVENT_WHEN)
        set_interval(watch, slot, -INFINITY, INFINITY);
    else if (events_condition_holds(watch->run, k))
        set_interval(watch, slot, event->inclusive ? 0 : DBL_TRUE_MIN, INFINITY);
    else
        set_interval(watch, slot, -INFINITY, event->inclusive ? -DBL_TRUE_MIN : 0);
}

static void arm_delay(struct watch *watch, int index) {
    const struct integrator *run = watch->run;
    const struct mark *marks = run->breaks.behind.items;
    const int count = run->breaks.behind.count, lag = watch->lags.items[index];
    struct delay *delay = &run->delays[lag];
    const double stray = band(run, delay);
    const bool follows = run->model->lags[lag].in_equations;
    if (delay->length <= stray)
        delay->region = count;
    set_interval(watch, delay_slot(watch, index) + 1,
                 follows && delay->region > 0 ? marks[delay->region - 1].time - stray : -INFINITY,
                 follows && delay->region < count ? marks[delay->region].time + stray : INFINITY);
}

void watch_arm(struct integrator *run) {
    struct watch *watch = run->watch;
    for (int k = 0; k < watch->switch_count; k++)
        arm_switch(watch, k);
    for (int k = 0; k < watch->event_count; k++)
        arm_event(watch, k);
    for (int i = 0; i < watch->lags.count; i++)
        arm_delay(watch, i);
}

/* Far from all marks, a delay needs no more than a look at the end of the step. */
static bool prepare_delays(struct watch *watch) {
    const struct integrator *run = watch->run;
    bool near_marks = false;
    for (int i = 0; i < watch->lags.count; i++) {
        const int slot = delay_slot(watch, i);
        const double length = watch->search.first[slot];
        set_interval(watch, slot, least_delay(run, run->trial.end), INFINITY);
        /* The band widens as time goes on, as rounding does. */
        arm_delay(watch, i);
        near_marks |= watch->search.upper[slot + 1] < INFINITY ||
                      watch->search.lower[slot + 1] > run->time - 2 * run->longest_delay ||
                      length < 0.1 * run->longest_delay;
    }
    return near_marks;
}

bool watch_find(struct integrator *run, double *when) {
    struct watch *watch = run->watch;
    struct trial *trial = &run->trial;
    const bool thorough = prepare_delays(watch) || delay_slot(watch, 0) > 0;
    const bool found = crossing_find(&watch->search, run->time, when, thorough);
    if (thorough)
        trial->growth = smaller(trial->growth, found || watch->search.unresolved ? 1 : 3);
    const bool idle = found && *when - run->time < 1e-9 * trial->length + run_slack(run, *when, 0);
    if (!idle && watch->idle_crossings)
        memset(watch->repeats, 0, (size_t)watch->switch_count * sizeof *watch->repeats);
    watch->idle_crossings = idle ? watch->idle_crossings + 1 : 0;
    if (idle && watch->search.culprit < watch->switch_count)
        watch->repeats[watch->search.culprit]++;
    if (found)
        watch->last_culprit = watch->search.culprit;
    if (found && run->layout.copies > 1 && watch->search.culprit < watch->switch_count)
        switching_note_crossing(run, watch->search.culprit, *when);
    return found;
}

bool watch_met_mark(const struct integrator *run) {
    const int slot = run->watch->search.culprit - delay_slot(run->watch, 0);
    return slot > 0 && slot % 2;
}
