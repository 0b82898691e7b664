#include "runtime/algebra/sparse.h"

#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/algebra/klu_solver.h"
#include "runtime/base/numbers.h"

enum { LARGEST_ALWAYS_DENSE = 24 };

struct sparse {
    int size, count;
    long *slots; /* where each value is added */
    long stored_count;
    union {
        double *real;
        double complex *pairs;
    } stored;
    int *pivots;
    struct klu_solver *klu; /* NULL if dense */
};

struct keyed {
    long key;
    int index;
};

static int by_key(const void *a, const void *b) {
    const long left = ((const struct keyed *)a)->key, right = ((const struct keyed *)b)->key;
    return (left > right) - (left < right);
}

/* Lays the pattern out by columns and hands it to KLU, unless it is too full to gain from that. */
static struct klu_solver *compress(struct arena *arena, struct sparse *matrix, enum field field,
                                   const struct position *positions) {
    const long size = matrix->size;
    struct arena *scratch = arena_scratch(arena);
    struct keyed *order = ARENA_NEW(scratch, struct keyed, matrix->count);
    for (int k = 0; k < matrix->count; k++)
        order[k] = (struct keyed){positions[k].column * size + positions[k].row, k};
    qsort(order, (size_t)matrix->count, sizeof *order, by_key);

    int *starts = ARENA_NEW(arena, int, size + 1), *rows = ARENA_NEW(arena, int, matrix->count);
    for (int k = 0; k < matrix->count; k++) {
        if (k == 0 || order[k].key != order[k - 1].key) {
            rows[matrix->stored_count++] = (int)(order[k].key % size);
            starts[order[k].key / size + 1]++;
        }
        matrix->slots[order[k].index] = matrix->stored_count - 1;
    }
    for (int j = 0; j < size; j++)
        starts[j + 1] += starts[j];
    arena_destroy(scratch);
    if (4 * matrix->stored_count > size * size)
        return NULL;
    return klu_solver_create(arena, field, matrix->size, starts, rows);
}

struct sparse *sparse_create(struct arena *arena, enum field field, int size, int count,
                             const struct position *positions) {
    struct sparse *matrix = ARENA_NEW(arena, struct sparse, 1);
    *matrix = (struct sparse){.size = size, .count = count, .slots = ARENA_NEW(arena, long, count)};
    if (size > LARGEST_ALWAYS_DENSE)
        matrix->klu = compress(arena, matrix, field, positions);
    if (!matrix->klu) {
        matrix->stored_count = (long)size * size;
        matrix->pivots = ARENA_NEW(arena, int, size);
        for (int k = 0; k < count; k++)
            matrix->slots[k] = (long)positions[k].row * size + positions[k].column;
    }
    matrix->stored.real =
        ARENA_NEW(arena, double, matrix->stored_count *(field == FIELD_COMPLEX ? 2 : 1));
    return matrix;
}

bool sparse_factor(struct sparse *matrix, const double *values) {
    double *stored = matrix->stored.real;
    memset(stored, 0, (size_t)matrix->stored_count * sizeof *stored);
    for (int k = 0; k < matrix->count; k++)
        stored[matrix->slots[k]] += values[k];
    if (!vector_is_finite(matrix->count, values))
        return false;
    return matrix->klu ? klu_solver_factor(matrix->klu, stored)
                       : dense_factor(matrix->size, stored, matrix->pivots);
}

void sparse_solve(struct sparse *matrix, double *vector) {
    if (matrix->klu)
        klu_solver_solve(matrix->klu, vector);
    else
        dense_solve(matrix->size, matrix->stored.real, matrix->pivots, vector);
}

bool sparse_determinant_is_negative(struct sparse *matrix) {
    return matrix->klu
               ? klu_solver_determinant_is_negative(matrix->klu)
               : signbit(dense_determinant(matrix->size, matrix->stored.real, matrix->pivots));
}

bool sparse_complex_factor(struct sparse *matrix, const double complex *values) {
    double complex *stored = matrix->stored.pairs;
    memset(stored, 0, (size_t)matrix->stored_count * sizeof *stored);
    for (int k = 0; k < matrix->count; k++)
        stored[matrix->slots[k]] += values[k];
    if (!vector_is_finite(2 * matrix->count, (const double *)values))
        return false;
    return matrix->klu ? klu_solver_factor(matrix->klu, matrix->stored.real)
                       : dense_complex_factor(matrix->size, stored, matrix->pivots);
}

void sparse_complex_solve(struct sparse *matrix, double complex *vector) {
    if (matrix->klu)
        klu_solver_solve(matrix->klu, (double *)vector);
    else
        dense_complex_solve(matrix->size, matrix->stored.pairs, matrix->pivots, vector);
}

void sparse_complex_solve_transposed(struct sparse *matrix, double complex *vector) {
    if (matrix->klu)
        klu_solver_solve_transposed(matrix->klu, vector);
    else
        dense_complex_solve_transposed(matrix->size, matrix->stored.pairs, matrix->pivots, vector);
}

double complex sparse_complex_log_determinant(struct sparse *matrix) {
    return matrix->klu
               ? klu_solver_log_determinant(matrix->klu)
               : dense_complex_log_determinant(matrix->size, matrix->stored.pairs, matrix->pivots);
}
