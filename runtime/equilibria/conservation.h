/* Weighted sums of states whose rates cancel, such as S + I + R. Each makes the Jacobian singular
 * everywhere; holding the sum fixed makes Newton's method regular again, however unequal the states
 * are in size. */
#ifndef DDEC_CONSERVATION_H
#define DDEC_CONSERVATION_H

#include "runtime/equilibria/steady.h"

struct conservation;

enum conservation_aim { AIM_ANYWHERE, AIM_INTERIOR /* by the rates per head */ };

/* NULL if there are none, or the model is too large for dense matrices. */
struct conservation *conservation_find(struct arena *arena, struct steady *steady,
                                       const double *scales);
/* Newton's method, keeping each sum as it is in `state`. */
bool conservation_solve(struct conservation *laws, enum conservation_aim aim, double *state);
/* Changes the states that may vary (NULL: all), until the sums are those of `reference`. */
void conservation_restore(const struct conservation *laws, const double *reference,
                          const bool *varies, double *state);

#endif
