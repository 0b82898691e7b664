/* The one printer of expressions. LaTeX and MathML come as bare fragments of mathematics; the
 * LaTeX needs amsmath and amssymb only. Names stay text in both. */
#ifndef DDEC_PRINT_H
#define DDEC_PRINT_H

#include "lexer/text.h"
#include "parser/ast.h"

enum notation { NOTATION_DDE, NOTATION_LATEX, NOTATION_MATHML };

void print_expression(struct text *text, enum notation notation, const struct ast *ast);
/* Ranges, separated by commas. */
void print_ranges(struct text *text, enum notation notation, struct ast_list ranges);
/* A name, with digits or what follows a _ as its subscript; `indices` are already printed. */
void print_name(struct text *text, enum notation notation, const char *name, const char *indices);

#endif
