/* A bifurcation diagram in one parameter: branches of equilibria, families of cycles, the
 * bifurcations on them, and what attracts where. */
#ifndef DDEC_DIAGRAM_H
#define DDEC_DIAGRAM_H

#include "runtime/bifurcation/bifurcation.h"
#include "runtime/periodic/attractor.h"
#include "runtime/periodic/solver.h"

enum { DIAGRAM_MAX_FAMILIES = 100, DIAGRAM_MAX_DOUBLINGS = 4, DIAGRAM_VERY_UNSTABLE = 100 };

/* An equilibrium has no period (NaN), and its state as both extremes. */
struct solution {
    double value, period;
    double *min, *max;
    bool negative; /* some population is */
};

struct diagram_bifurcation {
    enum bifurcation_kind kind;
    struct solution at;
    const struct hopf_point *hopf;
    double angle;      /* of the multiplier on the unit circle */
    int branch;        /* the index of one that it lies on */
    bool out_of_reach; /* it, or every cycle born there, is negative; see stays_positive */
    bool blurred;      /* in a canard: its value is sharp, but not which cycle it is */
    bool pending;      /* a family starts here that has not been followed */
    bool is_confined;  /* all the same, whatever attracts beyond it lies within DIAGRAM_BAND */
    bool is_remote; /* it lies on a cycle that is unstable on both sides, and so is that family at
                       first */
};

/* Relative to the range: a band of chaos this narrow is named, and not explored. */
#define DIAGRAM_BAND 5e-3

enum verdict { VERDICT_STABLE, VERDICT_UNSTABLE, VERDICT_NEUTRAL };

struct diagram_point {
    struct solution at;
    enum verdict verdict;
    int unstable;    /* roots or multipliers */
    bool degenerate; /* an equilibrium at an end of the range, with a root on the axis */
    bool flips;      /* an odd number of its multipliers are below -1 */
    struct multipliers multipliers;
    struct diagram_bifurcation *bifurcation; /* never on two neighbours */
};

/* A branch of equilibria or a family of cycles, with its points in order. */
struct diagram_branch {
    bool cycles;
    LIST(struct diagram_point) points;
    enum branch_end start, end;
    bool is_remote; /* it starts at such a bifurcation, and is nowhere stable */
};

/* The stability of the piece from one point to the next. */
enum verdict diagram_verdict(const struct diagram_branch *branch, int point);
bool diagram_is_negative(const struct diagram_branch *branch, int point);

/* A stable stretch of a branch. */
struct stable_stretch {
    int branch, first, last;
};

struct regime {
    struct interval range;
    LIST(struct stable_stretch) attractors;
};

/* A simulation made where no attractor was known. */
struct diagram_trial {
    double value;
    enum attractor_kind outcome;
    const double *state; /* where it came to rest; else NULL */
    const char *failure; /* why it gave no outcome; else NULL */
};

struct diagram {
    int parameter;
    struct interval range;
    LIST(struct diagram_branch) branches;            /* equilibria first */
    LIST(struct diagram_bifurcation *) bifurcations; /* in increasing value */
    LIST(struct regime) regimes; /* they cover the range; no attractor is out of reach */
    LIST(struct diagram_trial) trials;
    LIST(struct orbit) orbits_at_value; /* the cycles at the model's own value of the parameter */
    /* No population can turn negative from the history, so what is negative is out of reach. */
    bool stays_positive;
    bool omits_negative;  /* a branch of equilibria that is negative throughout */
    bool has_more;        /* equilibria than it can show */
    bool has_continuum;   /* of equilibria, which the diagram leaves out */
    bool populations;     /* some states are */
    bool roots_missed;    /* not every crossing of a characteristic root may have been found */
    double missed_near;   /* the first value where that showed */
    bool lacks_attractor; /* a simulation found one that could not be put on it: */
    struct diagram_trial lacking;
    const double
        *singular; /* a point, if any, that solutions may tend to but where the rates are 0/0 */
};

static inline bool diagram_covers(const struct diagram *diagram, double value) {
    return value >= diagram->range.lower && value <= diagram->range.upper;
}

/* The first aperiodic simulation in a regime where nothing is known to attract; else NULL. */
const struct diagram_trial *regime_irregular_trial(const struct diagram *diagram,
                                                   const struct regime *regime);

struct diagram_request {
    struct problem simulation; /* the model, and how to simulate it */
    int parameter;
    struct interval range;
    const struct equilibria *known; /* at this value of the parameter: */
    double known_value;
    bool wants_orbits; /* at the model's value: the search from the history is then thorough */
    struct progress *progress;
};

/* Needs HOPF_KERNELS, which cover orbits too, and a model that orbit_model_supported accepts. */
struct diagram diagram_compute(struct arena *arena, const struct diagram_request *request);

#endif
