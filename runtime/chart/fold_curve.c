/* A curve of folds: f = 0 and g(0) = 0. The last unknown is not needed, and is held at zero. */
#include "runtime/chart/curve_system.h"

static bool residual(struct curve_system *system, const double *x, double *out) {
    out[system->base.size - 2] = x[system->base.size - 1];
    return true;
}

static bool jacobian(struct curve_system *system, const double *x, double *matrix) {
    (void)x;
    matrix[(system->base.size - 1) * system->base.size - 1] = 1;
    return true;
}

const struct curve_equations fold_equations = {false, NULL, residual, jacobian};
