#include "codegen/delay.h"

#include "codegen/derivative.h"

enum { MAX_TERMS = 64 };

struct delay_terms {
    struct delay_term {
        struct node *node;
        double factor;
    } items[MAX_TERMS];
    int count, splits;
    double constant;
};

static void add_term(struct delay_terms *terms, struct node *node, double factor) {
    for (int k = 0; k < terms->count; k++)
        if (terms->items[k].node == node) {
            terms->items[k].factor += factor;
            return;
        }
    int k = terms->count++;
    for (; k && terms->items[k - 1].node->id > node->id; k--)
        terms->items[k] = terms->items[k - 1];
    terms->items[k] = (struct delay_term){node, factor};
}

static void split(struct delay_terms *terms, struct node *node, double factor) {
    struct node *a = node->operands[0], *b = node->operands[1];
    if (node->op == OP_NUMBER) {
        terms->constant += factor * node->value;
    } else if (node->op == OP_NEGATE) {
        split(terms, a, -factor);
    } else if (node_is_sum(node) && ++terms->splits < MAX_TERMS) {
        split(terms, a, factor);
        split(terms, b, node->op == OP_ADD ? factor : -factor);
    } else if (node->op == OP_MULTIPLY && a->op == OP_NUMBER && isfinite(a->value)) {
        add_term(terms, b, factor * a->value);
    } else {
        add_term(terms, node, factor);
    }
}

static struct node *add_terms(struct graph *graph, struct node *sum,
                              const struct delay_terms *terms, bool positive) {
    for (int k = 0; k < terms->count; k++) {
        const struct delay_term term = terms->items[k];
        if ((term.factor > 0) == positive)
            sum = graph_add(graph, sum,
                            graph_multiply(graph, graph_number(graph, term.factor), term.node));
    }
    return (terms->constant > 0) == positive
               ? graph_add(graph, sum, graph_number(graph, terms->constant))
               : sum;
}

struct node *delay_collect(struct graph *graph, struct node *sum) {
    struct delay_terms terms;
    terms.count = terms.splits = 0;
    terms.constant = 0;
    split(&terms, sum, 1);
    if (isnan(terms.constant))
        return sum;
    return add_terms(graph, add_terms(graph, graph->zero, &terms, true), &terms, false);
}

struct replacer {
    struct rewriter rewriter;
    struct node *with;
};

static struct node *shift_rule(struct rewriter *rewriter, struct node *node,
                               struct node **operands) {
    struct graph *graph = rewriter->graph;
    struct node *delay = ((struct replacer *)rewriter)->with;
    if (node->op == OP_TIME)
        return graph_subtract(graph, node, delay);
    if (node->op == OP_STATE)
        return graph_delayed(graph, OP_DELAYED, node->index, delay);
    if (node_is_delayed(node))
        operands[0] = delay_collect(graph, graph_add(graph, operands[0], delay));
    return NULL;
}

struct node *delay_shift(struct graph *graph, struct node *expression, struct node *delay) {
    if (expression->op == OP_STATE)
        return graph_delayed(graph, OP_DELAYED, expression->index, delay);
    struct replacer replacer = {{graph, REACH_INPUTS, HAS_TIME | HAS_STATE, shift_rule}, delay};
    tape_rewrite(&replacer.rewriter, &expression, 1);
    return expression;
}

/* The chain rule; for a delayed value it gives x'(t - d) (1 - d'). */
static struct node *rate_rule(struct rewriter *rewriter, struct node *node, struct node **slopes) {
    struct graph *graph = rewriter->graph;
    if (node->op == OP_DELAYED_RATE || node->op == OP_INTEGRAL)
        return graph->none;
    if (node->op == OP_STATE)
        return graph_delayed(graph, OP_DELAYED_RATE, node->index, graph->zero);
    if (node->op == OP_DELAYED)
        return graph_multiply(graph,
                              graph_delayed(graph, OP_DELAYED_RATE, node->index, node->operands[0]),
                              graph_subtract(graph, graph->one, slopes[0]));
    if (slopes[0])
        return derivative_step(graph, node, slopes);
    return node->op == OP_TIME ? graph->one : graph->zero;
}

struct node *delay_differentiate(struct graph *graph, struct node *expression) {
    tape_rewrite(&(struct rewriter){graph, REACH_INPUTS, HAS_TIME | HAS_STATE, rate_rule},
                 &expression, 1);
    return node_is_none(expression) ? NULL : expression;
}

static struct node *substitution_rule(struct rewriter *rewriter, struct node *node,
                                      struct node **operands) {
    struct graph *graph = rewriter->graph;
    if (node == graph->variable)
        return ((struct replacer *)rewriter)->with;
    if (operands[0] && node_is_delayed(node))
        operands[0] = delay_collect(graph, operands[0]);
    if (operands[0] && node_is_sum(node) && !(node->traits & HAS_STATE))
        return delay_collect(graph, graph_rebuild(graph, node, operands));
    return NULL;
}

struct node *delay_substitute(struct graph *graph, struct node *integrand, struct node *value) {
    struct replacer replacer = {{graph, REACH_INPUTS, HAS_VARIABLE, substitution_rule}, value};
    tape_rewrite(&replacer.rewriter, &integrand, 1);
    return integrand;
}

static struct node *steady_rule(struct rewriter *rewriter, struct node *node,
                                __attribute__((unused)) struct node **operands) {
    return node->op == OP_DELAYED        ? graph_leaf(rewriter->graph, OP_STATE, node->index)
           : node->op == OP_DELAYED_RATE ? rewriter->graph->zero
                                         : NULL;
}

void delay_remove(struct graph *graph, struct node **roots, int count) {
    tape_rewrite(&(struct rewriter){graph, 0, HAS_STATE, steady_rule}, roots, count);
}
