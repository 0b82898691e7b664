/* Newton's method on f(x, x, ..., x) = 0, and the tests that tell an equilibrium from rounding. */

#include <fenv.h>
#include <float.h>

#include "runtime/algebra/sparse.h"
#include "runtime/base/numbers.h"
#include "runtime/continuation/newton.h"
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

struct equilibrium_solver {
    struct equations equations;
    struct steady *steady;
    struct newton newton;
    struct sparse *jacobian;
    enum solver_mode mode;
    const double *scales;
    double *values, *sizes; /* sizes: what the norm measures each state against */
    double *rates, *rounding, *step, *error, *trial;
    double *start;
    double *divisors;                /* SOLVE_PER_CAPITA: the states where the Jacobian was taken */
    const struct conservation *laws; /* or NULL */
    bool conserves; /* the rate that each law makes redundant gives way to the law itself */
};

static bool is_replaced(const struct equilibrium_solver *solver, int i) {
    return solver->conserves && solver->laws->weights[i];
}

static bool is_divided(const struct equilibrium_solver *solver, int i) {
    return solver->mode == SOLVE_PER_CAPITA && solver->start[i] != 0 && !is_replaced(solver, i);
}

static bool residual(struct equations *self, const double *x, double *rates) {
    const struct equilibrium_solver *solver = (struct equilibrium_solver *)self;
    steady_set_state(solver->steady, x);
    const bool is_finite = steady_rates(solver->steady, rates);
    if (solver->mode != SOLVE_PER_CAPITA && !solver->conserves)
        return is_finite;
    for (int i = 0; i < self->size; i++)
        rates[i] = is_replaced(solver, i) ? 0 : rates[i] / (is_divided(solver, i) ? x[i] : 1);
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

static bool factor(struct equations *self, const double *x) {
    struct equilibrium_solver *solver = (struct equilibrium_solver *)self;
    const struct linearisation *linear = &solver->steady->linear;
    if (!steady_linearise(solver->steady))
        return false;
    /* Sizes follow a state down slowly, so that passing through zero does not upset the norm. */
    for (int i = 0; i < self->size; i++)
        solver->sizes[i] = larger(fabs(x[i]), solver->sizes[i] / 8);
    for (int k = 0; k < linear->term_count; k++)
        solver->values[k] = linear->terms[k].neutral || is_replaced(solver, linear->terms[k].row)
                                ? 0
                                : linear->coefficients[k];
    double *diagonal = solver->values + linear->term_count;
    for (int i = 0; i < self->size; i++) {
        diagonal[i] = is_divided(solver, i) ? -solver->newton.residual[i] : 0;
        solver->divisors[i] = is_divided(solver, i) ? x[i] : 1;
    }
    double *entry = diagonal + self->size;
    for (int i = 0; solver->laws && i < self->size; i++)
        for (int j = 0; solver->laws->weights[i] && j < self->size; j++)
            *entry++ = solver->conserves ? solver->laws->weights[i][j] : 0;
    if (solver->conserves)
        return sparse_factor(solver->jacobian, solver->values);
    if (solver->mode != SOLVE_SHIFTED && sparse_factor(solver->jacobian, solver->values))
        return true;
    const double shift = SHIFT * fastest_rate(solver);
    for (int i = 0; i < self->size; i++)
        diagonal[i] -= shift;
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

struct equilibrium_solver *equilibrium_solver_with_laws(struct arena *arena, struct steady *steady,
                                                        const double *scales,
                                                        const struct conservation *laws) {
    const struct linearisation *linear = &steady->linear;
    const long n = linear->size;
    const int count = linear->term_count + linear->size * (1 + (laws ? laws->count : 0));
    struct position *positions = ARENA_NEW(arena, struct position, count), *next = positions;
    for (int k = 0; k < linear->term_count; k++)
        *next++ = (struct position){linear->terms[k].row, linear->terms[k].column};
    for (int i = 0; i < n; i++)
        *next++ = (struct position){i, i};
    for (int i = 0; laws && i < n; i++)
        for (int j = 0; laws->weights[i] && j < n; j++)
            *next++ = (struct position){i, j};
    double *room = ARENA_NEW(arena, double, 8 * n);
    struct equilibrium_solver *solver = ARENA_NEW(arena, struct equilibrium_solver, 1);
    *solver = (struct equilibrium_solver){
        .equations = {linear->size, residual, factor, solve, norm},
        .steady = steady,
        .newton = newton_create(arena, linear->size, STEP_TOLERANCE),
        .jacobian = sparse_create(arena, FIELD_REAL, linear->size, count, positions),
        .scales = scales,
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
    return equilibrium_solver_with_laws(arena, steady, scales, NULL);
}

enum balance { RATES_UNDEFINED, RATES_REMAIN, RATES_VANISH };

static enum balance measure_rates(struct equilibrium_solver *solver, const double *state) {
    struct steady *steady = solver->steady;
    if (!residual(&solver->equations, state, solver->rates))
        return RATES_UNDEFINED;
    steady->model->kernels[KERNEL_ROUNDING](0, steady->inputs, steady->constants, solver->rounding);
    enum balance balance = RATES_VANISH;
    for (int i = 0; i < solver->equations.size; i++) {
        if (!isfinite(solver->rounding[i]))
            solver->rounding[i] = 0;
        if (fabs(solver->rates[i]) > BALANCE * solver->rounding[i])
            balance = RATES_REMAIN;
    }
    return balance;
}

bool equilibrium_is_balanced(struct equilibrium_solver *solver, const double *state) {
    return measure_rates(solver, state) == RATES_VANISH;
}

/* After measure_rates: Newton's step, and how far from the true equilibrium each state may still
 * be. */
static bool estimate_error(struct equilibrium_solver *solver, const double *state) {
    const int n = solver->equations.size;
    if (!factor(&solver->equations, state))
        return false;
    for (int i = 0; i < n; i++) {
        solver->step[i] = solver->rates[i];
        solver->error[i] = DBL_EPSILON * solver->rounding[i] * (i % 3 == 1 ? -0.7 : 1);
    }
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
    for (int round = 0; round < rounds; round++) {
        const enum balance balance = measure_rates(solver, state);
        if (balance == RATES_UNDEFINED)
            return snapped ? SOLVER_UNDEFINED : SOLVER_FAILED;
        if (!estimate_error(solver, state))
            return balance == RATES_VANISH ? SOLVER_FOUND : SOLVER_FAILED;
        snapped = snap_to_zero(solver, state);
        if (snapped)
            continue;
        for (int i = 0; i < n; i++)
            solver->trial[i] = state[i] == 0 && (solver->rates[i] == 0 || balance == RATES_VANISH)
                                   ? 0
                                   : state[i] - solver->step[i];
        if (balance == RATES_REMAIN || equilibrium_is_balanced(solver, solver->trial))
            vector_copy(n, state, solver->trial);
        if (balance == RATES_VANISH)
            return SOLVER_FOUND;
    }
    return SOLVER_FAILED;
}

static void reset_sizes(struct equilibrium_solver *solver, const double *state) {
    for (int i = 0; i < solver->equations.size; i++)
        solver->sizes[i] = state[i] != 0 ? fabs(state[i]) : solver->scales[i];
}

static bool iterate(struct equilibrium_solver *solver, enum solver_mode mode, double *state) {
    solver->mode = mode;
    reset_sizes(solver, state);
    vector_copy(solver->equations.size, solver->start, state);
    const bool converged = newton_solve(&solver->newton, &solver->equations, state);
    solver->mode = mode == SOLVE_PER_CAPITA ? SOLVE_PLAIN : mode;
    return converged;
}

bool equilibrium_approach_conserving(struct equilibrium_solver *solver, enum solver_mode mode,
                                     double *state) {
    solver->conserves = true;
    const bool converged = iterate(solver, mode, state);
    solver->conserves = false;
    return converged;
}

enum solver_outcome equilibrium_approach(struct equilibrium_solver *solver, enum solver_mode mode,
                                         double *state) {
    const bool converged = iterate(solver, mode, state);
    const enum solver_outcome outcome = settle(solver, state, converged ? 8 : 3);
    if (outcome != SOLVER_FAILED || mode != SOLVE_SHIFTED || !solver->laws)
        return outcome;
    /* A root that is slower than the shift all but stops the shifted steps. */
    vector_copy(solver->equations.size, state, solver->start);
    if (!equilibrium_approach_conserving(solver, mode, state))
        return SOLVER_FAILED;
    reset_sizes(solver, state);
    return settle(solver, state, 3);
}

bool equilibrium_solve(struct equilibrium_solver *solver, double *state) {
    if (equilibrium_approach(solver, SOLVE_PLAIN, state) != SOLVER_FOUND ||
        equilibrium_is_illusory(solver, state))
        return false;
    steady_set_state(solver->steady, state);
    return steady_linearise(solver->steady);
}

static bool leaves_range(struct equilibrium_solver *solver, const double *state) {
    feclearexcept(FE_UNDERFLOW | FE_OVERFLOW);
    residual(&solver->equations, state, solver->rates);
    return fetestexcept(FE_UNDERFLOW | FE_OVERFLOW) != 0;
}

/* The largest change of over 1% in the Jacobian, kept in `values`, when the states grow by a part.
 */
static double jacobian_change(struct equilibrium_solver *solver, const double *state, double part) {
    const struct linearisation *linear = &solver->steady->linear;
    for (int i = 0; i < linear->size; i++)
        solver->trial[i] = (1 + part * (1 + fmod(0.618 * i, 1))) * state[i];
    steady_set_state(solver->steady, solver->trial);
    steady_linearise(solver->steady);
    double most = 0;
    for (int k = 0; k < linear->term_count; k++) {
        const double was = solver->values[k], is = linear->coefficients[k];
        if (fabs(is - was) > 0.01 * fabs(was) && solver->rates[linear->terms[k].row] != 0)
            most = larger(most, fabs(is - was));
    }
    return most;
}

/* Far out, a sine goes through whole periods within the rounding of its argument. */
static bool is_beyond_resolution(struct equilibrium_solver *solver, const double *state) {
    struct steady *steady = solver->steady;
    if (steady->model->switch_count > 0)
        return false;
    vector_copy(steady->linear.term_count, solver->values, steady->linear.coefficients);
    const double near =
        larger(jacobian_change(solver, state, 1e-11), jacobian_change(solver, state, 2.3e-11));
    const bool is_wild = near > 0 && near > 1e-3 * jacobian_change(solver, state, 1e-3);
    steady_set_state(steady, state);
    steady_linearise(steady);
    return is_wild;
}

static bool is_balanced_when_scaled(struct equilibrium_solver *solver, const double *state,
                                    int power) {
    for (int i = 0; i < solver->equations.size; i++)
        solver->trial[i] = ldexp(state[i], power);
    return equilibrium_is_balanced(solver, solver->trial);
}

/* Parallel nullclines seem to meet once rounding swamps the gap between them. A true ray of
 * equilibria is there at the usual sizes too. */
static bool is_at_infinity(struct equilibrium_solver *solver, const double *state) {
    double ratio = 0;
    for (int i = 0; i < solver->equations.size; i++)
        ratio = larger(ratio, fabs(state[i]) / solver->scales[i]);
    return ratio > 1e6 && is_balanced_when_scaled(solver, state, 1) &&
           !is_balanced_when_scaled(solver, state, -ilogb(ratio));
}

bool equilibrium_is_illusory(struct equilibrium_solver *solver, const double *state) {
    const struct model *model = solver->steady->model;
    const int n = model->state_count;
    if (is_at_infinity(solver, state))
        return true;
    measure_rates(solver, state);
    if (!steady_linearise(solver->steady))
        return leaves_range(solver, state);
    if (is_beyond_resolution(solver, state))
        return true;
    /* How much each rate responds to the size of the states; -1 if it reads none. */
    double *response = solver->step;
    for (int i = 0; i < n; i++)
        response[i] = -1;
    for (int k = 0; k < model->entry_count; k++) {
        const struct model_entry *entry = &model->entries[k];
        const double input = solver->steady->inputs[entry->input];
        if (input != 0)
            response[entry->row] = larger(0, response[entry->row]) +
                                   fabs(solver->steady->linear.coefficients[k] * input);
    }
    bool vanished = false, flat = false;
    for (int i = 0; i < n; i++) {
        vanished |= response[i] >= 0 && solver->rounding[i] < 1e-280;
        flat |= response[i] >= 0 && response[i] < 1e-10 * solver->rounding[i];
    }
    if (vanished && leaves_range(solver, state))
        return true;
    if (!flat)
        return false;
    vector_copy(n, solver->error, solver->rounding);
    for (int i = 0; i < n; i++)
        solver->trial[i] = 1.7 * state[i];
    measure_rates(solver, solver->trial);
    for (int i = 0; i < n; i++)
        if (response[i] >= 0 && response[i] < 1e-10 * solver->error[i] &&
            fabs(solver->rates[i]) <= 1e-10 * solver->rounding[i])
            return true;
    return false;
}

double equilibrium_noise(struct equilibrium_solver *solver, const double *state) {
    const struct linearisation *linear = &solver->steady->linear;
    const int n = linear->size;
    solver->mode = SOLVE_PLAIN;
    reset_sizes(solver, state);
    if (measure_rates(solver, state) == RATES_UNDEFINED || !estimate_error(solver, state))
        return 0;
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
