/* Equilibria, the choice of one to work at, and its characteristic roots. */
#ifndef DDEC_DRIVER_EQUILIBRIA_H
#define DDEC_DRIVER_EQUILIBRIA_H

#include "driver/job.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/spectrum/spectrum.h"

struct choice {
    struct steady *steady; /* at the chosen equilibrium, linearised */
    struct equilibria all;
    const struct equilibrium *chosen; /* one of `all`; NULL if there is none */
    enum choice_reason reason;
    double distance; /* from the guess, relative to it; 0 without one */
    /* The ranges whose parameters had to leave the job's values for an equilibrium to exist. */
    const struct parameter_range *moved;
    int moved_count;
};

/* On outcome->model, which must be autonomous: prepares STEADY_KERNELS and `kernels`, searches and
 * chooses. If there is no equilibrium at the job's values, it looks across the ranges. */
bool choice_make(const struct job *job, kernel_set kernels, const struct parameter_range *ranges,
                 int range_count, struct choice *choice, struct outcome *outcome);
/* Chooses again across the ranges, for an analysis that cannot follow the first choice there. */
bool choice_make_within(const struct job *job, const struct parameter_range *ranges,
                        int range_count, struct choice *choice);
/* Whether the equilibrium can be followed in these parameters. Cautions against idle ones. */
bool choice_can_follow(const struct job *job, const struct choice *choice,
                       const struct parameter_range *ranges, int range_count,
                       struct outcome *outcome);
/* The job for following an equilibrium in these parameters. If conservation laws make a continuum
 * of it, the job's models keep to the point that the history or guess leads to. */
const struct job *choice_hold_level(const struct job *job, const struct parameter_range *ranges,
                                    int range_count);
/* The choice with integrals good to a few digits, for a picture or a first look. */
bool driver_choose_roughly(const struct job *job, kernel_set kernels, struct choice *choice);

/* Which states are populations, for solutions from the guess or the history. With
 * job->shows_negative none is. */
const enum state_sign *job_signs(const struct job *job, struct steady *steady);

struct equilibria_result {
    struct outcome outcome;
    struct equilibria all;
    const struct stability **stabilities; /* of each; NULL where it is not decided */
    bool *is_negative;                    /* a population is, so that it is only for the record */
};

bool driver_equilibria(const struct job *job, struct equilibria_result *result);

struct roots_request {
    int count;
    bool wants_stability;
};

struct roots_result {
    struct outcome outcome;
    struct choice choice;
    struct roots roots;
    struct stability stability;
};

bool driver_roots(const struct job *job, struct roots_request request, struct roots_result *result);

/* Whether a parameter lengthens a delay, and is the delay or more than a term of it: that leaves
 * out the c of tau + c x. The choice needs SLOPE_KERNELS. */
bool choice_is_delay(struct arena *arena, const struct choice *choice, int parameter);
/* Whether the equations can be linearised there with this parameter at zero. */
bool choice_allows_zero(struct arena *arena, const struct choice *choice, int parameter);

#endif
