/* The polynomials of dense output, in powers of x from the constant up. */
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

/* Turns the values at `count` nodes into coefficients, by way of divided differences. */
static inline void polynomial_interpolate(int count, const double *nodes, double *c) {
    for (int order = 1; order < count; order++)
        for (int j = count - 1; j >= order; j--)
            c[j] = (c[j] - c[j - 1]) / (nodes[j] - nodes[j - order]);
    for (int node = count - 2; node >= 0; node--)
        for (int j = node; j < count - 1; j++)
            c[j] -= nodes[node] * c[j + 1];
}

#endif
