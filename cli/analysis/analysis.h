/* The analyses at an equilibrium, in each format. */
#ifndef DDEC_CLI_ANALYSIS_H
#define DDEC_CLI_ANALYSIS_H

#include "cli/session.h"
#include "driver/hopf.h"

/* "equilibrium", or "equilibrium without y" where some populations are absent and others not. */
const char *choice_subject(struct arena *arena, const struct choice *choice);
/* A paragraph that names the choice and the others; in JSON, `equilibrium`. */
void choice_describe(const struct choice *choice, struct result *result);

/* These ask the driver, with result->job, and describe what it finds. */
enum exit_status roots_present(const struct session *session, int count, struct result *result);
enum exit_status hopf_present(const struct session *session, struct parameter_range range,
                              struct result *result);

/* The answer in sentences, and the other changes along the range. */
void hopf_write_answer(const struct hopf_analysis *hopf, struct result *result);
struct figure *hopf_draw(const struct job *job, const struct hopf_analysis *hopf);
/* These two give NULL where the normal form does not say. */
const char *criticality_name(enum criticality criticality);
const char *hopf_orbit_side(const struct hopf_point *point);
bool hopf_orbit_is_stable(const struct hopf_point *point);

void verification_describe(const struct verification *verification, const char *parameter,
                           struct result *result);

#endif
