/* Every Hopf point of one equilibrium in one parameter, and where that equilibrium is stable. */
#ifndef DDEC_HOPF_H
#define DDEC_HOPF_H

#include "runtime/bifurcation/bifurcation.h"
#include "runtime/bifurcation/crossings.h"
#include "runtime/normal_form/normal_form.h"

struct hopf_point {
    double value;
    double *state;
    struct normal_form form;
    int multiplicity;
    double complex crossing; /* d lambda / d parameter */
    bool transversal;        /* its real part is clearly not zero */
    double mu2, beta2, T2;
    int unstable_before, unstable_after;
};

/* The whole description of a crossing, but for the root counts. Moves the steady there. */
struct hopf_point hopf_point_at(struct arena *arena, struct steady *steady, int parameter,
                                const struct crossing *crossing);

void hopf_point_withhold(struct hopf_point *point, enum hopf_obstacle obstacle);

struct interval {
    double lower, upper;
};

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
    LIST(struct bifurcation) others;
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
