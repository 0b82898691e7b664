/* From the command line to what a sweep computes. */
#include "cli/sweep/sweep.h"
#include "runtime/spectrum/spectrum.h"

static const double MOST_POINTS = 1e9;

static bool check_company(const struct session *session) {
    const struct command_line *command = session->command;
    for (int i = 0; i < command->given.count; i++) {
        const struct flag *flag = command->given.items[i].flag;
        if (flag->run && !flag_list_has("sweep roots simulate lyapunov report", flag->name))
            return !session_error(EXIT_USAGE,
                                  "--sweep repeats --roots, --simulate and --lyapunov, "
                                  "but not --%s",
                                  flag->name);
    }
    if (command_argument(command, "resume") &&
        (!command->output_path || session->format == FORMAT_JSON))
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
    static const char *const settings[] = {"simulate", "start", "max-step", "rtol", "atol"};
    for (size_t k = 0; k < sizeof settings / sizeof *settings; k++) {
        const char *text = command_argument(session->command, settings[k]);
        for (int axis = 0; text && axis < grid->axis_count; axis++)
            if (program_value_follows(session->program, text, grid->axes[axis].parameter))
                return !session_error(EXIT_USAGE,
                                      "--%s is the same at every point of a sweep, so it cannot "
                                      "depend on %s; give a number",
                                      settings[k],
                                      session->model->parameters[grid->axes[axis].parameter].name);
    }
    return true;
}

bool sweep_read_request(struct session *session, struct sweep_request *request) {
    const struct problem *problem = &request->simulation.problem;
    *request = (struct sweep_request){.simulates = command_argument(session->command, "simulate")};
    return check_company(session) && read_grid(session, &request->grid) &&
           settings_read(session, &request->simulation) &&
           settings_stand_still(session, &request->grid) &&
           argument_count(session, "roots", SPECTRUM_MAX_ROOTS, &request->root_count) &&
           (!request->simulates || problem->end > problem->start ||
            !session_error(EXIT_USAGE, "--sweep needs runs of some length"));
}
