#include "cli/session.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool stream_takes_colour(FILE *stream) {
    const char *terminal = getenv("TERM"), *refused = getenv("NO_COLOR");
    return !(refused && *refused) && !(terminal && strcmp(terminal, "dumb") == 0) &&
           isatty(fileno(stream));
}

__attribute__((format(printf, 3, 0))) static void say(const char *label, const char *colour,
                                                      const char *format, va_list arguments) {
    fflush(stdout);
    if (stream_takes_colour(stderr))
        fprintf(stderr, "\033[1mddec: \033[%sm%s:\033[0m ", colour, label);
    else
        fprintf(stderr, "ddec: %s: ", label);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

enum exit_status session_error(enum exit_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say("error", "31", format, arguments);
    va_end(arguments);
    return status;
}

void session_warn(const struct session *session, const char *format, ...) {
    if (session->quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    say("warning", "35", format, arguments);
    va_end(arguments);
}

enum exit_status session_fail(const struct failure *failure) {
    const char *name = failure->remedy.subject;
    switch (failure->remedy.kind) {
    case REMEDY_SIMULATE:
        return session_error(EXIT_NO_RESULT, "%s; --simulate takes the model as it is",
                             failure->message);
    case REMEDY_GIVE_RANGE:
        return session_error(EXIT_NO_RESULT, "%s; give a range, as in --hopf %s=0:10",
                             failure->message, name);
    case REMEDY_START_INSIDE:
        return session_error(EXIT_NO_RESULT, "%s; use --set to start inside it", failure->message);
    default:
        return session_error(EXIT_NO_RESULT, "%s", failure->message);
    }
}

struct result *session_new_result(struct session *session, const struct flag *flag) {
    struct result *result = ARENA_NEW(session->arena, struct result, 1);
    result->flag = flag;
    result->model = session->model;
    result->data = value_object(session->arena);
    result->prose = document_create(session->arena);
    return result;
}

enum exit_status session_prepare(struct session *session, kernel_set kernels) {
    struct failure failure;
    return model_prepare(session->model, kernels, &failure) ? EXIT_ANSWER : session_fail(&failure);
}

enum exit_status session_require_autonomous(struct session *session, const char *flag) {
    const struct model *model = session->model;
    if (!model->autonomous) {
        program_report(session->program, SEVERITY_ERROR, model->time_place,
                       arena_format(session->arena,
                                    "--%s needs an autonomous model, but this one depends on time "
                                    "here; --simulate takes it as it is",
                                    flag));
        return EXIT_NO_RESULT;
    }
    if (model->event_count > 0 && !session->quiet)
        program_report(session->program, SEVERITY_WARNING, model->events[0].place,
                       arena_format(session->arena,
                                    "--%s looks at the equations alone: events play no part in it",
                                    flag));
    return EXIT_ANSWER;
}
