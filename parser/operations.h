/* The operations of the language, and the few more that the compiler makes from them. */
#ifndef DDEC_OPERATIONS_H
#define DDEC_OPERATIONS_H

#include <stdbool.h>

enum op {
    /* Leaves of the expression graph. */
    OP_NUMBER,
    OP_TIME,
    OP_VARIABLE, /* of integration */
    OP_PARAMETER,
    OP_STATE,
    OP_INPUT, /* any element of u */
    OP_SLOT,  /* any element of p */
    /* Inputs to the kernels, which the runtime computes from their operands. */
    OP_DELAYED,      /* delay */
    OP_DELAYED_RATE, /* delay */
    OP_INTEGRAL,     /* lower limit, upper limit, integrand */

    OP_NEGATE,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_GREATER,
    OP_GREATER_EQUAL,
    OP_EQUAL,
    OP_NOT_EQUAL,
    OP_AND,
    OP_OR,
    OP_NOT,
    OP_SCALE,     /* a*b, but zero where a is, even if b is not finite */
    OP_POLYGAMMA, /* order, argument */

    /* Functions that a model can call. */
    OP_IF,
    OP_EXP,
    OP_LOG,
    OP_LOG10,
    OP_SQRT,
    OP_ABS,
    OP_SIGN,
    OP_MIN,
    OP_MAX,
    OP_FLOOR,
    OP_CEIL,
    OP_MOD,
    OP_HEAVISIDE,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_ATAN2,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ERF,
    OP_GAMMA,
    OP_COUNT
};

enum precedence {
    PRECEDENCE_OPERAND, /* leaves and calls, which nothing can split */
    PRECEDENCE_POWER,
    PRECEDENCE_SIGN,
    PRECEDENCE_PRODUCT,
    PRECEDENCE_SUM,
    PRECEDENCE_COMPARISON,
    PRECEDENCE_NOT,
    PRECEDENCE_AND,
    PRECEDENCE_OR,
};

struct operation {
    const char *name;
    int arity;
    enum precedence precedence;
    /* The C library's function, where there is one. */
    const char *c_name;
    double (*unary)(double);
    double (*binary)(double, double);
};

extern const struct operation operations[OP_COUNT];

/* OP_COUNT if no function has this name. */
enum op operation_find_function(const char *name);
/* False if no built-in constant has this name. */
bool operation_find_constant(const char *name, double *value);
double operation_apply(enum op op, double a, double b, double c);

static inline bool operation_is_comparison(enum op op) {
    return op >= OP_LESS && op <= OP_NOT_EQUAL;
}

/* Its value is 0 or 1. */
static inline bool operation_is_logical(enum op op) {
    return op >= OP_LESS && op <= OP_NOT;
}

/* The C library has no polygamma function, so generated code carries this definition of it. */
extern const char operation_polygamma_source[];

#endif
