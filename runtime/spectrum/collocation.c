/* The roots are the eigenvalues of the generator A phi = phi', whose domain is the histories that
 * satisfy the equation at 0. On polynomials through Chebyshev points it is a matrix: the equation
 * in the rows of the node 0, and differentiation in the others (Breda, Maset and Vermiglio 2005).
 */
#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/numerics/lagrange.h"
#include "runtime/spectrum/blocks.h"
#include "runtime/spectrum/bounds.h"

/* Past this the eigenvalues cost more than finding the remaining roots from the count. */
enum { LARGEST_GENERATOR = 100 };

/* The unknowns are the states now, then the past of each state that is read with a delay. */
static int unknown(const int *past, int state, int node) {
    return node == 0 ? state : past[state] + node - 1;
}

static void fill_generator(struct arena *arena, const struct linearisation *block,
                           const struct lagrange_basis *basis, const int *past, int size,
                           double *matrix) {
    const int count = basis->count;
    double *values = ARENA_NEW(arena, double, count);
    for (int k = 0; k < block->term_count; k++) {
        const struct term *term = &block->terms[k];
        lagrange_values(basis, -block->delays[term->delay], values);
        for (int j = 0; j < (past[term->column] ? count : 1); j++) {
            double weight = term->neutral ? 0 : values[j];
            for (int i = 0; i < count && term->neutral; i++)
                weight += values[i] * basis->slopes[i * count + j];
            matrix[term->row * size + unknown(past, term->column, j)] +=
                block->coefficients[k] * weight;
        }
    }
    for (int state = 0; state < block->size; state++)
        for (int i = 1; i < count && past[state]; i++)
            for (int j = 0; j < count; j++)
                matrix[unknown(past, state, i) * size + unknown(past, state, j)] =
                    basis->slopes[i * count + j];
}

int estimates_order(const void *left, const void *right) {
    const double complex a = *(const double complex *)left, b = *(const double complex *)right;
    if (creal(a) != creal(b))
        return creal(a) > creal(b) ? -1 : 1;
    return order_of(fabs(cimag(a)), fabs(cimag(b)));
}

struct estimates estimates_by_collocation(struct arena *arena, const struct linearisation *block,
                                          int wanted) {
    int *past = ARENA_NEW(arena, int, block->size), remembered = 0;
    for (int k = 0; k < block->term_count; k++)
        if (block->terms[k].delay > 0 && !past[block->terms[k].column]++)
            remembered++;
    const int degree =
        remembered ? (int)smaller(5 + 3 * wanted, LARGEST_GENERATOR / (double)remembered) : 0;
    int size = block->size;
    for (int state = 0; state < block->size; state++)
        if (past[state]) {
            past[state] = size;
            size += degree;
        }

    const struct lagrange_basis basis =
        lagrange_chebyshev(arena, degree, 0, -bounds_longest_delay(block));
    double *matrix = ARENA_NEW(arena, double, size *size);
    fill_generator(arena, block, &basis, past, size, matrix);
    struct estimates estimates = {ARENA_NEW(arena, double complex, size), 0};
    if (!dense_eigenvalues(size, matrix, estimates.values))
        return estimates;
    for (int i = 0; i < size; i++)
        if (cimag(estimates.values[i]) >= 0)
            estimates.values[estimates.count++] = estimates.values[i];
    qsort(estimates.values, (size_t)estimates.count, sizeof *estimates.values, estimates_order);
    return estimates;
}
