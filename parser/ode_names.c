/* The names that a .ode file defines, and what can be settled once all are known. */
#include <string.h>

#include "parser/ode.h"

void ode_define(struct ode_reader *reader, enum definition_kind kind, struct ast *target,
                struct ast *value) {
    struct syntax *syntax = reader->syntax;
    if (reader->failed)
        return;
    if (kind <= DEFINE_EQUATION)
        dictionary_add(&reader->names, target->text, strlen(target->text),
                       syntax->definitions.count);
    LIST_PUSH(reader->arena, syntax->definitions,
              {kind, target, value, .statement = syntax->statement_count,
               .event = syntax->events.count - 1});
}

struct definition *ode_find(const struct ode_reader *reader, const char *name) {
    const int index = dictionary_get(&reader->names, name, strlen(name));
    return index < 0 ? NULL : &reader->syntax->definitions.items[index];
}

void ode_resolve_shifts(struct ode_reader *reader) {
    const struct definition *definitions = reader->syntax->definitions.items;
    const int count = reader->shifts.count ? reader->syntax->definitions.count : 0;
    LIST(const char *) names[DEFINE_JUMP + 1] = {0};
    int *places =
        ARENA_NEW(reader->arena, int, count); /* of each definition, in its kind's names */
    for (int k = 0; k < count; k++) {
        places[k] = names[definitions[k].kind].count;
        if (!definitions[k].target->called)
            LIST_PUSH(reader->arena, names[definitions[k].kind], definitions[k].target->text);
    }
    for (int k = 0; k < reader->shifts.count; k++) {
        struct ast *name = reader->shifts.items[k].name;
        const struct definition *from = ode_find(reader, name->text);
        const int to = from ? places[from - definitions] + reader->shifts.items[k].offset : -1;
        if (to >= 0 && to < names[from->kind].count && !from->target->called)
            name->text = names[from->kind].items[to];
        else
            diagnostics_error(reader->diagnostics, name->span,
                              "this shift leads to no name of its kind");
    }
}

/* heav and flr become heaviside and floor, so names of the model's own must give way. */
static void avoid_built_in(struct ode_reader *reader, struct ast *ast) {
    if (ast->kind != AST_NAME || ast->meaning == MEANING_FUNCTION ||
        (strcmp(ast->text, "heaviside") != 0 && strcmp(ast->text, "floor") != 0))
        return;
    const int index = dictionary_get(&reader->names, ast->text, strlen(ast->text));
    if (index < 0)
        return;
    ast->text = arena_format(reader->arena, "%s_", ast->text);
    dictionary_add(&reader->names, ast->text, strlen(ast->text), index);
}

static void check_calls(struct ode_reader *reader, struct ast *ast) {
    static const struct text_pair features[] = {{"ran", "noise (ran)"},
                                                {"normal", "noise (normal)"},
                                                {"poisson", "noise (poisson)"},
                                                {"besselj", "Bessel functions"},
                                                {"bessely", "Bessel functions"},
                                                {"besseli", "Bessel functions"},
                                                {"ishift", "ishift"},
                                                {"hom_bcs", "boundary values (hom_bcs)"},
                                                {"set", "set()"},
                                                {0}};
    avoid_built_in(reader, ast);
    const struct definition *callee =
        ast->called && !ast->meaning ? ode_find(reader, ast->text) : NULL;
    if (callee && callee->kind == DEFINE_LET && !callee->target->called)
        ode_warn(reader, ast->span,
                 "ddec delays the whole formula of '%s'; XPPAUT keeps no past of a fixed quantity",
                 ast->text);
    if (ast->called && !callee && text_look_up(features, ast->text))
        ode_refuse(reader, ast->span, text_look_up(features, ast->text));
    AST_EACH (operand, ast->operands)
        check_calls(reader, operand);
}

void ode_check_functions(struct ode_reader *reader) {
    const struct syntax *syntax = reader->syntax;
    for (int k = 0; k < syntax->definitions.count; k++) {
        avoid_built_in(reader, syntax->definitions.items[k].target);
        check_calls(reader, syntax->definitions.items[k].value);
    }
    for (int k = 0; k < syntax->events.count; k++)
        check_calls(reader, syntax->events.items[k].value);
}

/* Whether a column of a simulation has this name already. */
static bool is_column(const struct ode_reader *reader, const struct dictionary *outputs,
                      const char *name) {
    const struct definition *other = ode_find(reader, name);
    return !strcmp(name, "t") || (other && other->kind == DEFINE_EQUATION) ||
           dictionary_get(outputs, name, strlen(name)) >= 0;
}

/* XPPAUT lets columns share a name. Here a repeat is numbered, and aux v=v of a state is dropped.
 */
void ode_name_outputs(struct ode_reader *reader) {
    struct syntax *syntax = reader->syntax;
    struct dictionary outputs = {.arena = reader->arena};
    LIST(struct definition) kept = {0};
    for (int k = 0; k < syntax->definitions.count; k++) {
        const struct definition *definition = &syntax->definitions.items[k];
        struct ast *target = definition->target;
        const char *name = target->text;
        if (definition->kind == DEFINE_OUTPUT) {
            if (ast_is_plain_name(definition->value) && !strcmp(definition->value->text, name) &&
                is_column(reader, &(struct dictionary){0}, name))
                continue;
            for (int number = 2;
                 is_column(reader, &outputs, target->text) && ode_spend(reader, target->span, 1);
                 number++)
                target->text = arena_format(reader->arena, "%s_%d", name, number);
            if (target->text != name)
                ode_warn(reader, target->span,
                         "there is a column '%s' already, so this one is '%s'", name, target->text);
            dictionary_add(&outputs, target->text, strlen(target->text), k);
        }
        if (definition->value)
            LIST_PUSH(reader->arena, kept, *definition);
    }
    syntax->definitions.items = kept.items;
    syntax->definitions.count = syntax->definitions.capacity = kept.count;
}
