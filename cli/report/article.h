/* A report, apart from its notation. Texts are plain UTF-8, which each writer escapes. */
#ifndef DDEC_ARTICLE_H
#define DDEC_ARTICLE_H

#include "cli/output/document.h"
#include "cli/plot/figure.h"

/* Mathematics in both of a report's notations. */
struct markup {
    const char *latex, *mathml;
};

/* `pattern` is LaTeX, of the few commands that markup.c lists. Each % stands for one more
 * argument, a struct markup. */
struct markup markup_format(struct arena *arena, const char *pattern, ...);
struct markup markup_number(struct arena *arena, double number);
/* The same, but as a fraction where the number is a simple one. */
struct markup markup_fraction(struct arena *arena, double number);
struct markup markup_complex(struct arena *arena, double complex number);
struct markup markup_matrix(struct arena *arena, int rows, int columns,
                            const struct markup *entries);

/* The right side starts with its relation, if it has one; such lines align there. */
struct markup_line {
    struct markup left, right;
};

enum passage_kind {
    PASSAGE_SECTION,
    PASSAGE_BLOCK,
    PASSAGE_FORMULAS,
    PASSAGE_FIGURE,
    PASSAGE_CODE
};

struct passage {
    enum passage_kind kind;
    struct text_block block; /* its text also serves a section's title, and code */
    LIST(struct markup_line) lines;
    const struct figure *figure;
};

struct article {
    struct arena *arena;
    const char *title;
    LIST(struct passage) passages;
};

void article_add_section(struct article *article, const char *title);
void article_add(struct article *article, enum block_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* A closing paragraph that was there before, such as the choice of equilibrium, is not repeated. */
void article_add_document(struct article *article, const struct document *document);
/* Lines in a row make one display. */
void article_add_line(struct article *article, struct markup left, struct markup right);
/* The line "left = right", where `left` is a pattern without arguments. */
void article_add_value(struct article *article, const char *left, struct markup right);
/* NULL adds nothing. */
void article_add_figure(struct article *article, const struct figure *figure);
void article_add_code(struct article *article, const char *code);

/* Returns why figures were left out, or NULL. */
const char *article_write_html(FILE *out, const struct article *article);
void article_write_latex(FILE *out, const struct article *article);

/* Any UTF-8 text as LaTeX that prints it and does nothing else. */
/* A character that TeX's own fonts lack is written as its number: [U+4E2D]. */
const char *latex_escape(struct arena *arena, const char *text);
/* The same in typewriter type, with every space kept. */
const char *latex_escape_code(struct arena *arena, const char *text);

/* A figure drawn by TeX itself, so that a report is one file and needs no other program. */
extern const char tikz_preamble[];
void tikz_write_figure(FILE *out, const struct figure *figure);

#endif
