/* With f the rates and g the mode's function, the equations are
 *   Hopf:          f = 0,           g(i omega) = 0
 *   fold:          f = 0,           g(0) = 0,   beta = 0
 *   branch point:  f + beta b = 0,  g(0) = 0,   left . df/d(across) = 0   (Moore's system)
 * Where symmetry makes the zero root multiple, f = 0 is singular in several directions. The
 * family of equilibria does not move in those, so a spring pins them and the fold's equations
 * serve. */
#include "runtime/chart/curve_system.h"

#include "runtime/algebra/dense.h"

static bool is_pinned(const struct follower *follower) {
    return follower->kind == CURVE_BRANCH_POINT && follower->multiplicity > 1;
}

static bool is_unfolded(const struct follower *follower) {
    return follower->kind == CURVE_BRANCH_POINT && follower->multiplicity == 1;
}

static double complex root_of(const struct follower *follower, const double *x) {
    return follower->kind == CURVE_HOPF ? CMPLX(0, x[follower->curve.size - 1]) : 0;
}

static bool rates_across(struct follower *follower, double *rates) {
    const struct parameter_box *box = follower->box;
    double *part = follower->work;
    vector_zero(box->size, rates);
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], follower->across[axis],
                          part, NULL))
            return false;
        for (int i = 0; i < box->size; i++)
            rates[i] += part[i];
    }
    return true;
}

static double left_times(const struct follower *follower, const double *vector) {
    double sum = 0;
    for (int i = 0; i < follower->box->size; i++)
        sum += creal(follower->mode.left[i]) * vector[i];
    return sum;
}

static void add_spring(const struct follower *follower, const double *x, double *rates) {
    const int n = follower->box->size;
    for (int k = 0; k < follower->multiplicity; k++) {
        const double *normal = follower->normals + k * n;
        double offset = 0;
        for (int i = 0; i < n; i++)
            offset += normal[i] * (x[i] - follower->origin[i]);
        for (int i = 0; i < n; i++)
            rates[i] -= follower->pin_rate * offset * normal[i];
    }
}

static bool residual(struct defining_system *self, const double *x, double *out) {
    struct follower *follower = (struct follower *)self;
    struct parameter_box *box = follower->box;
    const int m = box->moving;
    if (!box_move(box, x) || (m && !steady_rates(box->steady, out)) ||
        !mode_evaluate(&follower->mode, root_of(follower, x)))
        return false;
    out[m] = creal(follower->mode.value);
    out[m + 1] = follower->kind == CURVE_HOPF ? cimag(follower->mode.value) : x[m + 2];
    if (is_pinned(follower))
        add_spring(follower, x, out);
    if (is_unfolded(follower)) {
        double *rates = follower->work + self->size;
        if (!rates_across(follower, rates))
            return false;
        out[m + 1] = left_times(follower, rates);
        for (int i = 0; i < m; i++)
            out[i] += x[m + 2] * creal(follower->mode.b[i]);
    }
    return true;
}

/* Adds `factor` times the gradient of left . f over a place. */
static bool add_left_gradient(struct follower *follower, double factor, double *gradient) {
    const struct parameter_box *box = follower->box;
    const struct linearisation *linear = &box->steady->linear;
    for (int k = 0; k < linear->term_count; k++)
        if (!linear->terms[k].neutral)
            gradient[linear->terms[k].column] +=
                factor * linear->coefficients[k] * creal(follower->mode.left[linear->terms[k].row]);
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], 1, follower->work,
                          NULL))
            return false;
        gradient[box->size + axis] += factor * left_times(follower, follower->work);
    }
    return true;
}

/* The last equation's gradient is the Hessian of left . f times (u, across), where u solves
 * Delta u = df/d(across) off the null space. A difference serves: it only steers Newton's method.
 */
static bool fill_unfolded_row(struct follower *follower, const double *x, double *row) {
    struct parameter_box *box = follower->box;
    const struct mode *mode = &follower->mode;
    const int n = box->size;
    double *beside = follower->work + follower->curve.size;
    if (!rates_across(follower, beside))
        return false;
    const double along_left = left_times(follower, beside);
    for (int i = 0; i < n; i++)
        box->work[i] = beside[i] - along_left * mode->b[i];
    characteristic_solve(box->delta, box->work);
    const double complex along_right = complex_dot(n, mode->c, box->work);
    double longest = 0;
    for (int i = 0; i < n + 2; i++) {
        beside[i] =
            i < n ? creal(box->work[i] - along_right * mode->right[i]) : follower->across[i - n];
        longest = larger(longest, fabs(beside[i]) * follower->curve.weights[i]);
    }
    const double step = 10 * box->tolerance / longest;
    for (int i = 0; i < n + 2; i++)
        beside[i] = x[i] + step * beside[i];
    return add_left_gradient(follower, -1 / step, row) && box_move(box, beside) &&
           add_left_gradient(follower, 1 / step, row) && box_move(box, x);
}

/* The columns of the place, in the rows of f and of g. */
static bool fill_columns(struct follower *follower) {
    struct parameter_box *box = follower->box;
    const int m = box->moving, size = follower->curve.size;
    double *matrix = follower->matrix, *rates = follower->work, *unit = follower->work + size;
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
        const double complex change = mode_change(&follower->mode, &box->slope);
        matrix[m * size + column] = creal(change);
        matrix[(m + 1) * size + column] = cimag(change);
    }
    return true;
}

/* Pivoting is only as good as the rows are alike in size. */
static void balance_rows(struct follower *follower) {
    const int size = follower->curve.size;
    for (int i = 0; i < size; i++) {
        double *row = follower->matrix + i * size, largest = 0;
        for (int j = 0; j < size; j++)
            largest = larger(largest, fabs(row[j]) / follower->curve.weights[j]);
        follower->row_scales[i] = 1 / largest;
        for (int j = 0; j < size; j++)
            row[j] *= follower->row_scales[i];
    }
}

static bool factor(struct defining_system *self, const double *x, const double *border) {
    struct follower *follower = (struct follower *)self;
    const int m = follower->box->moving, size = self->size;
    double *matrix = follower->matrix, *first = matrix + m * size, *second = first + size;
    vector_zero(size * size, matrix);
    if (!fill_columns(follower))
        return false;
    if (follower->kind == CURVE_HOPF) {
        first[m + 2] = -cimag(follower->mode.slope);
        second[m + 2] = creal(follower->mode.slope);
    } else if (is_unfolded(follower)) {
        for (int i = 0; i < m; i++)
            matrix[i * size + m + 2] = creal(follower->mode.b[i]);
        if (!fill_unfolded_row(follower, x, second))
            return false;
    } else {
        second[m + 2] = 1;
    }
    for (int k = 0; is_pinned(follower) && k < follower->multiplicity; k++) {
        const double *normal = follower->normals + k * m;
        for (int i = 0; i < m; i++)
            for (int j = 0; j < m; j++)
                matrix[i * size + j] -= follower->pin_rate * normal[i] * normal[j];
    }
    vector_copy(size, second + size, border);
    balance_rows(follower);
    return dense_factor(size, matrix, follower->pivots);
}

static void solve(struct defining_system *self, double *vector) {
    const struct follower *follower = (const struct follower *)self;
    for (int i = 0; i < self->size; i++)
        vector[i] *= follower->row_scales[i];
    dense_solve(self->size, follower->matrix, follower->pivots, vector);
}

bool follower_orientation(const struct follower *follower) {
    return !signbit(dense_determinant(follower->curve.size, follower->matrix, follower->pivots));
}

struct follower *follower_create(struct parameter_box *box) {
    struct arena *arena = box->arena;
    const int size = box->moving + 3;
    struct follower *follower = ARENA_NEW(arena, struct follower, 1);
    *follower = (struct follower){.curve = {.size = size,
                                            .weights = ARENA_NEW(arena, double, size),
                                            .residual = residual,
                                            .factor = factor,
                                            .solve = solve},
                                  .box = box,
                                  .mode = mode_create(box),
                                  .normals = ARENA_NEW(arena, double, size *size),
                                  .origin = ARENA_NEW(arena, double, size),
                                  .matrix = ARENA_NEW(arena, double, size *size),
                                  .row_scales = ARENA_NEW(arena, double, size),
                                  .work = ARENA_NEW(arena, double, 2 * size),
                                  .pivots = ARENA_NEW(arena, int, size)};
    follower->tracer = tracer_create(arena, &follower->curve, size);
    follower->tracer->newton.tolerance = box->tolerance;
    return follower;
}

/* An orthonormal basis of the left null space, by inverse iteration. */
static bool find_normals(struct follower *follower) {
    struct parameter_box *box = follower->box;
    const int n = box->size;
    follower->pin_rate = box_rate(box);
    if (isnan(box_factor(box, 1e-8 * follower->pin_rate)))
        return false;
    for (int k = 0; k < follower->multiplicity; k++) {
        double *normal = follower->normals + k * n;
        for (int i = 0; i < n; i++)
            box->work[i] = patternless(k * n + i);
        for (int round = 0; round < 3; round++)
            characteristic_solve_transposed(box->delta, box->work);
        for (int i = 0; i < n; i++)
            normal[i] = creal(box->work[i]);
        for (int j = 0; j <= k; j++) {
            const double *other = follower->normals + j * n;
            double overlap = 0;
            for (int i = 0; i < n; i++)
                overlap += other[i] * normal[i];
            for (int i = 0; i < n; i++)
                normal[i] = j < k ? normal[i] - overlap * other[i] : normal[i] / sqrt(overlap);
        }
    }
    return true;
}

bool follower_focus(struct follower *follower, enum curve_kind kind, int multiplicity,
                    const double *x, const double *direction) {
    struct parameter_box *box = follower->box;
    const int m = box->moving;
    double *weights = follower->curve.weights;
    follower->kind = kind;
    follower->multiplicity = multiplicity;
    if (!box_move(box, x))
        return false;
    for (int i = 0; i < m; i++)
        weights[i] = 0.5 / (sqrt(m) * box_scale(box, x, i));
    weights[m] = 1 / box->width[0];
    weights[m + 1] = 1 / box->width[1];
    weights[m + 2] = kind == CURVE_HOPF ? 0.25 / fabs(x[m + 2]) : 1 / box_rate(box);
    const struct xy way = {direction[m] * weights[m], direction[m + 1] * weights[m + 1]};
    follower->across[0] = -way.y / xy_length(way) * box->width[0];
    follower->across[1] = way.x / xy_length(way) * box->width[1];
    vector_copy(m, follower->origin, x);
    return (!is_pinned(follower) || find_normals(follower)) &&
           mode_aim(&follower->mode, root_of(follower, x));
}
