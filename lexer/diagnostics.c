#include "lexer/diagnostics.h"

#include <string.h>

#include "lexer/limits.h"
#include "lexer/text.h"
#include "lexer/unicode.h"

enum { CONTEXT_BYTES = 70, QUOTE_BYTES = 60 };

int diagnostics_add_source(struct diagnostics *diagnostics, struct source source) {
    LIST_PUSH(diagnostics->arena, diagnostics->sources, source);
    return diagnostics->sources.count - 1;
}

static int count_pending(const struct diagnostics *diagnostics, enum severity severity) {
    int count = 0;
    for (int k = 0; k < diagnostics->pending.count; k++)
        count += diagnostics->pending.items[k].severity == severity;
    return count;
}

bool diagnostics_are_full(const struct diagnostics *diagnostics) {
    return diagnostics->error_count && count_pending(diagnostics, SEVERITY_ERROR) >= LIMIT_ERRORS;
}

static bool is_repeat(const struct diagnostics *diagnostics, enum severity severity,
                      struct span span) {
    for (int k = 0; k < diagnostics->pending.count; k++) {
        const struct diagnostic *earlier = &diagnostics->pending.items[k];
        if (earlier->severity == severity && earlier->span.source == span.source &&
            earlier->span.start == span.start)
            return true;
    }
    return false;
}

void diagnostics_add(struct diagnostics *diagnostics, enum severity severity, struct span span,
                     const char *format, ...) {
    if (severity == SEVERITY_ERROR) {
        diagnostics->error_count++;
        diagnostics->blames_file |= !diagnostics->sources.items[span.source].is_option;
    }
    diagnostics->dropping = count_pending(diagnostics, severity) >= LIMIT_ERRORS ||
                            is_repeat(diagnostics, severity, span);
    if (diagnostics->dropping)
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(diagnostics->arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(diagnostics->arena, diagnostics->pending,
              (struct diagnostic){.severity = severity, .span = span, .message = message});
}

void diagnostics_hint(struct diagnostics *diagnostics, const char *format, ...) {
    if (diagnostics->dropping)
        return;
    va_list arguments;
    va_start(arguments, format);
    diagnostics->pending.items[diagnostics->pending.count - 1].hint =
        arena_vformat(diagnostics->arena, format, arguments);
    va_end(arguments);
}

void diagnostics_note(struct diagnostics *diagnostics, struct span span, const char *note) {
    if (diagnostics->dropping)
        return;
    struct diagnostic *last = &diagnostics->pending.items[diagnostics->pending.count - 1];
    last->related = span;
    last->note = note;
}

const char *diagnostics_quote(const struct diagnostics *diagnostics, struct span span) {
    if (span.start < 0)
        return "";
    const char *text = diagnostics->sources.items[span.source].text + span.start;
    int length = 0;
    while (length < span.length && text[length] != '\n' &&
           (length < QUOTE_BYTES || text_is_continuation(text[length])))
        length++;
    return arena_format(diagnostics->arena, "%.*s%s", length, text,
                        length < span.length ? "..." : "");
}

static void paint(const struct diagnostics *diagnostics, struct text *out, const char *code) {
    if (diagnostics->colour)
        text_format(out, "\033[%sm", code);
}

static void repeat(struct text *out, char character, int count) {
    for (int i = 0; i < count; i++)
        text_add_char(out, character);
}

/* The line of a span, cut to the part around it, and a caret below. */
static void show_line(const struct diagnostics *diagnostics, struct text *out, struct span span,
                      int line, const char *colour) {
    const char *text = diagnostics->sources.items[span.source].text, *at = text + span.start;
    const char *first = at, *last = at;
    while (first > text && first[-1] != '\n' &&
           (at - first < CONTEXT_BYTES || text_is_continuation(*first)))
        first--;
    while (*last && *last != '\n' && (last - at < CONTEXT_BYTES || text_is_continuation(*last)))
        last++;
    const char *marked = last - at < span.length ? last : at + span.length;
    const char *lead = first > text && first[-1] != '\n' ? "..." : "";
    text_format(out, "%5d | %s", line, lead);
    const int indent = (int)strlen(lead) + unicode_show(out, first, at);
    const int width = unicode_show(out, at, marked);
    unicode_show(out, marked, last);
    text_add(out, *last && *last != '\n' ? "...\n      | " : "\n      | ");
    repeat(out, ' ', indent);
    paint(diagnostics, out, colour);
    text_add_char(out, '^');
    repeat(out, '~', width - 1);
    paint(diagnostics, out, "0");
    text_add_char(out, '\n');
}

static void show_string(struct text *out, const char *string) {
    unicode_show(out, string, string + strlen(string));
}

static void show(const struct diagnostics *diagnostics, struct text *out, enum severity severity,
                 struct span span, const char *message) {
    static const char *const labels[] = {"error", "warning", "note"};
    static const char *const colours[] = {"1;31", "1;35", "1;36"};
    const struct source *source = &diagnostics->sources.items[span.source];
    int line = 1, column = 1;
    for (int i = 0; i < span.start; i++) {
        line += source->text[i] == '\n';
        column = source->text[i] == '\n' ? 1 : column + !text_is_continuation(source->text[i]);
    }
    paint(diagnostics, out, "1");
    show_string(out, source->name);
    text_format(out, span.start < 0 ? ": " : ":%d:%d: ", line, column);
    paint(diagnostics, out, colours[severity]);
    text_format(out, "%s: ", labels[severity]);
    paint(diagnostics, out, "0");
    show_string(out, message);
    text_add_char(out, '\n');
    if (span.start >= 0)
        show_line(diagnostics, out, span, line, colours[severity]);
}

static bool comes_after(struct span a, struct span b) {
    return a.source != b.source ? a.source > b.source : a.start > b.start;
}

static void sort_by_place(struct diagnostic *items, int count) {
    for (int k = 1; k < count; k++)
        for (int i = k; i > 0 && comes_after(items[i - 1].span, items[i].span); i--) {
            const struct diagnostic later = items[i - 1];
            items[i - 1] = items[i];
            items[i] = later;
        }
}

void diagnostics_flush(struct diagnostics *diagnostics) {
    struct text out = {.arena = diagnostics->arena};
    sort_by_place(diagnostics->pending.items, diagnostics->pending.count);
    for (int k = 0; k < diagnostics->pending.count; k++) {
        const struct diagnostic *item = &diagnostics->pending.items[k];
        show(diagnostics, &out, item->severity, item->span, item->message);
        if (item->hint) {
            text_add(&out, "      = hint: ");
            show_string(&out, item->hint);
            text_add_char(&out, '\n');
        }
        if (item->note)
            show(diagnostics, &out, SEVERITY_NOTE, item->related, item->note);
    }
    if (diagnostics_are_full(diagnostics))
        text_format(&out, "(stopped after %d errors)\n", LIMIT_ERRORS);
    if (out.length && diagnostics->out)
        fputs(out.bytes, diagnostics->out);
    diagnostics->pending.count = 0;
}
