#ifndef DDEC_ANALYSIS_HOPF_H
#define DDEC_ANALYSIS_HOPF_H

#include "cli/analysis/choice.h"
#include "runtime/hopf/hopf.h"

/* Fills in the prose, the data, the rows and, if session->wants_figures, the figure. `state` is
 * the equilibrium at the steady's parameter values, as it was given to hopf_analyse. */
void hopf_describe(struct session *session, const struct steady *steady, const double *state,
                   const double *scales, const struct hopf_result *hopf, struct result *result);
/* A point as it stands in the JSON. */
struct value *hopf_point_record(struct arena *arena, const struct model *model,
                                const struct hopf_point *point);

#endif
