/* One characteristic root, as a zero of g = 1 / (c Delta^-1 b). Unlike the determinant, g has a
 * simple zero also at the multiple roots that symmetry brings. All is at the steady's place. */
#ifndef DDEC_CHART_ROOT_FUNCTION_H
#define DDEC_CHART_ROOT_FUNCTION_H

#include "runtime/chart/box.h"

struct mode {
    struct parameter_box *box;
    double complex *b, *c;
    double complex *right, *left; /* null vectors at a root, with c right = left b = 1 */
    double complex value, slope;  /* g and dg/dlambda */
};

struct mode mode_create(struct parameter_box *box);
bool mode_evaluate(struct mode *mode, double complex lambda);
/* The same, after choosing b and c to suit the root nearest to lambda. */
bool mode_aim(struct mode *mode, double complex lambda);
/* The change of g along a slope, with Delta still at the latest lambda. */
double complex mode_change(struct mode *mode, const struct linearisation_slope *slope);

#endif
