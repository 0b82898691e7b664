/* Sparse gradients, carried forward along a tape. A sum that nothing else reads hands its list on
 * to the next, so a sum of n terms costs n and not n squared. */
#include <stdlib.h>

#include "codegen/derivative.h"

/* One input's slope in each operand of a step. */
struct operand_slopes {
    int input;
    struct node *slopes[MAX_OPERANDS];
};

struct gradient_pass {
    struct graph *graph;
    struct tape tape;
    enum gradient_detail detail;
    /* For each step. An input may come more than once, and its slopes add up. */
    partial_list *lists;
    LIST(struct operand_slopes) pending;
    int *where; /* for each input: one more than its place among the pending, or 0 */
};

static void gather_slopes(struct gradient_pass *pass, const struct tape_step *step, int operand,
                          partial_list list) {
    struct graph *graph = pass->graph;
    if (!graph_spend(graph, 2L * list.count))
        return;
    for (int k = 0; k < list.count; k++) {
        const struct partial partial = list.items[k];
        if (!pass->where[partial.input]) {
            struct operand_slopes entry = {partial.input, {graph->zero}};
            for (int j = 1; step && j < MAX_OPERANDS && step->operands[j] >= 0; j++)
                entry.slopes[j] = graph->zero;
            LIST_PUSH(graph->arena, pass->pending, entry);
            pass->where[partial.input] = pass->pending.count;
        }
        struct node **slope = &pass->pending.items[pass->where[partial.input] - 1].slopes[operand];
        *slope =
            pass->detail == GRADIENT_PATTERN ? graph->one : graph_add(graph, *slope, partial.slope);
    }
}

/* With no node, the slopes are taken as they are. */
static partial_list apply_chain_rule(struct gradient_pass *pass, struct node *node) {
    struct graph *graph = pass->graph;
    const int count = pass->pending.count;
    partial_list list = {count ? ARENA_NEW(graph->arena, struct partial, count) : NULL, 0, count};
    for (int k = 0; k < count; k++) {
        const struct operand_slopes *entry = &pass->pending.items[k];
        struct node *slope = node ? derivative_step(graph, node, entry->slopes) : entry->slopes[0];
        if (slope != graph->zero)
            list.items[list.count++] = (struct partial){entry->input, slope};
        pass->where[entry->input] = 0;
    }
    pass->pending.count = 0;
    return list;
}

static partial_list extend_sum(struct gradient_pass *pass, const struct tape_step *step) {
    struct graph *graph = pass->graph;
    partial_list list = pass->lists[step->operands[0]];
    const partial_list more = pass->lists[step->operands[1]];
    graph->place = step->node->place;
    graph_spend(graph, list.count == list.capacity ? list.count : 0);
    for (int k = 0; k < more.count && graph_spend(graph, 2); k++) {
        struct partial partial = more.items[k];
        if (step->node->op == OP_SUBTRACT && pass->detail == GRADIENT_SLOPES)
            partial.slope = graph_negate(graph, partial.slope);
        LIST_PUSH(graph->arena, list, partial);
    }
    return list;
}

static bool passes_slope(enum op op, int operand) {
    return !operation_is_logical(op) && op != OP_SIGN && op != OP_HEAVISIDE && op != OP_FLOOR &&
           op != OP_CEIL && (op != OP_IF || operand > 0);
}

static partial_list pattern_at(struct gradient_pass *pass, const struct tape_step *step) {
    partial_list lists[MAX_OPERANDS] = {0};
    int count = 0;
    for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++)
        if (passes_slope(step->node->op, k) && pass->lists[step->operands[k]].count)
            lists[count++] = pass->lists[step->operands[k]];
    /* One list can be shared; with no room to spare, a sum will copy it before it adds to it. */
    if (count <= 1)
        return (partial_list){lists[0].items, lists[0].count, lists[0].count};
    for (int k = 0; k < count; k++)
        gather_slopes(pass, NULL, 0, lists[k]);
    return apply_chain_rule(pass, NULL);
}

static partial_list gradient_at(struct gradient_pass *pass, const struct tape_step *step) {
    struct graph *graph = pass->graph;
    if (step_is_end(step)) {
        const struct partial own = {step->node->slot, graph->one};
        return step->node->traits & HAS_STATE
                   ? (partial_list){ARENA_COPY(graph->arena, struct partial, &own, 1), 1, 1}
                   : (partial_list){0};
    }
    if (node_is_sum(step->node) && pass->tape.steps[step->operands[0]].uses == 1)
        return extend_sum(pass, step);
    if (pass->detail == GRADIENT_PATTERN)
        return pattern_at(pass, step);
    for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++)
        gather_slopes(pass, step, k, pass->lists[step->operands[k]]);
    return apply_chain_rule(pass, step->node);
}

static int by_input(const void *a, const void *b) {
    return ((const struct partial *)a)->input - ((const struct partial *)b)->input;
}

partial_list *derivative_gradients(struct graph *graph, struct node *const *roots, int count,
                                   int input_count, enum gradient_detail detail) {
    struct gradient_pass pass = {graph, tape_record(graph, roots, count, 0, HAS_STATE), detail,
                                 .where = ARENA_NEW(graph->arena, int, input_count)};
    pass.lists = ARENA_NEW(graph->arena, partial_list, pass.tape.count);
    for (int i = 0; i < pass.tape.count && !graph->exhausted; i++)
        pass.lists[i] = gradient_at(&pass, &pass.tape.steps[i]);
    partial_list *rows = ARENA_NEW(graph->arena, partial_list, count);
    for (int k = 0; k < count; k++) {
        gather_slopes(&pass, NULL, 0, pass.lists[pass.tape.roots[k]]);
        rows[k] = apply_chain_rule(&pass, NULL);
        if (rows[k].count > 1)
            qsort(rows[k].items, (size_t)rows[k].count, sizeof *rows[k].items, by_input);
    }
    return rows;
}
