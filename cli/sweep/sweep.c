/* --sweep: where the rows go. */
#include "cli/sweep/sweep.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output/file.h"
#include "cli/output/progress_bar.h"
#include "cli/simulate/tier.h"
#include "cli/sweep/crew.h"
#include "cli/sweep/identity.h"
#include "cli/sweep/map.h"
#include "cli/sweep/resume.h"

struct writer {
    struct sweep_listener listener;
    struct session *session;
    struct sheet sheet;
    struct tier tier;
    struct progress_bar bar;
    struct progress *progress;
    struct map *map;

    const char *path; /* NULL for standard output */
    FILE *out;        /* NULL on the other ranks */
    struct output_file json_file;
    int write_error;
    long present; /* rows that the file has already */
    long failures;
    struct failure first_failure;
};

static bool redoes_all(const struct writer *writer) {
    return writer->map && map_needs_peaks(writer->map);
}

/* Counts and draws a record, whether it is new or read back from the file. */
static void note_record(struct writer *writer, const struct record *record) {
    if (record->failure.kind != FAILURE_NONE && writer->failures++ == 0)
        writer->first_failure = record->failure;
    if (writer->map)
        map_add(writer->map, record);
}

static void take_old(struct sweep_listener *listener, const struct record *record) {
    if (!redoes_all((struct writer *)listener))
        note_record((struct writer *)listener, record);
}

static void take_new(struct sweep_listener *listener, const struct record *record) {
    struct writer *writer = (struct writer *)listener;
    note_record(writer, record);
    if (record->point < writer->present)
        return;
    if (!writer->path)
        progress_bar_clear(&writer->bar);
    if (writer->session->format == FORMAT_JSON)
        sheet_write_object(&writer->sheet, record, writer->out);
    else
        sheet_write_row(&writer->sheet, record, writer->out);
}

static bool tick(struct sweep_listener *listener, double done, struct sweep_offer *offer) {
    struct writer *writer = (struct writer *)listener;
    if (writer->sheet.sweep->simulates) {
        offer->tuned = tier_poll(&writer->tier, done);
        offer->wants_core = !offer->tuned && tier_is_due(&writer->tier);
    }
    if (writer->out && !writer->write_error && (fflush(writer->out) != 0 || ferror(writer->out)))
        writer->write_error = errno ? errno : EIO;
    progress_report(writer->progress, done);
    return !writer->write_error;
}

static enum exit_status open_output(struct writer *writer) {
    struct session *session = writer->session;
    const char *path = command_argument(session->command, "output");
    writer->path = path && strcmp(path, "-") != 0 ? path : NULL;
    if (!writer->path) {
        writer->out = session->out;
        if (session->format != FORMAT_JSON)
            sheet_write_header(&writer->sheet, writer->out);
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
            ? resume_open(&writer->sheet, path, &writer->listener, &file)
            : resume_create(&writer->sheet, path, &file);
    writer->out = file.stream;
    writer->present = file.rows;
    return status;
}

static enum exit_status close_output(struct writer *writer, bool is_whole) {
    if (writer->session->format == FORMAT_JSON && is_whole)
        sheet_close_json(writer->out);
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

static enum exit_status conclude(const struct writer *writer, struct result *result) {
    const long size = grid_size(&writer->sheet.sweep->grid);
    if (writer->failures == size)
        return session_error(EXIT_NO_RESULT, "every point failed; at the first, %s",
                             writer->first_failure.message);
    document_add(result->prose, BLOCK_ANSWER, "The sweep has %ld points, of which %ld failed.",
                 size, writer->failures);
    if (writer->failures)
        session_warn(writer->session,
                     "%ld of %ld points failed, and their rows say why; at the first, %s",
                     writer->failures, size, writer->first_failure.message);
    result->figure = writer->map ? map_figure(writer->map) : NULL;
    return EXIT_ANSWER;
}

/* The root tells the others where to start, or with -1 that it cannot. */
static enum exit_status run(struct writer *writer, const struct sweep_crew *crew,
                            struct result *result) {
    struct session *session = writer->session;
    const struct sweep *sweep = writer->sheet.sweep;
    const bool is_root = !crew->link || crew->link->rank == 0;
    if (is_root && session->wants_figures)
        writer->map = map_create(session->arena, sweep);
    enum exit_status status = is_root ? open_output(writer) : EXIT_ANSWER;
    long first = status ? -1 : redoes_all(writer) ? 0 : writer->present;
    first = crew->link ? crew->link->share(first) : first;
    if (first < 0)
        return status;
    writer->listener = (struct sweep_listener){take_new, tick};
    writer->progress = is_root ? progress_bar_start(&writer->bar, "sweeping") : NULL;
    tier_restart_clock(&writer->tier);
    struct failure failure;
    const bool ran = sweep_run(session->arena, sweep, first, crew, &writer->listener, &failure);
    progress_bar_clear(&writer->bar);
    status = is_root ? close_output(writer, ran && !writer->write_error) : EXIT_ANSWER;
    if (!ran)
        return session_fail(&failure);
    return status || !is_root || writer->write_error ? status : conclude(writer, result);
}

enum exit_status sweep_action(struct session *session, const char *argument,
                              struct result *result) {
    (void)argument;
    struct sweep sweep;
    struct crew crew;
    struct writer writer = {.session = session, .sheet = {session->arena, &sweep, NULL}};
    enum exit_status status = sweep_read_request(session, &sweep);
    status = status ? status : crew_gather(session, grid_size(&sweep.grid), &crew);
    if (status)
        return status;
    const uint64_t digest = identity_digest(session, &sweep);
    const struct sweep_link *link = crew.members.link;
    if (link && link->share((long)digest) != (long)digest)
        return session_error(EXIT_USAGE, "the ranks of this MPI job were given different sweeps");
    writer.sheet.id = identity_text(session->arena, digest);
    status = tier_begin(session, &writer.tier, &sweep.problem, true);
    if (status)
        return status; /* under MPI, that ends the whole job */
    status = run(&writer, &crew.members, result);
    result->streamed = true;
    tier_end(&writer.tier);
    const bool is_helper = link && link->rank > 0;
    crew_disband(&crew);
    if (is_helper) /* plots and reports are the root's business */
        exit((int)status);
    return status;
}
