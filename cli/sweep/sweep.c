/* --sweep: where the rows go. */
#include "cli/sweep/sweep.h"
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS_BESIDE_A_PICTURE = 50 };

struct sweep_writer {
    struct sweep_listener listener;
    struct session *session;
    struct sweep_table table;
    struct progress *progress;
    struct sweep_plot *plot;

    const char *path; /* NULL for standard output */
    FILE *out;        /* NULL on the other ranks, and where a summary takes the place of the rows */
    struct output_file json_file;
    int write_error;
    long present; /* rows that the file has already */
    long failures, warnings;
    const char *first_failure, *first_warning;
};

static bool redoes_all(const struct sweep_writer *writer) {
    return writer->plot && sweep_plot_needs_peaks(writer->plot);
}

/* Counts and draws a record, whether it is new or read back from the file. */
static void note_record(struct sweep_writer *writer, const struct sweep_record *record) {
    if (record->failure.kind != FAILURE_NONE && writer->failures++ == 0)
        writer->first_failure = arena_format(writer->table.arena, "%s", record->failure.message);
    if (*record->warning && writer->warnings++ == 0)
        writer->first_warning = arena_format(writer->table.arena, "%s", record->warning);
    if (writer->plot)
        sweep_plot_add(writer->plot, record);
}

static void take_old(struct sweep_listener *listener, const struct sweep_record *record) {
    if (!redoes_all((struct sweep_writer *)listener))
        note_record((struct sweep_writer *)listener, record);
}

static void take_new(struct sweep_listener *listener, const struct sweep_record *record) {
    struct sweep_writer *writer = (struct sweep_writer *)listener;
    note_record(writer, record);
    if (record->point < writer->present || !writer->out)
        return;
    if (!writer->path)
        progress_bar_clear();
    if (writer->session->format == FORMAT_JSON)
        sweep_write_object(&writer->table, record, writer->out);
    else
        sweep_write_row(&writer->table, record, writer->out);
}

static bool tick(struct sweep_listener *listener, double done) {
    struct sweep_writer *writer = (struct sweep_writer *)listener;
    if (writer->out && !writer->write_error && (fflush(writer->out) != 0 || ferror(writer->out)))
        writer->write_error = errno ? errno : EIO;
    progress_report(writer->progress, done);
    return !writer->write_error;
}

static enum exit_status open_output(struct sweep_writer *writer) {
    struct session *session = writer->session;
    const char *path = writer->path = session->command->output_path;
    if (session_spares_terminal(session) &&
        writer->table.sweep->work.point_count > MOST_ROWS_BESIDE_A_PICTURE)
        return EXIT_ANSWER;
    if (!writer->path) {
        writer->out = session->out;
        if (session->format != FORMAT_JSON)
            sweep_write_header(&writer->table, writer->out);
        return EXIT_ANSWER;
    }
    if (session->format == FORMAT_JSON) {
        const bool is_open = output_file_open(session->arena, path, &writer->json_file);
        writer->out = writer->json_file.stream;
        return is_open ? EXIT_ANSWER : EXIT_BAD_FILE;
    }
    struct sweep_file file = {0};
    writer->listener.take = take_old;
    const enum exit_status status =
        command_argument(session->command, "resume")
            ? resume_open(&writer->table, path, &writer->listener, &file)
            : resume_create(&writer->table, path, &file);
    writer->out = file.stream;
    writer->present = file.rows;
    return status;
}

static enum exit_status close_output(struct sweep_writer *writer, bool is_whole) {
    if (writer->session->format == FORMAT_JSON && is_whole)
        sweep_close_json(writer->out);
    if (!writer->path)
        return EXIT_ANSWER; /* main reports its errors */
    if (writer->session->format == FORMAT_JSON && (is_whole || writer->write_error))
        return output_file_commit(&writer->json_file) ? EXIT_ANSWER : EXIT_BAD_FILE;
    if (writer->session->format == FORMAT_JSON)
        output_file_discard(&writer->json_file);
    else if (fclose(writer->out) != 0 || writer->write_error)
        return session_error(EXIT_BAD_FILE, "cannot write '%s': %s; --resume will complete it",
                             writer->path,
                             strerror(writer->write_error ? writer->write_error : errno));
    return EXIT_ANSWER;
}

static enum exit_status conclude(const struct sweep_writer *writer, struct result *result) {
    const long size = grid_size(&writer->table.sweep->grid);
    if (writer->failures == size)
        return session_error(EXIT_NO_RESULT, "every point failed; at the first, %s",
                             writer->first_failure);
    document_add(result->prose, BLOCK_ANSWER, "The sweep has %ld points, of which %ld failed.",
                 size, writer->failures);
    document_advise(result->prose, "-o FILE or --csv gives the rows.");
    if (writer->warnings)
        session_warn("%ld of %ld points have a warning in their rows; at the first, %s",
                     writer->warnings, size, writer->first_warning);
    if (writer->failures)
        session_warn("%ld of %ld points failed, and their rows say why; at the first, %s",
                     writer->failures, size, writer->first_failure);
    result->figure = writer->plot ? sweep_plot_finish(writer->plot) : NULL;
    return EXIT_ANSWER;
}

/* The root tells the others where to start, or with -1 that it cannot. */
static enum exit_status run(struct sweep_writer *writer, struct sweep *sweep,
                            const struct sweep_workers *workers, struct result *result) {
    struct session *session = writer->session;
    const bool is_root = !workers->link || workers->link->rank == 0;
    if (is_root && session->wants_figures)
        writer->plot = sweep_plot_create(session->arena, sweep);
    enum exit_status status = is_root ? open_output(writer) : EXIT_ANSWER;
    long first = status ? -1 : redoes_all(writer) ? 0 : writer->present;
    first = workers->link ? workers->link->share(first) : first;
    if (first < 0)
        return status;
    writer->listener = (struct sweep_listener){take_new, tick};
    writer->progress = progress_bar_start(is_root ? result->flag->activity : NULL);
    const bool ran = sweep_run(session->arena, &sweep->work, first, workers, &writer->listener,
                               &sweep->outcome.failure);
    status = is_root ? close_output(writer, ran && !writer->write_error) : EXIT_ANSWER;
    if (!ran)
        return result_accept(result, false, &sweep->outcome);
    return status || !is_root || writer->write_error ? status : conclude(writer, result);
}

/* Under MPI, a rank that returns before it has left ends the whole job. */
static enum exit_status share_out(struct session *session, struct sweep *sweep,
                                  struct result *result) {
    struct sweep_workers workers;
    enum exit_status status = sweep_find_workers(session, sweep->work.point_count, &workers);
    if (status)
        return status;
    const uint64_t digest = sweep_digest(session, sweep);
    const struct sweep_link *link = workers.link;
    if (link && link->share((long)digest) != (long)digest)
        return session_error(EXIT_USAGE, "the ranks of this MPI job were given different sweeps");
    /* The letter keeps a spreadsheet from reading a number; the 1 is the format's version. */
    const char *id = arena_format(session->arena, "s1-%016" PRIx64, digest);
    struct sweep_writer writer = {.session = session, .table = {session->arena, sweep, id}};
    status = run(&writer, sweep, &workers, result);
    result->streamed = writer.out != NULL;
    sweep_end(sweep);
    if (link)
        link->leave();
    if (link && link->rank > 0) /* plots and reports are the root's business */
        exit((int)status);
    return status;
}

enum exit_status sweep_action(struct session *session, struct result *result) {
    struct sweep_request request;
    struct sweep sweep;
    if (!sweep_read_request(session, &request))
        return EXIT_USAGE;
    result->job.name = request.root_count ? "--roots" : "--lyapunov";
    enum exit_status status =
        result_accept(result, sweep_begin(&result->job, &request, &sweep), &sweep.outcome);
    status = status ? status : share_out(session, &sweep, result);
    sweep_end(&sweep);
    return status;
}
