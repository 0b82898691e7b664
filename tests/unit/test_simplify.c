/* Derivatives as reports print them. */
#include <math.h>
#include <string.h>

#include "codegen/formula.h"
#include "tests/unit/unit_model.h"

static const char MODEL[] = "param a = 0.7, b = 1.3, n = 2.5\nx' = %s\ny' = 0\n";

static const char *printed_slope(struct arena *arena, const char *rate) {
    const struct model *model =
        program_model(unit_program(arena, arena_format(arena, MODEL, rate)));
    int entry = 0;
    while (model->entries[entry].input != 0)
        entry++;
    return formula_jacobian_entry(arena, model, NOTATION_DDE, entry, true);
}

static double value_of(struct arena *arena, const char *rate, double x, double y) {
    struct steady *steady = unit_steady(arena, arena_format(arena, MODEL, rate), 0);
    double rates[2];
    steady_set_state(steady, (const double[]){x, y});
    CHECK(steady_rates(steady, rates));
    return rates[0];
}

TEST(a_printed_derivative_is_the_textbook_one) {
    static const char *const pairs[][2] = {
        {"a*x*(1 - x/b)", "a*(1 - 2*x/b)"},
        {"x*y/(x + a*y)", "a*y^2/(x + a*y)^2"},
        {"a*x^2/(1 + b*x^2)", "2*a*x/(1 + b*x^2)^2"},
        {"x/(1 + x^n)", "(1 + x^n - n*x^n)/(1 + x^n)^2"},
        {"a*x*exp(-x)", "a*exp(-x)*(1 - x)"},
        {"x^4/6 - 0.08*0.9*x", "2*x^3/3 - 0.072"},
        {"x^n", "n*x^(n - 1)"},
    };
    for (size_t k = 0; k < sizeof pairs / sizeof *pairs; k++)
        CHECK(strcmp(printed_slope(arena, pairs[k][0]), pairs[k][1]) == 0);
}

/* Every one is positive and finite for positive x and y. */
static const char *random_expression(struct arena *arena, int depth) {
    static const char *const leaves[] = {"x", "x", "y", "a", "b", "2", "0.3"};
    static const char *const forms[] = {"(%s + %s)",     "(%s*%s)",         "(%s/%s)",
                                        "(%s/(1 + %s))", "(%s^2*%s)",       "(%s^n/%s)",
                                        "(%s*exp(-%s))", "(sqrt(%s) + %s)", "(%s*(1.5 - tanh(%s)))",
                                        "(%s^1.5/%s^3)", "(%s^(n - 1)*%s)"};
    if (depth == 0)
        return leaves[(int)unit_random(0, 7)];
    const char *first = random_expression(arena, depth - 1);
    const char *second = random_expression(arena, (int)unit_random(0, depth));
    return arena_format(arena, forms[(int)unit_random(0, 11)], first, second);
}

TEST(a_printed_derivative_agrees_with_differences) {
    for (int round = 0; round < 300; round++) {
        const char *first = random_expression(arena, 1 + round % 3);
        const char *rate = arena_format(arena, "x*%s - %s", first, random_expression(arena, 2));
        const double x = unit_random(0.5, 1.5), y = unit_random(0.5, 1.5), h = 1e-5;
        const double above = value_of(arena, rate, x + h, y),
                     below = value_of(arena, rate, x - h, y);
        const double slope = (above - below) / (2 * h);
        if (strchr(first, 'x'))
            CHECK_NEAR(value_of(arena, printed_slope(arena, rate), x, y), slope,
                       1e-6 * (1 + fabs(slope) + fabs(above)));
    }
}
