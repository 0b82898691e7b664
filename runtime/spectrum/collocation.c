#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/estimates.h"

/* Past this the eigenvalues cost more than finding the remaining roots from the count. */
enum { LARGEST_GENERATOR = 100 };

struct mesh {
    int degree;
    double *nodes, *weights; /* from 0 back to the longest delay; barycentric weights */
    double *derivative;      /* the differentiation matrix */
};

static struct mesh chebyshev_mesh(struct arena *arena, int degree, double length) {
    const int count = degree + 1;
    struct mesh mesh = {degree, ARENA_NEW(arena, double, count), ARENA_NEW(arena, double, count),
                        ARENA_NEW(arena, double, count *count)};
    for (int j = 0; j < count && degree > 0; j++) {
        mesh.nodes[j] = length * (cos(M_PI * j / degree) - 1) / 2;
        mesh.weights[j] = (j % 2 ? -1 : 1) * (j % degree ? 1 : 0.5);
    }
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            if (j != i) {
                const double entry =
                    mesh.weights[j] / mesh.weights[i] / (mesh.nodes[i] - mesh.nodes[j]);
                mesh.derivative[i * count + j] = entry;
                mesh.derivative[i * count + i] -= entry;
            }
    return mesh;
}

static void lagrange_values(const struct mesh *mesh, double theta, double *values) {
    double sum = 0;
    for (int j = 0; j <= mesh->degree; j++) {
        if (theta == mesh->nodes[j] || mesh->degree == 0) {
            vector_zero(mesh->degree + 1, values);
            values[j] = 1;
            return;
        }
        sum += values[j] = mesh->weights[j] / (theta - mesh->nodes[j]);
    }
    for (int j = 0; j <= mesh->degree; j++)
        values[j] /= sum;
}

/* The unknowns are the states now, then the past of each state that is read with a delay. */
static int unknown(const int *past, int state, int node) {
    return node == 0 ? state : past[state] + node - 1;
}

static void fill_generator(struct arena *arena, const struct linearisation *block,
                           const struct mesh *mesh, const int *past, int size, double *matrix) {
    const int count = mesh->degree + 1;
    double *values = ARENA_NEW(arena, double, count);
    for (int k = 0; k < block->term_count; k++) {
        const struct term *term = &block->terms[k];
        lagrange_values(mesh, -block->delays[term->delay], values);
        for (int j = 0; j < (past[term->column] ? count : 1); j++) {
            double weight = term->neutral ? 0 : values[j];
            for (int i = 0; i < count && term->neutral; i++)
                weight += values[i] * mesh->derivative[i * count + j];
            matrix[term->row * size + unknown(past, term->column, j)] +=
                block->coefficients[k] * weight;
        }
    }
    for (int state = 0; state < block->size; state++)
        for (int i = 1; i < count && past[state]; i++)
            for (int j = 0; j < count; j++)
                matrix[unknown(past, state, i) * size + unknown(past, state, j)] =
                    mesh->derivative[i * count + j];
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

    const struct mesh mesh = chebyshev_mesh(arena, degree, bounds_longest_delay(block));
    double *matrix = ARENA_NEW(arena, double, size *size);
    fill_generator(arena, block, &mesh, past, size, matrix);
    struct estimates estimates = {ARENA_NEW(arena, double complex, size), 0};
    if (!dense_eigenvalues(size, matrix, estimates.values))
        return estimates;
    for (int i = 0; i < size; i++)
        if (cimag(estimates.values[i]) >= 0)
            estimates.values[estimates.count++] = estimates.values[i];
    qsort(estimates.values, (size_t)estimates.count, sizeof *estimates.values, estimates_order);
    return estimates;
}
