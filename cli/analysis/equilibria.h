#ifndef DDEC_ANALYSIS_EQUILIBRIA_H
#define DDEC_ANALYSIS_EQUILIBRIA_H

#include "cli/session.h"
#include "runtime/equilibria/equilibria.h"

/* Finds each one's stability, and fills in the prose, the data and the rows. Moves the steady. */
void equilibria_describe(struct session *session, struct steady *steady,
                         const struct equilibria *equilibria, struct result *result);

#endif
