/* What can happen along a branch in one parameter. */
#ifndef DDEC_BIFURCATION_H
#define DDEC_BIFURCATION_H

#include "runtime/bifurcation/equilibrium_branch.h"
#include "runtime/normal_form/normal_form.h"
#include "runtime/spectrum/spectrum.h"

enum bifurcation_kind {
    /* Of equilibria. */
    BIFURCATION_HOPF,
    BIFURCATION_FOLD,
    BIFURCATION_PITCHFORK,    /* a branch point at which this branch turns back */
    BIFURCATION_EXTINCTION,   /* a state falls to zero while the parameter stands still */
    BIFURCATION_BRANCH_POINT, /* a real root passes zero, and another branch crosses this one */
    BIFURCATION_UNBOUNDED,
    BIFURCATION_LOST,        /* the equations stop being defined or smooth */
    BIFURCATION_ESSENTIAL,   /* a neutral equation's essential spectrum reaches the axis */
    BIFURCATION_SIGN_CHANGE, /* a positive state turns negative */
    BIFURCATION_KINK,        /* a min, max, abs or if changes sides, and the roots jump */
    BIFURCATION_UNEXPLAINED, /* the root count changes, and no crossing accounts for it */
    /* Of cycles. */
    BIFURCATION_CYCLE_FOLD,
    BIFURCATION_PERIOD_DOUBLING,
    BIFURCATION_TORUS,
    BIFURCATION_CYCLE_BRANCH_POINT,
};

/* On a branch of equilibria. */
struct bifurcation {
    enum bifurcation_kind kind;
    double value;
    double *state;
    double position; /* along the branch */
    double omega;    /* of the root on the axis */
    bool touches;    /* the root meets the axis with next to no speed across it */
    bool by_counts;  /* it was found from the root counts, not by the search of the axis */
    struct hopf_point *hopf;
};

typedef LIST(struct bifurcation) bifurcation_list;

/* A part of a branch along which the root count does not change. */
struct stretch {
    struct interval positions, values;
    struct stability stability;
    bool is_counted;
};

struct branch_analysis {
    bifurcation_list points;        /* in order along the branch */
    LIST(struct stretch) stretches; /* they cover it */
    struct stability ends[2];
    bool cleared;           /* no part of the branch was given up on */
    struct failure failure; /* of the first stretch that could not be counted */
};

/* The crossings in a delay that no coefficient depends on. Each repeats for ever: at
 * value + k period for all integers k, with 0 <= value < period. */
struct crossing_family {
    double value, period, omega;
};

struct crossing_families {
    LIST(struct crossing_family) list;
    bool complete;
};

enum { MOST_CROSSINGS = 10000 };

struct analysis_request {
    /* Where the axis is searched for every crossing. Elsewhere only those are found that show in
     * the root counts at the nodes. */
    enum axis_search { SEARCH_EVERYWHERE, SEARCH_WHERE_QUICK, SEARCH_NOWHERE } search;
    const struct crossing_families *families; /* those of a still branch, if known already */
    double *allowance; /* if not NULL, the crowding that costly counts may still add up to */
};

/* Every bifurcation of a branch with two nodes or more, checked against direct counts of the
 * unstable roots. Needs HOPF_KERNELS. */
struct branch_analysis branch_analyse(struct arena *arena, const struct equilibrium_branch *branch,
                                      const struct analysis_request *request);
/* The stability at a position, which for a bifurcation is that of the stretch after it. */
const struct stretch *branch_stretch_at(const struct branch_analysis *analysis, double position);
/* The states and the parameter a little way along the branch that crosses at a branch point, on one
 * side (-1 or 1). NULL if none is found there. */
double *branch_point_leave(struct arena *arena, const struct equilibrium_branch *branch,
                           const struct bifurcation *point, int side);
/* Whether a positive equilibrium stops being so, or becomes so, between a node and the next. */
bool branch_changes_sign(const struct equilibrium_branch *branch, const struct branch_node *from,
                         struct curve_point *found);

/* The steady must be linearised, and is left as it was. False if the lags grow with the parameter
 * at speeds that are not small multiples of one unit. */
bool crossings_in_delay(struct arena *arena, struct steady *steady, int parameter,
                        struct crossing_families *families);
double crossings_within(const struct crossing_families *families, struct interval range);

#endif
