/* Finding equilibria with no guess, and choosing the one to work at. */
#ifndef DDEC_EQUILIBRIA_H
#define DDEC_EQUILIBRIA_H

#include "runtime/equilibria/steady.h"

struct equilibrium {
    double *state;
    int dimension;      /* 0 if isolated; else it stands for a continuum of this dimension */
    double *directions; /* `dimension` tangents to that continuum */
};

struct equilibria {
    LIST(struct equilibrium) found;
    /* Points where the equations are undefined (0/0) but towards which the rates vanish. */
    LIST(double *) singular;
    double *scales; /* a typical size of each state, always positive */
    bool truncated; /* new ones were still turning up when the search ended */
};

/* Searches at the steady's parameter values; a few hundred Newton runs. */
struct equilibria equilibria_find(struct arena *arena, struct steady *steady);

enum choice_reason { CHOSEN_ONLY, CHOSEN_NEAR_GUESS, CHOSEN_POSITIVE, CHOSEN_NEAREST };

/* The index of the equilibrium to work at, or -1 if there is none. */
int equilibria_choose(struct arena *arena, struct steady *steady,
                      const struct equilibria *equilibria, enum choice_reason *reason);

/* Newton's method from one point, for many nearby problems in a row. */
struct equilibrium_solver;
struct equilibrium_solver *equilibrium_solver_create(struct arena *arena, struct steady *steady,
                                                     const double *scales);
/* Improves `state` in place. On success the steady is at that state, linearised. */
bool equilibrium_solve(struct equilibrium_solver *solver, double *state);

#endif
