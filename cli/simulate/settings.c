#include "cli/simulate/settings.h"

#include <math.h>
#include <string.h>

#include "cli/arguments.h"

static const double FINEST_RTOL = 1e-14, COARSEST_RTOL = 0.1;

static bool read_method(const struct session *session, enum integrator_method *method) {
    const char *name = command_argument(session->command, "method");
    if (!name || strcmp(name, "auto") == 0)
        *method = METHOD_AUTOMATIC;
    else if (strcmp(name, "explicit") == 0)
        *method = METHOD_EXPLICIT;
    else if (strcmp(name, "stiff") == 0 || strcmp(name, "radau") == 0)
        *method = METHOD_STIFF;
    else
        return !session_error(EXIT_USAGE, "--method is auto, explicit or stiff, not '%s'", name);
    return true;
}

static bool check_times(const struct session *session, const struct problem *problem) {
    if (!command_argument(session->command, "simulate"))
        return true;
    if (problem->end < problem->start)
        return !session_error(EXIT_USAGE,
                              "--simulate takes the end time, and %g is before the start, %g",
                              problem->end, problem->start);
    if (!isfinite(problem->end - problem->start))
        return !session_error(EXIT_USAGE, "--simulate: the time from the start is too long");
    if (problem->max_step > 0 && problem->max_step < 1e-11 * (problem->end - problem->start))
        return !session_error(EXIT_USAGE, "with --max-step %g the run would never end",
                              problem->max_step);
    return true;
}

bool settings_read(struct session *session, struct problem *problem) {
    *problem = (struct problem){.model = session->model, .rtol = INTEGRATOR_DEFAULT_RTOL};
    if (!argument_number(session, "start", &problem->start) ||
        !argument_number(session, "simulate", &problem->end) ||
        !argument_positive(session, "rtol", &problem->rtol) ||
        !argument_number(session, "atol", &problem->atol) ||
        !argument_positive(session, "max-step", &problem->max_step) ||
        !read_method(session, &problem->method))
        return false;
    if (problem->rtol < FINEST_RTOL || problem->rtol > COARSEST_RTOL)
        return !session_error(EXIT_USAGE, "--rtol must be between %g and %g, not %g", FINEST_RTOL,
                              COARSEST_RTOL, problem->rtol);
    if (problem->atol < 0)
        return !session_error(EXIT_USAGE, "--atol cannot be negative");
    return check_times(session, problem);
}

enum exit_status settings_report_trouble(struct session *session, const struct model *model,
                                         const struct trouble *trouble) {
    const char *message = trouble->failure.message;
    const struct model_place *place = trouble->place;
    struct culprit culprit;
    const bool blamed =
        trouble->inputs && program_find_culprit(model, trouble->kernel, trouble->time,
                                                trouble->inputs, trouble->constants, &culprit);
    const bool no_history = trouble->kind == TROUBLE_NO_HISTORY && !blamed;
    if (blamed) {
        place = &culprit.place;
        message =
            trouble->kind == TROUBLE_NO_HISTORY
                ? arena_format(session->arena, "the state at the start, t = %.10g, is undefined",
                               trouble->time)
                : message;
        message = arena_format(session->arena, "%s: %s", message, culprit.description);
    } else if (no_history) {
        const char *name = model->state_names[place - model->equation_places];
        message = arena_format(session->arena,
                               "%s; add a line such as 'history %s = 1', or give --history %s=1",
                               message, name, name);
    }
    fflush(stdout);
    if (!place)
        return session_error(EXIT_NO_RESULT, "%s", message);
    program_report(session->program, SEVERITY_ERROR, *place, message);
    return no_history ? EXIT_BAD_FILE : EXIT_NO_RESULT;
}
