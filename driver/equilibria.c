#include "driver/equilibria.h"

#include "driver/quadrature.h"
#include "runtime/base/numbers.h"

/* With more states than this, a search is cut short by their number and not by its finds. */
enum { MOST_STATES_COVERED = 10, MANY_EQUILIBRIA = 50 };
static const double DOUBTFUL_ROOT_ERROR = 1e-10; /* relative to the root's modulus */

static const struct stability *find_stability(struct arena *arena, struct steady *steady,
                                              const struct equilibrium *equilibrium,
                                              const char **reason) {
    struct stability *stability = ARENA_NEW(arena, struct stability, 1);
    struct failure failure = {.message = "the equations have no derivative there"};
    equilibrium_visit(steady, equilibrium);
    if (steady_smoothness(arena, steady) != NOT_DIFFERENTIABLE &&
        spectrum_stability(arena, &steady->linear, stability, &failure))
        return stability;
    *reason = arena_format(arena, "%s", failure.message);
    return NULL;
}

/* A delayed loss can lead to a negative equilibrium. If one is stable, the states are hardly
 * populations, and none is set aside. */
static void mark_negative(const struct job *job, struct steady *steady,
                          struct equilibria_result *result) {
    const struct model *model = steady->model;
    const enum state_sign *signs = NULL;
    for (int k = 0; k < result->all.found.count; k++) {
        const double *state = result->all.found.items[k].state;
        if (!state_has_negative(model->visible_count, state) ||
            result->all.found.items[k].dimension > 0)
            continue;
        signs = signs ? signs : job_signs(job, steady);
        result->is_negative[k] = signs_are_broken(model, signs, state);
        bool is_reachable = result->is_negative[k] && result->stabilities[k] &&
                            stability_is_stable(*result->stabilities[k]);
        for (int i = 0; i < model->visible_count; i++)
            is_reachable &= state[i] >= 0 || signs[i] != SIGN_KEPT;
        if (is_reachable) {
            memset(result->is_negative, 0, (size_t)result->all.found.count * sizeof(bool));
            return;
        }
    }
}

bool driver_equilibria(const struct job *job, struct equilibria_result *result) {
    *result = (struct equilibria_result){0};
    struct outcome *outcome = &result->outcome;
    struct quadrature_series series = quadrature_begin(job, NULL, 0, outcome);
    while (quadrature_next(&series)) {
        const struct model *model = outcome->model;
        if (!job_require_autonomous(job, outcome) ||
            !model_prepare(model, STEADY_KERNELS, &outcome->failure))
            return false;
        struct steady *steady = steady_create(job->arena, model, job_constants(job, model));
        result->all = equilibria_find_thoroughly(job->arena, steady);
        const int count = result->all.found.count;
        result->stabilities = ARENA_NEW(job->arena, const struct stability *, count);
        result->is_negative = ARENA_NEW(job->arena, bool, count);
        const char **reasons = ARENA_NEW(job->arena, const char *, count);
        for (int k = 0; k < count; k++) {
            const struct equilibrium *equilibrium = &result->all.found.items[k];
            const struct stability *stability = result->stabilities[k] =
                find_stability(job->arena, steady, equilibrium, &reasons[k]);
            quadrature_watch(&series, model->visible_count, equilibrium->state);
            if (stability)
                quadrature_watch_within(&series, CMPLX(stability->unstable, stability->critical),
                                        0);
        }
        mark_negative(job, steady, result);
        for (int k = 0; k < count; k++)
            if (reasons[k] && !result->is_negative[k])
                caution_add(job->arena, &outcome->cautions, CAUTION_UNDECIDED,
                            "the stability of %s is not decided: %s",
                            model_state_text(job->arena, model, result->all.found.items[k].state),
                            reasons[k]);
        if (result->all.truncated)
            caution_add(job->arena, &outcome->cautions, CAUTION_INCOMPLETE,
                        "there may well be more equilibria: %s",
                        model->state_count <= MOST_STATES_COVERED || count > MANY_EQUILIBRIA
                            ? "new ones kept turning up"
                            : "no search can cover so many states")
                ->remedy.kind = REMEDY_OTHER_GUESS;
    }
    return series.has_converged;
}

bool driver_roots(const struct job *job, struct roots_request request,
                  struct roots_result *result) {
    *result = (struct roots_result){0};
    struct outcome *outcome = &result->outcome;
    struct roots *roots = &result->roots;
    struct quadrature_series series = quadrature_begin(job, NULL, 0, outcome);
    while (quadrature_next(&series)) {
        if (!choice_make(job, 0, NULL, 0, &result->choice, outcome) ||
            !spectrum_roots(job->arena, &result->choice.steady->linear, request.count, roots,
                            &outcome->failure))
            return false;
        quadrature_watch_complex(&series, roots->count, roots->values);
    }
    if (series.has_converged && roots->error > DOUBTFUL_ROOT_ERROR)
        caution_add(job->arena, &outcome->cautions, CAUTION_INACCURATE,
                    "rounding leaves some of these roots only about %d correct digits: they are "
                    "nearly multiple, or far smaller than the model's fastest rates",
                    (int)larger(0, -log10(roots->error)));
    return series.has_converged &&
           (!request.wants_stability ||
            spectrum_stability_given(job->arena, &result->choice.steady->linear, roots,
                                     &result->stability, &outcome->failure));
}
