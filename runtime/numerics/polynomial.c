#include "runtime/numerics/polynomial.h"

#include "runtime/base/numbers.h"
#include "runtime/numerics/bracket.h"

/* Widths of the last bracket, relative to the piece. Interpolation in it squares the error, and the
 * value at an extremum squares it again. */
static const double CROSSING_WIDTH = 1e-9, TURN_WIDTH = 1e-4;

double polynomial_integral(const double *c, double x) {
    double sum = 0;
    for (int k = STEP_TERMS; k > 0; k--)
        sum = x * (sum + c[k - 1] / k);
    return sum;
}

/* Newton's divided differences, then their expansion in powers (Bjorck and Pereyra, 1970). */
void polynomial_interpolate(int count, const double *nodes, double *c) {
    for (int order = 1; order < count; order++)
        for (int j = count - 1; j >= order; j--)
            c[j] = (c[j] - c[j - 1]) / (nodes[j] - nodes[j - order]);
    for (int node = count - 2; node >= 0; node--)
        for (int j = node; j < count - 1; j++)
            c[j] -= nodes[node] * c[j + 1];
}

double polynomial_crossing(const double *c, double level, double from, double to) {
    struct bracket bracket = bracket_create(from, polynomial_value(c, from) - level, to,
                                            polynomial_value(c, to) - level, CROSSING_WIDTH);
    while (bracket_is_open(&bracket))
        bracket_narrow(&bracket, polynomial_value(c, bracket.next) - level);
    return bracket_zero(&bracket);
}

double polynomial_turn(const double *c, double from, double to) {
    struct bracket bracket =
        bracket_create(from, polynomial_slope(c, from), to, polynomial_slope(c, to), TURN_WIDTH);
    while (bracket_is_open(&bracket))
        bracket_narrow(&bracket, polynomial_slope(c, bracket.next));
    return bracket_zero(&bracket);
}

static void widen(double value, double *min, double *max) {
    *min = smaller(*min, value);
    *max = larger(*max, value);
}

/* Where the linear term outweighs the slopes of all others, the piece is monotonic. */
void polynomial_widen_range(const double *c, double from, double to, double *min, double *max) {
    double others = 0, before = from, slope_before = polynomial_slope(c, from);
    for (int k = 2; k < STEP_TERMS; k++)
        others += k * fabs(c[k]);
    widen(polynomial_value(c, from), min, max);
    widen(polynomial_value(c, to), min, max);
    for (int part = 1; part <= STEP_TERMS && others > fabs(c[1]); part++) {
        const double x = from + (to - from) * part / STEP_TERMS, slope = polynomial_slope(c, x);
        if ((slope < 0) != (slope_before < 0))
            widen(polynomial_value(c, polynomial_turn(c, before, x)), min, max);
        before = x;
        slope_before = slope;
    }
}
