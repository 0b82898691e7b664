/* The defining system of equilibria, f(x, p) = 0, with a sparse Jacobian. */
#include "runtime/algebra/sparse.h"
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"

/* Relative to the other rows. As a pivot row the border would fill a sparse matrix in. */
static const double BORDER_SIZE = 1e-4;

struct equilibrium_system {
    struct defining_system system;
    struct steady *steady;
    int parameter;
    struct sparse *matrix;
    double *values; /* the terms, the parameter's column, then the border */
    double *row_factors;
};

static bool residual(struct defining_system *self, const double *x, double *rates) {
    struct equilibrium_system *own = (struct equilibrium_system *)self;
    steady_set_parameter(own->steady, own->parameter, x[self->size - 1]);
    steady_set_state(own->steady, x);
    return steady_rates(own->steady, rates);
}

/* Rows and columns are brought to one size, so that pivots do not depend on units. */
static void equilibrate(struct equilibrium_system *own, const double *border) {
    const struct linearisation *linear = &own->steady->linear;
    const int n = linear->size;
    const double *weights = own->system.weights;
    double *column = own->values + linear->term_count, *rows = own->row_factors;
    for (int i = 0; i < n; i++)
        rows[i] = fabs(column[i] /= weights[n]);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        own->values[k] = term->neutral ? 0 : linear->coefficients[k] / weights[term->column];
        rows[term->row] = larger(rows[term->row], fabs(own->values[k]));
    }
    for (int i = 0; i < n; i++)
        column[i] *= rows[i] = rows[i] > 0 ? 1 / rows[i] : 1;
    for (int k = 0; k < linear->term_count; k++)
        own->values[k] *= rows[linear->terms[k].row];
    rows[n] = BORDER_SIZE;
    for (int i = 0; i <= n; i++)
        column[n + i] = rows[n] * border[i] / weights[i];
}

static bool factor(struct defining_system *self, const double *x, const double *border) {
    struct equilibrium_system *own = (struct equilibrium_system *)self;
    (void)x;
    if (!steady_linearise(own->steady) || !steady_is_causal(own->steady) ||
        !steady_slope(own->steady, NULL, own->parameter, 1,
                      own->values + own->steady->linear.term_count, NULL))
        return false;
    equilibrate(own, border);
    return sparse_factor(own->matrix, own->values);
}

static void solve(struct defining_system *self, double *vector) {
    const struct equilibrium_system *own = (const struct equilibrium_system *)self;
    for (int i = 0; i < self->size; i++)
        vector[i] *= own->row_factors[i];
    sparse_solve(own->matrix, vector);
    for (int i = 0; i < self->size; i++)
        vector[i] /= self->weights[i];
}

static bool determinant_is_negative(struct defining_system *self) {
    return sparse_determinant_is_negative(((struct equilibrium_system *)self)->matrix);
}

struct defining_system *equilibrium_system_create(struct arena *arena, struct steady *steady,
                                                  int parameter, const double *scales,
                                                  double parameter_scale) {
    const struct linearisation *linear = &steady->linear;
    const int n = linear->size, count = linear->term_count + 2 * n + 1;
    struct position *positions = ARENA_NEW(arena, struct position, count), *next = positions;
    for (int k = 0; k < linear->term_count; k++)
        *next++ = (struct position){linear->terms[k].row, linear->terms[k].column};
    for (int i = 0; i < n; i++)
        *next++ = (struct position){i, n};
    for (int i = 0; i <= n; i++)
        *next++ = (struct position){n, i};
    struct equilibrium_system *own = ARENA_NEW(arena, struct equilibrium_system, 1);
    *own = (struct equilibrium_system){
        .system = {n + 1, n, 1, ARENA_NEW(arena, double, n + 1), residual, factor, solve,
                   determinant_is_negative},
        .steady = steady,
        .parameter = parameter,
        .matrix = sparse_create(arena, FIELD_REAL, n + 1, count, positions),
        .values = ARENA_NEW(arena, double, count),
        .row_factors = ARENA_NEW(arena, double, n + 1)};
    for (int i = 0; i <= n; i++)
        own->system.weights[i] = 1 / (i < n ? scales[i] : parameter_scale);
    return &own->system;
}
