/* Actions that a report runs for itself. */
#ifndef DDEC_PROGRAMME_H
#define DDEC_PROGRAMME_H

#include "cli/session.h"
#include "runtime/equilibria/steady.h"

struct chapter {
    const char *title;
    const struct result *result; /* NULL if the action failed */
};
typedef LIST(struct chapter) chapter_list;

/* As if the flag had been given, and `setting` (may be NULL) were one more --set. NULL after an
 * error, which the action has reported. */
const struct result *programme_run(struct session *session, const char *flag, const char *argument,
                                   const char *setting);

/* The cases of a paper: all delays zero, each alone, all equal, each with the others at their
 * values, and the chart of the first two. `steady` is at the equilibrium. */
chapter_list programme_of_papers(struct session *session, struct steady *steady);

#endif
