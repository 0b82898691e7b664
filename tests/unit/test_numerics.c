#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/numerics/bracket.h"
#include "runtime/numerics/gauss.h"
#include "runtime/numerics/lagrange.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/numerics/polynomial.h"
#include "runtime/numerics/random.h"
#include "tests/unit/unit.h"

static void check_zero(double (*f)(double), double a, double b, double zero, int most_values) {
    struct bracket bracket = bracket_create(a, f(a), b, f(b), 1e-12);
    for (int count = 1; bracket_is_open(&bracket); count++) {
        CHECK(count <= most_values);
        bracket_narrow(&bracket, f(bracket.next));
        CHECK(!(f(bracket.ends[0]) * f(a) < 0 || f(bracket.ends[1]) * f(b) < 0));
    }
    CHECK_NEAR(bracket_zero(&bracket), zero, 1e-12);
}

static double side_of_a_third(double x) {
    return x < 1.0 / 3 ? -1 : 1;
}

static double ninth_power(double x) {
    return pow(x - 1, 9);
}

TEST(bracket_is_quick_on_smooth_functions_either_way_round) {
    check_zero(cos, 0, 3, M_PI / 2, 7);
    check_zero(cos, 3, 0, M_PI / 2, 7);
    check_zero(log, 0.1, 20, 1, 12);
    check_zero(sin, 0, 1, 0, 0);
}

TEST(bracket_keeps_up_with_bisection_on_jumps_poles_and_multiple_zeros) {
    check_zero(side_of_a_third, 0, 1, 1.0 / 3, 40);
    check_zero(ninth_power, 0, 4, 1, 46);
    check_zero(log, 0, 3, 1, 12);
}

TEST(polynomial_crossings_turns_and_range_are_those_of_chebyshev) {
    double nodes[STEP_TERMS], c[STEP_TERMS], min = INFINITY, max = -INFINITY;
    for (int j = 0; j < STEP_TERMS; j++) {
        nodes[j] = j / 7.0;
        c[j] = cos(7 * acos(nodes[j]));
    }
    polynomial_interpolate(STEP_TERMS, nodes, c);
    CHECK_NEAR(c[7], 64, 1e-9);
    CHECK_NEAR(polynomial_integral(c, 1), -1.0 / 6, 1e-12);
    CHECK_NEAR(polynomial_crossing(c, 0.5, 0.92, 1), cos(M_PI / 21), 1e-13);
    CHECK_NEAR(polynomial_turn(c, 0.5, 0.8), cos(2 * M_PI / 7), 1e-7);
    polynomial_widen_range(c, 0.1, 0.7, &min, &max);
    CHECK_NEAR(min, -1, 1e-12);
    CHECK_NEAR(max, 1, 1e-12);
}

TEST(orthonormalise_keeps_the_columns_of_a_hilbert_matrix_apart) {
    enum { SIZE = 10 };
    double columns[SIZE][SIZE], *basis[SIZE], components[SIZE];
    for (int k = 0; k < SIZE; k++) {
        basis[k] = columns[k];
        for (int i = 0; i < SIZE; i++)
            basis[k][i] = 1.0 / (i + k + 1);
        components[k] = orthonormalise(SIZE, basis, k, basis[k], components);
        double first_entry = 0;
        for (int j = 0; j <= k; j++) {
            CHECK_NEAR(vector_dot(SIZE, basis[j], basis[k]), j == k, 1e-14);
            first_entry += components[j] * basis[j][0];
        }
        CHECK_NEAR(first_entry, 1.0 / (k + 1), 1e-14);
    }
}

TEST(lagrange_radau_has_the_nodes_of_radau_iia) {
    const struct lagrange_basis basis = lagrange_radau(arena, 3);
    CHECK_NEAR(basis.nodes[1], (4 - sqrt(6)) / 10, 1e-15);
    CHECK_NEAR(basis.nodes[2], (4 + sqrt(6)) / 10, 1e-15);
    const double cubes[] = {0, pow(basis.nodes[1], 3), pow(basis.nodes[2], 3), 1};
    CHECK_NEAR(vector_dot(4, basis.slopes + 3 * 4, cubes), 3, 1e-14);
}

TEST(lagrange_chebyshev_interpolates_and_differentiates_the_exponential) {
    enum { COUNT = 21 };
    const struct lagrange_basis basis = lagrange_chebyshev(arena, COUNT - 1, 0, -2);
    double samples[COUNT], values[COUNT];
    for (int j = 0; j < COUNT; j++)
        samples[j] = exp(basis.nodes[j]);
    lagrange_values(&basis, -0.7, values);
    CHECK_NEAR(vector_dot(COUNT, values, samples), exp(-0.7), 1e-14);
    for (int i = 0; i < COUNT; i++)
        CHECK_NEAR(vector_dot(COUNT, basis.slopes + i * COUNT, samples), samples[i], 1e-12);
}

TEST(random_gives_the_sequence_of_drand48) {
    unsigned short seed[3] = {1, 2, 3};
    struct random random = {0x000300020001};
    for (int k = 0; k < 100; k++)
        CHECK(random_uniform(&random, 0, 1) == erand48(seed));
}

TEST(gauss_rules_integrate_powers_to_rounding) {
    for (int count = 3; count <= 768; count *= 2) {
        const struct gauss_rule rule = gauss_legendre(arena, count);
        for (int power = 0; power < 6; power++) {
            double sum = 0;
            for (int k = 0; k < count; k++)
                sum += rule.weights[k] * pow(rule.nodes[k], power);
            CHECK_NEAR(sum, 1.0 / (power + 1), 4e-15);
        }
    }
}
