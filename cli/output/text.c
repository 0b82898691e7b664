/* A document on a terminal: wrapped paragraphs and aligned tables. */
#include <string.h>

#include "cli/output/document.h"

enum { LINE_WIDTH = 79 };

/* In columns: continuation bytes and combining marks take none, East Asian letters two. */
static int width_of(const char *text, size_t length) {
    int width = 0;
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)text[i];
        if ((byte & 0xC0) != 0x80 && byte != 0xCC)
            width += byte >= 0xE3 && byte <= 0xED ? 2 : 1;
    }
    return width;
}

/* The length of the next unbreakable piece: "x = 0.5" stays on one line. */
static size_t piece_length(const char *text) {
    size_t length = strcspn(text, " \n");
    while (text[length] == ' ' && text[length + 1] && strchr("=<>*+-", text[length + 1]) &&
           text[length + 2] == ' ' && length < LINE_WIDTH / 2)
        length += 3 + strcspn(text + length + 3, " \n");
    return length;
}

static void write_wrapped(FILE *out, const char *text) {
    int column = 0;
    while (*text) {
        const size_t length = piece_length(text);
        const int width = width_of(text, length);
        if (column > 0) {
            const bool fits = column + 1 + width <= LINE_WIDTH;
            fputc(fits ? ' ' : '\n', out);
            column = fits ? column + 1 : 0;
        }
        fwrite(text, 1, length, out);
        column += width;
        text += length;
        if (*text == '\n') {
            fputc('\n', out);
            column = 0;
        }
        text += *text != '\0';
    }
}

static void write_table(FILE *out, struct arena *arena, const struct text_table *table,
                        bool colour) {
    const int columns = table->column_count;
    int *widths = ARENA_NEW(arena, int, columns);
    for (int k = 0; k < table->row_count * columns; k++) {
        const int width = width_of(table->cells[k], strlen(table->cells[k]));
        if (width > widths[k % columns])
            widths[k % columns] = width;
    }
    for (int row = 0; row < table->row_count; row++) {
        int pending = 0; /* padding is held back so that no line ends in spaces */
        if (row == 0 && colour)
            fputs("\033[1m", out);
        for (int k = 0; k < columns; k++) {
            const char *cell = table->cells[row * columns + k];
            const int padding = widths[k] - width_of(cell, strlen(cell));
            fprintf(out, "%*s%s", pending + 2 + (table->numeric[k] ? padding : 0), "", cell);
            pending = table->numeric[k] ? 0 : padding;
        }
        fputs(row == 0 && colour ? "\033[0m\n" : "\n", out);
    }
}

void document_write_text(FILE *out, const struct document *document, bool colour) {
    static const char *const styles[] = {
        [BLOCK_HEADING] = "1;4", [BLOCK_ANSWER] = "1", [BLOCK_CAUTION] = "33"};
    for (int i = 0; i < document->blocks.count; i++) {
        const struct text_block *block = &document->blocks.items[i];
        if (i > 0)
            fputc('\n', out);
        if (block->kind == BLOCK_TABLE) {
            write_table(out, document->arena, &block->table, colour);
            continue;
        }
        const bool styled = colour && styles[block->kind];
        if (styled)
            fprintf(out, "\033[%sm", styles[block->kind]);
        write_wrapped(out, !block->advice ? block->text
                                          : arena_format(document->arena, "%s%s%s", block->text,
                                                         *block->text ? " " : "", block->advice));
        fputs(styled ? "\033[0m\n" : "\n", out);
    }
}
