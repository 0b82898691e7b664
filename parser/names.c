/* Expressions: what each name in them means, and whether it is used as that. */
#include <string.h>

#include "lexer/limits.h"
#include "parser/parser.h"

struct scope {
    struct checked_model *model;
    struct diagnostics *diagnostics;
    const char *locals[LIMIT_LOCALS];
    bool is_argument[LIMIT_LOCALS];
    int local_count;
    bool in_target;
};

static void resolve(struct scope *scope, struct ast *ast);

static void bind(struct scope *scope, struct ast *variable) {
    if (!strcmp(variable->text, "t") && variable->kind == AST_RANGE) {
        diagnostics_error(scope->diagnostics, variable->span,
                          "'t' is the time; give this variable another name");
    } else if (scope->local_count == LIMIT_LOCALS) {
        diagnostics_error(scope->diagnostics, variable->span,
                          "more than the limit of %d arguments and loop variables", LIMIT_LOCALS);
    } else {
        variable->meaning = MEANING_LOCAL;
        variable->index = scope->local_count++;
        scope->locals[variable->index] = variable->text;
        scope->is_argument[variable->index] = variable->kind != AST_RANGE;
    }
}

static void bind_range(struct scope *scope, struct ast *range) {
    AST_EACH (limit, range->operands)
        resolve(scope, limit);
    bind(scope, range);
}

static int find_local(const struct scope *scope, const char *name) {
    int index = scope->local_count - 1;
    while (index >= 0 && strcmp(scope->locals[index], name) != 0)
        index--;
    return index;
}

static bool is_value(const struct scope *scope, const char *name) {
    return find_local(scope, name) >= 0 || check_find(scope->model, name) || !strcmp(name, "t");
}

static const char *nearest_name(const struct scope *scope, const struct ast *ast) {
    static const struct text_pair synonyms[] = {{"heav", "heaviside"},
                                                {"step", "heaviside"},
                                                {"sgn", "sign"},
                                                {"fabs", "abs"},
                                                {"arctan", "atan"},
                                                {"arcsin", "asin"},
                                                {"arccos", "acos"},
                                                {"ifelse", "if"},
                                                {"int", "integral"},
                                                {"time", "t"},
                                                {"Inf", "inf"},
                                                {"infinity", "inf"},
                                                {0}};
    if (text_look_up(synonyms, ast->text))
        return text_look_up(synonyms, ast->text);
    const struct greek *greek = greek_find(ast->text, strlen(ast->text));
    if (greek && (is_value(scope, greek->word) || is_value(scope, greek->letter)))
        return is_value(scope, greek->word) ? greek->word : greek->letter;
    struct arena *arena = scope->diagnostics->arena;
    LIST(const char *) names = {0};
    for (int k = 0; k < scope->local_count; k++)
        LIST_PUSH(arena, names, scope->locals[k]);
    for (int k = 0; k < scope->model->symbols.count; k++)
        LIST_PUSH(arena, names, scope->model->symbols.items[k].name);
    for (enum op op = OP_IF; ast->called && op < OP_COUNT; op++)
        LIST_PUSH(arena, names, operations[op].name);
    LIST_PUSH(arena, names, ast->called ? "integral" : "pi");
    LIST_PUSH(arena, names, ast->called ? "sum" : "inf");
    return suggest_nearest(ast->text, names.items, names.count);
}

/* "rx" for r*x. NULL unless the name falls into two known ones. */
static const char *as_product(const struct scope *scope, const char *name) {
    struct arena *arena = scope->diagnostics->arena;
    for (size_t cut = 1; name[cut]; cut++) {
        const char *left = text_copy(arena, name, cut);
        if (is_value(scope, left) && is_value(scope, name + cut))
            return arena_format(arena, "%s*%s", left, name + cut);
    }
    return NULL;
}

/* "x_tau" for x(t - tau). NULL unless the name is a state, an underscore and a parameter. */
static const char *as_delayed(const struct scope *scope, const char *name) {
    const char *bar = strchr(name, '_');
    const char *left = bar ? text_copy(scope->diagnostics->arena, name, (size_t)(bar - name)) : "";
    const struct symbol *state = check_find(scope->model, left);
    const struct symbol *delay = bar ? check_find(scope->model, bar + 1) : NULL;
    return state && delay && state->kind == DEFINE_EQUATION && delay->kind == DEFINE_PARAMETER
               ? arena_format(scope->diagnostics->arena, "%s(t - %s)", left, bar + 1)
               : NULL;
}

static void report_unknown(struct scope *scope, const struct ast *ast) {
    struct diagnostics *diagnostics = scope->diagnostics;
    if (diagnostics_are_full(diagnostics) || check_is_excused(scope->model, ast->text))
        return;
    LIST_PUSH(diagnostics->arena, scope->model->syntax.excused, ast->text);
    struct span span = ast->span;
    const char *text = diagnostics->sources.items[span.source].text + span.start;
    if (!strncmp(text, ast->text, strlen(ast->text)))
        span.length = (int)strlen(ast->text);
    diagnostics_error(diagnostics, span, "unknown name '%s'", ast->text);
    const char *meant = as_product(scope, ast->text);
    if (!strcmp(ast->text, "delay") && ast->called)
        diagnostics_hint(diagnostics, "a delayed value is written x(t - tau)");
    else if (!strcmp(ast->text, "pow") && ast->called)
        diagnostics_hint(diagnostics, "a power is written x^n");
    else if (!strcmp(ast->text, "table"))
        diagnostics_hint(diagnostics, "a table is read like this: param W = table(\"w.csv\")");
    else if (scope->in_target)
        diagnostics_hint(diagnostics, "give it a range at the end of the statement: for %s in 1..N",
                         ast->text);
    else if (!strcmp(ast->text, "T"))
        diagnostics_hint(diagnostics,
                         "the time is written t; a parameter needs a value: param T = ...");
    else if (meant || (meant = as_delayed(scope, ast->text)) || (meant = nearest_name(scope, ast)))
        diagnostics_hint(diagnostics, "did you mean '%s'?", meant);
    else if (ast_is_plain_name(ast))
        diagnostics_hint(diagnostics, "if it is a parameter, give it a value: param %s = ...",
                         ast->text);
}

static void report_missing_product(struct scope *scope, const struct ast *ast, const char *what,
                                   bool square) {
    const struct ast *inner = square ? ast->indices.first : ast->operands.first;
    diagnostics_error(scope->diagnostics, ast->span, "'%s' is %s, and takes no %s", ast->text, what,
                      square ? "index" : "argument");
    if (inner && square && ast_mentions(inner, "t") && !strcmp(what, "a state"))
        diagnostics_hint(scope->diagnostics, "a past value has round brackets: %s(%s)", ast->text,
                         diagnostics_quote(scope->diagnostics, inner->span));
    else if (inner && !square && operation_find_function(ast->text) != OP_COUNT)
        diagnostics_hint(
            scope->diagnostics,
            "a product needs a *: %s*(...); to call the function %s, give yours another name",
            ast->text, ast->text);
    else if (inner)
        diagnostics_hint(scope->diagnostics, "a product needs a *: %s%s*%c%s%c", ast->text,
                         !square && ast->indices.count ? "[...]" : "", square ? '[' : '(',
                         diagnostics_quote(scope->diagnostics, inner->span), square ? ']' : ')');
}

static bool hint_decimal_comma(struct scope *scope, const struct ast *call) {
    AST_EACH (argument, call->operands)
        if (parser_hint_decimal_comma(scope->diagnostics, argument->span.source,
                                      argument->span.start - 1))
            return true;
    return false;
}

static void check_argument_count(struct scope *scope, const struct ast *ast, int wanted) {
    if (ast->called && ast->operands.count == wanted)
        return;
    diagnostics_error(scope->diagnostics, ast->span, "'%s' takes %d argument%s, not %d", ast->text,
                      wanted, wanted == 1 ? "" : "s", ast->operands.count);
    if (ast->called)
        hint_decimal_comma(scope, ast);
    else if (ast->meaning == MEANING_FUNCTION && ast->op == OP_GAMMA)
        diagnostics_hint(scope->diagnostics,
                         "if it is a parameter, give it a value: param %s = ...", ast->text);
    else
        diagnostics_hint(scope->diagnostics, "it is a function: write %s(...)", ast->text);
}

static const struct symbol *symbol_of(const struct scope *scope, const struct ast *ast) {
    return ast->kind == AST_NAME && ast->meaning == MEANING_SYMBOL
               ? &scope->model->symbols.items[ast->index]
               : NULL;
}

/* Whether t occurs, other than in the argument of a delayed value. */
static bool mentions_the_time(const struct scope *scope, const struct ast *ast) {
    const struct symbol *symbol = symbol_of(scope, ast);
    if (symbol && !symbol->is_function)
        return false;
    AST_EACH (operand, ast->operands)
        if (mentions_the_time(scope, operand))
            return true;
    return ast->meaning == MEANING_TIME;
}

/* x(1 - x/K) is legal, as the value at that time, but it is nearly always a slip. */
static bool looks_like_factor(const struct scope *scope, const struct ast *time) {
    if (time->kind != AST_CHAIN || mentions_the_time(scope, time))
        return false;
    AST_EACH (term, time->operands)
        if (term->meaning == MEANING_FUNCTION || term->meaning == MEANING_LOCAL ||
            (term->kind == AST_NAME && term->meaning == MEANING_UNKNOWN))
            return false;
    return true;
}

static void check_time_argument(struct scope *scope, const struct ast *ast) {
    if (!ast->called)
        return;
    check_argument_count(scope, ast, 1);
    if (ast->operands.count != 1)
        return;
    const struct symbol *alone = symbol_of(scope, ast->operands.first);
    const bool lacks_time = alone && alone->kind == DEFINE_PARAMETER;
    if (!lacks_time && !looks_like_factor(scope, ast->operands.first))
        return;
    const char *time = diagnostics_quote(scope->diagnostics, ast->operands.first->span);
    diagnostics_add(scope->diagnostics, SEVERITY_WARNING, ast->span,
                    "this is the value of '%s' at the time %s", ast->text, time);
    diagnostics_hint(scope->diagnostics,
                     lacks_time ? "a delayed value is written %s(t - %s)"
                                : "a product needs a *: %s*(%s)",
                     ast->text, time);
}

/* Warns of e^x in a model that defines its own e, as papers do for an efficiency. */
static void check_power(struct scope *scope, const struct ast *power) {
    const struct ast *base = power->operands.first;
    if (!symbol_of(scope, base) || !ast_is_plain_name(base) || strcmp(base->text, "e") != 0 ||
        base->next->kind == AST_NUMBER)
        return;
    diagnostics_add(scope->diagnostics, SEVERITY_WARNING, base->span,
                    "this is the model's own 'e', not Euler's number");
    diagnostics_hint(scope->diagnostics, "for the exponential function write exp(...)");
}

static void check_symbol_use(struct scope *scope, const struct ast *ast,
                             const struct symbol *symbol) {
    const int count = ast->indices.count;
    if (count && !symbol->index_count && !symbol->is_table) {
        report_missing_product(scope, ast, check_describe(symbol), true);
    } else if (symbol->is_table ? count < 1 || count > 2 : count != symbol->index_count) {
        const int wanted = symbol->index_count;
        diagnostics_error(scope->diagnostics, ast->span, "'%s' needs %s", ast->text,
                          symbol->is_table ? "one or two indices"
                          : wanted == 1
                              ? "one index"
                              : arena_format(scope->diagnostics->arena, "%d indices", wanted));
    } else if (symbol->is_function) {
        check_argument_count(scope, ast, symbol->argument_count);
    } else if (symbol->kind != DEFINE_PARAMETER) {
        check_time_argument(scope, ast);
    } else if (ast->called) {
        report_missing_product(scope, ast, check_describe(symbol), false);
    }
}

static void check_function_use(struct scope *scope, const struct ast *ast) {
    if ((ast->op != OP_MIN && ast->op != OP_MAX) || ast->operands.count <= 2) {
        check_argument_count(scope, ast, operations[ast->op].arity);
        return;
    }
    const char *text = scope->diagnostics->sources.items[ast->span.source].text;
    AST_EACH (argument, ast->operands)
        if (argument->kind == AST_NUMBER && argument->number == 0 && argument->next &&
            argument->next->span.start == argument->span.start + 2 &&
            text_is_digit(text[argument->next->span.start])) {
            diagnostics_add(scope->diagnostics, SEVERITY_WARNING, ast->span,
                            "'%s' has %d arguments here", ast->text, ast->operands.count);
            hint_decimal_comma(scope, ast);
        }
}

/* sum(j in 1..N, ...) and integral(s in a..b, ...) */
static void resolve_binder(struct scope *scope, struct ast *ast) {
    const bool sums = !strcmp(ast->text, "sum");
    const int outer_count = scope->local_count;
    ast->meaning = sums ? MEANING_SUM : MEANING_INTEGRAL;
    struct ast *argument = ast->operands.first;
    int range_count = 0;
    for (; argument && argument->kind == AST_RANGE; argument = argument->next, range_count++)
        bind_range(scope, argument);
    if (!range_count || range_count > (sums ? LIMIT_INDICES : 1) || !argument || argument->next ||
        ast->indices.count) {
        diagnostics_error(scope->diagnostics, ast->span, "this must be written %s",
                          sums ? "sum(j in 1..N, EXPRESSION)" : "integral(s in A..B, EXPRESSION)");
        hint_decimal_comma(scope, ast);
    } else {
        resolve(scope, argument);
    }
    scope->local_count = outer_count;
}

static bool is_binder(const struct scope *scope, const struct ast *ast) {
    return (!strcmp(ast->text, "sum") || !strcmp(ast->text, "integral")) &&
           (!is_value(scope, ast->text) ||
            (ast->operands.count && ast->operands.first->kind == AST_RANGE));
}

/* A user's name hides a built-in one, but a parameter called gamma leaves gamma(n) an error. */
static void find_meaning(const struct scope *scope, struct ast *ast) {
    const struct symbol *symbol = check_find(scope->model, ast->text);
    ast->index = find_local(scope, ast->text);
    if (ast->index >= 0) {
        ast->meaning = MEANING_LOCAL;
    } else if (!strcmp(ast->text, "t")) {
        ast->meaning = MEANING_TIME;
    } else if (symbol) {
        ast->meaning = MEANING_SYMBOL;
        ast->index = (int)(symbol - scope->model->symbols.items);
    } else if (operation_find_constant(ast->text, &ast->number)) {
        ast->meaning = MEANING_CONSTANT;
    } else {
        ast->op = operation_find_function(ast->text);
        const bool known = ast->op != OP_COUNT && !check_is_excused(scope->model, ast->text);
        ast->meaning = known ? MEANING_FUNCTION : MEANING_UNKNOWN;
    }
}

static void check_use(struct scope *scope, const struct ast *ast) {
    const struct symbol *symbol = symbol_of(scope, ast);
    const bool is_argument = ast->meaning == MEANING_LOCAL && scope->is_argument[ast->index];
    if (ast->meaning == MEANING_UNKNOWN)
        report_unknown(scope, ast);
    else if (ast->primed && !(symbol && (symbol->kind == DEFINE_EQUATION ||
                                         (symbol->kind == DEFINE_LET && !symbol->is_function))))
        diagnostics_error(scope->diagnostics, ast->span,
                          "'%s' is not a state, so it has no derivative to read", ast->text);
    else if (symbol)
        check_symbol_use(scope, ast, symbol);
    else if (ast->meaning == MEANING_FUNCTION && !ast->indices.count)
        check_function_use(scope, ast);
    else if (ast->meaning == MEANING_FUNCTION)
        diagnostics_error(scope->diagnostics, ast->span, "a function needs round brackets: %s(%s)",
                          ast->text,
                          diagnostics_quote(scope->diagnostics, ast->indices.first->span));
    else if (ast->indices.count)
        report_missing_product(scope, ast, "a single value", true);
    else if (ast->called && is_argument && ast_mentions(ast, "t"))
        check_argument_count(scope, ast, 1);
    else if (ast->called)
        report_missing_product(scope, ast, "a value", false);
}

static void resolve(struct scope *scope, struct ast *ast) {
    if (ast->kind == AST_STRING) {
        diagnostics_error(scope->diagnostics, ast->span,
                          "quoted text stands only in: param NAME = table(\"FILE\")");
    } else if (ast->kind == AST_RANGE) {
        diagnostics_error(scope->diagnostics, ast->span,
                          "a range stands only in sum(...), integral(...) and after 'for'");
    } else if (ast->kind == AST_NAME && !ast->primed && is_binder(scope, ast)) {
        resolve_binder(scope, ast);
    } else {
        if (ast->kind == AST_NAME)
            find_meaning(scope, ast);
        const bool is_misspelt_binder = ast->kind == AST_NAME && ast->meaning == MEANING_UNKNOWN &&
                                        ast->operands.count &&
                                        ast->operands.first->kind == AST_RANGE;
        AST_EACH (index, ast->indices)
            resolve(scope, index);
        AST_EACH (operand, ast->operands)
            if (!is_misspelt_binder)
                resolve(scope, operand);
        if (ast->kind == AST_NAME)
            check_use(scope, ast);
        else if (ast->kind == AST_CHAIN && ast->op == OP_POWER)
            check_power(scope, ast);
    }
}

void check_expression(struct checked_model *model, struct ast *expression) {
    resolve(&(struct scope){.model = model, .diagnostics = model->diagnostics}, expression);
}

void check_trigger(struct checked_model *model, const struct trigger *trigger) {
    struct scope scope = {.model = model, .diagnostics = model->diagnostics};
    AST_EACH (range, trigger->ranges)
        bind_range(&scope, range);
    resolve(&scope, trigger->value);
    if (trigger->from)
        resolve(&scope, trigger->from);
}

void check_names(struct checked_model *model, struct definition *definition) {
    struct scope scope = {.model = model, .diagnostics = model->diagnostics};
    if (definition->kind == DEFINE_JUMP)
        AST_EACH (range, model->syntax.events.items[definition->event].ranges)
            bind(&scope, range);
    AST_EACH (range, definition->ranges)
        bind_range(&scope, range);
    scope.in_target = !definition->ranges.count;
    AST_EACH (index, definition->target->indices)
        resolve(&scope, index);
    scope.in_target = false;
    const int first_argument = scope.local_count;
    AST_EACH (argument, definition->target->operands) {
        if (!ast_is_plain_name(argument))
            diagnostics_error(scope.diagnostics, argument->span,
                              "expected the name of an argument");
        else if (find_local(&scope, argument->text) >= first_argument)
            diagnostics_error(scope.diagnostics, argument->span, "two arguments are called '%s'",
                              argument->text);
        else
            bind(&scope, argument);
    }
    resolve(&scope, definition->value);
}
