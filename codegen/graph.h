/* The expression graph. Equal expressions are one node, and every node is simplified as it is
 * made. A NaN literal stands for "no value" and swallows whatever is built on it. */
#ifndef DDEC_GRAPH_H
#define DDEC_GRAPH_H

#include <math.h>

#include "lexer/diagnostics.h"
#include "parser/operations.h"

/* What a node has anywhere beneath it. */
enum trait {
    HAS_TIME = 1,
    HAS_STATE = 2, /* or any other input of a kernel */
    HAS_VARIABLE = 4,
    HAS_INTEGRAL = 8,
    HAS_PARAMETER = 16,
    HAS_FREE_PARAMETER = 32, /* one not known to be structural */
    HAS_STEEP = 64,          /* a function, such as sqrt, whose slope can be infinite */
    HAS_SWITCH = 128,        /* a function with a kink or a jump */
    HAS_VARYING = HAS_TIME | HAS_STATE | HAS_VARIABLE | HAS_INTEGRAL,
};

enum { MAX_OPERANDS = 3 };

struct node {
    unsigned char op, traits;
    int id;              /* operands have smaller ones */
    int index;           /* which state, parameter, variable or element; a delayed value's state */
    int slot;            /* where kernels read it, in u or (a constant) in p; or -1 */
    int visit, position; /* of the last tape that held it */
    struct span place;   /* where it was first written */
    double value;        /* of a constant, at the model's own parameters */
    struct node *operands[MAX_OPERANDS]; /* a parameter's operand is its definition */
    struct node *first_user;
};

typedef LIST(struct node *) node_list;

struct graph {
    struct arena *arena;
    struct graph_entry *table;
    int table_count, capacity;
    int count, visit;
    long work;
    bool exhausted;    /* a limit was passed: all that is made from then on is `none` */
    struct span place; /* for the nodes made next */
    struct node *zero, *one, *none, *time, *variable;
    struct tape_workspace *workspace;
};

struct graph *graph_create(struct arena *arena);
/* Counts work against the limit. False once the graph is exhausted. */
bool graph_spend(struct graph *graph, long work);

struct node *graph_number(struct graph *graph, double value);
struct node *graph_leaf(struct graph *graph, enum op op, int index);
struct node *graph_parameter(struct graph *graph, int index, struct node *definition);
struct node *graph_delayed(struct graph *graph, enum op op, int state, struct node *delay);
struct node *graph_integral(struct graph *graph, int index, struct node *lower, struct node *upper,
                            struct node *integrand);
/* Operands beyond the operation's own are NULL. */
struct node *graph_apply(struct graph *graph, enum op op, struct node *a, struct node *b,
                         struct node *c);
/* The same operation on other operands. */
struct node *graph_rebuild(struct graph *graph, const struct node *node,
                           struct node *const *operands);
/* 1 where the node is not zero, else 0. */
struct node *graph_truth(struct graph *graph, struct node *node);

static inline struct node *graph_unary(struct graph *graph, enum op op, struct node *a) {
    return graph_apply(graph, op, a, NULL, NULL);
}
static inline struct node *graph_binary(struct graph *graph, enum op op, struct node *a,
                                        struct node *b) {
    return graph_apply(graph, op, a, b, NULL);
}
static inline struct node *graph_negate(struct graph *graph, struct node *a) {
    return graph_unary(graph, OP_NEGATE, a);
}
static inline struct node *graph_add(struct graph *graph, struct node *a, struct node *b) {
    return graph_binary(graph, OP_ADD, a, b);
}
static inline struct node *graph_subtract(struct graph *graph, struct node *a, struct node *b) {
    return graph_binary(graph, OP_SUBTRACT, a, b);
}
static inline struct node *graph_multiply(struct graph *graph, struct node *a, struct node *b) {
    return graph_binary(graph, OP_MULTIPLY, a, b);
}
static inline struct node *graph_divide(struct graph *graph, struct node *a, struct node *b) {
    return graph_binary(graph, OP_DIVIDE, a, b);
}

static inline bool node_is_constant(const struct node *node) {
    return !(node->traits & HAS_VARYING);
}
static inline bool node_is_number(const struct node *node, double value) {
    return node->op == OP_NUMBER && node->value == value;
}
static inline bool node_is_none(const struct node *node) {
    return node->op == OP_NUMBER && isnan(node->value);
}
static inline bool node_is_whole_number(const struct node *node) {
    return node->op == OP_NUMBER && node->value == floor(node->value);
}
static inline bool node_is_delayed(const struct node *node) {
    return node->op == OP_DELAYED || node->op == OP_DELAYED_RATE;
}
static inline bool node_is_sum(const struct node *node) {
    return node->op == OP_ADD || node->op == OP_SUBTRACT;
}

#endif
