/* The equilibria in one parameter, as a curve for the tracer. */
#include "runtime/algebra/sparse.h"
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"

struct equilibrium_curve {
    struct defining_system curve;
    struct steady *steady;
    int parameter;
    struct sparse *matrix;
    double *values; /* the terms, the parameter's column, then the border */
    double *row_factors, *border;
};

static bool residual(struct defining_system *self, const double *x, double *rates) {
    struct equilibrium_curve *curve = (struct equilibrium_curve *)self;
    steady_set_parameter(curve->steady, curve->parameter, x[self->size - 1]);
    steady_set_state(curve->steady, x);
    return steady_rates(curve->steady, rates);
}

/* Rows and columns are brought to one size, so that pivots do not depend on units. The border is
 * made small: as a pivot row it would fill a sparse matrix in. */
static void equilibrate(struct equilibrium_curve *curve, const double *border) {
    const struct linearisation *linear = &curve->steady->linear;
    const int n = linear->size;
    const double *weights = curve->curve.weights;
    double *column = curve->values + linear->term_count, *rows = curve->row_factors;
    for (int i = 0; i < n; i++)
        rows[i] = fabs(column[i] /= weights[n]);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        curve->values[k] = term->neutral ? 0 : linear->coefficients[k] / weights[term->column];
        rows[term->row] = larger(rows[term->row], fabs(curve->values[k]));
    }
    for (int i = 0; i < n; i++)
        column[i] *= rows[i] = rows[i] > 0 ? 1 / rows[i] : 1;
    for (int k = 0; k < linear->term_count; k++)
        curve->values[k] *= rows[linear->terms[k].row];
    rows[n] = 1e-4;
    for (int i = 0; i <= n; i++)
        column[n + i] = rows[n] * border[i] / weights[i];
}

static bool factor(struct defining_system *self, const double *x, const double *border) {
    struct equilibrium_curve *curve = (struct equilibrium_curve *)self;
    (void)x;
    if (!steady_linearise(curve->steady) ||
        !steady_slope(curve->steady, NULL, curve->parameter, 1,
                      curve->values + curve->steady->linear.term_count, NULL))
        return false;
    equilibrate(curve, border);
    return sparse_factor(curve->matrix, curve->values);
}

static void solve(struct defining_system *self, double *vector) {
    const struct equilibrium_curve *curve = (const struct equilibrium_curve *)self;
    for (int i = 0; i < self->size; i++)
        vector[i] *= curve->row_factors[i];
    sparse_solve(curve->matrix, vector);
    for (int i = 0; i < self->size; i++)
        vector[i] /= self->weights[i];
}

struct defining_system *equilibrium_curve_create(struct arena *arena, struct steady *steady,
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
    struct equilibrium_curve *curve = ARENA_NEW(arena, struct equilibrium_curve, 1);
    *curve = (struct equilibrium_curve){
        .curve = {n + 1, ARENA_NEW(arena, double, n + 1), residual, factor, solve},
        .steady = steady,
        .parameter = parameter,
        .matrix = sparse_create(arena, FIELD_REAL, n + 1, count, positions),
        .values = ARENA_NEW(arena, double, count),
        .row_factors = ARENA_NEW(arena, double, n + 1),
        .border = ARENA_NEW(arena, double, n + 1)};
    for (int i = 0; i <= n; i++)
        curve->curve.weights[i] = 1 / (i < n ? scales[i] : parameter_scale);
    return &curve->curve;
}

int equilibrium_curve_orientation(struct defining_system *curve, const struct curve_point *point) {
    struct equilibrium_curve *own = (struct equilibrium_curve *)curve;
    for (int i = 0; i < curve->size; i++)
        own->border[i] = curve->weights[i] * curve->weights[i] * point->tangent[i];
    steady_set_parameter(own->steady, own->parameter, point->x[curve->size - 1]);
    steady_set_state(own->steady, point->x);
    return !factor(curve, point->x, own->border)         ? 0
           : sparse_determinant_is_negative(own->matrix) ? -1
                                                         : 1;
}
