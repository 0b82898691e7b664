#ifndef DDEC_SIMULATE_ACTIONS_H
#define DDEC_SIMULATE_ACTIONS_H

#include "cli/session.h"
#include "runtime/integrator/integrator.h"
#include "runtime/sweep/grid.h"

action simulate_action, exponents_action;

/* Reads --lyapunov into the problem. Integrals become sums with enough nodes for each corner of
 * the grid, which may have no axes. Reports its own errors. */
enum exit_status exponents_set_up(struct session *session, const struct grid *grid,
                                  struct problem *problem);

#endif
