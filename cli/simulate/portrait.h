/* The figure of a simulation: the time series beside the phase portrait. */
#ifndef DDEC_PORTRAIT_H
#define DDEC_PORTRAIT_H

#include "cli/plot/figure.h"
#include "runtime/integrator/integrator.h"

enum { PORTRAIT_MOST_SERIES = 8 }; /* more states than this make a heat map */

/* Solves the problem and adds two panels, both under `title` (may be NULL), to the figure.
 * `equilibrium` is marked unless it is NULL. Prints nothing; if the run ends early, draws the part
 * that there is and returns false. */
bool portrait_draw(struct figure *figure, const struct problem *problem, const double *equilibrium,
                   const char *title, struct failure *failure);

/* The same in parts, for a caller that takes the steps itself. Memory stays bounded. */
struct portrait *portrait_create(struct arena *arena, const struct problem *problem);
void portrait_observe(struct portrait *portrait, struct integrator *run);
void portrait_finish(struct portrait *portrait, struct figure *figure, const double *equilibrium,
                     const char *title);

#endif
