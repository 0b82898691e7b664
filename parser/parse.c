/* Statements of a .dde file: the actions of the grammar, and the loop around it. */
#include <string.h>

#include "lexer/limits.h"
#include "parser/parser.h"

enum { DOT_ABOVE = 0x307 };

static bool indices_mention(const struct ast *target, const char *name) {
    AST_EACH (index, target->indices)
        if (ast_mentions(index, name))
            return true;
    return false;
}

static void give_range(struct parser *parser, struct ast_list *ranges, const struct ast *range) {
    struct ast *own = ARENA_COPY(parser->arena, struct ast, range, 1);
    own->next = NULL;
    *ranges = ast_append(*ranges, own);
}

static bool repeats_event(struct parser *parser, const struct ast *range) {
    if (parser->kind != DEFINE_JUMP || parser->syntax->events.count == 0)
        return false;
    struct trigger *trigger = &parser->syntax->events.items[parser->syntax->events.count - 1];
    if (!ast_mentions(trigger->value, range->text) &&
        !(trigger->from && ast_mentions(trigger->from, range->text)))
        return false;
    AST_EACH (earlier, trigger->ranges)
        if (!strcmp(earlier->text, range->text)) {
            diagnostics_error(parser->diagnostics, range->span,
                              "'%s' has a range already, which serves the whole event",
                              range->text);
            return true;
        }
    if (trigger->ranges.count == LIMIT_INDICES)
        return false;
    give_range(parser, &trigger->ranges, range);
    return true;
}

/* A `for` serves the whole event if its trigger has the variable, and else each definition before
 * it whose target has the variable in an index. */
static void close_group(struct parser *parser) {
    struct syntax *syntax = parser->syntax;
    if (parser->ranges.count > LIMIT_INDICES) {
        diagnostics_error(parser->diagnostics, parser->ranges.last->span,
                          "a statement can have at most %d ranges", LIMIT_INDICES);
        parser->ranges = (struct ast_list){0};
    }
    AST_EACH (range, parser->ranges) {
        if (repeats_event(parser, range))
            continue;
        bool used = false;
        for (int k = parser->group_start; k < syntax->definitions.count; k++) {
            struct definition *definition = &syntax->definitions.items[k];
            if (!indices_mention(definition->target, range->text))
                continue;
            give_range(parser, &definition->ranges, range);
            used = true;
        }
        if (!used) {
            diagnostics_error(parser->diagnostics, range->span,
                              "'%s' is not an index of what is defined here", range->text);
            diagnostics_hint(parser->diagnostics, "write the left side with an index, as in x[%s]",
                             range->text);
        }
    }
    parser->ranges = (struct ast_list){0};
    parser->group_start = syntax->definitions.count;
}

static void add_definition(struct parser *parser, struct ast *target, struct ast *value) {
    if (parser->ranges.count)
        close_group(parser);
    LIST_PUSH(parser->arena, parser->syntax->definitions,
              (struct definition){.kind = parser->kind,
                                  .target = target,
                                  .value = value,
                                  .statement = parser->syntax->statement_count,
                                  .event = parser->syntax->events.count - 1,
                                  .overrides = parser->goal == GOAL_DEFINITIONS});
}

/* x(t) and x are one target, and so is x(0) where a starting value is given. */
static void drop_time_argument(struct ast *target, enum definition_kind kind) {
    const struct ast *argument = target->operands.first;
    if (target->operands.count != 1)
        return;
    if ((ast_is_plain_name(argument) && !strcmp(argument->text, "t")) ||
        (kind == DEFINE_INIT && argument->kind == AST_NUMBER && argument->number == 0)) {
        target->called = false;
        target->operands = (struct ast_list){0};
    }
}

bool parser_define(struct parser *parser, struct ast *target, struct ast *value) {
    if (parser->kind != DEFINE_PARAMETER)
        drop_time_argument(target, parser->kind);
    if (target->primed || (target->called && parser->kind != DEFINE_LET)) {
        diagnostics_error(parser->diagnostics, target->span, "expected a plain name before '='");
        diagnostics_hint(parser->diagnostics,
                         target->primed ? "an equation stands on a line of its own: %s' = ..."
                         : parser->kind == DEFINE_PARAMETER
                             ? "a function is defined with let: let %s(...) = ..."
                             : "leave out the brackets: %s = ...",
                         target->text);
        return false;
    }
    add_definition(parser, target, value);
    return true;
}

static void explain_bare_definition(struct parser *parser, const struct ast *target,
                                    const struct ast *value) {
    struct diagnostics *diagnostics = parser->diagnostics;
    const char *left = diagnostics_quote(diagnostics, target->span);
    const char *right = diagnostics_quote(diagnostics, value->span);
    diagnostics_error(diagnostics, target->span, "this statement does not say what '%s' is",
                      target->text);
    const char *name = target->text;
    int accent = 0;
    unicode_split_accent(unicode_next(&name), &accent);
    if (accent == DOT_ABOVE)
        diagnostics_hint(diagnostics, "a derivative is written with a prime, not a dot: x' = ...");
    else if (!target->called && strstr(left, "(t)"))
        diagnostics_hint(diagnostics, "write %s' = ... for an equation, or history %s = %s",
                         target->text, target->text, right);
    else if (target->operands.count == 1 && target->operands.first->kind == AST_NUMBER)
        diagnostics_hint(diagnostics, "a starting value is written: init %s = %s", target->text,
                         right);
    else if (target->called)
        diagnostics_hint(diagnostics, "a function is written: let %s = %s", left, right);
    else if (value->kind == AST_NUMBER)
        diagnostics_hint(diagnostics, "a parameter is written: param %s = %s", left, right);
    else
        diagnostics_hint(diagnostics,
                         "write %s' = ... for an equation, param %s = ... for a parameter, or "
                         "let %s = ... for a named expression",
                         left, left, left);
}

bool parser_equate(struct parser *parser, struct ast *target, const struct token *denominator,
                   struct ast *value) {
    drop_time_argument(target, DEFINE_EQUATION);
    if (!denominator && !target->primed) {
        explain_bare_definition(parser, target, value);
        return false;
    }
    const bool is_quotient = denominator && !strcmp(denominator->text, "dt") && !target->primed &&
                             target->text[0] == 'd' && target->text[1] &&
                             !text_is_digit(target->text[1]);
    if (target->called || (denominator && !is_quotient)) {
        diagnostics_error(parser->diagnostics, target->span,
                          "the left side of an equation is written x', x'(t) or dx/dt");
        return false;
    }
    target->text += is_quotient;
    target->primed = false;
    parser->kind = DEFINE_EQUATION;
    add_definition(parser, target, value);
    return true;
}

/* Notes the names that a faulty statement may define, so that they are not reported as unknown. */
static void excuse_names(struct parser *parser) {
    const struct token *tokens = parser->tokens.items;
    for (int k = 0, depth = 0, in_target = 1; k < parser->tokens.count; k++) {
        const int kind = tokens[k].kind;
        const bool assigned = k + 1 < parser->tokens.count && tokens[k + 1].kind == '=';
        if (kind == TOKEN_NAME && (in_target || assigned)) {
            LIST_PUSH(parser->arena, parser->syntax->excused, tokens[k].text);
            if (tokens[k].text[0] == 'd')
                LIST_PUSH(parser->arena, parser->syntax->excused, tokens[k].text + 1);
        }
        depth += token_opens(kind) - token_closes(kind);
        in_target = kind == ',' && depth <= 0 ? 1 : in_target && kind != '=';
    }
}

static void parse_statement(struct parser *parser) {
    struct syntax *syntax = parser->syntax;
    const int definition_count = syntax->definitions.count, event_count = syntax->events.count;
    const int error_count = parser->diagnostics->error_count;
    parser->position = -1;
    parser->group_start = definition_count;
    parser->ranges = (struct ast_list){0};
    if (parser_check_tokens(parser->diagnostics, parser->tokens) && !grammar_parse(parser))
        close_group(parser);
    if (parser->diagnostics->error_count > error_count) {
        syntax->definitions.count = definition_count;
        syntax->events.count = event_count;
        parser->expression = NULL;
        excuse_names(parser);
    }
    syntax->statement_count++;
}

/* Returns the number of statements, or -1 if the text could not be scanned. */
static int parse_source(struct parser *parser, int source) {
    struct diagnostics *diagnostics = parser->diagnostics;
    parser->arena = diagnostics->arena;
    const struct excerpt excerpt =
        unicode_fold(parser->arena, &diagnostics->sources.items[source], source);
    struct tokens tokens;
    if (!tokens_scan(diagnostics, &excerpt, &tokens))
        return -1;
    if (ode_is_named(diagnostics->sources.items[0].name))
        ode_join_names(parser->arena, &tokens);
    struct statements statements = statements_of(tokens, parser->goal == GOAL_STATEMENT);
    for (int count = 0;; count++) {
        parser->tokens = statements_next(&statements);
        if (!parser->tokens.count || diagnostics_are_full(diagnostics))
            return count;
        parse_statement(parser);
    }
}

void parse_model(struct diagnostics *diagnostics, int source, struct syntax *syntax) {
    parse_source(&(struct parser){.diagnostics = diagnostics, .syntax = syntax}, source);
}

void parse_overrides(struct diagnostics *diagnostics, int source, enum definition_kind kind,
                     struct syntax *syntax) {
    struct parser parser = {
        .diagnostics = diagnostics, .syntax = syntax, .goal = GOAL_DEFINITIONS, .kind = kind};
    if (!parse_source(&parser, source))
        diagnostics_error(diagnostics, (struct span){source, -1, 0}, "expected NAME=VALUE");
}

struct ast *parse_expression(struct diagnostics *diagnostics, int source) {
    struct syntax unused = {0};
    struct parser parser = {.diagnostics = diagnostics, .syntax = &unused, .goal = GOAL_EXPRESSION};
    const int count = parse_source(&parser, source);
    if (count == 0 || count > 1)
        diagnostics_error(diagnostics, (struct span){source, -1, 0}, "expected one value");
    return count == 1 ? parser.expression : NULL;
}
