/* When to call on the optimising compiler. The clock decides, which is safe because the two tiers
 * give the same numbers. */
#ifndef DDEC_TIER_H
#define DDEC_TIER_H

#include "cli/session.h"
#include "codegen/native.h"
#include "runtime/integrator/integrator.h"

struct tier {
    struct arena *arena;
    struct native_request request;
    struct native *native;
    bool is_wanted;
    double started, ordered; /* when the work began, and when the compiler did */
};

/* Reads --compiler; for `cc` it waits for the build. Reports its own errors. */
enum exit_status tier_begin(struct session *session, struct tier *tier,
                            const struct problem *problem, bool lanes);
/* Call it now and then with the part of the work that is done. NULL until there are kernels. */
const struct tuned_kernels *tier_poll(struct tier *tier, double done);
/* Whether the compiler is at work, and has not yet taken longer than it should. */
bool tier_is_due(const struct tier *tier);
/* The work starts now. */
void tier_restart_clock(struct tier *tier);
void tier_end(struct tier *tier);
double tier_seconds(const struct tier *tier);

#endif
