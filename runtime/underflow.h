/* Populations beyond the range of numbers. Their logarithms are known, but the kernels read the
 * populations themselves, and get LEAST_POPULATION in place of anything smaller. */
#ifndef DDEC_UNDERFLOW_H
#define DDEC_UNDERFLOW_H

#include <math.h>

#include "runtime/model.h"

#define LEAST_POPULATION 1e-250
#define DEEP_POPULATION 1e-150 /* below it, products of two underflow */
#define TINY_POPULATION 1e-100 /* no ordinary rate can tell it from zero */

static inline double population_of(double logarithm) {
    return logarithm < log(LEAST_POPULATION) ? LEAST_POPULATION : exp(logarithm);
}

struct underflow_test {
    const struct model *model;
    const double *constants;
    const bool *is_tiny; /* for each state */
    const double *sizes; /* of the others */
    double slack;        /* the change that passes in a rate divided by its state's size */
    double *work;        /* twice the states */
};

/* Whether that stand-in is exact: the per-capita rates of the tiny states, and the rates of the
 * rest, are the same whichever tiny values they have. A ratio of two fails. Spoils the inputs. */
bool underflow_is_harmless(const struct underflow_test *test, double t, double *inputs);

#endif
