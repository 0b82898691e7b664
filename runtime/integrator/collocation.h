/* The constants of Radau IIA, for a step from 0 to 1. They act on the increments at the nodes. */
#ifndef DDEC_COLLOCATION_H
#define DDEC_COLLOCATION_H

#include <complex.h>

enum { NODES = 5, PAIRS = NODES / 2 };

/* An eigenvalue of `slopes` with its vectors, whose product is 1. */
struct mode {
    double complex value, left[NODES], right[NODES];
};

struct collocation {
    double nodes[NODES];
    double powers[NODES][NODES];  /* [k][j]: gives the coefficient of theta^(k + 1) */
    double slopes[NODES][NODES];  /* [i][j]: gives the slope at node i */
    struct mode modes[1 + PAIRS]; /* the real one, then one of each conjugate pair */
};

void collocation_compute(struct collocation *method);

#endif
