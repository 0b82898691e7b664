/* A polynomial piece of degree 7 or less, in powers of x from the constant up, for x in [0, 1]. */
#ifndef DDEC_POLYNOMIAL_H
#define DDEC_POLYNOMIAL_H

enum { STEP_TERMS = 8 };

static inline double polynomial_value(const double *c, double x) {
    return c[0] +
           x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * (c[5] + x * (c[6] + x * c[7]))))));
}

static inline double polynomial_slope(const double *c, double x) {
    const double high = 4 * c[4] + x * (5 * c[5] + x * (6 * c[6] + x * 7 * c[7]));
    return c[1] + x * (2 * c[2] + x * (3 * c[3] + x * high));
}

/* From 0 to x. */
double polynomial_integral(const double *c, double x);
/* Turns the values at `count` nodes into as many coefficients. */
void polynomial_interpolate(int count, const double *nodes, double *c);
/* Where it passes a level that lies between its values at `from` and `to`. */
double polynomial_crossing(const double *c, double level, double from, double to);
/* Its extremum between two points where its slopes have opposite signs. */
double polynomial_turn(const double *c, double from, double to);
/* Widens [*min, *max] to hold all its values between two points. */
void polynomial_widen_range(const double *c, double from, double to, double *min, double *max);

#endif
