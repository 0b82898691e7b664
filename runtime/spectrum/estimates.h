/* Starting values for the roots of one block. Nothing here needs to be complete or accurate:
 * Newton's method finishes each root, and a count shows whether any is missing. */
#ifndef DDEC_ESTIMATES_H
#define DDEC_ESTIMATES_H

#include "runtime/spectrum/characteristic.h"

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

/* For qsort on double complex: rightmost first, then by the size of the imaginary part. */
int estimates_order(const void *left, const void *right);

#endif
