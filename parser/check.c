/* Declarations: what each statement defines. */
#include "parser/check.h"

#include <string.h>

#include "lexer/limits.h"
#include "lexer/text.h"

const char *check_describe(const struct symbol *symbol) {
    static const char *const kinds[] = {[DEFINE_PARAMETER] = "a parameter",
                                        [DEFINE_LET] = "a named expression",
                                        [DEFINE_EQUATION] = "a state",
                                        [DEFINE_OUTPUT] = "an output"};
    return symbol->is_function ? "a function" : symbol->is_table ? "a table" : kinds[symbol->kind];
}

static int find_index(const struct checked_model *model, const char *name) {
    const int index = dictionary_get(&model->names, name, strlen(name));
    return index >= 0 ? index : dictionary_get(&model->output_names, name, strlen(name));
}

struct symbol *check_find(const struct checked_model *model, const char *name) {
    const int index = find_index(model, name);
    return index < 0 ? NULL : &model->symbols.items[index];
}

bool check_is_excused(const struct checked_model *model, const char *name) {
    /* After so many mistakes, more messages are no help, and the search would be slow. */
    if (model->syntax.excused.count > 50 * LIMIT_ERRORS)
        return true;
    for (int k = 0; k < model->syntax.excused.count; k++)
        if (!strcmp(model->syntax.excused.items[k], name))
            return true;
    return false;
}

static bool is_table(const struct definition *definition) {
    const struct ast *value = definition->value;
    return definition->kind == DEFINE_PARAMETER && value->kind == AST_NAME &&
           !strcmp(value->text, "table") && !value->primed && !value->indices.count &&
           value->operands.count == 1 && value->operands.first->kind == AST_STRING;
}

/* Whether the name is used with a single index. */
static bool has_one_index(const struct ast *ast, const char *name) {
    bool found = ast->indices.count == 1 && !strcmp(ast->text, name);
    AST_EACH (index, ast->indices)
        found = found || has_one_index(index, name);
    AST_EACH (operand, ast->operands)
        found = found || has_one_index(operand, name);
    return found;
}

static bool is_read_as_list(const struct checked_model *model, const char *name) {
    bool is_list = false;
    for (int k = 0; k < model->syntax.definitions.count; k++)
        is_list |= has_one_index(model->syntax.definitions.items[k].value, name);
    return is_list;
}

static void read_table(struct checked_model *model, struct definition *definition) {
    struct diagnostics *diagnostics = model->diagnostics;
    const struct ast *name = definition->value->operands.first;
    const char *path = source_path_beside(diagnostics->arena,
                                          definition->overrides ? "" : model->path, name->text);
    if (definition->target->indices.count)
        diagnostics_error(diagnostics, definition->target->span,
                          "a table is defined without indices: param %s = table(...)",
                          definition->target->text);
    else
        definition->table = table_read(diagnostics, path, name->span,
                                       is_read_as_list(model, definition->target->text));
}

static void report_clash(struct diagnostics *diagnostics, const struct symbol *symbol,
                         const struct symbol *earlier) {
    if (symbol->kind != earlier->kind)
        diagnostics_error(diagnostics, symbol->span, "'%s' is already %s", symbol->name,
                          check_describe(earlier));
    else if (symbol->index_count != earlier->index_count)
        diagnostics_error(diagnostics, symbol->span, "'%s' has %d indices here and %d before",
                          symbol->name, symbol->index_count, earlier->index_count);
    else
        diagnostics_error(diagnostics, symbol->span,
                          symbol->kind == DEFINE_EQUATION ? "'%s' already has an equation"
                                                          : "'%s' is defined twice",
                          symbol->name);
    diagnostics_note(diagnostics, earlier->span, "it is first defined here");
}

static void declare(struct checked_model *model, const struct definition *definition) {
    struct diagnostics *diagnostics = model->diagnostics;
    struct ast *target = definition->target;
    const struct symbol symbol = {
        target->text,   definition->kind,     target->indices.count, target->operands.count,
        target->called, is_table(definition), target->span};
    if (!strcmp(symbol.name, "t"))
        diagnostics_error(diagnostics, target->span, "'t' is the time, and cannot be defined");
    if (symbol.index_count > LIMIT_INDICES)
        diagnostics_error(diagnostics, target->span, "a name can have at most %d indices",
                          LIMIT_INDICES);
    struct dictionary *names = symbol.kind == DEFINE_OUTPUT ? &model->output_names : &model->names;
    target->meaning = MEANING_SYMBOL;
    target->index = dictionary_add(names, symbol.name, strlen(symbol.name), model->symbols.count);
    if (target->index == model->symbols.count) {
        LIST_PUSH(diagnostics->arena, model->symbols, symbol);
        return;
    }
    const struct symbol *earlier = &model->symbols.items[target->index];
    if (!symbol.index_count || symbol.kind != earlier->kind ||
        symbol.index_count != earlier->index_count ||
        symbol.argument_count != earlier->argument_count)
        report_clash(diagnostics, &symbol, earlier);
}

/* Suggests the nearest name of this kind, or else lists the parameters. */
static void hint_target(const struct checked_model *model, const char *name,
                        enum definition_kind kind) {
    enum { MOST_LISTED = 20 };
    struct text list = {.arena = model->diagnostics->arena};
    LIST(const char *) names = {0};
    for (int k = 0; k < model->symbols.count; k++)
        if (model->symbols.items[k].kind == kind)
            LIST_PUSH(list.arena, names, model->symbols.items[k].name);
    for (int k = 0; k < names.count && k <= MOST_LISTED; k++)
        text_format(&list, "%s%s", k ? ", " : "", k < MOST_LISTED ? names.items[k] : "...");
    const char *nearest = suggest_nearest(name, names.items, names.count);
    if (nearest)
        diagnostics_hint(model->diagnostics, "did you mean '%s'?", nearest);
    else if (kind == DEFINE_PARAMETER && names.count)
        diagnostics_hint(model->diagnostics, "its parameters are %s", list.bytes);
}

/* The target of a history, an init, a guess, a jump or a --set must exist already. */
static void resolve_target(struct checked_model *model, const struct definition *definition) {
    struct diagnostics *diagnostics = model->diagnostics;
    struct ast *target = definition->target;
    const bool sets = definition->kind == DEFINE_PARAMETER;
    const enum definition_kind kind = sets ? DEFINE_PARAMETER : DEFINE_EQUATION;
    const int index = find_index(model, target->text);
    const struct symbol *symbol = index < 0 ? NULL : &model->symbols.items[index];
    if (index < 0) {
        if (check_is_excused(model, target->text))
            return;
        diagnostics_error(diagnostics, target->span, "the model has no %s '%s'",
                          sets ? "parameter" : "state", target->text);
        hint_target(model, target->text, kind);
    } else if (symbol->kind != kind) {
        diagnostics_error(diagnostics, target->span, "'%s' is %s, not a %s", target->text,
                          check_describe(symbol), sets ? "parameter" : "state");
        if (definition->kind == DEFINE_JUMP && symbol->kind == DEFINE_PARAMETER)
            diagnostics_hint(diagnostics, "to let events change it, make it a state: %s' = 0",
                             target->text);
        else if (sets && symbol->kind == DEFINE_EQUATION)
            diagnostics_hint(diagnostics, "states are set with --history or --at");
    } else if (symbol->is_table != is_table(definition)) {
        diagnostics_error(diagnostics, target->span,
                          symbol->is_table ? "'%s' is a table, and only a table can replace it"
                                           : "'%s' is not a table",
                          target->text);
    } else if (target->indices.count && target->indices.count != symbol->index_count) {
        diagnostics_error(diagnostics, target->span, "'%s' has %d indices, not %d", target->text,
                          symbol->index_count, target->indices.count);
    } else {
        target->meaning = MEANING_SYMBOL;
        target->index = index;
    }
}

static bool declares(const struct definition *definition) {
    return definition->kind <= DEFINE_OUTPUT && !definition->overrides;
}

void check_overrides(struct checked_model *model, int first) {
    for (int k = first; k < model->syntax.definitions.count; k++) {
        struct definition *definition = &model->syntax.definitions.items[k];
        if (diagnostics_are_full(model->diagnostics))
            return;
        if (!declares(definition))
            resolve_target(model, definition);
        if (is_table(definition))
            read_table(model, definition);
        else
            check_names(model, definition);
    }
}

void check_model(struct checked_model *model, int source) {
    struct diagnostics *diagnostics = model->diagnostics;
    const struct syntax *syntax = &model->syntax;
    model->names.arena = model->output_names.arena = diagnostics->arena;
    bool has_equation = false;
    for (int k = 0; k < syntax->definitions.count; k++) {
        has_equation |= syntax->definitions.items[k].kind == DEFINE_EQUATION;
        if (declares(&syntax->definitions.items[k]))
            declare(model, &syntax->definitions.items[k]);
    }
    if (!has_equation && !diagnostics->error_count) {
        diagnostics_error(diagnostics, (struct span){source, 0, 0}, "the model has no equation");
        diagnostics_hint(diagnostics, "an equation looks like this: x' = r*x*(1 - x(t - tau))");
        return;
    }
    for (int k = 0; k < model->symbols.count; k++) {
        const struct symbol *output = &model->symbols.items[k];
        const struct symbol *other = check_find(model, output->name);
        if (output->kind == DEFINE_OUTPUT && other->kind == DEFINE_EQUATION)
            report_clash(diagnostics, output, other);
    }
    for (int k = 0; k < syntax->events.count; k++)
        check_trigger(model, &syntax->events.items[k]);
    check_overrides(model, 0);
}
