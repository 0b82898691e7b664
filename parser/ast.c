#include "parser/ast.h"

#include <math.h>
#include <string.h>

#define CREATE(arena, ...) ARENA_COPY(arena, struct ast, (&(struct ast){__VA_ARGS__}), 1)

struct ast_list ast_append(struct ast_list list, struct ast *item) {
    if (list.last)
        list.last->next = item;
    return (struct ast_list){list.first ? list.first : item, item, list.count + 1};
}

static void deepen(struct ast *parent, const struct ast *child) {
    if (parent->depth <= child->depth)
        parent->depth = child->depth + 1;
}

static struct ast *add_operand(struct ast *parent, struct ast *operand) {
    parent->operands = ast_append(parent->operands, operand);
    parent->span = span_join(parent->span, operand->span);
    deepen(parent, operand);
    return parent;
}

struct ast *ast_number(struct arena *arena, struct span span, double number) {
    return CREATE(arena, AST_NUMBER, .span = span, .number = number);
}

struct ast *ast_name(struct arena *arena, struct span span, const char *name) {
    return CREATE(arena, AST_NAME, .span = span, .text = name);
}

struct ast *ast_unary(struct arena *arena, struct span span, enum op op, struct ast *operand) {
    return add_operand(CREATE(arena, AST_UNARY, op, .span = span), operand);
}

struct ast *ast_signed_number(struct arena *arena, struct span span, double number) {
    struct ast *size = ast_number(arena, span, fabs(number));
    return number < 0 ? ast_unary(arena, span, OP_NEGATE, size) : size;
}

struct ast *ast_binary(struct arena *arena, struct ast *left, enum op op, struct ast *right) {
    const enum precedence level = operations[op].precedence;
    const bool associates = level != PRECEDENCE_POWER && level != PRECEDENCE_COMPARISON;
    if (left->kind != AST_CHAIN || ast_precedence(left) != level || !associates)
        left = add_operand(CREATE(arena, AST_CHAIN, op, .span = left->span), left);
    right->joint = op;
    return add_operand(left, right);
}

struct ast *ast_range(struct arena *arena, struct span span, const char *name, struct ast *lower,
                      struct ast *upper) {
    return add_operand(add_operand(CREATE(arena, AST_RANGE, .span = span, .text = name), lower),
                       upper);
}

struct ast *ast_call(struct ast *name, struct ast_list arguments) {
    name->called = true;
    name->operands = arguments;
    AST_EACH (argument, arguments)
        deepen(name, argument);
    return name;
}

struct ast *ast_index(struct ast *name, struct ast_list indices) {
    for (struct ast *index = indices.first; indices.count--; index = index->next) {
        name->indices = ast_append(name->indices, index);
        deepen(name, index);
    }
    return name;
}

static struct ast_list copy_list(struct arena *arena, struct ast_list list) {
    struct ast_list copy = {0};
    AST_EACH (item, list)
        copy = ast_append(copy, ast_copy(arena, item));
    return copy;
}

struct ast *ast_copy(struct arena *arena, const struct ast *ast) {
    struct ast *copy = ARENA_COPY(arena, struct ast, ast, 1);
    copy->indices = copy_list(arena, ast->indices);
    copy->operands = copy_list(arena, ast->operands);
    copy->next = NULL;
    return copy;
}

int ast_size(const struct ast *ast) {
    int size = 1;
    AST_EACH (index, ast->indices)
        size += ast_size(index);
    AST_EACH (operand, ast->operands)
        size += ast_size(operand);
    return size;
}

enum precedence ast_precedence(const struct ast *ast) {
    return ast->kind == AST_UNARY || ast->kind == AST_CHAIN ? operations[ast->op].precedence
                                                            : PRECEDENCE_OPERAND;
}

bool ast_is_plain_name(const struct ast *ast) {
    return ast->kind == AST_NAME && !ast->indices.count && !ast->primed && !ast->called;
}

bool ast_mentions(const struct ast *ast, const char *name) {
    AST_EACH (index, ast->indices)
        if (ast_mentions(index, name))
            return true;
    AST_EACH (operand, ast->operands)
        if (ast_mentions(operand, name))
            return true;
    return ast->kind == AST_NAME && !strcmp(ast->text, name);
}
