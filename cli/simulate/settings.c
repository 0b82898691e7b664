#include "cli/simulate/simulate.h"
#include <math.h>
#include <string.h>

static const double FINEST_RTOL = 1e-14, COARSEST_RTOL = 0.1;
static const double MOST_STEPS = 1e11;

static bool read_choices(struct session *session, struct simulation_request *request) {
    static const char *const methods[] = {[METHOD_AUTOMATIC] = "auto",
                                          [METHOD_EXPLICIT] = "explicit",
                                          [METHOD_STIFF] = "stiff",
                                          NULL};
    static const char *const compilers[] = {
        [COMPILER_AUTOMATIC] = "auto", [COMPILER_TCC] = "tcc", [COMPILER_CC] = "cc", NULL};
    const char *name = command_argument(session->command, "method");
    int method = METHOD_STIFF, compiler = 0;
    const bool known = ((name && strcmp(name, "radau") == 0) ||
                        argument_choice(session, "method", methods, &method)) &&
                       argument_choice(session, "compiler", compilers, &compiler);
    request->problem.method = method;
    request->compiler = compiler;
    return known;
}

static bool check_times(const struct session *session, const struct problem *problem) {
    if (!command_argument(session->command, "simulate"))
        return true;
    if (problem->end < problem->start)
        return !session_error(EXIT_USAGE,
                              "--simulate takes the end time, and %g is before the start, %g",
                              problem->end, problem->start);
    if (problem->end == problem->start && problem->tangent_count)
        return !session_error(EXIT_USAGE, "--lyapunov needs a run of some length");
    if (!isfinite(problem->end - problem->start))
        return !session_error(EXIT_USAGE, "--simulate: the time from the start is too long");
    if (problem->max_step > 0 && problem->max_step < (problem->end - problem->start) / MOST_STEPS)
        return !session_error(EXIT_USAGE, "with --max-step %g the run would never end",
                              problem->max_step);
    return true;
}

bool settings_read(struct session *session, struct simulation_request *request) {
    struct problem *problem = &request->problem;
    *problem = (struct problem){.model = session->model, .rtol = INTEGRATOR_DEFAULT_RTOL};
    if (!argument_number(session, "start", &problem->start) ||
        !argument_number(session, "simulate", &problem->end) ||
        !argument_positive(session, "rtol", &problem->rtol) ||
        !argument_number(session, "atol", &problem->atol) ||
        !argument_positive(session, "max-step", &problem->max_step) ||
        !argument_count(session, "lyapunov", LYAPUNOV_MOST_EXPONENTS, &problem->tangent_count) ||
        !read_choices(session, request))
        return false;
    if (problem->rtol < FINEST_RTOL || problem->rtol > COARSEST_RTOL)
        return !session_error(EXIT_USAGE, "--rtol must be between %g and %g, not %g", FINEST_RTOL,
                              COARSEST_RTOL, problem->rtol);
    if (problem->atol < 0)
        return !session_error(EXIT_USAGE, "--atol cannot be negative");
    return check_times(session, problem);
}
