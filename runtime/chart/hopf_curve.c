/* A curve of Hopf points: f = 0 and g(i omega) = 0. */
#include "runtime/chart/curve_system.h"

static bool residual(struct curve_system *system, const double *x, double *out) {
    (void)x;
    out[system->base.size - 2] = cimag(system->g.value);
    return true;
}

/* dg/domega = i dg/dlambda. */
static bool jacobian(struct curve_system *system, const double *x, double *matrix) {
    (void)x;
    const int size = system->base.size;
    matrix[(size - 2) * size - 1] = -cimag(system->g.slope);
    matrix[(size - 1) * size - 1] = creal(system->g.slope);
    return true;
}

const struct curve_equations hopf_equations = {true, NULL, residual, jacobian};
