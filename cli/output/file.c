#include "cli/session.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Temporary files to remove if the program is interrupted or runs out of memory. */
enum { MOST_OPEN = 8 };
static const char *volatile unfinished[MOST_OPEN];

static void remove_unfinished(void) {
    for (int i = 0; i < MOST_OPEN; i++)
        if (unfinished[i])
            unlink(unfinished[i]);
}

static void on_signal(int number) {
    remove_unfinished();
    signal(number, SIG_DFL);
    raise(number);
}

static void replace_unfinished(const char *old, const char *path) {
    for (int i = 0; i < MOST_OPEN; i++)
        if (unfinished[i] == old) {
            unfinished[i] = path;
            return;
        }
}

static void watch_for_interruptions(void) {
    static bool watching;
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    if (watching)
        return;
    watching = true;
    atexit(remove_unfinished);
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a write error */
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction current;
        if (sigaction(numbers[i], NULL, &current) == 0 && current.sa_handler == SIG_DFL)
            signal(numbers[i], on_signal);
    }
}

static bool report(const struct output_file *file, int error) {
    session_error(EXIT_BAD_FILE, "cannot write '%s': %s", file->path,
                  strerror(error ? error : EIO));
    return false;
}

static mode_t default_mode(void) {
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static bool open_temporary(struct arena *arena, struct output_file *file, mode_t mode) {
    const char *slash = strrchr(file->target, '/');
    char *temporary = arena_format(arena, "%.*s.ddec-XXXXXX",
                                   slash ? (int)(slash + 1 - file->target) : 0, file->target);
    watch_for_interruptions();
    const int descriptor = mkstemp(temporary);
    if (descriptor < 0)
        return report(file, errno);
    file->temporary = temporary;
    replace_unfinished(NULL, temporary);
    (void)fchmod(descriptor, mode); /* some file systems have no modes */
    file->stream = fdopen(descriptor, "w");
    if (file->stream)
        return true;
    report(file, errno);
    close(descriptor);
    output_file_discard(file);
    return false;
}

bool output_file_open(struct arena *arena, const char *path, struct output_file *file) {
    *file = (struct output_file){.path = path, .target = path};
    struct stat former;
    if (stat(path, &former) != 0)
        return open_temporary(arena, file, default_mode());
    if (!S_ISREG(former.st_mode) || strncmp(path, "/dev/std", 8) == 0 ||
        strncmp(path, "/dev/fd/", 8) == 0) {
        file->stream = fopen(path, "a");
        return file->stream || report(file, errno);
    }
    char *resolved = access(path, W_OK) == 0 ? realpath(path, NULL) : NULL;
    if (!resolved)
        return report(file, errno);
    file->target = arena_format(arena, "%s", resolved);
    free(resolved);
    return open_temporary(arena, file, former.st_mode & 0777);
}

bool output_file_check(struct arena *arena, const char *path) {
    struct output_file file;
    struct stat former;
    if (stat(path, &former) == 0 && S_ISFIFO(former.st_mode))
        return true; /* its reader would take the trial for the whole */
    const bool opens = output_file_open(arena, path, &file);
    if (opens)
        output_file_discard(&file);
    return opens;
}

bool output_file_commit(struct output_file *file) {
    const bool written = fflush(file->stream) == 0 && !ferror(file->stream);
    const int write_error = errno;
    const bool closed = fclose(file->stream) == 0;
    file->stream = NULL;
    if (written && closed && (!file->temporary || rename(file->temporary, file->target) == 0)) {
        replace_unfinished(file->temporary, NULL);
        return true;
    }
    report(file, written ? errno : write_error);
    output_file_discard(file);
    return false;
}

void output_file_discard(struct output_file *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
    if (file->temporary) {
        unlink(file->temporary);
        replace_unfinished(file->temporary, NULL);
    }
}
