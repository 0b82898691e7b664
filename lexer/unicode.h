/* Text as pasted from papers and word processors, reduced to what the scanner knows. */
#ifndef DDEC_UNICODE_H
#define DDEC_UNICODE_H

#include "lexer/diagnostics.h"
#include "lexer/text.h"

/* Text that was made from a source, and remembers where from. */
struct excerpt {
    const char *text;
    int length, source;
    const int *origins; /* for each byte and the end; NULL if the text is the source's own */
};

struct span excerpt_span(const struct excerpt *excerpt, int start, int length);

/* What a character with no meaning in a model becomes. */
enum { UNICODE_STRAY = 1 };

/* Spaces, dashes, operators, subscripts and superscripts become ASCII, and letters take their
 * compatibility form. Comments and quoted text stay as they are. */
struct excerpt unicode_fold(struct arena *arena, const struct source *source, int source_index);
/* The one spelling of a folded name: its accents composed. */
const char *unicode_compose(struct arena *arena, const char *name, size_t length);
/* Adds text with nothing in it that a terminal would obey. Returns its width in columns. */
int unicode_show(struct text *out, const char *start, const char *end);
/* The letter beneath an accent, or `code` itself unless it has exactly one. */
int unicode_split_accent(int code, int *accent);
/* The character at *text, which moves past it. A malformed byte gives U+FFFD. */
int unicode_next(const char **text);

/* A Greek letter, which people write both as a letter and as a word. */
struct greek {
    const char *word, *letter;
};

/* By either spelling; NULL for anything else. Capitals that look Latin are left out. */
const struct greek *greek_find(const char *text, size_t length);

#endif
