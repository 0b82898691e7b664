/* Solving a model forwards in time, one step at a call:
 *
 *     struct integrator *run = integrator_create(arena, &problem);
 *     while (integrator_step(run))
 *         look at integrator_last_step(run);
 *     if (integrator_trouble(run)) ...
 *     integrator_destroy(run);
 */
#ifndef DDEC_INTEGRATOR_H
#define DDEC_INTEGRATOR_H

#include <math.h>

#include "runtime/model.h"
#include "runtime/numerics/polynomial.h"

#define INTEGRATOR_DEFAULT_RTOL 1e-8

enum integrator_method { METHOD_AUTOMATIC, METHOD_EXPLICIT, METHOD_STIFF };

/* A smooth history of the caller's own: every state, helpers included, at any t up to the start. */
struct history {
    void (*evaluate)(const struct history *self, double t, double *state);
};

/* Zero is the default for all but the model and the end. */
struct problem {
    const struct model *model;
    const double *constants;       /* copied; NULL for the model's */
    const struct history *history; /* NULL for the model's history and init */
    double start, end;             /* the end may be infinite */
    double rtol;
    double atol; /* 0: the error is relative to each state's size, however small that gets */
    double max_step;
    enum integrator_method method;
    /* Solutions of the variational equation to carry along. State i of tangent k is state
     * (k + 1) * state_count + i. With `parameters`, tangent k is the solution's derivative in
     * parameters[k]; without, they are zero until seeded (lyapunov_observe). */
    int tangent_count;
    const int *parameters;
};

/* From `start` to `end`, state i is the sum over k of coefficients[i * STEP_TERMS + k] * theta^k,
 * where theta = (t - start) * scale. At `end` that is the value before any event. For a population
 * that has crashed, the sum is its logarithm. */
struct step {
    double start, end, scale;
    const double *coefficients;
    const bool *logarithmic; /* for each state; NULL if none is */
};

enum trouble_kind {
    TROUBLE_NO_HISTORY,
    TROUBLE_UNDEFINED, /* `kernel` gave no finite value at (time, inputs, constants) */
    TROUBLE_BLOW_UP,
    TROUBLE_NEGATIVE_DELAY,
    TROUBLE_STEP_COLLAPSED,
    TROUBLE_ENDLESS_SWITCHING,
    TROUBLE_OTHER,
};

/* Why a run ended early. */
struct trouble {
    enum trouble_kind kind;
    struct failure failure; /* a whole message, with the time */
    double time;
    const struct model_place *place; /* may be NULL */
    enum kernel kernel;
    const double *inputs, *constants;
};

struct integrator_counts {
    long steps, rejected, evaluations, stiff_steps;
};

/* Where and when a solution began to slide along a threshold. */
struct slide {
    double time;
    const struct model_place *place; /* NULL if it never has */
};

/* When a rate began to underflow, after which tiny states have been held still. */
struct extinction {
    double time;
    int state; /* -1 if none has */
};

/* What a run needs of the model. integrator_create prepares what is missing, so only callers that
 * share the model between threads must prepare these first. */
kernel_set integrator_kernels(const struct problem *problem);
/* Those of them that take the time. */
kernel_set integrator_hot_kernels(const struct problem *problem);

/* Never NULL: a bad start shows as trouble. `like` lends its handler. */
struct integrator *integrator_create(const struct arena *like, const struct problem *problem);
void integrator_destroy(struct integrator *run);
void integrator_tune(struct integrator *run, const struct tuned_kernels *kernels);

/* False, with no step taken, at the end or in trouble. */
bool integrator_step(struct integrator *run);
/* Valid until the next step. */
struct step integrator_last_step(const struct integrator *run);
/* As far back as a constant delay reaches from the last step; further back it may be NaN. */
double integrator_past_value(const struct integrator *run, int state, double t);
/* NULL while all is well. It lives as long as the run. */
const struct trouble *integrator_trouble(const struct integrator *run);

double integrator_time(const struct integrator *run);
/* At that time, after any events. */
const double *integrator_state(const struct integrator *run);
/* Whether the solution may have a jump or a kink at that time. */
bool integrator_is_at_break(const struct integrator *run);
struct integrator_counts integrator_counts(const struct integrator *run);
struct slide integrator_first_slide(const struct integrator *run);
struct extinction integrator_extinction(const struct integrator *run);
/* The user's states and then the outputs, at a time in the last step; at its end, after events.
 * It ends the life of a `struct step`. */
void integrator_row(struct integrator *run, double t, double *row);

/* Times closer than this to `t` count as the same instant. */
double integrator_resolution(const struct integrator *run, double t);

static inline bool step_is_logarithmic(const struct step *step, int state) {
    return step->logarithmic && step->logarithmic[state];
}

/* exp, without the slow way in which the library reports an underflow. */
static inline double step_exponential(double logarithm) {
    return logarithm < -746 ? 0 : exp(logarithm);
}

/* The state that a value of its polynomial stands for. */
static inline double step_state(const struct step *step, int state, double sum) {
    return step_is_logarithmic(step, state) ? step_exponential(sum) : sum;
}

static inline double step_sum(const struct step *step, int state, double t) {
    return polynomial_value(step->coefficients + state * STEP_TERMS,
                            (t - step->start) * step->scale);
}

static inline double step_value(const struct step *step, int state, double t) {
    return step_state(step, state, step_sum(step, state, t));
}

/* From a time in the step to its end. */
double step_integral(const struct step *step, int state, double from);

static inline double step_slope(const struct step *step, int state, double t) {
    return (step_is_logarithmic(step, state) ? step_value(step, state, t) : 1) * step->scale *
           polynomial_slope(step->coefficients + state * STEP_TERMS,
                            (t - step->start) * step->scale);
}

/* Up to LANES runs of one model, advanced side by side with vector instructions. Each keeps its own
 * steps, and gets the very same numbers as it would alone. */
struct lanes;
struct vector_unit;

/* Whether a model gains from lanes. Any model may use them. */
bool lanes_pay(const struct problem *problem);
/* `unit` is NULL for the best that the processor has. */
struct lanes *lanes_create(struct arena *arena, const struct vector_unit *unit);
/* Puts a run in a lane, or empties it with NULL. The runs may differ only in their constants. */
void lanes_seat(struct lanes *lanes, int lane, struct integrator *run);
void lanes_tune(struct lanes *lanes, const struct tuned_kernels *kernels);

/* Bit l is for lane l. */
struct lanes_news {
    unsigned stepped, ended;
};

/* Makes one attempt at a step in each lane. */
struct lanes_news lanes_advance(struct lanes *lanes);

/* Lyapunov exponents: the mean rates of growth of a run's tangents, which are made orthogonal again
 * whenever they have drifted together (Benettin and others, Meccanica 15, 1980; for delays, Farmer,
 * Physica D 4, 1982). */
enum { LYAPUNOV_MOST_EXPONENTS = 200 };

struct lyapunov;

/* Whether the variational equation describes this model. Its integrals must be quadrature sums. */
bool lyapunov_applies(const struct model *model, struct failure *failure);

/* For a run with a tangent for each exponent, before its first step. */
struct lyapunov *lyapunov_create(struct arena *arena, struct integrator *run);
/* After each step. It ends the life of a `struct step`. */
void lyapunov_observe(struct lyapunov *lyapunov);
/* Largest first, with their standard errors. An exponent is minus infinity where its direction
 * does not exist, or collapses faster than can be followed. */
bool lyapunov_finish(const struct lyapunov *lyapunov, double *exponents, double *errors,
                     struct failure *failure);

#endif
