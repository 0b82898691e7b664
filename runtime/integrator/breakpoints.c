/* Breakpoints: a jump in derivative k at t makes one in derivative k + 1 at t + delay, or in the
 * same derivative if the delay is neutral (Bellen and Zennaro, Numerical Methods for Delay
 * Differential Equations). With many delays only the lowest orders are followed, and the control
 * of the error takes care of the rest. */
#include "runtime/integrator/run.h"

enum {
    METHOD_ORDER = 8,
    MOST_DESCENDANTS = 300, /* of one jump */
    MOST_WAITING = 20000,   /* beyond it, only jumps in the slope are added */
};

/* k generations of m delays give up to (m + k)! / (m! k!) breakpoints. */
static int highest_order(int delays) {
    int order = 1;
    for (double count = delays + 1; order < METHOD_ORDER && count <= MOST_DESCENDANTS; order++)
        count = count * (delays + order + 1) / (order + 1);
    return order;
}

void breakpoints_add_lag(struct integrator *run, double delay, int added_orders) {
    LIST_PUSH(run->arena, run->breakpoints.lags, (struct breakpoint){delay, added_orders});
}

void breakpoints_create(struct integrator *run) {
    const struct model *model = run->model;
    int varying = 0;
    for (int k = 0; k < model->lag_count; k++) {
        const struct delay *delay = &run->delays[k];
        if (delay->prefetched && delay->length > 0)
            breakpoints_add_lag(run, delay->length, !delay->neutral);
        varying += model->lags[k].in_equations && model->lags[k].kind != LAG_CONSTANT;
    }
    run->breakpoints.highest_order = highest_order(run->breakpoints.lags.count + varying);
}

void breakpoints_add(struct integrator *run, struct breakpoint point) {
    LIST_PUSH(run->arena, run->breakpoints.ahead, point);
    struct breakpoint *heap = run->breakpoints.ahead.items;
    int at = run->breakpoints.ahead.count - 1;
    for (; at > 0 && heap[(at - 1) / 2].time > point.time; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = point;
}

static void pop(struct breakpoints *breakpoints) {
    struct breakpoint *heap = breakpoints->ahead.items;
    const int count = --breakpoints->ahead.count;
    const struct breakpoint moved = heap[count];
    int at = 0;
    for (int child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].time < heap[child].time;
        if (heap[child].time >= moved.time)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

double breakpoints_next(const struct breakpoints *breakpoints) {
    return breakpoints->ahead.count ? breakpoints->ahead.items[0].time : INFINITY;
}

int breakpoints_take_due(struct integrator *run) {
    int order = NO_JUMP;
    while (breakpoints_next(&run->breakpoints) <= run->time + run_resolution(run, run->time)) {
        const int due = run->breakpoints.ahead.items[0].order;
        order = due < order ? due : order;
        pop(&run->breakpoints);
    }
    return order;
}

static void forget_old(struct integrator *run) {
    struct breakpoints *breakpoints = &run->breakpoints;
    int old = 0;
    while (old < breakpoints->behind.count &&
           breakpoints->behind.items[old].time < run->past.starts[0])
        old++;
    breakpoints->behind.count -= old;
    memmove(breakpoints->behind.items, breakpoints->behind.items + old,
            (size_t)breakpoints->behind.count * sizeof(struct breakpoint));
    for (int k = 0; k < run->delay_count; k++)
        run->delays[k].passed -= run->delays[k].passed < old ? run->delays[k].passed : old;
}

void breakpoints_propagate(struct integrator *run, struct breakpoint point) {
    struct breakpoints *breakpoints = &run->breakpoints;
    if (point.order > breakpoints->highest_order)
        return;
    const int highest = breakpoints->ahead.count < MOST_WAITING ? breakpoints->highest_order : 1;
    for (int k = 0; k < breakpoints->lags.count; k++) {
        const struct breakpoint lag = breakpoints->lags.items[k];
        const int order = point.order + lag.order > 1 ? point.order + lag.order : 1;
        const double time = point.time + lag.time;
        if (order <= highest && time > run->time + run_resolution(run, time) &&
            time < run->problem.end)
            breakpoints_add(run, (struct breakpoint){time, order});
    }
    if (highest == 1)
        breakpoints->untracked_until = larger(breakpoints->untracked_until,
                                              point.time + (2 - point.order) * run->longest_delay);
    if (run->prefetches)
        return;
    if (point.order >= highest && !(point.order == 1 && model_is_neutral(run->model)))
        return;
    if (run->past.has_dropped && breakpoints->behind.count == breakpoints->behind.capacity &&
        breakpoints->behind.count)
        forget_old(run);
    LIST_PUSH(run->arena, breakpoints->behind, point);
}
