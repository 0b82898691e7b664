/* How each parameter reaches the equations. */
#include <stdint.h>

#include "codegen/layout.h"

enum use { USE_COEFFICIENT = 1, USE_IN_AFFINE_DELAY = 2, USE_IN_DELAY = 4 };

/* For each step, a bit for each parameter beneath it. With over 64, some share a bit, and a pure
 * delay may then pass for an ordinary one, which is only slower. */
static uint64_t *find_parameters(struct arena *arena, struct tape tape) {
    uint64_t *masks = ARENA_NEW(arena, uint64_t, tape.count);
    for (int i = 0; i < tape.count; i++) {
        const struct tape_step *step = &tape.steps[i];
        if (step->node->op == OP_PARAMETER)
            masks[i] = (uint64_t)1 << step->node->slot % 64;
        for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++)
            masks[i] |= masks[step->operands[k]];
    }
    return masks;
}

static bool is_affine_in(const struct tape_step *step, int operand, const uint64_t *masks) {
    const enum op op = step->node->op;
    if (op == OP_MULTIPLY || (op == OP_DIVIDE && operand == 0))
        return !(masks[step->operands[0]] & masks[step->operands[1]]);
    return op == OP_PARAMETER || op == OP_NEGATE || node_is_sum(step->node);
}

static unsigned use_of_operand(const struct tape_step *step, unsigned use, int operand,
                               const uint64_t *masks) {
    if (node_is_delayed(step->node))
        return (use & USE_COEFFICIENT ? USE_IN_AFFINE_DELAY : 0) |
               (use & ~USE_COEFFICIENT ? USE_IN_DELAY : 0);
    if (step->node->op == OP_INTEGRAL && operand < 2)
        return use ? USE_COEFFICIENT | USE_IN_DELAY : 0;
    return use & USE_IN_AFFINE_DELAY && !is_affine_in(step, operand, masks) ? use | USE_IN_DELAY
                                                                            : use;
}

static enum parameter_role role_of(unsigned use) {
    return use == USE_IN_AFFINE_DELAY ? ROLE_PURE_DELAY
           : use == USE_COEFFICIENT   ? ROLE_COEFFICIENT
                                      : ROLE_DELAY;
}

void layout_assign_roles(const struct layout *layout, struct model_parameter *parameters) {
    const struct system *system = &layout->system;
    struct graph *graph = system->graph;
    const struct tape tape =
        tape_record(graph, layout->rates.items, layout->rates.count, REACH_ALL, HAS_PARAMETER);
    const uint64_t *masks = find_parameters(graph->arena, tape);
    unsigned *uses = ARENA_NEW(graph->arena, unsigned, tape.count);
    for (int k = 0; k < layout->rates.count; k++)
        uses[tape.roots[k]] = USE_COEFFICIENT;
    for (int k = 0; k < system->parameters.count; k++)
        parameters[k].role = ROLE_UNUSED;
    for (int i = tape.count - 1; i >= 0; i--) {
        const struct tape_step *step = &tape.steps[i];
        if (step->node->op == OP_PARAMETER)
            parameters[step->node->slot].role = role_of(uses[i]);
        for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++)
            uses[step->operands[k]] |= use_of_operand(step, uses[i], k, masks);
    }
    for (int k = 0; k < system->parameters.count; k++)
        if (!(system->parameters.items[k].node->traits & HAS_FREE_PARAMETER))
            parameters[k].role = ROLE_STRUCTURAL;
}
