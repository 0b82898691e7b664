/* Runs the actions that the command names, and writes out what they found. */
#ifndef DDEC_DISPATCH_H
#define DDEC_DISPATCH_H

#include "cli/session.h"

enum exit_status dispatch_actions(struct session *session);

/* What runs when no action is named. */
extern const struct flag overview_flag;

#endif
