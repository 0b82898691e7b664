/* Every derivative kernel against numerical derivatives, on seeded random models. */
#include <math.h>
#include <string.h>

#include "codegen/program.h"
#include "lexer/text.h"
#include "tests/unit/unit.h"

enum { MODELS = 120, MOST = 64, ORDERS = 6 };

static int random_below(int count) {
    return (int)unit_random(0, count);
}

/* Each # is a random expression. The forms keep every function inside its domain, and every kink
 * far from the values that reach it. */
static void add_random(struct text *text, const char *const *leaves, int leaf_count, int depth) {
    static const char *const forms[] = {
        "(# + #)",
        "(# - #)",
        "(#*#)",
        "(#*#)",
        "(-#)",
        "(#/(2 + sin(#)))",
        "sin(#)^3",
        "(2 + cos(#))^(-2)",
        "(2 + sin(#))^cos(#)",
        "(2 + sin(#))^1.5",
        "exp(sin(#))",
        "log(2 + cos(#))",
        "log10(2 + sin(#))",
        "sqrt(2 + cos(#))",
        "tan(sin(#)/2)",
        "asin(sin(#)/2)",
        "acos(cos(#)/2)",
        "atan(#)",
        "atan2(#, 2 + sin(#))",
        "sinh(sin(#))",
        "cosh(cos(#))",
        "tanh(#)",
        "erf(#)",
        "gamma(2 + sin(#))",
        "abs(sin(#) - 2)",
        "min(sin(#), 3 + cos(#))",
        "max(sin(#), 3 + cos(#))",
        "mod(6 + sin(#)/2, 4 + cos(#)/2)",
        "if(sin(#) < 2, #, sqrt(-2 + sin(#)))",
        "if(not cos(#) < 2 or 1 > 2, log(sin(#) - 2), #)",
        "(sign(2 + sin(#))*heaviside(2 + cos(#))*floor(1.5 + sin(#)/3)*#)"};
    if (!depth) {
        text_add(text, leaves[random_below(leaf_count)]);
        return;
    }
    for (const char *at = forms[random_below(sizeof forms / sizeof *forms)]; *at; at++)
        if (*at == '#')
            add_random(text, leaves, leaf_count, random_below(depth));
        else
            text_add_char(text, *at);
}

static struct program *random_program(struct arena *arena) {
    static const char *const constants[] = {"a", "b", "0.7"}, *const times[] = {"t", "t", "a"};
    static const char *const inputs[] = {
        "x", "y", "x", "y(t - a)", "x'(t - 1)", "x(t - 2 - sin(b*y))", "a", "c"};
    struct text text = {.arena = arena};
    text_add(&text, "param c = a*");
    add_random(&text, constants, 3, 2);
    text_add(&text, "\nparam a = 0.6, b = 0.9\nx' = x*");
    add_random(&text, inputs, 8, 3);
    text_add(&text, "\ny' = c*y - ");
    add_random(&text, inputs, 8, 3);
    text_add(&text, "\nhistory y = 1, x = ");
    add_random(&text, times, 3, 3);
    const struct program_request request = {"random.dde", text.bytes, .messages = stderr};
    struct program *program = NULL;
    struct failure failure;
    CHECK(program_load(arena, &request, &program) == PROGRAM_LOADED);
    CHECK(model_prepare(program_model(program), KERNEL_BIT(KERNEL_COUNT) - 1, &failure));
    return program;
}

/* A curve through a point: the inputs' derivatives in blocks, and the speed of one parameter. */
struct defining_system {
    const struct model *model;
    double u[ORDERS * MOST];
    int parameter;
    double time_speed;
};

static void evaluate(const struct defining_system *curve, enum kernel kernel, double h,
                     double *out) {
    const struct model *model = curve->model;
    const int n = model->input_count;
    double u[ORDERS * MOST] = {0}, p[2 * MOST];
    for (int order = 0; order < ORDERS; order++)
        for (int k = 0; k < n; k++)
            for (int j = order; j < ORDERS; j++)
                u[order * n + k] += curve->u[j * n + k] * pow(h, j - order) / tgamma(j - order + 1);
    memcpy(p, model->constants, (size_t)model->constant_count * sizeof *p);
    if (curve->parameter >= 0)
        model_set_parameter(model, p, curve->parameter, p[curve->parameter] + h);
    model_parameter_direction(model, p, curve->parameter);
    model->kernels[kernel](0.3 + curve->time_speed * h, u, p, out);
}

/* By a central difference of sixth order. */
static void check_slope(const struct defining_system *curve, enum kernel kernel, int index,
                        double slope) {
    const double h = 1e-3, weights[] = {0.75, -0.15, 1.0 / 60};
    double difference = 0, size = 1, ahead[ORDERS * MOST], behind[ORDERS * MOST];
    for (int k = 0; k < 3; k++) {
        evaluate(curve, kernel, (k + 1) * h, ahead);
        evaluate(curve, kernel, -(k + 1) * h, behind);
        difference += weights[k] * (ahead[index] - behind[index]) / h;
        size += fabs(ahead[index]);
    }
    CHECK_NEAR(slope, difference, 1e-7 * (size + fabs(difference)));
}

static void for_random_curves(struct arena *arena, void (*check)(struct defining_system *curve)) {
    for (int trial = 0; trial < MODELS; trial++) {
        struct program *program = random_program(arena);
        struct defining_system curve = {program_model(program), .parameter = -1};
        CHECK(curve.model->input_count <= MOST && curve.model->constant_count <= MOST);
        for (int k = 0; k < ORDERS * curve.model->input_count; k++)
            curve.u[k] = unit_random(-1, 1);
        check(&curve);
        program_destroy(program);
    }
}

static void check_jacobian(struct defining_system *curve) {
    const struct model *model = curve->model;
    const int n = model->input_count;
    double entries[MOST];
    evaluate(curve, KERNEL_JACOBIAN, 0, entries);
    for (int input = 0; input < n; input++) {
        double column[2] = {0, 0};
        for (int k = 0; k < model->entry_count; k++)
            if (model->entries[k].input == input)
                column[model->entries[k].row] = entries[k];
        for (int k = n; k < ORDERS * n; k++)
            curve->u[k] = k == n + input;
        for (int row = 0; row < 2; row++)
            check_slope(curve, KERNEL_RATES, row, column[row]);
    }
}

TEST(derivatives_jacobian) {
    for_random_curves(arena, check_jacobian);
}

static void check_tangents(struct defining_system *curve) {
    const struct model *model = curve->model;
    for (curve->parameter = -1; curve->parameter < model->parameter_count; curve->parameter++) {
        double slopes[MOST];
        evaluate(curve, KERNEL_TANGENT, 0, slopes);
        for (int k = 0; k < 2 + model->variable_lag_count; k++)
            check_slope(curve, k < 2 ? KERNEL_RATES : KERNEL_LAGS, k < 2 ? k : k - 2, slopes[k]);
        evaluate(curve, KERNEL_JACOBIAN_TANGENT, 0, slopes);
        for (int k = 0; k < model->entry_count; k++)
            check_slope(curve, KERNEL_JACOBIAN, k, slopes[k]);
    }
}

TEST(derivatives_in_states_and_parameters) {
    for_random_curves(arena, check_tangents);
}

/* Each order is the slope of the one before, and order 0 is the rates. */
static void check_series(struct defining_system *curve) {
    const int width = 2 + curve->model->variable_lag_count;
    double rates[2], third[ORDERS * MOST], fifth[ORDERS * MOST];
    evaluate(curve, KERNEL_RATES, 0, rates);
    evaluate(curve, KERNEL_SERIES_3, 0, third);
    evaluate(curve, KERNEL_SERIES_5, 0, fifth);
    CHECK(fifth[0] == rates[0] && fifth[1] == rates[1]);
    for (int k = 0; k < 4 * width; k++)
        CHECK(third[k] == fifth[k]);
    for (int k = 0; k < 5 * width; k++)
        check_slope(curve, KERNEL_SERIES_5, k, fifth[k + width]);
}

TEST(derivatives_up_to_the_fifth) {
    for_random_curves(arena, check_series);
}

static void check_history(struct defining_system *curve) {
    double slopes[2];
    curve->time_speed = 1;
    evaluate(curve, KERNEL_HISTORY_RATES, 0, slopes);
    for (int k = 0; k < 2; k++)
        check_slope(curve, KERNEL_HISTORY, k, slopes[k]);
}

TEST(derivatives_of_the_history) {
    for_random_curves(arena, check_history);
}

static void check_held_and_rounding(struct defining_system *curve) {
    const struct model *model = curve->model;
    double rates[2], held[2], sizes[2], u[3 * MOST];
    CHECK(model->extra_count <= 2 * MOST);
    memcpy(u, curve->u, MOST * sizeof *u);
    double *extras = u + model->input_count;
    model->kernels[KERNEL_SWITCHES](0, u, model->constants, extras);
    for (int k = 0; k < model->switch_count; k++)
        extras[k] = model->switches[k].kind == SWITCH_FLOOR ? floor(extras[k])
                                                            : (extras[k] > 0) - (extras[k] < 0);
    model->kernels[KERNEL_RATES](0, u, model->constants, rates);
    model->kernels[KERNEL_HELD_RATES](0, u, model->constants, held);
    model->kernels[KERNEL_ROUNDING](0, u, model->constants, sizes);
    for (int k = 0; k < 2; k++)
        CHECK(held[k] == rates[k] && isfinite(sizes[k]) &&
              sizes[k] >= fabs(rates[k]) * (1 - 1e-14));
}

TEST(derivatives_held_rates_and_rounding_agree_with_rates) {
    for_random_curves(arena, check_held_and_rounding);
}
