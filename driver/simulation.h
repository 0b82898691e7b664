/* A single run, with the optimising tier and the checks on its solution; Lyapunov exponents. */
#ifndef DDEC_DRIVER_SIMULATION_H
#define DDEC_DRIVER_SIMULATION_H

#include "codegen/native.h"
#include "driver/job.h"
#include "runtime/integrator/integrator.h"

/* When to call on the optimising compiler. The clock decides, which is safe because the two tiers
 * give the same numbers. */
enum compiler_choice { COMPILER_AUTOMATIC, COMPILER_TCC, COMPILER_CC };

struct tier {
    struct arena *arena;
    struct native_request request;
    struct native *native;
    bool is_wanted;
    double started, ordered; /* when the work began, and when the compiler did */
};

/* For COMPILER_CC it waits for the build. After a success, tier_end must follow. */
bool tier_begin(const struct arena *like, const struct problem *problem,
                enum compiler_choice compiler, bool lanes, struct tier *tier,
                struct failure *failure);
/* From the start of the work on, with the part that is done. NULL until there are kernels. */
const struct tuned_kernels *tier_poll(struct tier *tier, double done);
/* Whether the compiler is at work, and has not yet taken longer than it should. */
bool tier_is_due(const struct tier *tier);
void tier_end(struct tier *tier);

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
/* 0 for an exponent that is zero within its error. */
int lyapunov_sign(double exponent, double error);
void lyapunov_add_cautions(struct arena *arena, int count, const double *exponents,
                           caution_list *cautions);
/* Checks such a problem, and gives it sums for its integrals that serve at each corner of the grid,
 * which may have no axes. */
bool lyapunov_prepare(const struct job *job, const struct grid *grid, struct problem *problem,
                      struct outcome *outcome);

#endif
