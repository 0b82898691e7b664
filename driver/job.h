/* What all requests share, and all results. The driver prints nothing and names no flag. */
#ifndef DDEC_DRIVER_JOB_H
#define DDEC_DRIVER_JOB_H

#include "codegen/program.h"
#include "runtime/base/progress.h"
#include "runtime/sweep/grid.h"

struct job {
    struct arena *arena; /* for the result */
    struct program *program;
    const char *name;        /* what the caller calls this analysis, for messages */
    const char *setting;     /* more definitions of parameters, "a = 0, b = c"; may be NULL */
    const struct grid *grid; /* if not NULL, the job is at this point of it: */
    long point;
    bool shows_negative;       /* equilibria with a negative population are to be told of too */
    struct progress *progress; /* may be NULL */
    double level_rate;         /* see program_variant_on_level; 0 for the model as it is */
};

struct parameter_range {
    int parameter;
    bool bounded;
    double lower, upper;
    int count; /* of points, on a grid */
};

/* Every result starts with one. */
struct outcome {
    const struct model *model; /* as it was analysed: its integrals may have become sums */
    caution_list cautions;
    struct failure failure; /* where the driver returned false */
};

/* Sets outcome->model, with this many nodes in each integral, or with exact integrals for 0. */
bool job_select_model(const struct job *job, int nodes, struct outcome *outcome);
double *job_constants(const struct job *job, const struct model *model);
/* Cuts one of the ranges, with a caution, to its part in which no constant delay is negative, if
 * that part is the same at both ends of any other. */
void job_keep_causal(const struct job *job, struct parameter_range *ranges, int range_count,
                     int index, struct outcome *outcome);
/* Refuses a model that depends on t, and cautions that events play no part. */
bool job_require_autonomous(const struct job *job, struct outcome *outcome);

enum library { LIBRARY_KLU, LIBRARY_ARPACK };
/* Whether the model is large enough to need a library that cannot be loaded. */
bool model_lacks_library(const struct model *model, enum library library);

#endif
