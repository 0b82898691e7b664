#include "codegen/formula.h"

#include <stdlib.h>
#include <string.h>

#include "codegen/compiled.h"
#include "codegen/delay.h"
#include "codegen/system.h"
#include "lexer/limits.h"
#include "lexer/tokens.h"

enum { READABLE_SIZE = 400 };

typedef LIST(struct definition) definition_list;

static const struct layout *layout_of(const struct model *model) {
    return (const struct layout *)model;
}

const char *formula_name(struct arena *arena, enum notation notation, const char *name) {
    return print_expression(arena, notation, express_name(arena, name));
}

static const char *text_of_node(struct arena *arena, const struct model *model,
                                enum notation notation, const struct node *node) {
    return print_expression(arena, notation,
                            express_node(arena, &layout_of(model)->system, node, READABLE_SIZE));
}

const char *formula_rate(struct arena *arena, const struct model *model, enum notation notation,
                         int state) {
    return text_of_node(arena, model, notation, layout_of(model)->rates.items[state]);
}

const char *formula_lag(struct arena *arena, const struct model *model, enum notation notation,
                        int lag) {
    return text_of_node(arena, model, notation, layout_of(model)->delays.items[lag]);
}

const char *formula_input(struct arena *arena, const struct model *model, enum notation notation,
                          int input) {
    return text_of_node(arena, model, notation, layout_of(model)->inputs.items[input]);
}

const char *program_lag_text(const struct model *model, int lag) {
    const struct system *system = &compiled_lock(model)->system;
    const char *text = formula_lag(system->graph->arena, model, NOTATION_DDE, lag);
    if (!text)
        text = diagnostics_quote(system->diagnostics, layout_of(model)->delays.items[lag]->place);
    compiled_unlock(model);
    return text;
}

const char *formula_jacobian_entry(struct arena *arena, const struct model *model,
                                   enum notation notation, int entry, bool at_equilibrium) {
    struct layout *layout = compiled_lock(model);
    struct node *slope = layout_jacobian(layout).items[entry];
    const bool is_readable =
        !node_is_none(slope) && express_node(arena, &layout->system, slope, READABLE_SIZE);
    if (is_readable && at_equilibrium)
        delay_remove(layout->system.graph, &slope, 1);
    const struct ast *simplified =
        is_readable ? express_simplified(arena, &layout->system, slope, READABLE_SIZE) : NULL;
    compiled_unlock(model);
    if (simplified)
        return print_expression(arena, notation, simplified);
    return is_readable ? text_of_node(arena, model, notation, slope) : NULL;
}

static void add_member(struct arena *arena, const struct system *system, struct definition like,
                       struct family_member member, const struct node *value,
                       definition_list *list) {
    if (member.symbol != like.target->index || !value)
        return;
    like.target = express_name(arena, member.name);
    like.value = express_node(arena, system, value, LIMIT_TOKENS / 16);
    if (!like.value)
        like.value = express_node(arena, system, graph_number(system->graph, value->value), 1);
    like.ranges = (struct ast_list){0};
    like.statement = -1 - list->count;
    LIST_PUSH(arena, *list, like);
}

/* Where the command line has changed a part of a family, its members are written one by one. */
static void add_members(struct arena *arena, const struct system *system, struct definition like,
                        definition_list *list) {
    for (int k = 0; like.kind == DEFINE_PARAMETER && k < system->parameters.count; k++)
        add_member(arena, system, like, system->parameters.items[k].member,
                   system->parameters.items[k].node->operands[0], list);
    for (int k = 0; like.kind != DEFINE_PARAMETER && k < system->visible_count; k++) {
        const struct system_state *state = &system->states.items[k];
        add_member(arena, system, like, state->member,
                   like.kind == DEFINE_GUESS  ? state->guess
                   : like.kind == DEFINE_INIT ? state->init
                                              : state->history,
                   list);
    }
}

/* The definitions as they stand once the overrides are applied. */
static definition_list effective_definitions(struct arena *arena, const struct system *system) {
    const struct checked_model *checked = system->checked;
    const struct definition *definitions = checked->syntax.definitions.items;
    const int count = checked->syntax.definitions.count;
    struct fate {
        const struct definition *override;
        bool written;
    }(*fates)[DEFINE_JUMP + 1] =
        arena_allocate(arena, (size_t)checked->symbols.count, sizeof *fates);
    for (int k = 0; k < count; k++)
        if (definitions[k].overrides)
            fates[definitions[k].target->index][definitions[k].kind].override = &definitions[k];
    definition_list list = {0};
    for (int k = 0; k < count; k++) {
        struct definition definition = definitions[k];
        const int symbol = definition.target->index;
        struct fate *fate = &fates[symbol][definition.kind];
        /* A new history may have displaced an init. */
        const bool displaced =
            definition.kind == DEFINE_INIT && fates[symbol][DEFINE_HISTORY].override;
        if (!fate->override && !displaced) {
            LIST_PUSH(arena, list, definition);
        } else if (!fate->written && (displaced || checked->symbols.items[symbol].index_count)) {
            add_members(arena, system, definition, &list);
        } else if (!fate->written) {
            definition.value = fate->override->value;
            definition.table = fate->override->table;
            LIST_PUSH(arena, list, definition);
        }
        fate->written = true;
    }
    return list;
}

/* A table's path becomes absolute, because the file may be saved anywhere. */
static const struct ast *value_to_write(struct arena *arena, const struct definition *definition) {
    if (!definition->table)
        return definition->value;
    struct ast *call = ast_copy(arena, definition->value);
    char *absolute = realpath(definition->table->path, NULL);
    if (absolute && !strpbrk(absolute, "\"\n"))
        call->operands.first->text = text_copy(arena, absolute, strlen(absolute));
    free(absolute);
    return call;
}

static struct formula formula_of(struct arena *arena, enum notation notation,
                                 const struct definition *definition) {
    struct ast target = *definition->target;
    struct text ranges = {.arena = arena};
    target.primed = definition->kind == DEFINE_EQUATION;
    print_ranges(&ranges, notation, definition->ranges);
    return (struct formula){print_expression(arena, notation, &target),
                            print_expression(arena, notation, value_to_write(arena, definition)),
                            ranges.bytes};
}

formula_list formula_definitions(struct arena *arena, const struct model *model,
                                 enum notation notation, enum definition_kind kind) {
    const definition_list definitions = effective_definitions(arena, &compiled_lock(model)->system);
    compiled_unlock(model);
    formula_list list = {0};
    for (int k = 0; k < definitions.count; k++)
        if (definitions.items[k].kind == kind)
            LIST_PUSH(arena, list, formula_of(arena, notation, &definitions.items[k]));
    return list;
}

static void write_opening(struct text *file, const struct syntax *syntax,
                          const struct definition *definition) {
    static const char *const words[] = {"param ",   "let ",  "",      "output ",
                                        "history ", "init ", "guess "};
    if (definition->kind != DEFINE_JUMP) {
        text_add(file, words[definition->kind]);
        return;
    }
    const struct trigger *trigger = &syntax->events.items[definition->event];
    text_format(file, "%s %s", token_words[TOKEN_AT - TOKEN_AND + trigger->kind],
                print_expression(file->arena, NOTATION_DDE, trigger->value));
    if (trigger->from)
        text_format(file, " from %s", print_expression(file->arena, NOTATION_DDE, trigger->from));
    text_add(file, ": ");
}

/* The comments that open the source, which usually say where the model comes from. */
static void write_heading(struct text *file, const char *source) {
    for (; *source == '#'; source += *source == '\n') {
        const char *end = source + strcspn(source, "\n");
        unicode_show(file, source, end);
        text_add_char(file, '\n');
        source = end;
    }
}

const char *formula_model_file(struct arena *arena, const struct model *model) {
    const struct system *system = &compiled_lock(model)->system;
    const definition_list list = effective_definitions(arena, system);
    compiled_unlock(model);
    struct text file = {.arena = arena};
    write_heading(&file, system->diagnostics->sources.items[0].text);
    for (int k = 0; k < list.count; k++) {
        const struct definition *definition = &list.items[k];
        const struct formula formula = formula_of(arena, NOTATION_DDE, definition);
        const bool goes_on = k && definition->statement == definition[-1].statement &&
                             definition->kind != DEFINE_EQUATION;
        const bool ends_part =
            k && (definition->kind == DEFINE_EQUATION) != (definition[-1].kind == DEFINE_EQUATION);
        text_add(&file, goes_on ? ", " : ends_part ? "\n\n" : k ? "\n" : "");
        if (!goes_on)
            write_opening(&file, &system->checked->syntax, definition);
        text_format(&file, "%s = %s%s%s", formula.left, formula.right,
                    formula.ranges ? " for " : "", formula.ranges ? formula.ranges : "");
        if (definition->kind != DEFINE_JUMP ||
            (k + 1 < list.count && definition[1].statement == definition->statement))
            continue;
        const struct ast_list ranges =
            system->checked->syntax.events.items[definition->event].ranges;
        text_add(&file, ranges.count ? " for " : "");
        print_ranges(&file, NOTATION_DDE, ranges);
    }
    text_add_char(&file, '\n');
    return file.bytes;
}
