/* Newton's method for an equilibrium. A state is accepted when each rate is zero to within the
 * rounding error of its own terms, so no tolerance depends on units. */
#ifndef DDEC_SOLVER_H
#define DDEC_SOLVER_H

#include "runtime/equilibria/conservation.h"

struct equilibrium_solver;

struct equilibrium_solver *equilibrium_solver_create(struct arena *arena, struct steady *steady,
                                                     const double *scales);
/* Improves `state` in place. On success the steady is at that state, linearised. */
bool equilibrium_solve(struct equilibrium_solver *solver, double *state);

enum solver_mode {
    SOLVE_PLAIN,
    /* The Jacobian is shifted a little, so steps do not wander along a continuum of equilibria,
     * and they keep a conserved sum of states as it was. */
    SOLVE_SHIFTED,
    /* Each rate is divided by its state, unless that starts at zero. Boundary equilibria then no
     * longer attract the steps, and a Lotka-Volterra model becomes linear. */
    SOLVE_PER_CAPITA,
};
enum solver_outcome {
    SOLVER_FAILED,
    SOLVER_FOUND,
    SOLVER_UNDEFINED, /* it was heading for `state`, where the rates are not defined */
};
enum solver_outcome equilibrium_approach(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state);

/* Lets SOLVE_SHIFTED fall back on these, which may be NULL. */
void equilibrium_use_conservation(struct equilibrium_solver *solver, struct conservation *laws);

/* Whether the rates vanish to within rounding. */
bool equilibrium_is_balanced(struct equilibrium_solver *solver, const double *state);
/* Whether they do so only because a term has saturated, overflowed or underflowed, as
 * exp(-x) does for a large x, or because rounding has swamped one. */
bool equilibrium_is_illusory(struct equilibrium_solver *solver, const double *state);
/* How far the uncertainty of the state may move a characteristic root. */
double equilibrium_noise(struct equilibrium_solver *solver, const double *state);

#endif
