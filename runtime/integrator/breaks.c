/* Discontinuities, and how delays pass them on: each time one derivative higher, unless the delay
 * is neutral. With many delays only the sharpest are followed, and the control of the error
 * takes care of the rest. */
#include "runtime/integrator/run.h"

enum {
    METHOD_ORDER = 8,
    MOST_DESCENDANTS = 300, /* of one jump */
    MOST_WAITING = 20000,   /* beyond it, only jumps in the slope are added */
};

/* k generations of m delays give up to (m + k)! / (m! k!) breaks. */
static int highest_order(int delays) {
    int order = 1;
    for (double count = delays + 1; order < METHOD_ORDER && count <= MOST_DESCENDANTS; order++)
        count = count * (delays + order + 1) / (order + 1);
    return order;
}

void breaks_add_echo(struct integrator *run, double delay, int added_orders) {
    LIST_PUSH(run->arena, run->breaks.echoes, (struct mark){delay, added_orders});
}

void breaks_create(struct integrator *run) {
    const struct model *model = run->model;
    int varying = 0;
    for (int k = 0; k < model->lag_count; k++) {
        const struct delay *delay = &run->delays[k];
        if (delay->tabled && delay->length > 0)
            breaks_add_echo(run, delay->length, !delay->neutral);
        varying += model->lags[k].in_equations && model->lags[k].kind != LAG_CONSTANT;
    }
    run->breaks.highest_order = highest_order(run->breaks.echoes.count + varying);
}

void breaks_add(struct integrator *run, struct mark mark) {
    LIST_PUSH(run->arena, run->breaks.ahead, mark);
    struct mark *heap = run->breaks.ahead.items;
    int at = run->breaks.ahead.count - 1;
    for (; at > 0 && heap[(at - 1) / 2].time > mark.time; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = mark;
}

static void pop(struct breaks *breaks) {
    struct mark *heap = breaks->ahead.items;
    const int count = --breaks->ahead.count;
    const struct mark moved = heap[count];
    int at = 0;
    for (int child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].time < heap[child].time;
        if (heap[child].time >= moved.time)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

double breaks_next(const struct breaks *breaks) {
    return breaks->ahead.count ? breaks->ahead.items[0].time : INFINITY;
}

int breaks_take_due(struct integrator *run) {
    int order = SMOOTH;
    while (breaks_next(&run->breaks) <= run->time + run_resolution(run, run->time)) {
        const int due = run->breaks.ahead.items[0].order;
        order = due < order ? due : order;
        pop(&run->breaks);
    }
    return order;
}

static void forget_old_marks(struct integrator *run) {
    struct breaks *breaks = &run->breaks;
    int old = 0;
    while (old < breaks->behind.count && breaks->behind.items[old].time < run->past.starts[0])
        old++;
    breaks->behind.count -= old;
    memmove(breaks->behind.items, breaks->behind.items + old,
            (size_t)breaks->behind.count * sizeof(struct mark));
    for (int k = 0; k < run->delay_count; k++)
        run->delays[k].region -= run->delays[k].region < old ? run->delays[k].region : old;
}

void breaks_spread(struct integrator *run, struct mark mark) {
    struct breaks *breaks = &run->breaks;
    if (mark.order > breaks->highest_order)
        return;
    const int highest = breaks->ahead.count < MOST_WAITING ? breaks->highest_order : 1;
    for (int k = 0; k < breaks->echoes.count; k++) {
        const struct mark echo = breaks->echoes.items[k];
        const int order = mark.order + echo.order > 1 ? mark.order + echo.order : 1;
        const double time = mark.time + echo.time;
        if (order <= highest && time > run->time + run_resolution(run, time) &&
            time < run->problem.end)
            breaks_add(run, (struct mark){time, order});
    }
    if (highest == 1)
        run->roughness.until =
            larger(run->roughness.until, mark.time + (2 - mark.order) * run->longest_delay);
    if (run->tabled)
        return;
    if (mark.order >= highest && !(mark.order == 1 && model_is_neutral(run->model)))
        return;
    if (run->past.forgetful && breaks->behind.count == breaks->behind.capacity &&
        breaks->behind.count)
        forget_old_marks(run);
    LIST_PUSH(run->arena, breaks->behind, mark);
}
