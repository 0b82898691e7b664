/* The defining systems of curves of bifurcations in two parameters. The unknowns are a place and
 * one number more, and with f the rates and g the root function, the equations begin
 *     f = 0,   Re g = 0.
 * Each kind of curve supplies the last equation, and may add terms to the first. */
#ifndef DDEC_CHART_CURVE_SYSTEM_H
#define DDEC_CHART_CURVE_SYSTEM_H

#include "runtime/chart/box.h"

/* One characteristic root, as a zero of g = 1 / (c Delta^-1 b): the last unknown of the bordered
 * system of Govaerts (2000). Unlike the determinant, g has a simple zero also at the multiple roots
 * that symmetry brings. All is at the steady's place. */
struct root_function {
    struct parameter_box *box;
    double complex *b, *c;
    double complex *right, *left; /* null vectors at a root, with c right = left b = 1 */
    double complex value, slope;  /* g and dg/dlambda */
};

struct root_function root_function_create(struct parameter_box *box);
bool root_function_evaluate(struct root_function *g, double complex lambda);
/* The same, after choosing b and c to suit the root nearest to lambda. */
bool root_function_aim(struct root_function *g, double complex lambda);
/* The change of g along a slope, with Delta still at the latest lambda. */
double complex root_function_change(struct root_function *g,
                                    const struct linearisation_slope *slope);

struct curve_system;

struct curve_equations {
    bool oscillates; /* the last unknown is omega, and g is taken at i omega; else at 0 */
    /* Optional: prepares for use near x, where the curve runs roughly in `direction`. */
    bool (*focus)(struct curve_system *system, const double *x, const double *direction);
    /* Each completes what is common. The last row of the matrix starts out as that of Im g. */
    bool (*residual)(struct curve_system *system, const double *x, double *residual);
    bool (*jacobian)(struct curve_system *system, const double *x, double *matrix);
};

extern const struct curve_equations hopf_equations, fold_equations;
extern const struct curve_equations branch_point_equations, multiple_branch_point_equations;

struct curve_system {
    struct defining_system base;
    const struct curve_equations *equations;
    struct parameter_box *box;
    struct tracer *tracer;
    struct root_function g;
    int multiplicity;
    double across[2]; /* a change of the parameters that leaves a branch-point curve */
    double pin_rate;  /* with `normals`, holds a multiple branch point to its own family */
    double **normals, *origin;
    double *matrix, *row_scales, *work;
    int *pivots;
};

struct curve_system *curve_system_create(struct parameter_box *box);
/* Readies the equations for use near x. `direction` is roughly that of the curve. */
bool curve_system_focus(struct curve_system *system, enum curve_kind kind, int multiplicity,
                        const double *x, const double *direction);

#endif
