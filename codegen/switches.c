/* The places where expressions are not smooth. */
#include "codegen/layout.h"

struct switch_key {
    int argument, rounds;
};

static bool rounds(enum op op) {
    return op == OP_FLOOR || op == OP_CEIL || op == OP_MOD;
}

/* What decides which piece a node is on, or NULL if it is smooth. */
static struct node *argument_of(struct graph *graph, const struct node *node) {
    struct node *a = node->operands[0], *b = node->operands[1];
    const enum op op = node->op;
    if (node_is_constant(node) || node->traits & HAS_VARIABLE)
        return NULL;
    graph->place = node->place;
    if (operation_is_comparison(op) || op == OP_MIN || op == OP_MAX)
        return graph_subtract(graph, a, b);
    if (op == OP_ABS || op == OP_SIGN || op == OP_HEAVISIDE || op == OP_FLOOR)
        return a;
    return op == OP_CEIL ? graph_negate(graph, a) : op == OP_MOD ? graph_divide(graph, a, b) : NULL;
}

void layout_find_switches(struct graph *graph, node_list roots, struct switch_list *list) {
    const struct tape tape = tape_record(graph, roots.items, roots.count, REACH_INPUTS, HAS_SWITCH);
    list->numbers.arena = graph->arena;
    for (int i = 0; i < tape.count; i++) {
        const struct node *node = tape.steps[i].node;
        struct node *argument = argument_of(graph, node);
        if (!argument)
            continue;
        const struct switch_key key = {argument->id, rounds(node->op)};
        const int number = dictionary_add(&list->numbers, &key, sizeof key, list->switches.count);
        if (number == list->switches.count) {
            LIST_PUSH(graph->arena, list->arguments, argument);
            LIST_PUSH(graph->arena, list->switches,
                      {key.rounds ? SWITCH_FLOOR : SWITCH_SIGN, true, place_of_span(node->place)});
        }
        list->switches.items[number].continuous &=
            node->op == OP_ABS || node->op == OP_MIN || node->op == OP_MAX;
    }
}

struct holder {
    struct rewriter rewriter;
    const struct layout *layout;
};

static struct node *hold_rule(struct rewriter *rewriter, struct node *node,
                              struct node **operands) {
    struct graph *graph = rewriter->graph;
    const struct layout *layout = ((struct holder *)rewriter)->layout;
    const struct node *argument = operands[0] ? argument_of(graph, node) : NULL;
    if (!argument)
        return NULL;
    const struct switch_key key = {argument->id, rounds(node->op)};
    const int number = dictionary_get(&layout->switches.numbers, &key, sizeof key);
    struct node *held = graph_leaf(graph, OP_INPUT, layout->model.input_count + number);
    struct node *a = operands[0], *b = operands[1];
    struct node *below = graph_binary(graph, OP_LESS, held, graph->zero);
    switch (node->op) {
    case OP_ABS:
        return graph_apply(graph, OP_IF, below, graph_negate(graph, a), a);
    case OP_MIN:
        return graph_apply(graph, OP_IF, below, a, b);
    case OP_MAX:
        return graph_apply(graph, OP_IF, below, b, a);
    case OP_SIGN:
    case OP_FLOOR:
        return held;
    case OP_HEAVISIDE:
        return graph_binary(graph, OP_GREATER_EQUAL, held, graph->zero);
    case OP_CEIL:
        return graph_negate(graph, held);
    case OP_MOD:
        return graph_subtract(graph, a, graph_multiply(graph, b, held));
    default:
        return graph_binary(graph, node->op, held, graph->zero);
    }
}

void layout_hold_switches(const struct layout *layout, struct node **roots, int count) {
    struct holder holder = {{layout->system.graph, 0, HAS_SWITCH, hold_rule}, layout};
    tape_rewrite(&holder.rewriter, roots, count);
}
