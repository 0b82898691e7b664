/* A model expanded into a graph: loops unrolled, functions inlined, every name gone. */
#ifndef DDEC_SYSTEM_H
#define DDEC_SYSTEM_H

#include "codegen/graph.h"
#include "parser/check.h"

/* One member of a symbol's family. */
struct family_member {
    const char *name; /* "x[3]" */
    int symbol;       /* -1 for a helper state */
    const int *indices;
    struct span place;
};

struct system_state {
    struct family_member member;
    struct node *rate;
    struct node *history, *init, *guess; /* NULL where none is given */
    struct node *start_integral;         /* a helper state's exact initial value */
};

/* A parameter's leaf, or an output's value. */
struct system_value {
    struct family_member member;
    struct node *node;
};

struct system_jump {
    int state;
    struct node *value;
};

struct system_event {
    const struct trigger *trigger;
    struct node *value, *from; /* for `when`, the value is the condition's margin */
    bool inclusive;
    LIST(struct system_jump) jumps;
};

struct system {
    struct graph *graph;
    struct diagnostics *diagnostics;
    const struct checked_model *checked;
    LIST(struct system_state) states;
    int visible_count;
    LIST(struct system_value) parameters; /* as declared; a leaf's slot is its place here */
    LIST(struct system_value) outputs;
    LIST(struct system_event) events;
    node_list integrals; /* integral k has variable k + 1 */
    bool distributed;
    struct expander *expansion;
};

/* These return false or NULL after an error. The system keeps `checked`. */
bool system_expand(struct arena *arena, const struct checked_model *checked, struct system *system);
struct node *system_expand_constant(struct system *system, const struct ast *expression);
/* Turns infinite integrals into helper states, and finite ones into sums if there are nodes. */
bool system_reduce_integrals(struct system *system, int quadrature_nodes);
/* One more integral after that, of graph->variable from 0. */
struct node *system_add_integral(struct system *system, struct node *upper, struct node *integrand,
                                 int quadrature_nodes);
/* See struct model_integral. */
bool system_kernel_is_steep(struct graph *graph, struct node *integrand);

/* Makes every parameter in a constant structural. */
void system_fix_parameters(struct system *system, struct node *constant);
/* Where each expression is kept that may read the states: the rates first. */
typedef LIST(struct node **) root_list;
root_list system_roots(struct system *system);
/* Reports the limit that an exhausted graph has passed. Returns whether there is none. */
bool system_is_within_limits(struct system *system);

/* A node as syntax again, for printing. NULL if it would have more than `size_limit` parts. */
struct ast *express_node(struct arena *arena, const struct system *system, const struct node *node,
                         int size_limit);
/* The same for a node within that limit, with its terms collected. NULL if there are too many. */
struct ast *express_simplified(struct arena *arena, const struct system *system, struct node *node,
                               int size_limit);
/* "x[1,2]" as a name with indices. */
struct ast *express_name(struct arena *arena, const char *name);

/* factor * s^order * exp(-rate*s) * signal(t - s) */
struct gamma_term {
    struct node *factor, *rate, *signal;
    int order;
};

struct gamma_terms {
    LIST(struct gamma_term) list;
    const struct node *obstacle; /* if not NULL, the part that has no such form */
};

/* Parameters that turn out to fix an order become structural. */
struct gamma_terms gamma_terms_of(struct system *system, struct node *integrand);

#endif
