/* XPPAUT's expressions have three levels, each read from the left: + - and |, then * / and &, then
 * ^ with the comparisons. So a*b>4 is a*(b>4), and a^b^c is (a^b)^c. */
#include <math.h>
#include <string.h>

#include "parser/ode.h"

enum level { LEVEL_SUM, LEVEL_PRODUCT, LEVEL_POWER, LEVEL_OPERAND };
enum { NO_TOKEN = -1 };

static struct ast *read_level(struct ode_reader *reader, enum level level);

const struct token *ode_peek(const struct ode_reader *reader) {
    const bool is_over = reader->failed || reader->position > reader->tokens.count;
    return &reader->tokens.items[is_over ? reader->tokens.count : reader->position];
}

bool ode_accept(struct ode_reader *reader, int kind) {
    const bool matches = ode_peek(reader)->kind == kind;
    reader->position += matches;
    return matches;
}

const struct token *ode_expect(struct ode_reader *reader, int kind, const char *what) {
    const struct token *token = ode_peek(reader);
    if (ode_accept(reader, kind) || reader->failed)
        return token;
    if (token->kind == TOKEN_END)
        diagnostics_error(reader->diagnostics, token->span, "expected %s here", what);
    else
        diagnostics_error(reader->diagnostics, token->span, "expected %s, not '%s'", what,
                          diagnostics_quote(reader->diagnostics, token->span));
    reader->failed = true;
    return ode_peek(reader);
}

void ode_refuse(struct ode_reader *reader, struct span span, const char *feature) {
    if (!reader->failed)
        diagnostics_error(reader->diagnostics, span, "ddec does not support XPPAUT's %s", feature);
    reader->failed = true;
}

bool ode_spend(struct ode_reader *reader, struct span span, int work) {
    reader->work += work;
    if (reader->work > LIMIT_TOKENS && !reader->failed) {
        diagnostics_error(reader->diagnostics, span,
                          "written out, the model is longer than the limit of %d words and signs",
                          LIMIT_TOKENS);
        reader->failed = true;
    }
    return !reader->failed;
}

struct ast *ode_name(struct ode_reader *reader) {
    const struct token *token = ode_expect(reader, TOKEN_NAME, "a name");
    return ast_name(reader->arena, token->span, reader->failed ? "" : token->text);
}

double ode_number(struct ode_reader *reader) {
    const bool negative = !ode_accept(reader, '+') && ode_accept(reader, '-');
    const double size = ode_peek(reader)->number;
    return !ode_accept(reader, TOKEN_NUMBER) ? NAN : negative ? -size : size;
}

static struct ast *call(struct ode_reader *reader, struct span span, const char *name,
                        struct ast *argument) {
    return ast_call(ast_name(reader->arena, span, name),
                    ast_append((struct ast_list){0}, argument));
}

/* NaN unless the expression is made of numbers alone. */
static double literal_value(const struct ast *ast) {
    const enum op op = ast->kind == AST_NAME ? operation_find_function(ast->text) : ast->op;
    if (ast->kind == AST_NUMBER)
        return ast->number;
    if (op == OP_COUNT || op == OP_IF ||
        (ast->kind == AST_NAME && ast->operands.count != operations[op].arity))
        return NAN;
    double value = literal_value(ast->operands.first);
    for (const struct ast *operand = ast->operands.first->next; operand; operand = operand->next) {
        const double other = literal_value(operand);
        if (isnan(value) || isnan(other))
            return NAN;
        value = operation_apply(ast->kind == AST_CHAIN ? operand->joint : op, value, other, 0);
    }
    return operations[op].arity == 1 && !isnan(value) ? operation_apply(op, value, 0, 0) : value;
}

static int literal_integer(struct ode_reader *reader, const struct ast *ast, const char *feature) {
    const double value = literal_value(ast);
    if (!(fabs(value) <= LIMIT_ELEMENTS))
        ode_refuse(reader, ast->span, feature);
    return reader->failed ? 0 : (int)value;
}

static struct ast *read_bracketed(struct ode_reader *reader, const char *word) {
    const struct token *token = ode_peek(reader);
    const bool has_word = token_is_name(token, word);
    ode_expect(reader, has_word ? TOKEN_NAME : NO_TOKEN,
               has_word ? "" : arena_format(reader->arena, "'%s'", word));
    ode_expect(reader, '(', "'('");
    struct ast *inner = ode_expression(reader);
    ode_expect(reader, ')', "')'");
    return inner;
}

/* sum(first, last)of(term) is written out, reading the term again for each i'. */
static struct ast *read_sum(struct ode_reader *reader, struct ast *head) {
    const char *feature = "sums whose limits are not plain numbers";
    const int first = literal_integer(reader, head->operands.first, feature);
    const int last = literal_integer(reader, head->operands.last, feature);
    const double *outer = reader->summand;
    const int start = reader->position;
    struct ast *sum = NULL;
    double index = first;
    reader->summand = &index;
    do {
        reader->position = start;
        struct ast *term = read_bracketed(reader, "of");
        sum = sum ? ast_binary(reader->arena, sum, OP_ADD, term) : term;
    } while (++index <= last && !reader->failed);
    reader->summand = outer;
    return first <= last ? sum : ast_number(reader->arena, head->span, 0);
}

static struct ast *read_delay(struct ode_reader *reader, struct ast *head) {
    struct ast *state = head->operands.first, *delay = state->next;
    if (!ast_is_plain_name(state)) {
        ode_refuse(reader, state->span, "delay of anything but a variable");
        return head;
    }
    state->next = NULL;
    state->span = head->span;
    if (!reader->first_delay)
        reader->first_delay = state;
    struct ast *time =
        ast_binary(reader->arena, ast_name(reader->arena, head->span, "t"), OP_SUBTRACT, delay);
    return ast_call(state, ast_append((struct ast_list){0}, time));
}

static struct ast *read_shift(struct ode_reader *reader, struct ast *head) {
    struct ast *name = head->operands.first;
    const int offset = literal_integer(reader, name->next, "shift by anything but a plain number");
    if (!ast_is_plain_name(name))
        ode_refuse(reader, name->span, "shift of anything but a name");
    name->next = NULL;
    if (!reader->failed)
        LIST_PUSH(reader->arena, reader->shifts, {name, offset});
    return name;
}

static struct ast *translate_call(struct ode_reader *reader, struct ast *ast) {
    const char *name = ast->text;
    const int count = ast->operands.count;
    if (count == 2 && !strcmp(name, "delay"))
        return read_delay(reader, ast);
    if (count == 2 && !strcmp(name, "shift"))
        return read_shift(reader, ast);
    if (count == 3 && !strcmp(name, "del_shft")) {
        struct ast *delay = ast->operands.last;
        read_shift(reader, ast)->next = delay;
        return read_delay(reader, ast);
    }
    if (count == 2 && !strcmp(name, "sum"))
        return read_sum(reader, ast);
    if (count == 1 && !strcmp(name, "if")) {
        const struct ast_list taken = ast_append(ast->operands, read_bracketed(reader, "then"));
        return ast_call(ast, ast_append(taken, read_bracketed(reader, "else")));
    }
    if (!strcmp(name, "lgamma")) {
        ast->text = "Γ"; /* the model may have a gamma of its own */
        return call(reader, ast->span, "log", call(reader, ast->span, "abs", ast));
    }
    if (!strcmp(name, "erfc")) {
        ast->text = "erf";
        return ast_binary(reader->arena, ast_number(reader->arena, ast->span, 1), OP_SUBTRACT, ast);
    }
    ast->text = !strcmp(name, "heav") ? "heaviside" : !strcmp(name, "flr") ? "floor" : name;
    ast->meaning = ast->text == name ? MEANING_UNKNOWN : MEANING_FUNCTION;
    return ast;
}

static struct ast *read_name(struct ode_reader *reader, const struct token *token) {
    if (!strcmp(token->text, "not"))
        return ast_unary(reader->arena, token->span, OP_NOT, read_level(reader, LEVEL_POWER));
    if (reader->summand && !strcmp(token->text, "i") && ode_accept(reader, '\''))
        return ast_signed_number(reader->arena, token->span, *reader->summand);
    const bool is_argument = reader->hides_time && !strcmp(token->text, "t");
    struct ast *name =
        ast_name(reader->arena, token->span, is_argument ? ODE_ARGUMENT_T : token->text);
    if (!ode_accept(reader, '('))
        return name;
    struct ast_list arguments = {0};
    do
        arguments = ast_append(arguments, ode_expression(reader));
    while (ode_accept(reader, ','));
    name->span = span_join(name->span, ode_expect(reader, ')', "')'")->span);
    return reader->failed ? name : translate_call(reader, ast_call(name, arguments));
}

static struct ast *read_operand(struct ode_reader *reader) {
    const struct token *token = ode_peek(reader);
    ode_spend(reader, token->span, 2);
    if (ode_accept(reader, '-'))
        return ast_unary(reader->arena, token->span, OP_NEGATE, read_level(reader, LEVEL_POWER));
    if (ode_accept(reader, '+'))
        return read_level(reader, LEVEL_POWER);
    if (ode_accept(reader, TOKEN_NAME))
        return read_name(reader, token);
    if (ode_accept(reader, '(')) {
        struct ast *inner = ode_expression(reader);
        ode_expect(reader, ')', "')'");
        return inner;
    }
    ode_expect(reader, TOKEN_NUMBER, "a value");
    return ast_number(reader->arena, token->span, reader->failed ? 0 : token->number);
}

/* OP_COUNT unless the token is an operator of this level. */
static enum op operator_at(int kind, enum level level) {
    static const struct {
        int kind;
        enum level level;
        enum op op;
    } operators[] = {{'+', LEVEL_SUM, OP_ADD},
                     {'-', LEVEL_SUM, OP_SUBTRACT},
                     {'|', LEVEL_SUM, OP_OR},
                     {'*', LEVEL_PRODUCT, OP_MULTIPLY},
                     {'/', LEVEL_PRODUCT, OP_DIVIDE},
                     {'&', LEVEL_PRODUCT, OP_AND},
                     {'^', LEVEL_POWER, OP_POWER},
                     {'<', LEVEL_POWER, OP_LESS},
                     {'>', LEVEL_POWER, OP_GREATER},
                     {TOKEN_LESS_EQUAL, LEVEL_POWER, OP_LESS_EQUAL},
                     {TOKEN_GREATER_EQUAL, LEVEL_POWER, OP_GREATER_EQUAL},
                     {TOKEN_EQUAL, LEVEL_POWER, OP_EQUAL},
                     {TOKEN_NOT_EQUAL, LEVEL_POWER, OP_NOT_EQUAL}};
    for (size_t k = 0; k < sizeof operators / sizeof *operators; k++)
        if (operators[k].kind == kind && operators[k].level == level)
            return operators[k].op;
    return OP_COUNT;
}

static void check_depth(struct ode_reader *reader, int depth) {
    reader->failed =
        reader->failed || !parser_check_depth(reader->diagnostics, ode_peek(reader)->span, depth);
}

static struct ast *read_level(struct ode_reader *reader, enum level level) {
    if (level == LEVEL_OPERAND) {
        check_depth(reader, ++reader->depth);
        struct ast *operand = read_operand(reader);
        reader->depth--;
        return operand;
    }
    struct ast *left = read_level(reader, level + 1);
    for (enum op op; (op = operator_at(ode_peek(reader)->kind, level)) != OP_COUNT;) {
        reader->position++;
        left = ast_binary(reader->arena, left, op, read_level(reader, level + 1));
        check_depth(reader, left->depth);
    }
    check_depth(reader, left->depth);
    return left;
}

struct ast *ode_expression(struct ode_reader *reader) {
    return read_level(reader, LEVEL_SUM);
}

struct ast *ode_last_expression(struct ode_reader *reader) {
    struct ast *value = ode_expression(reader);
    ode_accept(reader, ';');
    ode_expect(reader, TOKEN_END, "an operator");
    return value;
}

void ode_replace(struct ode_reader *reader, struct ast *ast, const struct ast *value) {
    if (!ode_spend(reader, ast->span, ast_size(value)))
        return;
    struct ast *copy = ast_copy(reader->arena, value);
    copy->next = ast->next;
    copy->joint = ast->joint;
    *ast = *copy;
}

void ode_measure(struct ode_reader *reader, struct ast *ast) {
    AST_EACH (operand, ast->operands) {
        ode_measure(reader, operand);
        ast->depth = operand->depth >= ast->depth ? operand->depth + 1 : ast->depth;
    }
    reader->failed =
        reader->failed || !parser_check_depth(reader->diagnostics, ast->span, ast->depth);
}
