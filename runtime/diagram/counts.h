/* The number of unstable roots along a strand of equilibria, as a check on its special points. */
#ifndef DDEC_DIAGRAM_COUNTS_H
#define DDEC_DIAGRAM_COUNTS_H

#include "runtime/diagram/arcs.h"

void counts_fill(struct arcs *arcs, struct diagram_branch *branch, bool crossings_complete);
/* Ranks each Hopf point as a seed for cycles, and notes changes that no special point explains. */
void counts_plant_seeds(struct diagram_builder *builder, struct diagram_branch *branch);
void counts_note_miss(struct diagram *diagram, double value);

#endif
