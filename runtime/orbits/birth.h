/* The small cycles near a Hopf point, as its normal form predicts them. */
#ifndef DDEC_BIRTH_H
#define DDEC_BIRTH_H

#include "runtime/hopf/hopf.h"
#include "runtime/orbits/problem.h"

/* The amplitude epsilon at which the cycle stops being small, in any of several senses. */
double birth_amplitude(const struct orbit_problem *problem, const struct hopf_point *hopf);
/* The swing of each state at that amplitude. */
double *birth_reach(struct arena *arena, const struct orbit_problem *problem,
                    const struct hopf_point *hopf);
/* A guess whose tangent points the way of growing amplitude. */
struct orbit birth_orbit(struct arena *arena, int state_count, const struct hopf_point *hopf,
                         double amplitude, int intervals);

#endif
