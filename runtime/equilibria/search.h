/* What the files of the search for equilibria share. */
#ifndef DDEC_EQUILIBRIA_SEARCH_H
#define DDEC_EQUILIBRIA_SEARCH_H

#include "runtime/equilibria/equilibria.h"
#include "runtime/numerics/random.h"

/* The period of the rates in each state: 2 pi, 1, or 0 for none. NULL if no state has one. */
double *angles_find(struct arena *arena, struct steady *steady, const double *scales);
/* Brings each angle within half a turn of the reference, or into the first turn where that is NaN.
 * True if any moved. */
bool angles_wrap(int size, const double *periods, const double *reference, double *state);

/* Each law w.f = 0 makes the Jacobian singular; holding w.x fixed makes it regular again. */
struct conservation {
    int size, count;
    double **weights; /* row i is not NULL if the rate of state i follows from earlier ones */
};

/* NULL if there are none, or the model is too large for dense matrices. */
struct conservation *conservation_find(struct arena *arena, struct steady *steady,
                                       const double *scales);
/* Changes the states that may vary (NULL: all), until the sums are those of `reference`. */
void conservation_restore(const struct conservation *laws, const double *reference,
                          const bool *varies, double *state);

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

/* SOLVE_SHIFTED falls back on the laws, which may be NULL. */
struct equilibrium_solver *equilibrium_solver_with_laws(struct arena *arena, struct steady *steady,
                                                        const double *scales,
                                                        const struct conservation *laws);
enum solver_outcome equilibrium_approach(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state);
/* Newton's method alone, keeping each conserved sum as it is in `state`. */
bool equilibrium_approach_conserving(struct equilibrium_solver *solver, enum solver_mode mode,
                                     double *state);
/* Whether the rates vanish to within rounding. */
bool equilibrium_is_balanced(struct equilibrium_solver *solver, const double *state);
/* Whether they do so only because a term has saturated, overflowed or underflowed, as
 * exp(-x) does for a large x, or because rounding has swamped one. */
bool equilibrium_is_illusory(struct equilibrium_solver *solver, const double *state);
/* How far the uncertainty of the state may move a characteristic root. */
double equilibrium_noise(struct equilibrium_solver *solver, const double *state);

/* Moves the non-zero states, one at a time, to where some rate vanishes. `rates` is scratch. */
void balance_start(struct steady *steady, struct random *random, double *state, double *rates);

/* Fills in the dimension, and which states vary. */
void continuum_explore(struct arena *arena, struct equilibrium_solver *solver, int size,
                       const double *sizes, struct equilibrium *equilibrium);
/* Whether a straight line of equilibria joins the two; `work` has room for a state. */
bool continuum_joins(struct equilibrium_solver *solver, int size, const double *a, const double *b,
                     double *work);
/* Whether two explored equilibria look like parts of one continuum. */
bool continuum_is_shared(int size, const double *periods, const struct equilibrium *a,
                         const struct equilibrium *b);

struct anchor {
    struct equilibrium_solver *solver;
    const struct conservation *laws; /* or NULL */
    const double *periods;           /* or NULL */
    int size;
    const double *reference; /* NaN where the user gave nothing */
    double *moved, *work;
};

void representative_choose(const struct anchor *anchor, struct equilibrium *equilibrium);

#endif
