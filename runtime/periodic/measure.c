#include <gsl/gsl_poly.h>

#include "runtime/periodic/small_cycles.h"

#include "runtime/periodic/solver.h"

enum { FIT_POINTS = 6, MAX_ORBITS = 26, INTERVALS = 32 };
static const double FIRST_AMPLITUDE = 0.2, SHRINK = 0.72, GOOD_ENOUGH = 1e-7;
/* Of the mesh, relative to the swing, and of the multipliers. */
static const double MESH_TOLERANCE = 1e-10, MULTIPLIER_TOLERANCE = 1e-11;
/* A fit with this relative error is kept once later ones get worse. */
static const double FAIR = 1e-5;
/* Relative to the others, a state or its swing is zero. */
static const double ABSENT = 1e-12;

struct sample {
    double square; /* of the amplitude */
    double readings[COEFFICIENT_COUNT];
};

static bool sample_orbit(struct arena *arena, const struct orbit_problem *problem,
                         const struct hopf_point *hopf, double amplitude, struct sample *sample) {
    struct orbit_solver solver = {.like = arena, .problem = problem, .tolerance = MESH_TOLERANCE};
    const struct orbit guess = small_cycle_guess(arena, problem, hopf, amplitude, INTERVALS);
    bool found = orbit_solver_load(&solver, &guess);
    if (found && orbit_solver_strain(&solver) > 1)
        found = orbit_solver_adapt(&solver, PARAMETER_FREE);
    if (found) {
        const struct orbit orbit = orbit_solver_current(&solver);
        struct floquet_request request = {2, MULTIPLIER_TOLERANCE, 1, .dimension = 0};
        const struct multipliers multipliers =
            floquet_multipliers(arena, solver.collocation, &request);
        double complex nearest = 0;
        for (int i = 0; i < multipliers.count; i++)
            if (modulus(multipliers.values[i] - 1) < modulus(nearest - 1))
                nearest = multipliers.values[i];
        const double period = orbit_period(&orbit);
        *sample =
            (struct sample){squared_modulus(orbit_harmonic(&orbit, hopf->form.reference, 1)),
                            {orbit_parameter(&orbit), period, log(modulus(nearest)) / period}};
        found = creal(nearest) > 0 && cimag(nearest) == 0;
    }
    orbit_solver_release(&solver);
    return found;
}

struct limit {
    double value, slope;
};

/* The interpolating polynomial and its slope at zero amplitude. */
static struct limit extrapolate(const struct sample *samples, int count, int which) {
    double squares[FIT_POINTS], table[FIT_POINTS], taylor[FIT_POINTS], work[FIT_POINTS];
    for (int i = 0; i < count; i++) {
        squares[i] = samples[i].square;
        work[i] = samples[i].readings[which];
    }
    gsl_poly_dd_init(table, squares, work, count);
    gsl_poly_dd_taylor(taylor, 0, table, squares, count, work);
    return (struct limit){taylor[0], taylor[1]};
}

static struct hopf_measurement fit(const struct sample *samples) {
    struct hopf_measurement measured = {.orbit_count = FIT_POINTS,
                                        .smallest = sqrt(samples[FIT_POINTS - 1].square),
                                        .largest = sqrt(samples[0].square)};
    measured.value = extrapolate(samples, FIT_POINTS, COEFFICIENT_MU2).value;
    measured.period = extrapolate(samples, FIT_POINTS, COEFFICIENT_T2).value;
    for (int which = 0; which < COEFFICIENT_COUNT; which++) {
        const double unit = which == COEFFICIENT_T2 ? measured.period : 1;
        const double slope = extrapolate(samples, FIT_POINTS, which).slope;
        const double without_largest = extrapolate(samples + 1, FIT_POINTS - 1, which).slope;
        const double without_smallest = extrapolate(samples, FIT_POINTS - 1, which).slope;
        measured.values[which] = slope / unit;
        measured.errors[which] =
            larger(fabs(slope - without_largest), fabs(slope - without_smallest)) / unit;
    }
    return measured;
}

/* T2 may well be zero, so its error is set against the growth in one radian too. */
static double relative_error(const struct hopf_measurement *measured) {
    double worst = 0;
    for (int which = 0; which < COEFFICIENT_COUNT; which++) {
        double size = fabs(measured->values[which]);
        if (which == COEFFICIENT_T2)
            size += 1e-3 * fabs(measured->values[COEFFICIENT_BETA2]) * measured->period;
        worst = larger(worst, measured->errors[which] / size);
    }
    return worst;
}

static struct orbit_problem problem_at(struct arena *arena, const struct model *model,
                                       int parameter, const struct hopf_point *hopf) {
    double *scales = ARENA_NEW(arena, double, model->state_count), unit = 0;
    for (int i = 0; i < model->state_count; i++)
        if (hopf->state[i] != 0)
            unit = larger(unit, modulus(hopf->form.q[i]) / fabs(hopf->state[i]));
    unit = unit > 0 && unit < 1e9 ? unit : 1;
    for (int i = 0; i < model->state_count; i++) {
        scales[i] = larger(fabs(hopf->state[i]), modulus(hopf->form.q[i]) / unit);
        if (scales[i] < ABSENT / unit)
            scales[i] = 1 / unit;
    }
    /* The change that moves the critical root by its own size. */
    const double parameter_scale = hopf->form.omega / modulus(hopf->crossing);
    struct orbit_problem problem = {model, model->constants, parameter, parameter_scale,
                                    .scales = scales};
    problem.reach = small_cycle_swings(arena, &problem, hopf);
    return problem;
}

bool orbit_measure_hopf(const struct arena *like, const struct model *model, int parameter,
                        const struct hopf_point *hopf, struct hopf_measurement *measurement) {
    struct arena *scratch = arena_scratch(like);
    const struct orbit_problem problem = problem_at(scratch, model, parameter, hopf);
    struct sample samples[MAX_ORBITS];
    double amplitude = FIRST_AMPLITUDE * small_cycle_amplitude(&problem, hopf), best = INFINITY;
    /* Large orbits leave the series behind and small ones drown in rounding: keep the best run. */
    for (int tried = 0, count = 0; tried < MAX_ORBITS && best > GOOD_ENOUGH; tried++) {
        count = sample_orbit(scratch, &problem, hopf, amplitude, &samples[count]) ? count + 1 : 0;
        amplitude *= SHRINK;
        if (count < FIT_POINTS)
            continue;
        const struct hopf_measurement measured = fit(samples + count - FIT_POINTS);
        const double error = relative_error(&measured);
        if (error < best) {
            best = error;
            *measurement = measured;
        } else if (best < FAIR && error > 10 * best) {
            break;
        }
    }
    arena_destroy(scratch);
    return isfinite(best);
}
