/* Newton's method, damped by Deuflhard's natural monotonicity test, which needs no scale for the
 * residuals. A problem embeds `struct equations` as its first member. */
#ifndef DDEC_CONTINUATION_NEWTON_H
#define DDEC_CONTINUATION_NEWTON_H

#include <stdbool.h>

#include "runtime/base/arena.h"

struct equations {
    int size;
    /* Each returns false where the point is outside the domain or the Jacobian is singular.
     * `factor` is always called at the point of the latest `residual`. */
    bool (*residual)(struct equations *self, const double *x, double *residual);
    bool (*factor)(struct equations *self, const double *x);
    void (*solve)(struct equations *self, double *vector);
    /* The size of a change to x, relative to the problem's own scales. */
    double (*norm)(struct equations *self, const double *x, const double *change);
};

struct newton {
    double tolerance; /* on the norm of the last correction, which is still applied */
    int max_iterations;
    int max_halvings; /* 0: give up as soon as a full step does not contract */
    /* If positive, factors are kept while each correction is below this fraction of the last. */
    double reuse_below;

    int iterations;     /* of the last solve */
    double contraction; /* its second correction over its first; 0 if one was enough */
    double *step, *trial, *next_step, *residual;
};

struct newton newton_create(struct arena *arena, int max_size, double tolerance);
/* Improves x in place, and leaves the last iterate there if it returns false. */
bool newton_solve(struct newton *newton, struct equations *equations, double *x);

#endif
