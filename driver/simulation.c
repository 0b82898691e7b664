#include "driver/simulation.h"

enum { MOST_STEPS_BETWEEN_LOOKS = 1024 };
static const double SECONDS_BETWEEN_LOOKS = 1e-3;

bool simulation_explain(struct arena *arena, const struct trouble *trouble,
                        struct outcome *outcome) {
    const struct model *model = outcome->model;
    struct failure *failure = &outcome->failure;
    struct culprit *culprit = ARENA_NEW(arena, struct culprit, 1);
    const bool is_at_start = trouble->kind == TROUBLE_NO_HISTORY;
    *failure = trouble->failure;
    failure->place = trouble->place;
    if (trouble->inputs && program_find_culprit(model, trouble->kernel, trouble->time,
                                                trouble->inputs, trouble->constants, culprit)) {
        const char *message =
            is_at_start ? arena_format(arena, "the state at the start, t = %.10g, is undefined",
                                       trouble->time)
                        : trouble->failure.message;
        failure_set(failure, FAILURE_UNDEFINED, "%s: %s", message, culprit->description);
        failure->place = &culprit->place;
    } else if (is_at_start) {
        failure->kind = FAILURE_BAD_MODEL;
        failure_advise(failure, REMEDY_GIVE_HISTORY,
                       model->state_names[trouble->place - model->equation_places]);
    }
    return false;
}

bool simulation_begin(const struct job *job, const struct simulation_request *request,
                      struct simulation *simulation) {
    *simulation = (struct simulation){
        {.model = request->problem.model}, *job, request->problem, .steps_between_looks = 1};
    const struct problem *problem = &simulation->problem;
    if (!tier_begin(job->arena, problem, request->compiler, false, &simulation->tier,
                    &simulation->outcome.failure))
        return false;
    simulation->run = integrator_create(job->arena, problem);
    if (integrator_trouble(simulation->run))
        return simulation_end(simulation);
    if (!problem->tangent_count)
        simulation->monitor =
            monitor_create(job->arena, problem, simulation->run, &simulation->outcome.cautions);
    return true;
}

/* Reading the clock costs as much as a small step, so it is done ever less often. */
static void look_at_clock(struct simulation *simulation) {
    const struct problem *problem = &simulation->problem;
    const double done =
        (integrator_time(simulation->run) - problem->start) / (problem->end - problem->start);
    const double now = progress_clock();
    if (now - simulation->last_look < SECONDS_BETWEEN_LOOKS &&
        simulation->steps_between_looks < MOST_STEPS_BETWEEN_LOOKS)
        simulation->steps_between_looks *= 2;
    simulation->countdown = simulation->steps_between_looks;
    simulation->last_look = now;
    progress_report(simulation->job.progress, done);
    const struct tuned_kernels *tuned =
        simulation->is_tuned ? NULL : tier_poll(&simulation->tier, done);
    if (tuned) {
        integrator_tune(simulation->run, tuned);
        simulation->is_tuned = true;
    }
}

bool simulation_step(struct simulation *simulation) {
    if (--simulation->countdown <= 0)
        look_at_clock(simulation);
    const bool stepped = integrator_step(simulation->run);
    if (simulation->monitor)
        (stepped ? monitor_observe : monitor_finish)(simulation->monitor);
    return stepped;
}

bool simulation_end(struct simulation *simulation) {
    const struct trouble *trouble = integrator_trouble(simulation->run);
    const bool is_whole =
        !trouble || simulation_explain(simulation->job.arena, trouble, &simulation->outcome);
    integrator_destroy(simulation->run);
    tier_end(&simulation->tier);
    return is_whole;
}
