#include "codegen/tape.h"

struct frame {
    struct node *node;
    int next_operand;
};

/* Kept from one recording to the next, because there are many small ones. */
struct tape_workspace {
    LIST(struct frame) stack;
    node_list order;
};

static bool follows(const struct node *node, unsigned reach, unsigned traits) {
    if (traits && !(node->traits & traits))
        return false;
    if (node->op == OP_PARAMETER)
        return reach & REACH_DEFINITIONS;
    if (node_is_delayed(node) || node->op == OP_INTEGRAL)
        return reach & REACH_INPUTS;
    return node->slot < 0 || reach & REACH_STORED;
}

static void visit(struct graph *graph, struct node *root, unsigned reach, unsigned traits) {
    struct tape_workspace *work = graph->workspace;
    if (root->visit != graph->visit)
        LIST_PUSH(graph->arena, work->stack, (struct frame){root, 0});
    while (work->stack.count) {
        struct frame *top = &work->stack.items[work->stack.count - 1];
        struct node *node = top->node;
        node->visit = graph->visit;
        if (top->next_operand < MAX_OPERANDS && node->operands[top->next_operand] &&
            follows(node, reach, traits)) {
            struct node *operand = node->operands[top->next_operand++];
            if (operand->visit != graph->visit)
                LIST_PUSH(graph->arena, work->stack, (struct frame){operand, 0});
        } else {
            node->position = work->order.count;
            LIST_PUSH(graph->arena, work->order, node);
            work->stack.count--;
        }
    }
}

struct tape tape_record(struct graph *graph, struct node *const *roots, int root_count,
                        unsigned reach, unsigned traits) {
    if (!graph->workspace)
        graph->workspace = ARENA_NEW(graph->arena, struct tape_workspace, 1);
    node_list *order = &graph->workspace->order;
    order->count = 0;
    graph->visit++;
    int *root_steps = ARENA_NEW(graph->arena, int, root_count);
    for (int k = 0; k < root_count; k++) {
        struct node *root = graph->exhausted ? graph->none : roots[k];
        visit(graph, root, reach, traits);
        root_steps[k] = root->position;
    }
    graph_spend(graph, 2L * order->count);

    struct tape_step *steps = ARENA_NEW(graph->arena, struct tape_step, order->count);
    for (int i = 0; i < order->count; i++) {
        struct node *node = steps[i].node = order->items[i];
        const bool followed = follows(node, reach, traits);
        for (int k = 0; k < MAX_OPERANDS; k++) {
            steps[i].operands[k] = followed && node->operands[k] ? node->operands[k]->position : -1;
            if (steps[i].operands[k] >= 0)
                steps[steps[i].operands[k]].uses++;
        }
    }
    for (int k = 0; k < root_count; k++)
        steps[root_steps[k]].uses++;
    return (struct tape){steps, order->count, root_steps, root_count};
}

void tape_rewrite(struct rewriter *rewriter, struct node **roots, int root_count) {
    struct graph *graph = rewriter->graph;
    const struct span place = graph->place;
    const struct tape tape =
        tape_record(graph, roots, root_count, rewriter->reach, rewriter->traits);
    struct node **images = ARENA_NEW(graph->arena, struct node *, tape.count);
    for (int i = 0; i < tape.count; i++) {
        const struct tape_step *step = &tape.steps[i];
        struct node *operands[MAX_OPERANDS];
        for (int k = 0; k < MAX_OPERANDS; k++)
            operands[k] = step->operands[k] < 0 ? NULL : images[step->operands[k]];
        graph->place = step->node->operands[0] ? step->node->place : place;
        images[i] = rewriter->rule(rewriter, step->node, operands);
        if (!images[i])
            images[i] = step_is_end(step) ? step->node : graph_rebuild(graph, step->node, operands);
    }
    for (int k = 0; k < root_count; k++)
        roots[k] = images[tape.roots[k]];
    graph->place = place;
}
