/* When to call on the optimising compiler. The clock decides, which is safe because the two tiers
 * give the same numbers. */
#ifndef DDEC_DRIVER_TIER_H
#define DDEC_DRIVER_TIER_H

#include "codegen/native.h"
#include "runtime/integrator/integrator.h"

enum compiler_choice { COMPILER_AUTOMATIC, COMPILER_TCC, COMPILER_CC };

struct tier {
    struct arena *arena;
    struct native_request request;
    struct native *native;
    bool is_wanted;
    double started, ordered; /* when the work began, and when the compiler did */
};

/* For COMPILER_CC it waits for the build. After a success, tier_end must follow. */
bool tier_begin(const struct arena *like, const struct problem *problem,
                enum compiler_choice compiler, bool lanes, struct tier *tier,
                struct failure *failure);
/* From the start of the work on, with the part that is done. NULL until there are kernels. */
const struct tuned_kernels *tier_poll(struct tier *tier, double done);
/* Whether the compiler is at work, and has not yet taken longer than it should. */
bool tier_is_due(const struct tier *tier);
void tier_end(struct tier *tier);

#endif
