#include "driver/orbits.h"
#include "driver/quadrature.h"
#include "driver/simulation.h"

static const double DOUBTFUL_ORBIT_ERROR = 1e-8;      /* relative to the period and the extremes */
static const double DOUBTFUL_MULTIPLIER_ERROR = 1e-4; /* relative to the unit circle */

bool orbit_request_prepare(struct orbit_request *request, struct outcome *outcome) {
    const struct model *model = request->simulation.model = outcome->model;
    return orbit_model_supported(model, &outcome->failure) &&
           (request->intervals <= orbit_interval_limit(model) ||
            failure_set(&outcome->failure, FAILURE_BAD_REQUEST,
                        "an orbit of this model can have from 1 to %d mesh intervals, not %d",
                        orbit_interval_limit(model), request->intervals));
}

int orbit_correct_digits(const struct periodic_orbit *orbit) {
    return (int)larger(2, smaller(9, floor(-log10(orbit->error))));
}

void orbit_add_cautions(struct arena *arena, periodic_orbit_list orbits, caution_list *cautions) {
    for (int k = 0; k < orbits.count; k++) {
        const struct periodic_orbit *orbit = &orbits.items[k];
        const char *name = orbits.count > 1 ? arena_format(arena, "orbit %d", k + 1) : "this orbit";
        if (orbit->error > DOUBTFUL_ORBIT_ERROR)
            caution_add(arena, cautions, CAUTION_INACCURATE,
                        "only about %d digits of %s are confirmed", orbit_correct_digits(orbit),
                        name);
        if (!(orbit->multipliers.error < DOUBTFUL_MULTIPLIER_ERROR))
            caution_add(arena, cautions, CAUTION_INACCURATE,
                        "the multipliers of %s are uncertain by about %.1g", name,
                        orbit->multipliers.error);
    }
}

bool driver_orbit(const struct job *job, struct orbit_request request,
                  struct orbit_result *result) {
    *result = (struct orbit_result){0};
    struct outcome *outcome = &result->outcome;
    struct attractor *found = &result->attractor;
    struct quadrature_series series = quadrature_begin(job, NULL, 0, outcome);
    while (quadrature_next(&series)) {
        const struct model *model = outcome->model;
        if (!orbit_request_prepare(&request, outcome) || !job_require_autonomous(job, outcome))
            return false;
        const struct attractor_search search = {request.simulation, .progress = job->progress};
        if (!attractor_find(job->arena, &search, found, &outcome->failure))
            return found->trouble && simulation_explain(job->arena, found->trouble, outcome);
        quadrature_watch_within(&series, found->kind, 0);
        result->orbits.count = 0;
        if (found->kind != ATTRACTOR_CYCLE)
            continue;
        const struct orbit_problem problem = {model, model->constants, -1, 1,
                                              .scales = found->scales};
        struct periodic_orbit orbit;
        if (!orbit_polish(job->arena, &problem, &found->orbit,
                          (struct polish_request){request.intervals, found->slack}, &orbit,
                          &outcome->failure))
            return false;
        LIST_PUSH(job->arena, result->orbits, orbit);
        orbit_add_cautions(job->arena, result->orbits, &outcome->cautions);
        quadrature_watch(&series, 1, (const double[]){orbit_period(&orbit.orbit)});
        quadrature_watch(&series, model->visible_count, orbit.max);
    }
    return series.has_converged;
}
