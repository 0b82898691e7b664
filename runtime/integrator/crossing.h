/* Finding the first time in a step at which any of several quantities leaves its interval. */
#ifndef DDEC_CROSSING_H
#define DDEC_CROSSING_H

#include <stdbool.h>

#include "runtime/base/arena.h"

struct crossing_search {
    void (*measure)(struct crossing_search *self, double t, double *values);
    int count;
    double *lower, *upper; /* both belong to the interval; NaN is always inside */
    double *first;         /* the values where the step starts */
    double *samples, *low, *high, *middle;

    int culprit;     /* the quantity that left */
    bool unresolved; /* one wiggles so much that a longer step could hide a crossing */
};

void crossing_search_create(struct arena *arena, struct crossing_search *search, int count);

/* If one leaves, *end becomes a time just after that. If none does, `first` moves on to the end.
 * A search that is not `thorough` trusts what it finds at the end. */
bool crossing_find(struct crossing_search *search, double start, double *end, bool thorough);

#endif
