#include "runtime/numerics/lagrange.h"

#include "runtime/base/numbers.h"
#include "runtime/numerics/bracket.h"

static struct lagrange_basis allocate(struct arena *arena, int count) {
    return (struct lagrange_basis){count, ARENA_NEW(arena, double, count),
                                   ARENA_NEW(arena, double, count),
                                   ARENA_NEW(arena, double, (long)count *count)};
}

/* D[i][j] = (w[j] / w[i]) / (x[i] - x[j]), and each row sums to zero. */
static void differentiate(const struct lagrange_basis *basis) {
    for (int i = 0; i < basis->count; i++) {
        double *row = basis->slopes + (long)i * basis->count;
        for (int j = 0; j < basis->count; j++) {
            if (j == i)
                continue;
            row[j] = basis->weights[j] / basis->weights[i] / (basis->nodes[i] - basis->nodes[j]);
            row[i] -= row[j];
        }
    }
}

struct lagrange_basis lagrange_chebyshev(struct arena *arena, int degree, double first,
                                         double last) {
    const struct lagrange_basis basis = allocate(arena, degree + 1);
    basis.nodes[0] = first;
    basis.weights[0] = 0.5;
    for (int j = 1; j <= degree; j++) {
        basis.nodes[j] = first + (last - first) * (1 - cos(M_PI * j / degree)) / 2;
        basis.weights[j] = (j % 2 ? -1 : 1) * (j < degree ? 1 : 0.5);
    }
    differentiate(&basis);
    return basis;
}

/* P[s](2c - 1) - P[s - 1](2c - 1), by the recurrence of Legendre's polynomials. */
static double radau_polynomial(int s, double c) {
    double before = 1, value = 2 * c - 1;
    for (int k = 1; k < s; k++) {
        const double next = ((2 * k + 1) * (2 * c - 1) * value - k * before) / (k + 1);
        before = value;
        value = next;
    }
    return value - before;
}

/* Zero j lies between sin^2(pi k / 2s) for k = j - 1/2 and k = j + 1/2. */
static double radau_node(int s, int j) {
    const double a = (1 - cos(M_PI * (j - 0.5) / s)) / 2, b = (1 - cos(M_PI * (j + 0.5) / s)) / 2;
    struct bracket bracket =
        bracket_create(a, radau_polynomial(s, a), b, radau_polynomial(s, b), 0);
    while (bracket_is_open(&bracket))
        bracket_narrow(&bracket, radau_polynomial(s, bracket.next));
    return bracket_zero(&bracket);
}

struct lagrange_basis lagrange_radau(struct arena *arena, int degree) {
    const struct lagrange_basis basis = allocate(arena, degree + 1);
    for (int j = 1; j <= degree; j++)
        basis.nodes[j] = j < degree ? radau_node(degree, j) : 1;
    for (int j = 0; j <= degree; j++) {
        basis.weights[j] = 1;
        for (int k = 0; k <= degree; k++)
            basis.weights[j] /= k == j ? 1 : basis.nodes[j] - basis.nodes[k];
    }
    differentiate(&basis);
    return basis;
}

void lagrange_values(const struct lagrange_basis *basis, double x, double *values) {
    double sum = 0;
    for (int j = 0; j < basis->count; j++) {
        if (x == basis->nodes[j]) {
            vector_zero(basis->count, values);
            values[j] = 1;
            return;
        }
        sum += values[j] = basis->weights[j] / (x - basis->nodes[j]);
    }
    for (int j = 0; j < basis->count; j++)
        values[j] /= sum;
}
