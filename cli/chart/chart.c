/* --chart. */
#include "cli/chart/describe.h"

enum exit_status chart_present(const struct session *session,
                               const struct parameter_range ranges[2], struct result *result) {
    struct chart_result found;
    const bool all = command_argument(session->command, "all");
    const enum exit_status status =
        result_accept(result, driver_chart(&result->job, ranges, all, &found), &found.outcome);
    if (status)
        return status;
    struct chart_view view = {session->arena, found.outcome.model, &found.request,
                              .chart = &found.chart};
    for (int axis = 0; axis < 2; axis++)
        view.names[axis] = view.model->parameters[ranges[axis].parameter].name;
    chart_put_data(&view, session->format == FORMAT_JSON, result);
    result->rows = session->format == FORMAT_CSV ? chart_rows(&view) : NULL;
    view.chart = session->is_verbose ? view.chart : chart_feasible_part(&view);
    chart_write_prose(&view, result);
    choice_describe(&found.choice, result);
    result->empty_header =
        arena_format(session->arena, "curve,type,multiplicity,%s,%s,omega,l1,criticality",
                     view.names[0], view.names[1]);
    result->figure = session->wants_figures ? chart_draw(&view) : NULL;
    return EXIT_ANSWER;
}

enum exit_status chart_run(struct session *session, struct result *result) {
    struct parameter_range ranges[2];
    return argument_ranges(session, "chart", RANGE_REQUIRED, 2, 2, ranges)
               ? chart_present(session, ranges, result)
               : EXIT_USAGE;
}
