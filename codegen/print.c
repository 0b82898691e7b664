/* The one printer of expressions. LaTeX and MathML come as bare fragments of mathematics; the
 * LaTeX needs amsmath and amssymb only. Names stay text in both. */
#include <math.h>
#include <string.h>

#include "codegen/formula.h"

struct printer {
    struct text *text;
    enum notation notation;
};

static void print(const struct printer *printer, const struct ast *ast, enum precedence loosest);

static void put(const struct printer *printer, const char *dde, const char *latex,
                const char *mathml) {
    const char *const spellings[] = {dde, latex, mathml};
    text_add(printer->text, spellings[printer->notation]);
}

static void put_open(const struct printer *printer) {
    put(printer, "(", "\\left(", "<mrow><mo>(</mo>");
}

static void put_close(const struct printer *printer) {
    put(printer, ")", "\\right)", "<mo>)</mo></mrow>");
}

static void put_operator(const struct printer *printer, enum op op) {
    static const char *const signs[OP_COUNT][2] = {
        [OP_ADD] = {"+", "+"},        [OP_SUBTRACT] = {"-", "−"},
        [OP_LESS] = {"<", "&lt;"},    [OP_LESS_EQUAL] = {"\\le", "≤"},
        [OP_GREATER] = {">", "&gt;"}, [OP_GREATER_EQUAL] = {"\\ge", "≥"},
        [OP_EQUAL] = {"=", "="},      [OP_NOT_EQUAL] = {"\\ne", "≠"},
        [OP_AND] = {"\\wedge", "∧"},  [OP_OR] = {"\\vee", "∨"}};
    const bool is_tight = operations[op].precedence <= PRECEDENCE_PRODUCT;
    put(printer, is_tight ? "" : " ", " ", "<mo>");
    put(printer, operations[op].name, signs[op][0], signs[op][1]);
    put(printer, is_tight ? "" : " ", " ", "</mo>");
}

static void print_group(const struct printer *printer, const struct ast *ast,
                        enum precedence loosest) {
    put(printer, "", "{", "<mrow>");
    print(printer, ast, loosest);
    put(printer, "", "}", "</mrow>");
}

static void print_list(const struct printer *printer, struct ast_list list) {
    AST_EACH (item, list) {
        print(printer, item, PRECEDENCE_OR);
        if (item->next)
            put(printer, ", ", ",", "<mo>,</mo>");
    }
}

static void print_number(const struct printer *printer, double value) {
    if (!isfinite(value)) {
        put(printer, isnan(value) ? "(0/0)" : value > 0 ? "inf" : "-inf", "\\infty ", "<mi>∞</mi>");
        return;
    }
    const char *digits = text_of_number(printer->text->arena, value);
    const char *exponent = printer->notation == NOTATION_DDE ? NULL : strchr(digits, 'e');
    put(printer, "", "", "<mn>");
    text_append(printer->text, digits, exponent ? (size_t)(exponent - digits) : strlen(digits));
    if (exponent) {
        put(printer, "", "\\times 10^{", "</mn><mo>×</mo><msup><mn>10</mn><mn>");
        text_add(printer->text, exponent + 1);
    }
    put(printer, "", exponent ? "}" : "", exponent ? "</mn></msup>" : "</mn>");
}

static bool starts_with_number(const struct ast *ast) {
    while (ast->kind == AST_CHAIN && ast_precedence(ast) <= PRECEDENCE_PRODUCT)
        ast = ast->operands.first;
    return ast->kind == AST_NUMBER;
}

/* The factors of a product that stand on one side of the fraction's line. */
static void print_factors(const struct printer *printer, const struct ast *chain, bool below,
                          int count, bool in_fraction) {
    int printed = 0;
    AST_EACH (factor, chain->operands) {
        if ((factor != chain->operands.first && factor->joint == OP_DIVIDE) != below)
            continue;
        if (printed && starts_with_number(factor))
            put(printer, "", " \\cdot ", "<mo>⋅</mo>");
        else if (printed)
            put(printer, "", "\\,", "<mspace width=\"0.15em\"></mspace>");
        const bool is_binder = factor->meaning == MEANING_SUM && factor->next;
        if (is_binder)
            put_open(printer);
        print(printer, factor,
              in_fraction && count == 1              ? PRECEDENCE_OR
              : factor->kind == AST_UNARY && printed ? PRECEDENCE_POWER
                                                     : PRECEDENCE_PRODUCT);
        if (is_binder)
            put_close(printer);
        printed++;
    }
}

static void print_product(const struct printer *printer, const struct ast *chain) {
    int divisors = 0;
    for (const struct ast *factor = chain->operands.first->next; factor; factor = factor->next)
        divisors += factor->joint == OP_DIVIDE;
    if (divisors)
        put(printer, "", "\\frac{", "<mfrac><mrow>");
    print_factors(printer, chain, false, chain->operands.count - divisors, divisors);
    if (!divisors)
        return;
    put(printer, "", "}{", "</mrow><mrow>");
    print_factors(printer, chain, true, divisors, true);
    put(printer, "", "}", "</mrow></mfrac>");
}

static void print_chain(const struct printer *printer, const struct ast *chain) {
    const enum precedence level = ast_precedence(chain);
    const struct ast *first = chain->operands.first;
    if (printer->notation != NOTATION_DDE && level == PRECEDENCE_PRODUCT) {
        print_product(printer, chain);
    } else if (level == PRECEDENCE_POWER) {
        put(printer, "", "", "<msup>");
        print_group(printer, first, PRECEDENCE_OPERAND);
        put(printer, "^", "^", "");
        print_group(printer, first->next,
                    printer->notation == NOTATION_DDE ? PRECEDENCE_OPERAND : PRECEDENCE_OR);
        put(printer, "", "", "</msup>");
    } else {
        print(printer, first, level == PRECEDENCE_COMPARISON ? PRECEDENCE_SUM : level);
        for (const struct ast *operand = first->next; operand; operand = operand->next) {
            put_operator(printer, operand->joint);
            const bool is_signed = operand->kind == AST_UNARY && level <= PRECEDENCE_SUM;
            print(printer, operand, is_signed ? PRECEDENCE_POWER : level - 1);
        }
    }
}

static void print_range(const struct printer *printer, const struct ast *range) {
    print_name(printer->text, printer->notation, range->text, "");
    put(printer, " in ", " = ", "<mo>=</mo>");
    print(printer, range->operands.first, PRECEDENCE_OR);
    put(printer, "..", ",\\dots,", "<mo>,</mo><mo>…</mo><mo>,</mo>");
    print(printer, range->operands.last, PRECEDENCE_OR);
}

static void print_binder(const struct printer *printer, const struct ast *ast) {
    const bool sums = ast->meaning == MEANING_SUM;
    for (const struct ast *range = ast->operands.first; range->next; range = range->next) {
        put(printer, "", sums ? "\\sum_{" : "\\int_{",
            sums ? "<munderover><mo>∑</mo><mrow>" : "<msubsup><mo>∫</mo><mrow>");
        if (sums) {
            print_name(printer->text, printer->notation, range->text, "");
            put(printer, "", "=", "<mo>=</mo>");
        }
        print(printer, range->operands.first, PRECEDENCE_OR);
        put(printer, "", "}^", "</mrow>");
        print_group(printer, range->operands.last, PRECEDENCE_OR);
        put(printer, "", " ", sums ? "</munderover>" : "</msubsup>");
    }
    print(printer, ast->operands.last, PRECEDENCE_PRODUCT);
    if (!sums) {
        put(printer, "", "\\,\\mathrm{d}",
            "<mspace width=\"0.15em\"></mspace><mi mathvariant=\"normal\">d</mi>");
        print_name(printer->text, printer->notation, ast->operands.first->text, "");
    }
}

static void print_function(const struct printer *printer, const struct ast *ast) {
    if (ast->op == OP_SQRT || ast->op == OP_ABS || ast->op == OP_EXP) {
        static const char *const forms[OP_COUNT][4] = {
            [OP_SQRT] = {"\\sqrt{", "}", "<msqrt>", "</msqrt>"},
            [OP_ABS] = {"\\left|", "\\right|", "<mrow><mo>|</mo>", "<mo>|</mo></mrow>"},
            [OP_EXP] = {"\\mathrm{e}^{", "}", "<msup><mi mathvariant=\"normal\">e</mi><mrow>",
                        "</mrow></msup>"}};
        put(printer, "", forms[ast->op][0], forms[ast->op][2]);
        print_list(printer, ast->operands);
        put(printer, "", forms[ast->op][1], forms[ast->op][3]);
        return;
    }
    const char *name = operations[ast->op].name;
    put(printer, "", "\\operatorname{", "<mi>");
    put(printer, "", ast->op == OP_GAMMA ? "\\Gamma" : name, ast->op == OP_GAMMA ? "Γ" : name);
    put(printer, "", "}", "</mi>");
    put_open(printer);
    print_list(printer, ast->operands);
    put_close(printer);
}

static void print_reference(const struct printer *printer, const struct ast *ast) {
    struct text indices = {.arena = printer->text->arena};
    print_list(&(struct printer){&indices, printer->notation}, ast->indices);
    if (ast->primed)
        put(printer, "", "", "<msup>");
    print_name(printer->text, printer->notation, ast->text, text_string(&indices));
    if (ast->primed)
        put(printer, "'", "'", "<mo>′</mo></msup>");
    if (ast->called) {
        put(printer, "(", "(", "<mrow><mo>(</mo>");
        print_list(printer, ast->operands);
        put(printer, ")", ")", "<mo>)</mo></mrow>");
    }
}

static void print_named(const struct printer *printer, const struct ast *ast) {
    const bool is_typeset = printer->notation != NOTATION_DDE;
    if (is_typeset && (ast->meaning == MEANING_SUM || ast->meaning == MEANING_INTEGRAL))
        print_binder(printer, ast);
    else if (is_typeset && ast->meaning == MEANING_FUNCTION)
        print_function(printer, ast);
    else if (is_typeset && ast->meaning == MEANING_CONSTANT && isinf(ast->number))
        print_number(printer, ast->number);
    else
        print_reference(printer, ast);
}

static enum precedence precedence_as_printed(const struct printer *printer, const struct ast *ast) {
    const bool is_open_ended = ast->meaning == MEANING_SUM || ast->meaning == MEANING_INTEGRAL ||
                               (ast->meaning == MEANING_FUNCTION && ast->op == OP_EXP) ||
                               (ast->kind == AST_NUMBER && ast->number != 0 &&
                                (ast->number < 1e-4 || ast->number >= 1e15));
    return printer->notation != NOTATION_DDE && is_open_ended ? PRECEDENCE_POWER
                                                              : ast_precedence(ast);
}

static void print(const struct printer *printer, const struct ast *ast, enum precedence loosest) {
    const bool bracketed = precedence_as_printed(printer, ast) > loosest;
    if (bracketed)
        put_open(printer);
    switch (ast->kind) {
    case AST_NUMBER:
        print_number(printer, ast->number);
        break;
    case AST_STRING:
        put(printer, arena_format(printer->text->arena, "\"%s\"", ast->text), "\\dots",
            "<mo>…</mo>");
        break;
    case AST_NAME:
        print_named(printer, ast);
        break;
    case AST_UNARY:
        if (ast->op == OP_NOT)
            put(printer, "not ", "\\neg ", "<mo>¬</mo>");
        else
            put(printer, "-", "-", "<mo form=\"prefix\">−</mo>");
        print(printer, ast->operands.first,
              ast->op == OP_NOT || ast->operands.first->kind == AST_UNARY ? PRECEDENCE_OPERAND
                                                                          : PRECEDENCE_PRODUCT);
        break;
    case AST_CHAIN:
        print_chain(printer, ast);
        break;
    case AST_RANGE:
        print_range(printer, ast);
        break;
    }
    if (bracketed)
        put_close(printer);
}

const char *print_expression(struct arena *arena, enum notation notation, const struct ast *ast) {
    struct text text = {.arena = arena};
    if (ast)
        print(&(struct printer){&text, notation}, ast, PRECEDENCE_OR);
    return text.bytes;
}

void print_ranges(struct text *text, enum notation notation, struct ast_list ranges) {
    print_list(&(struct printer){text, notation}, ranges);
}
