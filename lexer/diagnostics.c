#include "lexer/diagnostics.h"

#include <string.h>

#include "lexer/limits.h"
#include "lexer/text.h"
#include "lexer/unicode.h"

enum { CONTEXT_BYTES = 70, QUOTE_BYTES = 60 };

bool diagnostics_are_full(const struct diagnostics *diagnostics) {
    return diagnostics->pending_counts[SEVERITY_ERROR] >= LIMIT_ERRORS;
}

static bool comes_after(struct span a, struct span b) {
    return a.source != b.source ? a.source > b.source : a.start > b.start;
}

void diagnostics_add(struct diagnostics *diagnostics, enum severity severity, struct span span,
                     const char *format, ...) {
    if (severity == SEVERITY_ERROR) {
        diagnostics->error_count++;
        diagnostics->blames_file |= !diagnostics->sources.items[span.source].is_option;
    }
    diagnostics->last = NULL;
    if (diagnostics->pending_counts[severity] >= LIMIT_ERRORS)
        return;
    struct diagnostic **link = &diagnostics->pending;
    for (; *link && !comes_after((*link)->span, span); link = &(*link)->next)
        if ((*link)->severity == severity && !comes_after(span, (*link)->span))
            return;
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(diagnostics->arena, format, arguments);
    va_end(arguments);
    const struct diagnostic item = {severity, span, message, .next = *link};
    *link = diagnostics->last = ARENA_COPY(diagnostics->arena, struct diagnostic, &item, 1);
    diagnostics->pending_counts[severity]++;
}

void diagnostics_hint(struct diagnostics *diagnostics, const char *format, ...) {
    if (!diagnostics->last)
        return;
    va_list arguments;
    va_start(arguments, format);
    diagnostics->last->hint = arena_vformat(diagnostics->arena, format, arguments);
    va_end(arguments);
}

void diagnostics_note(struct diagnostics *diagnostics, struct span span, const char *note) {
    if (!diagnostics->last)
        return;
    diagnostics->last->related = span;
    diagnostics->last->note = note;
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
    text_format(out, "%s\n      | %*s", *last && *last != '\n' ? "..." : "", indent, "");
    paint(diagnostics, out, colour);
    for (int k = 0; k < width || k == 0; k++)
        text_add_char(out, k ? '~' : '^');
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

void diagnostics_flush(struct diagnostics *diagnostics) {
    struct text out = {.arena = diagnostics->arena};
    for (const struct diagnostic *item = diagnostics->pending; item; item = item->next) {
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
    diagnostics->pending = diagnostics->last = NULL;
    memset(diagnostics->pending_counts, 0, sizeof diagnostics->pending_counts);
}
