#include "runtime/sweep/point.h"

#include "runtime/base/numbers.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/integrator/lyapunov.h"
#include "runtime/spectrum/spectrum.h"
#include "runtime/sweep/summary.h"

struct record_layout sweep_layout(const struct sweep *sweep) {
    const int n = sweep->problem.model->visible_count, summarised = sweep->simulates ? n : 0;
    struct record_layout layout = {.equilibrium = 2 * sweep->root_count};
    layout.least = layout.equilibrium + (sweep->root_count ? n : 0);
    layout.most = layout.least + summarised;
    layout.mean = layout.most + summarised;
    layout.period = layout.mean + summarised;
    layout.exponents = layout.period + sweep->simulates;
    layout.errors = layout.exponents + sweep->problem.tangent_count;
    layout.peaks = layout.errors + sweep->problem.tangent_count;
    layout.end = layout.peaks + (sweep->simulates ? SUMMARY_PEAKS : 0);
    return layout;
}

size_t sweep_record_size(const struct sweep *sweep) {
    return sizeof(struct record) + (size_t)sweep_layout(sweep).end * sizeof(double);
}

/* The search starts afresh at each point, so it chooses as a single run with --set would. */
static bool find_roots(struct arena *arena, const struct sweep *sweep, const struct model *model,
                       long index, struct roots *roots, double *state, struct failure *failure) {
    struct steady *steady =
        steady_create(arena, model, grid_constants(arena, &sweep->grid, index, model));
    const struct equilibria all = equilibria_find(arena, steady);
    enum choice_reason reason;
    const int chosen = equilibria_choose(arena, steady, &all, &reason);
    if (chosen < 0)
        return failure_set(failure, FAILURE_NOT_APPLICABLE, "no equilibrium was found");
    vector_copy(model->visible_count, state, all.found.items[chosen].state);
    if (!equilibrium_visit(steady, &all.found.items[chosen]) ||
        steady_smoothness(arena, steady) == NOT_DIFFERENTIABLE)
        return failure_set(failure, FAILURE_UNDEFINED,
                           "the equations have no finite derivative at the equilibrium");
    return spectrum_roots(arena, &steady->linear, sweep->root_count, roots, failure);
}

static bool roots_agree(const struct roots *coarse, const struct roots *fine) {
    bool agree = coarse->count == fine->count;
    for (int k = 0; k < fine->count && agree; k++)
        agree = modulus(fine->values[k] - coarse->values[k]) <=
                1e-8 * modulus(fine->values[k]) + 1e-12 * modulus(fine->values[fine->count - 1]);
    return agree;
}

static void record_roots(struct arena *arena, const struct sweep *sweep, struct record *record) {
    const struct record_layout layout = sweep_layout(sweep);
    struct roots coarse = {.count = -1}, fine = {0};
    double *state = ARENA_NEW(arena, double, sweep->root_models[0]->visible_count);
    const struct model *exact = sweep->exact_model;
    const int first =
        exact->distributed
            ? kernel_survey(arena, exact, grid_constants(arena, &sweep->grid, record->point, exact))
                  .first_rule
            : 0;
    for (int level = first; level < sweep->root_model_count; level++, coarse = fine) {
        const struct model *model = sweep->root_models[level];
        if (!find_roots(arena, sweep, model, record->point, &fine, state, &record->failure))
            return;
        if (model->distributed && !roots_agree(&coarse, &fine))
            continue;
        for (int k = 0; k < fine.count && k < sweep->root_count; k++) {
            record->values[layout.roots + 2 * k] = creal(fine.values[k]);
            record->values[layout.roots + 2 * k + 1] = cimag(fine.values[k]);
        }
        vector_copy(model->visible_count, record->values + layout.equilibrium, state);
        record->failure.kind = FAILURE_NONE;
        return;
    }
    failure_set(&record->failure, FAILURE_NOT_CONVERGED,
                "the quadrature of the integrals does not converge; a kernel may be too narrow for "
                "its window");
}

void point_begin(struct point *point, const struct arena *like, const struct sweep *sweep,
                 long index) {
    struct arena *arena = arena_scratch(like);
    *point =
        (struct point){arena, arena_allocate(arena, 1, sweep_record_size(sweep)), NULL, NULL, NULL};
    point->record->point = index;
    for (int i = sweep_layout(sweep).end; i-- > 0;)
        point->record->values[i] = NAN;
    if (sweep->root_count) {
        struct arena *scratch = arena_scratch(like);
        record_roots(scratch, sweep, point->record);
        arena_destroy(scratch);
    }
    if (!sweep->simulates)
        return;
    struct problem problem = sweep->problem;
    problem.constants = grid_constants(arena, &sweep->grid, index, problem.model);
    point->run = integrator_create(arena, &problem);
    point->summary = summary_create(arena, &problem);
    if (problem.tangent_count)
        point->lyapunov = lyapunov_create(arena, point->run);
}

void point_observe(struct point *point) {
    summary_observe(point->summary, point->run);
    if (point->lyapunov)
        lyapunov_observe(point->lyapunov);
}

void point_finish(struct point *point, const struct sweep *sweep) {
    const struct record_layout layout = sweep_layout(sweep);
    double *values = point->record->values;
    if (!point->run)
        return;
    if (integrator_trouble(point->run)) {
        point->record->failure = integrator_trouble(point->run)->failure;
        return;
    }
    summary_ranges(point->summary, values + layout.least, values + layout.most,
                   values + layout.mean);
    values[layout.period] = summary_period(point->summary);
    summary_peaks(point->summary, values + layout.peaks);
    if (point->lyapunov)
        lyapunov_finish(point->lyapunov, values + layout.exponents, values + layout.errors,
                        &point->record->failure);
}

void point_release(struct point *point) {
    integrator_destroy(point->run);
    arena_destroy(point->arena);
    *point = (struct point){0};
}
