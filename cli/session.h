/* One run of the program: what every action works with. */
#ifndef DDEC_SESSION_H
#define DDEC_SESSION_H

#include <stdio.h>

#include "cli/command.h"
#include "cli/output/document.h"
#include "cli/output/value.h"
#include "codegen/program.h"

enum format { FORMAT_TEXT, FORMAT_JSON, FORMAT_CSV };

/* What an action found, described once for every format. It is written out even if the action
 * then fails, so partial results are kept. */
struct result {
    const struct flag *flag;
    const struct model *model;
    struct value *data;     /* an object, ready to fill: its members go to the top of the JSON */
    struct document *prose; /* ready to fill: the text output, and the action's part of a report */
    const struct value *rows;        /* the CSV: an array of records (see csv.h) */
    const char *empty_header;        /* its first line where there may be no rows */
    bool streamed;                   /* the action wrote to session->out itself */
    struct figure *figure;           /* only if session->wants_figures */
    const struct value *fingerprint; /* the numbers that quadrature must not change; else `data` */
    const struct hopf_result *hopf;  /* for a report to go into detail */
};

struct session {
    struct arena *arena;
    const struct command *command;
    struct program *program;
    const struct model *model;
    int quadrature_nodes; /* that the model was made with; 0 if its integrals are inputs */
    enum format format;
    FILE *out;
    bool wants_figures; /* --plot or --report */
    bool quiet;         /* drop warnings: this run only checks another */
    LIST(struct result *) results;
};

struct result *session_new_result(struct session *session, const struct flag *flag);
bool stream_takes_colour(FILE *stream);

/* "ddec: error: ..." on standard error. Returns `status`. */
enum exit_status session_error(enum exit_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void session_warn(const struct session *session, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Reports a failure of the runtime. Returns EXIT_NO_RESULT. */
enum exit_status session_fail(const struct failure *failure);
/* model_prepare, reporting its failure. */
enum exit_status session_prepare(struct session *session, kernel_set kernels);
/* Refuses a model that depends on t, and warns that events play no part. */
enum exit_status session_require_autonomous(struct session *session, const char *flag);

#endif
