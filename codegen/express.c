/* From a node back to syntax, for printing. */
#include <stdlib.h>
#include <string.h>

#include "codegen/system.h"
#include "lexer/limits.h"
#include "lexer/text.h"

struct expresser {
    struct arena *arena;
    const struct system *system;
    int room, depth; /* there is no room left once it is negative */
};

static const struct span nowhere = {0, -1, 0};

static struct ast *express(struct expresser *expresser, const struct node *node);

static struct ast *express_number(struct arena *arena, double value) {
    struct ast *size = ast_number(arena, nowhere, fabs(value));
    if (fabs(value) == M_PI)
        size = ast_name(arena, nowhere, "pi");
    return value < 0 ? ast_unary(arena, nowhere, OP_NEGATE, size) : size;
}

struct ast *express_name(struct arena *arena, const char *name) {
    const size_t length = strcspn(name, "[");
    struct ast *ast = ast_name(arena, nowhere, text_copy(arena, name, length));
    for (char *at = (char *)name + length; *at == '[' || *at == ',';)
        ast->indices =
            ast_append(ast->indices, express_number(arena, (double)strtol(at + 1, &at, 10)));
    return ast;
}

static struct ast *express_delayed(struct expresser *expresser, const struct node *delayed) {
    struct arena *arena = expresser->arena;
    const struct node *delay = delayed->operands[0];
    struct ast *name =
        express_name(arena, expresser->system->states.items[delayed->index].member.name);
    struct ast *time = delay->op == OP_SUBTRACT && delay->operands[0]->op == OP_TIME
                           ? express(expresser, delay->operands[1])
                           : ast_binary(arena, ast_name(arena, nowhere, "t"), OP_SUBTRACT,
                                        express(expresser, delay));
    name->primed = delayed->op == OP_DELAYED_RATE;
    return ast_call(name, ast_append((struct ast_list){0}, time));
}

static struct ast *express_call(struct expresser *expresser, const struct node *node) {
    const bool integrates = node->op == OP_INTEGRAL;
    struct ast_list arguments = {0};
    if (integrates)
        arguments = ast_append(arguments, ast_range(expresser->arena, nowhere, "s",
                                                    express(expresser, node->operands[0]),
                                                    express(expresser, node->operands[1])));
    for (int k = integrates ? 2 : 0; k < operations[node->op].arity; k++)
        arguments = ast_append(arguments, express(expresser, node->operands[k]));
    struct ast *call = ast_name(expresser->arena, nowhere, operations[node->op].name);
    call->meaning = integrates ? MEANING_INTEGRAL : MEANING_FUNCTION;
    call->op = node->op;
    return ast_call(call, arguments);
}

/* A long sum leans to the left, so its spine is followed in a loop. */
static struct ast *express_chain(struct expresser *expresser, const struct node *node) {
    LIST(const struct node *) spine = {0};
    for (; (!spine.count || node_is_sum(node)) && expresser->room-- >= 0; node = node->operands[0])
        LIST_PUSH(expresser->arena, spine, node);
    struct ast *ast = express(expresser, node);
    while (spine.count--) {
        const struct node *link = spine.items[spine.count];
        ast = ast_binary(expresser->arena, ast, link->op == OP_SCALE ? OP_MULTIPLY : link->op,
                         express(expresser, link->operands[1]));
    }
    return ast;
}

static struct ast *express_operation(struct expresser *expresser, const struct node *node) {
    struct arena *arena = expresser->arena;
    switch (node->op) {
    case OP_NUMBER:
        return express_number(arena, node->value);
    case OP_TIME:
    case OP_VARIABLE:
        return ast_name(arena, nowhere, node->op == OP_TIME ? "t" : "s");
    case OP_PARAMETER:
        return express_name(arena, expresser->system->parameters.items[node->slot].member.name);
    case OP_STATE:
        return express_name(arena, expresser->system->states.items[node->index].member.name);
    case OP_DELAYED:
    case OP_DELAYED_RATE:
        return express_delayed(expresser, node);
    case OP_NEGATE:
    case OP_NOT:
        return ast_unary(arena, nowhere, node->op, express(expresser, node->operands[0]));
    default:
        return operations[node->op].precedence == PRECEDENCE_OPERAND
                   ? express_call(expresser, node)
                   : express_chain(expresser, node);
    }
}

static struct ast *express(struct expresser *expresser, const struct node *node) {
    if (expresser->depth == LIMIT_NESTING)
        expresser->room = -1;
    if (--expresser->room < 0)
        return ast_number(expresser->arena, nowhere, 0);
    expresser->depth++;
    struct ast *ast = express_operation(expresser, node);
    expresser->depth--;
    return ast;
}

struct ast *express_node(struct arena *arena, const struct system *system, const struct node *node,
                         int size_limit) {
    struct expresser expresser = {arena, system, size_limit, 0};
    struct ast *ast = express(&expresser, node);
    return expresser.room < 0 ? NULL : ast;
}
