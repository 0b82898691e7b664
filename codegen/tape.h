/* Part of a graph, laid out in the order of evaluation. Every pass over a graph runs along a tape,
 * so none recurses, however deep the graph is. */
#ifndef DDEC_TAPE_H
#define DDEC_TAPE_H

#include "codegen/graph.h"

/* With none of these, a tape ends at what a kernel reads from u and p. */
enum reach {
    REACH_INPUTS = 1,      /* into the delays of delayed values, and into integrals */
    REACH_STORED = 2,      /* into the constants that p holds ready */
    REACH_DEFINITIONS = 4, /* into the definitions of parameters */
    REACH_ALL = 7,
};

struct tape_step {
    struct node *node;
    int operands[MAX_OPERANDS]; /* earlier steps; -1 beyond those that the tape follows */
    int uses;                   /* as an operand or a root */
};

struct tape {
    struct tape_step *steps;
    int count;
    int *roots; /* the step of each root */
    int root_count;
};

/* If `traits` is not 0, the tape also ends at nodes that have none of them. */
struct tape tape_record(struct graph *graph, struct node *const *roots, int root_count,
                        unsigned reach, unsigned traits);

static inline bool step_is_end(const struct tape_step *step) {
    return step->operands[0] < 0;
}

/* A rewriting of graphs. Embed it first in a struct that holds what the rule needs. */
struct rewriter {
    struct graph *graph;
    unsigned reach, traits;
    /* The node's image, given its operands' images. NULL keeps its operation. */
    struct node *(*rule)(struct rewriter *rewriter, struct node *node, struct node **operands);
};

/* Replaces each root by its image. */
void tape_rewrite(struct rewriter *rewriter, struct node **roots, int root_count);

#endif
