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
    progress_bar_clear();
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

void session_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say("warning", "35", format, arguments);
    va_end(arguments);
}

struct result *session_new_result(struct session *session, const struct flag *flag) {
    struct result *result = ARENA_NEW(session->arena, struct result, 1);
    *result = (struct result){
        .flag = flag,
        .job = {session->arena, session->program, arena_format(session->arena, "--%s", flag->name),
                .shows_negative = session->is_verbose,
                .progress = progress_bar_start(flag->activity ? flag->activity : flag->name)},
        .data = value_object(session->arena),
        .prose = document_create(session->arena)};
    return result;
}

const struct result *session_find_result(const struct session *session, const char *flag) {
    for (int k = 0; k < session->results.count; k++)
        if (strcmp(session->results.items[k]->flag->name, flag) == 0)
            return session->results.items[k];
    return NULL;
}

bool session_spares_terminal(const struct session *session) {
    return session->wants_figures && session->format == FORMAT_TEXT &&
           !session->command->output_path && isatty(STDOUT_FILENO);
}
