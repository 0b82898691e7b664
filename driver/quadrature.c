#include "driver/quadrature.h"

#include "runtime/base/numbers.h"
#include "runtime/spectrum/kernel_survey.h"

static const double OWN_TOLERANCE = 1e-8;    /* relative to the number itself */
static const double GROUP_TOLERANCE = 1e-12; /* relative to the largest watched with it */

/* A parameter may move or narrow a kernel, so each range is sampled at its ends and its middle. */
static struct kernel_survey hardest_kernel(const struct job *job, const struct model *model,
                                           const struct parameter_range *ranges, int count) {
    static const double fractions[] = {0.03, 0.5, 0.97};
    double *constants = job_constants(job, model);
    struct kernel_survey hardest = kernel_survey(job->arena, model, constants);
    for (int place = 0; count > 0 && ranges->bounded && place < (count > 1 ? 9 : 3); place++) {
        for (int k = 0; k < count; k++)
            model_set_parameter(model, constants, ranges[k].parameter,
                                ranges[k].lower + fractions[k ? place / 3 : place % 3] *
                                                      (ranges[k].upper - ranges[k].lower));
        const struct kernel_survey found = kernel_survey(job->arena, model, constants);
        hardest = found.first_rule > hardest.first_rule ? found : hardest;
    }
    return hardest;
}

/* 0 if there are no integrals, and -1 after a failure. */
static int fewest_nodes(const struct job *job, const struct parameter_range *ranges, int count,
                        struct outcome *outcome) {
    if (!job_select_model(job, 0, outcome))
        return -1;
    const struct model *model = outcome->model;
    if (!model->distributed)
        return 0;
    if (!model_prepare(model, KERNEL_SURVEY_KERNELS, &outcome->failure))
        return -1;
    const struct kernel_survey hardest = hardest_kernel(job, model, ranges, count);
    if (hardest.first_rule < RULE_COUNT)
        return FEWEST_NODES << hardest.first_rule;
    const char *advice = "split the integral at each peak, jump or kink";
    if (!hardest.is_spread)
        advice = arena_format(
            job->arena,
            "it is negligible outside %.4g..%.4g, so narrow the window to that, or split it",
            hardest.from, hardest.to);
    failure_set(&outcome->failure, FAILURE_LIMIT,
                "this kernel is too narrow or abrupt for %s to resolve in so wide a window; %s",
                job->name, advice);
    outcome->failure.place = &model->integrals[hardest.integral].place;
    return -1;
}

bool quadrature_select_rough(const struct job *job, struct outcome *outcome) {
    const int nodes = fewest_nodes(job, NULL, 0, outcome);
    return nodes >= 0 && job_select_model(job, 2 * nodes, outcome);
}

struct quadrature_series quadrature_begin(const struct job *job,
                                          const struct parameter_range *ranges, int range_count,
                                          struct outcome *outcome) {
    return (struct quadrature_series){job, outcome, fewest_nodes(job, ranges, range_count, outcome),
                                      .earlier_cautions = outcome->cautions.count};
}

struct quadrature_series quadrature_begin_exact(const struct job *job, struct outcome *outcome) {
    return (struct quadrature_series){job, outcome, .earlier_cautions = outcome->cautions.count,
                                      .starts_exact = true};
}

static bool agrees_with_reference(const struct quadrature_series *series) {
    bool agrees = series->rounds > 1 && series->latest.count == series->reference.count;
    for (int k = 0; k < series->latest.count && agrees; k++) {
        const double complex a = series->reference.items[k].value,
                             b = series->latest.items[k].value;
        agrees = a == b || (isnan(creal(a)) && isnan(creal(b))) ||
                 modulus(a - b) <= series->reference.items[k].tolerance;
    }
    return agrees;
}

bool quadrature_next(struct quadrature_series *series) {
    struct outcome *outcome = series->outcome;
    if (series->rounds > 0) {
        series->has_converged = !outcome->model->distributed || agrees_with_reference(series);
        if (series->has_converged)
            return false;
        if (series->rounds == 1 || !series->starts_exact)
            series->reference = series->latest;
        series->latest = (__typeof__(series->latest)){0};
        series->nodes = series->nodes ? 2 * series->nodes : FEWEST_NODES / 2;
    }
    series->rounds++;
    outcome->cautions.count = series->earlier_cautions;
    if (series->nodes > MOST_NODES)
        return failure_set(&outcome->failure, FAILURE_NOT_CONVERGED,
                           "the result of %s still changes with %d quadrature nodes in each "
                           "integral; split the integral where its kernel has a kink or a narrow "
                           "peak, or ask for a smaller range or fewer roots",
                           series->job->name, MOST_NODES);
    return series->nodes >= 0 && job_select_model(series->job, series->nodes, outcome);
}

void quadrature_watch_within(struct quadrature_series *series, double complex value,
                             double tolerance) {
    if (series->outcome->model->distributed)
        LIST_PUSH(series->job->arena, series->latest, {value, isfinite(tolerance) ? tolerance : 0});
}

void quadrature_watch_complex(struct quadrature_series *series, int count,
                              const double complex *values) {
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = isfinite(modulus(values[k])) ? larger(largest, modulus(values[k])) : largest;
    for (int k = 0; k < count; k++)
        quadrature_watch_within(series, values[k],
                                OWN_TOLERANCE * modulus(values[k]) + GROUP_TOLERANCE * largest);
}

void quadrature_watch(struct quadrature_series *series, int count, const double *values) {
    double complex *widened = ARENA_NEW(series->job->arena, double complex, count);
    for (int k = 0; k < count; k++)
        widened[k] = values[k];
    quadrature_watch_complex(series, count, widened);
}
