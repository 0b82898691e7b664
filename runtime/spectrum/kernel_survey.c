#include "runtime/spectrum/kernel_survey.h"

#include <gsl/gsl_integration.h>

#include "runtime/base/numbers.h"
#include "runtime/enclosure.h"

enum { MOST_CUTS = 2 * MOST_NODES };
/* Relative to the integral of a kernel's size: what is negligible, and by how much a rule that sees
 * the kernel may miss its sum and its size. */
static const double NEGLIGIBLE = 1e-12, SUM_ERROR = 0.02, SIZE_ERROR = 0.05;

struct kernel_probe {
    const struct model *model;
    const double *constants;
    double *inputs;
    double lower, width;
    bool is_steep;
    gsl_integration_glfixed_table *rules[RULE_COUNT];
};

static double integrand(double s, void *context) {
    const struct kernel_probe *probe = context;
    double value = 0;
    probe->inputs[probe->model->input_count + 1] = s;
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
        const double term =
            weight * fabs(probe->width) * integrand(probe->lower + fraction * probe->width, probe);
        sums.sum += term;
        sums.size += fabs(term);
    }
    return sums;
}

/* The rules are held against a sum over pieces that can hide nothing. */
static struct kernel_survey survey_one(struct arena *arena, struct kernel_probe *probe, int index) {
    const struct enclosure_scan scan = enclosure_scan(
        arena, probe->model, ENCLOSE_INTEGRAND + index, probe->inputs, probe->constants);
    const double from = probe->lower + smaller(probe->width, 0), to = from + fabs(probe->width);
    double *ends = ARENA_NEW(arena, double, MOST_CUTS + 2),
           *sizes = ARENA_NEW(arena, double, MOST_CUTS + 1);
    const int count = 1 + enclosure_partition(&scan, from, to, NEGLIGIBLE, ends + 1, MOST_CUTS);
    ends[0] = from;
    ends[count] = to;
    probe->inputs[probe->model->input_count] = index;
    struct sums exact = {0};
    for (int k = 0; k < count; k++) {
        double sum = 0, error = 0, variation = 0;
        gsl_integration_qk21(&(gsl_function){integrand, probe}, ends[k], ends[k + 1], &sum, &error,
                             &sizes[k], &variation);
        exact.sum += sum;
        exact.size += sizes[k];
    }
    int first = 0, last = count - 1;
    while (first < last && sizes[first] <= 100 * NEGLIGIBLE * exact.size)
        first++;
    while (first < last && sizes[last] <= 100 * NEGLIGIBLE * exact.size)
        last--;
    struct kernel_survey found = {0, index, ends[first], ends[last + 1],
                                  ends[last + 1] - ends[first] > (to - from) / 2};
    for (int rule = 0; isnormal(exact.size) && rule < RULE_COUNT && rule < found.first_rule + 2;
         rule++) {
        const struct sums seen = gauss_sums(probe, rule);
        if (!(fabs(seen.sum - exact.sum) <= SUM_ERROR * exact.size &&
              fabs(seen.size - exact.size) <= SIZE_ERROR * exact.size))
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

    make_up_inputs(arena, &probe);
    model->kernels[KERNEL_INTEGRAL_LIMITS](0, probe.inputs, constants, limits);
    struct kernel_survey hardest = {0};
    for (int k = 0; k < model->integral_count; k++) {
        probe.is_steep = model->integrals[k].is_steep;
        probe.lower = limits[2 * k];
        probe.width = limits[2 * k + 1] - probe.lower;
        if (model->integrals[k].initialises >= 0 || !isnormal(probe.width))
            continue;
        const struct kernel_survey found = survey_one(arena, &probe, k);
        hardest = found.first_rule > hardest.first_rule ? found : hardest;
    }
    for (int rule = 0; rule < RULE_COUNT; rule++)
        if (probe.rules[rule])
            gsl_integration_glfixed_table_free(probe.rules[rule]);
    arena_destroy(arena);
    return hardest;
}
