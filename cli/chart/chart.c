/* --chart. */
#include "cli/chart/describe.h"

/* Where a delayed loss lets an attractor turn negative, the states are hardly populations. */
static bool has_populations(struct job job, const struct chart_result *found) {
    const int size = found->outcome.model->visible_count;
    job.shows_negative = false;
    const enum state_sign *signs = job_signs(&job, found->choice.steady);
    bool has = true;
    for (int i = 0; i < size; i++)
        has &= sign_is_population(signs[i]);
    for (int r = 0; r < found->chart.regions.count; r++)
        for (int k = 0; k < chart_count_attractors(&found->chart.regions.items[r]); k++)
            has &=
                !state_has_negative(size, found->chart.regions.items[r].equilibria.items[k].state);
    return has;
}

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
    view.has_populations = all && has_populations(result->job, &found);
    chart_put_data(&view, session->format == FORMAT_JSON, result);
    result->rows = session->format == FORMAT_CSV ? chart_rows(&view) : NULL;
    view.chart = session->is_verbose ? view.chart : chart_feasible_part(&view);
    chart_write_prose(&view, result);
    if (!all)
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
