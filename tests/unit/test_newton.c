/* Newton's method on scalar equations whose iterates can be worked out. */
#include <math.h>

#include "runtime/continuation/newton.h"
#include "tests/unit/unit.h"

struct scalar_equation {
    struct equations equations;
    double (*function)(double), (*derivative)(double);
    double target, slope;
    int factorings;
};

static bool residual(struct equations *self, const double *x, double *value) {
    const struct scalar_equation *equation = (struct scalar_equation *)self;
    *value = equation->function(*x) - equation->target;
    return isfinite(*value);
}

static bool factor(struct equations *self, const double *x) {
    struct scalar_equation *equation = (struct scalar_equation *)self;
    equation->factorings++;
    equation->slope = equation->derivative(*x);
    return equation->slope != 0;
}

static void solve(struct equations *self, double *vector) {
    *vector /= ((struct scalar_equation *)self)->slope;
}

static double norm(struct equations *self, const double *x, const double *change) {
    (void)self, (void)x;
    return fabs(*change);
}

static struct scalar_equation equation_of(double (*function)(double), double (*derivative)(double),
                                          double target) {
    return (struct scalar_equation){
        {1, residual, factor, solve, norm}, function, derivative, .target = target};
}

static double square(double x) {
    return x * x;
}

static double twice(double x) {
    return 2 * x;
}

static double atan_slope(double x) {
    return 1 / (1 + x * x);
}

static double reciprocal(double x) {
    return 1 / x;
}

/* From 1 the iterates are 3/2, 17/12, 577/408, ..., and the first two corrections 1/2 and 1/8. */
TEST(newton_converges_quadratically_to_a_square_root) {
    struct scalar_equation equation = equation_of(square, twice, 2);
    struct newton newton = newton_create(arena, 1, 1e-10);
    double x = 1;
    CHECK(newton_solve(&newton, &equation.equations, &x));
    CHECK_NEAR(x, M_SQRT2, 3e-16);
    CHECK(newton.iterations == 4 && newton.contraction == 0.25);
    newton.max_iterations = 2;
    x = 1;
    CHECK(!newton_solve(&newton, &equation.equations, &x));
    CHECK_NEAR(x, 17.0 / 12, 1e-15);
}

/* Full steps on atan diverge from beyond 1.39, and on log leave the domain from beyond e. */
TEST(newton_is_damped_where_full_steps_fail) {
    struct scalar_equation equations[] = {equation_of(atan, atan_slope, 0),
                                          equation_of(log, reciprocal, 0)};
    for (int k = 0; k < 2; k++) {
        struct newton newton = newton_create(arena, 1, 1e-10);
        double x = 5;
        CHECK(!newton_solve(&newton, &equations[k].equations, &x) && x == 5);
        newton.max_halvings = 6;
        CHECK(newton_solve(&newton, &equations[k].equations, &x));
        CHECK_NEAR(x, k, 1e-15);
    }
}

TEST(newton_fails_where_there_is_no_root) {
    struct scalar_equation equation = equation_of(square, twice, -1);
    struct newton newton = newton_create(arena, 1, 1e-10);
    newton.max_halvings = 6;
    for (int start = 0; start < 4; start++)
        CHECK(!newton_solve(&newton, &equation.equations, &(double){start}));
}

TEST(newton_keeps_its_factors_while_they_contract_well) {
    struct scalar_equation equation = equation_of(square, twice, 2);
    struct newton newton = newton_create(arena, 1, 1e-12);
    newton.reuse_below = 0.1;
    double x = 1.41;
    CHECK(newton_solve(&newton, &equation.equations, &x));
    CHECK_NEAR(x, M_SQRT2, 1e-14);
    CHECK(equation.factorings == 1 && newton.iterations > 2);
}
