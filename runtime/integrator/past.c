#include "runtime/integrator/past.h"

#include "runtime/base/numbers.h"

static void allocate(struct past *past, const struct arena *like, int capacity) {
    past->arena = arena_scratch(like);
    past->capacity = capacity;
    past->starts = ARENA_NEW(past->arena, double, capacity + PAST_SENTINELS);
    past->scales = ARENA_NEW(past->arena, double, capacity);
    past->coefficients =
        ARENA_NEW(past->arena, double, (size_t)capacity * past->width * STEP_TERMS);
}

static void set_sentinels(struct past *past) {
    for (int i = past->count; i < past->capacity + PAST_SENTINELS; i++)
        past->starts[i] = INFINITY;
}

void past_create(struct past *past, const struct arena *like, int width, int capacity) {
    *past = (struct past){.width = width};
    allocate(past, like, capacity);
    set_sentinels(past);
}

void past_destroy(struct past *past) {
    arena_destroy(past->arena);
    past->arena = NULL;
}

int past_search(const struct past *past, double t) {
    int before = -1;
    for (int span = past->count + 1; span > 1; span -= span / 2)
        before += past->starts[before + span / 2] <= t ? span / 2 : 0;
    return before;
}

void past_make_room(struct past *past, double horizon) {
    const struct past old = *past;
    const int oldest = past_search(past, horizon) - 1; /* one to spare, for rounding */
    const int dropped = oldest > 0 ? oldest : 0;
    past->count -= dropped;
    past->has_dropped |= dropped > 0;
    if (dropped < old.capacity / 3)
        allocate(past, old.arena, 2 * old.capacity);
    const size_t bytes = (size_t)past->count * sizeof(double);
    memmove(past->starts, old.starts + dropped, bytes);
    memmove(past->scales, old.scales + dropped, bytes);
    memmove(past->coefficients, past_polynomial(&old, dropped, 0), bytes * old.width * STEP_TERMS);
    set_sentinels(past);
    if (past->arena != old.arena)
        arena_destroy(old.arena);
}
