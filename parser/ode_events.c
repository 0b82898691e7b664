/* XPPAUT's events: global SIGN LEVEL {name=value;...} */
#include <math.h>
#include <string.h>

#include "parser/ode.h"

static bool is_time(const struct ast *ast) {
    return ast_is_plain_name(ast) && !strcmp(ast->text, "t");
}

static struct ast *compare_with_zero(struct arena *arena, const struct ast *level, enum op op) {
    return ast_binary(arena, ast_copy(arena, level), op, ast_number(arena, level->span, 0));
}

/* With a guard, each assignment leaves its target as it is unless the guard holds. */
static void read_jumps(struct ode_reader *reader, struct trigger trigger, const struct ast *guard) {
    struct arena *arena = reader->arena;
    reader->syntax->statement_count++;
    LIST_PUSH(arena, reader->syntax->events, trigger);
    ode_expect(reader, '{', "'{'");
    do {
        struct ast *target = ode_name(reader);
        ode_expect(reader, '=', "'='");
        struct ast *value = ode_expression(reader);
        ode_define(reader, DEFINE_JUMP, target, value);
    } while (ode_accept(reader, ';') && ode_peek(reader)->kind != '}');
    ode_expect(reader, '}', "'}'");
    if (!ode_accept(reader, ','))
        ode_accept(reader, ';');
    ode_expect(reader, TOKEN_END, "the end of the line");
    LIST_PUSH(arena, reader->guards, guard);
}

/* An event of sign 0 happens where its level is exactly zero. That is at a time, if the level is
 * t or t - T; any other level can be zero at the start, or be made zero by another event. */
static void read_exact_event(struct ode_reader *reader, struct ast *level, struct span span) {
    struct arena *arena = reader->arena;
    struct ast *first = level->operands.first, *last = level->operands.last;
    const struct trigger start = {TRIGGER_AT, ast_number(arena, span, 0), .span = span};
    if (is_time(level)) {
        read_jumps(reader, start, NULL);
        return;
    }
    struct ast *condition = compare_with_zero(arena, level, OP_GREATER_EQUAL);
    if (level->kind == AST_CHAIN && level->operands.count == 2 && last->joint == OP_SUBTRACT &&
        (is_time(first) || is_time(last))) {
        condition->op = condition->operands.last->joint =
            is_time(first) ? OP_GREATER_EQUAL : OP_LESS_EQUAL;
        ode_warn(reader, level->span,
                 "ddec carries out this event at its time; XPPAUT misses it unless a step ends "
                 "just there");
    } else {
        condition =
            ast_binary(arena, condition, OP_AND, compare_with_zero(arena, level, OP_LESS_EQUAL));
        ode_warn(reader, level->span,
                 "as in XPPAUT, an event of sign 0 happens only where this is exactly 0, and not "
                 "where it passes through 0");
        diagnostics_hint(reader->diagnostics, "for a crossing give the sign 1 or -1");
    }
    const int position = reader->position;
    read_jumps(reader, start, compare_with_zero(arena, level, OP_EQUAL));
    reader->position = position;
    read_jumps(reader, (struct trigger){TRIGGER_WHEN, condition, .span = span}, NULL);
}

void ode_read_event(struct ode_reader *reader, struct span span) {
    const double sign = ode_number(reader);
    if (isnan(sign))
        ode_expect(reader, TOKEN_NUMBER, "the sign 1, -1 or 0");
    const bool braced = ode_accept(reader, '{');
    struct ast *level = ode_expression(reader);
    if (braced)
        ode_expect(reader, '}', "'}'");
    if (reader->failed)
        return;
    if (sign == 0) {
        read_exact_event(reader, level, span);
        return;
    }
    if (sign > 0 && is_time(level)) {
        ode_warn(reader, level->span, "as in XPPAUT, a run from t = 0 never meets this event");
        diagnostics_hint(reader->diagnostics, "an event at the start is written: global 0 t {...}");
    }
    struct ast *condition =
        compare_with_zero(reader->arena, level, sign > 0 ? OP_GREATER_EQUAL : OP_LESS_EQUAL);
    read_jumps(reader, (struct trigger){TRIGGER_WHEN, condition, .span = span}, NULL);
}

/* The assignment to a name among the definitions from `first` up to `end`, or NULL. */
static struct definition *find_jump(struct ode_reader *reader, int first, int end,
                                    const struct ast *name) {
    for (int k = first; k < end && ode_spend(reader, name->span, 1); k++) {
        struct definition *jump = &reader->syntax->definitions.items[k];
        if (jump->value && !strcmp(jump->target->text, name->text))
            return jump;
    }
    return NULL;
}

/* Replaces each state that an earlier assignment of the event has set. */
static void substitute(struct ode_reader *reader, struct ast *ast, int first, int end) {
    AST_EACH (operand, ast->operands)
        substitute(reader, operand, first, end);
    const struct definition *named = ast_is_plain_name(ast) ? ode_find(reader, ast->text) : NULL;
    const struct definition *earlier =
        named && named->kind == DEFINE_EQUATION ? find_jump(reader, first, end, ast) : NULL;
    if (earlier)
        ode_replace(reader, ast, earlier->value);
}

/* These names tell XPPAUT what to do, unless the model defines them. */
static bool is_instruction(struct ode_reader *reader, const struct ast *target) {
    static const struct text_pair instructions[] = {
        {"out_put", "this adds no row to the output: rows are spaced by --step"},
        {"arret", "this does not stop the run: it goes on to the time of --simulate"},
        {"no_interp", "this is ignored: ddec finds the exact time of the event"},
        {0}};
    const char *warning =
        ode_find(reader, target->text) ? NULL : text_look_up(instructions, target->text);
    if (warning)
        ode_warn(reader, target->span, "%s", warning);
    return warning != NULL;
}

/* XPPAUT assigns an event's states one after another, and then its parameters; ddec assigns all at
 * once. An assignment that is not needed loses its value. */
static void merge_jumps(struct ode_reader *reader) {
    struct definition *jumps = reader->syntax->definitions.items;
    for (int k = 0, first = 0; k < reader->syntax->definitions.count; k++) {
        first = jumps[k].statement == jumps[first].statement ? first : k;
        if (jumps[k].kind != DEFINE_JUMP)
            continue;
        substitute(reader, jumps[k].value, first, k);
        ode_measure(reader, jumps[k].value);
        struct definition *earlier = find_jump(reader, first, k, jumps[k].target);
        if (earlier)
            earlier->value = NULL;
        if (is_instruction(reader, jumps[k].target))
            jumps[k].value = NULL;
    }
}

static void guard_jump(struct arena *arena, struct definition *jump, const struct ast *guard) {
    struct ast_list arguments = ast_append((struct ast_list){0}, ast_copy(arena, guard));
    arguments = ast_append(ast_append(arguments, jump->value), ast_copy(arena, jump->target));
    jump->value = ast_call(ast_name(arena, guard->span, "if"), arguments);
}

/* For each parameter that changes in a run, by its definition: the name of its present value. */
typedef LIST(const char *) present_names;

/* Renames those parameters in an expression, but for the arguments of `function`. Returns whether
 * there were any. */
static bool rename_changing(const struct ode_reader *reader, present_names present, struct ast *ast,
                            const struct ast *function) {
    bool renamed = false;
    AST_EACH (operand, ast->operands)
        renamed |= rename_changing(reader, present, operand, function);
    const int index =
        ast->kind == AST_NAME ? dictionary_get(&reader->names, ast->text, strlen(ast->text)) : -1;
    if (index < 0 || index >= present.count || !present.items[index] ||
        (function && function->called && ast_mentions(function, ast->text)))
        return renamed;
    ast->text = present.items[index];
    return true;
}

static struct ast *name_present_value(struct ode_reader *reader, present_names present,
                                      const struct definition *parameter) {
    const char *name = arena_format(reader->arena, "%s_now", parameter->target->text);
    while (ode_find(reader, name))
        name = arena_format(reader->arena, "%s_", name);
    present.items[parameter - reader->syntax->definitions.items] = name;
    reader->syntax->statement_count++;
    return ast_name(reader->arena, parameter->target->span, name);
}

/* A parameter k that an event assigns remains as the starting value of a new state, k_now' = 0.
 * Returns whether there is one. */
static bool add_states(struct ode_reader *reader, present_names present) {
    struct syntax *syntax = reader->syntax;
    for (int k = 0; k < present.count; k++) {
        const struct definition jump = syntax->definitions.items[k];
        const struct definition *parameter =
            jump.kind == DEFINE_JUMP && jump.value ? ode_find(reader, jump.target->text) : NULL;
        if (!parameter || parameter->kind != DEFINE_PARAMETER ||
            present.items[parameter - syntax->definitions.items])
            continue;
        struct ast *state = name_present_value(reader, present, parameter);
        ode_define(reader, DEFINE_EQUATION, state, ast_number(reader->arena, state->span, 0));
        syntax->statement_count++;
        ode_define(reader, DEFINE_INIT, ast_copy(reader->arena, state),
                   ast_copy(reader->arena, jump.target));
    }
    return syntax->definitions.count > present.count;
}

/* A parameter that is derived from one that changes gets a named expression for its present value.
 */
static void add_derived(struct ode_reader *reader, present_names present) {
    for (bool again = true; again;) {
        again = false;
        for (int k = 0; k < present.count; k++) {
            const struct definition *parameter = &reader->syntax->definitions.items[k];
            if (parameter->kind != DEFINE_PARAMETER || present.items[k] ||
                !ode_spend(reader, parameter->target->span, ast_size(parameter->value)))
                continue;
            struct ast *value = ast_copy(reader->arena, parameter->value);
            if (!rename_changing(reader, present, value, NULL))
                continue;
            ode_define(reader, DEFINE_LET, name_present_value(reader, present, parameter), value);
            again = true;
        }
    }
}

void ode_finish_events(struct ode_reader *reader) {
    struct syntax *syntax = reader->syntax;
    merge_jumps(reader);
    const present_names present = {
        ARENA_NEW(reader->arena, const char *, syntax->definitions.count),
        syntax->definitions.count, 0};
    const bool changes = add_states(reader, present);
    if (changes)
        add_derived(reader, present);
    for (int k = 0; k < syntax->definitions.count; k++) {
        struct definition *definition = &syntax->definitions.items[k];
        const bool jumps = definition->kind == DEFINE_JUMP && definition->value;
        if (jumps && reader->guards.items[definition->event])
            guard_jump(reader->arena, definition, reader->guards.items[definition->event]);
        if (changes && jumps)
            rename_changing(reader, present, definition->target, NULL);
        if (changes &&
            (jumps || (definition->kind >= DEFINE_LET && definition->kind <= DEFINE_OUTPUT)))
            rename_changing(reader, present, definition->value, definition->target);
    }
    for (int k = 0; changes && k < syntax->events.count; k++)
        rename_changing(reader, present, syntax->events.items[k].value, NULL);
}
