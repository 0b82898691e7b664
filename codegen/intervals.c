#include "codegen/intervals.h"

#include "runtime/base/numbers.h"

/* The ranges over which functions are gentle. Within them the narrowest pulse that can be built is
 * a fair part of the whole interval, so the stages of a step cannot all miss it. */
static const double MOST_E_FOLDS = 8, MOST_ANGLE = 7, MOST_SIGMOID = 4, MOST_RATIO = 20,
                    MOST_DEGREE = 8;

static const struct value_range ANYTHING = {-INFINITY, INFINITY};

static struct value_range between(double a, double b) {
    return a <= b ? (struct value_range){a, b} : (struct value_range){b, a};
}

static struct value_range hull(struct value_range a, struct value_range b) {
    return (struct value_range){fmin(a.lower, b.lower), fmax(a.upper, b.upper)};
}

static double width(struct value_range a) {
    return a.upper - a.lower;
}

static bool holds_zero(struct value_range a) {
    return a.lower <= 0 && a.upper >= 0;
}

static struct value_range magnitude(struct value_range a) {
    return holds_zero(a) ? (struct value_range){0, larger(-a.lower, a.upper)}
                         : between(fabs(a.lower), fabs(a.upper));
}

static struct value_range clip(struct value_range a, double lower, double upper) {
    return a.upper < lower || a.lower > upper
               ? (struct value_range){NAN, NAN}
               : (struct value_range){larger(lower, a.lower), smaller(upper, a.upper)};
}

/* For an operation that is monotonic in each operand. */
static struct value_range corners(enum op op, struct value_range a, struct value_range b) {
    const double first = operation_apply(op, a.lower, b.lower, 0);
    const double last = operation_apply(op, a.upper, b.upper, 0);
    const struct value_range diagonal = {fmin(first, last), fmax(first, last)};
    if (a.lower == a.upper || b.lower == b.upper)
        return diagonal;
    const double one = operation_apply(op, a.lower, b.upper, 0);
    const double other = operation_apply(op, a.upper, b.lower, 0);
    return hull(diagonal, (struct value_range){fmin(one, other), fmax(one, other)});
}

static bool passes(struct value_range a, double place, double period) {
    return ceil((a.lower - place) / period) <= (a.upper - place) / period;
}

static struct value_range wave(enum op op, struct value_range a) {
    const double crest = op == OP_SIN ? M_PI_2 : 0;
    const struct value_range ends = corners(op, a, (struct value_range){0, 0});
    return (struct value_range){passes(a, crest + M_PI, 2 * M_PI) ? -1 : ends.lower,
                                passes(a, crest, 2 * M_PI) ? 1 : ends.upper};
}

static struct value_range power(struct value_range a, struct value_range b) {
    if (b.lower != b.upper || b.lower != floor(b.lower))
        return corners(OP_POWER, clip(a, 0, INFINITY), b);
    if (fmod(b.lower, 2) == 0)
        return corners(OP_POWER, magnitude(a), b);
    return b.lower < 0 && holds_zero(a) ? ANYTHING : corners(OP_POWER, a, b);
}

static struct value_range quotient(struct value_range a, struct value_range b) {
    return holds_zero(b) && (a.lower != 0 || a.upper != 0) ? ANYTHING : corners(OP_DIVIDE, a, b);
}

static struct value_range modulo(struct value_range a, struct value_range b) {
    const struct value_range ratio = quotient(a, b);
    const double laps = floor(ratio.lower);
    if (laps != floor(ratio.upper))
        return hull(b, (struct value_range){0, 0});
    return corners(OP_SUBTRACT, a, between(laps * b.lower, laps * b.upper));
}

static bool meets_cut(struct value_range y, struct value_range x) {
    return y.lower <= 0 && y.upper >= 0 && x.lower <= 0;
}

/* Its size has one minimum between two poles, and one beyond the last. */
static struct value_range gamma_range(struct value_range a) {
    const double least = 0.8856031944108887;
    if (ceil(a.lower) <= smaller(a.upper, 0))
        return ANYTHING;
    const struct value_range ends = between(tgamma(a.lower), tgamma(a.upper));
    const bool turns = operation_apply(OP_POLYGAMMA, 0, a.lower, 0) *
                           operation_apply(OP_POLYGAMMA, 0, a.upper, 0) <
                       0;
    return turns ? hull(ends, a.lower > 0 ? between(least, least) : between(0, 0)) : ends;
}

struct value_range interval_apply(enum op op, const struct value_range *operands, bool is_square) {
    const struct value_range a = operands[0], b = operands[1];
    switch (op) {
    case OP_ADD:
        return (struct value_range){a.lower + b.lower, a.upper + b.upper};
    case OP_MULTIPLY:
    case OP_SCALE:
        return is_square ? corners(op, magnitude(a), magnitude(a)) : corners(op, a, b);
    case OP_DIVIDE:
        return quotient(a, b);
    case OP_POWER:
        return power(a, b);
    case OP_MOD:
        return modulo(a, b);
    case OP_EQUAL:
    case OP_NOT_EQUAL: /* equality at a single point has no area */
        return between(op == OP_NOT_EQUAL, op == OP_NOT_EQUAL);
    case OP_IF:
        return a.lower != a.upper ? hull(b, operands[2]) : a.lower != 0 ? b : operands[2];
    case OP_ABS:
    case OP_COSH:
        return corners(op, magnitude(a), b);
    case OP_LOG:
    case OP_LOG10:
    case OP_SQRT:
        return corners(op, clip(a, 0, INFINITY), b);
    case OP_ASIN:
    case OP_ACOS:
        return corners(op, clip(a, -1, 1), b);
    case OP_SIN:
    case OP_COS:
        return wave(op, a);
    case OP_TAN:
        return passes(a, M_PI_2, M_PI) ? ANYTHING : corners(op, a, b);
    case OP_ATAN2:
        return meets_cut(a, b) ? (struct value_range){-M_PI, M_PI} : corners(op, a, b);
    case OP_GAMMA:
        return gamma_range(a);
    default:
        return corners(op, a, b);
    }
}

/* Of the largest size to the least. */
static double ratio(struct value_range a) {
    return width(a) > 0 ? magnitude(a).upper / magnitude(a).lower : 1;
}

static bool power_is_gentle(struct value_range a, struct value_range b) {
    if (width(b) == 0 && b.lower == floor(b.lower) && b.lower >= 0 && b.lower <= MOST_DEGREE)
        return true;
    const double of_exponent =
        width(b) > 0 ? width(b) * larger(fabs(log(a.lower)), fabs(log(a.upper))) : 0;
    return ratio(a) <= MOST_RATIO &&
           log(ratio(a)) * magnitude(b).upper + of_exponent <= MOST_E_FOLDS;
}

bool interval_is_gentle(enum op op, const struct value_range *operands, struct value_range result) {
    const struct value_range a = operands[0], b = operands[1];
    if (!(width(result) > 0))
        return true;
    switch (op) {
    case OP_DIVIDE:
        return ratio(b) <= MOST_RATIO;
    case OP_POWER:
        return power_is_gentle(a, b);
    case OP_LOG:
    case OP_LOG10:
    case OP_SQRT:
        return ratio(a) <= MOST_RATIO;
    case OP_EXP:
    case OP_SINH:
    case OP_COSH:
        return width(a) <= MOST_E_FOLDS;
    case OP_SIN:
    case OP_COS:
        return width(a) <= MOST_ANGLE;
    case OP_TAN:
        return ratio(wave(OP_COS, a)) <= MOST_RATIO;
    case OP_TANH:
    case OP_ERF:
        return width(a) <= MOST_SIGMOID;
    case OP_ATAN:
        return width(a) <= MOST_SIGMOID * larger(1, magnitude(a).lower);
    case OP_ATAN2:
        return width(result) <= M_PI_2;
    case OP_GAMMA:
        return log(ratio(result)) <= MOST_E_FOLDS;
    case OP_ABS:
        return a.lower >= 0 || a.upper <= 0;
    case OP_MIN:
    case OP_MAX:
        return a.lower >= b.upper || a.upper <= b.lower;
    case OP_MOD:
        return floor(quotient(a, b).lower) == floor(quotient(a, b).upper);
    case OP_SIGN:
    case OP_HEAVISIDE:
    case OP_FLOOR:
    case OP_CEIL:
        return false;
    default:
        return !operation_is_comparison(op);
    }
}
