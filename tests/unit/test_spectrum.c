/* The roots of x' = a x + b x(t - tau) are a + W_k(b tau exp(-a tau))/tau, over the branches k of
 * Lambert's W function. */
#include <math.h>

#include "runtime/spectrum/spectrum.h"
#include "tests/unit/unit.h"

/* For z < -1/e and k >= 0, as the fixed point of w = log z + 2 pi i k - log w. */
static double complex lambert_w(double z, int k) {
    const double complex logarithm = log(-z) + I * M_PI * (2 * k + 1);
    double complex w = logarithm;
    for (int pass = 0; pass < 50; pass++)
        w -= (w + clog(w) - logarithm) / (1 + 1 / w);
    return w;
}

/* x[i]' = a x[i] + b x[i + 1](t - tau) round a ring; for one state, the scalar equation. */
static struct linearisation ring(struct arena *arena, int size, double a, double b, double tau) {
    struct term *terms = ARENA_NEW(arena, struct term, 2 * size);
    double *coefficients = ARENA_NEW(arena, double, 2 * size),
           *delays = ARENA_NEW(arena, double, 2);
    for (int i = 0; i < size; i++) {
        terms[2 * i] = (struct term){i, i, 0, false};
        terms[2 * i + 1] = (struct term){i, (i + 1) % size, 1, false};
        coefficients[2 * i] = a;
        coefficients[2 * i + 1] = b;
    }
    delays[1] = tau;
    return (struct linearisation){size, 2 * size, 2, terms, coefficients, delays, 0};
}

static struct stability stability_of(struct arena *arena, struct linearisation linear) {
    struct stability stability;
    struct failure failure;
    CHECK(spectrum_stability(arena, &linear, &stability, &failure));
    return stability;
}

TEST(spectrum_roots_and_counts_are_lamberts) {
    enum { WANTED = 12 };
    for (int trial = 0; trial < 30; trial++) {
        const double tau = pow(10, unit_random(-4, 4)), a = unit_random(-2, 0.5) / tau;
        const double b = -unit_random(1, 30) / tau;
        const struct linearisation linear = ring(arena, 1, a, b, tau);
        struct roots roots;
        struct failure failure;
        CHECK(spectrum_roots(arena, &linear, WANTED, &roots, &failure) && roots.count == WANTED);
        int unstable = 0;
        for (int k = 0; k < WANTED; k++) {
            const double complex exact = a + lambert_w(b * tau * exp(-a * tau), k) / tau;
            CHECK_NEAR(cabs(roots.values[k] - exact), 0, 1e-13 * cabs(exact));
            unstable += 2 * (creal(exact) > 0);
        }
        CHECK(stability_of(arena, linear).unstable == unstable);
    }
}

/* With a = 0 and b = -1, a pair crosses the axis at each tau = pi/2 + 2 pi k. */
TEST(spectrum_counts_a_pair_on_the_axis_apart) {
    for (int k = 0; k < 5; k++)
        for (int side = -1; side <= 1; side++) {
            const double tau = (M_PI / 2 + 2 * M_PI * k) * (1 + 1e-9 * side);
            const struct stability counts = stability_of(arena, ring(arena, 1, 0, -1, tau));
            CHECK(counts.unstable == 2 * k + 2 * (side > 0) && counts.critical == 2 * (side == 0));
        }
}

/* Mode j has lambda = exp(2 pi i j/n - lambda tau). Its roots are on the axis at +-i where
 * tau = +-2 pi j/n - pi/2 modulo 2 pi, and for a small tau it is unstable if cos(2 pi j/n) > 0. */
TEST(spectrum_counts_the_modes_of_small_and_large_rings) {
    const double tau = 2.3;
    for (int n = 3; n < 100; n = 2 * n + 1) {
        int unstable = 0;
        for (int j = 0; j < n; j++) {
            const double angle = 2 * M_PI * j / n;
            unstable += (cos(angle) > 0) + 2 * (fmod(angle + 1.5 * M_PI, 2 * M_PI) < tau);
        }
        CHECK(stability_of(arena, ring(arena, n, 0, 1, tau)).unstable == unstable);
    }
}
