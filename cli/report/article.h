/* A report, apart from its notation. Texts are plain UTF-8, which each writer escapes. */
#ifndef DDEC_ARTICLE_H
#define DDEC_ARTICLE_H

#include "cli/output/document.h"
#include "cli/plot/figure.h"
#include "codegen/formula.h"

/* `pattern` is LaTeX, of the few commands that markup.c lists. Each % stands for one more
 * argument, a struct markup. */
struct markup markup_format(struct arena *arena, const char *pattern, ...);
struct markup markup_number(struct arena *arena, double number);
/* The same, but as a fraction where the number is a simple one. */
struct markup markup_fraction(struct arena *arena, double number);
struct markup markup_complex(struct arena *arena, double complex number);
struct markup markup_matrix(struct arena *arena, int rows, int columns,
                            const struct markup *entries);

/* A closing paragraph that was there before, such as the choice of equilibrium, is not repeated. */
void article_add_document(struct document *article, const struct document *document);
/* Lines in a row make one display. */
void article_add_line(struct document *article, struct markup left, struct markup right);
/* The line "left = right", where `left` is a pattern without arguments. */
void article_add_value(struct document *article, const char *left, struct markup right);
/* NULL adds nothing. */
void article_add_figure(struct document *article, const struct figure *figure);

/* Returns why figures were left out, or NULL. */
const char *article_write_html(FILE *out, const char *title, const struct model *model,
                               const struct document *article);
void article_write_latex(FILE *out, const char *title, const struct model *model,
                         const struct document *article);

/* Text, escaped for LaTeX or HTML, with the names of a model (which may be NULL) as mathematics.
 * NOTATION_DDE gives plain text, with what Unicode can do for them. */
const char *typeset_text(struct arena *arena, const struct model *model, enum notation notation,
                         const char *text);
const struct figure *typeset_figure(const struct model *model, const struct figure *figure);

/* Any UTF-8 text as LaTeX that prints it and does nothing else. */
/* A character that TeX's own fonts lack is written as its number: [U+4E2D]. */
const char *latex_escape(struct arena *arena, const char *text);
/* The same in typewriter type, with every space kept. */
const char *latex_escape_code(struct arena *arena, const char *text);

/* A figure drawn by TeX itself, so that a report is one file and needs no other program. */
extern const char tikz_preamble[];
void tikz_write_figure(FILE *out, const struct figure *figure);

#endif
