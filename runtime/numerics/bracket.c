/* Chandrupatla's method (Advances in Engineering Software 28, 1997): inverse quadratic
 * interpolation where the parabola through the last three points is monotonic, else bisection. */
#include "runtime/numerics/bracket.h"

#include <float.h>

#include "runtime/base/numbers.h"

static double least_width(const struct bracket *bracket) {
    const double size = larger(fabs(bracket->ends[0]), fabs(bracket->ends[1]));
    return larger(bracket->tolerance, larger(4 * DBL_EPSILON * size, DBL_MIN));
}

/* Staying off both ends makes the last step cross the zero, which closes the bracket. */
static void aim(struct bracket *bracket, int from, double fraction) {
    const double width = bracket->ends[!from] - bracket->ends[from];
    const double margin = smaller(least_width(bracket) / fabs(2 * width), 0.5);
    fraction = isnan(fraction) ? 0.5 : larger(margin, smaller(1 - margin, fraction));
    bracket->next = bracket->ends[from] + fraction * width;
}

static double secant_fraction(const struct bracket *bracket) {
    const double fall = bracket->values[0] - bracket->values[1];
    return isnormal(fall) ? larger(0, smaller(1, bracket->values[0] / fall)) : 0.5;
}

struct bracket bracket_create(double a, double value_a, double b, double value_b,
                              double tolerance) {
    struct bracket bracket = {{a, b}, {value_a, value_b}, .tolerance = tolerance};
    if (value_a == 0 || value_b == 0)
        bracket.ends[0] = bracket.ends[1] = value_a == 0 ? a : b;
    aim(&bracket, 0, secant_fraction(&bracket));
    return bracket;
}

bool bracket_is_open(const struct bracket *bracket) {
    return fabs(bracket->ends[1] - bracket->ends[0]) > least_width(bracket);
}

int bracket_narrow(struct bracket *bracket, double value) {
    const int side = (value < 0) != (bracket->values[0] < 0);
    const double x = bracket->next, opposite = bracket->ends[!side], dropped = bracket->ends[side];
    const double at_opposite = bracket->values[!side], at_dropped = bracket->values[side];
    bracket->ends[side] = x;
    bracket->values[side] = value;
    if (value == 0)
        bracket->ends[!side] = x;
    const double xi = (x - opposite) / (dropped - opposite);
    const double phi = (value - at_opposite) / (at_dropped - at_opposite);
    double fraction = 0.5;
    if (phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi)
        fraction = value / (at_dropped - at_opposite) *
                   (at_dropped / (value - at_opposite) +
                    (1 - 1 / xi) * at_opposite / (at_dropped - value));
    aim(bracket, side, fraction);
    return side;
}

double bracket_zero(const struct bracket *bracket) {
    return bracket->ends[0] + secant_fraction(bracket) * (bracket->ends[1] - bracket->ends[0]);
}
