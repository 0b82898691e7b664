/* What the files of the search for equilibria share. */
#ifndef DDEC_EQUILIBRIA_SEARCH_H
#define DDEC_EQUILIBRIA_SEARCH_H

#include "runtime/continuation/newton.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/numerics/random.h"

/* Each conservation law makes one rate redundant. Its place in Newton's method goes to the equation
 * Q(x) = Q(history), or, while the level is not fixed, to a step that keeps Q as it is. */
struct conservation {
    struct steady *steady;
    const struct structure *structure;
    bool is_fixed;
    const double **rows; /* for each state: the law that replaces its rate, or NULL */

    /* Private. A law is its weights, then its level. */
    double *laws, *reduced;
    double *origin, *origin_rates; /* inputs at which transit counts as zero, and the rates there */
    double *inputs, *rates, *amounts, *sizes;
};

/* The level is that of the history, or of a constant past at `reference` if that is a guess. */
struct conservation *conservation_create(struct arena *arena, struct steady *steady,
                                         const struct structure *structure, const double *reference,
                                         bool is_guess);
/* Gives each law the row of its largest state that is not absent. False if the face has no point on
 * the level. */
bool conservation_choose_rows(struct conservation *laws, state_set absent, const double *sizes);
/* These write the laws' rows: Q(x) - Q(history) and the size of its terms, and the gradient of Q
 * from the steady's linearisation into a dense matrix. */
void conservation_residual(struct conservation *laws, const double *state, double *residual,
                           double *sizes);
void conservation_gradient(const struct conservation *laws, double *matrix);

enum solver_mode {
    SOLVE_PLAIN,
    /* The Jacobian is shifted a little, so steps do not wander along a continuum of equilibria. */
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

struct equilibrium_solver {
    struct equations equations;
    struct steady *steady;
    const struct structure *structure; /* NULL where the parameters may change */
    struct conservation *laws;         /* NULL if there are none */
    const double *scales;
    double *rates, *rounding; /* after equilibrium_is_balanced */
    double *step, *trial;     /* scratch */

    /* Private. */
    struct newton newton;
    struct sparse *jacobian;
    enum solver_mode mode;
    state_set absent;       /* these states are held at zero */
    double *values, *sizes; /* sizes: what the norm measures each state against */
    double *error, *start;
    double *divisors; /* SOLVE_PER_CAPITA: the states where the Jacobian was taken */
};

/* A start on a face stays on it. */
struct equilibrium_solver *equilibrium_solver_with(struct arena *arena, struct steady *steady,
                                                   const double *scales,
                                                   const struct structure *structure,
                                                   struct conservation *laws);
enum solver_outcome equilibrium_approach(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state);
/* Undamped steps that change no sign, and cross decades quickly. True once they have become small.
 */
bool equilibrium_approach_within_orthant(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state);
/* Whether the rates vanish to within rounding. */
bool equilibrium_is_balanced(struct equilibrium_solver *solver, const double *state);
/* Whether they do so only because a term has saturated, overflowed or underflowed, as
 * exp(-x) does for a large x, or because rounding has swamped one. */
bool equilibrium_is_illusory(struct equilibrium_solver *solver, const double *state);
/* Whether the Jacobian, with the laws' rows, is clearly regular. `sizes` is the state with typical
 * values for its zeros. If so, equilibrium_tangent gives the move that changes one law alone. */
bool equilibrium_is_regular(struct equilibrium_solver *solver, const double *state,
                            const double *sizes);
void equilibrium_tangent(struct equilibrium_solver *solver, int row, double *tangent);
/* How far the uncertainty of the state may move a characteristic root. */
double equilibrium_noise(struct equilibrium_solver *solver, const double *state);

/* Moves the non-zero states, one at a time, to where some rate vanishes. `rates` is scratch. */
void balance_start(struct steady *steady, struct random *random, double *state, double *rates);

/* Fills in the dimension, and which states vary. */
void continuum_explore(struct arena *arena, struct equilibrium_solver *solver,
                       struct equilibrium *equilibrium);
/* Whether a straight line of equilibria joins the two; `work` has room for a state. */
bool continuum_joins(struct equilibrium_solver *solver, const double *a, const double *b,
                     double *work);
/* Whether two explored equilibria look like parts of one continuum. */
bool continuum_is_shared(const struct equilibrium_solver *solver, const struct equilibrium *a,
                         const struct equilibrium *b);
/* Moves a point along its continuum towards the reference, which is NaN where the user gave
 * nothing. */
void continuum_slide(struct arena *arena, struct equilibrium_solver *solver,
                     const double *reference, struct equilibrium *equilibrium);

#endif
