/* Runs gnuplot, with no shell. It never sees a path: the picture comes back on its output. */
#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/plot/layout.h"
#include "cli/session.h"

static const char missing[] = "gnuplot is not installed (on Debian or Ubuntu: sudo apt install "
                              "gnuplot-nox)";

struct gnuplot_output {
    char *data; /* followed by a NUL */
    size_t size;
};

static enum picture_format format_of(const char *path) {
    static const char *const endings[] = {".svg", ".png", ".pdf"};
    enum picture_format format = 0;
    while (format < PICTURE_FORMAT_COUNT && !path_has_ending(path, endings[format]))
        format++;
    return format;
}

static bool gnuplot_is_installed(void) {
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/bin:/usr/bin";; at++) {
        const int length = (int)strcspn(at, ":");
        char path[4096];
        snprintf(path, sizeof path, "%.*s%sgnuplot", length, at, length ? "/" : "");
        if (access(path, X_OK) == 0)
            return true;
        at += length;
        if (!*at)
            return false;
    }
}

static struct gnuplot_output read_back(struct arena *arena, FILE *file) {
    const off_t size = lseek(fileno(file), 0, SEEK_END);
    struct gnuplot_output bytes = {ARENA_NEW(arena, char, (size > 0 ? size : 0) + 1), 0};
    if (size > 0 && pread(fileno(file), bytes.data, (size_t)size, 0) == size)
        bytes.size = (size_t)size;
    return bytes;
}

/* `streams` become its standard input, output and error. Returns why it failed, or NULL. */
static const char *run_gnuplot(struct arena *arena, FILE *const streams[3]) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int k = 0; k < 3; k++)
        posix_spawn_file_actions_adddup2(&actions, fileno(streams[k]), k);
    /* It reads a named script in blocks, but standard input a byte at a time. */
    char *const words[] = {"gnuplot", "--default-settings",
                           access("/dev/fd/", X_OK) == 0 ? "/dev/fd/0" : NULL, NULL};
    pid_t child;
    const int error = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return error == ENOENT ? missing
                               : arena_format(arena, "cannot run gnuplot: %s", strerror(error));
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (WIFEXITED(status) && WEXITSTATUS(status) == 0)
        return NULL;
    struct gnuplot_output said = read_back(arena, streams[2]);
    while (said.size && strchr(" \n", said.data[said.size - 1]))
        said.data[--said.size] = '\0';
    const char *last_line = strrchr(said.data, '\n');
    last_line = last_line ? last_line + 1 : said.data;
    return arena_format(arena, "gnuplot failed%s%s", said.size ? ": " : "",
                        last_line + strspn(last_line, " "));
}

/* Viewers would blur the cells of a heat map into one another. */
static struct gnuplot_output keep_cells_sharp(struct arena *arena, struct gnuplot_output svg) {
    const char *element = strstr(svg.data, "<svg");
    if (!element)
        return svg;
    char *text = arena_format(arena, "%.*s<svg style=\"image-rendering:pixelated\"%s",
                              (int)(element - svg.data), svg.data, element + strlen("<svg"));
    return (struct gnuplot_output){text, strlen(text)};
}

/* Files stand in for pipes, so neither side can block the other. */
static const char *draw(const struct figure *figure, enum picture_format format, const char *name,
                        struct gnuplot_output *picture) {
    FILE *const streams[3] = {tmpfile(), tmpfile(), tmpfile()};
    bool ready = streams[0] && streams[1] && streams[2];
    if (ready) {
        gnuplot_write_script(streams[0], figure, format, name);
        ready = fflush(streams[0]) == 0 && !ferror(streams[0]) &&
                lseek(fileno(streams[0]), 0, SEEK_SET) == 0;
    }
    const char *reason =
        ready ? run_gnuplot(figure->arena, streams)
              : arena_format(figure->arena, "cannot write a temporary file: %s", strerror(errno));
    if (!reason) {
        /* gnuplot does not notice a full disk. */
        static const char *const closings[] = {"</svg>", "IEND", "%%EOF"};
        *picture = read_back(figure->arena, streams[1]);
        if (!memmem(picture->data, picture->size, closings[format], strlen(closings[format])))
            reason = "gnuplot gave no whole picture";
        else if (format == PICTURE_SVG)
            *picture = keep_cells_sharp(figure->arena, *picture);
    }
    for (int k = 0; k < 3; k++)
        if (streams[k])
            fclose(streams[k]);
    return reason;
}

enum exit_status figure_check_path(const char *path) {
    if (format_of(path) == PICTURE_FORMAT_COUNT)
        return session_error(EXIT_USAGE, "--plot writes .svg, .png or .pdf files, not '%s'", path);
    if (!gnuplot_is_installed())
        return session_error(EXIT_NO_RESULT, "cannot draw '%s': %s", path, missing);
    return EXIT_ANSWER;
}

enum exit_status figure_save(const struct figure *figure, const char *path) {
    const enum picture_format format = format_of(path);
    if (format == PICTURE_FORMAT_COUNT)
        return figure_check_path(path);
    struct gnuplot_output picture = {0};
    const char *reason = draw(figure, format, "figure", &picture);
    if (reason)
        return session_error(EXIT_NO_RESULT, "cannot draw '%s': %s", path, reason);
    struct output_file file;
    if (!output_file_open(figure->arena, path, &file))
        return EXIT_BAD_FILE;
    fwrite(picture.data, 1, picture.size, file.stream);
    return output_file_commit(&file) ? EXIT_ANSWER : EXIT_BAD_FILE;
}

const char *figure_svg(const struct figure *figure, const char *name, const char **reason) {
    struct gnuplot_output picture = {0};
    *reason = draw(figure, PICTURE_SVG, name, &picture);
    return *reason ? NULL : strstr(picture.data, "<svg");
}
