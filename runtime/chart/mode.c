#include "runtime/chart/mode.h"

struct mode mode_create(struct domain *domain) {
    const int n = domain->size;
    double complex *vectors = ARENA_NEW(domain->arena, double complex, 4 * n);
    return (struct mode){.domain = domain,
                         .b = vectors,
                         .c = vectors + n,
                         .right = vectors + 2 * n,
                         .left = vectors + 3 * n};
}

/* The conjugate, of length 1 once each state is measured by its scale. `power` is 1 where the
 * result is a column, and -1 where it is a row. */
static void conjugate(const struct domain *domain, const double complex *from, double complex *to,
                      int power) {
    double square = 0;
    for (int i = 0; i < domain->size; i++) {
        const double size = domain_scale(domain, domain->steady->inputs, i);
        const double scale = power > 0 ? size : 1 / size;
        square += squared_modulus(from[i] * scale);
        to[i] = conj(from[i]) * scale * scale;
    }
    const double shrink = 1 / sqrt(square);
    for (int i = 0; i < domain->size; i++)
        to[i] *= shrink;
}

static bool evaluate(struct mode *mode, double complex lambda, bool adapting) {
    struct domain *domain = mode->domain;
    const int n = domain->size;
    const size_t bytes = (size_t)n * sizeof *mode->b;
    const double nudge = domain_factor(domain, lambda);
    if (isnan(nudge))
        return false;
    if (adapting) {
        characteristic_solve(domain->delta, mode->b);
        conjugate(domain, mode->b, mode->c, -1);
    }
    characteristic_solve_transposed(domain->delta, memcpy(mode->left, mode->c, bytes));
    if (adapting)
        conjugate(domain, mode->left, mode->b, 1);
    characteristic_solve(domain->delta, memcpy(mode->right, mode->b, bytes));
    const double complex value = 1 / complex_dot(n, mode->c, mode->right);
    const double complex left_value = 1 / complex_dot(n, mode->left, mode->b);
    for (int i = 0; i < n; i++) {
        mode->right[i] *= value;
        mode->left[i] *= left_value;
    }
    characteristic_apply(domain->delta, 1, mode->right, domain->work);
    mode->slope = complex_dot(n, mode->left, domain->work);
    mode->value = value - nudge * mode->slope;
    return isfinite(creal(mode->value)) && isfinite(cimag(mode->value));
}

bool mode_evaluate(struct mode *mode, double complex lambda) {
    return evaluate(mode, lambda, false);
}

bool mode_aim(struct mode *mode, double complex lambda) {
    const struct domain *domain = mode->domain;
    for (int i = 0; i < domain->size; i++)
        mode->b[i] = patternless(i) * domain_scale(domain, domain->steady->inputs, i);
    return evaluate(mode, lambda, true);
}

double complex mode_change(struct mode *mode, const struct linearisation_slope *slope) {
    struct domain *domain = mode->domain;
    characteristic_apply_slope(domain->delta, slope, mode->right, domain->work);
    return complex_dot(domain->size, mode->left, domain->work);
}
