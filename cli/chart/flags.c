#include "cli/analysis/choice.h"
#include "cli/chart/describe.h"
#include "cli/output/progress_bar.h"

/* What quadrature must not change. The points along the curves depend on the steps taken. */
static const struct value *fingerprint(const struct chart_view *view) {
    const struct chart *chart = view->chart;
    struct value *numbers = value_array(view->arena);
    value_append(numbers,
                 value_numbers(view->arena, chart->landmarks.items, chart->landmarks.count, 1));
    for (int k = 0; k < chart->special.count; k++)
        value_append(numbers, chart_at(view, chart->special.items[k].at));
    value_append(numbers, value_number(view->arena, chart->curves.count));
    return numbers;
}

static void describe(struct session *session, const struct chart_view *view,
                     struct result *result) {
    const struct value *data = chart_data(view, session->format == FORMAT_JSON);
    value_put(result->data, "chart", data);
    chart_write_prose(view, data, result->prose);
    result->fingerprint = fingerprint(view);
    if (session->format == FORMAT_CSV) {
        result->rows = chart_rows(view);
        result->empty_header =
            arena_format(session->arena, "curve,type,multiplicity,%s,%s,omega,l1,criticality",
                         view->names[0], view->names[1]);
    }
    if (session->wants_figures)
        result->figure = chart_draw(view);
}

static enum exit_status run_chart(struct session *session, const char *argument,
                                  struct result *result) {
    (void)argument;
    struct parameter_range ranges[2];
    struct choice choice;
    if (!argument_ranges(session, "chart", RANGE_REQUIRED, 2, 2, ranges))
        return EXIT_USAGE;
    const enum exit_status status = choice_make(session, "chart", HOPF_KERNELS, ranges, 2, &choice);
    if (status)
        return status;
    struct progress_bar bar;
    struct chart_request request = {.state = choice.state,
                                    .scales = choice.all.scales,
                                    .progress = progress_bar_start(&bar, "chart")};
    struct chart chart = {0};
    struct chart_view view = {session->arena, session->model, &request, &chart, {NULL, NULL}};
    bool moves = false;
    for (int axis = 0; axis < 2; axis++) {
        const struct model_parameter *parameter =
            &session->model->parameters[ranges[axis].parameter];
        request.parameters[axis] = ranges[axis].parameter;
        request.ranges[axis] = (struct interval){ranges[axis].lower, ranges[axis].upper};
        view.names[axis] = parameter->name;
        moves |= parameter->role != ROLE_PURE_DELAY && parameter->role != ROLE_UNUSED;
        if (parameter->role == ROLE_UNUSED)
            session_warn(session, "the equations do not depend on '%s'", parameter->name);
    }
    if (moves && choice.all.found.items[choice.index].dimension > 0)
        return session_error(EXIT_NO_RESULT,
                             "the equilibrium lies on a continuum of equilibria, so there is no "
                             "telling where it moves with the parameters; eliminate a state by "
                             "the quantity that the model conserves");
    struct failure failure;
    bool computed = chart_compute(session->arena, choice.steady, &request, &chart, &failure);
    if (!computed && chart.out_of_reach && choice_within(session, ranges, 2, &choice)) {
        request.state = choice.state;
        request.scales = choice.all.scales;
        computed = chart_compute(session->arena, choice.steady, &request, &chart, &failure);
    }
    progress_bar_clear(&bar);
    if (!computed)
        return session_fail(&failure);
    describe(session, &view, result);
    choice_describe(session, &choice, result);
    return EXIT_ANSWER;
}

const struct flag chart_flags[] = {
    {.name = "chart",
     .argument = "P=A:B,Q=C:D",
     .help = "the stability chart in two parameters",
     .run = run_chart,
     .plots = true,
     .needs_discrete_delays = true},
    {0},
};
