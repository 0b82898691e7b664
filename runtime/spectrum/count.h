/* The number of roots to the right of a vertical line, by the argument principle. */
#ifndef DDEC_COUNT_H
#define DDEC_COUNT_H

#include "runtime/spectrum/characteristic.h"

/* A place on the line where the steps were shortest, so that a root is near. */
struct near_miss {
    double complex lambda;
    double distance;
};

struct count {
    enum {
        COUNT_DONE,
        COUNT_ROOT_ON_LINE,
        COUNT_TOO_LONG, /* too many roots, or no bound on them */
    } outcome;
    int roots;
    double stuck_at; /* the size of the root on the line */
    LIST(struct near_miss) near_misses;
};

struct counter;

/* For one block. */
struct counter *counter_create(struct arena *arena, const struct linearisation *block,
                               struct characteristic *delta);
/* A root closer to the line than `margin`, or than rounding can tell, is on it. Near misses are
 * listed, in `keep`, only if that is not NULL. */
struct count counter_count(struct counter *counter, double abscissa, double margin, long most_steps,
                           struct arena *keep);

#endif
