/* Parameters, initial values and histories in a .ode file. Of a formula in such a place XPPAUT
 * reads only the number that it starts with. ddec reads it all, and says so. */
#include <math.h>
#include <string.h>

#include "parser/ode.h"

static struct ode_start *start_of(struct ode_reader *reader, struct ast *target) {
    const int number = dictionary_add(&reader->start_numbers, target->text, strlen(target->text),
                                      reader->starts.count);
    if (number == reader->starts.count)
        LIST_PUSH(reader->arena, reader->starts, {.target = target, .init.span = target->span});
    return &reader->starts.items[number];
}

static void set_init(struct ode_reader *reader, struct ast *target, struct ode_value value,
                     bool is_array) {
    struct ode_start *start = start_of(reader, target);
    if (start->is_from_array && !is_array)
        ode_warn(
            reader, target->span,
            "ddec takes this starting value; XPPAUT keeps the one that the whole array is given");
    start->init = value;
    start->is_from_array = is_array;
}

static bool ends_item(const struct token *token) {
    return token->kind == TOKEN_END || token->kind == ',' || token->kind == ';' ||
           (token->kind == TOKEN_NAME && token[1].kind == '=');
}

/* Passes over what follows, up to the next item of a list, and returns its place. */
static struct span skip_item(struct ode_reader *reader) {
    struct span span = ode_peek(reader)->span;
    do
        span = span_join(span, reader->tokens.items[reader->position++].span);
    while (!ends_item(ode_peek(reader)));
    return span;
}

static struct ode_value read_value(struct ode_reader *reader) {
    const int first = reader->position;
    const struct span span = ode_peek(reader)->span;
    struct ode_value value = {.number = ode_number(reader), .span = span};
    const struct token *next = ode_peek(reader);
    if (isnan(value.number) && next->kind == TOKEN_NAME && strchr("0123456789_", *next->text) &&
        next->number != 0) {
        /* A number with a unit, as in 0.5ms. */
        value.number = next[-1].kind == '-' ? -next->number : next->number;
        value.span = span_join(span, skip_item(reader));
        value.is_cut_short = true;
    } else if (isnan(value.number) || (next->kind != TOKEN_END && next->kind < TOKEN_NUMBER &&
                                       strchr("+-*/^", next->kind))) {
        value.number = isnan(value.number) ? 0 : value.number;
        reader->position = first;
        value.formula = ode_expression(reader);
        value.span = span_join(span, reader->tokens.items[reader->position - 1].span);
        value.is_cut_short = true;
    }
    return value;
}

/* a=1, b=2 c */
void ode_read_values(struct ode_reader *reader, enum definition_kind kind) {
    for (const struct token *token; (token = ode_peek(reader))->kind != TOKEN_END;) {
        if (ode_accept(reader, ',') || ode_accept(reader, ';'))
            continue;
        const bool follows_comma = token[-1].kind == ',' && token[-2].kind == TOKEN_NUMBER;
        if (token->kind != TOKEN_NAME && !(follows_comma && token->kind == TOKEN_NUMBER)) {
            ode_warn(reader, skip_item(reader), "this is no NAME=VALUE, and is skipped");
            continue;
        }
        struct ast *target = ode_name(reader);
        if (reader->failed)
            parser_hint_decimal_comma(reader->diagnostics, token->span.source,
                                      token->span.start - 1);
        const struct ode_value value =
            ode_accept(reader, '=') ? read_value(reader) : (struct ode_value){.span = target->span};
        if (reader->failed)
            return;
        if (kind == DEFINE_INIT) {
            set_init(reader, target, value, false);
            continue;
        }
        if (value.is_cut_short)
            LIST_PUSH(reader->arena, reader->parameters,
                      {reader->syntax->definitions.count, value});
        ode_define(reader, kind, target,
                   ast_signed_number(reader->arena, value.span, value.number));
    }
}

/* x(0)=... gives the history too. For a whole array it does not, but there XPPAUT reads all of a
 * formula. */
static void read_start(struct ode_reader *reader, struct ast *target, bool is_array) {
    ode_expect(reader, '=', "'='");
    const int first = reader->position;
    const double number = ode_number(reader);
    const int next = ode_peek(reader)->kind;
    const bool is_formula = next != TOKEN_END && next != ';' && next != ',';
    reader->position = first;
    struct ast *formula = ode_expression(reader);
    if (reader->failed)
        return;
    set_init(reader, target,
             (struct ode_value){formula, isnan(number) ? 0 : number, formula->span,
                                is_formula && !is_array},
             is_array);
    if (!is_array)
        start_of(reader, target)->history = formula;
}

/* From after the first (0) of x(0)=1, y(0)=2. */
void ode_read_start(struct ode_reader *reader, struct ast *target, bool is_array) {
    read_start(reader, target, is_array);
    while ((ode_accept(reader, ',') || ode_accept(reader, ';')) &&
           ode_peek(reader)->kind != TOKEN_END) {
        target = ode_name(reader);
        ode_expect(reader, '(', "(0)");
        ode_expect(reader, ode_peek(reader)->number == 0 ? TOKEN_NUMBER : ')', "(0)");
        ode_expect(reader, ')', "(0)");
        read_start(reader, target, is_array);
        if (!reader->failed)
            ode_warn(reader, target->span,
                     "ddec reads this too; XPPAUT reads only the first value on such a line");
    }
    ode_expect(reader, TOKEN_END, "an operator");
}

/* Whether it reads no state, no noise, and no unknown word such as a unit. */
static bool is_computable(const struct ode_reader *reader, const struct ast *ast) {
    AST_EACH (operand, ast->operands)
        if (!is_computable(reader, operand))
            return false;
    if (ast->kind != AST_NAME)
        return true;
    const struct definition *definition = ode_find(reader, ast->text);
    double constant = 0;
    if (definition)
        return definition->kind != DEFINE_EQUATION;
    return ast->called ? operation_find_function(ast->text) != OP_COUNT
                       : !strcmp(ast->text, "t") || operation_find_constant(ast->text, &constant);
}

static struct ast *settle(struct ode_reader *reader, struct ode_value value) {
    const char *number = value.is_cut_short ? text_of_number(reader->arena, value.number) : NULL;
    if (number && value.formula && is_computable(reader, value.formula)) {
        ode_warn(reader, value.span,
                 "ddec computes this formula; XPPAUT cuts it short, and reads %s", number);
    } else if (number) {
        ode_warn(reader, value.span, "as in XPPAUT, this is read as the number %s", number);
        value.formula = NULL;
    }
    return value.formula ? ast_copy(reader->arena, value.formula)
                         : ast_signed_number(reader->arena, value.span, value.number);
}

/* In XPPAUT both the initial value and the history are zero unless they are given. */
void ode_define_values(struct ode_reader *reader) {
    struct syntax *syntax = reader->syntax;
    for (int k = 0; k < reader->parameters.count; k++)
        syntax->definitions.items[reader->parameters.items[k].definition].value =
            settle(reader, reader->parameters.items[k].value);
    for (int k = 0; k < syntax->definitions.count; k++)
        if (syntax->definitions.items[k].kind == DEFINE_EQUATION)
            start_of(reader, syntax->definitions.items[k].target);
    for (int k = 0; k < reader->starts.count; k++) {
        const struct ode_start *start = &reader->starts.items[k];
        syntax->statement_count++;
        if (reader->first_delay)
            ode_define(reader, DEFINE_HISTORY, ast_copy(reader->arena, start->target),
                       start->history ? start->history
                                      : ast_number(reader->arena, start->target->span, 0));
        syntax->statement_count++;
        ode_define(reader, DEFINE_INIT, ast_copy(reader->arena, start->target),
                   settle(reader, start->init));
    }
}
