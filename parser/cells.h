/* The rows and cells of a text table, whatever they mean. */
#ifndef DDEC_CELLS_H
#define DDEC_CELLS_H

#include "lexer/text.h"

struct cell {
    enum cell_kind {
        CELL_EMPTY,
        CELL_NUMBER,
        CELL_LABEL, /* hare, 0-4, 65+, #2 */
        CELL_BAD,   /* a number gone wrong: NA, #DIV/0!, 5%, 1 234, 1/2 */
    } kind;
    char mark;           /* its decimal mark, if it has one */
    bool may_be_grouped; /* as 1,234 may be */
    bool is_quoted;
    double value;
    int start, length;
};

struct cell_row {
    LIST(struct cell) cells; /* without the empty ones at its end */
    int numbers, labels;
    bool is_hashed; /* it starts with #, as a comment does */
};

struct cell_reader {
    const char *text;
    int at;
    char separator; /* ' ' for any white space */
    struct text scratch;
};

char cells_find_separator(const char *text);
/* Reads the next row that is not empty, reusing the row's memory. False at the end. */
bool cells_read_row(struct cell_reader *reader, struct cell_row *row);

#endif
