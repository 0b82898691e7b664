/* Collocation on x' = -a tanh(x(t - 1)), whose slow cycle has period 4 for every a above pi/2. */
#include "runtime/numerics/krylov.h"
#include "runtime/periodic/solver.h"
#include "tests/unit/unit.h"

static void rates(double t, const double *u, const double *p, double *out) {
    (void)t;
    out[0] = -p[0] * tanh(u[1]);
}

static void jacobian(double t, const double *u, const double *p, double *out) {
    (void)t;
    out[0] = -p[0] / (cosh(u[1]) * cosh(u[1]));
}

static const struct model feedback = {
    .state_count = 1,
    .visible_count = 1,
    .input_count = 2,
    .constant_count = 2,
    .constants = (const double[]){2.5, 1},
    .lag_count = 1,
    .delayed_count = 1,
    .entry_count = 1,
    .lags = (const struct model_lag[]){{.slot = 1, .delayed_count = 1, .in_equations = true}},
    .delayed = (const struct model_delayed[]){{0}},
    .entries = (const struct model_entry[]){{0, 1}},
    .kernels = {[KERNEL_RATES] = rates, [KERNEL_JACOBIAN] = jacobian}};

static const struct orbit_problem problem = {&feedback, (const double[]){2.5, 1}, -1, 1,
                                             .scales = (const double[]){1}};

static struct orbit_solver solve_on(struct arena *arena, int intervals) {
    struct orbit guess = orbit_create(arena, 1, intervals);
    guess.tangent = NULL;
    for (int node = 0; node < orbit_nodes(&guess); node++)
        guess.x[node] = 1.7 * cos(2 * M_PI * orbit_node_phase(&guess, node));
    guess.x[orbit_period_index(&guess)] = log(4.1);
    struct orbit_solver solver = {.like = arena, .problem = &problem, .tolerance = 1e-11};
    CHECK(orbit_solver_load(&solver, &guess));
    return solver;
}

/* The cycle is also a level curve of cosh x(t) cosh x(t - 1) (Kaplan and Yorke, 1974). */
static double level_error(struct arena *arena, int intervals) {
    struct orbit_solver solver = solve_on(arena, intervals);
    const struct orbit orbit = orbit_solver_current(&solver);
    double least = INFINITY, greatest = 0;
    for (int k = 0; k < 500; k++) {
        double now = 0, before = 0;
        orbit_states(&orbit, k / 500.0, &now);
        orbit_states(&orbit, k / 500.0 - 0.25, &before);
        least = smaller(least, cosh(now) * cosh(before));
        greatest = larger(greatest, cosh(now) * cosh(before));
    }
    orbit_solver_release(&solver);
    return greatest / least - 1;
}

TEST(orbit_basis_is_exact_for_polynomials) {
    double values[BASIS_SIZE], weights[BASIS_SIZE], integral = 0;
    for (int j = 0; j < BASIS_SIZE; j++) {
        values[j] = pow(basis_nodes[j] + 1, BASIS_DEGREE);
        integral += basis_quadrature[j] * pow(basis_nodes[j], 2 * BASIS_DEGREE - 2);
    }
    CHECK_NEAR(integral, 1.0 / (2 * BASIS_DEGREE - 1), 1e-15);
    basis_weights(0.3, weights);
    CHECK_NEAR(basis_combine(weights, values, 1), pow(1.3, BASIS_DEGREE), 1e-13);
    for (int j = 0; j < BASIS_SIZE; j++)
        CHECK_NEAR(basis_combine(basis_slopes[j], values, 1),
                   BASIS_DEGREE * pow(basis_nodes[j] + 1, BASIS_DEGREE - 1), 1e-11);
}

TEST(orbit_collocation_converges_at_order_seven) {
    CHECK_NEAR(log2(level_error(arena, 21) / level_error(arena, 42)), BASIS_SIZE, 0.7);
}

TEST(orbit_multipliers_need_no_more_iterations_on_a_finer_mesh) {
    struct floquet_request requests[2] = {{3, 1e-9, .multiplicity = 1},
                                          {3, 1e-9, .multiplicity = 1}};
    struct multipliers found[2];
    for (int k = 0; k < 2; k++) {
        struct orbit_solver solver = solve_on(arena, k ? 1001 : 51);
        const struct orbit orbit = orbit_solver_current(&solver);
        CHECK_NEAR(orbit_period(&orbit), 4, 1e-10);
        found[k] = floquet_multipliers(arena, solver.collocation, &requests[k]);
        orbit_solver_release(&solver);
    }
    CHECK(requests[1].dimension <= requests[0].dimension + 2);
    CHECK(multipliers_stable(&found[1]) && found[1].error < 1e-8);
    CHECK_NEAR(modulus(found[0].values[0] - found[1].values[0]), 0, 1e-8);
}

/* A cyclic shift makes no progress until the last step. */
static void shift(struct linear_map *map, const double *vector, double *image) {
    for (int i = 0; i < map->size; i++)
        image[(i + 1) % map->size] = vector[i];
}

TEST(orbit_linear_solver_survives_stagnation) {
    struct linear_map map = {12, shift};
    double vector[12] = {1};
    CHECK(krylov_solve(krylov_create(arena, &map), vector, 1e-12, 0));
    for (int i = 0; i < 12; i++)
        CHECK_NEAR(vector[i], i == 11, 1e-11);
}
