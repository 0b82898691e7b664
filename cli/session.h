/* One run of the program: what every action works with. */
#ifndef DDEC_SESSION_H
#define DDEC_SESSION_H

#include "cli/command.h"
#include "cli/output/document.h"
#include "driver/job.h"

enum format { FORMAT_TEXT, FORMAT_JSON, FORMAT_CSV };

/* What an action found, described once for every format. It is written out even if the action
 * then fails, so partial results are kept. */
struct result {
    const struct flag *flag;
    struct job job;         /* to hand to the driver */
    struct value *data;     /* an object, ready to fill: its members go to the top of the JSON */
    struct document *prose; /* ready to fill: the text output, and the action's part of a report */
    const struct value *rows;         /* the CSV: an array of records (see value.h) */
    const char *empty_header;         /* its first line where there may be no rows */
    bool streamed;                    /* the action wrote to session->out itself */
    struct figure *figure;            /* only if session->wants_figures */
    const struct hopf_analysis *hopf; /* for a check or a report to go into detail */
    caution_list cautions;
    enum caution_kind untold; /* the prose has the cautions of the kinds before this one */
    bool is_quiet;            /* cautions about the model are not printed, as they have been */
};

struct session {
    struct arena *arena;
    const struct command_line *command;
    struct program *program;
    const struct model *model;
    enum format format;
    FILE *out;
    bool wants_figures; /* --plot or --report */
    bool is_verbose;
    LIST(struct result *) results;
};

/* Runs the actions that the command names, and writes out what they found. */
enum exit_status session_dispatch(struct session *session);
struct result *session_new_result(struct session *session, const struct flag *flag);
/* Whether a picture is wanted, and rows that nobody asked for would flood a terminal. */
bool session_spares_terminal(const struct session *session);
/* That of an action which has run; else NULL. */
const struct result *session_find_result(const struct session *session, const char *flag);

/* Takes over the driver's new cautions, prints those about the model, and reports any failure. */
enum exit_status result_accept(struct result *result, bool succeeded,
                               const struct outcome *outcome);
/* Adds to the prose the cautions that it lacks, up to this kind. Those left go at its end. */
void result_tell_cautions(struct result *result, enum caution_kind last);
/* The rest of their way: to standard error and the JSON. Returns the status that they call for. */
enum exit_status result_settle_cautions(struct result *result, bool shows_prose,
                                        struct value *records);
bool result_is_complete(const struct result *result);

bool stream_takes_colour(FILE *stream);
/* "ddec: error: ..." on standard error. Returns `status`. */
enum exit_status session_error(enum exit_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void session_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A bar with the time left, on standard error, once a run has proved to be long. Returns what to
 * hand to the driver: NULL unless that is a terminal. With no label it ends the bar. */
struct progress *progress_bar_start(const char *label);
void progress_bar_clear(void);

/* Reading the arguments of flags. Numbers may be expressions in the model's parameters. Each
 * function reports wrong usage itself and then returns false. */
/* These three leave *value alone if the flag was not given. */
bool argument_number(struct session *session, const char *flag, double *value);
bool argument_positive(struct session *session, const char *flag, double *value);
bool argument_count(struct session *session, const char *flag, int most, int *value);

/* One of `names`, which ends with NULL; the first is the default. */
bool argument_choice(struct session *session, const char *flag, const char *const *names,
                     int *index);

enum range_form {
    RANGE_OPTIONAL, /* P or P=A:B */
    RANGE_REQUIRED, /* P=A:B */
    RANGE_GRID,     /* P=A:B:N; A may exceed B */
};

/* From `fewest` to `most` ranges of different parameters, separated by commas. Returns how many
 * there are, or 0. */
int argument_ranges(struct session *session, const char *flag, enum range_form form, int fewest,
                    int most, struct parameter_range *ranges);

/* Output files that replace a former result only once they are whole. */
struct output_file {
    FILE *stream;
    const char *path;
    const char *target;    /* the path with its links resolved */
    const char *temporary; /* NULL for a device or a pipe, which is written directly */
};

/* These three report their own errors. The first only tries whether the second would succeed. */
bool output_file_check(struct arena *arena, const char *path);
bool output_file_open(struct arena *arena, const char *path, struct output_file *file);
bool output_file_commit(struct output_file *file);
void output_file_discard(struct output_file *file);

#endif
