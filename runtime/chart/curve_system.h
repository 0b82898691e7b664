/* The equations of Hopf, fold and branch-point curves, for a tracer. The unknowns are a place and
 * one number more: the frequency, or an unfolding term that is zero on the curve. */
#ifndef DDEC_CHART_CURVE_SYSTEM_H
#define DDEC_CHART_CURVE_SYSTEM_H

#include "runtime/chart/root_function.h"
#include "runtime/continuation/tracer.h"

struct follower {
    struct defining_system curve;
    struct parameter_box *box;
    struct tracer *tracer;
    struct mode mode;
    enum curve_kind kind;
    int multiplicity;
    double across[2]; /* a change of the parameters that leaves a branch-point curve */
    double pin_rate;  /* with `normals`, holds a multiple branch point to its own family */
    double *normals, *origin;
    double *matrix, *row_scales, *work;
    int *pivots;
};

struct follower *follower_create(struct parameter_box *box);
/* Readies the equations for use near x. `direction` is roughly that of the curve. */
bool follower_focus(struct follower *follower, enum curve_kind kind, int multiplicity,
                    const double *x, const double *direction);
/* The sign of the determinant last factored. It is constant along a regular Hopf curve. */
bool follower_orientation(const struct follower *follower);

#endif
