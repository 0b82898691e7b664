/* The options of every action that simulates. */
#ifndef DDEC_SETTINGS_H
#define DDEC_SETTINGS_H

#include "cli/session.h"
#include "runtime/integrator/integrator.h"

/* Fills a problem from --start, --rtol, --atol, --max-step, --method and, if it is given, the end
 * time of --simulate. Reports wrong usage itself. */
bool settings_read(struct session *session, struct problem *problem);

/* Says why a run ended early, at the place in the source that is to blame. */
enum exit_status settings_report_trouble(struct session *session, const struct model *model,
                                         const struct trouble *trouble);

#endif
