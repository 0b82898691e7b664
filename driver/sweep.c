#include "driver/sweep.h"

#include "driver/equilibria.h"
#include "runtime/base/numbers.h"
#include "runtime/spectrum/kernel_survey.h"
#include "runtime/sweep/summary.h"

struct point_state {
    struct sweep_point point;
    struct summary *summary;
    struct lyapunov *lyapunov;
    struct monitor *monitor;
    caution_list cautions;
};

static struct record_layout lay_out(const struct sweep *sweep) {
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

static void record_caution(struct sweep_record *record, const struct caution *caution) {
    const size_t used = strlen(record->warning);
    snprintf(record->warning + used, sizeof record->warning - used, "%s%s", used ? "; " : "",
             caution->message);
}

/* The search starts afresh at each point, so it chooses the equilibrium as a single run would. */
static void record_roots(const struct sweep *sweep, const struct arena *like,
                         struct sweep_record *record) {
    struct job job = sweep->job;
    job.arena = arena_scratch(like);
    job.grid = &sweep->grid;
    job.point = record->point;
    struct roots_result result;
    if (driver_roots(&job, (struct roots_request){.count = sweep->root_count}, &result)) {
        memcpy(record->values + sweep->layout.roots, result.roots.values,
               (size_t)smaller(result.roots.count, sweep->root_count) * sizeof(double complex));
        vector_copy(result.outcome.model->visible_count, record->values + sweep->layout.equilibrium,
                    result.choice.chosen->state);
        for (int k = 0; k < result.outcome.cautions.count; k++)
            if (result.outcome.cautions.items[k].kind !=
                CAUTION_MODEL) /* said once, for all points */
                record_caution(record, &result.outcome.cautions.items[k]);
    } else {
        record->failure = result.outcome.failure;
    }
    arena_destroy(job.arena);
}

static struct sweep_point *begin_point(const struct sweep_work *work, struct arena *arena,
                                       struct sweep_record *record) {
    const struct sweep *sweep = (const struct sweep *)work;
    struct point_state *state = ARENA_NEW(arena, struct point_state, 1);
    if (sweep->root_count)
        record_roots(sweep, arena, record);
    if (!sweep->simulates)
        return &state->point;
    struct problem problem = sweep->problem;
    problem.constants = grid_constants(arena, &sweep->grid, record->point, problem.model);
    state->point.run = integrator_create(arena, &problem);
    state->summary = summary_create(arena, &problem);
    if (!integrator_trouble(state->point.run))
        state->monitor = monitor_create(arena, &problem, state->point.run, &state->cautions);
    if (problem.tangent_count)
        state->lyapunov = lyapunov_create(arena, state->point.run);
    return &state->point;
}

static void observe_point(struct sweep_point *point) {
    const struct point_state *state = (const struct point_state *)point;
    summary_observe(state->summary, point->run);
    monitor_observe(state->monitor);
    if (state->lyapunov)
        lyapunov_observe(state->lyapunov);
}

static void record_run(const struct sweep *sweep, struct point_state *state) {
    const struct record_layout *layout = &sweep->layout;
    struct sweep_record *record = state->point.record;
    double *values = record->values;
    summary_ranges(state->summary, values + layout->least, values + layout->most,
                   values + layout->mean);
    values[layout->period] = summary_period(state->summary);
    summary_peaks(state->summary, values + layout->peaks);
    if (state->lyapunov && lyapunov_finish(state->lyapunov, values + layout->exponents,
                                           values + layout->errors, &record->failure))
        lyapunov_add_cautions(state->point.arena, sweep->problem.tangent_count,
                              values + layout->exponents, &state->cautions);
}

static void finish_point(const struct sweep_work *work, struct sweep_point *point) {
    struct point_state *state = (struct point_state *)point;
    if (state->monitor)
        monitor_finish(state->monitor);
    if (integrator_trouble(point->run))
        point->record->failure = integrator_trouble(point->run)->failure;
    else
        record_run((const struct sweep *)work, state);
    for (int k = 0; k < state->cautions.count; k++)
        record_caution(point->record, &state->cautions.items[k]);
}

static struct sweep_tuning tune(struct sweep_work *work, double done) {
    struct tier *tier = &((struct sweep *)work)->tier;
    const struct tuned_kernels *tuned = tier_poll(tier, done);
    return (struct sweep_tuning){tuned, !tuned && tier_is_due(tier)};
}

/* An error in a finer rule is the compiler's to report, once and before the work. */
static bool prepare_roots(const struct job *job, struct outcome *outcome) {
    bool prepared = job_select_model(job, 0, outcome) && job_require_autonomous(job, outcome);
    for (int nodes = FEWEST_NODES; prepared && nodes <= MOST_NODES; nodes *= 2)
        prepared = job_select_model(job, nodes, outcome);
    return prepared;
}

/* A missing history would fail at every point, so it is an error in the model. */
static bool prepare_runs(struct sweep *sweep) {
    struct problem *problem = &sweep->problem;
    struct outcome *outcome = &sweep->outcome;
    if ((problem->tangent_count &&
         !lyapunov_prepare(&sweep->job, &sweep->grid, problem, outcome)) ||
        !model_prepare(problem->model, integrator_kernels(problem), &outcome->failure))
        return false;
    outcome->model = problem->model;
    struct integrator *run = integrator_create(sweep->job.arena, problem);
    if (integrator_trouble(run))
        simulation_explain(sweep->job.arena, integrator_trouble(run), outcome);
    integrator_destroy(run);
    return outcome->failure.kind != FAILURE_BAD_MODEL;
}

bool sweep_begin(const struct job *job, const struct sweep_request *request, struct sweep *sweep) {
    *sweep = (struct sweep){.job = *job,
                            .grid = request->grid,
                            .root_count = request->root_count,
                            .simulates = request->simulates,
                            .problem = request->simulation.problem};
    sweep->job.progress = NULL; /* the points are done on other threads */
    sweep->layout = lay_out(sweep);
    sweep->work = (struct sweep_work){.point_count = grid_size(&sweep->grid),
                                      .value_count = sweep->layout.end,
                                      .problem = sweep->simulates ? &sweep->problem : NULL,
                                      .begin = begin_point,
                                      .observe = observe_point,
                                      .finish = finish_point,
                                      .tune = tune};
    return (!sweep->root_count || prepare_roots(job, &sweep->outcome)) &&
           (!sweep->simulates ||
            (prepare_runs(sweep) &&
             tier_begin(job->arena, &sweep->problem, request->simulation.compiler, true,
                        &sweep->tier, &sweep->outcome.failure)));
}

void sweep_end(struct sweep *sweep) {
    tier_end(&sweep->tier);
}
