/* The lines of a .ode file: continuations, arrays, % blocks and included files. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "parser/ode.h"

enum { LARGEST_INDEX = 1000000, MOST_EXPANDED_BYTES = 8 << 20, MOST_INCLUDES = 100 };

struct builder {
    struct text text;
    LIST(int) origins;
};

struct splitter {
    struct diagnostics *diagnostics;
    struct builder line; /* used again for every line */
    ode_lines lines;
    long size;
    int include_count;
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

#define warn(splitter, ...) diagnostics_add((splitter)->diagnostics, SEVERITY_WARNING, __VA_ARGS__)

/* A backslash ends a line, and the next goes on from it. XPPAUT does the same in a comment. */
static struct excerpt next_line(struct splitter *splitter, const struct excerpt *file, int *at) {
    const char *text = file->text;
    *at += (int)strspn(text + *at, " \t\n");
    bool in_comment = text[*at] == '"' || text[*at] == '%';
    for (; text[*at] && text[*at] != '\n'; ++*at) {
        in_comment |= text[*at] == '#';
        if (text[*at] != '\\') {
            add(&splitter->line, text[*at], origin_of(file, *at));
            continue;
        }
        const int rest = *at + (int)strspn(text + *at, "\\ \t");
        const int end = rest + (int)strcspn(text + rest, "\n");
        const char *next = text + end + (text[end] == '\n');
        if (in_comment && !strchr("#\"\n", next[strspn(next, " \t")]))
            warn(splitter, excerpt_span(file, *at, 1),
                 "ddec reads the next line, which this \\ makes part of the comment in XPPAUT");
        else if (!in_comment && rest < end && text[rest] != '#')
            warn(splitter, excerpt_span(file, rest, end - rest),
                 "as in XPPAUT, what follows a \\ on its line is skipped");
        *at = end - (in_comment || !text[end]);
    }
    return finish(&splitter->line, file->source, origin_of(file, *at));
}

struct array_range {
    long first, last;
    bool is_given;
};

/* [1..5], also with three dots, with spaces, or as [j=1..5]. */
static struct array_range read_range(const char *bracket) {
    char *end = NULL;
    const long first = strtol(bracket + (strncmp(bracket, "[j=", 3) ? 1 : 3), &end, 10);
    end += strspn(end, " ");
    if (strncmp(end, "..", 2) != 0)
        return (struct array_range){0};
    const long last = strtol(end + strspn(end, "."), &end, 10);
    return (struct array_range){first, last, end[strspn(end, " ")] == ']'};
}

static struct array_range find_range(const char *text) {
    struct array_range range = {0};
    while (!range.is_given && *(text += strcspn(text, "[#")) == '[')
        range = read_range(text++);
    return range;
}

/* [j], [j+1], [j-1], [j*2] or [3]. False for anything else. */
static bool evaluate_index(const char *bracket, const long *j, long *value) {
    const char *at = bracket + 1 + strspn(bracket + 1, " ");
    char sign = 0;
    if (*at == 'j' && j) {
        at += 1 + strspn(at + 1, " ");
        sign = *at;
        *value = *j;
        if (sign == ']' || !sign || !strchr("+-*", *at++))
            return sign == ']';
    }
    char *end = NULL;
    const long number = strtol(at, &end, 10);
    if (end[strspn(end, " ")] != ']' || number < -LARGEST_INDEX || number > LARGEST_INDEX ||
        end == at)
        return false;
    *value = !sign ? number : sign == '*' ? *j * number : sign == '+' ? *j + number : *j - number;
    return true;
}

/* Adds a line with its indices written out. `j` is NULL outside an array. */
static void add_instance(struct splitter *splitter, const struct excerpt *line,
                         struct array_range range, const long *j) {
    const char *text = line->text;
    int range_count = 0;
    for (int at = 0; at < line->length && text[at] != '#'; at++) {
        const struct array_range own =
            text[at] == '[' ? read_range(text + at) : (struct array_range){0};
        const bool is_range =
            range.is_given && own.is_given && own.first == range.first && own.last == range.last;
        long value = is_range ? *j : 0;
        if (text[at] != '[' || (!is_range && !evaluate_index(text + at, j, &value))) {
            add(&splitter->line, text[at], line->origins[at]);
            continue;
        }
        if (is_range && range_count++)
            warn(splitter, excerpt_span(line, at, 1),
                 "ddec runs through every range on this line, and XPPAUT only through the last");
        char digits[32];
        snprintf(digits, sizeof digits, value < 0 ? "(%ld)" : "%ld", value);
        for (const char *digit = digits; *digit; digit++)
            add(&splitter->line, *digit, line->origins[at]);
        at += (int)strcspn(text + at, "]");
        if (!j && !strncmp(text + at, "](0)", 4))
            warn(splitter, excerpt_span(line, 0, at + 4),
                 "ddec reads this starting value, which XPPAUT skips for its brackets");
    }
    splitter->size += j ? line->length + 32 : 0;
    LIST_PUSH(
        splitter->diagnostics->arena, splitter->lines,
        {finish(&splitter->line, line->source, line->origins[line->length]), range_count > 0});
}

static void expand(struct splitter *splitter, const struct excerpt *lines, int count,
                   struct array_range range, struct span span) {
    const long step = range.first <= range.last ? 1 : -1;
    const bool in_bounds =
        MIN(range.first, range.last) >= 0 && MAX(range.first, range.last) <= LARGEST_INDEX;
    for (long j = range.first; in_bounds && j != range.last + step; j += step)
        for (int k = 0; k < count && splitter->size <= MOST_EXPANDED_BYTES; k++)
            add_instance(splitter, &lines[k], range, &j);
    splitter->failed = !in_bounds || splitter->size > MOST_EXPANDED_BYTES;
    if (splitter->failed)
        diagnostics_error(splitter->diagnostics, span,
                          "arrays must run within 0..%d and stay below the limit of %d MB when "
                          "they are written out",
                          LARGEST_INDEX, MOST_EXPANDED_BYTES >> 20);
}

/* done, or a part of that word. */
static bool is_end(const char *text) {
    return *text == 'd' && !strncmp(text, "done", MIN(4, strcspn(text, " \t#"))) &&
           text[strcspn(text, "=#")] != '=';
}

int ode_read_named_file(struct diagnostics *diagnostics, struct span span) {
    const struct source *source = &diagnostics->sources.items[span.source];
    const char *name = source->text + span.start;
    const bool is_quoted = *name == '"';
    const size_t length = strcspn(name + is_quoted, is_quoted ? "\"\n" : " \t\n");
    span.length = (int)length + is_quoted;
    name = text_copy(diagnostics->arena, name + is_quoted, length);
    return source_read(diagnostics, source_path_beside(diagnostics->arena, source->name, name),
                       &span);
}

static void split(struct splitter *splitter, int source);

static void include(struct splitter *splitter, struct span name) {
    if (++splitter->include_count > MOST_INCLUDES || splitter->size > MOST_EXPANDED_BYTES)
        diagnostics_error(splitter->diagnostics, name,
                          "this passes the limit of %d included files, or of %d MB", MOST_INCLUDES,
                          MOST_EXPANDED_BYTES >> 20);
    const int source =
        splitter->diagnostics->error_count ? -1 : ode_read_named_file(splitter->diagnostics, name);
    splitter->failed = source < 0;
    if (splitter->failed)
        return;
    splitter->size += splitter->diagnostics->sources.items[source].length;
    split(splitter, source);
}

static void split(struct splitter *splitter, int source) {
    struct diagnostics *diagnostics = splitter->diagnostics;
    struct arena *arena = diagnostics->arena;
    const struct excerpt file = unicode_fold(arena, &diagnostics->sources.items[source], source);
    LIST(struct excerpt) block = {0};
    struct array_range block_range = {0};
    struct span block_span = {0};
    for (int at = 0; at < file.length && !splitter->failed;) {
        const struct excerpt line = next_line(splitter, &file, &at);
        const struct array_range range = find_range(line.text);
        const struct span span = excerpt_span(&line, 0, line.length);
        if (is_end(line.text) || (source && !strncmp(line.text, "#done", 5)))
            break;
        if (!strncmp(line.text, "#include ", 9))
            include(splitter, excerpt_span(&line, 9 + (int)strspn(line.text + 9, " \t"), 0));
        if (!line.length || *line.text == '"' || *line.text == '#')
            continue;
        if (*line.text == '%') {
            if (block.count)
                expand(splitter, block.items, block.count, block_range, block_span);
            block.count = 0;
            block_range = range;
            block_span = span;
        } else if (block_range.is_given) {
            LIST_PUSH(arena, block, line);
        } else if (range.is_given) {
            expand(splitter, &line, 1, range, span);
        } else if (strchr(line.text, '[')) {
            add_instance(splitter, &line, range, NULL);
        } else {
            LIST_PUSH(arena, splitter->lines, {line, false});
        }
        if (splitter->lines.count + block.count > LIMIT_ELEMENTS) {
            diagnostics_error(diagnostics, span, "the model has more than the limit of %d lines",
                              LIMIT_ELEMENTS);
            splitter->failed = true;
        }
    }
    if (block_range.is_given && !splitter->failed)
        diagnostics_error(diagnostics, block_span, "this block is never closed with %%");
}

ode_lines ode_split(struct diagnostics *diagnostics, int source) {
    struct splitter splitter = {diagnostics, .line.text.arena = diagnostics->arena};
    split(&splitter, source);
    return splitter.failed ? (ode_lines){0} : splitter.lines;
}
