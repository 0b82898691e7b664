/* How much the characteristic matrix may change before it can become singular.
 *
 * If |Delta^-1 change| <= E in every entry and the spectral radius of E is below 1, then
 * Delta + change is regular and log det moves by at most -log det(I - E). For a small matrix E is
 * formed, so the test is rigorous up to rounding and independent of the states' units. For a large
 * one a norm takes the place of E, estimated by power iteration with a margin. */
#ifndef DDEC_PERTURBATION_H
#define DDEC_PERTURBATION_H

#include "runtime/spectrum/characteristic.h"

/* A bound on a change of Delta. Term k may change by
 *   (coefficient * relative[g] + slope * along_slope) * (any numbers up to 1) + absolute[k],
 * where g = 2 * delay + neutral and the two numbers are shared by all terms of that g. The slopes
 * of neutral terms are not read: their change belongs in `absolute`. */
struct variation {
    double diagonal;
    double *relative;
    double along_slope;
    double *absolute; /* NULL if there is none */
};

struct perturbation;

/* `slopes` has a number for each term, or is NULL. */
struct perturbation *perturbation_create(struct arena *arena, const struct linearisation *linear,
                                         const double *slopes, struct characteristic *delta);
/* Factors Delta at lambda. False if it is singular. */
bool perturbation_factor(struct perturbation *self, double complex lambda);
/* A bound on the change of log det; infinite if Delta may become singular. */
double perturbation_bound(struct perturbation *self, const struct variation *variation);
/* Roughly the spectral radius of E, to tell which of two variations matters more. */
double perturbation_gain(struct perturbation *self, const struct variation *variation);

#endif
