/* Newton's method for an equilibrium. A state is accepted when each rate is zero to within the
 * rounding error of its own terms, so no tolerance depends on units. */
#ifndef DDEC_SOLVER_H
#define DDEC_SOLVER_H

#include "runtime/equilibria/steady.h"

struct equilibrium_solver;

struct equilibrium_solver *equilibrium_solver_create(struct arena *arena, struct steady *steady,
                                                     const double *scales);
/* Improves `state` in place. On success the steady is at that state, linearised. */
bool equilibrium_solve(struct equilibrium_solver *solver, double *state);

#endif
