/* From the command line to a loaded model; dispatch.c takes it from there. */
#include <errno.h>
#include <gsl/gsl_errno.h>
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "cli/session.h"
#include "config.h"

static void out_of_memory(void) {
    exit(session_error(EXIT_NO_RESULT, "out of memory"));
}

/* A small analysis takes about a millisecond, and much of that would go on page faults. So the
 * heap is mapped in one call, and libtcc's large blocks stay in it. */
static void prepare_heap(void) {
#if defined(M_TOP_PAD) && defined(MADV_POPULATE_WRITE)
    enum { PAGE = 4096, MAPPED = 96 * PAGE };
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
    mallopt(M_TOP_PAD, 4 << 20);
    char *first = malloc(1);
    if (first)
        madvise(first - (uintptr_t)first % PAGE, MAPPED, MADV_POPULATE_WRITE);
    free(first);
#endif
}

static enum format choose_format(const struct command_line *command) {
    if (command_argument(command, "json"))
        return FORMAT_JSON;
    if (command_argument(command, "csv"))
        return FORMAT_CSV;
    return path_has_ending(command->output_path, ".json")  ? FORMAT_JSON
           : path_has_ending(command->output_path, ".csv") ? FORMAT_CSV
                                                           : FORMAT_TEXT;
}

static enum exit_status run(struct arena *arena, const struct command_line *command) {
    if (command_argument(command, "help")) {
        flags_write_help(stdout);
        return EXIT_ANSWER;
    }
    if (command_argument(command, "version")) {
        puts(PACKAGE_STRING);
        return EXIT_ANSWER;
    }
    const struct program_request request = {.path = command->model_path,
                                            .settings = command_arguments(arena, command, "set"),
                                            .guesses = command_arguments(arena, command, "at"),
                                            .histories =
                                                command_arguments(arena, command, "history"),
                                            .messages = stderr,
                                            .colour = stream_takes_colour(stderr)};
    struct session session = {
        .arena = arena, .command = command, .format = choose_format(command), .out = stdout};
    const enum program_status loaded = program_load(arena, &request, &session.program);
    if (loaded != PROGRAM_LOADED)
        return loaded == PROGRAM_BAD_OVERRIDE ? EXIT_USAGE : EXIT_BAD_FILE;
    session.model = program_model(session.program);
    const enum exit_status status = session_dispatch(&session);
    program_destroy(session.program);
    return status;
}

int main(int argc, char **argv) {
    prepare_heap();
    gsl_set_error_handler_off();
    struct arena *arena = arena_create(out_of_memory);
    struct command_line command;
    enum exit_status status =
        command_parse(arena, argc, argv, &command) ? run(arena, &command) : EXIT_USAGE;
    arena_destroy(arena);
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE && status != EXIT_BAD_FILE)
        status = session_error(EXIT_BAD_FILE, "cannot write the output: %s", strerror(errno));
    return (int)status;
}
