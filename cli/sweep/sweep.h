/* The parts of --sweep. Those that return a status report their own errors. */
#ifndef DDEC_CLI_SWEEP_H
#define DDEC_CLI_SWEEP_H

#include <stdint.h>

#include "cli/simulate/simulate.h"
#include "driver/sweep.h"

bool sweep_read_request(struct session *session, struct sweep_request *request);
/* Reads --jobs, and under mpirun joins the other ranks. */
enum exit_status sweep_find_workers(struct session *session, long points,
                                    struct sweep_workers *workers);
/* The `sweep_id` of every row: a digest of all that the rows depend on. It is a stored format,
 * described in docs/sweeps.md, so it must never change for the same input. */
uint64_t sweep_digest(const struct session *session, const struct sweep *sweep);

const char *sweep_axis_name(const struct sweep *sweep, int axis);

/* Records as rows of CSV or objects of JSON. */
struct sweep_table {
    struct arena *arena;
    const struct sweep *sweep;
    const char *id;
    bool lacks_warning_column; /* an older file: a warning goes under `error`, marked as one */
};

/* The columns are the parameters, the record's values up to its peaks, `error`, `sweep_id` and
 * `warning`. */
void sweep_write_header(const struct sweep_table *table, FILE *out);
void sweep_write_row(const struct sweep_table *table, const struct sweep_record *record, FILE *out);
/* Reads back the row of record->point, less its newline. False if it is anything else. */
bool sweep_read_row(const struct sweep_table *table, const char *line, struct sweep_record *record);
/* The first object opens the document. */
void sweep_write_object(const struct sweep_table *table, const struct sweep_record *record,
                        FILE *out);
void sweep_close_json(FILE *out);

/* The CSV file is its own record of progress: whole rows stay, and the rest is redone. */
struct sweep_file {
    FILE *stream; /* at the end of the last whole row */
    long rows;
};

/* Starts the file anew, with its header. */
enum exit_status resume_create(const struct sweep_table *table, const char *path,
                               struct sweep_file *file);
/* Hands each row that is there to `reader`. Changes nothing in a file that it refuses. */
enum exit_status resume_open(struct sweep_table *table, const char *path,
                             struct sweep_listener *reader, struct sweep_file *file);

/* The picture: curves and an orbit diagram for one parameter, heat maps for two. */
struct sweep_plot *sweep_plot_create(struct arena *arena, const struct sweep *sweep);
/* Whether it shows peaks, which a CSV file does not hold. */
bool sweep_plot_needs_peaks(const struct sweep_plot *plot);
/* In the grid's order. */
void sweep_plot_add(struct sweep_plot *plot, const struct sweep_record *record);
struct figure *sweep_plot_finish(const struct sweep_plot *plot);

#endif
