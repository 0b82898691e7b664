/* The small cycles near a Hopf point, as its normal form predicts them. */
#ifndef DDEC_PERIODIC_SMALL_CYCLES_H
#define DDEC_PERIODIC_SMALL_CYCLES_H

#include "runtime/normal_form/normal_form.h"
#include "runtime/periodic/problem.h"

/* The amplitude epsilon at which the cycle stops being small, in any of several senses. */
double small_cycle_amplitude(const struct orbit_problem *problem, const struct hopf_point *hopf);
/* The swing of each state at that amplitude. */
double *small_cycle_swings(struct arena *arena, const struct orbit_problem *problem,
                           const struct hopf_point *hopf);
/* A guess whose tangent points the way of growing amplitude. */
struct orbit small_cycle_guess(struct arena *arena, int state_count, const struct hopf_point *hopf,
                               double amplitude, int intervals);

#endif
