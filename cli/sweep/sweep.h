#ifndef DDEC_SWEEP_ACTION_H
#define DDEC_SWEEP_ACTION_H

#include "cli/session.h"
#include "runtime/sweep/sweep.h"

action sweep_action;

/* Reads the grid and the actions to repeat, and prepares their kernels. Reports its own errors. */
enum exit_status sweep_read_request(struct session *session, struct sweep *sweep);

#endif
