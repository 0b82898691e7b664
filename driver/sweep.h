/* Roots, a summary of a run, or Lyapunov exponents, at every point of a grid. */
#ifndef DDEC_DRIVER_SWEEP_H
#define DDEC_DRIVER_SWEEP_H

#include "driver/simulation.h"
#include "runtime/sweep/sweep.h"

struct sweep_request {
    struct grid grid;
    int root_count;
    bool simulates;
    struct simulation_request simulation; /* with a tangent for each Lyapunov exponent */
};

/* Where each part starts among a record's values. A part that was not asked for has no length. */
struct record_layout {
    int roots, equilibrium; /* the roots as real and imaginary parts by turns */
    int least, most, mean, period;
    int exponents, errors;
    int peaks, end; /* see summary_peaks */
};

struct sweep {
    struct sweep_work work; /* for sweep_run */
    struct outcome outcome;
    struct job job;
    struct grid grid;
    int root_count;
    bool simulates;
    struct problem problem;
    struct record_layout layout;
    struct tier tier;
};

/* Reports what would fail at every point. sweep_end must follow, and may do so twice. */
bool sweep_begin(const struct job *job, const struct sweep_request *request, struct sweep *sweep);
void sweep_end(struct sweep *sweep);

#endif
