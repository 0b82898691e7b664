/* --lyapunov. */
#include "cli/arguments.h"
#include "cli/plot/figure.h"
#include "cli/simulate/actions.h"
#include "cli/simulate/drive.h"
#include "cli/simulate/settings.h"
#include "runtime/base/numbers.h"
#include "runtime/integrator/lyapunov.h"

enum { FEWEST_NODES = 12, MOST_NODES = 384, CHECK_STEPS = 150 };
static const double STANDARD_ERRORS = 3; /* that an exponent must be from zero to have a sign */

/* Whether a short run with the sums stays with one that has the true integrals. */
static bool sums_suffice(struct arena *scratch, struct problem exact, const struct model *summed,
                         const struct grid *grid, long point) {
    const int n = summed->visible_count;
    struct problem rough = exact;
    rough.model = summed;
    exact.constants = grid_constants(scratch, grid, point, exact.model);
    rough.constants = grid_constants(scratch, grid, point, summed);
    double *lowest = ARENA_NEW(scratch, double, n), *highest = ARENA_NEW(scratch, double, n);
    struct integrator *first = integrator_create(scratch, &exact);
    for (int step = 0; step < CHECK_STEPS && integrator_step(first); step++)
        for (int i = 0; i < n; i++) {
            const double value = integrator_state(first)[i];
            lowest[i] = step ? smaller(lowest[i], value) : value;
            highest[i] = step ? larger(highest[i], value) : value;
        }
    rough.end = integrator_time(first);
    struct integrator *second = integrator_create(scratch, &rough);
    while (integrator_step(second))
        continue;
    bool agree = true;
    for (int i = 0; i < n && !integrator_trouble(first); i++)
        agree &= fabs(integrator_state(first)[i] - integrator_state(second)[i]) <=
                 1e-4 * (highest[i] - lowest[i]) + 1e-6 * fabs(highest[i]);
    integrator_destroy(first);
    integrator_destroy(second);
    return agree;
}

static enum exit_status replace_integrals(struct session *session, const struct grid *grid,
                                          struct problem *problem) {
    const struct problem exact = {
        .model = problem->model, .start = problem->start, .end = problem->end};
    const long last = grid_size(grid) - 1,
               side = grid->axis_count > 1 ? grid->axes[1].count - 1 : 0;
    const long corners[] = {0, last, side, last - side};
    for (int nodes = FEWEST_NODES; nodes <= MOST_NODES; nodes *= 2) {
        problem->model = program_variant(session->program, NULL, nodes);
        if (!problem->model)
            return EXIT_BAD_FILE;
        struct arena *scratch = arena_scratch(session->arena);
        bool enough = true;
        for (int k = 0; k < 1 << grid->axis_count && enough; k++)
            enough = sums_suffice(scratch, exact, problem->model, grid, corners[k]);
        arena_destroy(scratch);
        if (enough)
            return EXIT_ANSWER;
    }
    return session_error(EXIT_NO_RESULT,
                         "--lyapunov: %d quadrature nodes are not enough for the integrals; split "
                         "an integral where its kernel has a kink or a narrow peak",
                         MOST_NODES);
}

enum exit_status exponents_set_up(struct session *session, const struct grid *grid,
                                  struct problem *problem) {
    const struct model *model = problem->model;
    int count = 0;
    struct failure failure;
    if (!argument_count(session, "lyapunov", LYAPUNOV_MOST_EXPONENTS, &count))
        return EXIT_USAGE;
    if (problem->end == problem->start)
        return session_error(EXIT_USAGE, "--lyapunov needs a run of some length");
    if (!model->lag_count && count > model->state_count)
        return session_error(EXIT_USAGE,
                             "a model with no delay has one exponent for each state: %d",
                             model->state_count);
    if (!lyapunov_applies(model, &failure))
        return session_fail(&failure);
    problem->tangent_count = count;
    return model->distributed ? replace_integrals(session, grid, problem) : EXIT_ANSWER;
}

static void give_verdict(struct document *prose, const struct model *model, int count,
                         const double *exponents, const double *errors) {
    const bool forced = !model->autonomous || model->event_count > 0;
    const char *verdict = "zero within its error: the solution is periodic or quasi-periodic, or a "
                          "longer run is needed to tell";
    if (exponents[0] > STANDARD_ERRORS * errors[0])
        verdict = "positive: nearby solutions drift apart, which on a bounded attractor is chaos";
    else if (!(exponents[0] >= -STANDARD_ERRORS * errors[0]))
        verdict = forced ? "negative: nearby solutions come together"
                         : "negative: the solution settles to an equilibrium";
    document_add(prose, BLOCK_ANSWER,
                 "The largest Lyapunov exponent is %.4g \u00b1 %.1g, which is %s.", exponents[0],
                 errors[0], verdict);
    double sum = 0;
    for (int k = 0; k < count && exponents[0] > STANDARD_ERRORS * errors[0]; sum += exponents[k++])
        if (sum + exponents[k] < 0) {
            document_extend(prose, " The Kaplan-Yorke dimension is %.3g.", k - sum / exponents[k]);
            break;
        }
    if (isinf(exponents[count - 1]))
        document_add(prose, BLOCK_CAUTION,
                     "Some exponents have no value: their directions do not exist, or collapse too "
                     "fast to be followed.");
}

static struct figure *draw(struct arena *arena, int count, const double *exponents,
                           const double *errors) {
    struct figure *figure =
        figure_create(arena, "The Lyapunov exponents, with two standard errors either side.");
    struct panel *panel = figure_add_panel(figure, "number", "Lyapunov exponent");
    panel->x.counts = true;
    struct trace *zero = figure_add_trace(figure, panel, TRACE_GUIDE, COLOUR_BLACK, NULL);
    struct trace *bars = figure_add_trace(figure, panel, TRACE_SOLID, COLOUR_BLUE, NULL);
    struct trace *marks = figure_add_trace(figure, panel, TRACE_FILLED_MARKS, COLOUR_BLUE, NULL);
    figure_add_point(figure, zero, 0, 0, 0);
    figure_add_point(figure, zero, count + 1, 0, 0);
    for (int k = 0; k < count && isfinite(exponents[k]); k++) {
        figure_add_point(figure, marks, k + 1, exponents[k], 0);
        figure_add_point(figure, bars, k + 1, exponents[k] - 2 * errors[k], 0);
        figure_add_point(figure, bars, k + 1, exponents[k] + 2 * errors[k], 0);
        figure_add_point(figure, bars, NAN, NAN, NAN);
    }
    return figure;
}

static void describe(struct session *session, int count, const double *exponents,
                     const double *errors, struct result *result) {
    static const struct column columns[] = {
        {"number", ""}, {"lyapunov", "exponent"}, {"lyapunov_error", "standard error"}, {0}};
    struct arena *arena = session->arena;
    struct value *records = value_array(arena);
    for (int k = 0; k < count; k++) {
        struct value *record = value_object(arena);
        value_put_number(record, "number", k + 1);
        value_put_number(record, "lyapunov", exponents[k]);
        value_put_number(record, "lyapunov_error", errors[k]);
        value_append(records, record);
    }
    value_put(result->data, "lyapunov", value_numbers(arena, exponents, count, 1));
    value_put(result->data, "lyapunov_error", value_numbers(arena, errors, count, 1));
    result->rows = records;
    give_verdict(result->prose, session->model, count, exponents, errors);
    document_add_table(result->prose, records, columns, RECORDS_AS_ROWS, 4);
    if (session->wants_figures)
        result->figure = draw(arena, count, exponents, errors);
}

enum exit_status exponents_action(struct session *session, const char *argument,
                                  struct result *result) {
    (void)argument;
    struct problem problem;
    struct drive drive;
    enum exit_status status = settings_read(session, &problem)
                                  ? exponents_set_up(session, &(struct grid){0}, &problem)
                                  : EXIT_USAGE;
    status = status ? status : drive_begin(&drive, session, &problem);
    if (status)
        return status;
    struct lyapunov *lyapunov = lyapunov_create(session->arena, drive.run);
    while (drive_step(&drive))
        lyapunov_observe(lyapunov);
    const int count = problem.tangent_count;
    double *exponents = ARENA_NEW(session->arena, double, 2 * count);
    struct failure failure;
    const bool measured = lyapunov_finish(lyapunov, exponents, exponents + count, &failure);
    status = drive_end(&drive);
    if (status || !measured)
        return status ? status : session_fail(&failure);
    describe(session, count, exponents, exponents + count, result);
    return EXIT_ANSWER;
}
