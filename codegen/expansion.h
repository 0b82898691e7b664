/* What the two halves of expansion share: system.c takes definitions, lower.c expressions. */
#ifndef DDEC_EXPANSION_H
#define DDEC_EXPANSION_H

#include "codegen/system.h"
#include "lexer/limits.h"

enum lowering_progress { PROGRESS_NONE, PROGRESS_BUSY, PROGRESS_DONE };

/* The values of the arguments and loop variables in scope. */
struct locals {
    struct node *values[LIMIT_LOCALS];
    bool in_let;
};

/* A member with its definition, which is lowered when it is first needed. */
struct element {
    int symbol, indices[LIMIT_INDICES];
    const struct definition *definition;
    struct node *loop_values[LIMIT_INDICES];
    enum lowering_progress progress;
    struct node *node; /* a parameter's leaf, a state's rate, or a let's value */
    int state;
    int latest_event; /* to assign it, counted from 1 */
    const struct definition *given[DEFINE_JUMP - DEFINE_HISTORY + 1]; /* who last gave it each */
};

struct symbol_family {
    enum lowering_progress progress;
    LIST(const struct definition *) definitions;
    LIST(struct element *) elements;
    const struct data_table *table;
    bool failed;
};

struct expander {
    struct system *system;
    struct graph *graph;
    struct diagnostics *diagnostics;
    const struct symbol *symbols;
    struct symbol_family *families;
    LIST(struct element *) elements;
    struct dictionary element_numbers, call_numbers;
    node_list call_results;
    int depth, parameter_count;
    bool abandoned; /* after an error that would only repeat */
    /* In the branch of an `if` that is not taken, an index out of range is noted, not reported. */
    bool tentative, missed;
};

/* Runs through the values of nested ranges: while (loop_next(...)). Start with {.ranges = first}.
 */
struct loop {
    const struct ast *ranges;
    int count, at[LIMIT_INDICES], last[LIMIT_INDICES];
    const struct ast *levels[LIMIT_INDICES];
    bool started, failed;
};
bool loop_next(struct expander *expansion, struct loop *loop, struct locals *locals);

/* graph->none after an error. */
struct node *lower_expression(struct expander *expansion, const struct ast *ast,
                              struct locals *locals);
bool lower_indices(struct expander *expansion, const struct ast *reference, struct locals *locals,
                   int indices[LIMIT_INDICES]);
/* The element that a reference names, or NULL after an error. */
struct element *lower_reference(struct expander *expansion, const struct ast *reference,
                                struct locals *locals);
/* Reports an error unless the node has none of the forbidden traits. */
struct node *lower_restrict(struct expander *expansion, struct node *node, unsigned forbidden,
                            struct span span, const char *what);

/* False after an error. */
bool expansion_open_family(struct expander *expansion, int symbol, struct span used_at);
struct element *expansion_find(const struct expander *expansion, int symbol, const int *indices);
struct node *expansion_value(struct expander *expansion, struct element *element,
                             struct span used_at);
const char *expansion_name(const struct expander *expansion, int symbol, const int *indices,
                           int index_count);
/* Locals for lowering an element's definition. */
struct locals expansion_locals(const struct element *element);

#endif
