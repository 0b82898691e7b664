/* Tables of numbers, as spreadsheets and scripts save them. */
#ifndef DDEC_TABLE_H
#define DDEC_TABLE_H

#include "lexer/diagnostics.h"

struct data_table {
    const char *path;
    int row_count, column_count;
    const double *values; /* row by row */
};

/* NULL after an error. */
const struct data_table *table_read(struct diagnostics *diagnostics, const char *path,
                                    struct span named_at);

#endif
