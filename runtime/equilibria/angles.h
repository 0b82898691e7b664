/* States that are angles, as in phase oscillators. Their equilibria repeat without end, so the
 * search keeps to one turn. */
#ifndef DDEC_ANGLES_H
#define DDEC_ANGLES_H

#include "runtime/equilibria/steady.h"

/* The period of the rates in each state: 2 pi, 1, or 0 for none. NULL if no state has one. */
double *angles_find(struct arena *arena, struct steady *steady, const double *scales);
/* Brings each angle within half a turn of the reference, or into the first turn where that is NaN.
 * True if any moved. */
bool angles_wrap(int size, const double *periods, const double *reference, double *state);

#endif
