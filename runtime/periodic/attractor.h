/* What a solution tends to. It is simulated in stages of doubling length; after each, whatever it
 * seems to approach is solved for exactly, and accepted only if the solution closes in on it. */
#ifndef DDEC_PERIODIC_ATTRACTOR_H
#define DDEC_PERIODIC_ATTRACTOR_H

#include "runtime/base/progress.h"
#include "runtime/equilibria/steady.h"
#include "runtime/integrator/integrator.h"
#include "runtime/periodic/collocation.h"

enum attractor_kind {
    ATTRACTOR_CYCLE,
    ATTRACTOR_EQUILIBRIUM,
    ATTRACTOR_APERIODIC, /* it keeps oscillating, and no period shows */
    ATTRACTOR_UNSETTLED, /* it is still on its way somewhere */
};

struct attractor {
    enum attractor_kind kind;
    double time; /* how far the simulation went */
    long steps;
    double early_time;  /* a few dozen oscillations in, for a picture */
    double *scales;     /* the largest size that each state reached, or 1 */
    double *min, *max;  /* over the last stage */
    struct orbit orbit; /* a cycle, to about six digits */
    double slack;       /* what collocation needs for it; see struct orbit_solver */
    double *state;      /* an equilibrium */
    bool singular;      /* the rates are 0/0 at that state */
    bool unstable;      /* it is reached only because the history lies exactly on the way there */
    bool neutral;       /* a cycle with a second multiplier on the unit circle */
    const struct trouble *trouble; /* if the simulation is what failed */
};

struct attractor_search {
    struct problem simulation; /* but for its end; events play no part */
    int stages;                /* the first has a few hundred steps; 0 for a thorough search */
    struct progress *progress;
    double *work, work_limit; /* of collocation, as in struct orbit_problem */
};

/* Prepares its own kernels. Fails if the simulation does, or if collocation cannot confirm a
 * solution that is plainly periodic. */
bool attractor_find(struct arena *arena, const struct attractor_search *search,
                    struct attractor *attractor, struct failure *failure);

#endif
