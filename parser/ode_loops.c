/* Fixed quantities of a .ode file that are defined by one another, as in a=x+w*b and b=y+w*a.
 * XPPAUT reads a later one's value from its last step, which tends to the solution of the
 * equations. Where they are linear, Gaussian elimination on the syntax gives that solution. Other
 * loops are left as they are, for the compiler to report. */
#include <string.h>

#include "parser/ode.h"

enum dependence { DEPENDENCE_UNKNOWN, DEPENDENCE_NONE, DEPENDENCE_SOME };

/* The search for one quantity in the definitions above it, which have no loops among themselves. */
struct elimination {
    struct ode_reader *reader;
    const struct definition *unknown;
    enum dependence *dependences; /* by definition */
    int depth;
};

/* The definition of the fixed quantity that this names, or NULL. */
static struct definition *fixed_quantity(const struct ode_reader *reader, const struct ast *ast) {
    struct definition *definition = ast_is_plain_name(ast) ? ode_find(reader, ast->text) : NULL;
    return definition && definition->kind == DEFINE_LET && !definition->target->called ? definition
                                                                                       : NULL;
}

static bool depends(struct elimination *elimination, const struct ast *ast) {
    struct ode_reader *reader = elimination->reader;
    const struct definition *named = fixed_quantity(reader, ast);
    if (named == elimination->unknown)
        return true;
    if (elimination->depth == LIMIT_NESTING || !ode_spend(reader, ast->span, 1))
        return false;
    bool found = false;
    elimination->depth++;
    if (named && named < elimination->unknown) {
        enum dependence *known =
            &elimination->dependences[named - reader->syntax->definitions.items];
        if (*known == DEPENDENCE_UNKNOWN) {
            *known = DEPENDENCE_NONE;
            *known = depends(elimination, named->value) ? DEPENDENCE_SOME : DEPENDENCE_NONE;
        }
        found = *known == DEPENDENCE_SOME;
    }
    AST_EACH (operand, ast->operands)
        found = found || depends(elimination, operand);
    elimination->depth--;
    return found;
}

/* Turns an expression a*z + b in the unknown z into a if `slope`, and else into b. False if it is
 * not of that form. */
static bool take_part(struct elimination *elimination, struct ast *ast, bool slope, int depth) {
    struct ode_reader *reader = elimination->reader;
    const struct definition *named = fixed_quantity(reader, ast);
    const bool is_constant = !depends(elimination, ast);
    if (is_constant || named == elimination->unknown) {
        if (slope || !is_constant)
            ode_replace(reader, ast, ast_number(reader->arena, ast->span, slope && !is_constant));
        return true;
    }
    if (depth == LIMIT_NESTING || reader->failed)
        return false;
    if (named) {
        ode_replace(reader, ast, named->value);
        return take_part(elimination, ast, slope, depth + 1);
    }
    const enum precedence level = ast_precedence(ast);
    const bool is_product = level == PRECEDENCE_PRODUCT;
    bool is_linear = is_product || level == PRECEDENCE_SUM || level == PRECEDENCE_SIGN;
    int factors = 0;
    AST_EACH (operand, ast->operands)
        if (is_linear && (!is_product || depends(elimination, operand)))
            is_linear =
                !(is_product &&
                  (factors++ || (operand != ast->operands.first && operand->joint == OP_DIVIDE))) &&
                take_part(elimination, operand, slope, depth + 1);
    return is_linear;
}

/* z = a*z + b becomes z = b/(1 - a). */
static void solve(struct ode_reader *reader, struct definition *unknown) {
    struct arena *arena = reader->arena;
    const int count = (int)(unknown - reader->syntax->definitions.items);
    if (!ode_spend(reader, unknown->target->span, 1 + count / 8))
        return;
    struct elimination elimination = {reader, unknown, ARENA_NEW(arena, enum dependence, count), 0};
    /* One that names itself is a memory, as in peak=max(peak,x). */
    if (ast_mentions(unknown->value, unknown->target->text) ||
        !depends(&elimination, unknown->value))
        return;
    struct ast *slope = ast_copy(arena, unknown->value), *rest = ast_copy(arena, unknown->value);
    if (!take_part(&elimination, slope, true, 0) || !take_part(&elimination, rest, false, 0))
        return;
    unknown->value =
        ast_binary(arena, rest, OP_DIVIDE,
                   ast_binary(arena, ast_number(arena, slope->span, 1), OP_SUBTRACT, slope));
    ode_measure(reader, unknown->value);
    ode_warn(reader, unknown->target->span,
             "'%s' depends on itself through the lines above: ddec solves them together, where "
             "XPPAUT uses values from its last step",
             unknown->target->text);
}

/* Marks the fixed quantities that are read above their definitions. Every loop has one. */
static void mark_early_reads(const struct ode_reader *reader, const struct definition *user,
                             const struct ast *ast, bool *is_read_early) {
    const struct definition *named = fixed_quantity(reader, ast);
    if (named && named > user)
        is_read_early[named - reader->syntax->definitions.items] = true;
    AST_EACH (operand, ast->operands)
        mark_early_reads(reader, user, operand, is_read_early);
}

void ode_solve_loops(struct ode_reader *reader) {
    const int count = reader->syntax->definitions.count;
    bool *is_read_early = ARENA_NEW(reader->arena, bool, count);
    for (int k = 0; k < count; k++) {
        struct definition *definition = &reader->syntax->definitions.items[k];
        if (definition->kind != DEFINE_LET || definition->target->called)
            continue;
        if (is_read_early[k])
            solve(reader, definition);
        mark_early_reads(reader, definition, definition->value, is_read_early);
    }
}
