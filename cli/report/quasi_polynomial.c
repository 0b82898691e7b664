#include "cli/report/report.h"

#include <stdlib.h>

enum { MOST_TERMS = 60 };

/* Adds minor * factor * lambda^power * exp(-lambda delays[delay]). */
static void add_product(struct arena *arena, quasi_term_list *sum, quasi_term_list minor,
                        double factor, int power, int delay) {
    for (int k = 0; k < minor.count; k++) {
        struct quasi_term term = minor.items[k];
        term.power += power;
        if (delay)
            term.turns[delay - 1]++;
        int at = 0;
        while (at < sum->count &&
               (sum->items[at].power != term.power ||
                memcmp(sum->items[at].turns, term.turns, sizeof term.turns) != 0))
            at++;
        if (at == sum->count) {
            LIST_PUSH(arena, *sum, term);
            sum->items[at].coefficient = sum->items[at].size = 0;
        }
        sum->items[at].coefficient += factor * term.coefficient;
        sum->items[at].size += fabs(factor) * term.size;
    }
}

static int in_reading_order(const void *first, const void *second) {
    const struct quasi_term *a = first, *b = second;
    int degree = 0, order = 0;
    for (int k = 0; k < QUASI_MOST_DELAYS; k++) {
        degree += a->turns[k] - b->turns[k];
        order = order ? order : b->turns[k] - a->turns[k];
    }
    return degree ? degree : order ? order : b->power - a->power;
}

/* By minors: one for each set of columns, over as many of the first rows. */
quasi_term_list quasi_polynomial_expand(struct arena *arena, const struct linearisation *linear,
                                        const int *merged) {
    const unsigned all = (1U << linear->size) - 1;
    quasi_term_list *minors = ARENA_NEW(arena, quasi_term_list, all + 1), kept = {0};
    LIST_PUSH(arena, minors[0], {.coefficient = 1, .size = 1});
    for (unsigned used = 0; used < all; used++) {
        const int row = __builtin_popcount(used);
        if (minors[used].count > 20 * MOST_TERMS)
            return kept;
        for (int k = -1; k < linear->term_count; k++) {
            const struct term term = k < 0 ? (struct term){row, row, 0, true} : linear->terms[k];
            if (term.row != row || used >> term.column & 1)
                continue;
            const double sign = __builtin_popcount(used >> term.column) % 2 ? -1 : 1;
            add_product(arena, &minors[used | 1U << term.column], minors[used],
                        k < 0 ? sign : -sign * linear->coefficients[k], term.neutral,
                        merged ? merged[term.delay] : term.delay);
        }
    }
    for (int k = 0; k < minors[all].count; k++)
        if (fabs(minors[all].items[k].coefficient) > SHOWN_AS_ZERO * minors[all].items[k].size)
            LIST_PUSH(arena, kept, minors[all].items[k]);
    if (kept.count > MOST_TERMS)
        kept.count = 0;
    if (kept.count)
        qsort(kept.items, (size_t)kept.count, sizeof *kept.items, in_reading_order);
    return kept;
}
