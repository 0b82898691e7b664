/* Periodic orbits and bifurcation diagrams in each format. */
#ifndef DDEC_CLI_ORBITS_H
#define DDEC_CLI_ORBITS_H

#include "cli/analysis/analysis.h"
#include "cli/simulate/simulate.h"
#include "driver/orbits.h"

/* Reports wrong usage itself. `step` is that of the profiles, or 0. */
bool orbit_read_options(struct session *session, struct orbit_request *request, double *step);
/* Puts `orbits` in the data and their tables in the prose; the rows too, if there are none yet. */
void orbits_describe(const struct session *session, periodic_orbit_list orbits, double step,
                     struct result *result);
/* "stable", "unstable" or "neutral". */
const char *orbit_stability_word(const struct multipliers *multipliers);
const struct value *orbit_multipliers_value(struct arena *arena,
                                            const struct multipliers *multipliers);
/* Adds the profiles and the phase portrait. */
void orbits_draw(struct figure *figure, const struct model *model, periodic_orbit_list orbits);

enum { FEW_FAMILIES = 4 }; /* of cycles; of more, only the major ones are shown in full */

struct diagram_view {
    struct arena *arena;
    const struct model *model;
    const struct diagram *diagram;
    const char *parameter;
    struct document *prose;
    bool is_verbose;
    bool has_populations;      /* what is negative means nothing, and zero means absence */
    broad_regime_list regimes; /* only for text and pictures */
};

/* Whether a branch is part of the story: any of equilibria, and a family of cycles that is born at
 * a Hopf point or attracts in a plain regime. */
bool branch_is_major(const struct diagram_view *view, int index);
/* Of many bifurcations, only those at which the story changes are shown. */
bool branch_shows_bifurcation(const struct diagram_view *view,
                              const struct diagram_bifurcation *bifurcation);
/* Who lives on the piece that starts at a point; NULL unless the states are populations. */
const char *branch_survivors(const struct diagram_view *view, int index, int point);

/* Fills the data or the rows, as the format needs. */
void branch_put_data(const struct diagram_view *view, enum format format, struct result *result);
void branch_write_prose(const struct diagram_view *view, struct result *result);
struct figure *branch_draw(const struct diagram_view *view, const struct job *job,
                           const struct diagram_result *found);

#endif
