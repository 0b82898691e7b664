/* --simulate. */
#include "cli/quadrature.h"
#include "cli/simulate/actions.h"
#include "cli/simulate/drive.h"
#include "cli/simulate/populations.h"
#include "cli/simulate/portrait.h"
#include "cli/simulate/rows.h"
#include "cli/simulate/settings.h"
#include "runtime/equilibria/equilibria.h"

/* The one that the other actions would work at; NULL if there is none. */
static const double *equilibrium_to_mark(struct session *session) {
    const struct model *model = session->model;
    struct failure failure;
    if (!model->autonomous || model->visible_count > PORTRAIT_MOST_SERIES)
        return NULL;
    model = quadrature_rough_model(session);
    if (!model || !model_prepare(model, STEADY_KERNELS, &failure))
        return NULL;
    struct steady *steady = steady_create(session->arena, model, model->constants);
    const struct equilibria all = equilibria_find(session->arena, steady);
    enum choice_reason reason;
    const int index = equilibria_choose(session->arena, steady, &all, &reason);
    return index >= 0 && all.found.items[index].dimension == 0 ? all.found.items[index].state
                                                               : NULL;
}

static void describe(const struct drive *drive, const struct rows *rows, struct result *result) {
    struct arena *arena = drive->session->arena;
    const struct integrator_counts counts = integrator_counts(drive->run);
    const struct trouble *trouble = integrator_trouble(drive->run);
    document_add(result->prose, BLOCK_ANSWER,
                 "From t = %.10g the solution reaches %s at t = %.10g.", drive->problem->start,
                 model_state_text(arena, drive->problem->model, integrator_state(drive->run)),
                 integrator_time(drive->run));
    document_add(
        result->prose, BLOCK_PARAGRAPH,
        "That took %ld steps, %ld of them by the stiff method, at a relative tolerance of %g.",
        counts.steps, counts.stiff_steps, drive->problem->rtol);
    if (drive->session->format != FORMAT_JSON)
        return;
    struct value *simulation = value_object(arena);
    rows_describe(rows, simulation);
    value_put_number(simulation, "steps", (double)counts.steps);
    value_put_number(simulation, "evaluations", (double)counts.evaluations);
    value_put_number(simulation, "rejected_steps", (double)counts.rejected);
    value_put_number(simulation, "stiff_steps", (double)counts.stiff_steps);
    if (trouble)
        value_put_string(simulation, "error", arena_format(arena, "%s", trouble->failure.message));
    value_put(result->data, "simulation", simulation);
}

/* Only the present rates know how the two sides of a threshold are mixed. */
static void warn_of_sliding(struct drive *drive) {
    const struct model *model = drive->problem->model;
    const struct slide slide = integrator_first_slide(drive->run);
    if (!slide.place ||
        (model->output_count == 0 && (model->delayed_count == 0 || model->switch_count == 1)))
        return;
    progress_bar_clear(&drive->bar);
    program_report(
        drive->session->program, SEVERITY_WARNING, *slide.place,
        arena_format(
            drive->session->arena,
            "from t = %.6g the solution slides along this threshold, on a mixture of both sides; "
            "an output or a delayed term that tests the same threshold sees just one side",
            slide.time));
}

enum exit_status simulate_action(struct session *session, const char *argument,
                                 struct result *result) {
    (void)argument;
    struct problem problem;
    if (!settings_read(session, &problem))
        return EXIT_USAGE;
    const bool streams = session->format != FORMAT_JSON;
    /* Beside a report, the terminal gets a summary and not a flood of rows. */
    const bool has_rows = session->format != FORMAT_TEXT || session->out != stdout ||
                          !command_argument(session->command, "report");
    struct rows *rows = rows_create(session, &problem, streams ? session->out : NULL);
    struct drive drive;
    const enum exit_status status = rows ? drive_begin(&drive, session, &problem) : EXIT_USAGE;
    if (status)
        return status;
    result->streamed = streams && has_rows;
    struct portrait *portrait =
        session->wants_figures ? portrait_create(session->arena, &problem) : NULL;
    struct populations populations = populations_find(&drive);
    while (drive_step(&drive)) {
        populations_watch(&populations, &drive);
        if (portrait)
            portrait_observe(portrait, drive.run);
        if (has_rows)
            rows_observe(rows, drive.run);
    }
    if (has_rows)
        rows_finish(rows, drive.run);
    warn_of_sliding(&drive);
    describe(&drive, rows, result);
    if (portrait && integrator_counts(drive.run).steps > 0) {
        result->figure = figure_create(session->arena, "The solution against time, and its path.");
        portrait_finish(portrait, result->figure, equilibrium_to_mark(session), NULL);
    }
    return drive_end(&drive);
}
