#include "runtime/chart/curve_system.h"

#include "runtime/algebra/dense.h"

static double complex root_of(const struct curve_system *system, const double *x) {
    return system->equations->oscillates ? CMPLX(0, x[system->base.size - 1]) : 0;
}

static bool residual(struct defining_system *self, const double *x, double *out) {
    struct curve_system *system = (struct curve_system *)self;
    struct parameter_box *box = system->box;
    const int m = box->moving;
    if (!box_move(box, x) || (m && !steady_rates(box->steady, out)) ||
        !root_function_evaluate(&system->g, root_of(system, x)))
        return false;
    out[m] = creal(system->g.value);
    return system->equations->residual(system, x, out);
}

/* The columns of the place, in the rows of f and of g. */
static bool fill_columns(struct curve_system *system) {
    struct parameter_box *box = system->box;
    const int m = box->moving, size = system->base.size;
    double *matrix = system->matrix, *rates = system->work, *unit = system->work + size;
    if (m)
        steady_dense_jacobian(box->steady, size, matrix);
    vector_zero(m, unit);
    for (int column = 0; column < m + 2; column++) {
        const bool is_state = column < m;
        unit[column] = 1;
        if (!steady_slope(box->steady, is_state ? unit : NULL,
                          is_state ? -1 : box->request->parameters[column - m], 1,
                          is_state || !m ? NULL : rates, &box->slope))
            return false;
        unit[column] = 0;
        for (int i = 0; i < m && !is_state; i++)
            matrix[i * size + column] = rates[i];
        const double complex change = root_function_change(&system->g, &box->slope);
        matrix[m * size + column] = creal(change);
        matrix[(m + 1) * size + column] = cimag(change);
    }
    return true;
}

/* Pivoting is only as good as the rows are alike in size. */
static void balance_rows(struct curve_system *system) {
    const int size = system->base.size;
    for (int i = 0; i < size; i++) {
        double *row = system->matrix + i * size, largest = 0;
        for (int j = 0; j < size; j++)
            largest = larger(largest, fabs(row[j]) / system->base.weights[j]);
        system->row_scales[i] = 1 / largest;
        for (int j = 0; j < size; j++)
            row[j] *= system->row_scales[i];
    }
}

static bool factor(struct defining_system *self, const double *x, const double *border) {
    struct curve_system *system = (struct curve_system *)self;
    const int size = self->size;
    double *matrix = system->matrix;
    vector_zero(size * size, matrix);
    if (!fill_columns(system) || !system->equations->jacobian(system, x, matrix))
        return false;
    vector_copy(size, matrix + (size - 1) * size, border);
    balance_rows(system);
    return dense_factor(size, matrix, system->pivots);
}

static void solve(struct defining_system *self, double *vector) {
    const struct curve_system *system = (const struct curve_system *)self;
    for (int i = 0; i < self->size; i++)
        vector[i] *= system->row_scales[i];
    dense_solve(self->size, system->matrix, system->pivots, vector);
}

static bool determinant_is_negative(struct defining_system *self) {
    const struct curve_system *system = (const struct curve_system *)self;
    return signbit(dense_determinant(self->size, system->matrix, system->pivots));
}

struct curve_system *curve_system_create(struct parameter_box *box) {
    struct arena *arena = box->arena;
    const int size = box->moving + 3;
    struct curve_system *system = ARENA_NEW(arena, struct curve_system, 1);
    *system = (struct curve_system){.base = {.size = size,
                                             .first_parameter = box->moving,
                                             .parameter_count = 2,
                                             .weights = ARENA_NEW(arena, double, size),
                                             .residual = residual,
                                             .factor = factor,
                                             .solve = solve,
                                             .determinant_is_negative = determinant_is_negative},
                                    .box = box,
                                    .g = root_function_create(box),
                                    .normals = ARENA_NEW(arena, double *, size),
                                    .origin = ARENA_NEW(arena, double, size),
                                    .matrix = ARENA_NEW(arena, double, size *size),
                                    .row_scales = ARENA_NEW(arena, double, size),
                                    .work = ARENA_NEW(arena, double, 2 * size),
                                    .pivots = ARENA_NEW(arena, int, size)};
    system->tracer = tracer_create(arena, &system->base);
    system->tracer->newton.tolerance = box->tolerance;
    return system;
}

bool curve_system_focus(struct curve_system *system, enum curve_kind kind, int multiplicity,
                        const double *x, const double *direction) {
    struct parameter_box *box = system->box;
    const int m = box->moving;
    double *weights = system->base.weights;
    system->equations = kind == CURVE_HOPF   ? &hopf_equations
                        : kind == CURVE_FOLD ? &fold_equations
                        : multiplicity > 1   ? &multiple_branch_point_equations
                                             : &branch_point_equations;
    system->multiplicity = multiplicity;
    if (!box_move(box, x))
        return false;
    for (int i = 0; i < m; i++)
        weights[i] = 0.5 / (sqrt(m) * box_scale(box, x, i));
    weights[m] = 1 / box->width[0];
    weights[m + 1] = 1 / box->width[1];
    weights[m + 2] = kind == CURVE_HOPF ? 0.25 / fabs(x[m + 2]) : 1 / box_rate(box);
    return (!system->equations->focus || system->equations->focus(system, x, direction)) &&
           root_function_aim(&system->g, root_of(system, x));
}
