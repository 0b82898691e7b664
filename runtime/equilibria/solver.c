/* Newton's method on f(x, x, ..., x) = 0. The rows of absent states hold them at zero, and
 * conservation laws take the rows that they make redundant. */

#include <float.h>

#include "runtime/algebra/sparse.h"
#include "runtime/base/numbers.h"

#include "runtime/equilibria/search.h"

/* A rate vanishes if it is below this part of the size of its terms. */
static const double BALANCE = 8 * DBL_EPSILON;
/* On Newton's step, relative to each state. The undamped steps of `settle` go on from there. */
static const double STEP_TOLERANCE = 1e-8;
/* Of SOLVE_SHIFTED, relative to the fastest rate. */
static const double SHIFT = 1e-7;
/* A double root is located to about the square root of epsilon, relative to the state. */
static const double DOUBLE_ROOT_ERROR = 1e-7;
/* Below this a product of two states underflows. */
static const double SMALLEST_STATE = 1e-150;

/* The largest condition number, relative to the states and the terms of the rates, that is regular.
 */
static const double REGULAR_CONDITION = 1e9;
/* Steps within the orthant, relative to each state: the longest up and (as a logarithm) down, and
 * one short enough for damped steps to take over. */
static const double LONGEST_RISE = 100, LONGEST_FALL = 1.5, SHORT_STEP = 0.01;
enum { ORTHANT_STEPS = 30 };

static bool is_law(const struct equilibrium_solver *solver, int i) {
    return solver->laws && solver->laws->rows[i];
}

static bool is_rate(const struct equilibrium_solver *solver, int i) {
    return !is_law(solver, i) && !set_has(solver->absent, i);
}

static bool is_divided(const struct equilibrium_solver *solver, int i) {
    return solver->mode == SOLVE_PER_CAPITA && solver->start[i] != 0 && !is_law(solver, i);
}

/* False if the state's face has no point on the level of the laws. */
static bool choose_rows(struct equilibrium_solver *solver, const double *state) {
    if (solver->structure)
        solver->absent = structure_face_of(solver->structure, solver->equations.size, state).absent;
    return !solver->laws || conservation_choose_rows(solver->laws, solver->absent, state);
}

static void replace_rows(struct equilibrium_solver *solver, const double *x, double *rates) {
    for (int i = 0; solver->absent && i < solver->equations.size; i++)
        rates[i] = set_has(solver->absent, i) ? 0 : rates[i];
    if (solver->laws)
        conservation_residual(solver->laws, x, rates, solver->rounding);
}

static bool residual(struct equations *self, const double *x, double *rates) {
    struct equilibrium_solver *solver = (struct equilibrium_solver *)self;
    steady_set_state(solver->steady, x);
    if (!steady_rates(solver->steady, rates))
        return false;
    replace_rows(solver, x, rates);
    for (int i = 0; solver->mode == SOLVE_PER_CAPITA && i < self->size; i++)
        rates[i] /= is_divided(solver, i) ? x[i] : 1;
    return vector_is_finite(self->size, rates);
}

static double fastest_rate(const struct equilibrium_solver *solver) {
    const struct linearisation *linear = &solver->steady->linear;
    double diagonal = 0, any = 0;
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        const double size = fabs(solver->values[k]);
        diagonal = term->row == term->column ? larger(diagonal, size) : diagonal;
        any = larger(any, size * solver->sizes[term->column] / solver->sizes[term->row]);
    }
    return diagonal > 0 ? diagonal : any > 0 ? any : 1;
}

/* Its values are the terms, the diagonal and, with laws, a whole matrix for their rows. */
static bool form_jacobian(struct equilibrium_solver *solver, const double *x) {
    const struct linearisation *linear = &solver->steady->linear;
    const int n = linear->size;
    const bool is_finite = steady_linearise(solver->steady);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        const bool counts =
            !term->neutral && is_rate(solver, term->row) && !set_has(solver->absent, term->column);
        solver->values[k] = counts ? linear->coefficients[k] : 0;
    }
    double *diagonal = solver->values + linear->term_count;
    for (int i = 0; i < n; i++) {
        diagonal[i] =
            is_divided(solver, i) ? -solver->newton.residual[i] : set_has(solver->absent, i);
        solver->divisors[i] = is_divided(solver, i) ? x[i] : 1;
    }
    if (solver->laws)
        conservation_gradient(solver->laws, diagonal + n);
    for (int k = 0; solver->laws && k < n * n; k++)
        diagonal[n + k] = set_has(solver->absent, k % n) ? 0 : diagonal[n + k];
    return is_finite || vector_is_finite(linear->term_count, solver->values);
}

static bool factor(struct equations *self, const double *x) {
    struct equilibrium_solver *solver = (struct equilibrium_solver *)self;
    if (!form_jacobian(solver, x))
        return false;
    /* Sizes follow a state down slowly, so that passing through zero does not upset the norm. */
    for (int i = 0; i < self->size; i++)
        solver->sizes[i] = larger(fabs(x[i]), solver->sizes[i] / 8);
    if (solver->mode != SOLVE_SHIFTED && sparse_factor(solver->jacobian, solver->values))
        return true;
    const double shift = SHIFT * fastest_rate(solver);
    for (int i = 0; i < self->size; i++)
        solver->values[solver->steady->linear.term_count + i] -= is_rate(solver, i) ? shift : 0;
    return sparse_factor(solver->jacobian, solver->values);
}

static void solve(struct equations *self, double *vector) {
    const struct equilibrium_solver *solver = (struct equilibrium_solver *)self;
    for (int i = 0; solver->mode == SOLVE_PER_CAPITA && i < self->size; i++)
        vector[i] *= solver->divisors[i];
    sparse_solve(solver->jacobian, vector);
}

static double norm(struct equations *self, const double *x, const double *change) {
    const double *sizes = ((struct equilibrium_solver *)self)->sizes;
    double square = 0;
    (void)x;
    for (int i = 0; i < self->size; i++)
        square += (change[i] / sizes[i]) * (change[i] / sizes[i]);
    return sqrt(square / self->size);
}

struct equilibrium_solver *equilibrium_solver_with(struct arena *arena, struct steady *steady,
                                                   const double *scales,
                                                   const struct structure *structure,
                                                   struct conservation *laws) {
    const struct linearisation *linear = &steady->linear;
    const long n = linear->size;
    const int count = linear->term_count + linear->size * (1 + (laws ? linear->size : 0));
    struct position *positions = ARENA_NEW(arena, struct position, count), *next = positions;
    for (int k = 0; k < linear->term_count; k++)
        *next++ = (struct position){linear->terms[k].row, linear->terms[k].column};
    for (int i = 0; i < n; i++)
        *next++ = (struct position){i, i};
    for (int i = 0; laws && i < n; i++)
        for (int j = 0; j < n; j++)
            *next++ = (struct position){i, j};
    double *room = ARENA_NEW(arena, double, 8 * n);
    struct equilibrium_solver *solver = ARENA_NEW(arena, struct equilibrium_solver, 1);
    *solver = (struct equilibrium_solver){
        .equations = {linear->size, residual, factor, solve, norm},
        .steady = steady,
        .newton = newton_create(arena, linear->size, STEP_TOLERANCE),
        .jacobian = sparse_create(arena, FIELD_REAL, linear->size, count, positions),
        .scales = scales,
        .structure = structure,
        .laws = laws,
        .values = ARENA_NEW(arena, double, count),
        .sizes = room,
        .rates = room + n,
        .rounding = room + 2 * n,
        .step = room + 3 * n,
        .error = room + 4 * n,
        .trial = room + 5 * n,
        .start = room + 6 * n,
        .divisors = room + 7 * n};
    solver->newton.max_iterations = 50;
    solver->newton.max_halvings = 6;
    return solver;
}

struct equilibrium_solver *equilibrium_solver_create(struct arena *arena, struct steady *steady,
                                                     const double *scales) {
    return equilibrium_solver_with(arena, steady, scales, NULL, NULL);
}

static void measure_rounding(struct equilibrium_solver *solver) {
    struct steady *steady = solver->steady;
    steady->model->kernels[KERNEL_STEADY_ROUNDING](0, steady->inputs, steady->constants,
                                                   solver->rounding);
    for (int i = 0; i < solver->equations.size; i++)
        if (!isfinite(solver->rounding[i]))
            solver->rounding[i] = 0;
}

/* False if a rate is undefined. */
static bool measure_rates(struct equilibrium_solver *solver, const double *state) {
    steady_set_state(solver->steady, state);
    measure_rounding(solver);
    return steady_rates(solver->steady, solver->rates);
}

static bool rates_vanish(const struct equilibrium_solver *solver) {
    for (int i = 0; i < solver->equations.size; i++)
        if (!(fabs(solver->rates[i]) <= BALANCE * solver->rounding[i]))
            return false;
    return true;
}

bool equilibrium_is_balanced(struct equilibrium_solver *solver, const double *state) {
    return measure_rates(solver, state) && rates_vanish(solver);
}

/* The same for the equations that are solved, with their absent states and laws. */
static bool measure_rows(struct equilibrium_solver *solver, const double *state) {
    if (!measure_rates(solver, state))
        return false;
    replace_rows(solver, state, solver->rates);
    for (int i = 0; solver->absent && i < solver->equations.size; i++)
        solver->rounding[i] = set_has(solver->absent, i) ? 0 : solver->rounding[i];
    return true;
}

/* Rounding errors of the rates, in no special direction. */
static void spread_rounding(const struct equilibrium_solver *solver, double *errors) {
    for (int i = 0; i < solver->equations.size; i++)
        errors[i] = DBL_EPSILON * solver->rounding[i] * (i % 3 == 1 ? -M_LN2 : 1);
}

/* After measure_rows: Newton's step, and how far from the true equilibrium each state may still
 * be. */
static bool estimate_error(struct equilibrium_solver *solver, const double *state) {
    const int n = solver->equations.size;
    if (!factor(&solver->equations, state))
        return false;
    vector_copy(n, solver->step, solver->rates);
    spread_rounding(solver, solver->error);
    solve(&solver->equations, solver->step);
    solve(&solver->equations, solver->error);
    for (int i = 0; i < n; i++)
        solver->error[i] = fabs(solver->error[i]) + fabs(solver->step[i]);
    return vector_is_finite(n, solver->error);
}

/* A state that cannot be told from zero becomes zero; so boundary equilibria are exact, and
 * "equilibria" far out, where the error is as large as the value, are thrown away. */
static bool snap_to_zero(const struct equilibrium_solver *solver, double *state) {
    bool snapped = false;
    for (int i = 0; i < solver->equations.size; i++)
        if (state[i] != 0 &&
            (fabs(state[i]) <= 8 * solver->error[i] || fabs(state[i]) < SMALLEST_STATE)) {
            state[i] = 0;
            snapped = true;
        }
    return snapped;
}

/* Undamped steps, until the rates vanish to within rounding. */
static enum solver_outcome settle(struct equilibrium_solver *solver, double *state, int rounds) {
    const int n = solver->equations.size;
    bool snapped = false;
    for (int round = 0; round < rounds && choose_rows(solver, state); round++) {
        if (!measure_rows(solver, state))
            return snapped ? SOLVER_UNDEFINED : SOLVER_FAILED;
        const bool vanish = rates_vanish(solver);
        if (!estimate_error(solver, state))
            return vanish ? SOLVER_FOUND : SOLVER_FAILED;
        snapped = snap_to_zero(solver, state);
        if (snapped)
            continue;
        for (int i = 0; i < n; i++)
            solver->trial[i] =
                state[i] == 0 && (solver->rates[i] == 0 || vanish) ? 0 : state[i] - solver->step[i];
        if (!vanish || (measure_rows(solver, solver->trial) && rates_vanish(solver)))
            vector_copy(n, state, solver->trial);
        if (vanish)
            return SOLVER_FOUND;
    }
    return SOLVER_FAILED;
}

static void reset_sizes(struct equilibrium_solver *solver, const double *state) {
    for (int i = 0; i < solver->equations.size; i++)
        solver->sizes[i] = state[i] != 0 ? fabs(state[i]) : solver->scales[i];
}

static bool begin(struct equilibrium_solver *solver, enum solver_mode mode, const double *state) {
    solver->mode = mode;
    reset_sizes(solver, state);
    vector_copy(solver->equations.size, solver->start, state);
    return choose_rows(solver, state);
}

enum solver_outcome equilibrium_approach(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state) {
    if (!begin(solver, mode, state))
        return SOLVER_FAILED;
    const bool converged = newton_solve(&solver->newton, &solver->equations, state);
    solver->mode = mode == SOLVE_PER_CAPITA ? SOLVE_PLAIN : mode;
    return settle(solver, state, converged ? 8 : 3);
}

/* Newton's step for a state that is to grow, and the step in its logarithm for one that is to fall.
 */
bool equilibrium_approach_within_orthant(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state) {
    struct equations *equations = &solver->equations;
    if (!begin(solver, mode, state))
        return false;
    for (int round = 0; round < ORTHANT_STEPS; round++) {
        if (!residual(equations, state, solver->newton.residual) || !factor(equations, state))
            return false;
        vector_copy(equations->size, solver->step, solver->newton.residual);
        solve(equations, solver->step);
        double longest = 0;
        for (int i = 0; i < equations->size; i++) {
            const double growth = state[i] != 0 ? -solver->step[i] / state[i] : 0;
            state[i] *=
                growth > 0 ? 1 + smaller(growth, LONGEST_RISE) : exp(larger(growth, -LONGEST_FALL));
            longest = larger(longest, fabs(growth));
        }
        if (longest < SHORT_STEP)
            return true;
    }
    return false;
}

bool equilibrium_solve(struct equilibrium_solver *solver, double *state) {
    if (equilibrium_approach(solver, SOLVE_PLAIN, state) != SOLVER_FOUND ||
        equilibrium_is_illusory(solver, state))
        return false;
    steady_set_state(solver->steady, state);
    return steady_linearise(solver->steady);
}

bool equilibrium_is_regular(struct equilibrium_solver *solver, const double *state,
                            const double *sizes) {
    solver->mode = SOLVE_PLAIN;
    solver->absent = 0;
    if (solver->laws)
        conservation_choose_rows(solver->laws, 0, state);
    if (!measure_rows(solver, sizes))
        return false;
    spread_rounding(solver, solver->error);
    steady_set_state(solver->steady, state);
    if (!form_jacobian(solver, state) || !sparse_factor(solver->jacobian, solver->values))
        return false;
    sparse_solve(solver->jacobian, solver->error);
    for (int i = 0; i < solver->equations.size; i++)
        if (!(fabs(solver->error[i]) <= REGULAR_CONDITION * DBL_EPSILON * fabs(sizes[i])))
            return false;
    return true;
}

void equilibrium_tangent(struct equilibrium_solver *solver, int row, double *tangent) {
    vector_zero(solver->equations.size, tangent);
    tangent[row] = 1;
    sparse_solve(solver->jacobian, tangent);
}

double equilibrium_noise(struct equilibrium_solver *solver, const double *state) {
    const struct linearisation *linear = &solver->steady->linear;
    const int n = linear->size;
    if (!begin(solver, SOLVE_PLAIN, state) || !measure_rows(solver, state) ||
        !estimate_error(solver, state))
        return 0;
    vector_copy(linear->term_count, solver->values, linear->coefficients);
    reset_sizes(solver, state);

    for (int i = 0; i < n; i++)
        solver->trial[i] = state[i] +
                           smaller(solver->error[i], DOUBLE_ROOT_ERROR * fabs(state[i])) +
                           4 * DBL_EPSILON * state[i];
    steady_set_state(solver->steady, solver->trial);
    if (!steady_linearise(solver->steady))
        return 0;
    double noise = 0;
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        if (!term->neutral &&
            (term->row == term->column || (state[term->row] && state[term->column])))
            noise = larger(noise, fabs(linear->coefficients[k] - solver->values[k]) *
                                      solver->sizes[term->column] / solver->sizes[term->row]);
    }
    return 4 * noise;
}
