/* A linearisation split into the groups of states that feed back on each other. The determinant
 * is the product of theirs, and terms from one group to another have no part in it. Roots are
 * estimated and counted block by block. */
#ifndef DDEC_BLOCKS_H
#define DDEC_BLOCKS_H

#include "runtime/base/failure.h"
#include "runtime/spectrum/characteristic.h"

struct blocks {
    struct linearisation *items; /* like terms merged, no zero terms, no unused delays */
    int count;
};

/* Fails where a coefficient is not finite or a delay is negative. */
bool blocks_split(struct arena *arena, const struct linearisation *linear, struct blocks *blocks,
                  struct failure *failure);

/* The number of roots to the right of a vertical line, by the argument principle. */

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

/* Starting values for Newton's method. They need not be complete: a count shows any that is
 * missing. */
struct estimates {
    double complex *values; /* rightmost first */
    int count;
};

/* For a small block: the eigenvalues of its generator, collocated at Chebyshev points (Breda,
 * Maset and Vermiglio 2005), with enough points for about `wanted` roots. */
struct estimates estimates_by_collocation(struct arena *arena, const struct linearisation *block,
                                          int wanted);
/* For a large one: about `wanted` roots nearest a shift, from Arnoldi's method (ARPACK) on
 * Delta(shift)^-1 Delta'(shift). None if the library is not installed. */
struct estimates estimates_near(struct arena *arena, const struct linearisation *block,
                                struct characteristic *delta, double complex shift, int wanted);

bool estimates_have_arpack(void);

/* For qsort on double complex: rightmost first, then by the size of the imaginary part. */
int estimates_order(const void *left, const void *right);

#endif
