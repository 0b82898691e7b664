/* The `sweep_id` of every row: a digest of all that the rows depend on. It is a stored format,
 * described in docs/sweeps.md, so it must never change for the same input. */
#ifndef DDEC_IDENTITY_H
#define DDEC_IDENTITY_H

#include <stdint.h>

#include "cli/session.h"
#include "runtime/sweep/sweep.h"

uint64_t identity_digest(const struct session *session, const struct sweep *sweep);
const char *identity_text(struct arena *arena, uint64_t digest);

#endif
