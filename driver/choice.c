/* The equilibrium that an analysis works at. */
#include "driver/equilibria.h"
#include "driver/quadrature.h"
#include "runtime/base/numbers.h"

/* Relative to a guess: an equilibrium that it surely means, and one that it may well not. */
static const double NEAR_GUESS = 0.1, FAR_FROM_GUESS = 0.5;
/* Relative to a law's weight. */
static const double SAME_WEIGHT = 1e-12;

static bool choose(struct arena *arena, struct choice *choice) {
    struct steady *steady = choice->steady;
    choice->all = equilibria_find(arena, steady);
    const int index = equilibria_choose(arena, steady, &choice->all, &choice->reason);
    choice->chosen = index < 0 ? NULL : &choice->all.found.items[index];
    if (!choice->chosen)
        return false;
    choice->distance = equilibria_distance_from_guess(steady, &choice->all, index);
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
    struct choice trial = {.moved =
                               ARENA_COPY(job->arena, struct parameter_range, ranges, range_count),
                           .moved_count = range_count};
    struct choice best = {.distance = INFINITY};
    for (int attempt = 0;
         attempt < (range_count > 1 ? count * 3 : count) && best.distance > NEAR_GUESS; attempt++) {
        trial.steady = steady_create(job->arena, choice->steady->model, choice->steady->constants);
        for (int k = 0; k < range_count; k++)
            steady_set_parameter(trial.steady, ranges[k].parameter,
                                 ranges[k].lower +
                                     fractions[k ? attempt / count : attempt % count] *
                                         (ranges[k].upper - ranges[k].lower));
        if (choose(job->arena, &trial) && trial.distance < best.distance / 2)
            best = trial;
    }
    if (best.chosen)
        *choice = best;
    return best.chosen;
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
    /* The job's own values may be special: the equilibrium that was guessed has just ended in a
     * fold, or a rate of zero makes a continuum. Across the ranges it may be otherwise. */
    struct choice within = *choice;
    const bool is_far = choice->distance > FAR_FROM_GUESS,
               is_continuum = choice->chosen->dimension > 0;
    if (!choice->moved && (is_far || is_continuum) &&
        choice_make_within(job, ranges, range_count, &within) &&
        (is_continuum ? within.chosen->dimension == 0 : within.distance <= NEAR_GUESS))
        *choice = within;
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
    if (choice->chosen->dimension > 0 && choice->all.structure->transit != TRANSIT_NONE &&
        !choice->all.periods)
        caution_add(job->arena, &outcome->cautions, CAUTION_UNDECIDED,
                    "this is for one fixed point of a continuum, but the point that a history "
                    "leads to may move with the delay");
    return true;
}

static bool have_same_laws(const struct model *model, const struct structure *a,
                           const struct structure *b) {
    bool same = a->laws.count == b->laws.count && b->transit <= a->transit;
    for (int k = 0; same && k < a->laws.count; k++)
        same = states_agree(model->state_count, a->laws.items[k].weights, b->laws.items[k].weights,
                            SAME_WEIGHT);
    for (int lag = 0; same && lag < model->lag_count; lag++)
        same = a->in_transit[lag] >= b->in_transit[lag];
    return same;
}

/* The weights become numbers in the model, so they must not depend on the parameters that vary. */
const struct job *choice_hold_level(const struct job *job, const struct parameter_range *ranges,
                                    int range_count) {
    struct outcome outcome = {0};
    if (!quadrature_select_rough(job, &outcome))
        return job;
    const struct model *model = outcome.model;
    const struct structure *structure = model_structure(job->arena, model, model->constants);
    if (structure->laws.count == 0 || structure->transit == TRANSIT_UNKNOWN)
        return job;
    double *constants = job_constants(job, model);
    struct choice choice;
    if (!choice_make(job, 0, NULL, 0, &choice, &outcome) || !choice.all.is_on_level)
        return job;
    for (int k = 0; k < range_count; k++)
        model_set_parameter(model, constants, ranges[k].parameter,
                            M_SQRT2 * constants[ranges[k].parameter] + 1 / (k + M_PI));
    if (!have_same_laws(model, structure, model_structure(job->arena, model, constants)))
        return job;
    struct job *held = ARENA_COPY(job->arena, struct job, job, 1);
    const double radius = spectrum_radius(job->arena, &choice.steady->linear, 0);
    held->level_rate = isnormal(radius) ? radius / 4 : 1;
    return held;
}

bool driver_choose_roughly(const struct job *job, kernel_set kernels, struct choice *choice) {
    struct outcome outcome = {0};
    *choice = (struct choice){0};
    return quadrature_select_rough(job, &outcome) &&
           choice_make(job, kernels, NULL, 0, choice, &outcome);
}

const enum state_sign *job_signs(const struct job *job, struct steady *steady) {
    double *start = ARENA_NEW(job->arena, double, steady->model->state_count);
    if (job->shows_negative)
        return ARENA_NEW(job->arena, enum state_sign, steady->model->state_count);
    equilibria_reference(steady, start);
    for (int i = steady->model->visible_count; i < steady->model->state_count; i++)
        start[i] = isnan(start[i]) ? 0 : start[i];
    return model_signs(job->arena, steady->model, steady->constants, start);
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
