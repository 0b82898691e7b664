/* The actions on periodic orbits, and what they share. */
#ifndef DDEC_ORBIT_ACTIONS_H
#define DDEC_ORBIT_ACTIONS_H

#include "cli/session.h"
#include "runtime/integrator/integrator.h"
#include "runtime/periodic/polish.h"

action orbit_run, branch_run, verify_run;

struct orbit_options {
    struct problem simulation;
    int intervals; /* --mesh, or 0 */
    double step;   /* of the profile, or 0 */
};

/* Also refuses a model whose orbits cannot be computed. */
enum exit_status orbit_read_options(struct session *session, const char *flag,
                                    struct orbit_options *options);

/* Puts `orbits` in the data and their tables in the prose; the rows too, if there are none yet. */
void orbits_describe(struct session *session, const struct periodic_orbit *orbits, int count,
                     double step, struct result *result);
/* "stable", "unstable" or "neutral". */
const char *orbit_stability_word(const struct multipliers *multipliers);
const struct value *orbit_multipliers_value(struct arena *arena,
                                            const struct multipliers *multipliers);
/* Adds the profiles and the phase portrait. */
void orbits_draw(struct figure *figure, const struct model *model,
                 const struct periodic_orbit *orbits, int count);

#endif
