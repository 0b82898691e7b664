/* The Hopf normal form of Wright's equation, x' = -a x(t - 1) (1 + x), at a = omega = pi/2.
 * There phi(-1) = -i and B(u, v) = -a (u(0) v(-1) + u(-1) v(0)), so B(phi, conj phi) = 0,
 * p = 1/(1 + i a), h20 = 2i/(2i - 1) and c1 = p a (1 - 3i)/5. */
#include <math.h>

#include "runtime/normal_form/normal_form.h"
#include "tests/unit/unit_model.h"

static const double A = M_PI / 2;

static struct normal_form form_at_origin(struct arena *arena, const char *text) {
    struct steady *steady = unit_steady(arena, text, HOPF_KERNELS);
    steady_set_state(steady, (double[2]){0});
    CHECK(steady_linearise(steady));
    return normal_form_at(normal_form_solver_create(arena, steady), A);
}

TEST(normal_form_of_wrights_equation) {
    const struct normal_form form = form_at_origin(arena, "x' = -pi/2*x(t - 1)*(1 + x)");
    const double complex p = 1 / (1 + I * A), c1 = p * A * (1 - 3 * I) / 5;
    CHECK_NEAR(cabs(form.p[0] - p), 0, 1e-14);
    CHECK_NEAR(cabs(form.g20 - 2 * I * A * p), 0, 1e-14);
    CHECK_NEAR(cabs(form.g11), 0, 1e-14);
    CHECK_NEAR(cabs(form.h20[0] - 2.0 * I / (2.0 * I - 1)), 0, 1e-14);
    CHECK_NEAR(cabs(form.c1 - c1), 0, 1e-14);
    CHECK_NEAR(form.l1, (1 - 3 * A) / (5 * (1 + A * A)), 1e-14);
    CHECK(form.criticality == SUPERCRITICAL && form.obstacle == OBSTACLE_NONE);
}

/* y = log(1 + x) is tangent to x, so the coefficient is the same, now from B and C together. */
TEST(normal_form_survives_a_change_of_coordinates) {
    const struct normal_form form = form_at_origin(arena, "y' = -pi/2*(exp(y(t - 1)) - 1)");
    CHECK_NEAR(cabs(form.c1 - A * (1 - 3 * I) / (5 + 5 * I * A)), 0, 1e-14);
}

TEST(normal_form_is_withheld_beside_a_zero_root) {
    const struct normal_form form = form_at_origin(arena, "x' = -pi/2*x(t - 1)*(1 + y)\ny' = x^2");
    CHECK(form.obstacle == OBSTACLE_ZERO_ROOT && isnan(form.l1));
}
