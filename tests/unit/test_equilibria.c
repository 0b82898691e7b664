/* The search for equilibria, on models that can be solved by hand. */
#include "runtime/equilibria/equilibria.h"
#include "tests/unit/unit_model.h"

static struct equilibria equilibria_of(struct arena *arena, const char *text) {
    return equilibria_find(arena, unit_steady(arena, text, 0));
}

/* Zeros must be exact. */
static const struct equilibrium *listed(const struct equilibria *all, int size,
                                        const double *state) {
    for (int k = 0; k < all->found.count; k++)
        if (states_agree(size, state, all->found.items[k].state, 1e-11))
            return &all->found.items[k];
    return NULL;
}

TEST(equilibria_of_a_food_chain_are_found_on_every_face) {
    const struct equilibria all = equilibria_of(
        arena, "x' = x*(4 - x(t - 1) - y)\ny' = y*(x - 1 - z)\nz' = z*(y(t - 2) - 1)");
    static const double exact[][3] = {{0, 0, 0}, {4, 0, 0}, {1, 3, 0}, {3, 1, 2}, {0, 1, -1}};
    CHECK(all.found.count == 5 && !all.truncated);
    for (int k = 0; k < 5; k++)
        CHECK(listed(&all, 3, exact[k]) && listed(&all, 3, exact[k])->dimension == 0);
}

TEST(equilibria_are_solved_to_rounding_in_any_units) {
    for (int power = -20; power <= 20; power += 5) {
        struct steady *steady =
            unit_steady(arena, "param K = 1\nx' = 5*x(t - 2)*exp(-x(t - 2)/K) - x", 0);
        const double unit = pow(10, power);
        double x = 2 * unit;
        steady_set_parameter(steady, 0, unit);
        CHECK(equilibrium_solve(equilibrium_solver_create(arena, steady, &unit), &x));
        CHECK_NEAR(x / unit, log(5), 1e-15);
    }
}

TEST(equilibria_on_a_continuum_keep_the_sum_of_the_history) {
    const struct equilibria all =
        equilibria_of(arena, "A' = 3*B - A\nB' = A - 3*B\nhistory A = 1, B = 7");
    const struct equilibrium *line = listed(&all, 2, (double[]){6, 2});
    CHECK(all.found.count == 1 && line && line->dimension == 1 && line->varies[0] &&
          line->varies[1]);
}

TEST(equilibria_are_not_taken_from_an_asymptote) {
    CHECK(equilibria_of(arena, "x' = 1 - tanh(x(t - 1))").found.count == 0);
}
