/* Finding equilibria with no guess, and choosing the one to work at. */
#ifndef DDEC_EQUILIBRIA_H
#define DDEC_EQUILIBRIA_H

#include <math.h>

#include "runtime/equilibria/steady.h"
#include "runtime/structure.h"

/* Newton's method. A state is accepted when each rate is zero to within the rounding error of its
 * own terms, so no tolerance depends on units. */
struct equilibrium_solver;

struct equilibrium_solver *equilibrium_solver_create(struct arena *arena, struct steady *steady,
                                                     const double *scales);
/* Improves `state` in place. On success the steady is at that state, linearised. */
bool equilibrium_solve(struct equilibrium_solver *solver, double *state);

struct equilibrium {
    double *state;
    int dimension; /* 0 if isolated; else it stands for a continuum of this dimension */
    bool *varies;  /* for a continuum: which states change along it */
    double *line;  /* its direction, if it is a straight line; else NULL */
    double noise;  /* see struct linearisation */
};

struct equilibria {
    LIST(struct equilibrium) found;
    /* Points where the equations are undefined (0/0) but towards which the rates vanish. */
    LIST(double *) singular;
    double *scales; /* a typical size of each state, always positive */
    const struct structure *structure;
    const double *periods; /* the structure's */
    bool
        is_on_level; /* conserved quantities have the values that the history or guess gives them */
    bool truncated;  /* the search cannot have been exhaustive */
};

static inline bool states_agree(int size, const double *a, const double *b, double tolerance) {
    for (int i = 0; i < size; i++)
        if (fabs(a[i] - b[i]) > tolerance * fabs(a[i]))
            return false;
    return true;
}

static inline bool state_has_negative(int size, const double *state) {
    for (int i = 0; i < size; i++)
        if (state[i] < 0)
            return true;
    return false;
}

/* Searches at the steady's parameter values: Newton's method from about a hundred starts, or a
 * few thousand if that turns up no positive equilibrium or if asked to be thorough. */
struct equilibria equilibria_find_thoroughly(struct arena *arena, struct steady *steady);
struct equilibria equilibria_find(struct arena *arena, struct steady *steady);

enum choice_reason {
    CHOSEN_ONLY,
    CHOSEN_NEAR_GUESS,
    CHOSEN_POSITIVE,
    CHOSEN_NONE_EXTINCT,
    CHOSEN_NEAREST,
    CHOSEN_NEAREST_ANGLE
};

/* The guess if there is one (then it returns true), else the history. NaN where nothing is given.
 */
bool equilibria_reference(struct steady *steady, double *state);

/* The index of the equilibrium to work at, or -1 if there is none. */
int equilibria_choose(struct arena *arena, struct steady *steady,
                      const struct equilibria *equilibria, enum choice_reason *reason);

/* From the guess, relative to the scales; 0 if there is no guess. */
double equilibria_distance_from_guess(struct steady *steady, const struct equilibria *equilibria,
                                      int index);

/* Moves the steady to an equilibrium and linearises it, with the noise that belongs to it. */
bool equilibrium_visit(struct steady *steady, const struct equilibrium *equilibrium);
bool equilibrium_is_positive(const struct model *model, const double *state);

#endif
