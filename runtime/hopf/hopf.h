/* Every Hopf point of one equilibrium in one parameter, and where that equilibrium is stable. */
#ifndef DDEC_HOPF_H
#define DDEC_HOPF_H

#include "runtime/bifurcation/bifurcation.h"

struct hopf_request {
    int parameter;
    bool has_range;
    struct interval range;
};

struct hopf_result {
    int parameter;
    struct interval range;    /* as asked or as chosen; the upper end may be infinite */
    struct interval followed; /* the part of it where the equilibrium was followed */
    LIST(struct hopf_point) points;
    bifurcation_list others; /* in increasing value, like the points */
    LIST(struct interval) stable;
    bool cut_below, cut_above; /* `followed` stops short of a pole */
    bool complete;             /* the crossings account for every change in the root count */
    bool unstable_after;       /* shown to be unstable for every delay beyond the range */
    bool every_delay;          /* the list would be complete for any range */
    bool out_of_reach;         /* it failed because the equilibrium never gets into the range */
    bool marginal;             /* somewhere no root is unstable but one stays on the axis */
};

/* `state` is an equilibrium at the steady's parameter values. Moves the steady. */
bool hopf_analyse(struct arena *arena, struct steady *steady, const double *state,
                  const double *scales, const struct hopf_request *request,
                  struct hopf_result *result, struct failure *failure);

#endif
