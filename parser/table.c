/* Tables of numbers, as spreadsheets and scripts save them. */
#include <math.h>
#include <string.h>

#include "lexer/limits.h"
#include "lexer/unicode.h"
#include "parser/check.h"

struct cell {
    enum { CELL_EMPTY, CELL_NUMBER, CELL_WORD, CELL_BAD } kind;
    char mark;           /* its decimal mark, if it has one */
    bool may_be_grouped; /* as 1,234 may be */
    double value;
    int start, length;
};

struct row {
    LIST(struct cell) cells; /* without the empty ones at its end */
    int numbers, words;
};

struct table_reader {
    struct diagnostics *diagnostics;
    int source;
    const char *text;
    char separator; /* ' ' for any white space */
    struct text scratch;
    struct row row;

    LIST(double) values;
    int row_count, column_count;
    int header_cells; /* in the last row of words above the numbers */
    int margin;       /* empty columns on the left */
    bool has_labels, counts_up, first_is_named;
    struct cell first_cell;
    bool has_corner;                       /* the header leaves room for a column of labels */
    struct cell point, comma, clear_comma; /* the first with each kind of decimal mark */
};

static struct span span_of(const struct table_reader *reader, struct cell cell) {
    return (struct span){reader->source, cell.start, cell.length};
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* A spreadsheet's #N/A, #DIV/0! or #NAME? is a bad cell, and no comment. */
static bool is_comment(const char *line) {
    line += strspn(line, " \t");
    if (*line != '#')
        return false;
    const size_t length = 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return strncmp(line, "#N/A", 4) != 0 &&
           (length < 3 || (line[length] != '!' && line[length] != '?'));
}

/* Titles and headers come first, so the last line with a digit in it decides. */
static char find_separator(const char *text) {
    char separator = ' ';
    for (const char *line = text; *line; line += *line == '\n') {
        bool seen[256] = {0}, quoted = false;
        bool has_digit = false;
        const bool is_skipped = is_comment(line);
        for (bool started = false; *line && *line != '\n'; line++) {
            quoted ^= *line == '"';
            has_digit |= text_is_digit(*line);
            started |= !is_blank(*line);
            seen[(unsigned char)*line] |=
                !quoted && (*line != '\t' || (started && !strchr("\n", line[strspn(line, " \t")])));
        }
        if (has_digit && !is_skipped && (separator != ';' || seen[';']))
            separator = (char)(seen[';'] ? ';' : seen['\t'] ? '\t' : seen[','] ? ',' : ' ');
    }
    return strncmp(text, "sep=", 4) != 0 || !text[4] ? separator : text[4];
}

static bool is_missing_value(const char *text) {
    static const char *const spellings[] = {"na",   "n/a",  "nan",  "inf",
                                            "null", "none", "true", "false"};
    for (size_t k = 0; k < sizeof spellings / sizeof *spellings; k++)
        if (!strcasecmp(text, spellings[k]))
            return true;
    return false;
}

static char *clean_text(struct table_reader *reader, struct cell cell) {
    struct text *scratch = &reader->scratch;
    scratch->length = 0;
    text_append(scratch, reader->text + cell.start, (size_t)cell.length);
    const struct source raw = {.text = scratch->bytes, .length = cell.length};
    char *text = (char *)unicode_fold(scratch->arena, &raw, 0).text;
    text += strspn(text, " \t");
    for (size_t end = strlen(text); end && is_blank(text[end - 1]);)
        text[--end] = '\0';
    return text;
}

static void classify(struct table_reader *reader, struct cell *cell) {
    char *text = clean_text(reader, *cell), *end = NULL;
    if (!*text)
        return;
    char *mark = strpbrk(text, ".,");
    const char *digits = text + (*text == '-' || *text == '+');
    const bool is_numeric = !text[strspn(text, "0123456789+-.,eE")];
    if (mark && is_numeric) {
        cell->mark = *mark;
        cell->may_be_grouped =
            strlen(mark) == 4 && mark > digits && mark - digits <= 3 && *digits != '0';
        *mark = '.';
    }
    cell->value = text_to_number(text, &end);
    bool has_letter = false;
    for (const char *at = text; *at && !has_letter; at++)
        has_letter = text_is_letter(*at) || *at & 0x80;
    const bool starts_as_number = (text_is_digit(*digits) || *digits == '.') && !strchr(text, ' ');
    cell->kind = is_numeric && !*end && isfinite(cell->value) ? CELL_NUMBER
                 : has_letter && !starts_as_number && *text != '#' && !is_missing_value(digits)
                     ? CELL_WORD
                     : CELL_BAD;
}

/* Reads the cell at `at`, and returns where it ends. */
static int read_cell(struct table_reader *reader, int at, struct cell *cell) {
    const char *text = reader->text;
    const char stops[] = {'\n', reader->separator, reader->separator == ' ' ? '\t' : '\n', '\0'};
    while (is_blank(text[at]) && (text[at] != reader->separator || text[at] == ' '))
        at++;
    int end = at;
    while (text[end] == '"' && strchr(text + end + 1, '"'))
        end = (int)(strchr(text + end + 1, '"') - text) + 1;
    const int closed = end;
    end += (int)strcspn(text + end, stops);
    const bool is_quoted = closed > at && closed + (int)strspn(text + closed, " \t") >= end;
    *cell = is_quoted ? (struct cell){.start = at + 1, .length = closed - at - 2}
                      : (struct cell){.start = at, .length = end - at};
    classify(reader, cell);
    return end;
}

/* Reads the line at `at` into reader->row, and returns where the next starts. */
static int read_row(struct table_reader *reader, int at) {
    const char *text = reader->text;
    struct row *row = &reader->row;
    row->cells.count = row->numbers = row->words = 0;
    if (is_comment(text + at))
        at += (int)strcspn(text + at, "\n");
    for (; text[at] && text[at] != '\n' && row->cells.count <= LIMIT_TABLE_ENTRIES;
         at += text[at] && text[at] != '\n') {
        struct cell cell;
        at = read_cell(reader, at, &cell);
        row->numbers += cell.kind == CELL_NUMBER;
        row->words += cell.kind == CELL_WORD;
        LIST_PUSH(reader->scratch.arena, row->cells, cell);
    }
    while (row->cells.count && row->cells.items[row->cells.count - 1].kind == CELL_EMPTY)
        row->cells.count--;
    return at + (text[at] == '\n');
}

/* Whether the values count up from 0 or 1, as the names of columns often do. */
static bool counts_up(const struct cell *cells, int count) {
    for (int k = 0; k < count; k++)
        if (cells[k].kind != CELL_NUMBER || cells[k].value != k + (cells[0].value == 1))
            return false;
    return count > 0;
}

static bool is_header(struct table_reader *reader, int next) {
    const struct row *row = &reader->row;
    const struct cell *cells = row->cells.items;
    const bool is_named = row->words && !row->numbers;
    if (!is_named && !(cells[0].kind == CELL_EMPTY && counts_up(cells + 1, row->cells.count - 1)))
        return false;
    struct table_reader ahead = *reader;
    ahead.row = (struct row){0};
    while (!ahead.row.cells.count && ahead.text[next])
        next = read_row(&ahead, next);
    reader->has_corner = cells[0].kind == CELL_EMPTY && ahead.row.cells.count &&
                         ahead.row.cells.items[0].kind != CELL_EMPTY;
    if (is_named)
        reader->header_cells = row->cells.count;
    if (is_named)
        reader->first_is_named = row->cells.count > 1 && cells[0].kind == CELL_WORD;
    return is_named || reader->has_corner;
}

static bool refuse_cell(struct table_reader *reader, struct cell cell) {
    const struct span span = span_of(reader, cell);
    if (cell.kind == CELL_EMPTY) {
        diagnostics_error(reader->diagnostics, span, "this cell is empty");
        diagnostics_hint(reader->diagnostics, "write 0 where there is no link");
    } else {
        diagnostics_error(reader->diagnostics, span, "'%s' is not a number",
                          diagnostics_quote(reader->diagnostics, span));
        diagnostics_hint(reader->diagnostics,
                         "a table holds plain numbers: no units, percent signs or separators of "
                         "thousands; words stand only above it or in its first column");
    }
    return false;
}

static bool take_number(struct table_reader *reader, struct cell cell) {
    if (cell.kind != CELL_NUMBER)
        return refuse_cell(reader, cell);
    struct cell *first = cell.mark == '.' ? &reader->point : &reader->comma;
    if (cell.mark && !first->mark)
        *first = cell;
    if (cell.mark == ',' && !cell.may_be_grouped)
        reader->clear_comma = cell;
    if (reader->values.count == LIMIT_TABLE_ENTRIES) {
        diagnostics_error(reader->diagnostics, span_of(reader, cell),
                          "the table has more than the limit of %d numbers", LIMIT_TABLE_ENTRIES);
        return false;
    }
    LIST_PUSH(reader->diagnostics->arena, reader->values, cell.value);
    return true;
}

static bool take_row(struct table_reader *reader) {
    const struct cell *cells = reader->row.cells.items;
    const int count = reader->row.cells.count;
    if (!reader->row_count) {
        while (!reader->first_is_named && reader->margin < count - 1 &&
               cells[reader->margin].kind == CELL_EMPTY)
            reader->margin++;
        reader->has_labels = reader->has_corner || cells[reader->margin].kind == CELL_WORD;
        reader->column_count = count - reader->margin - reader->has_labels;
        reader->first_cell = cells[reader->margin];
        reader->counts_up = counts_up(cells + count - reader->column_count, reader->column_count);
    }
    const int first = reader->margin + reader->has_labels;
    /* A number below a label or a gap shows that the first row was at fault. */
    for (int k = 0; k < first && k < count && !reader->has_corner; k++)
        if (cells[k].kind == CELL_NUMBER)
            return refuse_cell(reader, k < reader->margin
                                           ? (struct cell){.start = reader->first_cell.start}
                                           : reader->first_cell);
    for (int k = first; k < count; k++)
        if (!take_number(reader, cells[k]))
            return false;
    if (count - first != reader->column_count) {
        diagnostics_error(reader->diagnostics, span_of(reader, cells[count - 1]),
                          "this row has %d numbers, and the first has %d",
                          count > first ? count - first : 0, reader->column_count);
        if (reader->separator == ',')
            diagnostics_hint(reader->diagnostics,
                             "between commas, write decimals with a point (0.5)");
        return false;
    }
    reader->row_count++;
    return true;
}

static bool check_decimal_marks(const struct table_reader *reader) {
    const bool is_unclear =
        reader->point.mark || (!reader->clear_comma.mark && reader->separator != ';');
    if (!reader->comma.mark || !is_unclear)
        return true;
    const struct span span = span_of(reader, reader->comma);
    diagnostics_error(reader->diagnostics, span,
                      "the comma in %s may mark decimals or separate thousands",
                      diagnostics_quote(reader->diagnostics, span));
    diagnostics_hint(reader->diagnostics,
                     "write every decimal with a point, and leave thousands unseparated");
    return false;
}

static bool first_column_counts_up(const struct table_reader *reader) {
    const double *values = reader->values.items;
    for (int k = 0; k < reader->row_count; k++)
        if (values[(long)k * reader->column_count] != k + (values[0] == 1))
            return false;
    return reader->row_count > 1 && reader->column_count > 1 && !reader->has_labels;
}

/* R's write.table numbers the rows, and gives that column no header. With a header, or in a table
 * that is not otherwise square, such a column may well be data. */
static void consider_row_numbers(struct table_reader *reader) {
    if (!first_column_counts_up(reader))
        return;
    const int width = reader->column_count;
    if (width > 2 && reader->header_cells == width - 1 && reader->values.items[0] == 1) {
        int kept = 0;
        for (int k = 0; k < reader->values.count; k++)
            if (k % width)
                reader->values.items[kept++] = reader->values.items[k];
        reader->column_count--;
    } else if (width > 3 && width == reader->row_count + 1) {
        diagnostics_add(reader->diagnostics, SEVERITY_WARNING, span_of(reader, reader->first_cell),
                        "this column is read as data; if it only numbers the rows, remove it");
    }
}

static bool read_rows(struct table_reader *reader) {
    for (int at = 0; reader->text[at];) {
        at = read_row(reader, at);
        if (reader->row.cells.count && (reader->row_count || !is_header(reader, at)) &&
            !take_row(reader))
            return false;
    }
    if (!reader->values.count) {
        diagnostics_error(reader->diagnostics, (struct span){reader->source, -1, 0},
                          "this table has no numbers");
        return false;
    }
    if (reader->counts_up && reader->column_count > 2 &&
        reader->row_count == reader->column_count + 1)
        diagnostics_add(reader->diagnostics, SEVERITY_WARNING, span_of(reader, reader->first_cell),
                        "this row is read as data; if it only numbers the columns, remove it");
    consider_row_numbers(reader);
    return check_decimal_marks(reader);
}

const struct data_table *table_read(struct diagnostics *diagnostics, const char *path,
                                    struct span named_at) {
    const int source = source_read(diagnostics, path, &named_at);
    if (source < 0)
        return NULL;
    const char *text = diagnostics->sources.items[source].text;
    struct table_reader reader = {diagnostics, source, text, find_separator(text),
                                  .scratch.arena = arena_scratch(diagnostics->arena)};
    const bool is_read = read_rows(&reader);
    arena_destroy(reader.scratch.arena);
    const struct data_table table = {path, reader.row_count, reader.column_count,
                                     reader.values.items};
    return is_read ? ARENA_COPY(diagnostics->arena, struct data_table, &table, 1) : NULL;
}
