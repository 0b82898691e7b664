#include "cli/sweep/sweep.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static enum exit_status cannot_write(const char *path, struct sweep_file *file) {
    const int error = errno;
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
    return session_error(EXIT_BAD_FILE, "cannot write '%s': %s", path,
                         error == EWOULDBLOCK ? "another sweep is writing it" : strerror(error));
}

/* Appending creates the file but destroys nothing. Not every file system has locks. */
static bool open_locked(const char *path, const char *mode, struct sweep_file *file) {
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a write error */
    *file = (struct sweep_file){fopen(path, mode), 0};
    struct stat status;
    return file->stream && fstat(fileno(file->stream), &status) == 0 &&
           (!S_ISREG(status.st_mode) || flock(fileno(file->stream), LOCK_EX | LOCK_NB) == 0 ||
            errno != EWOULDBLOCK);
}

enum exit_status resume_create(const struct sweep_table *table, const char *path,
                               struct sweep_file *file) {
    /* A device or a pipe cannot be cut, and need not be. */
    if (!open_locked(path, "ae", file) ||
        (ftruncate(fileno(file->stream), 0) != 0 && errno != EINVAL))
        return cannot_write(path, file);
    sweep_write_header(table, file->stream);
    return fflush(file->stream) == 0 ? EXIT_ANSWER : cannot_write(path, file);
}

/* How much of the file is the header: all of the header, or 0 if it was cut short. -1 if the file
 * starts otherwise. */
static off_t match_header(const struct sweep_table *table, FILE *stream) {
    char *header = NULL;
    size_t length = 0, matched = 0;
    FILE *memory = open_memstream(&header, &length);
    if (!memory)
        return -1;
    sweep_write_header(table, memory);
    fclose(memory);
    while (matched < length && getc(stream) == (unsigned char)header[matched])
        matched++;
    free(header);
    return matched == length ? (off_t)length : feof(stream) ? 0 : -1;
}

/* Moves *whole past each good row. False at a whole line that is not the next row. */
static bool read_rows(const struct sweep_table *table, struct sweep_listener *reader,
                      struct sweep_file *file, off_t *whole) {
    struct sweep_record *record =
        arena_allocate(table->arena, 1, sweep_record_size(&table->sweep->work));
    char *line = NULL;
    size_t room = 0;
    bool matches = true;
    for (ssize_t length = 0;
         (length = getline(&line, &room, file->stream)) > 0 && line[length - 1] == '\n';) {
        line[length - 1] = '\0';
        record->point = file->rows;
        matches =
            file->rows < grid_size(&table->sweep->grid) && sweep_read_row(table, line, record);
        if (!matches)
            break;
        reader->take(reader, record);
        file->rows++;
        *whole += length;
    }
    free(line);
    return matches;
}

static enum exit_status refuse(const char *path, struct sweep_file *file, const char *reason) {
    fclose(file->stream);
    file->stream = NULL;
    return session_error(EXIT_BAD_FILE,
                         "cannot resume '%s': %s. Repeat the very same command with --resume, or "
                         "leave --resume out to replace the file",
                         path, reason);
}

enum exit_status resume_open(struct sweep_table *table, const char *path,
                             struct sweep_listener *reader, struct sweep_file *file) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return session_error(EXIT_BAD_FILE, "cannot resume '%s': it is not an ordinary file", path);
    if (!open_locked(path, "a+e", file) || fseeko(file->stream, 0, SEEK_SET) != 0)
        return cannot_write(path, file);
    off_t whole = match_header(table, file->stream);
    table->lacks_warning_column = whole < 0;
    if (whole < 0 && fseeko(file->stream, 0, SEEK_SET) == 0)
        whole = match_header(table, file->stream);
    if (whole < 0)
        return refuse(path, file, "its columns are not those of this sweep");
    if (whole > 0 && !read_rows(table, reader, file, &whole))
        return refuse(path, file,
                      file->rows == 0
                          ? "it comes from another model, grid or settings"
                          : arena_format(table->arena, "line %ld is not this sweep's next row",
                                         file->rows + 2));
    if (ferror(file->stream) || ftruncate(fileno(file->stream), whole) != 0 ||
        fseeko(file->stream, 0, SEEK_END) != 0)
        return cannot_write(path, file);
    if (whole == 0)
        sweep_write_header(table, file->stream);
    return EXIT_ANSWER;
}
