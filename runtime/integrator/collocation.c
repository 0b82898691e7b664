#include "runtime/integrator/collocation.h"

#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/numerics/polynomial.h"

/* Zero, then the zeros of P5(2x - 1) - P4(2x - 1), for the Legendre polynomials P. */
static const double points[1 + NODES] = {
    0, 0.05710419611451768, 0.27684301363812383, 0.5835904323689168, 0.8602401356562195, 1};

/* The slope at point i of the Lagrange polynomial of point j. */
static double lagrange_slope(int i, int j) {
    double sum = 0, product = 1;
    for (int k = 0; k <= NODES; k++) {
        if (k == j)
            continue;
        sum += 1 / (points[j] - points[k]);
        product *= (k == i ? 1 : points[i] - points[k]) / (points[j] - points[k]);
    }
    return i == j ? sum : product;
}

/* By inverse iteration. */
static struct mode find_mode(const struct collocation *method, double complex value) {
    struct mode mode = {.value = value, .left = {1}, .right = {1}};
    double complex shifted[NODES * NODES];
    int pivots[NODES];
    for (int i = 0; i < NODES; i++)
        for (int j = 0; j < NODES; j++)
            shifted[i * NODES + j] = method->slopes[i][j] - (i == j ? value + 1e-6 : 0);
    dense_complex_factor(NODES, shifted, pivots);
    for (int round = 0; round < 3; round++) {
        dense_complex_solve(NODES, shifted, pivots, mode.right);
        dense_complex_solve_transposed(NODES, shifted, pivots, mode.left);
    }
    const double complex last = mode.right[NODES - 1];
    const double complex product = complex_dot(NODES, mode.left, mode.right);
    for (int i = 0; i < NODES; i++) {
        mode.right[i] /= last;
        mode.left[i] *= last / product;
    }
    return mode;
}

void collocation_compute(struct collocation *method) {
    for (int j = 0; j < NODES; j++) {
        double c[1 + NODES] = {0};
        c[j + 1] = 1;
        polynomial_interpolate(1 + NODES, points, c);
        method->nodes[j] = points[j + 1];
        for (int i = 0; i < NODES; i++) {
            method->powers[i][j] = c[i + 1];
            method->slopes[i][j] = lagrange_slope(i + 1, j + 1);
        }
    }
    double matrix[NODES * NODES];
    double complex values[NODES];
    memcpy(matrix, method->slopes, sizeof matrix);
    dense_eigenvalues(NODES, matrix, values);
    for (int i = 0, pair = 0; i < NODES; i++)
        if (cimag(values[i]) > -1e-6)
            method->modes[cimag(values[i]) < 1e-6 ? 0 : ++pair] = find_mode(method, values[i]);
}
