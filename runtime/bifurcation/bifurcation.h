/* What can happen along a branch in one parameter. */
#ifndef DDEC_BIFURCATION_H
#define DDEC_BIFURCATION_H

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
    /* Of cycles. */
    BIFURCATION_CYCLE_FOLD,
    BIFURCATION_PERIOD_DOUBLING,
    BIFURCATION_TORUS,
    BIFURCATION_CYCLE_BRANCH_POINT,
};

struct bifurcation {
    enum bifurcation_kind kind;
    double value;
    double *state;
};

#endif
