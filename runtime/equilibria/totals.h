/* Weighted sums of states whose rates cancel, such as S + I + R. Each makes the Jacobian singular
 * everywhere; holding the sum fixed makes Newton's method regular again, however unequal the states
 * are in size. */
#ifndef DDEC_TOTALS_H
#define DDEC_TOTALS_H

#include "runtime/equilibria/steady.h"

struct totals;

enum totals_aim { AIM_ANYWHERE, AIM_INTERIOR /* by the rates per head */ };

/* NULL if there are none, or the model is too large for dense matrices. */
struct totals *totals_find(struct arena *arena, struct steady *steady, const double *scales);
/* Newton's method, keeping each sum as it is in `state`. */
bool totals_solve(struct totals *totals, enum totals_aim aim, double *state);
/* Changes the states that may vary (NULL: all), until the sums are those of `reference`. */
void totals_restore(const struct totals *totals, const double *reference, const bool *varies,
                    double *state);

#endif
