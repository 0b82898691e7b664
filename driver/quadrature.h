/* Error control for analyses that need discrete delays. Each integral becomes a Gauss-Legendre sum,
 * and the analysis is repeated with twice the nodes until the numbers that it watches stand still.
 * A model with no integrals goes round once.
 *
 *     struct quadrature_series series = quadrature_begin(job, ranges, count, outcome);
 *     while (quadrature_next(&series))
 *         analyse outcome->model, and pass the numbers to quadrature_watch;
 *     return series.has_converged;
 */
#ifndef DDEC_DRIVER_QUADRATURE_H
#define DDEC_DRIVER_QUADRATURE_H

#include <complex.h>

#include "driver/job.h"

struct watched_number {
    double complex value;
    double tolerance; /* absolute */
};

struct quadrature_series {
    const struct job *job;
    struct outcome *outcome;
    int nodes, rounds;
    int earlier_cautions; /* those of the rounds that are discarded go with them */
    bool starts_exact, has_converged;
    LIST(struct watched_number) reference, latest;
};

/* The first rule is fine enough to see every kernel, at the job's values and across the ranges. */
struct quadrature_series quadrature_begin(const struct job *job,
                                          const struct parameter_range *ranges, int range_count,
                                          struct outcome *outcome);
/* The first round has the exact integrals, and each later one is compared with it. */
struct quadrature_series quadrature_begin_exact(const struct job *job, struct outcome *outcome);
/* False after convergence or a failure. */
bool quadrature_next(struct quadrature_series *series);

/* Numbers of like size, which must keep eight digits. */
void quadrature_watch(struct quadrature_series *series, int count, const double *values);
void quadrature_watch_complex(struct quadrature_series *series, int count,
                              const double complex *values);
void quadrature_watch_within(struct quadrature_series *series, double complex value,
                             double tolerance);

/* Selects sums that are good to a few digits, for a mark in a picture or a first look. */
bool quadrature_select_rough(const struct job *job, struct outcome *outcome);

#endif
