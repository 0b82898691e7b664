#include <math.h>

#include "codegen/native.h"
#include "runtime/base/numbers.h"
#include "runtime/integrator/dormand_prince.h"
#include "tests/unit/unit_model.h"

static const struct model *load(struct arena *arena, const char *text) {
    return program_model(unit_program(arena, text));
}

/* Nonlinear, with the solution 2 + sin(t). */
static const char manufactured[] = "let s(u) = 2 + sin(u)\n"
                                   "x' = cos(t) + s(t)*s(t - 2) - x*x(t - 2)\n"
                                   "history x = s(t)\n";

/* The largest error of the dense output, inside the steps too. */
static double worst_error(struct arena *arena, const struct problem *problem) {
    struct integrator *run = integrator_create(arena, problem);
    double worst = 0;
    while (integrator_step(run)) {
        const struct step step = integrator_last_step(run);
        for (int k = 1; k <= 7; k++) {
            const double t = step.start + (step.end - step.start) * k / 7;
            worst = larger(worst, fabs(step_value(&step, 0, t) - 2 - sin(t)));
        }
    }
    CHECK(!integrator_trouble(run));
    integrator_destroy(run);
    return worst;
}

/* The tolerance is so loose that every step has the given length. */
static double observed_order(struct arena *arena, const char *text, enum integrator_method method,
                             double length) {
    struct problem problem = {
        .model = load(arena, text), .end = 10, .rtol = 1e-3, .method = method};
    problem.max_step = length;
    const double coarse = worst_error(arena, &problem);
    problem.max_step = length / 2;
    return log2(coarse / worst_error(arena, &problem));
}

TEST(integrator_explicit_dense_output_has_order_eight) {
    CHECK_NEAR(observed_order(arena, manufactured, METHOD_EXPLICIT, 0.2), 8, 0.5);
}

TEST(integrator_stiff_dense_output_has_order_six) {
    /* Linear, so that Newton's method leaves no error of its own. */
    const char *text = "let s(u) = 2 + sin(u)\n"
                       "x' = cos(t) + 1e4*(s(t) - x) + s(t - 2) - x(t - 2)\n"
                       "history x = s(t)\n";
    CHECK_NEAR(observed_order(arena, text, METHOD_STIFF, 0.2), 6, 0.5);
}

TEST(integrator_error_follows_the_tolerance) {
    struct problem problem = {.model = load(arena, manufactured), .end = 10};
    for (problem.method = METHOD_EXPLICIT; problem.method <= METHOD_STIFF; problem.method++)
        for (int power = 4; power <= 12; power++) {
            problem.rtol = pow(10, -power);
            problem.max_step = 10;
            const double ratio = worst_error(arena, &problem) / (3 * problem.rtol);
            CHECK(ratio < 30 && ratio > 1e-2);
        }
}

static void cosine(const struct history *self, double t, double *state) {
    (void)self;
    state[0] = cos(t);
}

TEST(integrator_takes_a_callers_history_and_constants_and_no_end) {
    const struct model *model = load(arena, "param tau = 1\nx' = -x(t - tau)\n");
    struct failure failure;
    CHECK(model_prepare(model, 0, &failure));
    double *constants = model_copy_constants(arena, model, model->constants);
    model_set_parameter(model, constants, 0, M_PI / 2);
    const struct problem problem = {model, constants, &(struct history){cosine}, .end = INFINITY};
    struct integrator *run = integrator_create(arena, &problem);
    while (integrator_time(run) < 30)
        CHECK(integrator_step(run));
    CHECK_NEAR(integrator_state(run)[0], cos(integrator_time(run)), 1e-7);
    integrator_destroy(run);
}

/* x and its derivative in each parameter at the end, by both methods. */
static void check_sensitivities(struct arena *arena, const char *text, double end,
                                const double want[3]) {
    struct problem problem = {.model = load(arena, text),
                              .end = end,
                              .rtol = 1e-10,
                              .tangent_count = 2,
                              .parameters = (const int[]){0, 1}};
    for (problem.method = METHOD_EXPLICIT; problem.method <= METHOD_STIFF; problem.method++) {
        struct integrator *run = integrator_create(arena, &problem);
        while (integrator_step(run))
            continue;
        CHECK(!integrator_trouble(run));
        for (int k = 0; k < 3; k++)
            CHECK_NEAR(integrator_state(run)[k], want[k], 1e-8);
        integrator_destroy(run);
    }
}

TEST(tangents_give_the_sensitivity_to_a_coefficient_and_to_a_delay) {
    /* By the method of steps, x = 1 - a t + a^2 (t - tau)^2 / 2 - a^3 (t - 2 tau)^3 / 6. */
    const double a = 0.7, t = 2.5, u = t - 1, v = t - 2;
    check_sensitivities(arena, "param a = 0.7, tau = 1\nx' = -a*x(t - tau)\nhistory x = 1\n", t,
                        (const double[]){1 - a * t + a * a * u * u / 2 - a * a * a * v * v * v / 6,
                                         -t + a * u * u - a * a * v * v * v / 2,
                                         -a * a * u + a * a * a * v * v});
}

TEST(tangents_follow_a_parameter_of_the_history_and_of_a_variable_delay) {
    /* x = 1 + (exp(b (q t - 2)) - exp(-2 b)) / (b q) while q t < 2. */
    const double b = 0.5, q = 0.25, late = exp(b * (q - 2)), early = exp(-2 * b);
    const double gain = (late - early) / (b * q);
    check_sensitivities(
        arena, "param b = 0.5, q = 0.25\nx' = x(q*t - 2)\nhistory x = exp(b*t)\n", 1,
        (const double[]){1 + gain, ((q - 2) * late + 2 * early) / (b * q) - gain / b,
                         (late - gain) / q});
}

TEST(tangents_in_parameters_are_refused_where_the_solution_jumps) {
    const struct model *model =
        load(arena, "param tau = 1\nx' = -x(t - tau)\nhistory x = 0\ninit x = 1\n");
    struct integrator *run =
        integrator_create(arena, &(struct problem){model, .end = 3, .tangent_count = 1,
                                                   .parameters = (const int[]){0}});
    CHECK(integrator_trouble(run));
    integrator_destroy(run);
}

static struct integrator *start_lane(struct arena *arena, const struct model *model, int lane) {
    static const double delays[LANES] = {0, 1e-9, 0.01, 0.2, 0.5, 0.75, 0.9, -1};
    double *constants = model_copy_constants(arena, model, model->constants);
    model_set_parameter(model, constants, 0, delays[lane]);
    return integrator_create(arena, &(struct problem){model, constants, .end = 40});
}

static void compare_lanes(struct arena *arena, const struct model *model,
                          const struct vector_unit *unit, const struct tuned_kernels *tuned) {
    struct lanes *lanes = lanes_create(arena, unit);
    struct integrator *runs[LANES];
    lanes_tune(lanes, tuned);
    for (int lane = 0; lane < LANES; lane++)
        lanes_seat(lanes, lane, runs[lane] = start_lane(arena, model, lane));
    while (lanes_advance(lanes).ended != (1U << LANES) - 1)
        continue;
    for (int lane = 0; lane < LANES; lane++) {
        struct integrator *alone = start_lane(arena, model, lane);
        while (integrator_step(alone))
            continue;
        CHECK(integrator_time(alone) == (lane < LANES - 1 ? 40 : 0));
        CHECK(integrator_counts(runs[lane]).steps == integrator_counts(alone).steps);
        for (int i = 0; i < model->state_count; i++)
            CHECK(integrator_state(runs[lane])[i] == integrator_state(alone)[i]);
        integrator_destroy(alone);
        integrator_destroy(runs[lane]);
    }
}

static void compare_units_and_tiers(struct arena *arena, const char *text) {
    const struct problem problem = {.model = load(arena, text)};
    const kernel_set hot = integrator_hot_kernels(&problem);
    struct failure failure;
    CHECK(model_prepare(problem.model, integrator_kernels(&problem), &failure));
    const struct native_request request = {problem.model, hot, hot & ~KERNEL_BIT(KERNEL_SWITCHES),
                                           0};
    const struct tuned_kernels *tuned = native_kernels(native_start(arena, &request), true);
    CHECK(tuned);
    compare_lanes(arena, problem.model, &vector_unit_portable, NULL);
    compare_lanes(arena, problem.model, &vector_unit_portable, tuned);
    compare_lanes(arena, problem.model, vector_unit_best(), tuned);
}

TEST(lanes_give_the_very_numbers_of_single_runs) {
    compare_units_and_tiers(arena, "param tau = 0\n"
                                   "x' = x*(1 - x(t - 2)) - x*y/(x + y)\n"
                                   "y' = y*(2 - y(t - tau)/x(t - tau))\n"
                                   "history x = 0.25, y = 1.15\n");
}

TEST(lanes_agree_through_switches_events_and_library_functions) {
    compare_units_and_tiers(arena,
                            "param tau = 0\n"
                            "x' = 3*exp(-x(t - tau)^2.5) - x + sqrt(max(y, 0)) + heaviside(t - 9)\n"
                            "y' = tanh(sin(t)) - y(t - 1)/2\n"
                            "history x = 1 + t^2, y = 0\n"
                            "every 7: x = x/2\n");
}

TEST(lanes_agree_through_deep_crashes) {
    compare_units_and_tiers(arena, "param tau = 0\n"
                                   "x' = (5 + tau)*x*(1 - x(t - 1))\n"
                                   "y' = y*(x(t - tau) - y(t - tau) - 20)\n"
                                   "history x = 0.5, y = 1\n");
}
