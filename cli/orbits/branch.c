/* --branch: the bifurcation diagram, and with --orbit the cycles on it at the model's value. */
#include "cli/orbits/orbits.h"

/* Where a delayed loss lets an attractor turn negative, the states are hardly populations. */
static bool has_populations(const struct diagram *diagram) {
    bool has = diagram->populations;
    for (int r = 0; r < diagram->regimes.count; r++)
        for (int a = 0; a < diagram->regimes.items[r].attractors.count; a++) {
            const struct stable_stretch stretch = diagram->regimes.items[r].attractors.items[a];
            has &= !diagram_is_negative(&diagram->branches.items[stretch.branch],
                                        (stretch.first + stretch.last) / 2);
        }
    return has || diagram->stays_positive;
}

enum exit_status branch_run(struct session *session, struct result *result) {
    const bool wants_orbits = command_argument(session->command, "orbit") != NULL;
    struct parameter_range range;
    struct orbit_request request;
    double step = 0;
    if (!argument_ranges(session, "branch", RANGE_REQUIRED, 1, 1, &range) ||
        !orbit_read_options(session, &request, &step))
        return EXIT_USAGE;
    const char *name = session->model->parameters[range.parameter].name;
    const double value = session->model->constants[range.parameter];
    if (wants_orbits && (value < range.lower || value > range.upper))
        return session_error(EXIT_USAGE,
                             "--orbit gives the cycles at %s = %g, which is outside the range of "
                             "--branch; widen the range or choose a value with --set",
                             name, value);
    struct diagram_result found;
    const enum exit_status status = result_accept(
        result, driver_diagram(&result->job, request, range, wants_orbits, &found), &found.outcome);
    if (status)
        return status;
    struct diagram_view view = {session->arena,
                                found.outcome.model,
                                &found.diagram,
                                name,
                                result->prose,
                                .is_verbose = session->is_verbose,
                                .has_populations = has_populations(&found.diagram)};
    branch_put_data(&view, session->format, result);
    if (session->format == FORMAT_TEXT || session->wants_figures) {
        result->job.progress = progress_bar_start("simulating");
        view.regimes = driver_summarise(&result->job, &found);
        branch_write_prose(&view, result);
    }
    result->figure = session->wants_figures ? branch_draw(&view, &result->job, &found) : NULL;
    if (!wants_orbits)
        return EXIT_ANSWER;
    const int count = found.orbits.count;
    document_add(result->prose, BLOCK_ANSWER, "At %s = %.8g the diagram has %s periodic orbit%s.",
                 name, value, count ? arena_format(session->arena, "%d", count) : "no",
                 count > 1 ? "s" : "");
    orbits_describe(session, found.orbits, step, result);
    if (result->figure && count)
        orbits_draw(result->figure, view.model, found.orbits);
    return EXIT_ANSWER;
}
