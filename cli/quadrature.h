/* Error control for distributed delays in the actions that work on discrete ones. */
#ifndef DDEC_QUADRATURE_H
#define DDEC_QUADRATURE_H

#include "cli/session.h"

/* Runs result->flag; if it needs discrete delays and the model has integrals, then with ever more
 * quadrature nodes, until two runs agree. */
enum exit_status quadrature_run(struct session *session, const char *argument,
                                struct result *result);

/* The model with sums that are good to a few digits, for a mark in a picture or a first look. NULL
 * if there is none. */
const struct model *quadrature_rough_model(struct session *session);

#endif
