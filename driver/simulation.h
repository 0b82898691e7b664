/* A single run, with the optimising tier and the checks on its solution; Lyapunov exponents. */
#ifndef DDEC_DRIVER_SIMULATION_H
#define DDEC_DRIVER_SIMULATION_H

#include "driver/job.h"
#include "driver/tier.h"

struct simulation_request {
    struct problem problem;
    enum compiler_choice compiler;
};

/* The caller takes the steps, so that it can write or draw the solution as it comes. */
struct simulation {
    struct outcome outcome;
    struct job job;
    struct problem problem;
    struct integrator *run;
    struct monitor *monitor; /* NULL for a run with tangents */
    struct tier tier;
    bool is_tuned;
    int countdown, steps_between_looks; /* at the clock */
    double last_look;                   /* its reading, in seconds */
};

/* After a success, simulation_end must follow. */
bool simulation_begin(const struct job *job, const struct simulation_request *request,
                      struct simulation *simulation);
/* False at the end, and in trouble. */
bool simulation_step(struct simulation *simulation);
/* False if the run was in trouble. */
bool simulation_end(struct simulation *simulation);
/* Makes trouble the outcome's failure, at the place in the source that is to blame. Returns false.
 */
bool simulation_explain(struct arena *arena, const struct trouble *trouble,
                        struct outcome *outcome);

/* Cautions against a solution that does what no population can, or that slides on a threshold. */
struct monitor *monitor_create(struct arena *arena, const struct problem *problem,
                               const struct integrator *run, caution_list *cautions);
/* After each step, and after the last. */
void monitor_observe(struct monitor *monitor);
void monitor_finish(struct monitor *monitor);

struct lyapunov_result {
    struct outcome outcome;
    int count;
    double *exponents, *errors;
};

/* One exponent for each of the problem's tangents. */
bool driver_lyapunov(const struct job *job, struct simulation_request request,
                     struct lyapunov_result *result);
/* Checks such a problem, and gives it sums for its integrals that serve at each corner of the grid,
 * which may have no axes. */
bool lyapunov_prepare(const struct job *job, const struct grid *grid, struct problem *problem,
                      struct outcome *outcome);

#endif
