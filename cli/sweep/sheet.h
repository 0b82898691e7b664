/* A sweep's records as rows of CSV or objects of JSON. */
#ifndef DDEC_SHEET_H
#define DDEC_SHEET_H

#include <stdio.h>

#include "runtime/sweep/sweep.h"

struct sheet {
    struct arena *arena;
    const struct sweep *sweep;
    const char *id; /* see identity.h */
};

/* The columns are the parameters, the record's values up to its peaks, `error` and `sweep_id`. */
void sheet_write_header(const struct sheet *sheet, FILE *out);
void sheet_write_row(const struct sheet *sheet, const struct record *record, FILE *out);
/* Reads back the row of record->point, less its newline. False if it is anything else. */
bool sheet_read_row(const struct sheet *sheet, const char *line, struct record *record);

/* The first object opens the document. */
void sheet_write_object(const struct sheet *sheet, const struct record *record, FILE *out);
void sheet_close_json(FILE *out);

#endif
