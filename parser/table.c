/* Tables of numbers, as spreadsheets and scripts save them. The first rows are surveyed to tell
 * titles, the header and a column of labels from the numbers; then every row is held to that shape.
 * Where a table can be read in two ways, a warning says which was taken. */
#include "lexer/limits.h"
#include "parser/cells.h"
#include "parser/check.h"

enum { SURVEYED_CELLS = 100000, SURVEYED_ROWS = 4, FIRST_YEAR = 1800, LAST_YEAR = 2200 };

struct table_reader {
    struct diagnostics *diagnostics;
    int source;
    struct cell_reader cells;

    /* The survey: the rows of the body, and the last row above it. */
    struct cell_row *rows;
    const struct cell_row *header; /* NULL if there is none */
    int surveyed;
    int margin; /* empty columns on the left */
    bool has_labels, has_plain_rows;

    LIST(double) values;
    int row_count, column_count;
    struct cell point, comma, clear_comma; /* the first with each kind of decimal mark */
};

static struct span span_of(const struct table_reader *reader, struct cell cell) {
    return (struct span){reader->source, cell.start, cell.length};
}

#define warn(reader, cell, ...)                                                                    \
    diagnostics_add((reader)->diagnostics, SEVERITY_WARNING, span_of(reader, cell), __VA_ARGS__)

/* #2,0.5,1 may be a comment, or a row whose label starts with #. */
static bool is_comment(const struct cell_row *row) {
    return row->is_hashed &&
           (!row->numbers || row->numbers < row->cells.count - 1 || row->cells.items[0].length < 2);
}

/* Whether the numbers count up from 0 or 1, as the names of columns often do. */
static bool counts_up(const struct cell *cells, int count) {
    for (int k = 0; k < count; k++)
        if (cells[k].kind != CELL_NUMBER || cells[k].value != k + (cells[0].value == 1))
            return false;
    return count > 0;
}

static bool are_years(const struct cell *cells, int count) {
    for (int k = 0; k < count; k++)
        if (cells[k].kind != CELL_NUMBER || cells[k].mark || cells[k].value < FIRST_YEAR ||
            cells[k].value > LAST_YEAR)
            return false;
    return count > 0;
}

/* The first cell of a row of the survey. */
static struct cell lead(const struct table_reader *reader, int row) {
    const struct cell_row *cells = &reader->rows[row];
    return reader->margin < cells->cells.count
               ? cells->cells.items[reader->margin]
               : (struct cell){.start = cells->cells.items[0].start};
}

static bool leads_count_up(const struct table_reader *reader, int first) {
    for (int k = first; k < reader->surveyed; k++)
        if (lead(reader, k).kind != CELL_NUMBER ||
            lead(reader, k).value != k - first + (lead(reader, first).value == 1))
            return false;
    return reader->surveyed - first > 1;
}

static void survey(struct table_reader *reader) {
    struct cell_reader ahead = reader->cells;
    LIST(struct cell_row) rows = {0};
    for (int size = 0; size < SURVEYED_CELLS || rows.count < SURVEYED_ROWS;) {
        struct cell_row row = {0};
        if (!cells_read_row(&ahead, &row))
            break;
        if (!is_comment(&row))
            LIST_PUSH(ahead.scratch.arena, rows, row);
        size += is_comment(&row) ? 0 : row.cells.count + 8;
    }
    reader->rows = rows.items;
    reader->surveyed = rows.count;
}

/* Takes the first row of the survey as the header. */
static void pass_header(struct table_reader *reader) {
    reader->header = reader->rows++;
    reader->surveyed--;
}

/* A title or a header has more labels than numbers, as age,0,1-4,5-9 has. Where a row may hold
 * data, its own label does not count. */
static bool is_wordy(const struct cell_row *row) {
    const bool may_hold_data = row->cells.count > 1 && row->cells.items[0].kind == CELL_LABEL &&
                               (row->numbers || row->cells.items[1].kind == CELL_BAD);
    return row->labels - may_hold_data > row->numbers;
}

/* Whether the first row numbers the columns, after a corner that is empty or holds a label. */
static bool is_numbered_header(const struct table_reader *reader) {
    const struct cell *cells = reader->rows->cells.items;
    const int count = reader->rows->cells.count - 1, below = reader->surveyed - 1;
    if (cells->kind == CELL_NUMBER || reader->rows->numbers != count || !below ||
        lead(reader, 1).kind == CELL_EMPTY)
        return false;
    const bool counts = counts_up(cells + 1, count),
               has_labels = lead(reader, 1).kind == CELL_LABEL;
    bool names_rows = count > 1; /* the rows have the same numbers as the columns */
    for (int k = 1; k <= count && k <= below; k++)
        names_rows &=
            lead(reader, k).kind == CELL_NUMBER && lead(reader, k).value == cells[k].value;
    if (cells->kind == CELL_EMPTY)
        return counts || has_labels || names_rows || are_years(cells + 1, count);
    if (cells->kind != CELL_LABEL || (reader->header && reader->header->cells.count > count))
        return false;
    /* Above labelled rows 1,2,3 may be data, unless it is long or leaves the table square. */
    if (has_labels)
        return counts && count > 2 && (count == below || count > 9);
    return names_rows || are_years(cells + 1, count) ||
           (counts && (count > 1 || leads_count_up(reader, 1)));
}

/* Whether the first column, which holds numbers, only names the rows. */
static bool has_numbers_as_labels(const struct table_reader *reader) {
    const struct cell_row *header = reader->header;
    const int width = reader->rows->cells.count;
    if (!header || reader->margin || width < 2 || lead(reader, 0).kind != CELL_NUMBER)
        return false;
    if (header->cells.items[0].kind == CELL_EMPTY)
        return true;
    if (header->numbers == width - 1)
        return leads_count_up(reader, 0) || lead(reader, 0).value == header->cells.items[1].value;
    /* R gives that column no header, puts its entries in quotes, and calls a vector x. */
    const struct cell name = header->cells.items[0];
    return header->cells.count == width - 1 &&
           ((lead(reader, 0).is_quoted && !reader->rows->cells.items[1].is_quoted) ||
            (leads_count_up(reader, 0) && lead(reader, 0).value == 1 &&
             (width > 2 || (name.length == 1 && reader->cells.text[name.start] == 'x'))));
}

/* A row that starts with # is a comment if the others have no labels, or another width. */
static void drop_hashed_rows(struct table_reader *reader) {
    int plain = 0, numbered = 0, width = 0, kept = 0;
    for (int k = 0; k < reader->surveyed; k++) {
        width = reader->rows[k].is_hashed ? width : reader->rows[k].cells.count;
        plain += !reader->rows[k].is_hashed;
        numbered += !reader->rows[k].is_hashed && lead(reader, k).kind == CELL_NUMBER;
    }
    for (int k = 0; k < reader->surveyed; k++)
        if (!reader->rows[k].is_hashed || !plain ||
            (2 * numbered <= plain && reader->rows[k].cells.count == width))
            reader->rows[kept++] = reader->rows[k];
    reader->surveyed = kept;
}

static void find_shape(struct table_reader *reader) {
    /* A comment may stand above a title, or between a header and the body. */
    for (int before = -1; before != reader->surveyed;) {
        before = reader->surveyed;
        while (reader->surveyed && is_wordy(reader->rows))
            pass_header(reader);
        drop_hashed_rows(reader);
    }
    if (reader->surveyed && is_numbered_header(reader))
        pass_header(reader);
    if (!reader->surveyed)
        return;
    const struct cell_row *header = reader->header;
    const bool names_first =
        header && header->cells.count > 1 && header->cells.items[0].kind == CELL_LABEL;
    while (!names_first && reader->margin < reader->rows->cells.count - 1 &&
           lead(reader, 0).kind == CELL_EMPTY)
        reader->margin++;
    int labels = 0;
    for (int k = 0; k < reader->surveyed; k++) {
        labels += lead(reader, k).kind == CELL_LABEL;
        reader->has_plain_rows |= !reader->rows[k].is_hashed;
    }
    const bool has_corner = header && !reader->margin && header->cells.items[0].kind == CELL_EMPTY;
    reader->has_labels =
        reader->rows->cells.count > reader->margin + 1 &&
        (2 * labels > reader->surveyed || has_corner || has_numbers_as_labels(reader));
    reader->column_count = reader->rows->cells.count - reader->margin - reader->has_labels;
}

static bool starts_as_number(const struct table_reader *reader, struct cell cell) {
    return cell.kind == CELL_LABEL && strchr("0123456789+-.<>", reader->cells.text[cell.start]);
}

/* Whether the first row of the body looks like names of columns: years, or, among labelled rows,
 * rising whole numbers that count up or stand above decimals. */
static bool may_be_header(const struct table_reader *reader) {
    const int width = reader->column_count, first = reader->margin + reader->has_labels;
    if (reader->surveyed < 2 || reader->rows[1].cells.count != first + width || first + width < 2 ||
        (reader->header && reader->header->cells.count >= width && width > 1))
        return false;
    const struct cell *top = reader->rows[0].cells.items + first,
                      *next = reader->rows[1].cells.items + first;
    bool rises = reader->has_labels && width > 1, is_above_decimals = false;
    for (int k = 0; k < width; k++) {
        rises &= !top[k].mark && (!k || top[k].value > top[k - 1].value);
        is_above_decimals |= next[k].mark != 0;
    }
    return (are_years(top, width) && !are_years(next, width)) ||
           (rises && (is_above_decimals ||
                      (counts_up(top, width) && (width > 2 || reader->row_count == 3))));
}

/* Whether the header has both numbers and words after its first cell, as a row with gaps may have.
 */
static bool may_be_data(const struct table_reader *reader, const struct cell_row *header) {
    for (int k = 1; header->numbers && k < header->cells.count; k++)
        if (header->cells.items[k].kind == CELL_LABEL &&
            !starts_as_number(reader, header->cells.items[k]))
            return true;
    return header->cells.count == 1 && reader->rows->cells.count == 1 &&
           starts_as_number(reader, header->cells.items[0]);
}

/* Says how a first row or column was read, where it might be read otherwise. */
static void warn_of_doubts(const struct table_reader *reader) {
    const int width = reader->column_count;
    const struct cell corner = lead(reader, 0),
                      *top = reader->rows->cells.items + reader->margin + reader->has_labels;
    if (may_be_header(reader)) {
        warn(reader, *top, "this row is read as data, though it may be a header");
        diagnostics_hint(reader->diagnostics, reader->has_labels
                                                  ? "to make it the header, empty its first cell"
                                                  : "if it is a header, remove it");
    } else if (width > 2 && reader->row_count == width + 1 && counts_up(top, width)) {
        warn(reader, corner, "this row is read as data; if it only numbers the columns, remove it");
    }
    const bool lacks_name = reader->header && reader->header->cells.count == width - 1;
    if (!reader->has_labels && leads_count_up(reader, 0) &&
        ((width > 3 && width == reader->row_count + 1) || (lacks_name && width > 1)))
        warn(reader, corner, "this column is read as data; if it only numbers the rows, remove it");
    if (reader->has_labels && !reader->header && starts_as_number(reader, corner))
        warn(reader, corner, "this column is read as labels, and not as numbers");
    if (reader->header && may_be_data(reader, reader->header))
        warn(reader, reader->header->cells.items[0],
             "this row is read as a header, and not as data");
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

static bool take_row(struct table_reader *reader, const struct cell_row *row) {
    const struct cell *cells = row->cells.items;
    const int count = row->cells.count, first = reader->margin + reader->has_labels;
    /* A number below a gap shows that the gap was no margin. */
    for (int k = 0; k < reader->margin && k < count; k++)
        if (cells[k].kind == CELL_NUMBER)
            return refuse_cell(reader, reader->rows->cells.items[k]);
    for (int k = first; k < count; k++)
        if (!take_number(reader, cells[k]))
            return false;
    if (count - first != reader->column_count) {
        diagnostics_error(reader->diagnostics, span_of(reader, cells[count - 1]),
                          "this row has %d numbers, and the first has %d",
                          count > first ? count - first : 0, reader->column_count);
        if (reader->cells.separator == ',')
            diagnostics_hint(reader->diagnostics,
                             "between commas, write decimals with a point (0.5)");
        return false;
    }
    const char *before = reader->cells.text + cells->start;
    if (count == 1 && reader->row_count && before[-1] == '\n' && before[-2] == '\n')
        warn(reader, *cells,
             "the empty line above this is skipped; if it stands for 0, write that");
    reader->row_count++;
    return true;
}

/* Among labelled rows, one that starts with # is a comment only if a space follows the #. */
static bool is_body(const struct table_reader *reader, const struct cell_row *row) {
    if (!row->is_hashed || is_comment(row) || !reader->has_labels ||
        row->numbers != reader->column_count)
        return !row->is_hashed || (!is_comment(row) && !reader->has_plain_rows);
    const struct cell label = row->cells.items[0];
    const bool is_spaced = reader->cells.text[label.start + 1] == ' ';
    if (reader->has_plain_rows)
        warn(reader, label,
             is_spaced ? "this row is skipped as a comment; to keep it, put its label in quotes"
                       : "this is read as a row; to make it a comment, put a space after the #");
    return !is_spaced || !reader->has_plain_rows;
}

static bool check_decimal_marks(const struct table_reader *reader) {
    const bool is_unclear =
        reader->point.mark || (!reader->clear_comma.mark && reader->cells.separator != ';');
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

/* Lines such as 1,5 are two columns of whole numbers, or one with decimal commas. They are one if
 * the model expects one, or if a zero follows a comma as in 1,05. */
static bool has_decimal_column(const struct table_reader *reader, bool is_list) {
    const char *text = reader->cells.text;
    bool has_zero = false, is_ragged = false;
    if (reader->cells.separator != ',' || reader->surveyed < 2 ||
        (reader->header && reader->header->cells.count > 1))
        return false;
    for (int k = 0; k < reader->surveyed; k++) {
        const struct cell_row *row = &reader->rows[k];
        const struct cell *whole = row->cells.items, *part = &whole[row->cells.count - 1];
        if (row->cells.count > 2 || row->numbers < row->cells.count || whole->mark || part->mark ||
            (part != whole && (part->start != whole->start + whole->length + 1 ||
                               !text_is_digit(text[part->start]))))
            return false;
        is_ragged |= part == whole;
        has_zero |=
            part != whole && text[part->start] == '0' && text_is_digit(text[part->start + 1]);
    }
    if (is_list && !has_zero && !is_ragged && !reader->header)
        warn(reader, lead(reader, 0),
             "the model gives this table one index, so it is read as one column with decimal "
             "commas");
    return is_list || has_zero;
}

static bool read_rows(struct table_reader *reader, bool is_list) {
    const struct table_reader fresh = *reader;
    survey(reader);
    find_shape(reader);
    if (has_decimal_column(reader, is_list)) {
        *reader = fresh;
        reader->cells.separator = '\t';
        survey(reader);
        find_shape(reader);
    }
    for (struct cell_row row = {0}; reader->surveyed && cells_read_row(&reader->cells, &row);)
        if (row.cells.items[0].start >= reader->rows->cells.items[0].start &&
            is_body(reader, &row) && !take_row(reader, &row))
            return false;
    if (!reader->values.count) {
        diagnostics_error(reader->diagnostics, (struct span){reader->source, -1, 0},
                          "this table has no numbers");
        return false;
    }
    warn_of_doubts(reader);
    return check_decimal_marks(reader);
}

const struct data_table *table_read(struct diagnostics *diagnostics, const char *path,
                                    struct span named_at, bool is_list) {
    const int source = source_read(diagnostics, path, &named_at);
    if (source < 0)
        return NULL;
    const char *text = diagnostics->sources.items[source].text;
    struct arena *scratch = arena_scratch(diagnostics->arena);
    struct table_reader reader = {
        diagnostics, source, .cells = {text, 0, cells_find_separator(text), {.arena = scratch}}};
    const bool is_read = read_rows(&reader, is_list);
    arena_destroy(scratch);
    const struct data_table table = {path, reader.row_count, reader.column_count,
                                     reader.values.items};
    return is_read ? ARENA_COPY(diagnostics->arena, struct data_table, &table, 1) : NULL;
}
