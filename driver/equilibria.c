#include "driver/equilibria.h"

#include "driver/quadrature.h"
#include "runtime/base/numbers.h"

/* With more states than this, a search is cut short by their number and not by its finds. */
enum { MOST_STATES_COVERED = 10, MANY_EQUILIBRIA = 50 };
static const double DOUBTFUL_ROOT_ERROR = 1e-10; /* relative to the root's modulus */

static const struct stability *find_stability(struct arena *arena, struct steady *steady,
                                              const struct equilibrium *equilibrium,
                                              caution_list *cautions) {
    struct stability *stability = ARENA_NEW(arena, struct stability, 1);
    struct failure failure = {.message = "the equations have no derivative there"};
    equilibrium_visit(steady, equilibrium);
    if (steady_smoothness(arena, steady) != NOT_DIFFERENTIABLE &&
        spectrum_stability(arena, &steady->linear, stability, &failure))
        return stability;
    caution_add(arena, cautions, CAUTION_UNDECIDED, "the stability of %s is not decided: %s",
                model_state_text(arena, steady->model, equilibrium->state), failure.message);
    return NULL;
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
        for (int k = 0; k < count; k++) {
            const struct equilibrium *equilibrium = &result->all.found.items[k];
            const struct stability *stability = result->stabilities[k] =
                find_stability(job->arena, steady, equilibrium, &outcome->cautions);
            quadrature_watch(&series, model->visible_count, equilibrium->state);
            if (stability)
                quadrature_watch_within(&series, CMPLX(stability->unstable, stability->critical),
                                        0);
        }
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
