/* What ddec prints when it is given no action: the model as understood, and its equilibria. */
#include "cli/session.h"
#include <math.h>
#include <string.h>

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
    struct value *states = value_add_array(data, "states");
    struct value *parameters = value_add_object(data, "parameters");
    document_add(prose, BLOCK_PARAGRAPH, "States:");
    for (int i = 0; i < model->visible_count; i++) {
        value_put_string(states, NULL, model->state_names[i]);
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
}

static void describe_delays(struct session *session, struct document *prose, struct value *data) {
    static const char *const kinds[] = {"constant", "time-dependent", "state-dependent"};
    const struct model *model = session->model;
    struct value *delays = value_add_array(data, "delays");
    document_extend(prose, "\nDelays:");
    for (int k = 0; k < model->lag_count; k++) {
        const struct model_lag *lag = &model->lags[k];
        const char *text = program_lag_text(model, k);
        const char *kind = lag->integral >= 0 ? "distributed" : kinds[lag->kind];
        const bool constant = lag->kind == LAG_CONSTANT && lag->integral < 0;
        struct value *delay = value_add_object(delays, NULL);
        value_put_string(delay, "delay", text);
        value_put_string(delay, "kind", kind);
        value_put_number(delay, "value", constant ? model->constants[lag->slot] : NAN);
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
}

enum exit_status overview_run(struct session *session, struct result *result) {
    struct value *model = value_add_object(result->data, "model");
    describe_names(session, result->prose, model);
    describe_delays(session, result->prose, model);
    if (!session->model->autonomous) {
        document_add(result->prose, BLOCK_PARAGRAPH,
                     "The equations depend on time, so equilibria are not looked for. "
                     "--simulate T gives the solution.");
        return EXIT_ANSWER;
    }
    return equilibria_run(session, result);
}
