/* The explicit method: moving a run into and out of the stages. */
#ifndef DDEC_EXPLICIT_H
#define DDEC_EXPLICIT_H

#include "runtime/integrator/run.h"

void explicit_create(struct integrator *run);
void explicit_attempt(struct integrator *run);
/* The delayed values of a delay that the vector units leave out. */
void explicit_gather_slowly(const struct integrator *run, const struct delay *delay,
                            struct reach reach, const struct stages *stages, int lane);
/* Completes the relative delayed values of one lane in a row whose states are set. */
void explicit_add_relative(const struct integrator *run, double *row, int lanes);
/* How far the new polynomials are from those that the pass read, in tolerances. */
double explicit_measure_change(const struct integrator *run, const struct stages *stages, int lane);

/* These two are inline so that `lanes` is a constant. */
static inline void explicit_load(const struct integrator *run, const struct stages *stages,
                                 size_t lanes, int lane) {
    stages->start[lane] = run->time;
    stages->length[lane] = run->trial.length;
    for (int i = 0; i < run->layout.width; i++) {
        stages->rows[run->layout.places[i] * lanes + lane] = run->state[i];
        stages->slopes[i * lanes + lane] = run->slope[i];
        stages->floors[i * lanes + lane] = run->tolerance.floors[i];
    }
}

static inline void explicit_unload(struct integrator *run, const struct stages *stages,
                                   size_t lanes, int lane) {
    struct trial *trial = &run->trial;
    const int width = run->layout.width;
    const double *row = stages->rows + END_STAGE * lanes * run->layout.length + lane;
    const double *slopes = stages->slopes + END_STAGE * lanes * width + lane;
    const double *from = stages->coefficients + lane;
    double *polynomial = past_polynomial(&run->past, run->past.count - 1, 0);
    if (trial->reads_ahead)
        trial->change = explicit_measure_change(run, stages, lane);
    for (int i = 0; i < width; i++, from += STEP_TERMS * lanes, polynomial += STEP_TERMS) {
        trial->state[i] = row[run->layout.places[i] * lanes];
        trial->slope[i] = slopes[i * lanes];
#pragma GCC unroll 8
        for (int k = 0; k < STEP_TERMS; k++)
            polynomial[k] = from[k * lanes];
    }
    trial->error = stages->error[lane];
    trial->growth = stages->growth[lane];
    trial->stiffness = stages->stiffness[lane];
    run->counts.evaluations += STAGES - 1;
}

#endif
