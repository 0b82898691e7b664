
#include "driver/quadrature.h"
#include "driver/simulation.h"
#include "runtime/base/numbers.h"

static const double STANDARD_ERRORS = 3; /* that an exponent must be from zero to have a sign */

/* Tangents need sums for the integrals. These suffice if a short run with them ends where one with
 * the exact integrals does. */
enum { CHECK_STEPS = 150 };
static const double SWING_TOLERANCE = 1e-4; /* relative to a state's range in that run */
static const double SIZE_TOLERANCE = 1e-6;  /* relative to its highest value */

/* The exact run sets *end for the others, or makes it NaN if it fails and so can judge nothing. */
static void watch_short_run(struct quadrature_series *series, struct problem problem, double *end) {
    const int n = problem.model->visible_count;
    const bool is_exact = series->nodes == 0;
    double *lowest = ARENA_NEW(series->job->arena, double, 2 * n), *highest = lowest + n;
    if (isnan(problem.end = *end))
        return;
    struct integrator *run = integrator_create(series->job->arena, &problem);
    for (long step = 0; (!is_exact || step < CHECK_STEPS) && integrator_step(run); step++)
        for (int i = 0; i < n; i++) {
            const double value = integrator_state(run)[i];
            lowest[i] = step ? smaller(lowest[i], value) : value;
            highest[i] = step ? larger(highest[i], value) : value;
        }
    if (is_exact)
        *end = integrator_trouble(run) ? NAN : integrator_time(run);
    for (int i = 0; i < n && !isnan(*end); i++)
        quadrature_watch_within(series, integrator_state(run)[i],
                                SWING_TOLERANCE * (highest[i] - lowest[i]) +
                                    SIZE_TOLERANCE * fabs(highest[i]));
    integrator_destroy(run);
}

static bool replace_integrals(const struct job *job, const struct grid *grid,
                              struct problem *problem, struct outcome *outcome) {
    const long last = grid_size(grid) - 1,
               side = grid->axis_count > 1 ? grid->axes[1].count - 1 : 0;
    const long corners[] = {0, last, side, last - side};
    double ends[] = {problem->end, problem->end, problem->end, problem->end};
    struct quadrature_series series = quadrature_begin_exact(job, outcome);
    while (quadrature_next(&series))
        for (int k = 0; k < 1 << grid->axis_count; k++) {
            const double *constants = grid_constants(job->arena, grid, corners[k], outcome->model);
            watch_short_run(&series,
                            (struct problem){outcome->model, constants, .start = problem->start},
                            &ends[k]);
        }
    problem->model = outcome->model;
    return series.has_converged;
}

bool lyapunov_prepare(const struct job *job, const struct grid *grid, struct problem *problem,
                      struct outcome *outcome) {
    const struct model *model = problem->model;
    if (!model->lag_count && problem->tangent_count > model->state_count)
        return failure_set(&outcome->failure, FAILURE_BAD_REQUEST,
                           "a model with no delay has one exponent for each state: %d",
                           model->state_count);
    return lyapunov_applies(model, &outcome->failure) &&
           (!model->distributed || replace_integrals(job, grid, problem, outcome));
}

void lyapunov_add_cautions(struct arena *arena, int count, const double *exponents,
                           caution_list *cautions) {
    if (isinf(exponents[count - 1]))
        caution_add(arena, cautions, CAUTION_UNDECIDED,
                    "some exponents have no value: their directions do not exist, or collapse too "
                    "fast to be followed");
}

bool driver_lyapunov(const struct job *job, struct simulation_request request,
                     struct lyapunov_result *result) {
    const int count = request.problem.tangent_count;
    *result = (struct lyapunov_result){.count = count,
                                       .exponents = ARENA_NEW(job->arena, double, count),
                                       .errors = ARENA_NEW(job->arena, double, count)};
    struct simulation simulation;
    if (!lyapunov_prepare(job, &(struct grid){0}, &request.problem, &result->outcome))
        return false;
    bool measured = simulation_begin(job, &request, &simulation);
    if (measured) {
        struct lyapunov *lyapunov = lyapunov_create(job->arena, simulation.run);
        while (simulation_step(&simulation))
            lyapunov_observe(lyapunov);
        measured = lyapunov_finish(lyapunov, result->exponents, result->errors,
                                   &simulation.outcome.failure);
        measured &= simulation_end(&simulation);
    }
    result->outcome = simulation.outcome;
    if (measured)
        lyapunov_add_cautions(job->arena, count, result->exponents, &result->outcome.cautions);
    return measured;
}

int lyapunov_sign(double exponent, double error) {
    return exponent > STANDARD_ERRORS * error ? 1 : exponent >= -STANDARD_ERRORS * error ? 0 : -1;
}
