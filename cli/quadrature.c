#include "cli/quadrature.h"

#include <string.h>

#include "cli/arguments.h"
#include "runtime/base/numbers.h"
#include "runtime/spectrum/kernel_survey.h"

static double size_of(const struct value *value) {
    const double size = value->kind == VALUE_NUMBER    ? fabs(value->number)
                        : value->kind == VALUE_COMPLEX ? modulus(value->pair)
                                                       : 0;
    return isfinite(size) ? size : 0;
}

/* A number that is zero but for rounding is judged by the size of its neighbours. */
static bool numbers_agree(double complex a, double complex b, double neighbours) {
    return a == b || (isnan(creal(a)) && isnan(creal(b))) ||
           modulus(a - b) <= 1e-8 * modulus(a) + 1e-12 * neighbours;
}

static bool agree(const struct value *a, const struct value *b, double neighbours) {
    if (a->kind != b->kind)
        return false;
    switch (a->kind) {
    case VALUE_NULL:
        return true;
    case VALUE_BOOLEAN:
        return a->boolean == b->boolean;
    case VALUE_STRING:
        return strcmp(a->string, b->string) == 0;
    case VALUE_NUMBER:
        return numbers_agree(a->number, b->number, neighbours);
    case VALUE_COMPLEX:
        return numbers_agree(a->pair, b->pair, neighbours);
    case VALUE_NUMBERS:
        for (long i = 0; i < a->numbers.count && i < b->numbers.count; i++)
            if (!numbers_agree(a->numbers.items[i * a->numbers.stride],
                               b->numbers.items[i * b->numbers.stride], neighbours))
                return false;
        return a->numbers.count == b->numbers.count;
    default:
        for (int i = 0; i < a->members.count; i++)
            neighbours = larger(neighbours, size_of(a->members.items[i].value));
        for (int i = 0; i < a->members.count && i < b->members.count; i++)
            if (!agree(a->members.items[i].value, b->members.items[i].value, neighbours))
                return false;
        return a->members.count == b->members.count;
    }
}

/* At the model's values, and across the ranges of the action, which may move or narrow a kernel. */
static struct kernel_survey survey_ranges(struct session *session,
                                          const struct parameter_range *ranges, int count) {
    static const double fractions[] = {0.03, 0.5, 0.97};
    const struct model *model = session->model;
    double *constants = model_copy_constants(session->arena, model, model->constants);
    struct kernel_survey hardest = kernel_survey(session->arena, model, constants);
    for (int place = 0; count > 0 && place < (count > 1 ? 9 : 3); place++) {
        for (int k = 0; k < count; k++)
            model_set_parameter(model, constants, ranges[k].parameter,
                                ranges[k].lower + fractions[k ? place / 3 : place % 3] *
                                                      (ranges[k].upper - ranges[k].lower));
        const struct kernel_survey found = kernel_survey(session->arena, model, constants);
        hardest = found.first_rule > hardest.first_rule ? found : hardest;
    }
    return hardest;
}

static enum exit_status choose_first_rule(struct session *session, const struct flag *flag,
                                          const char *argument, int *rule) {
    if (!session->model->distributed)
        return EXIT_ANSWER;
    struct parameter_range ranges[2];
    const bool has_ranges = argument && strchr(argument, '=');
    const int count =
        has_ranges ? argument_ranges(session, flag->name, RANGE_REQUIRED, 1, 2, ranges) : 0;
    const enum exit_status status =
        has_ranges && !count ? EXIT_USAGE : session_prepare(session, KERNEL_SURVEY_KERNELS);
    if (status)
        return status;
    const struct kernel_survey survey = survey_ranges(session, ranges, count);
    *rule = survey.first_rule;
    if (*rule < RULE_COUNT)
        return EXIT_ANSWER;
    const char *advice =
        survey.is_spread
            ? "split the integral at each peak, jump or kink"
            : arena_format(
                  session->arena,
                  "it is negligible outside %.4g..%.4g, so narrow the window to that, or split it",
                  survey.from, survey.to);
    program_report(
        session->program, SEVERITY_ERROR, session->model->integrals[survey.integral].place,
        arena_format(
            session->arena,
            "this kernel is too narrow or abrupt for --%s to resolve in so wide a window; %s",
            flag->name, advice));
    return EXIT_NO_RESULT;
}

const struct model *quadrature_rough_model(struct session *session) {
    if (session->model->integral_count == 0)
        return session->model;
    if (session_prepare(session, KERNEL_SURVEY_KERNELS))
        return NULL;
    const int rule = survey_ranges(session, NULL, 0).first_rule;
    return rule < RULE_COUNT ? program_variant(session->program, NULL, FEWEST_NODES << (rule + 1))
                             : NULL;
}

static enum exit_status refine(struct session *session, const char *argument,
                               struct result *result) {
    const struct value *coarser = NULL;
    int rule = 0;
    const enum exit_status refusal = choose_first_rule(session, result->flag, argument, &rule);
    if (refusal)
        return refusal;
    for (int nodes = FEWEST_NODES << rule; nodes <= MOST_NODES; nodes *= 2) {
        session->model = program_variant(session->program, NULL, nodes);
        if (!session->model)
            return EXIT_BAD_FILE;
        session->quadrature_nodes = nodes;
        struct result *attempt = session_new_result(session, result->flag);
        const enum exit_status status = result->flag->run(session, argument, attempt);
        if (status)
            return status;
        const struct value *finer = attempt->fingerprint ? attempt->fingerprint : attempt->data;
        if (!session->model->distributed || (coarser && agree(coarser, finer, 0))) {
            *result = *attempt;
            return EXIT_ANSWER;
        }
        coarser = finer;
        session->quiet = true;
    }
    return session_error(EXIT_NO_RESULT,
                         "the result of --%s still changes with %d quadrature nodes in each "
                         "integral; split the integral where its kernel has a kink or a narrow "
                         "peak, or ask for a smaller range or fewer roots",
                         result->flag->name, MOST_NODES);
}

enum exit_status quadrature_run(struct session *session, const char *argument,
                                struct result *result) {
    if (!result->flag->needs_discrete_delays || session->model->integral_count == 0)
        return result->flag->run(session, argument, result);
    const struct session before = *session;
    const enum exit_status status = refine(session, argument, result);
    session->model = before.model;
    session->quiet = before.quiet;
    session->quadrature_nodes = before.quadrature_nodes;
    return status;
}
