/* The statements of a .ode file. */
#include "parser/ode.h"

#include <string.h>

bool ode_is_named(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, ".ode");
}

static bool is_part_of_name(const struct token *token) {
    return token->kind == TOKEN_NAME || token->kind == TOKEN_NUMBER ||
           (token->kind == TOKEN_STRAY && strchr(".$%", *token->text));
}

void ode_join_names(struct arena *arena, struct tokens *tokens) {
    struct token *items = tokens->items;
    int kept = 0;
    for (int first = 0, end = 1; first <= tokens->count; first = end++) {
        bool has_letter = items[first].kind == TOKEN_NAME;
        for (; is_part_of_name(&items[end - 1]) && is_part_of_name(&items[end]) &&
               items[end - 1].touches_next && end - first < LIMIT_NAME_BYTES;
             end++)
            has_letter |= items[end].kind == TOKEN_NAME;
        if (!has_letter || end == first + 1) {
            while (first < end)
                items[kept++] = items[first++];
            continue;
        }
        struct text name = {.arena = arena};
        for (int k = first; k < end; k++)
            for (const char *at = items[k].text; *at; at++)
                text_add_char(&name, strchr(".$%+-", *at) ? '_' : *at);
        items[kept++] = (struct token){TOKEN_NAME, items[end - 1].touches_next,
                                       span_join(items[first].span, items[end - 1].span),
                                       name.bytes, items[first].number};
    }
    tokens->count = kept - 1;
}

static void read_right_side(struct ode_reader *reader, enum definition_kind kind,
                            struct ast *target) {
    ode_expect(reader, '=', "'='");
    ode_define(reader, kind, target, ode_last_expression(reader));
}

/* The name of an auxiliary quantity may hold any signs, as in [Ca]-1. They become underscores. */
static void read_auxiliary(struct ode_reader *reader) {
    const struct span span = ode_peek(reader)->span;
    struct text name = {.arena = reader->arena};
    for (const struct token *token; (token = ode_peek(reader))->kind != '=' &&
                                    token->kind != TOKEN_END && name.length < LIMIT_NAME_BYTES;
         reader->position++) {
        const bool is_whole = token_is_whole_number(token);
        text_add(&name,
                 token->kind == TOKEN_NAME || (is_whole && !name.length) ? token->text : "_");
    }
    if (!name.length)
        ode_name(reader);
    read_right_side(reader, DEFINE_OUTPUT, ast_name(reader->arena, span, text_string(&name)));
}

/* Most options are about plotting and step sizes. Only those that change the model matter. */
static void read_options(struct ode_reader *reader) {
    const struct token *tokens = reader->tokens.items;
    for (int k = 0; k + 2 < reader->tokens.count; k++) {
        if (tokens[k].kind != TOKEN_NAME || tokens[k + 1].kind != '=')
            continue;
        const char *name = tokens[k].text;
        const struct token *value = &tokens[k + 2];
        const bool is_zero = value->kind == TOKEN_NUMBER && value->number == 0;
        if (!strncmp(name, "meth", 4) && value->kind == TOKEN_NAME && value->text[0] == 'd')
            ode_refuse(reader, tokens[k].span, "difference equations (meth=discrete)");
        else if (!strncmp(name, "delay", 5))
            reader->has_delay_option = !is_zero;
        else if (!strcmp(name, "t0") && !is_zero)
            ode_warn(reader, tokens[k].span,
                     "this option is not read: give the start time with --start");
        else if (!strcmp(name, "fold"))
            ode_warn(reader, tokens[k].span,
                     "this option is not read: the variable is not wrapped round a circle");
    }
}

enum command_kind {
    COMMAND_PARAMETERS,
    COMMAND_INIT,
    COMMAND_AUX,
    COMMAND_GLOBAL,
    COMMAND_TABLE,
    COMMAND_NETWORK,
    COMMAND_OPTIONS,
    COMMAND_IDLE, /* it has no effect on the equations or their solution */
    COMMAND_REFUSED,
};

struct command {
    const char *word;
    size_t deciding; /* how many of its first letters XPPAUT looks at */
    enum command_kind kind;
    const char *feature;
};

static const struct command commands[] = {
    {"param", 1, COMMAND_PARAMETERS, NULL},
    {"number", 1, COMMAND_PARAMETERS, NULL},
    {"init", 1, COMMAND_INIT, NULL},
    {"aux", 1, COMMAND_AUX, NULL},
    {"global", 1, COMMAND_GLOBAL, NULL},
    {"tab", 2, COMMAND_TABLE, NULL},
    {"options", 2, COMMAND_OPTIONS, NULL},
    {"only", 2, COMMAND_IDLE, NULL},
    {"set", 2, COMMAND_IDLE, NULL},
    {"bdry", 1, COMMAND_IDLE, NULL},
    {"bndry", 1, COMMAND_IDLE, NULL},
    {"wiener", 1, COMMAND_REFUSED, "noise (wiener)"},
    {"weiner", 1, COMMAND_REFUSED, "noise (wiener)"},
    {"markov", 2, COMMAND_REFUSED, "noise (markov)"},
    {"volterra", 1, COMMAND_REFUSED, "Volterra equations"},
    {"special", 2, COMMAND_NETWORK, NULL},
    {"solve", 2, COMMAND_REFUSED, "algebraic equations"},
    {"export", 2, COMMAND_REFUSED, "external functions (export)"},
};

/* XPPAUT goes by the first letters alone. So that prose is not taken for a command, a line with no
 * = must also start with a part of the command's word, or with all of it. */
static const struct command *find_command(const char *word, bool assigns) {
    for (size_t k = 0; k < sizeof commands / sizeof *commands; k++) {
        const struct command *command = &commands[k];
        const bool spells_it = !strncmp(word, command->word, strnlen(word, strlen(command->word)));
        const bool may_abbreviate = assigns && command->kind != COMMAND_IDLE;
        if (!strncmp(word, command->word, command->deciding) && (may_abbreviate || spells_it))
            return command;
    }
    return NULL;
}

static void read_command(struct ode_reader *reader, const struct command *command) {
    const struct span span = ode_name(reader)->span;
    switch (command->kind) {
    case COMMAND_PARAMETERS:
    case COMMAND_INIT:
        ode_read_values(reader, command->kind == COMMAND_INIT ? DEFINE_INIT : DEFINE_PARAMETER);
        break;
    case COMMAND_AUX:
        read_auxiliary(reader);
        break;
    case COMMAND_GLOBAL:
        ode_read_event(reader, span);
        break;
    case COMMAND_TABLE:
        ode_read_table(reader);
        break;
    case COMMAND_NETWORK:
        ode_read_network(reader);
        break;
    case COMMAND_OPTIONS:
        ode_warn(reader, span, "this file of options is not read");
        break;
    case COMMAND_REFUSED:
        ode_refuse(reader, span, command->feature);
        break;
    case COMMAND_IDLE:
        break;
    }
}

static void skip_stray_words(struct ode_reader *reader, struct span span) {
    const struct token *first = reader->tokens.items;
    ode_warn(reader, span, "this line is no statement, and is skipped");
    if (first->kind == TOKEN_NAME && *first->text == 'd')
        diagnostics_hint(reader->diagnostics, "XPPAUT takes it for 'done', but ddec reads on");
    else
        diagnostics_hint(reader->diagnostics,
                         "a comment starts with #; to continue the line above, end it with \\");
}

static void read_function(struct ode_reader *reader, struct ast *target, bool is_array) {
    const struct token *first = ode_peek(reader);
    if (first->kind == TOKEN_NUMBER && first->number == 0) {
        reader->position++;
        ode_expect(reader, ')', "')'");
        ode_read_start(reader, target, is_array);
        return;
    }
    if (token_is_name(first, "t") && first[1].kind != ',' && first[1].kind != ')')
        ode_refuse(reader, target->span, "difference equations");
    struct ast_list arguments = {0};
    do
        arguments = ast_append(arguments, ode_name(reader));
    while (ode_accept(reader, ','));
    ode_expect(reader, ')', "')'");
    AST_EACH (argument, arguments)
        if (!strcmp(argument->text, "t")) {
            argument->text = ODE_ARGUMENT_T;
            reader->hides_time = true;
        }
    read_right_side(reader, DEFINE_LET, ast_call(target, arguments));
}

/* XPPAUT ignores what stands between the ' or / of an equation and its =, as in dx/dz or x'(t). */
static void read_definition(struct ode_reader *reader, bool is_array) {
    struct ast *target = ode_name(reader);
    const bool is_quotient = target->text[0] == 'd' && target->text[1] && ode_accept(reader, '/');
    if (is_quotient || ode_accept(reader, '\'')) {
        target->text += is_quotient;
        if (is_quotient)
            ode_expect(reader, TOKEN_NAME, "dt");
        else if (ode_peek(reader)->kind == '(' && token_is_name(ode_peek(reader) + 1, "t"))
            reader->position += 3;
        read_right_side(reader, DEFINE_EQUATION, target);
    } else if (ode_accept(reader, '(')) {
        read_function(reader, target, is_array);
    } else {
        read_right_side(reader, DEFINE_LET, target);
    }
}

static void read_statement(struct ode_reader *reader, const struct ode_line *line) {
    const char *text = line->excerpt.text;
    const struct span span = excerpt_span(&line->excerpt, 0, line->excerpt.length);
    const struct token *tokens = reader->tokens.items;
    bool assigns = false;
    for (int k = 0; k < reader->tokens.count; k++) {
        assigns |= tokens[k].kind == '=';
        if (token_is_name(&tokens[k], "int") &&
            (tokens[k + 1].kind == '{' || tokens[k + 1].kind == '['))
            ode_refuse(reader, tokens[k].span, "Volterra integrals");
    }
    if (reader->failed || !reader->tokens.count)
        return;
    const int second = tokens[1].kind;
    const bool has_word = tokens->kind == TOKEN_NAME;
    const bool is_apart = !tokens->touches_next || second == TOKEN_END || second == '{';
    const bool defines =
        has_word && (is_apart ? assigns && second < TOKEN_NUMBER && strchr("='/(", second)
                              : assigns || second == '\'');
    const struct command *command =
        has_word && is_apart && !defines ? find_command(tokens->text, assigns) : NULL;
    if (*text == '@')
        read_options(reader);
    else if (*text == '0' && !has_word && second == '=')
        ode_refuse(reader, span, "algebraic equations");
    else if (*text == '!' && assigns && ode_accept(reader, TOKEN_STRAY))
        read_right_side(reader, DEFINE_PARAMETER, ode_name(reader));
    else if (command && (assigns || command->kind != COMMAND_AUX))
        read_command(reader, command);
    else if (defines)
        read_definition(reader, line->is_array);
    else
        skip_stray_words(reader, span);
}

/* The name of a column that starts with a letter is left to read_auxiliary, whose spelling of it
 * scripts rely on. */
static void join_names_of_line(struct ode_reader *reader) {
    const struct token *tokens = reader->tokens.items;
    const struct command *command =
        tokens->kind == TOKEN_NAME && !tokens->touches_next && tokens[1].kind == TOKEN_NAME
            ? find_command(tokens->text, true)
            : NULL;
    int skipped = 0;
    while (command && command->kind == COMMAND_AUX && skipped < reader->tokens.count &&
           tokens[skipped].kind != '=')
        skipped++;
    struct tokens rest = reader->tokens;
    rest.items += skipped;
    rest.count -= skipped;
    ode_join_names(reader->arena, &rest);
    reader->tokens.count = skipped + rest.count;
}

/* False if a limit is passed. */
static bool read_line(struct ode_reader *reader, const struct ode_line *line) {
    reader->failed = reader->hides_time = false;
    reader->position = 0;
    reader->syntax->statement_count++;
    if (!ode_spend(reader, excerpt_span(&line->excerpt, line->excerpt.length, 0), 4) ||
        !tokens_scan(reader->diagnostics, &line->excerpt, &reader->tokens))
        return false;
    join_names_of_line(reader);
    read_statement(reader, line);
    return true;
}

void ode_read_text(struct ode_reader *reader, struct span span, const char *text) {
    const int length = (int)strlen(text);
    int *origins = ARENA_NEW(reader->arena, int, length + 1);
    for (int k = 0; k <= length; k++)
        origins[k] = span.start;
    if (!reader->failed &&
        !read_line(reader, &(struct ode_line){.excerpt = {text, length, span.source, origins}}))
        reader->failed = true;
}

void ode_parse(struct diagnostics *diagnostics, int source, struct syntax *syntax) {
    static void (*const passes[])(struct ode_reader *) = {ode_resolve_shifts,  ode_define_values,
                                                          ode_check_functions, ode_finish_events,
                                                          ode_solve_loops,     ode_name_outputs};
    struct arena *arena = diagnostics->arena;
    struct ode_reader reader = {arena, diagnostics, syntax, .names.arena = arena,
                                .start_numbers.arena = arena};
    const ode_lines lines = ode_split(diagnostics, source);
    for (int k = 0; k < lines.count && !diagnostics_are_full(diagnostics); k++)
        if (!read_line(&reader, &lines.items[k]))
            break;
    for (size_t k = 0; k < sizeof passes / sizeof *passes && !diagnostics->error_count; k++)
        passes[k](&reader);
    if (reader.first_delay && !reader.has_delay_option) {
        ode_warn(&reader, reader.first_delay->span,
                 "ddec keeps this delay, which XPPAUT ignores in a file with no option @ delay");
        diagnostics_hint(diagnostics, "give XPPAUT the longest delay, as in: @ delay=10");
    }
    /* What was refused may have defined any name, so checking the rest would only mislead. */
    if (diagnostics->error_count)
        *syntax = (struct syntax){0};
}
