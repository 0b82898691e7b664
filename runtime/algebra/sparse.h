/* LU factors of a square matrix with a fixed pattern. Small or full matrices are treated as dense;
 * large sparse ones go to KLU, which is loaded only then. */
#ifndef DDEC_SPARSE_H
#define DDEC_SPARSE_H

#include <complex.h>
#include <stdbool.h>

#include "runtime/base/arena.h"

enum field { FIELD_REAL, FIELD_COMPLEX };

struct position {
    int row, column;
};

struct sparse;

/* Values come in the order of `positions`, which may repeat: such values are added. */
struct sparse *sparse_create(struct arena *arena, enum field field, int size, int count,
                             const struct position *positions);

/* False if the matrix is singular or not finite. */
bool sparse_factor(struct sparse *matrix, const double *values);
void sparse_solve(struct sparse *matrix, double *vector);
bool sparse_determinant_is_negative(struct sparse *matrix);

bool sparse_complex_factor(struct sparse *matrix, const double complex *values);
void sparse_complex_solve(struct sparse *matrix, double complex *vector);
void sparse_complex_solve_transposed(struct sparse *matrix, double complex *vector);
/* The imaginary part is right up to a multiple of 2 pi. */
double complex sparse_complex_log_determinant(struct sparse *matrix);

#endif
