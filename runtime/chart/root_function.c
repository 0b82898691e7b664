#include "runtime/chart/curve_system.h"
#include "runtime/numerics/random.h"

struct root_function root_function_create(struct parameter_box *box) {
    const int n = box->size;
    double complex *vectors = ARENA_NEW(box->arena, double complex, 4 * n);
    return (struct root_function){.box = box,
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

static bool evaluate(struct root_function *g, double complex lambda, bool adapting) {
    struct parameter_box *box = g->box;
    const int n = box->size;
    const size_t bytes = (size_t)n * sizeof *g->b;
    const double nudge = box_factor(box, lambda);
    if (isnan(nudge))
        return false;
    if (adapting) {
        characteristic_solve(box->delta, g->b);
        conjugate(box, g->b, g->c, -1);
    }
    characteristic_solve_transposed(box->delta, memcpy(g->left, g->c, bytes));
    if (adapting)
        conjugate(box, g->left, g->b, 1);
    characteristic_solve(box->delta, memcpy(g->right, g->b, bytes));
    const double complex value = 1 / complex_dot(n, g->c, g->right);
    const double complex left_value = 1 / complex_dot(n, g->left, g->b);
    for (int i = 0; i < n; i++) {
        g->right[i] *= value;
        g->left[i] *= left_value;
    }
    characteristic_apply(box->delta, 1, g->right, box->work);
    g->slope = complex_dot(n, g->left, box->work);
    g->value = value - nudge * g->slope;
    return isfinite(creal(g->value)) && isfinite(cimag(g->value));
}

bool root_function_evaluate(struct root_function *g, double complex lambda) {
    return evaluate(g, lambda, false);
}

bool root_function_aim(struct root_function *g, double complex lambda) {
    const struct parameter_box *box = g->box;
    struct random random = {GENERIC_SEED};
    for (int i = 0; i < box->size; i++)
        g->b[i] = random_uniform(&random, -1, 1) * box_scale(box, box->steady->inputs, i);
    return evaluate(g, lambda, true);
}

double complex root_function_change(struct root_function *g,
                                    const struct linearisation_slope *slope) {
    struct parameter_box *box = g->box;
    characteristic_apply_slope(box->delta, slope, g->right, box->work);
    return complex_dot(box->size, g->left, box->work);
}
