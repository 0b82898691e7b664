/* What the parts of branch_analyse share. */
#ifndef DDEC_BIFURCATION_ANALYSIS_H
#define DDEC_BIFURCATION_ANALYSIS_H

#include "runtime/bifurcation/bifurcation.h"

struct analyser {
    struct arena *arena;
    const struct equilibrium_branch *branch;
    const struct analysis_request *request;
    struct branch_analysis *result;
    struct curve_point point;
    bool *searched; /* for each segment: the axis was, to the end */
    struct segment_search *crossings;
};

/* Lists a bifurcation and returns true, unless it is listed already. Copies its state. */
bool analyser_add(struct analyser *analyser, struct bifurcation point);
void analyser_sort(struct analyser *analyser);

/* Adds every crossing from a node to the next. False if a part could not be cleared. */
bool crossings_on_segment(struct analyser *analyser, const struct branch_node *from);
/* Adds those of the roots that are nearest the axis at a position, if they cross within `reach` of
 * it. Returns whether any does, and the frequency of the nearest. */
bool crossings_near(struct analyser *analyser, double position, double reach, double *omega);

/* Fills in the stretches, and adds the crossings that the counts reveal. */
void root_counts_check(struct analyser *analyser);

#endif
