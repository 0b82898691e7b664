/* The polynomials on one mesh interval, given by their values at 0 and at the Radau points.
 * Collocation there is L-stable, so stiff decay leaves no false multiplier near the unit circle. */
#ifndef DDEC_PERIODIC_BASIS_H
#define DDEC_PERIODIC_BASIS_H

enum { BASIS_DEGREE = 6, BASIS_SIZE = BASIS_DEGREE + 1 };

extern const double basis_nodes[BASIS_SIZE];
/* Of each Lagrange polynomial: its leading coefficient, its integral, and its slope at node i. */
extern const double basis_leading[BASIS_SIZE];
extern const double basis_quadrature[BASIS_SIZE];
extern const double basis_slopes[BASIS_SIZE][BASIS_SIZE];

/* The value of each Lagrange polynomial at a position in [0, 1]. */
static inline void basis_weights(double position, double weights[BASIS_SIZE]) {
    double product = 1;
#pragma GCC unroll 7
    for (int j = 0; j < BASIS_SIZE; j++) {
        weights[j] = product * basis_leading[j];
        product *= position - basis_nodes[j];
    }
    product = 1;
#pragma GCC unroll 7
    for (int j = BASIS_DEGREE; j >= 0; j--) {
        weights[j] *= product;
        product *= position - basis_nodes[j];
    }
}

static inline double basis_combine(const double weights[BASIS_SIZE], const double *values,
                                   long stride) {
    return (weights[0] * values[0] + weights[1] * values[stride]) +
           (weights[2] * values[2 * stride] + weights[3] * values[3 * stride]) +
           (weights[4] * values[4 * stride] + weights[5] * values[5 * stride] +
            weights[6] * values[6 * stride]);
}

#endif
