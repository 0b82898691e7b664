#include "runtime/spectrum/kernel_survey.h"

#include <gsl/gsl_integration.h>

#include "runtime/base/numbers.h"

enum { SAMPLES = 4096 };

struct kernel_probe {
    const struct model *model;
    const double *constants;
    double *inputs;
    double lower, width;
    bool is_steep;
    gsl_integration_glfixed_table *rules[RULE_COUNT];
};

static double integrand_at(const struct kernel_probe *probe, double fraction) {
    double value = 0;
    probe->inputs[probe->model->input_count + 1] = probe->lower + fraction * probe->width;
    probe->model->kernels[KERNEL_INTEGRAND](0, probe->inputs, probe->constants, &value);
    return value;
}

/* Both count, since two peaks of opposite sign may cancel in the sum. */
struct sums {
    double sum, size;
};

static struct sums gauss_sums(struct kernel_probe *probe, int rule) {
    const size_t nodes = (size_t)FEWEST_NODES << rule;
    if (!probe->rules[rule])
        probe->rules[rule] = gsl_integration_glfixed_table_alloc(nodes);
    struct sums sums = {0};
    for (size_t k = 0; k < nodes; k++) {
        double fraction = 0, weight = 0;
        gsl_integration_glfixed_point(0, 1, k, &fraction, &weight, probe->rules[rule]);
        if (probe->is_steep)
            model_grade_node(&fraction, &weight);
        const double term = weight * integrand_at(probe, fraction);
        sums.sum += term;
        sums.size += fabs(term);
    }
    return sums;
}

/* They crowd towards the ends, where a decaying kernel lives. */
static double sample_place(double k) {
    const double sine = sin(M_PI / 2 * k / SAMPLES);
    return sine * sine;
}

/* The test is relative, so even a kernel whose far tail alone is sampled shows. */
static struct kernel_survey survey_one(struct kernel_probe *probe, const double *places,
                                       int index) {
    double sum = 0, size = 0, peak = 0;
    int first = 0, last = 0;
    probe->inputs[probe->model->input_count] = index;
    for (int k = 0; k < SAMPLES; k++) {
        const double value = integrand_at(probe, places[2 * k + 1]);
        const double weight = places[2 * k + 2] - places[2 * k];
        sum += weight * value;
        size += weight * fabs(value);
        peak = larger(peak, fabs(value));
        last = fabs(value) > 1e-12 * peak ? k : last;
    }
    while (first < last && !(fabs(integrand_at(probe, places[2 * first + 1])) > 1e-12 * peak))
        first++;
    struct kernel_survey found = {
        0, index, probe->lower + probe->width * places[first ? 2 * first - 1 : 0],
        probe->lower + probe->width * places[last + 1 < SAMPLES ? 2 * last + 3 : 2 * SAMPLES],
        last - first > SAMPLES / 2};
    for (int rule = 0; isnormal(size) && rule < RULE_COUNT && rule < found.first_rule + 2; rule++) {
        const struct sums seen = gauss_sums(probe, rule);
        if (!(fabs(seen.sum - sum) <= 0.02 * size && fabs(seen.size - size) <= 0.05 * size))
            found.first_rule = rule + 2 < RULE_COUNT ? rule + 1 : RULE_COUNT;
    }
    return found;
}

/* A steady past of the model's own scale, but no special one, lays the kernels bare. */
static void make_up_inputs(struct arena *arena, const struct kernel_probe *probe) {
    const struct model *model = probe->model;
    const int n = model->state_count;
    double *history = ARENA_NEW(arena, double, n);
    model->kernels[KERNEL_HISTORY](0, probe->inputs, probe->constants, history);
    for (int i = 0; i < n + model->delayed_count; i++) {
        const double size = history[i < n ? i : model->delayed[i - n].state];
        probe->inputs[i] = (isnormal(size) ? size : 1) * (i < n ? 0.937 : 0.871);
    }
}

struct kernel_survey kernel_survey(const struct arena *like, const struct model *model,
                                   const double *constants) {
    struct arena *arena = arena_scratch(like);
    struct kernel_probe probe = {
        model, constants,
        .inputs = ARENA_NEW(arena, double, model->input_count + model->extra_count)};
    double *limits = ARENA_NEW(arena, double, 2 * model->integral_count);
    double *places = ARENA_NEW(arena, double, 2 * SAMPLES + 1); /* of edges and samples by turns */
    for (int k = 0; k <= 2 * SAMPLES; k++)
        places[k] = sample_place(k / 2.0);
    make_up_inputs(arena, &probe);
    model->kernels[KERNEL_INTEGRAL_LIMITS](0, probe.inputs, constants, limits);
    struct kernel_survey hardest = {0};
    for (int k = 0; k < model->integral_count; k++) {
        probe.is_steep = model->integrals[k].is_steep;
        probe.lower = limits[2 * k];
        probe.width = limits[2 * k + 1] - probe.lower;
        if (model->integrals[k].initialises >= 0 || !isnormal(probe.width))
            continue;
        const struct kernel_survey found = survey_one(&probe, places, k);
        hardest = found.first_rule > hardest.first_rule ? found : hardest;
    }
    for (int rule = 0; rule < RULE_COUNT; rule++)
        if (probe.rules[rule])
            gsl_integration_glfixed_table_free(probe.rules[rule]);
    arena_destroy(arena);
    return hardest;
}
