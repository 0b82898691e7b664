/* What ddec prints when it is given no action: the model as understood, and its equilibria. */
#include <string.h>

#include "cli/analysis/actions.h"
#include "cli/quadrature.h"

enum { MOST_LISTED = 24 };

static const char *separator(int index) {
    return index == 0 ? " " : ", ";
}

static void finish_list(struct document *prose, int count) {
    if (count > MOST_LISTED)
        document_extend(prose, " and %d more", count - MOST_LISTED);
    if (count == 0)
        document_extend(prose, " none");
}

static void describe_names(struct session *session, struct document *prose, struct value *data) {
    const struct model *model = session->model;
    struct value *states = value_array(session->arena), *parameters = value_object(session->arena);
    document_add(prose, BLOCK_PARAGRAPH, "States:");
    for (int i = 0; i < model->visible_count; i++) {
        value_append(states, value_string(session->arena, model->state_names[i]));
        if (i < MOST_LISTED)
            document_extend(prose, "%s%s", separator(i), model->state_names[i]);
    }
    finish_list(prose, model->visible_count);
    document_extend(prose, "\nParameters:");
    for (int k = 0; k < model->parameter_count; k++) {
        value_put_number(parameters, model->parameters[k].name, model->constants[k]);
        if (k < MOST_LISTED)
            document_extend(prose, "%s%s = %.10g", separator(k), model->parameters[k].name,
                            model->constants[k]);
    }
    finish_list(prose, model->parameter_count);
    value_put(data, "states", states);
    value_put(data, "parameters", parameters);
}

static void describe_delays(struct session *session, struct document *prose, struct value *data) {
    static const char *const kinds[] = {"constant", "time-dependent", "state-dependent"};
    const struct model *model = session->model;
    struct value *delays = value_array(session->arena);
    document_extend(prose, "\nDelays:");
    for (int k = 0; k < model->lag_count; k++) {
        const struct model_lag *lag = &model->lags[k];
        const char *text = program_lag_text(model, k);
        const char *kind = lag->integral >= 0 ? "distributed" : kinds[lag->kind];
        const bool constant = lag->kind == LAG_CONSTANT && lag->integral < 0;
        struct value *delay = value_object(session->arena);
        value_put_string(delay, "delay", text);
        value_put_string(delay, "kind", kind);
        value_put(delay, "value",
                  constant ? value_number(session->arena, model->constants[lag->slot])
                           : value_null());
        value_append(delays, delay);
        if (k >= MOST_LISTED)
            continue;
        document_extend(prose, "%s%s", separator(k), text);
        if (lag->integral >= 0)
            document_extend(prose, " (distributed over the window of its integral)");
        else if (!constant)
            document_extend(prose, " (%s)", kind);
        else if (text[strspn(text, "0123456789.e+-")] || text[0] == 'e')
            document_extend(prose, " = %.10g", model->constants[lag->slot]);
    }
    finish_list(prose, model->lag_count);
    if (model->event_count > 0)
        document_extend(prose, "\nEvents: %d", model->event_count);
    value_put(data, "delays", delays);
}

enum exit_status overview_run(struct session *session, const char *argument,
                              struct result *result) {
    struct value *model = value_object(session->arena);
    describe_names(session, result->prose, model);
    describe_delays(session, result->prose, model);
    value_put(result->data, "model", model);
    if (!session->model->autonomous) {
        document_add(result->prose, BLOCK_PARAGRAPH,
                     "The equations depend on time, so equilibria are not looked for. "
                     "--simulate T gives the solution.");
        return EXIT_ANSWER;
    }
    struct result *found = session_new_result(session, &analysis_flags[0]);
    const enum exit_status status = quadrature_run(session, argument, found);
    for (int k = 0; k < found->prose->blocks.count; k++)
        LIST_PUSH(session->arena, result->prose->blocks, found->prose->blocks.items[k]);
    for (int k = 0; k < found->data->members.count; k++)
        LIST_PUSH(session->arena, result->data->members, found->data->members.items[k]);
    result->rows = found->rows;
    result->empty_header = found->empty_header;
    return status;
}
