/* Lyapunov exponents: the mean rates of growth of a run's tangents, which are made orthogonal again
 * whenever they have drifted together (Benettin and others, Meccanica 15, 1980; for delays, Farmer,
 * Physica D 4, 1982). */
#ifndef DDEC_LYAPUNOV_H
#define DDEC_LYAPUNOV_H

#include "runtime/integrator/integrator.h"

enum { LYAPUNOV_MOST_EXPONENTS = 200 };

struct lyapunov;

/* Whether the variational equation describes this model. Its integrals must be quadrature sums. */
bool lyapunov_applies(const struct model *model, struct failure *failure);

/* For a run with a tangent for each exponent, before its first step. */
struct lyapunov *lyapunov_create(struct arena *arena, struct integrator *run);
/* After each step. It ends the life of a `struct step`. */
void lyapunov_observe(struct lyapunov *lyapunov);
/* Largest first, with their standard errors. An exponent is minus infinity where its direction
 * does not exist, or collapses faster than can be followed. */
bool lyapunov_finish(const struct lyapunov *lyapunov, double *exponents, double *errors,
                     struct failure *failure);

#endif
