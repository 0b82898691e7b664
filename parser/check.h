/* From a source to its syntax, and on to the checked model: that syntax with every name resolved
 * and used as what it is. What depends on values (indices, cycles, delays) is checked when the
 * model is expanded. */
#ifndef DDEC_CHECK_H
#define DDEC_CHECK_H

#include "lexer/dictionary.h"
#include "parser/ast.h"

/* A name that the model defines. With indices, it stands for a family of elements. */
struct symbol {
    const char *name;
    enum definition_kind kind; /* a parameter, a let, an equation (a state) or an output */
    int index_count, argument_count;
    bool is_function, is_table;
    struct span span;
};

struct checked_model {
    struct diagnostics *diagnostics;
    const char *path; /* tables are relative to it */
    struct syntax syntax;
    LIST(struct symbol) symbols;
    struct dictionary names, output_names; /* an output may repeat another name */
};

/* Errors go to the diagnostics, and the rest is still read. */
void parse_model(struct diagnostics *diagnostics, int source, struct syntax *syntax);
void ode_parse(struct diagnostics *diagnostics, int source, struct syntax *syntax);
bool ode_is_named(const char *path);
/* The text of --set, --at or --history. */
void parse_overrides(struct diagnostics *diagnostics, int source, enum definition_kind kind,
                     struct syntax *syntax);
/* NULL after an error. */
struct ast *parse_expression(struct diagnostics *diagnostics, int source);

void check_model(struct checked_model *model, int source);
/* Checks the definitions from `first` on, which came from the command line. */
void check_overrides(struct checked_model *model, int first);
void check_expression(struct checked_model *model, struct ast *expression);

/* "a parameter", "a state", ... */
const char *check_describe(const struct symbol *symbol);

/* What follows is shared by the checker's own files. */
void check_trigger(struct checked_model *model, const struct trigger *trigger);
void check_names(struct checked_model *model, struct definition *definition);
/* NULL if the model does not define the name. */
struct symbol *check_find(const struct checked_model *model, const char *name);
/* NULL after an error. `is_list` says that the model expects a single row or column. */
const struct data_table *table_read(struct diagnostics *diagnostics, const char *path,
                                    struct span named_at, bool is_list);
bool check_is_excused(const struct checked_model *model, const char *name);

#endif
