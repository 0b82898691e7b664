/* A model's mathematics as text, in any notation. */
#ifndef DDEC_FORMULA_H
#define DDEC_FORMULA_H

#include "lexer/text.h"
#include "parser/ast.h"
#include "runtime/model.h"

/* LaTeX and MathML come as bare fragments of mathematics; the LaTeX needs amsmath and amssymb only.
 */
enum notation { NOTATION_DDE, NOTATION_LATEX, NOTATION_MATHML };

/* NULL if `ast` is. */
const char *print_expression(struct arena *arena, enum notation notation, const struct ast *ast);
/* Ranges, separated by commas. */
void print_ranges(struct text *text, enum notation notation, struct ast_list ranges);
/* A name, with digits or what follows a _ as its subscript; `indices` are already printed. */
void print_name(struct text *text, enum notation notation, const char *name, const char *indices);

/* left = right for ranges; `ranges` is NULL where there are none. */
struct formula {
    const char *left, *right, *ranges;
};
typedef LIST(struct formula) formula_list;

/* The equations, lets, outputs, ... as the user wrote them, with --set and the like applied. */
formula_list formula_definitions(struct arena *arena, const struct model *model,
                                 enum notation notation, enum definition_kind kind);
/* Any of the model's names: tau1 and x[2] get subscripts. */
const char *formula_name(struct arena *arena, enum notation notation, const char *name);

/* These have every let expanded, and are NULL if that makes them too long to read. */
const char *formula_rate(struct arena *arena, const struct model *model, enum notation notation,
                         int state);
const char *formula_lag(struct arena *arena, const struct model *model, enum notation notation,
                        int lag);
const char *formula_input(struct arena *arena, const struct model *model, enum notation notation,
                          int input);
/* The derivative at model->entries[entry]. At an equilibrium x(t - tau) is x. */
const char *formula_jacobian_entry(struct arena *arena, const struct model *model,
                                   enum notation notation, int entry, bool at_equilibrium);

/* A .dde file that reads back as the same model. */
const char *formula_model_file(struct arena *arena, const struct model *model);

#endif
