/* A bifurcation diagram in each format. */
#ifndef DDEC_BRANCH_H
#define DDEC_BRANCH_H

#include "cli/session.h"
#include "runtime/diagram/diagram.h"

struct special_names {
    const char *key, *words, *mark;
};

extern const struct special_names branch_special_names[];

/* Curves of equilibria and families of cycles are each numbered from 1. */
int branch_number(const struct diagram *diagram, int branch);
/* Whether it is negative in a model whose solutions cannot turn negative. */
bool branch_is_out_of_reach(const struct diagram *diagram, const struct solution *at);
/* Whether any piece of the strand is within reach. */
bool branch_is_shown(const struct diagram *diagram, const struct diagram_branch *branch);
/* Whether there may be more of the strand beyond such an end. */
bool branch_gave_up(const struct diagram_branch *branch, enum branch_end end);
/* Whether the stability changes between two ordinary points, this one and the next. */
bool branch_misses_change(const struct diagram_branch *branch, int point);

/* Fills the data, the rows and the fingerprint. */
void branch_put_data(struct session *session, const struct diagram *diagram, struct result *result);
void branch_write_prose(struct document *prose, const struct model *model,
                        const struct diagram *diagram);
struct figure *branch_draw(struct arena *arena, const struct model *model,
                           const struct diagram *diagram);

#endif
