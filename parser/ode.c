/* The statements of a .ode file. */
#include "parser/ode.h"

#include <string.h>

#include "lexer/limits.h"

bool ode_is_named(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, ".ode");
}

static void define(struct ode_reader *reader, enum definition_kind kind, struct ast *target,
                   struct ast *value) {
    struct syntax *syntax = reader->syntax;
    if (!reader->failed)
        LIST_PUSH(reader->arena, syntax->definitions,
                  {kind, target, value, .statement = syntax->statement_count,
                   .event = syntax->events.count - 1});
}

static struct ast *read_target(struct ode_reader *reader) {
    const struct token *token = ode_expect(reader, TOKEN_NAME, "a name");
    return ast_name(reader->arena, token->span, reader->failed ? "" : token->text);
}

static struct ast *read_right_side(struct ode_reader *reader) {
    ode_expect(reader, '=', "'='");
    struct ast *value = ode_expression(reader);
    ode_accept(reader, ';');
    ode_expect(reader, TOKEN_END, "an operator");
    return value;
}

/* Zero if no number follows. */
static struct ast *read_signed_number(struct ode_reader *reader) {
    const struct span span = ode_peek(reader)->span;
    const bool negative = !ode_accept(reader, '+') && ode_accept(reader, '-');
    const struct token *token = ode_peek(reader);
    struct ast *size =
        ast_number(reader->arena, span, ode_accept(reader, TOKEN_NUMBER) ? token->number : 0);
    return negative ? ast_unary(reader->arena, span, OP_NEGATE, size) : size;
}

static struct ode_start *start_of(struct ode_reader *reader, struct ast *target) {
    const int number = dictionary_add(&reader->start_numbers, target->text, strlen(target->text),
                                      reader->starts.count);
    if (number == reader->starts.count)
        LIST_PUSH(reader->arena, reader->starts, {.target = target});
    return &reader->starts.items[number];
}

/* a=1, b=2 c */
static void read_values(struct ode_reader *reader, enum definition_kind kind) {
    while (ode_peek(reader)->kind != TOKEN_END) {
        if (ode_accept(reader, ',') || ode_accept(reader, ';'))
            continue;
        struct ast *target = read_target(reader);
        const struct span span = ode_peek(reader)->span;
        if (reader->failed)
            parser_hint_decimal_comma(reader->diagnostics, target->span.source,
                                      reader->tokens.items[reader->position].span.start - 1);
        const bool has_value = ode_accept(reader, '=');
        struct ast *value =
            has_value ? read_signed_number(reader) : ast_number(reader->arena, span, 0);
        const struct token *next = ode_peek(reader);
        if (has_value && !reader->failed &&
            (next[-1].kind != TOKEN_NUMBER ||
             (next->kind == TOKEN_NAME
                  ? next->span.start == next[-1].span.start + next[-1].span.length
                  : next->kind != ',' && next->kind != ';' && next->kind != TOKEN_END))) {
            diagnostics_error(reader->diagnostics, next->span,
                              "XPPAUT takes only a plain number here");
            diagnostics_hint(reader->diagnostics,
                             "a parameter with a formula is written !name=formula");
            reader->failed = true;
        }
        if (kind == DEFINE_PARAMETER) {
            define(reader, kind, target, value);
        } else if (!reader->failed) {
            struct ode_start *start = start_of(reader, target);
            start->init = value;
            start->is_unclear = false;
        }
    }
}

static void read_history(struct ode_reader *reader, struct ast *target) {
    const int position = reader->position;
    ode_accept(reader, '=');
    struct ast *init = read_signed_number(reader);
    const bool is_unclear = ode_peek(reader)->kind != TOKEN_END;
    reader->position = position;
    struct ast *history = read_right_side(reader);
    if (!reader->failed)
        *start_of(reader, target) = (struct ode_start){target, init, history, is_unclear};
}

/* The assignment to a name among those from `first` on, or NULL. */
static struct definition *find_jump(struct ode_reader *reader, int first, const struct ast *name) {
    for (int k = first; k < reader->syntax->definitions.count && ode_spend(reader, name->span, 1);
         k++)
        if (!strcmp(reader->syntax->definitions.items[k].target->text, name->text))
            return &reader->syntax->definitions.items[k];
    return NULL;
}

/* Replaces each name that an earlier assignment of the event has set. */
static void substitute(struct ode_reader *reader, struct ast *ast, int first) {
    AST_EACH (operand, ast->operands) {
        substitute(reader, operand, first);
        ast->depth = operand->depth >= ast->depth ? operand->depth + 1 : ast->depth;
    }
    const struct definition *earlier =
        ast_is_plain_name(ast) ? find_jump(reader, first, ast) : NULL;
    if (earlier && ode_spend(reader, ast->span, ast_size(earlier->value))) {
        struct ast *copy = ast_copy(reader->arena, earlier->value);
        copy->next = ast->next;
        copy->joint = ast->joint;
        *ast = *copy;
    }
}

/* XPPAUT carries out an event's assignments one after another, and ddec all at once. */
static void read_jumps(struct ode_reader *reader) {
    const int first = reader->syntax->definitions.count;
    ode_expect(reader, '{', "'{'");
    do {
        if (ode_peek(reader)->kind == '}' && reader->syntax->definitions.count > first)
            break;
        struct ast *target = read_target(reader);
        if (!strcmp(target->text, "out_put") || !strcmp(target->text, "arret"))
            ode_refuse(reader, target->span, "out_put and arret");
        ode_expect(reader, '=', "'='");
        struct ast *value = ode_expression(reader);
        substitute(reader, value, first);
        if (value->depth > LIMIT_NESTING)
            ode_refuse(reader, value->span, "events with assignments nested this deep");
        struct definition *earlier = find_jump(reader, first, target);
        if (earlier)
            earlier->value = value;
        else
            define(reader, DEFINE_JUMP, target, value);
    } while (ode_accept(reader, ';'));
    ode_expect(reader, '}', "'}'");
    ode_expect(reader, TOKEN_END, "the end of the line");
}

static void read_global(struct ode_reader *reader, struct span span) {
    const struct ast *sign = read_signed_number(reader);
    if (sign->kind == AST_NUMBER && sign->number == 0)
        ode_refuse(reader, span, "global events of sign 0");
    const bool braced = ode_accept(reader, '{');
    struct ast *level = ode_expression(reader);
    if (braced)
        ode_expect(reader, '}', "'}'");
    struct ast *condition = ast_binary(reader->arena, level,
                                       sign->kind == AST_NUMBER ? OP_GREATER_EQUAL : OP_LESS_EQUAL,
                                       ast_number(reader->arena, level->span, 0));
    if (!reader->failed)
        LIST_PUSH(reader->arena, reader->syntax->events, {TRIGGER_WHEN, condition, .span = span});
    read_jumps(reader);
}

/* A name of an auxiliary quantity may hold any sign, as in P.E. */
static void read_auxiliary(struct ode_reader *reader) {
    struct ast *target = read_target(reader);
    for (const struct token *token;
         (token = ode_peek(reader))->kind != '=' && token->kind != TOKEN_END &&
         strlen(target->text) < LIMIT_NAME_BYTES;
         reader->position++)
        target->text = arena_format(reader->arena, "%s%s", target->text,
                                    token->kind == TOKEN_NAME ? token->text : "_");
    define(reader, DEFINE_OUTPUT, target, read_right_side(reader));
}

/* Most options are about plotting and step sizes. Only those that change the model matter. */
static void read_options(struct ode_reader *reader) {
    const struct token *tokens = reader->tokens.items;
    for (int k = 0; k + 2 < reader->tokens.count; k++) {
        if (tokens[k].kind != TOKEN_NAME || tokens[k + 1].kind != '=')
            continue;
        const char *name = tokens[k].text;
        const struct token *value = &tokens[k + 2];
        if (!strncmp(name, "meth", 4) && value->kind == TOKEN_NAME && value->text[0] == 'd')
            ode_refuse(reader, tokens[k].span, "difference equations (meth=discrete)");
        else if (!strcmp(name, "t0") && !(value->kind == TOKEN_NUMBER && value->number == 0))
            diagnostics_add(reader->diagnostics, SEVERITY_WARNING, tokens[k].span,
                            "this option is not read: give the start time with --start");
        else if (!strcmp(name, "fold"))
            diagnostics_add(reader->diagnostics, SEVERITY_WARNING, tokens[k].span,
                            "this option is not read: the variable is not wrapped round a circle");
    }
}

static void read_command(struct ode_reader *reader, const struct token *word) {
    static const char *const refused[][2] = {
        {"w", "noise (wiener)"},          {"m", "noise (markov)"},
        {"t", "function tables (table)"}, {"v", "Volterra equations"},
        {"b", "boundary values"},         {"sp", "networks (special)"},
        {"so", "algebraic equations"},    {"e", "external functions (export)"}};
    const char *text = word->text;
    for (size_t k = 0; k < sizeof refused / sizeof *refused; k++)
        if (!strncmp(text, refused[k][0], strlen(refused[k][0])))
            ode_refuse(reader, word->span, refused[k][1]);
    if (reader->failed || *text == 'o' || !strncmp(text, "se", 2))
        return;
    if (*text == 'p' || *text == 'n' || *text == 'i')
        read_values(reader, *text == 'i' ? DEFINE_INIT : DEFINE_PARAMETER);
    else if (*text == 'a')
        read_auxiliary(reader);
    else if (*text == 'g')
        read_global(reader, word->span);
    else
        ode_expect(reader, '=', "'='");
}

static void read_function(struct ode_reader *reader, struct ast *target) {
    const struct token *first = ode_peek(reader);
    if (first->kind == TOKEN_NUMBER && first->number == 0) {
        reader->position++;
        ode_expect(reader, ')', "')'");
        read_history(reader, target);
        return;
    }
    if (first->kind == TOKEN_NAME && !strcmp(first->text, "t") && first[1].kind != ',' &&
        first[1].kind != ')')
        ode_refuse(reader, target->span, "difference equations");
    struct ast_list arguments = {0};
    do
        arguments = ast_append(arguments, read_target(reader));
    while (ode_accept(reader, ','));
    ode_expect(reader, ')', "')'");
    define(reader, DEFINE_LET, ast_call(target, arguments), read_right_side(reader));
}

static void read_named_statement(struct ode_reader *reader) {
    struct ast *target = read_target(reader);
    const struct token *next = ode_peek(reader);
    if (reader->failed)
        return;
    if (next->kind == '/' && next[1].kind == TOKEN_NAME && !strcmp(next[1].text, "dt") &&
        target->text[0] == 'd' && target->text[1] && !text_is_digit(target->text[1])) {
        reader->position += 2;
        target->text++;
        define(reader, DEFINE_EQUATION, target, read_right_side(reader));
    } else if (ode_accept(reader, '\'')) {
        define(reader, DEFINE_EQUATION, target, read_right_side(reader));
    } else if (ode_accept(reader, '(')) {
        read_function(reader, target);
    } else if (next->kind == '=') {
        define(reader, DEFINE_LET, target, read_right_side(reader));
    } else {
        read_command(reader, next - 1);
    }
}

static void read_statement(struct ode_reader *reader, const struct excerpt *line) {
    const struct span span = excerpt_span(line, 0, line->length);
    const struct token *tokens = reader->tokens.items;
    for (int k = 0; k < reader->tokens.count; k++)
        if (tokens[k].kind == TOKEN_NAME && !strcmp(tokens[k].text, "int") &&
            (tokens[k + 1].kind == '{' || tokens[k + 1].kind == '['))
            ode_refuse(reader, tokens[k].span, "Volterra integrals");
    if (*line->text == '#') {
        ode_refuse(reader, span, "#include");
    } else if (*line->text == '0') {
        ode_refuse(reader, span, "algebraic equations");
    } else if (*line->text == '@') {
        read_options(reader);
    } else if (*line->text == '!') {
        reader->position++;
        struct ast *target = read_target(reader);
        define(reader, DEFINE_PARAMETER, target, read_right_side(reader));
    } else {
        read_named_statement(reader);
    }
}

static void resolve_shifts(struct ode_reader *reader) {
    struct dictionary places = {.arena = reader->arena};
    LIST(const struct definition *) order = {0};
    for (enum definition_kind kind = DEFINE_PARAMETER; kind <= DEFINE_EQUATION; kind++)
        for (int k = 0; k < reader->syntax->definitions.count; k++) {
            const struct definition *definition = &reader->syntax->definitions.items[k];
            if (definition->kind != kind || definition->target->called)
                continue;
            dictionary_add(&places, definition->target->text, strlen(definition->target->text),
                           order.count);
            LIST_PUSH(reader->arena, order, definition);
        }
    for (int k = 0; k < reader->shifts.count; k++) {
        struct ast *name = reader->shifts.items[k].name;
        const int from =
            name->kind == AST_NAME ? dictionary_get(&places, name->text, strlen(name->text)) : -1;
        const int to = from + reader->shifts.items[k].offset;
        if (from >= 0 && to >= 0 && to < order.count &&
            order.items[to]->kind == order.items[from]->kind)
            name->text = order.items[to]->target->text;
        else
            diagnostics_error(reader->diagnostics, name->span,
                              "this shift leads to no name of its kind");
    }
}

/* In XPPAUT both the initial value and the history are zero unless they are given. */
static void define_starts(struct ode_reader *reader) {
    struct syntax *syntax = reader->syntax;
    for (int k = 0; k < syntax->definitions.count; k++)
        if (syntax->definitions.items[k].kind == DEFINE_EQUATION)
            start_of(reader, syntax->definitions.items[k].target);
    reader->failed = false;
    for (int k = 0; k < reader->starts.count; k++) {
        const struct ode_start *start = &reader->starts.items[k];
        struct ast *zero = ast_number(reader->arena, start->target->span, 0);
        syntax->statement_count++;
        if (reader->has_delay)
            define(reader, DEFINE_HISTORY, ast_copy(reader->arena, start->target),
                   start->history ? start->history : zero);
        syntax->statement_count++;
        define(reader, DEFINE_INIT, ast_copy(reader->arena, start->target),
               start->init ? start->init : zero);
        if (!start->is_unclear || !start->history)
            continue;
        diagnostics_add(reader->diagnostics, SEVERITY_WARNING, start->history->span,
                        "as in XPPAUT, this formula is only the history: %s starts at the number "
                        "that the formula begins with, or at 0",
                        start->target->text);
        diagnostics_hint(reader->diagnostics,
                         "give the starting value on a later line: init %s=...",
                         start->target->text);
    }
}

static bool scan_line(struct ode_reader *reader, const struct excerpt *line) {
    reader->failed = false;
    reader->position = 0;
    return ode_spend(reader, excerpt_span(line, line->length, 0), 4) &&
           tokens_scan(reader->diagnostics, line, &reader->tokens);
}

void ode_parse(struct diagnostics *diagnostics, int source, struct syntax *syntax) {
    struct ode_reader reader = {diagnostics->arena, diagnostics, .syntax = syntax,
                                .start_numbers.arena = diagnostics->arena};
    const ode_lines lines = ode_split(diagnostics, source);
    for (int k = 0; k < lines.count && !diagnostics_are_full(diagnostics) &&
                    scan_line(&reader, &lines.items[k]);
         k++) {
        read_statement(&reader, &lines.items[k]);
        syntax->statement_count++;
    }
    if (!diagnostics->error_count && reader.shifts.count)
        resolve_shifts(&reader);
    define_starts(&reader);
    /* What was refused may have defined any name, so checking the rest would only mislead. */
    if (diagnostics->error_count)
        *syntax = (struct syntax){0};
}
