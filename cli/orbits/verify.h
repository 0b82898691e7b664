/* The check of normal forms against true orbits. */
#ifndef DDEC_VERIFY_H
#define DDEC_VERIFY_H

#include "cli/session.h"

/* Adds the findings on a finished --hopf to `result`. It prints nothing: where it returns
 * EXIT_NO_RESULT, for a disagreement or a model that it cannot check, the prose says why. */
enum exit_status verify_describe(struct session *session, const struct result *hopf,
                                 struct result *result);

#endif
