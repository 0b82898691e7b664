/* Taylor coefficients of the right-hand side along small oscillating histories. Normal forms of
 * any order are read off these, with state-dependent delays expanded and neutral terms included. */
#ifndef DDEC_NORMAL_FORM_SERIES_H
#define DDEC_NORMAL_FORM_SERIES_H

#include <complex.h>

#include "runtime/equilibria/steady.h"

enum { SERIES_MAX_ORDER = 5, SERIES_ANGLES = 2 };

/* One term of a history, for theta <= 0 and two free angles a and b:
 * eps^order Re(amplitude theta^power exp(rate theta + i (turns[0] a + turns[1] b))). */
struct wave {
    int order, power;
    int turns[SERIES_ANGLES];
    double complex rate;
    const double complex *amplitude; /* one for each state */
};

struct series;
/* Needs KERNEL_SERIES_3 for a max_order up to 3, and KERNEL_SERIES_5 beyond. */
struct series *series_create(struct arena *arena, const struct steady *steady, int max_order);

/* The coefficient of eps^order exp(i (turns[0] a + turns[1] b)) in the rates, at the steady's
 * state (which must be linearised) plus the waves. `sizes`, if not NULL, gets the largest term
 * that went into each component, for an estimate of rounding. False if a value is not finite. */
bool series_harmonic(struct series *series, const struct wave *waves, int wave_count, int order,
                     const int turns[SERIES_ANGLES], double complex *coefficient, double *sizes);

#endif
