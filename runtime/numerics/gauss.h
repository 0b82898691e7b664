/* Gauss-Legendre rules on [0, 1], to rounding. GSL's weights are off by up to 2e-10 for the sizes
 * that it does not tabulate, which is enough to break a conservation law. */
#ifndef DDEC_GAUSS_H
#define DDEC_GAUSS_H

#include "runtime/base/arena.h"

struct gauss_rule {
    int count;
    double *nodes, *weights; /* in increasing order */
};

struct gauss_rule gauss_legendre(struct arena *arena, int count);

#endif
