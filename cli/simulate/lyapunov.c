/* --lyapunov. */
#include <math.h>

#include "cli/simulate/simulate.h"

static void give_verdict(struct document *prose, const struct model *model,
                         const struct lyapunov_result *found) {
    const double *exponents = found->exponents, *errors = found->errors;
    const int sign = lyapunov_sign(exponents[0], errors[0]);
    const bool forced = !model->autonomous || model->event_count > 0;
    const char *verdict = "zero within its error: the solution is periodic or quasi-periodic, or a "
                          "longer run is needed to tell";
    if (sign > 0)
        verdict = "positive: nearby solutions drift apart, which on a bounded attractor is chaos";
    else if (sign < 0)
        verdict = forced ? "negative: nearby solutions come together"
                         : "negative: the solution settles to an equilibrium";
    document_add(prose, BLOCK_ANSWER,
                 "The largest Lyapunov exponent is %.4g \u00b1 %.1g, which is %s.", exponents[0],
                 errors[0], verdict);
    double sum = 0;
    for (int k = 0; k < found->count && sign > 0; sum += exponents[k++])
        if (sum + exponents[k] < 0) {
            document_extend(prose, " The Kaplan-Yorke dimension is %.3g.", k - sum / exponents[k]);
            break;
        }
}

static struct figure *draw(struct arena *arena, int count, const double *exponents,
                           const double *errors) {
    struct figure *figure =
        figure_create(arena, "The Lyapunov exponents, with two standard errors either side.");
    struct plot_panel *panel = figure_add_panel(figure, "number", "Lyapunov exponent");
    panel->x.counts = true;
    panel_add_guide(panel, 0, 0, count + 1, 0);
    struct trace *bars = panel_add_trace(panel, TRACE_SOLID, COLOUR_BLUE, NULL);
    struct trace *marks = panel_add_trace(panel, TRACE_FILLED_MARKS, COLOUR_BLUE, NULL);
    for (int k = 0; k < count && isfinite(exponents[k]); k++) {
        trace_add(marks, k + 1, exponents[k]);
        trace_add_segment(bars, k + 1, exponents[k] - 2 * errors[k], k + 1,
                          exponents[k] + 2 * errors[k]);
    }
    return figure;
}

static void describe(struct session *session, const struct lyapunov_result *found,
                     struct result *result) {
    const double *exponents = found->exponents, *errors = found->errors;
    const int count = found->count;
    static const struct column columns[] = {
        {"number", ""}, {"lyapunov", "exponent"}, {"lyapunov_error", "standard error"}, {0}};
    struct arena *arena = session->arena;
    struct value *records = value_array(arena);
    for (int k = 0; k < count; k++) {
        struct value *record = value_add_object(records, NULL);
        value_put_number(record, "number", k + 1);
        value_put_number(record, "lyapunov", exponents[k]);
        value_put_number(record, "lyapunov_error", errors[k]);
    }
    value_put(result->data, "lyapunov", value_numbers(arena, exponents, count, 1));
    value_put(result->data, "lyapunov_error", value_numbers(arena, errors, count, 1));
    result->rows = records;
    give_verdict(result->prose, session->model, found);
    document_add_table(result->prose, records, columns, (struct table_style){.digits = 4});
    if (session->wants_figures)
        result->figure = draw(arena, count, exponents, errors);
}

enum exit_status lyapunov_run(struct session *session, struct result *result) {
    struct simulation_request request;
    struct lyapunov_result found;
    if (!settings_read(session, &request))
        return EXIT_USAGE;
    const bool measured = driver_lyapunov(&result->job, request, &found);
    if (measured)
        describe(session, &found, result);
    return result_accept(result, measured, &found.outcome);
}
