/* The number of unstable roots along a strand of equilibria, as a check on its special points. */
#ifndef DDEC_COUNTS_H
#define DDEC_COUNTS_H

#include "runtime/orbits/arcs.h"

void counts_fill(struct arcs *arcs, struct strand *strand, bool crossings_complete);
/* Ranks each Hopf point as a seed for cycles, and notes changes that no special point explains. */
void counts_plant_seeds(struct survey *survey, struct strand *strand);
void counts_note_miss(struct diagram *diagram, double value);

#endif
