#include "runtime/chart/root_function.h"

struct mode mode_create(struct parameter_box *box) {
    const int n = box->size;
    double complex *vectors = ARENA_NEW(box->arena, double complex, 4 * n);
    return (struct mode){.box = box,
                         .b = vectors,
                         .c = vectors + n,
                         .right = vectors + 2 * n,
                         .left = vectors + 3 * n};
}

/* The conjugate, of length 1 once each state is measured by its scale. `power` is 1 where the
 * result is a column, and -1 where it is a row. */
static void conjugate(const struct parameter_box *box, const double complex *from,
                      double complex *to, int power) {
    double square = 0;
    for (int i = 0; i < box->size; i++) {
        const double size = box_scale(box, box->steady->inputs, i);
        const double scale = power > 0 ? size : 1 / size;
        square += squared_modulus(from[i] * scale);
        to[i] = conj(from[i]) * scale * scale;
    }
    const double shrink = 1 / sqrt(square);
    for (int i = 0; i < box->size; i++)
        to[i] *= shrink;
}

static bool evaluate(struct mode *mode, double complex lambda, bool adapting) {
    struct parameter_box *box = mode->box;
    const int n = box->size;
    const size_t bytes = (size_t)n * sizeof *mode->b;
    const double nudge = box_factor(box, lambda);
    if (isnan(nudge))
        return false;
    if (adapting) {
        characteristic_solve(box->delta, mode->b);
        conjugate(box, mode->b, mode->c, -1);
    }
    characteristic_solve_transposed(box->delta, memcpy(mode->left, mode->c, bytes));
    if (adapting)
        conjugate(box, mode->left, mode->b, 1);
    characteristic_solve(box->delta, memcpy(mode->right, mode->b, bytes));
    const double complex value = 1 / complex_dot(n, mode->c, mode->right);
    const double complex left_value = 1 / complex_dot(n, mode->left, mode->b);
    for (int i = 0; i < n; i++) {
        mode->right[i] *= value;
        mode->left[i] *= left_value;
    }
    characteristic_apply(box->delta, 1, mode->right, box->work);
    mode->slope = complex_dot(n, mode->left, box->work);
    mode->value = value - nudge * mode->slope;
    return isfinite(creal(mode->value)) && isfinite(cimag(mode->value));
}

bool mode_evaluate(struct mode *mode, double complex lambda) {
    return evaluate(mode, lambda, false);
}

bool mode_aim(struct mode *mode, double complex lambda) {
    const struct parameter_box *box = mode->box;
    for (int i = 0; i < box->size; i++)
        mode->b[i] = patternless(i) * box_scale(box, box->steady->inputs, i);
    return evaluate(mode, lambda, true);
}

double complex mode_change(struct mode *mode, const struct linearisation_slope *slope) {
    struct parameter_box *box = mode->box;
    characteristic_apply_slope(box->delta, slope, mode->right, box->work);
    return complex_dot(box->size, mode->left, box->work);
}
