/* From the command line to what a sweep computes. */
#include <string.h>

#include "cli/arguments.h"
#include "cli/simulate/actions.h"
#include "cli/simulate/settings.h"
#include "cli/sweep/sweep.h"
#include "runtime/equilibria/steady.h"
#include "runtime/spectrum/spectrum.h"

static const double MOST_POINTS = 1e9;

static bool check_company(const struct session *session) {
    const struct command *command = session->command;
    const char *path = command_argument(command, "output");
    for (int i = 0; i < command->given.count; i++) {
        const struct flag *flag = command->given.items[i].flag;
        if (flag->run && !flag_list_has("sweep roots simulate lyapunov report", flag->name))
            return !session_error(EXIT_USAGE,
                                  "--sweep repeats --roots, --simulate and --lyapunov, "
                                  "but not --%s",
                                  flag->name);
    }
    if (command_argument(command, "resume") &&
        (!path || strcmp(path, "-") == 0 || session->format == FORMAT_JSON))
        return !session_error(EXIT_USAGE, "--resume completes a CSV file: name it with -o FILE");
    return true;
}

static bool read_grid(struct session *session, struct grid *grid) {
    struct parameter_range ranges[2];
    double points = 1;
    grid->axis_count = argument_ranges(session, "sweep", RANGE_GRID, 1, 2, ranges);
    for (int axis = 0; axis < grid->axis_count; axis++) {
        const struct parameter_range *range = &ranges[axis];
        grid->axes[axis] =
            (struct grid_axis){range->parameter, range->count, range->lower, range->upper};
        points *= range->count;
    }
    if (points > MOST_POINTS)
        return !session_error(EXIT_USAGE, "--sweep: the grid has %.3g points, and the limit is %g",
                              points, MOST_POINTS);
    return grid->axis_count > 0;
}

static bool settings_stand_still(struct session *session, const struct grid *grid) {
    static const char *const flags[] = {"simulate", "start", "max-step", "rtol", "atol"};
    for (size_t k = 0; k < sizeof flags / sizeof *flags; k++) {
        const char *text = command_argument(session->command, flags[k]);
        for (int axis = 0; text && axis < grid->axis_count; axis++)
            if (program_value_follows(session->program, text, grid->axes[axis].parameter))
                return !session_error(EXIT_USAGE,
                                      "--%s is the same at every point of a sweep, so it cannot "
                                      "depend on %s; give a number",
                                      flags[k],
                                      session->model->parameters[grid->axes[axis].parameter].name);
    }
    return true;
}

static enum exit_status set_up_roots(struct session *session, struct sweep *sweep) {
    if (!argument_count(session, "roots", SPECTRUM_MAX_ROOTS, &sweep->root_count))
        return EXIT_USAGE;
    enum exit_status status = session_require_autonomous(session, "roots");
    if (!status && session->model->distributed)
        status = session_prepare(session, KERNEL_SURVEY_KERNELS);
    sweep->exact_model = session->model;
    sweep->root_model_count = session->model->distributed ? RULE_COUNT : 1;
    for (int level = 0; level < sweep->root_model_count && !status; level++) {
        const struct model *model =
            session->model->integral_count
                ? program_variant(session->program, NULL, FEWEST_NODES << level)
                : session->model;
        struct failure failure;
        if (!model)
            return EXIT_BAD_FILE;
        if (!model_prepare(model, STEADY_KERNELS, &failure))
            return session_fail(&failure);
        sweep->root_models[level] = model;
    }
    return status;
}

/* A missing history would fail at every point, so it is an error in the model. */
static enum exit_status check_history(struct session *session, const struct problem *problem) {
    struct integrator *run = integrator_create(session->arena, problem);
    const struct trouble *trouble = integrator_trouble(run);
    struct culprit culprit;
    enum exit_status status = EXIT_ANSWER;
    if (trouble && trouble->kind == TROUBLE_NO_HISTORY &&
        !program_find_culprit(problem->model, trouble->kernel, trouble->time, trouble->inputs,
                              trouble->constants, &culprit))
        status = settings_report_trouble(session, problem->model, trouble);
    integrator_destroy(run);
    return status;
}

static enum exit_status set_up_runs(struct session *session, struct sweep *sweep) {
    struct problem *problem = &sweep->problem;
    struct failure failure;
    if (problem->end == problem->start)
        return session_error(EXIT_USAGE, "--sweep needs runs of some length");
    const enum exit_status status = command_argument(session->command, "lyapunov")
                                        ? exponents_set_up(session, &sweep->grid, problem)
                                        : EXIT_ANSWER;
    if (status)
        return status;
    if (!model_prepare(problem->model, integrator_kernels(problem), &failure))
        return session_fail(&failure);
    return check_history(session, problem);
}

enum exit_status sweep_read_request(struct session *session, struct sweep *sweep) {
    *sweep = (struct sweep){.simulates = command_argument(session->command, "simulate")};
    if (!check_company(session) || !read_grid(session, &sweep->grid) ||
        !settings_read(session, &sweep->problem) || !settings_stand_still(session, &sweep->grid))
        return EXIT_USAGE;
    const enum exit_status status =
        command_argument(session->command, "roots") ? set_up_roots(session, sweep) : EXIT_ANSWER;
    return status || !sweep->simulates ? status : set_up_runs(session, sweep);
}
