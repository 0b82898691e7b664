/* An expression as a person would write it. It is multiplied out into terms, like terms are
 * collected, those over the same sums are brought to one denominator, and what the terms of a
 * numerator have in common is taken out. Only for printing: kernels keep the graph's form. */
#include <string.h>

#include "codegen/system.h"

enum { MOST_FACTORS = 12, MOST_TERMS = 60, MOST_EXPANSIONS = 2000, LARGEST_DENOMINATOR = 1000 };
static const double ROUNDING = 1e-14; /* relative to a coefficient, or to those summed in it */

struct power_of {
    struct node *base;
    double power;
};

/* The factors are in the order of printing, and none has the power 0. */
struct written_term {
    double coefficient;
    int count;
    struct power_of factors[MOST_FACTORS];
};
typedef LIST(struct written_term) written_sum;

struct simplifier {
    struct arena *arena;
    const struct system *system;
    int size_limit, expansions;
    bool gave_up;
};

/* Parameters, then other constants, then states, then the rest. */
static long rank_of(const struct node *node) {
    const int group = node->op == OP_PARAMETER ? 0
                      : node_is_constant(node) ? 1
                      : node->op == OP_STATE   ? 2
                                               : 3;
    return ((long)group << 28) + (group % 2 ? node->id : node->index);
}

static double power_in(const struct written_term *term, const struct node *base) {
    for (int k = 0; k < term->count; k++)
        if (term->factors[k].base == base)
            return term->factors[k].power;
    return 0;
}

static void raise_by(struct simplifier *simplifier, struct written_term *term, struct node *base,
                     double power) {
    struct written_term result = {.coefficient = term->coefficient};
    power += power_in(term, base);
    simplifier->gave_up |= term->count == MOST_FACTORS;
    for (int k = 0; k <= term->count && !simplifier->gave_up; k++) {
        if (power != 0 && (k == term->count || rank_of(term->factors[k].base) > rank_of(base))) {
            result.factors[result.count++] = (struct power_of){base, power};
            power = 0;
        }
        if (k < term->count && term->factors[k].base != base)
            result.factors[result.count++] = term->factors[k];
    }
    *term = result;
}

/* By a whole power of the node. Sums stay closed, so that they can cancel. */
static void multiply(struct simplifier *simplifier, struct written_term *term, struct node *node,
                     double power) {
    struct node *const a = node->operands[0], *const b = node->operands[1];
    if (node->op == OP_NUMBER && fabs(node->value) != M_PI) {
        term->coefficient *= pow(node->value, power);
    } else if (node->op == OP_NEGATE) {
        term->coefficient *= pow(-1, power);
        multiply(simplifier, term, a, power);
    } else if (node->op == OP_MULTIPLY || node->op == OP_SCALE || node->op == OP_DIVIDE) {
        multiply(simplifier, term, a, power);
        multiply(simplifier, term, b, node->op == OP_DIVIDE ? -power : power);
    } else if (node->op == OP_POWER && b->op == OP_NUMBER) {
        (node_is_whole_number(b) ? multiply : raise_by)(simplifier, term, a, power * b->value);
    } else if (node->op == OP_POWER && node_is_sum(b) && node_is_whole_number(b->operands[1])) {
        /* x^(n - 1) is x^n / x. */
        raise_by(simplifier, term,
                 graph_binary(simplifier->system->graph, OP_POWER, a, b->operands[0]), power);
        multiply(simplifier, term, a, (b->op == OP_ADD ? power : -power) * b->operands[1]->value);
    } else {
        raise_by(simplifier, term, node, power);
    }
}

static void collect(struct simplifier *simplifier, written_sum *sum,
                    const struct written_term *term) {
    for (int k = 0; k < sum->count; k++) {
        struct written_term *other = &sum->items[k];
        bool is_like = other->count == term->count;
        for (int f = 0; f < term->count && is_like; f++)
            is_like = power_in(other, term->factors[f].base) == term->factors[f].power;
        if (!is_like)
            continue;
        other->coefficient += term->coefficient;
        if (fabs(other->coefficient) <= ROUNDING * fabs(term->coefficient))
            memmove(other, other + 1, (size_t)(--sum->count - k) * sizeof *other);
        return;
    }
    LIST_PUSH(simplifier->arena, *sum, *term);
    simplifier->gave_up |= sum->count > MOST_TERMS || !isfinite(term->coefficient);
}

/* Adds a term to the sum, with its sums to the first power multiplied out. */
static void expand(struct simplifier *simplifier, written_sum *sum, struct written_term term) {
    simplifier->gave_up |= ++simplifier->expansions > MOST_EXPANSIONS;
    for (int f = 0; f < term.count && !simplifier->gave_up; f++) {
        struct node *base = term.factors[f].base;
        if (!node_is_sum(base) || term.factors[f].power != 1)
            continue;
        raise_by(simplifier, &term, base, -1);
        for (int side = 0; side < 2; side++) {
            struct written_term part = term;
            part.coefficient *= side && base->op == OP_SUBTRACT ? -1 : 1;
            multiply(simplifier, &part, base->operands[side], 1);
            expand(simplifier, sum, part);
        }
        return;
    }
    if (term.coefficient != 0)
        collect(simplifier, sum, &term);
}

static bool is_denominator(struct power_of factor) {
    return node_is_sum(factor.base) && factor.power < 0;
}

static bool has_denominators_of(const struct written_term *term, const struct written_term *other) {
    for (int f = 0; f < other->count; f++)
        if (is_denominator(other->factors[f]) && power_in(term, other->factors[f].base) >= 0)
            return false;
    return true;
}

static void divide(struct simplifier *simplifier, struct written_term *term,
                   const struct written_term *by) {
    term->coefficient /= by->coefficient;
    for (int f = 0; f < by->count; f++)
        raise_by(simplifier, term, by->factors[f].base, -by->factors[f].power);
}

/* The factors that all the terms have, and the least coefficient if it divides the others. Of a
 * denominator it takes the highest power if `raises`, and else the lowest. */
static struct written_term common_factor(struct simplifier *simplifier, written_sum sum,
                                         bool raises) {
    struct written_term common = {.coefficient = INFINITY};
    bool all_negative = true, divides = true;
    for (int k = 0; k < sum.count; k++) {
        common.coefficient = fmin(common.coefficient, fabs(sum.items[k].coefficient));
        all_negative &= sum.items[k].coefficient < 0;
    }
    for (int k = 0; k < sum.count; k++)
        divides &= fabs(remainder(sum.items[k].coefficient, common.coefficient)) <=
                   ROUNDING * common.coefficient;
    common.coefficient =
        (all_negative ? -1 : 1) * (divides && common.coefficient > 1 ? common.coefficient : 1);
    for (int f = 0; sum.count && f < sum.items->count; f++) {
        const struct power_of first = sum.items->factors[f];
        double power = first.power;
        for (int k = 1; k < sum.count; k++) {
            const double own = power_in(&sum.items[k], first.base);
            power = own * power <= 0                                 ? 0
                    : power > 0 || (raises && is_denominator(first)) ? fmin(power, own)
                                                                     : fmax(power, own);
        }
        raise_by(simplifier, &common, first.base, power);
    }
    return common;
}

static struct ast *joined(struct simplifier *simplifier, struct ast *left, enum op op,
                          struct ast *right) {
    return left ? ast_binary(simplifier->arena, left, op, right) : right;
}

static struct ast *number(struct simplifier *simplifier, double value) {
    return ast_number(simplifier->arena, (struct span){0, -1, 0}, value);
}

static struct ast *written_node(struct simplifier *simplifier, const struct node *node) {
    struct ast *ast =
        express_node(simplifier->arena, simplifier->system, node, simplifier->size_limit);
    simplifier->gave_up |= !ast;
    return ast ? ast : number(simplifier, 0);
}

/* x^n and x go together again, as x^(n - 1). */
static void join_powers(struct simplifier *simplifier, struct written_term *term) {
    struct graph *graph = simplifier->system->graph;
    for (int f = 0; f < term->count; f++) {
        struct node *node = term->factors[f].base;
        const double extra = node->op == OP_POWER ? power_in(term, node->operands[0]) : 0;
        if (extra == 0 || term->factors[f].power != 1)
            continue;
        struct node *exponent = graph_binary(graph, extra < 0 ? OP_SUBTRACT : OP_ADD,
                                             node->operands[1], graph_number(graph, fabs(extra)));
        raise_by(simplifier, term, node, -1);
        raise_by(simplifier, term, node->operands[0], -extra);
        raise_by(simplifier, term, graph_binary(graph, OP_POWER, node->operands[0], exponent), 1);
        return;
    }
}

/* A coefficient without its rounding error: a short decimal, or else a fraction. */
static double tidy_numerator(double size, double *denominator) {
    for (int digits = 0; digits <= 10; digits++) {
        const double unit = pow(10, digits - floor(log10(size)));
        if (unit >= 1 && unit < 1e22 &&
            fabs(round(size * unit) - size * unit) <= ROUNDING * size * unit)
            return round(size * unit) / unit;
    }
    for (int below = 3; below <= LARGEST_DENOMINATOR && size < LARGEST_DENOMINATOR; below++)
        if (fabs(round(size * below) - size * below) <= ROUNDING * size * below)
            return round(size * (*denominator = below));
    return size;
}

/* Without its sign, and times `bracket` unless that is NULL. */
static struct ast *write_term(struct simplifier *simplifier, struct written_term term,
                              struct ast *bracket) {
    double denominator = 1;
    const double numerator = tidy_numerator(fabs(term.coefficient), &denominator);
    struct ast *ast = numerator != 1 ? number(simplifier, numerator) : NULL;
    join_powers(simplifier, &term);
    for (int below = 0; below < 2; below++) {
        if (below && bracket)
            ast = joined(simplifier, ast, OP_MULTIPLY, bracket);
        if (below && !ast)
            ast = number(simplifier, 1);
        if (below && denominator != 1)
            ast = joined(simplifier, ast, OP_DIVIDE, number(simplifier, denominator));
        for (int f = 0; f < term.count; f++) {
            const double power = below ? -term.factors[f].power : term.factors[f].power;
            if (power < 0)
                continue;
            struct ast *factor = written_node(simplifier, term.factors[f].base);
            factor = power == 1 ? factor
                                : joined(simplifier, factor, OP_POWER, number(simplifier, power));
            ast = joined(simplifier, ast, below ? OP_DIVIDE : OP_MULTIPLY, factor);
        }
    }
    return ast;
}

static struct ast *add_term(struct simplifier *simplifier, struct ast *sum,
                            struct written_term term, struct ast *bracket) {
    struct ast *ast = write_term(simplifier, term, bracket);
    if (!sum && term.coefficient < 0)
        return ast_unary(simplifier->arena, (struct span){0, -1, 0}, OP_NEGATE, ast);
    return joined(simplifier, sum, term.coefficient < 0 ? OP_SUBTRACT : OP_ADD, ast);
}

static struct ast *add_terms(struct simplifier *simplifier, struct ast *sum, written_sum terms) {
    for (int k = 0; k < terms.count; k++)
        sum = add_term(simplifier, sum, terms.items[k], NULL);
    return sum;
}

/* Divides the terms by their common factor, which goes into `outside`. */
static written_sum take_out(struct simplifier *simplifier, written_sum terms, bool raises,
                            struct written_term *outside) {
    const struct written_term common = common_factor(simplifier, terms, raises);
    written_sum inside = {0};
    for (int k = 0; k < terms.count; k++) {
        struct written_term term = terms.items[k];
        divide(simplifier, &term, &common);
        expand(simplifier, &inside, term);
    }
    outside->coefficient *= common.coefficient;
    for (int f = 0; f < common.count; f++)
        raise_by(simplifier, outside, common.factors[f].base, common.factors[f].power);
    return inside;
}

/* Terms over the same sums. One denominator is kept if it costs at most one more term. */
static struct ast *add_group(struct simplifier *simplifier, struct ast *sum, written_sum group) {
    struct written_term outside = {.coefficient = 1};
    written_sum inside = take_out(simplifier, group, true, &outside);
    if (inside.count > group.count + 1) {
        outside = (struct written_term){.coefficient = 1};
        inside = group;
    }
    if (inside.count == 0)
        return sum;
    inside = take_out(simplifier, inside, false, &outside);
    if (outside.count == 0)
        return add_terms(simplifier, sum, group);
    if (inside.count == 1 && inside.items->count == 0) {
        outside.coefficient *= inside.items->coefficient;
        return add_term(simplifier, sum, outside, NULL);
    }
    return add_term(simplifier, sum, outside, add_terms(simplifier, NULL, inside));
}

struct ast *express_simplified(struct arena *arena, const struct system *system, struct node *node,
                               int size_limit) {
    struct simplifier simplifier = {arena, system, .size_limit = size_limit};
    struct written_term whole = {.coefficient = 1};
    written_sum terms = {0};
    struct ast *ast = NULL;
    multiply(&simplifier, &whole, node, 1);
    expand(&simplifier, &terms, whole);
    while (terms.count && !simplifier.gave_up) {
        written_sum group = {0}, rest = {0};
        for (int k = 0; k < terms.count; k++) {
            const bool belongs = has_denominators_of(&terms.items[k], terms.items) &&
                                 has_denominators_of(terms.items, &terms.items[k]);
            LIST_PUSH(arena, *(belongs ? &group : &rest), terms.items[k]);
        }
        ast = add_group(&simplifier, ast, group);
        terms = rest;
    }
    return simplifier.gave_up ? NULL : ast ? ast : number(&simplifier, 0);
}
