/* Points where the rates vanish only in floating point, on the way to infinity. */
#include <fenv.h>

#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

/* Relative to the scales: from here on a state may be at infinity. */
static const double FAR_OUT = 1e6;
/* Relative to the size of a rate's terms: how little it may respond to the states and be saturated.
 */
static const double FLAT = 1e-10;
/* Terms this small have probably underflowed. */
static const double NEAR_UNDERFLOW = 1e-280;

static bool leaves_range(struct equilibrium_solver *solver, const double *state) {
    feclearexcept(FE_UNDERFLOW | FE_OVERFLOW);
    steady_set_state(solver->steady, state);
    steady_rates(solver->steady, solver->rates);
    return fetestexcept(FE_UNDERFLOW | FE_OVERFLOW) != 0;
}

static bool is_balanced_when_scaled(struct equilibrium_solver *solver, const double *state,
                                    double factor) {
    for (int i = 0; i < solver->equations.size; i++)
        solver->trial[i] = factor * state[i];
    return equilibrium_is_balanced(solver, solver->trial);
}

/* Parallel nullclines seem to meet once rounding swamps the gap between them. A true ray of
 * equilibria is there at the usual sizes too. */
static bool is_at_infinity(struct equilibrium_solver *solver, const double *state) {
    double ratio = 0;
    for (int i = 0; i < solver->equations.size; i++)
        ratio = larger(ratio, fabs(state[i]) / solver->scales[i]);
    return ratio > FAR_OUT && is_balanced_when_scaled(solver, state, 2) &&
           !is_balanced_when_scaled(solver, state, ldexp(1, -ilogb(ratio)));
}

/* The sum over j of |x_j dF_i/dx_j|, or -1 if the rate reads no state that is present. A row's
 * terms are consecutive; `sums` is zero before and after. */
static double response_of(const struct linearisation *linear, int first, int end,
                          const double *state, double *sums) {
    double response = -1;
    for (int k = first; k < end; k++)
        sums[linear->terms[k].column] += linear->terms[k].neutral ? 0 : linear->coefficients[k];
    for (int k = first; k < end; k++) {
        const int column = linear->terms[k].column;
        if (state[column] != 0)
            response = larger(0, response) + fabs(sums[column] * state[column]);
        sums[column] = 0;
    }
    return response;
}

/* A rate that is flat at a multiple equilibrium is not so further out, and one whose terms cancel
 * identically is known to the compiler. Any other flat rate has saturated. */
bool equilibrium_is_illusory(struct equilibrium_solver *solver, const double *state) {
    const struct linearisation *linear = &solver->steady->linear;
    const int n = linear->size;
    if (is_at_infinity(solver, state))
        return true;
    equilibrium_is_balanced(solver, state);
    if (!steady_linearise(solver->steady))
        return leaves_range(solver, state);
    const state_set idle =
        solver->structure ? structure_face_of(solver->structure, n, state).idle : 0;
    double *is_flat = solver->step;
    bool any_flat = false, vanished = false;
    vector_zero(n, solver->trial);
    for (int i = 0, first = 0, end = 0; i < n; i++, first = end) {
        while (end < linear->term_count && linear->terms[end].row == i)
            end++;
        const double response =
            set_has(idle, i) ? -1 : response_of(linear, first, end, state, solver->trial);
        vanished |= response >= 0 && solver->rounding[i] < NEAR_UNDERFLOW;
        is_flat[i] = response >= 0 && response < FLAT * solver->rounding[i];
        any_flat |= is_flat[i] != 0;
    }
    if (vanished && leaves_range(solver, state))
        return true;
    if (any_flat)
        is_balanced_when_scaled(solver, state, 1.7);
    for (int i = 0; i < n; i++)
        if (is_flat[i] != 0 && fabs(solver->rates[i]) <= FLAT * solver->rounding[i])
            return true;
    return false;
}
