/* Text for people: headings, paragraphs and tables, for a terminal or a report. All of it is
 * plain UTF-8 text, which each renderer escapes. */
#ifndef DDEC_DOCUMENT_H
#define DDEC_DOCUMENT_H

#include <stdio.h>

#include "cli/output/value.h"

/* A column shows one member of each record. An object there becomes a column for each of its
 * members, headed "heading name", or just "name" if the heading is empty. */
struct column {
    const char *key, *heading;
};

struct table_style {
    int digits;       /* significant ones */
    int most_records; /* 0 for a few hundred */
    bool records_as_columns;
};

/* Cells ready to print, row by row. The first row is the heading. */
struct text_table {
    int row_count, column_count;
    const char **cells;
    bool *numeric; /* for each column: it is aligned on the right */
};

/* Mathematics in both of a report's notations. */
struct markup {
    const char *latex, *mathml;
};

/* The right side starts with its relation, if it has one; such lines align there. */
struct markup_line {
    struct markup left, right;
};

enum block_kind {
    BLOCK_HEADING,
    BLOCK_ANSWER,
    BLOCK_PARAGRAPH,
    BLOCK_CAUTION,
    BLOCK_TABLE,
    /* For reports only. */
    BLOCK_SECTION,
    BLOCK_FORMULAS,
    BLOCK_FIGURE,
    BLOCK_CODE
};

struct text_block {
    enum block_kind kind;
    const char *text;
    const char *advice;   /* on flags, for a terminal to add; a report leaves it out */
    bool is_for_terminal; /* a report says it in its own way */
    struct text_table table;
    LIST(struct markup_line) lines;
    const struct figure *figure;
};

struct document {
    struct arena *arena;
    LIST(struct text_block) blocks;
};

struct document *document_create(struct arena *arena);
void document_add(struct document *document, enum block_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Goes on with the latest block. */
void document_extend(struct document *document, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Adds advice to the latest block, whose text may be empty. */
void document_advise(struct document *document, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* `columns` ends with an entry that has no key. Very long or wide tables are cut, with a paragraph
 * that says so. */
void document_add_table(struct document *document, const struct value *records,
                        const struct column *columns, struct table_style style);

/* A number this small, relative to those it was computed from, is rounding and is shown as zero. */
#define SHOWN_AS_ZERO 1e-13
/* Drops a part that is only the other's rounding error. */
double complex document_tidy_complex(double complex number);

/* The item alone if the list is NULL. */
const char *document_join(struct arena *arena, const char *list, const char *separator,
                          const char *item);
/* " without y or z", " at zero" or "", by the states that are exactly zero. */
const char *document_absence_text(struct arena *arena, const struct model *model,
                                  const double *state);

/* Who lives at a state: "coexistence", "x only", "without z", "extinction". */
const char *document_survivors_text(struct arena *arena, const struct model *model,
                                    const double *state);

void document_write_text(FILE *out, const struct document *document, bool colour);

#endif
