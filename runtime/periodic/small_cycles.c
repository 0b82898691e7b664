#include "runtime/periodic/small_cycles.h"

/* Relative to the linear terms: the nonlinear ones set no amplitude. */
static const double NEGLIGIBLE = 1e-6;
/* Relative to the largest, a component of the eigenvector is zero. */
static const double ROUNDING = 1e-11;

static double or_zero(double coefficient) {
    return isfinite(coefficient) ? coefficient : 0;
}

static double scaled_size(const struct orbit_problem *problem, const double complex *vector) {
    double size = 0;
    for (int i = 0; vector && i < problem->model->state_count; i++)
        size = larger(size, or_zero(modulus(vector[i])) / problem->scales[i]);
    return size;
}

double small_cycle_amplitude(const struct orbit_problem *problem, const struct hopf_point *hopf) {
    const struct normal_form *form = &hopf->form;
    const double first = scaled_size(problem, form->q);
    const double second = larger(scaled_size(problem, form->h20), scaled_size(problem, form->h11));
    const double drift = larger(or_zero(modulus(form->c1)) / form->omega,
                                or_zero(fabs(hopf->mu2)) / problem->parameter_scale);
    const double inverse = larger(second / first, sqrt(drift));
    return inverse > NEGLIGIBLE * first ? 1 / inverse : 1 / first;
}

double *small_cycle_swings(struct arena *arena, const struct orbit_problem *problem,
                           const struct hopf_point *hopf) {
    const double amplitude = small_cycle_amplitude(problem, hopf);
    const double lead = scaled_size(problem, hopf->form.q);
    double *reach = ARENA_NEW(arena, double, problem->model->state_count);
    for (int i = 0; i < problem->model->state_count; i++)
        reach[i] = amplitude * larger(modulus(hopf->form.q[i]), 0.05 * lead * problem->scales[i]);
    return reach;
}

struct orbit small_cycle_guess(struct arena *arena, const struct orbit_problem *problem,
                               const struct hopf_point *hopf, double amplitude, int intervals) {
    const struct normal_form *form = &hopf->form;
    const int state_count = problem->model->state_count;
    const double square = amplitude * amplitude;
    struct orbit orbit = orbit_create(arena, state_count, intervals);
    for (int node = 0; node < orbit_nodes(&orbit); node++) {
        const double complex turn = cexp(CMPLX(0, 2 * M_PI * orbit_node_phase(&orbit, node)));
        for (int i = 0; i < state_count; i++) {
            const double first = 2 * creal(form->q[i] * turn);
            const double second = form->h20 && form->h11
                                      ? or_zero(creal(form->h11[i] + form->h20[i] * turn * turn))
                                      : 0;
            orbit.x[node * state_count + i] = hopf->state[i] + amplitude * first + square * second;
            orbit.tangent[node * state_count + i] = first;
        }
    }
    const double swing = amplitude * scaled_size(problem, form->q);
    for (int i = 0; i < state_count; i++)
        if (orbit_lacks(&orbit, i, NEGLIGIBLE * swing * swing * problem->scales[i]) &&
            modulus(form->q[i]) * amplitude < ROUNDING * swing * problem->scales[i])
            orbit_remove(&orbit, i);
    orbit.x[orbit_period_index(&orbit)] = log(2 * M_PI / form->omega) + or_zero(hopf->T2) * square;
    orbit.x[orbit_parameter_index(&orbit)] = hopf->value + or_zero(hopf->mu2) * square;
    return orbit;
}
