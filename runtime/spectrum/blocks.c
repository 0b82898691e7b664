#include "runtime/spectrum/blocks.h"

#include <float.h>
#include <stdlib.h>

#include "runtime/base/numbers.h"

/* Relative to the longest delay: a negative delay this small is a rounded zero. */
static const double DELAY_ROUNDING = 1e-14;

struct link {
    struct term term;
    double delay, coefficient;
};

struct links {
    struct link *items;
    int count;
};

static int by_delay_and_place(const void *left, const void *right) {
    const struct link *a = left, *b = right;
    if (a->delay != b->delay)
        return a->delay < b->delay ? -1 : 1;
    if (a->term.neutral != b->term.neutral)
        return a->term.neutral - b->term.neutral;
    return a->term.column != b->term.column ? a->term.column - b->term.column
                                            : a->term.row - b->term.row;
}

static struct links merged_links(struct arena *arena, const struct linearisation *linear) {
    struct link *all = ARENA_NEW(arena, struct link, linear->term_count);
    for (int k = 0; k < linear->term_count; k++)
        all[k] = (struct link){linear->terms[k], larger(0, linear->delays[linear->terms[k].delay]),
                               linear->coefficients[k]};
    qsort(all, (size_t)linear->term_count, sizeof *all, by_delay_and_place);
    int count = 0;
    for (int k = 0; k < linear->term_count;) {
        struct link sum = all[k];
        double size = fabs(sum.coefficient);
        for (k++; k < linear->term_count && by_delay_and_place(&sum, &all[k]) == 0; k++) {
            sum.coefficient += all[k].coefficient;
            size += fabs(all[k].coefficient);
        }
        if (fabs(sum.coefficient) > 2 * DBL_EPSILON * size)
            all[count++] = sum;
    }
    return (struct links){all, count};
}

/* Tarjan's strongly connected components, with its own stack since chains may be long. */
struct components {
    int *next_link, *first_link; /* each row's links, as a chain ending in -1 */
    int *order, *lowest, *label; /* order 0: not reached; label -1: still open */
    int *trail, *open;
    int trail_length, open_count, reached, count;
};

static void enter(struct components *c, int state) {
    c->order[state] = c->lowest[state] = ++c->reached;
    c->trail[c->trail_length++] = c->open[c->open_count++] = state;
}

static void explore(struct components *c, const struct links *links, int start) {
    enter(c, start);
    while (c->trail_length > 0) {
        const int state = c->trail[c->trail_length - 1], link = c->first_link[state];
        if (link >= 0) {
            const int other = links->items[link].term.column;
            if (!c->order[other]) {
                enter(c, other);
                continue; /* the link is looked at again on the way back */
            }
            if (c->label[other] < 0 && c->lowest[other] < c->lowest[state])
                c->lowest[state] = c->lowest[other];
            c->first_link[state] = c->next_link[link];
            continue;
        }
        c->trail_length--;
        if (c->lowest[state] != c->order[state])
            continue;
        while (c->label[state] < 0)
            c->label[c->open[--c->open_count]] = c->count;
        c->count++;
    }
}

static struct components find_components(struct arena *arena, int size, const struct links *links) {
    int *room = ARENA_NEW(arena, int, 6L * size + links->count);
    struct components c = {.first_link = room,
                           .order = room + size,
                           .lowest = room + 2L * size,
                           .label = room + 3L * size,
                           .trail = room + 4L * size,
                           .open = room + 5L * size,
                           .next_link = room + 6L * size};
    for (int i = 0; i < size; i++)
        c.first_link[i] = c.label[i] = -1;
    for (int k = 0; k < links->count; k++) {
        c.next_link[k] = c.first_link[links->items[k].term.row];
        c.first_link[links->items[k].term.row] = k;
    }
    for (int i = 0; i < size; i++)
        if (!c.order[i])
            explore(&c, links, i);
    return c;
}

static bool is_usable(const struct linearisation *linear, struct failure *failure) {
    if (!vector_is_finite(linear->term_count, linear->coefficients) ||
        !vector_is_finite(linear->delay_count, linear->delays))
        return failure_set(failure, FAILURE_UNDEFINED,
                           "the equations have no derivative at this equilibrium");
    double longest = 0;
    for (int k = 0; k < linear->delay_count; k++)
        longest = larger(longest, linear->delays[k]);
    for (int k = 0; k < linear->term_count; k++) {
        const double delay = linear->delays[linear->terms[k].delay];
        if (delay < -DELAY_ROUNDING * longest && linear->coefficients[k] != 0)
            return failure_set(failure, FAILURE_NOT_APPLICABLE,
                               "a delay is negative (%g) at this equilibrium, so the model would "
                               "read the future",
                               delay);
    }
    return true;
}

bool blocks_split(struct arena *arena, const struct linearisation *linear, struct blocks *blocks,
                  struct failure *failure) {
    if (!is_usable(linear, failure))
        return false;
    const struct links links = merged_links(arena, linear);
    const struct components c = find_components(arena, linear->size, &links);
    *blocks = (struct blocks){ARENA_NEW(arena, struct linearisation, c.count), c.count};
    int *place = ARENA_NEW(arena, int, linear->size);
    for (int i = 0; i < linear->size; i++)
        place[i] = blocks->items[c.label[i]].size++;
    for (int k = 0; k < links.count; k++)
        blocks->items[c.label[links.items[k].term.row]].term_count++;

    struct term **terms = ARENA_NEW(arena, struct term *, c.count);
    for (int b = 0; b < c.count; b++) {
        struct linearisation *block = &blocks->items[b];
        block->terms = terms[b] = ARENA_NEW(arena, struct term, block->term_count);
        block->coefficients = ARENA_NEW(arena, double, block->term_count);
        block->delays = ARENA_NEW(arena, double, block->term_count + 1);
        block->delay_count = 1;
        block->term_count = 0;
        block->noise = linear->noise;
    }
    for (const struct link *link = links.items; link < links.items + links.count; link++) {
        const int b = c.label[link->term.row];
        struct linearisation *block = &blocks->items[b];
        if (c.label[link->term.column] != b)
            continue;
        if (link->delay != block->delays[block->delay_count - 1])
            block->delays[block->delay_count++] = link->delay;
        terms[b][block->term_count] = (struct term){place[link->term.row], place[link->term.column],
                                                    block->delay_count - 1, link->term.neutral};
        block->coefficients[block->term_count++] = link->coefficient;
    }
    return true;
}
