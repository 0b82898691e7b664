/* The texts that a model comes from, and messages that point into them. */
#ifndef DDEC_DIAGNOSTICS_H
#define DDEC_DIAGNOSTICS_H

#include <stdbool.h>
#include <stdio.h>

#include "runtime/base/arena.h"

/* UTF-8 with \n line ends. */
struct source {
    const char *name, *text;
    int length;
    bool is_option; /* it came from the command line */
};

/* A negative start stands for the source as a whole. */
struct span {
    int source, start, length;
};

enum severity { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE };

struct diagnostic {
    enum severity severity;
    struct span span;
    const char *message, *hint;
    struct span related; /* where `note` points, if there is one */
    const char *note;
    struct diagnostic *next;
};

struct diagnostics {
    struct arena *arena;
    FILE *out;
    bool colour;
    LIST(struct source) sources;
    struct diagnostic *pending; /* in the order of their places */
    struct diagnostic *last;    /* NULL if the last one was dropped, as a repeat or one too many */
    int pending_counts[SEVERITY_NOTE];
    int error_count;  /* repeats included */
    bool blames_file; /* an error lies outside the command line */
};

void diagnostics_add(struct diagnostics *diagnostics, enum severity severity, struct span span,
                     const char *format, ...) __attribute__((format(printf, 4, 5)));
#define diagnostics_error(diagnostics, ...)                                                        \
    diagnostics_add(diagnostics, SEVERITY_ERROR, __VA_ARGS__)
/* These two add to the last message. */
void diagnostics_hint(struct diagnostics *diagnostics, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void diagnostics_note(struct diagnostics *diagnostics, struct span span, const char *note);
/* No more errors will be shown, so there is no use in looking for them. */
bool diagnostics_are_full(const struct diagnostics *diagnostics);
/* Writes the pending messages in the order of their places. */
void diagnostics_flush(struct diagnostics *diagnostics);

/* The text of a span on one line, shortened if it is long. */
const char *diagnostics_quote(const struct diagnostics *diagnostics, struct span span);

static inline struct span span_join(struct span first, struct span last) {
    const int length = last.start + last.length - first.start;
    return (struct span){first.source, first.start, length > first.length ? length : first.length};
}

/* These read a file as people save it into UTF-8 with \n line ends, and return the index of the new
 * source, or -1 after an error. "-" is standard input. A file that cannot be read is blamed on
 * `named_at`, if that is given. */
int source_read(struct diagnostics *diagnostics, const char *path, const struct span *named_at);
/* A path that is written in the file at `base`, relative to that file. */
const char *source_path_beside(struct arena *arena, const char *base, const char *path);
/* A zero follows the last of `bytes`. */
int source_decode(struct diagnostics *diagnostics, const char *name, const char *bytes,
                  size_t length, bool is_option);

#endif
