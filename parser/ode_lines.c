#include <stdlib.h>
#include <string.h>

#include "lexer/limits.h"
#include "parser/ode.h"

enum { LARGEST_INDEX = 1000000, MOST_EXPANDED_BYTES = 8 << 20 };

struct builder {
    struct text text;
    LIST(int) origins;
};

struct splitter {
    struct diagnostics *diagnostics;
    struct builder line; /* used again for every line */
    ode_lines lines;
    long size;
    bool failed;
};

static int origin_of(const struct excerpt *excerpt, int at) {
    return excerpt->origins ? excerpt->origins[at] : at;
}

static void add(struct builder *builder, char character, int origin) {
    text_add_char(&builder->text, text_to_lower(character));
    LIST_PUSH(builder->text.arena, builder->origins, origin);
}

static struct excerpt finish(struct builder *builder, int source, int end_origin) {
    struct arena *arena = builder->text.arena;
    LIST_PUSH(arena, builder->origins, end_origin);
    const struct excerpt line = {
        text_copy(arena, text_string(&builder->text), builder->text.length),
        (int)builder->text.length, source,
        ARENA_COPY(arena, int, builder->origins.items, builder->origins.count)};
    builder->text.length = 0;
    builder->origins.count = 0;
    return line;
}

static struct excerpt next_line(struct splitter *splitter, const struct excerpt *file, int *at) {
    const char *text = file->text;
    *at += (int)strspn(text + *at, " \t\n");
    const bool is_comment = text[*at] == '"' || text[*at] == '#';
    for (; text[*at] && text[*at] != '\n'; ++*at) {
        const int blanks = text[*at] == '\\' ? (int)strspn(text + *at + 1, " \t") : 0;
        if (text[*at] == '\\' && text[*at + 1 + blanks] == '\n' && !is_comment)
            *at += 1 + blanks;
        else
            add(&splitter->line, text[*at], origin_of(file, *at));
    }
    return finish(&splitter->line, file->source, origin_of(file, *at));
}

struct array_range {
    long first, last;
    const char *bracket; /* NULL if the line has none */
};

static struct array_range find_range(const char *text) {
    const char *bracket = text + strcspn(text, "[#");
    if (*bracket != '[')
        return (struct array_range){0};
    char *end = NULL;
    const long first = strtol(bracket + (strncmp(bracket, "[j=", 3) ? 1 : 3), &end, 10);
    if (strncmp(end, "..", 2) != 0)
        return (struct array_range){0};
    const long last = strtol(end + 2, &end, 10);
    return (struct array_range){first, last, *end == ']' ? bracket : NULL};
}

/* [j], [j+1], [j-1], [j*2] or [3]. False for anything else. */
static bool evaluate_index(const char *bracket, long j, long *value) {
    const char *at = bracket + 1;
    const bool has_j = *at == 'j', multiplies = has_j && at[1] == '*';
    char *end = NULL;
    const long number = strtol(at + has_j + multiplies, &end, 10);
    if (*end != ']' || number < -LARGEST_INDEX || number > LARGEST_INDEX || end == at)
        return false;
    *value = multiplies ? j * number : has_j ? j + number : number;
    return true;
}

static void add_instance(struct splitter *splitter, const struct excerpt *line, const char *range,
                         long j) {
    const char *text = line->text;
    for (int at = 0; at < line->length && text[at] != '#'; at++) {
        long value = j;
        if (text[at] != '[' || (text + at != range && !evaluate_index(text + at, j, &value))) {
            add(&splitter->line, text[at], line->origins[at]);
            continue;
        }
        char digits[32];
        snprintf(digits, sizeof digits, value < 0 ? "(%ld)" : "%ld", value);
        for (const char *digit = digits; *digit; digit++)
            add(&splitter->line, *digit, line->origins[at]);
        at += (int)strcspn(text + at, "]");
    }
    splitter->size += line->length + 32;
    LIST_PUSH(splitter->diagnostics->arena, splitter->lines,
              finish(&splitter->line, line->source, line->origins[line->length]));
}

static void expand(struct splitter *splitter, const struct excerpt *lines, int count,
                   struct array_range range, struct span span) {
    const bool in_bounds = range.first >= 0 && range.last <= LARGEST_INDEX;
    for (long j = range.first; in_bounds && j <= range.last; j++)
        for (int k = 0; k < count && splitter->size <= MOST_EXPANDED_BYTES; k++)
            add_instance(splitter, &lines[k], range.bracket, j);
    splitter->failed = !in_bounds || splitter->size > MOST_EXPANDED_BYTES;
    if (splitter->failed)
        diagnostics_error(splitter->diagnostics, span,
                          "arrays must run within 0..%d and stay below the limit of %d MB when "
                          "they are written out",
                          LARGEST_INDEX, MOST_EXPANDED_BYTES >> 20);
}

/* XPPAUT stops at any line that starts with a d and defines nothing. */
static bool is_end(const char *text) {
    return *text == 'd' && (!strncmp(text, "done", 4) || !text[1] || strchr(" \t#", text[1])) &&
           text[strcspn(text, "=#")] != '=';
}

ode_lines ode_split(struct diagnostics *diagnostics, int source) {
    struct arena *arena = diagnostics->arena;
    const struct excerpt file = unicode_fold(arena, &diagnostics->sources.items[source], source);
    struct splitter splitter = {diagnostics, .line.text.arena = arena};
    ode_lines block = {0};
    struct array_range block_range = {0};
    struct span block_span = {0};
    for (int at = 0; at < file.length && !splitter.failed;) {
        const struct excerpt line = next_line(&splitter, &file, &at);
        const struct array_range range = find_range(line.text);
        const struct span span = excerpt_span(&line, 0, line.length);
        if (is_end(line.text))
            break;
        if (!line.length || *line.text == '"' ||
            (*line.text == '#' && strncmp(line.text, "#include", 8) != 0))
            continue;
        if (*line.text == '%') {
            if (block.count)
                expand(&splitter, block.items, block.count, block_range, block_span);
            block.count = 0;
            block_range = range;
            block_span = span;
        } else if (block_range.bracket) {
            LIST_PUSH(arena, block, line);
        } else if (range.bracket) {
            expand(&splitter, &line, 1, range, span);
        } else if (strchr(line.text, '[') && !strstr(line.text, "[j")) {
            add_instance(&splitter, &line, NULL, 0);
        } else {
            LIST_PUSH(arena, splitter.lines, line);
        }
        splitter.failed |= splitter.lines.count + block.count > LIMIT_ELEMENTS;
        if (splitter.failed)
            diagnostics_error(diagnostics, span, "the model has more than the limit of %d lines",
                              LIMIT_ELEMENTS);
    }
    if (block_range.bracket && !splitter.failed)
        diagnostics_error(diagnostics, block_span, "this block is never closed with %%");
    return splitter.failed ? (ode_lines){0} : splitter.lines;
}
