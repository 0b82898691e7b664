/* --simulate. */
#include "cli/simulate/simulate.h"

#include <unistd.h>

#include "driver/equilibria.h"

static const double SECONDS_BETWEEN_FLUSHES = 0.1;

/* The one that the other actions would work at; NULL if there is none. */
static const double *equilibrium_to_mark(const struct job *job, const struct model *model) {
    struct choice choice = {0};
    if (model->autonomous && model->visible_count <= PORTRAIT_MOST_SERIES)
        driver_choose_roughly(job, 0, &choice);
    return choice.chosen && choice.chosen->dimension == 0 ? choice.chosen->state : NULL;
}

static void describe(const struct session *session, const struct simulation *simulation,
                     const struct rows *rows, struct result *result) {
    const struct integrator *run = simulation->run;
    const struct integrator_counts counts = integrator_counts(run);
    document_add(result->prose, BLOCK_ANSWER,
                 "From t = %.10g the solution reaches %s at t = %.10g.", simulation->problem.start,
                 model_state_text(session->arena, session->model, integrator_state(run)),
                 integrator_time(run));
    document_add(
        result->prose, BLOCK_PARAGRAPH,
        "That took %ld steps, %ld of them by the stiff method, at a relative tolerance of %g.",
        counts.steps, counts.stiff_steps, simulation->problem.rtol);
    document_advise(result->prose, "-o FILE or --csv gives the rows.");
    if (session->format != FORMAT_JSON)
        return;
    struct value *data = value_add_object(result->data, "simulation");
    rows_describe(rows, data);
    value_put_number(data, "steps", (double)counts.steps);
    value_put_number(data, "evaluations", (double)counts.evaluations);
    value_put_number(data, "rejected_steps", (double)counts.rejected);
    value_put_number(data, "stiff_steps", (double)counts.stiff_steps);
    if (integrator_trouble(run))
        value_put_format(data, "error", "%s", integrator_trouble(run)->failure.message);
}

/* Until the end, trouble, or output that can no longer be written. Either observer may be NULL. */
static void take_steps(FILE *out, struct simulation *simulation, struct rows *rows,
                       struct portrait *portrait, struct result *result) {
    double last_flush = progress_clock();
    while (!ferror_unlocked(out) && simulation_step(simulation)) {
        if (simulation->outcome.cautions.count > result->cautions.count)
            result_accept(result, true, &simulation->outcome);
        if (portrait)
            portrait_observe(portrait, simulation->run);
        if (rows)
            rows_observe(rows, simulation->run);
        if (simulation->last_look > last_flush + SECONDS_BETWEEN_FLUSHES) {
            fflush(out);
            last_flush = simulation->last_look;
        }
    }
    if (rows)
        rows_finish(rows, simulation->run);
}

enum exit_status simulate_run(struct session *session, struct result *result) {
    const bool streams = session->format != FORMAT_JSON;
    const bool has_rows = !session_spares_terminal(session) &&
                          (session->format != FORMAT_TEXT || session->out != stdout ||
                           !command_argument(session->command, "report"));
    struct simulation_request request;
    struct rows *rows = settings_read(session, &request)
                            ? rows_create(session, &request.problem, streams ? session->out : NULL)
                            : NULL;
    if (!rows)
        return EXIT_USAGE;
    if (streams && has_rows && isatty(fileno(session->out)))
        result->job.progress =
            progress_bar_start(NULL); /* the rows show the progress, and a bar would garble them */
    struct simulation simulation;
    if (!simulation_begin(&result->job, &request, &simulation))
        return result_accept(result, false, &simulation.outcome);
    result->streamed = streams && has_rows;
    struct portrait *portrait =
        session->wants_figures ? portrait_create(session->arena, &request.problem) : NULL;
    take_steps(session->out, &simulation, has_rows ? rows : NULL, portrait, result);
    describe(session, &simulation, rows, result);
    if (portrait && integrator_counts(simulation.run).steps > 0) {
        result->figure = figure_create(session->arena, "The solution against time, and its path.");
        portrait_finish(portrait, result->figure,
                        equilibrium_to_mark(&result->job, session->model));
    }
    return result_accept(result, simulation_end(&simulation), &simulation.outcome);
}
