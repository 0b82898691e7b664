#include "parser/operations.h"

#include <math.h>
#include <string.h>

#define DEFINE_AND_QUOTE(...)                                                                      \
    __VA_ARGS__                                                                                    \
    const char operation_polygamma_source[] = #__VA_ARGS__;

/* The recurrence up to x = 30, then the asymptotic series (DLMF 5.15.5 and 5.15.9). All literals
 * are whole numbers, because libtcc reads others in the user's locale. */
/* clang-format off */
DEFINE_AND_QUOTE(
static double polygamma(double n, double x) {
    const double numerators[] = {1, -1, 1, -1, 5, -691}, denominators[] = {6, 30, 42, 30, 66, 2730};
    double factorial = tgamma(n + 1), sum = 0;
    if (x < -100000) return log(x);
    while (x < 30) { sum += factorial / pow(x, n + 1); x += 1; }
    sum += (n > 0 ? factorial / n / pow(x, n) : -log(x)) + factorial / (2 * pow(x, n + 1));
    for (int k = 1; k <= 6; k++)
        sum += numerators[k - 1] / denominators[k - 1] * tgamma(2 * k + n) / tgamma(2 * k + 1) /
               pow(x, 2 * k + n);
    return (int)n % 2 ? sum : -sum;
})
/* clang-format on */

#define LIBRARY(name, function)                                                                    \
    { name, 1, PRECEDENCE_OPERAND, #function, function, NULL }

const struct operation operations[OP_COUNT] = {
    [OP_DELAYED] = {.arity = 1},
    [OP_DELAYED_RATE] = {.arity = 1},
    [OP_INTEGRAL] = {.name = "integral", .arity = 3},
    [OP_NEGATE] = {"-", 1, .precedence = PRECEDENCE_SIGN},
    [OP_ADD] = {"+", 2, .precedence = PRECEDENCE_SUM},
    [OP_SUBTRACT] = {"-", 2, .precedence = PRECEDENCE_SUM},
    [OP_MULTIPLY] = {"*", 2, .precedence = PRECEDENCE_PRODUCT},
    [OP_DIVIDE] = {"/", 2, .precedence = PRECEDENCE_PRODUCT},
    [OP_POWER] = {"^", 2, PRECEDENCE_POWER, "pow", NULL, pow},
    [OP_LESS] = {"<", 2, .precedence = PRECEDENCE_COMPARISON},
    [OP_LESS_EQUAL] = {"<=", 2, .precedence = PRECEDENCE_COMPARISON},
    [OP_GREATER] = {">", 2, .precedence = PRECEDENCE_COMPARISON},
    [OP_GREATER_EQUAL] = {">=", 2, .precedence = PRECEDENCE_COMPARISON},
    [OP_EQUAL] = {"==", 2, .precedence = PRECEDENCE_COMPARISON},
    [OP_NOT_EQUAL] = {"!=", 2, .precedence = PRECEDENCE_COMPARISON},
    [OP_AND] = {"and", 2, .precedence = PRECEDENCE_AND},
    [OP_OR] = {"or", 2, .precedence = PRECEDENCE_OR},
    [OP_NOT] = {"not", 1, .precedence = PRECEDENCE_NOT},
    [OP_SCALE] = {"*", 2, .precedence = PRECEDENCE_PRODUCT},
    [OP_POLYGAMMA] = {"polygamma", 2, PRECEDENCE_OPERAND, "polygamma", NULL, polygamma},
    [OP_IF] = {"if", .arity = 3},
    [OP_EXP] = LIBRARY("exp", exp),
    [OP_LOG] = LIBRARY("log", log),
    [OP_LOG10] = LIBRARY("log10", log10),
    [OP_SQRT] = LIBRARY("sqrt", sqrt),
    [OP_ABS] = LIBRARY("abs", fabs),
    [OP_SIGN] = {"sign", .arity = 1},
    [OP_MIN] = {"min", .arity = 2},
    [OP_MAX] = {"max", .arity = 2},
    [OP_FLOOR] = LIBRARY("floor", floor),
    [OP_CEIL] = LIBRARY("ceil", ceil),
    [OP_MOD] = {"mod", .arity = 2},
    [OP_HEAVISIDE] = {"heaviside", .arity = 1},
    [OP_SIN] = LIBRARY("sin", sin),
    [OP_COS] = LIBRARY("cos", cos),
    [OP_TAN] = LIBRARY("tan", tan),
    [OP_ASIN] = LIBRARY("asin", asin),
    [OP_ACOS] = LIBRARY("acos", acos),
    [OP_ATAN] = LIBRARY("atan", atan),
    [OP_ATAN2] = {"atan2", 2, PRECEDENCE_OPERAND, "atan2", NULL, atan2},
    [OP_SINH] = LIBRARY("sinh", sinh),
    [OP_COSH] = LIBRARY("cosh", cosh),
    [OP_TANH] = LIBRARY("tanh", tanh),
    [OP_ERF] = LIBRARY("erf", erf),
    [OP_GAMMA] = LIBRARY("gamma", tgamma),
};

enum op operation_find_function(const char *name) {
    if (!strcmp(name, "ln"))
        return OP_LOG;
    if (!strcmp(name, "Γ"))
        return OP_GAMMA;
    enum op op = OP_IF;
    while (op < OP_COUNT && strcmp(operations[op].name, name) != 0)
        op++;
    return op;
}

bool operation_find_constant(const char *name, double *value) {
    static const struct {
        const char *name;
        double value;
    } constants[] = {{"pi", M_PI}, {"π", M_PI}, {"e", M_E}, {"inf", INFINITY}};
    for (size_t k = 0; k < sizeof constants / sizeof *constants; k++)
        if (!strcmp(name, constants[k].name)) {
            *value = constants[k].value;
            return true;
        }
    return false;
}

/* This must round as the generated C does. */
double operation_apply(enum op op, double a, double b, double c) {
    switch (op) {
    case OP_NEGATE:
        return -a;
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_LESS:
        return a < b;
    case OP_LESS_EQUAL:
        return a <= b;
    case OP_GREATER:
        return a > b;
    case OP_GREATER_EQUAL:
        return a >= b;
    case OP_EQUAL:
        return a == b;
    case OP_NOT_EQUAL:
        return a != b;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_NOT:
        return a == 0;
    case OP_SCALE:
        return a == 0 ? 0 : a * b;
    case OP_IF:
        return a != 0 ? b : c;
    case OP_SIGN:
        return a > 0 ? 1 : a < 0 ? -1 : a;
    case OP_MIN:
        return a < b || isnan(a) ? a : b;
    case OP_MAX:
        return a > b || isnan(a) ? a : b;
    case OP_MOD:
        return a - b * floor(a / b);
    case OP_HEAVISIDE:
        return a >= 0 ? 1 : a < 0 ? 0 : a;
    default:
        return operations[op].unary ? operations[op].unary(a) : operations[op].binary(a, b);
    }
}
