/* An integrand as a sum of gamma kernels, each times a function of the past. */
#include "codegen/delay.h"
#include "codegen/system.h"
#include "lexer/limits.h"

enum { MAX_TERMS = 4096 };

static struct gamma_terms expand(struct system *system, struct node *node, int depth);

static struct gamma_terms blocked(const struct node *obstacle) {
    return (struct gamma_terms){.obstacle = obstacle};
}

static struct gamma_term plain_term(const struct graph *graph, struct node *factor) {
    return (struct gamma_term){factor, graph->zero, graph->one, 0};
}

static void add(struct graph *graph, struct gamma_terms *terms, struct gamma_term term) {
    graph_spend(graph, 4 + terms->list.count / 8);
    for (int k = 0; k < terms->list.count; k++) {
        struct gamma_term *like = &terms->list.items[k];
        if (like->order == term.order && like->rate == term.rate && like->signal == term.signal) {
            like->factor = graph_add(graph, like->factor, term.factor);
            return;
        }
    }
    LIST_PUSH(graph->arena, terms->list, term);
}

static struct gamma_terms single(struct graph *graph, struct gamma_term term) {
    struct gamma_terms terms = {0};
    add(graph, &terms, term);
    return terms;
}

static struct gamma_terms multiply(struct graph *graph, const struct node *node,
                                   struct gamma_terms a, struct gamma_terms b) {
    if (a.obstacle || b.obstacle)
        return a.obstacle ? a : b;
    if (a.list.count * b.list.count > MAX_TERMS || graph->exhausted)
        return blocked(node);
    struct gamma_terms product = {0};
    for (int i = 0; i < a.list.count; i++)
        for (int j = 0; j < b.list.count; j++) {
            const struct gamma_term x = a.list.items[i], y = b.list.items[j];
            if (x.order + y.order > LIMIT_KERNEL_ORDER)
                return blocked(node);
            add(graph, &product,
                (struct gamma_term){graph_multiply(graph, x.factor, y.factor),
                                    graph_add(graph, x.rate, y.rate),
                                    graph_multiply(graph, x.signal, y.signal), x.order + y.order});
        }
    return product;
}

static struct gamma_terms invert(struct graph *graph, const struct node *node,
                                 struct gamma_terms terms) {
    if (terms.obstacle || terms.list.count != 1 || terms.list.items[0].order)
        return blocked(node);
    const struct gamma_term term = terms.list.items[0];
    return single(graph, (struct gamma_term){graph_divide(graph, graph->one, term.factor),
                                             graph_negate(graph, term.rate),
                                             graph_divide(graph, graph->one, term.signal), 0});
}

static struct gamma_terms exponentiate(struct graph *graph, const struct node *node,
                                       struct gamma_terms exponent) {
    if (exponent.obstacle)
        return blocked(node);
    struct gamma_term result = plain_term(graph, graph->one);
    for (int k = 0; k < exponent.list.count; k++) {
        const struct gamma_term term = exponent.list.items[k];
        const bool is_plain = !term.order && term.signal == graph->one;
        if (term.rate != graph->zero || term.order > (term.signal == graph->one) ||
            (!is_plain && !node_is_constant(term.factor)))
            return blocked(node);
        struct node **part = is_plain ? &result.factor : &result.signal;
        if (term.order)
            result.rate = graph_subtract(graph, result.rate, term.factor);
        else
            *part = graph_multiply(
                graph, *part,
                graph_unary(graph, OP_EXP, graph_multiply(graph, term.factor, term.signal)));
    }
    return single(graph, result);
}

static struct gamma_terms raise_to_power(struct system *system, struct node *node, int depth) {
    struct graph *graph = system->graph;
    struct node *base = node->operands[0], *exponent = node->operands[1];
    if (!(base->traits & HAS_VARIABLE)) {
        struct node *logarithm = graph_multiply(graph, exponent, graph_unary(graph, OP_LOG, base));
        return exponentiate(graph, node, expand(system, logarithm, depth));
    }
    const struct gamma_terms terms = expand(system, base, depth);
    if (!terms.list.count || !node_is_constant(exponent))
        return blocked(node);
    struct gamma_term term = terms.list.items[0];
    const double times = exponent->value;
    if (terms.list.count > 1 || term.order) {
        if (times != floor(times) || times < 0 ||
            times * (term.order + !term.order) > LIMIT_KERNEL_ORDER)
            return blocked(node);
        system_fix_parameters(system, exponent);
    }
    if (terms.list.count == 1)
        return single(graph,
                      (struct gamma_term){graph_binary(graph, OP_POWER, term.factor, exponent),
                                          graph_multiply(graph, term.rate, exponent),
                                          graph_binary(graph, OP_POWER, term.signal, exponent),
                                          term.order ? term.order * (int)times : 0});
    struct gamma_terms power = single(graph, plain_term(graph, graph->one));
    for (int k = 0; k < times; k++)
        power = multiply(graph, node, power, terms);
    return power;
}

/* The signal g such that the node is g(t - s), or NULL. */
static struct node *signal_of(struct graph *graph, struct node *node) {
    if (!(node->traits & (HAS_STATE | HAS_TIME)))
        return NULL;
    struct node *signal = delay_substitute(graph, node, graph->zero);
    struct node *again = delay_shift(graph, signal, graph->variable);
    return delay_substitute(graph, again, graph->variable) ==
                   delay_substitute(graph, node, graph->variable)
               ? signal
               : NULL;
}

static struct gamma_terms expand_sum(struct system *system, struct node *node, int depth) {
    struct graph *graph = system->graph;
    struct gamma_terms sum = expand(system, node->operands[0], depth);
    const struct gamma_terms more = expand(system, node->operands[1], depth);
    if (sum.obstacle || more.obstacle)
        return sum.obstacle ? sum : more;
    for (int k = 0; k < more.list.count; k++) {
        struct gamma_term term = more.list.items[k];
        if (node->op == OP_SUBTRACT)
            term.factor = graph_negate(graph, term.factor);
        add(graph, &sum, term);
    }
    return sum.list.count > MAX_TERMS ? blocked(node) : sum;
}

static struct gamma_terms expand(struct system *system, struct node *node, int depth) {
    struct graph *graph = system->graph;
    struct node *a = node->operands[0], *b = node->operands[1];
    if (++depth > LIMIT_NESTING || !graph_spend(graph, 8))
        return blocked(node);
    if (!(node->traits & HAS_VARIABLE))
        return single(graph, plain_term(graph, node));
    if (node == graph->variable)
        return single(graph, (struct gamma_term){graph->one, graph->zero, graph->one, 1});
    struct node *signal = signal_of(graph, node);
    if (signal)
        return single(graph, (struct gamma_term){graph->one, graph->zero, signal, 0});
    switch (node->op) {
    case OP_ADD:
    case OP_SUBTRACT:
        return expand_sum(system, node, depth);
    case OP_NEGATE:
        return multiply(graph, node, expand(system, graph_number(graph, -1), depth),
                        expand(system, a, depth));
    case OP_MULTIPLY:
    case OP_DIVIDE: {
        const struct gamma_terms left = expand(system, a, depth), right = expand(system, b, depth);
        return multiply(graph, node, left,
                        node->op == OP_DIVIDE ? invert(graph, node, right) : right);
    }
    case OP_EXP:
        return exponentiate(graph, node, expand(system, a, depth));
    case OP_POWER:
        return raise_to_power(system, node, depth);
    default:
        return blocked(node);
    }
}

struct gamma_terms gamma_terms_of(struct system *system, struct node *integrand) {
    return expand(system, integrand, 0);
}
