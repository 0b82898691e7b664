/* Why a kernel gave no finite value. This is the one place where a graph is interpreted. */
#include "codegen/compiled.h"
#include "codegen/layout.h"
#include "lexer/text.h"

struct arguments {
    double t;
    const double *u, *p;
};

static double leaf_value(const struct model *model, const struct node *node, struct arguments at) {
    switch (node->op) {
    case OP_NUMBER:
        return node->value;
    case OP_TIME:
        return at.t;
    case OP_VARIABLE:
        return at.u[model->input_count + 1];
    case OP_INPUT:
        return at.u[node->index];
    case OP_SLOT:
        return at.p[node->index];
    default:
        return (node_is_constant(node) ? at.p : at.u)[node->slot];
    }
}

static double *evaluate(struct arena *arena, const struct model *model, struct tape tape,
                        struct arguments at) {
    double *values = ARENA_NEW(arena, double, tape.count);
    for (int i = 0; i < tape.count; i++) {
        const struct tape_step *step = &tape.steps[i];
        double operands[MAX_OPERANDS] = {0};
        for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++)
            operands[k] = values[step->operands[k]];
        values[i] = step_is_end(step)
                        ? leaf_value(model, step->node, at)
                        : operation_apply(step->node->op, operands[0], operands[1], operands[2]);
    }
    return values;
}

/* The operand that handed the trouble on, or -1 if it starts here. */
static int guilty_operand(const struct tape_step *step, const double *values) {
    if (step->node->op == OP_IF && !step_is_end(step))
        return step->operands[values[step->operands[0]] != 0 ? 1 : 2];
    for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++)
        if (!isfinite(values[step->operands[k]]))
            return step->operands[k];
    return -1;
}

static const char *describe_leaf(struct arena *arena, const struct model *model,
                                 const struct node *node) {
    if (node->op == OP_STATE || node_is_delayed(node))
        return arena_format(arena, "%s%s that is not finite",
                            node->op == OP_STATE ? "a value of " : "a past value of ",
                            model->state_names[node->index]);
    if (node->op == OP_PARAMETER)
        return arena_format(arena, "the parameter %s, which is not finite",
                            model->parameters[node->slot].name);
    return node->op == OP_INTEGRAL ? "an integral that is not finite"
                                   : "a value that is not finite";
}

static const char *describe(struct arena *arena, enum op op, double a, double b) {
    const char *name = operations[op].name;
    if ((op == OP_DIVIDE || op == OP_MOD) && b == 0)
        return a == 0 ? "a division of zero by zero" : "a division by zero";
    if (op == OP_SQRT || op == OP_LOG || op == OP_LOG10)
        return a == 0 ? arena_format(arena, "%s of zero", name)
                      : arena_format(arena, "%s of a negative number (%g)%s", name, a,
                                     op == OP_SQRT
                                         ? "; if that should rest at zero, write sqrt(max(..., 0))"
                                         : "");
    if (op == OP_ASIN || op == OP_ACOS)
        return arena_format(arena, "%s of a number outside -1 to 1 (%g)", name, a);
    if (op == OP_POWER && a < 0 && b != floor(b))
        return arena_format(arena, "a negative number (%g) to a fractional power (%g)", a, b);
    if (op == OP_POWER && a == 0)
        return arena_format(arena, "zero to a negative power (%g)", b);
    if (op == OP_GAMMA && a <= 0)
        return arena_format(arena, "gamma at its pole %g", a);
    return operations[op].arity == 1 ? arena_format(arena, "an overflow in %s(%g)", name, a)
                                     : arena_format(arena, "an overflow in %g %s %g", a, name, b);
}

static bool search(const struct layout *layout, const struct kernel_block *block,
                   struct arguments at, struct arena *scratch, struct culprit *culprit) {
    struct graph *graph = layout->system.graph;
    const struct tape tape =
        tape_record(graph, block->values.items, block->values.count, REACH_STORED, 0);
    const double *values = evaluate(scratch, &layout->model, tape, at);
    for (int k = 0; k < block->values.count; k++) {
        int index = tape.roots[k];
        if (isfinite(values[index]) || node_is_none(tape.steps[index].node))
            continue;
        struct span place = tape.steps[index].node->place;
        for (int next; (next = guilty_operand(&tape.steps[index], values)) >= 0; index = next)
            if (tape.steps[next].node->operands[0])
                place = tape.steps[next].node->place;
        const struct tape_step *step = &tape.steps[index];
        culprit->place = place_of_span(place);
        culprit->description =
            step_is_end(step) ? describe_leaf(graph->arena, &layout->model, step->node)
                              : describe(graph->arena, step->node->op, values[step->operands[0]],
                                         step->operands[1] < 0 ? 0 : values[step->operands[1]]);
        return true;
    }
    return false;
}

bool program_find_culprit(const struct model *model, enum kernel kernel, double t, const double *u,
                          const double *p, struct culprit *culprit) {
    struct layout *layout = compiled_lock(model);
    struct arena *scratch = arena_scratch(layout->system.graph->arena);
    const struct kernel_plan plan = kernel_plan(layout, kernel);
    const int block = plan.selects ? (int)u[model->input_count] : 0;
    const bool found =
        block >= 0 && block < plan.block_count &&
        search(layout, &plan.blocks[block], (struct arguments){t, u, p}, scratch, culprit);
    arena_destroy(scratch);
    compiled_unlock(model);
    return found;
}
