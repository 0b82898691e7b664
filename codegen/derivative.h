/* Symbolic differentiation. Inputs (states, delayed values, integrals) are independent of one
 * another. */
#ifndef DDEC_DERIVATIVE_H
#define DDEC_DERIVATIVE_H

#include "codegen/tape.h"

/* The chain rule for one operation, given the slope of each of its operands. */
struct node *derivative_step(struct graph *graph, struct node *node, struct node *const *slopes);

/* Which way the leaves move. */
struct direction {
    int input_stride;    /* if not 0, the slope of u[k] is u[k + input_stride] */
    int constant_stride; /* if not 0, the slope of p[k] is p[k + constant_stride] */
    bool in_time;
    unsigned reach;
};

/* Replaces each root by its derivative. */
void derivative_along(struct graph *graph, struct direction direction, struct node **roots,
                      int count);
/* Replaces each root by the size of its terms, which bounds its rounding error. */
void derivative_rounding(struct graph *graph, struct node **roots, int count);

struct partial {
    int input;
    struct node *slope;
};
typedef LIST(struct partial) partial_list;

/* A pattern has 1 for every slope, and may include some that would cancel. */
enum gradient_detail { GRADIENT_PATTERN, GRADIENT_SLOPES };

/* For each root, its non-zero partial derivatives in the order of the inputs. */
partial_list *derivative_gradients(struct graph *graph, struct node *const *roots, int count,
                                   int input_count, enum gradient_detail detail);

#endif
