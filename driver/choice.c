/* The equilibrium that an analysis works at. */
#include "driver/equilibria.h"
#include "driver/quadrature.h"

static bool choose(struct arena *arena, struct choice *choice) {
    struct steady *steady = choice->steady;
    choice->all = equilibria_find(arena, steady);
    const int index = equilibria_choose(arena, steady, &choice->all, &choice->reason);
    choice->chosen = index < 0 ? NULL : &choice->all.found.items[index];
    if (!choice->chosen)
        return false;
    for (int i = 0; i < steady->model->state_count; i++)
        if (choice->chosen->state[i] != 0)
            choice->all.scales[i] = fabs(choice->chosen->state[i]);
    equilibrium_visit(steady, choice->chosen);
    return true;
}

bool choice_make_within(const struct job *job, const struct parameter_range *ranges,
                        int range_count, struct choice *choice) {
    /* Coarse to fine, and off the round values at which models tend to be degenerate. */
    static const double fractions[] = {0.53, 0.01, 0.99, 0.26, 0.76, 0.13, 0.88, 0.38, 0.63};
    const int count = sizeof fractions / sizeof *fractions;
    if (range_count == 0 || !ranges->bounded)
        return false;
    choice->moved = ARENA_COPY(job->arena, struct parameter_range, ranges, range_count);
    choice->moved_count = range_count;
    for (int attempt = 0; attempt < (range_count > 1 ? count * 3 : count); attempt++) {
        for (int k = 0; k < range_count; k++)
            steady_set_parameter(choice->steady, ranges[k].parameter,
                                 ranges[k].lower +
                                     fractions[k ? attempt / count : attempt % count] *
                                         (ranges[k].upper - ranges[k].lower));
        if (choose(job->arena, choice))
            return true;
    }
    return false;
}

bool choice_make(const struct job *job, kernel_set kernels, const struct parameter_range *ranges,
                 int range_count, struct choice *choice, struct outcome *outcome) {
    const struct model *model = outcome->model;
    struct failure *failure = &outcome->failure;
    *choice = (struct choice){0};
    if (!job_require_autonomous(job, outcome) ||
        !model_prepare(model, STEADY_KERNELS | kernels, failure))
        return false;
    choice->steady = steady_create(job->arena, model, job_constants(job, model));
    if (!choose(job->arena, choice) && !choice_make_within(job, ranges, range_count, choice))
        return failure_set(failure, FAILURE_NOT_APPLICABLE, "no equilibrium was found") ||
               failure_advise(failure, REMEDY_GIVE_GUESS, model->state_names[0]);
    return steady_smoothness(job->arena, choice->steady) != NOT_DIFFERENTIABLE ||
           failure_set(failure, FAILURE_UNDEFINED,
                       "the equations have no derivative at the equilibrium %s, so it has no "
                       "characteristic roots",
                       model_state_text(job->arena, model, choice->chosen->state)) ||
           failure_advise(failure, REMEDY_SIMULATE_NEAR, NULL);
}

bool choice_can_follow(const struct job *job, const struct choice *choice,
                       const struct parameter_range *ranges, int range_count,
                       struct outcome *outcome) {
    for (int k = 0; k < range_count; k++) {
        const struct model_parameter *varied = &outcome->model->parameters[ranges[k].parameter];
        if (varied->role == ROLE_UNUSED)
            caution_add(job->arena, &outcome->cautions, CAUTION_MODEL,
                        "the equations do not depend on %s", varied->name);
        else if (choice->chosen->dimension > 0 && varied->role != ROLE_PURE_DELAY)
            return failure_set(&outcome->failure, FAILURE_NOT_APPLICABLE,
                               "the equilibrium %s is one of a continuum, so there is no telling "
                               "where it moves as %s changes; if a total is conserved, remove one "
                               "state with it, as in 'let R = N - S - I'",
                               model_state_text(job->arena, outcome->model, choice->chosen->state),
                               varied->name);
    }
    return true;
}

bool driver_choose_roughly(const struct job *job, kernel_set kernels, struct choice *choice) {
    struct outcome outcome = {0};
    *choice = (struct choice){0};
    return quadrature_select_rough(job, &outcome) &&
           choice_make(job, kernels, NULL, 0, choice, &outcome);
}

bool choice_is_delay(struct arena *arena, const struct choice *choice, int parameter) {
    const struct model *model = choice->steady->model;
    const enum parameter_role role = model->parameters[parameter].role;
    struct linearisation_slope slope = steady_new_slope(arena, choice->steady);
    if ((role != ROLE_PURE_DELAY && role != ROLE_DELAY) ||
        !steady_slope(choice->steady, NULL, parameter, 1, NULL, &slope))
        return false;
    for (int k = 0; k < model->lag_count; k++)
        if (slope.delays[k + 1] == 1 ||
            (slope.delays[k + 1] > 0 && model->lags[k].kind == LAG_CONSTANT))
            return true;
    return false;
}

bool choice_allows_zero(struct arena *arena, const struct choice *choice, int parameter) {
    struct steady *without = steady_create(arena, choice->steady->model, choice->steady->constants);
    return steady_linearise_at(without, parameter, 0, choice->chosen->state);
}
