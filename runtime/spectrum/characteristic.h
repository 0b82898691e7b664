/* The characteristic matrix of a linearisation. Small ones are dense and large ones sparse. */
#ifndef DDEC_CHARACTERISTIC_H
#define DDEC_CHARACTERISTIC_H

#include <complex.h>

#include "runtime/base/arena.h"
#include "runtime/spectrum/linearisation.h"

struct characteristic;

/* Keeps the pointer: the coefficients and delays may change before each characteristic_at. */
struct characteristic *characteristic_create(struct arena *arena,
                                             const struct linearisation *linear);
/* Chooses lambda for all that follows. */
void characteristic_at(struct characteristic *delta, double complex lambda);

/* Delta (order 0) or its derivative in lambda (order 1), times a vector. */
void characteristic_apply(const struct characteristic *delta, int order,
                          const double complex *vector, double complex *product);
/* The change of Delta along a slope, times a vector. */
void characteristic_apply_slope(const struct characteristic *delta,
                                const struct linearisation_slope *slope,
                                const double complex *vector, double complex *product);

/* False if Delta is exactly singular or not finite. The next three need it. */
bool characteristic_factor(struct characteristic *delta);
void characteristic_solve(struct characteristic *delta, double complex *vector);
void characteristic_solve_transposed(struct characteristic *delta, double complex *vector);
/* The imaginary part is right up to a multiple of 2 pi. */
double complex characteristic_log_determinant(struct characteristic *delta);

/* The states' balanced sizes, which the factors are scaled by. */
const double *characteristic_scales(struct characteristic *delta);
/* exp(-lambda delay) for each delay. */
const double complex *characteristic_exponentials(const struct characteristic *delta);
/* The sum of |p| |term| |q| over the terms: rounding moves p Delta q by epsilon times this. */
double characteristic_weight(const struct characteristic *delta, const double complex *p,
                             const double complex *q);
/* Factors at lambda or, if that is exactly a root, a rounding error away from it. */
bool characteristic_factor_near(struct characteristic *delta);
/* A vector with no special direction, to start an inverse iteration. */
void characteristic_generic_vector(struct characteristic *delta, double complex *vector);
/* Divides by the largest component in balanced units. */
bool characteristic_normalise(struct characteristic *delta, double complex *vector);

/* At or near a root: Delta q = 0 and p Delta = 0, with p Delta' q = 1 and the largest |q| 1. */
bool characteristic_null_vectors(struct characteristic *delta, double complex *q,
                                 double complex *p);

#endif
