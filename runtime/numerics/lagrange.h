/* Lagrange bases in barycentric form (Berrut and Trefethen, SIAM Review 46, 2004).  */
#ifndef DDEC_LAGRANGE_H
#define DDEC_LAGRANGE_H

#include "runtime/base/arena.h"

struct lagrange_basis {
    int count;
    double *nodes;
    double *weights; /* in proportion to each polynomial's leading coefficient */
    double *slopes;  /* [i * count + j]: of polynomial j at node i */
};

/* On the degree + 1 extrema of a Chebyshev polynomial, in order from `first` to `last`. */
struct lagrange_basis lagrange_chebyshev(struct arena *arena, int degree, double first,
                                         double last);
/* On 0 and the `degree` nodes of Radau IIA, of which the last is 1. */
struct lagrange_basis lagrange_radau(struct arena *arena, int degree);
/* The value of each polynomial at x. */
void lagrange_values(const struct lagrange_basis *basis, double x, double *values);

#endif
