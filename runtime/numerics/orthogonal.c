#include "runtime/numerics/orthogonal.h"

#include "runtime/base/numbers.h"

/* Eight partial sums, which the processor adds side by side. */
double vector_long_dot(int size, const double *a, const double *b) {
    double sums[8] = {0};
    int i = 0;
    for (; i + 8 <= size; i += 8)
#pragma GCC unroll 8
        for (int lane = 0; lane < 8; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < size; i++)
        sums[0] += a[i] * b[i];
    return ((sums[0] + sums[2]) + (sums[4] + sums[6])) +
           ((sums[1] + sums[3]) + (sums[5] + sums[7]));
}

void vector_add(int size, double *restrict vector, double factor, const double *restrict other) {
    int i = 0;
    for (; i + 4 <= size; i += 4)
#pragma GCC unroll 4
        for (int lane = 0; lane < 4; lane++)
            vector[i + lane] += factor * other[i + lane];
    for (; i < size; i++)
        vector[i] += factor * other[i];
}

void vector_scale(int size, double *vector, double factor) {
    for (int i = 0; i < size; i++)
        vector[i] *= factor;
}

/* Modified Gram-Schmidt, repeated once if so much cancelled that rounding matters (Daniel, Gragg,
 * Kaufman and Stewart, Mathematics of Computation 30, 1976). */
double orthogonalise(int size, double *const *basis, int count, double *vector,
                     double *components) {
    double left = 0;
    for (int pass = 0; pass < 2; pass++) {
        double removed = 0;
        for (int i = 0; i < count; i++) {
            const double component = vector_long_dot(size, basis[i], vector);
            vector_add(size, vector, -component, basis[i]);
            if (components)
                components[i] = pass ? components[i] + component : component;
            removed += component * component;
        }
        left = vector_long_dot(size, vector, vector);
        if (left > 0.1 * removed)
            break;
    }
    return sqrt(left);
}

double orthonormalise(int size, double *const *basis, int count, double *vector,
                      double *components) {
    const double length = orthogonalise(size, basis, count, vector, components);
    if (length > 0)
        vector_scale(size, vector, 1 / length);
    return length;
}
