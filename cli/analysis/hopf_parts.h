/* The parts of hopf_describe. */
#ifndef DDEC_HOPF_PARTS_H
#define DDEC_HOPF_PARTS_H

#include "cli/analysis/hopf.h"

/* The answer in sentences, before the tables; and the remarks after them. */
void hopf_give_answer(struct document *prose, const struct model *model, const char *subject,
                      const struct hopf_result *hopf);
void hopf_add_remarks(struct document *prose, const struct model *model,
                      const struct hopf_result *hopf);
/* NULL where the normal form does not say. */
const char *hopf_orbit_side(const struct hopf_point *point);
bool hopf_orbit_is_stable(const struct hopf_point *point);

struct figure *hopf_draw(struct arena *arena, const struct steady *steady, const double *state,
                         const double *scales, const struct hopf_result *hopf);

#endif
