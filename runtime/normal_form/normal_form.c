/* The conventions are those of ddec(1). On
 * x = 2 eps Re(q exp(i a)) + eps^2 (Re(h20 exp(2 i a)) + h11), the harmonics of the rates are
 * B(phi, phi)/2 and B(phi, conj phi) at second order, and the bracket of c1 at third. */
#include "runtime/normal_form/normal_form.h"

#include "runtime/base/numbers.h"
#include "runtime/normal_form/series.h"
#include "runtime/spectrum/refine.h"

/* A root this near to 0 or 2 i omega, relative to omega, is taken to be there. */
static const double RESONANCE = 1e-8;
/* Relative to the largest: components of q tie, and the first shows in balanced units or against
 * the states. */
static const double TIE = 1e-9, SHOWS_BALANCED = 1e-10, SHOWS = 1e-6;
/* The error of c1 relative to its terms, and what a nearby root amplifies. */
static const double C1_ERROR = 1e-11, ROUNDING = 1e-14;

struct normal_form_solver {
    const struct arena *arena;
    struct steady *steady;
    struct refiner refiner;
    struct series *series;
    double complex *q, *p, *h20, *h11, *doubled, *cubic;
    double *sizes;
};

struct normal_form_solver *normal_form_solver_create(struct arena *arena, struct steady *steady) {
    const long n = steady->linear.size;
    double complex *room = ARENA_NEW(arena, double complex, 6 * n);
    struct normal_form_solver *solver = ARENA_NEW(arena, struct normal_form_solver, 1);
    *solver = (struct normal_form_solver){.arena = arena,
                                          .steady = steady,
                                          .refiner = refiner_create(arena, &steady->linear),
                                          .series = series_create(arena, steady, 3),
                                          .q = room,
                                          .p = room + n,
                                          .h20 = room + 2 * n,
                                          .h11 = room + 3 * n,
                                          .doubled = room + 4 * n,
                                          .cubic = room + 5 * n,
                                          .sizes = ARENA_NEW(arena, double, n)};
    return solver;
}

/* Whether a component vanishes is judged in balanced units, and against the state's own size. */
static int reference_component(struct normal_form_solver *solver) {
    const double *scales = characteristic_scales(solver->refiner.delta);
    const double *state = solver->steady->inputs;
    int largest = 0;
    double balanced = 0, relative = 0;
    for (int i = 0; i < solver->steady->model->visible_count; i++) {
        const double size = modulus(solver->q[i]);
        largest = size > (1 + TIE) * modulus(solver->q[largest]) ? i : largest;
        balanced = larger(balanced, size / scales[i]);
        relative = larger(relative, state[i] != 0 ? size / fabs(state[i]) : 0);
    }
    const double first = modulus(solver->q[0]);
    const bool shows = first / scales[0] > SHOWS_BALANCED * balanced ||
                       (state[0] != 0 && first / fabs(state[0]) > SHOWS * relative);
    return shows ? 0 : largest;
}

static bool find_eigenvectors(struct normal_form_solver *solver, struct normal_form *form) {
    characteristic_at(solver->refiner.delta, CMPLX(0, form->omega));
    if (!characteristic_null_vectors(solver->refiner.delta, form->q, form->p))
        return false;
    form->reference = reference_component(solver);
    const double complex unit = form->q[form->reference];
    for (int i = 0; i < solver->steady->linear.size; i++) {
        form->q[i] /= unit;
        form->p[i] *= unit;
        solver->doubled[i] = 2 * form->q[i];
    }
    form->q[form->reference] = 1;
    return unit != 0;
}

static bool second_order(struct normal_form_solver *solver, struct normal_form *form,
                         const struct wave *first) {
    const int n = solver->steady->linear.size;
    if (!series_harmonic(solver->series, first, 1, 2, (const int[]){2, 0}, form->h20, NULL) ||
        !series_harmonic(solver->series, first, 1, 2, (const int[]){0, 0}, form->h11, NULL))
        return false;
    form->g02 = 0;
    for (int i = 0; i < n; i++) {
        form->h20[i] *= 2;
        form->g02 += form->p[i] * conj(form->h20[i]);
    }
    form->g20 = complex_dot(n, form->p, form->h20);
    form->g11 = complex_dot(n, form->p, form->h11);
    return true;
}

static void conclude(const struct normal_form_solver *solver, struct normal_form *form,
                     double nearest_root) {
    const double omega = form->omega;
    double length = 0, size = 0;
    for (int i = 0; i < solver->steady->model->visible_count; i++)
        length += squared_modulus(form->q[i]);
    for (int i = 0; i < solver->steady->linear.size; i++)
        size += modulus(form->p[i]) * solver->sizes[i];
    const double complex quadratic =
        I / (2 * omega) *
        (form->g20 * form->g11 - 2 * squared_modulus(form->g11) - squared_modulus(form->g02) / 3);
    const double error = (size + modulus(quadratic)) * (C1_ERROR + ROUNDING * omega / nearest_root);
    form->criticality = fabs(creal(form->c1)) <= error ? DEGENERATE
                        : creal(form->c1) < 0          ? SUPERCRITICAL
                                                       : SUBCRITICAL;
    form->g21 = 2 * (form->c1 - quadratic);
    form->l1 = creal(form->c1) / (omega * length);
    form->l1_error = error / (omega * length);
}

static enum hopf_obstacle compute(struct normal_form_solver *solver, struct normal_form *form) {
    const double omega = form->omega;
    struct characteristic *delta = solver->refiner.delta;
    if (!find_eigenvectors(solver, form))
        return OBSTACLE_MULTIPLE_PAIR;
    const struct wave waves[] = {
        {.order = 1, .turns = {1}, .rate = CMPLX(0, omega), .amplitude = solver->doubled},
        {.order = 2, .turns = {2}, .rate = CMPLX(0, 2 * omega), .amplitude = form->h20},
        {.order = 2, .amplitude = form->h11}};
    if (steady_smoothness(solver->arena, solver->steady) != SMOOTH ||
        !second_order(solver, form, waves))
        return OBSTACLE_NOT_SMOOTH;

    const double from_zero = refine_distance(&solver->refiner, 0);
    if (from_zero <= RESONANCE * omega)
        return OBSTACLE_ZERO_ROOT;
    characteristic_solve(delta, form->h11);
    const double from_double = refine_distance(&solver->refiner, waves[1].rate);
    if (from_double <= RESONANCE * omega)
        return OBSTACLE_RESONANCE;
    characteristic_solve(delta, form->h20);

    if (!series_harmonic(solver->series, waves, 3, 3, waves[0].turns, solver->cubic, solver->sizes))
        return OBSTACLE_NOT_SMOOTH;
    form->c1 = complex_dot(solver->steady->linear.size, form->p, solver->cubic);
    conclude(solver, form, smaller(from_zero, from_double));
    return OBSTACLE_NONE;
}

void normal_form_withhold(struct normal_form *form, enum hopf_obstacle obstacle) {
    form->g20 = form->g11 = form->g02 = form->g21 = form->c1 = CMPLX(NAN, NAN);
    form->l1 = form->l1_error = NAN;
    form->criticality = CRITICALITY_UNDEFINED;
    form->obstacle = obstacle;
}

struct normal_form normal_form_at(struct normal_form_solver *solver, double omega) {
    struct normal_form form = {
        .omega = omega, .q = solver->q, .p = solver->p, .h20 = solver->h20, .h11 = solver->h11};
    const enum hopf_obstacle obstacle = compute(solver, &form);
    if (obstacle != OBSTACLE_NONE)
        normal_form_withhold(&form, obstacle);
    return form;
}
