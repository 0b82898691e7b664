/* Up to LANES runs of one model, advanced side by side with vector instructions. Each keeps its own
 * steps, and gets the very same numbers as it would alone. */
#ifndef DDEC_LANES_H
#define DDEC_LANES_H

#include "runtime/integrator/integrator.h"

struct lanes;
struct vector_unit;

/* Whether a model gains from lanes. Any model may use them. */
bool lanes_pay(const struct problem *problem);
/* `unit` is NULL for the best that the processor has. */
struct lanes *lanes_create(struct arena *arena, const struct vector_unit *unit);
/* Puts a run in a lane, or empties it with NULL. The runs may differ only in their constants. */
void lanes_seat(struct lanes *lanes, int lane, struct integrator *run);
void lanes_tune(struct lanes *lanes, const struct tuned_kernels *kernels);

/* Bit l is for lane l. */
struct lanes_news {
    unsigned stepped, ended;
};

/* Makes one attempt at a step in each lane. */
struct lanes_news lanes_advance(struct lanes *lanes);

#endif
