/* The stability chart in two parameters: of the given equilibrium and those that it turns into at
 * folds inside the box, or of all that are feasible, which means that no population is negative. */
#ifndef DDEC_CHART_H
#define DDEC_CHART_H

#include "runtime/base/progress.h"
#include "runtime/bifurcation/bifurcation.h"

enum { CHART_MAX_CURVES = 1000, CHART_MAX_MOVING_STATES = 300 };

/* On a limit curve the equilibrium runs off to infinity or the equations lose their meaning. */
enum curve_kind { CURVE_HOPF, CURVE_FOLD, CURVE_BRANCH_POINT, CURVE_LIMIT };

struct chart_point {
    double at[2];
    const double *state; /* NULL on a limit curve */
    double omega, l1;    /* NaN where they do not apply */
    enum criticality criticality;
    bool negative; /* a population is */
    double sag;    /* how far the curve may stray from the chord to the next point; the box is 1 */
};

struct chart_curve {
    enum curve_kind kind;
    int multiplicity;
    bool closed; /* its last point repeats its first */
    LIST(struct chart_point) points;
};

enum codim2_kind {
    CODIM2_DOUBLE_HOPF,
    CODIM2_GENERALIZED_HOPF,
    CODIM2_ZERO_HOPF,
    CODIM2_BOGDANOV_TAKENS,
    CODIM2_CUSP,
};

/* Numbers that do not apply are NaN. */
struct codim2_point {
    enum codim2_kind kind;
    double at[2];
    const double *state;
    double omega[2];
    double l2;
    struct double_hopf cubic;
    int resonance; /* w2/w1 where that is 1, 2 or 3; else 0 */
    bool multiple; /* a root involved is a multiple one */
    int curves[2]; /* those it lies on; the second may be -1 */
};

struct region_equilibrium {
    const double *state;
    struct stability stability;
    bool negative; /* a population is, so that its stability does not count */
};

struct chart_region {
    double at[2]; /* a point well inside */
    double depth; /* its distance from the border, if the box is the unit square */
    double area;  /* as a fraction of the box */
    LIST(struct region_equilibrium) equilibria; /* at that point; stable first, negative last */
    int checks;                                 /* points at which the roots were counted */
    /* For feasible equilibria those counts agree, and differ from the neighbours' as the curves
     * demand. On a chart of all equilibria, they agree on the attractors. */
    bool confirmed;
    /* Pairs of coordinates: the outer ring, then any holes. A pair of NaNs ends each. */
    LIST(double) outline;
};

/* Reasons why a curve may be missing. */
enum chart_doubt {
    DOUBT_LINE = 1,      /* the crossings on a line did not account for its root counts */
    DOUBT_CURVE = 2,     /* a curve could not be followed to its end */
    DOUBT_COUNTS = 4,    /* a region is not confirmed */
    DOUBT_ISLANDS = 8,   /* the search for islands was coarser than the delays call for */
    DOUBT_TOO_MANY = 16, /* there are more curves, crossings or regions than a chart takes */
    DOUBT_SPECIAL = 32,  /* a special point could not be located */
    DOUBT_SEARCH = 64,   /* the search for all equilibria cannot have been exhaustive */
};

struct chart_request {
    int parameters[2];
    struct interval ranges[2];
    const double *state; /* an equilibrium at the steady's parameter values */
    const double *scales;
    /* Each region then lists every feasible equilibrium, with exact zeros. Neighbours differ in
     * their attractors, the stable ones, and the curves are only the borders between them. */
    bool all;
    struct progress *progress;
};

struct chart {
    LIST(struct chart_curve) curves;
    LIST(struct codim2_point) special;
    LIST(struct chart_region) regions; /* the largest first */
    /* The value and frequency of each crossing on the first lines through the box: unlike the
     * points of a curve, these do not depend on the steps taken. */
    LIST(double) landmarks;
    /* On a chart of all equilibria: one that may attract though it is not linearly stable, since it
     * is marginal or the rates are 0/0 there. NULL if there is none. */
    const double *undecided;
    const double *below_zero; /* likewise: a stable one that is not feasible, but within reach */
    unsigned doubts;
    bool out_of_reach; /* it failed because the equilibrium cannot be followed into the box */
};

/* Needs HOPF_KERNELS, and prepares KERNEL_SERIES_5 itself if it comes to need it. */
bool chart_compute(struct arena *arena, struct steady *steady, const struct chart_request *request,
                   struct chart *chart, struct failure *failure);

#endif
