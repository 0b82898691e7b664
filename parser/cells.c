#include "parser/cells.h"

#include <math.h>

#include "lexer/limits.h"
#include "lexer/unicode.h"

#define DIGITS "0123456789"

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* A spreadsheet's #N/A, #DIV/0! or #NAME? */
static bool is_spreadsheet_error(const char *text) {
    if (*text != '#')
        return false;
    const size_t length = 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return !strncmp(text, "#N/A", 4) ||
           (length >= 3 && (text[length] == '!' || text[length] == '?'));
}

static bool is_hashed(const char *line) {
    line += strspn(line, " \t");
    return *line == '#' && !is_spreadsheet_error(line);
}

/* The separator that a line suggests, or 0 if it has no digit. The commas of R's [1,] do not count.
 */
static char separator_of(const char *line) {
    bool seen[256] = {0}, quoted = false, has_digit = false;
    for (bool started = false; *line && *line != '\n'; line++) {
        quoted ^= *line == '"';
        has_digit |= text_is_digit(*line);
        started |= !is_blank(*line);
        seen[(unsigned char)*line] |=
            !quoted && line[1] != ']' &&
            (*line != '\t' || (started && !strchr("\n", line[strspn(line, " \t")])));
    }
    return (char)(!has_digit   ? 0
                  : seen[';']  ? ';'
                  : seen['\t'] ? '\t'
                  : seen['|']  ? '|'
                  : seen[',']  ? ','
                               : ' ');
}

/* Titles and headers come first, so the last line with a digit in it decides. Lines such as #1,0.5
 * have a say only if they are the more numerous. */
char cells_find_separator(const char *text) {
    char separators[2] = {' ', ' '};
    int counts[2] = {0, 0};
    for (const char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        const bool hashed = is_hashed(line);
        const char separator = separator_of(line);
        if (!separator ||
            (hashed && (is_blank(line[1]) || !text_is_digit(line[strcspn(line, "\n") - 1]))))
            continue;
        counts[hashed]++;
        if (separators[hashed] != ';')
            separators[hashed] = separator;
    }
    return !strncmp(text, "sep=", 4) && text[4] ? text[4] : separators[counts[1] > counts[0]];
}

/* Whether text with no letter is a label: 0-4, 65+, <1, #2, [1,], a date, a time, or % as a unit.
 */
static bool is_label_of_digits(const char *text) {
    const char *rest = text + strspn(text, DIGITS ". "), *last_point = strrchr(text, '.');
    if (rest == text)
        return strchr("#<>[%", *text) || (*text == '(' && strchr(text, ']'));
    if (!*rest) /* 1.234.567 is no date */
        return strchr(text, '.') != last_point && strspn(last_point + 1, DIGITS) != 3;
    return *rest == '+' || (strchr("-:_", *rest) && rest[1]) ||
           (*rest == '/' && strchr(rest + 1, '/'));
}

/* Whether text that is no number was not meant as one. */
static bool is_label(const char *text) {
    static const char *const missing[] = {"na",   "n/a",  "nan",  "inf",
                                          "null", "none", "true", "false"};
    text += *text == '-' || *text == '+';
    for (size_t k = 0; k < sizeof missing / sizeof *missing; k++)
        if (!strcasecmp(text, missing[k]))
            return false;
    bool has_letter = false;
    for (const char *at = text; *at; at++)
        has_letter |= text_is_letter(*at) || *at & 0x80;
    if (!has_letter || is_spreadsheet_error(text))
        return !has_letter && *text && is_label_of_digits(text);
    /* 1.0D-3 and 1e999 are numbers, but 3d is not. */
    return !text_is_digit(*text) || text[strspn(text, DIGITS ".,+-eEdD")] ||
           !text_is_digit(text[strlen(text) - 1]);
}

static char *clean_text(struct cell_reader *reader, struct cell cell) {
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

static void classify(struct cell_reader *reader, struct cell *cell) {
    char *text = clean_text(reader, *cell), *end = NULL;
    if (!*text)
        return;
    char *mark = strpbrk(text, ".,");
    const char *digits = text + (*text == '-' || *text == '+');
    const bool is_numeric = !text[strspn(text, DIGITS "+-.,eE")];
    if (mark && is_numeric) {
        cell->mark = *mark;
        cell->may_be_grouped =
            strlen(mark) == 4 && mark > digits && mark - digits <= 3 && *digits != '0';
        *mark = '.';
    }
    cell->value = text_to_number(text, &end);
    cell->kind = is_numeric && !*end && isfinite(cell->value) ? CELL_NUMBER
                 : is_label(text)                             ? CELL_LABEL
                                                              : CELL_BAD;
}

/* A quoted cell may hold line ends, but not in what may be a comment. */
static struct cell read_cell(struct cell_reader *reader, bool within_line) {
    const char *text = reader->text;
    const char stops[] = {'\n', reader->separator, reader->separator == ' ' ? '\t' : '\n', '\0'};
    int at = reader->at;
    while (is_blank(text[at]) && (text[at] != reader->separator || text[at] == ' '))
        at++;
    int end = at;
    for (int close;
         text[end] == '"' &&
         text[close = end + 1 + (int)strcspn(text + end + 1, within_line ? "\"\n" : "\"")] == '"';)
        end = close + 1;
    const int closed = end;
    reader->at = end += (int)strcspn(text + end, stops);
    const bool is_quoted = closed > at && closed + (int)strspn(text + closed, " \t") >= end;
    struct cell cell = {.is_quoted = is_quoted,
                        .start = at + is_quoted,
                        .length = is_quoted ? closed - at - 2 : end - at};
    classify(reader, &cell);
    return cell;
}

bool cells_read_row(struct cell_reader *reader, struct cell_row *row) {
    const char *text = reader->text;
    row->cells.count = 0;
    while (!row->cells.count && text[reader->at]) {
        row->numbers = row->labels = 0;
        row->is_hashed = is_hashed(text + reader->at);
        while (text[reader->at] && text[reader->at] != '\n' &&
               row->cells.count <= LIMIT_TABLE_ENTRIES) {
            const struct cell cell = read_cell(reader, row->is_hashed);
            row->numbers += cell.kind == CELL_NUMBER;
            row->labels += cell.kind == CELL_LABEL;
            LIST_PUSH(reader->scratch.arena, row->cells, cell);
            reader->at += text[reader->at] && text[reader->at] != '\n';
        }
        while (row->cells.count && row->cells.items[row->cells.count - 1].kind == CELL_EMPTY)
            row->cells.count--;
        reader->at += text[reader->at] == '\n';
    }
    return row->cells.count > 0;
}
