/* Starting points of the right order of magnitude, whatever the units. Newton's method cannot
 * cross twenty decades, but a change of sign in one rate along one state shows across any number.
 */
#ifndef DDEC_BALANCE_H
#define DDEC_BALANCE_H

#include "runtime/equilibria/steady.h"

/* Moves the non-zero states, one at a time, to where some rate vanishes. `rates` is scratch. */
void balance_start(struct steady *steady, unsigned short seed[3], double *state, double *rates);

#endif
