/* Equilibria that are not isolated, as in an epidemic model with a constant population. */
#ifndef DDEC_CONTINUUM_H
#define DDEC_CONTINUUM_H

#include "runtime/equilibria/equilibria.h"

/* Fills in the dimension, and which states vary, by pushing the equilibrium aside and seeing
 * where it settles. */
void continuum_explore(struct arena *arena, struct equilibrium_solver *solver, int size,
                       const double *sizes, struct equilibrium *equilibrium);
/* Whether a straight line of equilibria joins the two; `work` has room for a state. */
bool continuum_joins(struct equilibrium_solver *solver, int size, const double *a, const double *b,
                     double *work);
/* Whether two explored equilibria look like parts of one continuum. For `periods`, see angles_find.
 */
bool continuum_is_shared(int size, const double *periods, const struct equilibrium *a,
                         const struct equilibrium *b);

#endif
