#include "cli/quadrature.h"

#include <string.h>

#include "runtime/base/numbers.h"

enum { FEWEST_NODES = 24, MOST_NODES = 768 };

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

static enum exit_status refine(struct session *session, const char *argument,
                               struct result *result) {
    const struct value *coarser = NULL;
    for (int nodes = FEWEST_NODES; nodes <= MOST_NODES; nodes *= 2) {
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
