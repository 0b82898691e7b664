/* A curve of branch points. The equilibrium's own equations are singular along it, so they are
 * unfolded (Moore, 1980), with beta the last unknown, which is zero on the curve:
 *     f + beta b = 0,   g(0) = 0,   left . df/d(across) = 0.
 * Where symmetry makes the zero root multiple, f = 0 is singular in several directions. The
 * family of equilibria does not move in those, so a spring pins them and the fold's equations
 * serve. */
#include "runtime/chart/curve_system.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/numerics/random.h"

/* Relative to the fastest rate: the shift of the inverse iteration for the null space. */
static const double SHIFT = 1e-8;

static bool rates_across(struct curve_system *system, double *rates) {
    const struct parameter_box *box = system->box;
    double *part = system->work;
    vector_zero(box->size, rates);
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], system->across[axis],
                          part, NULL))
            return false;
        for (int i = 0; i < box->size; i++)
            rates[i] += part[i];
    }
    return true;
}

static double left_times(const struct curve_system *system, const double *vector) {
    double sum = 0;
    for (int i = 0; i < system->box->size; i++)
        sum += creal(system->g.left[i]) * vector[i];
    return sum;
}

/* Adds `factor` times the gradient of left . f over a place. */
static bool add_left_gradient(struct curve_system *system, double factor, double *gradient) {
    const struct parameter_box *box = system->box;
    const struct linearisation *linear = &box->steady->linear;
    for (int k = 0; k < linear->term_count; k++)
        if (!linear->terms[k].neutral)
            gradient[linear->terms[k].column] +=
                factor * linear->coefficients[k] * creal(system->g.left[linear->terms[k].row]);
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], 1, system->work, NULL))
            return false;
        gradient[box->size + axis] += factor * left_times(system, system->work);
    }
    return true;
}

/* The last equation's gradient is the Hessian of left . f times (u, across), where u solves
 * Delta u = df/d(across) off the null space. A difference serves: it only steers Newton's method.
 */
static bool fill_unfolded_row(struct curve_system *system, const double *x, double *row) {
    struct parameter_box *box = system->box;
    const struct root_function *g = &system->g;
    const int n = box->size;
    double *beside = system->work + system->base.size;
    if (!rates_across(system, beside))
        return false;
    const double along_left = left_times(system, beside);
    for (int i = 0; i < n; i++)
        box->work[i] = beside[i] - along_left * g->b[i];
    characteristic_solve(box->delta, box->work);
    const double complex along_right = complex_dot(n, g->c, box->work);
    double longest = 0;
    for (int i = 0; i < n + 2; i++) {
        beside[i] = i < n ? creal(box->work[i] - along_right * g->right[i]) : system->across[i - n];
        longest = larger(longest, fabs(beside[i]) * system->base.weights[i]);
    }
    const double step = 10 * box->tolerance / longest;
    for (int i = 0; i < n + 2; i++)
        beside[i] = x[i] + step * beside[i];
    return add_left_gradient(system, -1 / step, row) && box_move(box, beside) &&
           add_left_gradient(system, 1 / step, row) && box_move(box, x);
}

static bool unfolded_focus(struct curve_system *system, const double *x, const double *direction) {
    (void)x;
    const struct parameter_box *box = system->box;
    const struct xy way = box_way(box, direction);
    system->across[0] = -way.y / xy_length(way) * box->width[0];
    system->across[1] = way.x / xy_length(way) * box->width[1];
    return true;
}

static bool unfolded_residual(struct curve_system *system, const double *x, double *out) {
    const int n = system->box->size;
    double *rates = system->work + system->base.size;
    if (!rates_across(system, rates))
        return false;
    out[n + 1] = left_times(system, rates);
    for (int i = 0; i < n; i++)
        out[i] += x[n + 2] * creal(system->g.b[i]);
    return true;
}

static bool unfolded_jacobian(struct curve_system *system, const double *x, double *matrix) {
    const int n = system->box->size, size = system->base.size;
    for (int i = 0; i < n; i++)
        matrix[i * size + n + 2] = creal(system->g.b[i]);
    return fill_unfolded_row(system, x, matrix + (n + 1) * size);
}

const struct curve_equations branch_point_equations = {false, unfolded_focus, unfolded_residual,
                                                       unfolded_jacobian};

/* The spring acts along an orthonormal basis of the left null space. */
static bool pinned_focus(struct curve_system *system, const double *x, const double *direction) {
    (void)direction;
    struct parameter_box *box = system->box;
    const int n = box->size;
    struct random random = {GENERIC_SEED};
    vector_copy(n, system->origin, x);
    system->pin_rate = box_rate(box);
    if (system->multiplicity > n || isnan(box_factor(box, SHIFT * system->pin_rate)))
        return false;
    for (int k = 0; k < system->multiplicity; k++) {
        if (!system->normals[k])
            system->normals[k] = ARENA_NEW(box->arena, double, n);
        for (int i = 0; i < n; i++)
            box->work[i] = random_uniform(&random, -1, 1);
        for (int round = 0; round < 3; round++)
            characteristic_solve_transposed(box->delta, box->work);
        for (int i = 0; i < n; i++)
            system->normals[k][i] = creal(box->work[i]);
        orthonormalise(n, system->normals, k, system->normals[k], NULL);
    }
    return true;
}

static bool pinned_residual(struct curve_system *system, const double *x, double *out) {
    const int n = system->box->size;
    for (int k = 0; k < system->multiplicity; k++) {
        const double *normal = system->normals[k];
        double offset = 0;
        for (int i = 0; i < n; i++)
            offset += normal[i] * (x[i] - system->origin[i]);
        vector_add(n, out, -system->pin_rate * offset, normal);
    }
    return fold_equations.residual(system, x, out);
}

static bool pinned_jacobian(struct curve_system *system, const double *x, double *matrix) {
    const int n = system->box->size;
    for (int k = 0; k < system->multiplicity; k++)
        for (int i = 0; i < n; i++)
            vector_add(n, matrix + i * system->base.size, -system->pin_rate * system->normals[k][i],
                       system->normals[k]);
    return fold_equations.jacobian(system, x, matrix);
}

const struct curve_equations multiple_branch_point_equations = {false, pinned_focus,
                                                                pinned_residual, pinned_jacobian};
