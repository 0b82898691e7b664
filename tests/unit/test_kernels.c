/* What the compiler promises the runtime, on models small enough to work out by hand. */
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "tests/unit/unit_model.h"

static const struct model *model_of(struct arena *arena, const char *text) {
    return program_model(unit_program(arena, text));
}

static double *run(struct arena *arena, const struct model *model, enum kernel kernel,
                   const double *u) {
    struct failure failure;
    double *out = ARENA_NEW(arena, double, 64),
           *p = ARENA_NEW(arena, double, 2 * model->constant_count);
    CHECK(model_prepare(model, KERNEL_BIT(kernel), &failure));
    memcpy(p, model->constants, (size_t)model->constant_count * sizeof *p);
    model->kernels[kernel](0, u, p, out);
    return out;
}

TEST(kernels_powers_at_zero) {
    const struct model *model = model_of(arena, "param n = 2\nx' = x^n");
    const double *series = run(arena, model, KERNEL_SERIES_5, (double[6]){0, 1});
    for (int order = 0; order <= 5; order++)
        CHECK(series[order] == (order == 2 ? 2 : 0));
    CHECK(run(arena, model, KERNEL_TANGENT, (double[]){-3, 1})[0] == -6);
    double slope = NAN;
    model->kernels[KERNEL_TANGENT](0, (double[]){0, 0}, (double[]){2, 1}, &slope);
    CHECK(slope == 0);
}

TEST(kernels_steep_functions_at_zero) {
    const double *herd =
        run(arena, model_of(arena, "x' = y*sqrt(x)\ny' = 0"), KERNEL_JACOBIAN, (double[2]){0});
    CHECK(herd[0] == 0 && herd[1] == 0);
    CHECK(isinf(run(arena, model_of(arena, "x' = sqrt(x)"), KERNEL_JACOBIAN, (double[1]){0})[0]));
    /* The slope is 1: no value is better than 0. */
    CHECK(run(arena, model_of(arena, "x' = sqrt(x)*sqrt(x)"), KERNEL_JACOBIAN, (double[1]){0})[0] !=
          0);
}

TEST(kernels_jacobian_with_a_slope_that_cancels) {
    const struct model *model = model_of(arena, "x' = x + 2*y - x + heaviside(x(t - 1))\ny' = 3*x");
    const double *slopes = run(arena, model, KERNEL_JACOBIAN, (double[3]){0});
    CHECK(model->entry_count == 3 && slopes[0] == 0 && slopes[1] == 2 && slopes[2] == 3);
}

TEST(kernels_min_and_max_keep_a_nan) {
    const struct model *model = model_of(arena, "x' = max(sqrt(x), 0)\ny' = min(1, sqrt(x))");
    const double *rates = run(arena, model, KERNEL_RATES, (double[]){-1, 0});
    CHECK(isnan(rates[0]) && isnan(rates[1]));
}

TEST(kernels_rounding_counts_cancelled_terms) {
    const struct model *model = model_of(arena, "x' = 3*(x - y)\ny' = exp(x - y)");
    const double *sizes = run(arena, model, KERNEL_ROUNDING, (double[]){5, 5});
    CHECK(sizes[0] == 30 && sizes[1] == 11);
}

TEST(kernels_lags_keep_their_identity) {
    const struct model *model = model_of(
        arena, "param a = 0, b = 0\nlet z = x(t - a)\n"
               "x' = x(t - a) + x(t - b) + x(t - a - b) + x(t - (b + a)) + z(t - b) + x(t - 0/10)");
    CHECK(model->lag_count == 3 && model->delayed_count == 3 && model->autonomous);
    CHECK(!strcmp(program_lag_text(model, 2), "a + b"));
}

TEST(kernels_kinds_of_lag) {
    const struct model *model =
        model_of(arena, "x' = x(t/2) + x(t - x(t - 1))\noutput y = x(t - 5)");
    CHECK(model->lag_count == 4 && !model->autonomous);
    CHECK(model->lags[0].kind == LAG_TIME_DEPENDENT && model->lags[1].kind == LAG_CONSTANT);
    CHECK(model->lags[2].kind == LAG_STATE_DEPENDENT && model->lags[2].depth == 1);
    CHECK(model->lags[2].in_equations && !model->lags[3].in_equations);
}

TEST(kernels_roles) {
    struct program *program = unit_program(
        arena, "param a = 1, b = 1, c = 1, d = 1, f = 1, N = 2, g = 1, M = N + 1\n"
               "x[i]' = a*x[i](t - 2*b - c) + exp(-c)*x[i](t - d^2) + x[i](t - f*b) for i in 1..M");
    const enum parameter_role roles[] = {ROLE_COEFFICIENT, ROLE_PURE_DELAY, ROLE_DELAY,
                                         ROLE_DELAY,       ROLE_PURE_DELAY, ROLE_STRUCTURAL,
                                         ROLE_UNUSED,      ROLE_STRUCTURAL};
    for (int k = 0; k < 8; k++)
        CHECK(program_model(program)->parameters[k].role == roles[k]);
    CHECK(program_variant(program, "f=b", 0)->parameters[1].role == ROLE_DELAY);
    CHECK(program_variant(program, "b=g", 0)->parameters[6].role == ROLE_PURE_DELAY);
}

TEST(kernels_defined_parameters_follow_until_set) {
    const struct model *model = model_of(arena, "param c = b + 1, b = 2*a, a = 1\nx' = c^2*x");
    CHECK(run(arena, model, KERNEL_RATES, (double[]){1})[0] == 9);
    double *p = model_copy_constants(arena, model, model->constants), rate = 0;
    model_set_parameter(model, p, 2, 3);
    CHECK(p[0] == 7 && p[1] == 6);
    model_set_parameter(model, p, 1, 10);
    model_set_parameter(model, p, 2, 4);
    model->kernels[KERNEL_RATES](0, (double[]){1}, p, &rate);
    CHECK(rate == 121);
}

TEST(kernels_culprit_follows_the_branch_taken) {
    const char *text = "x' = if(x > 0, log(-x), sqrt(x) + 1)";
    const struct model *model = model_of(arena, text);
    struct culprit culprit;
    CHECK(program_find_culprit(model, KERNEL_RATES, 0, (double[]){-0.25}, NULL, &culprit));
    CHECK(strstr(culprit.description, "sqrt of a negative number (-0.25);") != NULL);
    CHECK(culprit.place.start == strstr(text, "sqrt") - text && culprit.place.length == 7);
    CHECK(!program_find_culprit(model, KERNEL_RATES, 0, (double[]){0}, NULL, &culprit));
}

TEST(kernels_conditions) {
    const struct model *model =
        model_of(arena, "x' = 1\nwhen x >= 1 and x < 3: x = 0\nwhen not x > 1: x = 0");
    for (int x = 0; x <= 4; x++) {
        const double *margins = run(arena, model, KERNEL_CONDITIONS, (double[]){x});
        for (int k = 0; k < 2; k++)
            CHECK((margins[k] > 0 || (margins[k] == 0 && model->events[k].inclusive)) ==
                  (k ? x <= 1 : x >= 1 && x < 3));
    }
}

TEST(kernels_quadrature_sums) {
    struct program *program =
        unit_program(arena, "param tau = 2\nx' = integral(s in 1..tau, cos(s)*x(t - s))");
    for (int nodes = 16; nodes <= 1024; nodes *= 8) {
        const struct model *model = program_variant(program, NULL, nodes);
        CHECK(model->lag_count == nodes && !model->integral_count && model->distributed);
        double *u = ARENA_NEW(arena, double, model->input_count);
        for (int k = 0; k < nodes; k++)
            u[1 + k] = exp(-model->constants[model->lags[model->delayed[k].lag].slot]);
        CHECK_NEAR(run(arena, model, KERNEL_RATES, u)[0],
                   (exp(-2) * (sin(2) - cos(2)) - exp(-1) * (sin(1) - cos(1))) / 2, 1e-14);
    }
}

TEST(kernels_mean_over_a_closed_window) {
    const struct model *model = program_variant(
        unit_program(arena, "param tau = 0\nx' = 3*integral(s in 0..tau, x(t - s))/tau\n"
                            "y' = 3/tau*integral(s in 0..tau, x(t - s))\nz' = integral(s "
                            "in 0..tau, 3*x(t - s)/tau)"),
        NULL, 2);
    const double *rates = run(arena, model, KERNEL_RATES, (double[]){0, 0, 0, 2, 2});
    for (int k = 0; k < 3; k++)
        CHECK_NEAR(rates[k], 6, 1e-14);
}

static void *prepare_one_by_one(void *model) {
    struct failure failure;
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        if (!model_prepare(model, KERNEL_BIT(kernel), &failure) ||
            !((struct model *)model)->kernels[kernel])
            return NULL;
    return model;
}

TEST(kernels_prepared_by_many_threads) {
    const struct model *model = model_of(arena, "x' = sin(x*x(t - 1))");
    pthread_t threads[4];
    void *results[4];
    for (int k = 0; k < 4; k++)
        CHECK(!pthread_create(&threads[k], NULL, prepare_one_by_one, (void *)model));
    for (int k = 0; k < 4; k++)
        pthread_join(threads[k], &results[k]);
    CHECK(results[0] && results[1] && results[2] && results[3]);
    CHECK(run(arena, model, KERNEL_RATES, (double[]){2, 3})[0] == sin(6));
}
