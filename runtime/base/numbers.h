/* Small operations on numbers and vectors, inline because inner loops use them. */
#ifndef DDEC_NUMBERS_H
#define DDEC_NUMBERS_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#ifndef CMPLX /* glibc hides it from clang */
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

/* Unlike fmax and fmin these compile to one instruction; a NaN in `b` comes through. */
static inline double larger(double a, double b) {
    return a > b ? a : b;
}

static inline double smaller(double a, double b) {
    return a < b ? a : b;
}

/* -1, 0 or 1, as qsort wants. */
static inline int order_of(double a, double b) {
    return (a > b) - (a < b);
}

static inline int ascending_doubles(const void *a, const void *b) {
    return order_of(*(const double *)a, *(const double *)b);
}

static inline double squared_modulus(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* cabs, several times faster where the square is safely in range. */
static inline double modulus(double complex z) {
    const double square = squared_modulus(z);
    return square > 1e-290 && square < 1e290 ? sqrt(square) : z == 0 ? 0 : cabs(z);
}

/* A long product that cannot overflow: factor * exp(log_size). Starts as {1, 0}. */
struct product {
    double complex factor;
    double log_size;
};

static inline void product_multiply(struct product *product, double complex by) {
    product->factor *= by;
    const double square = squared_modulus(product->factor);
    if (square < 1e-100 || square > 1e100) {
        const double size = modulus(product->factor);
        product->log_size += log(size);
        product->factor /= size;
    }
}

static inline double complex product_logarithm(struct product product) {
    return CMPLX(product.log_size + log(squared_modulus(product.factor)) / 2, carg(product.factor));
}

static inline void vector_copy(int size, double *to, const double *from) {
    memcpy(to, from, (size_t)size * sizeof *to);
}

static inline void vector_zero(int size, double *vector) {
    memset(vector, 0, (size_t)size * sizeof *vector);
}

static inline bool vector_is_finite(int size, const double *vector) {
    for (int i = 0; i < size; i++)
        if (!isfinite(vector[i]))
            return false;
    return true;
}

static inline double vector_dot(int size, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += a[i] * b[i];
    return sum;
}

/* The sum of products, with no conjugate. */
static inline double complex complex_dot(int size, const double complex *a,
                                         const double complex *b) {
    double complex sum = 0;
    for (int i = 0; i < size; i++)
        sum += a[i] * b[i];
    return sum;
}

#endif
