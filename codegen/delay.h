/* Moving expressions in time. */
#ifndef DDEC_DELAY_H
#define DDEC_DELAY_H

#include "codegen/graph.h"

/* A sum with its like terms collected, in one fixed order: so t cancels from t - (t - tau), and
 * tau1 + tau2 is the same delay as tau2 + tau1. */
struct node *delay_collect(struct graph *graph, struct node *sum);
/* The value that an expression had `delay` ago. */
struct node *delay_shift(struct graph *graph, struct node *expression, struct node *delay);
/* The derivative in t of an expression with no integral or derivative in it, else NULL. A state's
 * own stands in it as a delayed derivative with a delay of zero. */
struct node *delay_differentiate(struct graph *graph, struct node *expression);
/* An integrand with another expression in place of graph->variable. */
struct node *delay_substitute(struct graph *graph, struct node *integrand, struct node *value);
/* Replaces each root by its value where all states are constant. */
void delay_remove(struct graph *graph, struct node **roots, int count);

#endif
