/* The audit of a list of crossings: between them the unstable roots are counted directly, and the
 * crossings must account for every change. */
#ifndef DDEC_HOPF_LEDGER_H
#define DDEC_HOPF_LEDGER_H

#include "runtime/hopf/hopf.h"

/* Fills in the points' root counts, the stable intervals and `marginal`, and clears `complete` on
 * a mismatch. */
bool ledger_audit(struct arena *arena, const struct path *path, struct hopf_result *result,
                  struct failure *failure);

#endif
