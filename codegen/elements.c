/* The members of each family, found and lowered on demand, because statements come in any order. */
#include <string.h>

#include "codegen/expansion.h"
#include "lexer/text.h"

struct element_key {
    int symbol, indices[LIMIT_INDICES];
};

static struct element_key key_of(int symbol, const int *indices) {
    struct element_key key = {.symbol = symbol};
    memcpy(key.indices, indices, sizeof key.indices);
    return key;
}

struct element *expansion_find(const struct expander *expansion, int symbol, const int *indices) {
    const struct symbol_family *family = &expansion->families[symbol];
    if (!expansion->symbols[symbol].index_count)
        return family->elements.count ? family->elements.items[0] : NULL;
    const struct element_key key = key_of(symbol, indices);
    const int number = dictionary_get(&expansion->element_numbers, &key, sizeof key);
    return number < 0 ? NULL : expansion->elements.items[number];
}

const char *expansion_name(const struct expander *expansion, int symbol, const int *indices,
                           int index_count) {
    if (!index_count)
        return expansion->symbols[symbol].name;
    struct text name = {.arena = expansion->graph->arena};
    text_add(&name, expansion->symbols[symbol].name);
    for (int k = 0; k < index_count; k++) {
        text_add_char(&name, k ? ',' : '[');
        text_add_integer(&name, indices[k]);
    }
    text_add_char(&name, ']');
    return name.bytes;
}

static const char *name_of(const struct expander *expansion, const struct element *element) {
    return expansion_name(expansion, element->symbol, element->indices,
                          expansion->symbols[element->symbol].index_count);
}

struct locals expansion_locals(const struct element *element) {
    const enum definition_kind kind = element->definition->kind;
    struct locals locals = {.in_let = kind == DEFINE_LET};
    memcpy(locals.values, element->loop_values, sizeof element->loop_values);
    return locals;
}

static void bind(struct element *element, const struct definition *definition,
                 const struct locals *locals) {
    element->definition = definition;
    memcpy(element->loop_values, locals->values, sizeof element->loop_values);
}

static bool add_element(struct expander *expansion, const struct definition *definition,
                        struct locals *locals) {
    struct arena *arena = expansion->graph->arena;
    const struct ast *target = definition->target;
    struct element *element = ARENA_NEW(arena, struct element, 1);
    element->symbol = target->index;
    if (!lower_indices(expansion, target, locals, element->indices))
        return false;
    const struct element *earlier = expansion_find(expansion, target->index, element->indices);
    if (earlier) {
        diagnostics_error(expansion->diagnostics, target->span, "%s is defined twice",
                          name_of(expansion, element));
        if (earlier->definition != definition)
            diagnostics_note(expansion->diagnostics, earlier->definition->target->span,
                             "it is first defined here");
        return false;
    }
    if (expansion->elements.count == LIMIT_ELEMENTS) {
        diagnostics_error(expansion->diagnostics, target->span,
                          "the model defines more than the limit of %d names", LIMIT_ELEMENTS);
        expansion->abandoned = true;
        return false;
    }
    bind(element, definition, locals);
    const struct element_key key = key_of(target->index, element->indices);
    if (target->indices.count)
        dictionary_add(&expansion->element_numbers, &key, sizeof key, expansion->elements.count);
    LIST_PUSH(arena, expansion->elements, element);
    LIST_PUSH(arena, expansion->families[target->index].elements, element);
    return true;
}

/* Without indices, an override replaces every member. */
static bool override_elements(struct expander *expansion, const struct definition *definition,
                              struct locals *locals) {
    const struct symbol_family *family = &expansion->families[definition->target->index];
    if (!definition->target->indices.count) {
        for (int k = 0; k < family->elements.count; k++)
            bind(family->elements.items[k], definition, locals);
        return true;
    }
    struct element *element = lower_reference(expansion, definition->target, locals);
    if (element)
        bind(element, definition, locals);
    return element;
}

bool expansion_open_family(struct expander *expansion, int symbol, struct span used_at) {
    struct symbol_family *family = &expansion->families[symbol];
    if (family->progress == PROGRESS_BUSY)
        diagnostics_error(expansion->diagnostics, used_at,
                          "circular definition: the indices of '%s' depend on itself",
                          expansion->symbols[symbol].name);
    if (family->progress != PROGRESS_NONE)
        return family->progress == PROGRESS_DONE && !family->failed;

    const bool was_tentative = expansion->tentative;
    expansion->tentative = false;
    family->progress = PROGRESS_BUSY;
    for (int k = 0; k < family->definitions.count && !family->failed; k++) {
        const struct definition *definition = family->definitions.items[k];
        struct locals locals = {0};
        struct loop loop = {.ranges = definition->ranges.first};
        if (definition->overrides)
            family->progress = PROGRESS_DONE;
        while (!family->failed && loop_next(expansion, &loop, &locals))
            family->failed = !(definition->overrides ? override_elements
                                                     : add_element)(expansion, definition, &locals);
        family->failed |= loop.failed;
    }
    family->progress = PROGRESS_DONE;
    expansion->tentative = was_tentative;
    return !family->failed;
}

static struct node *make_parameter(struct expander *expansion, const struct element *element,
                                   struct node *value) {
    const struct span span = element->definition->value->span;
    if (!node_is_constant(value)) {
        lower_restrict(expansion, value, HAS_VARYING, span, "a parameter");
        diagnostics_hint(expansion->diagnostics, "name it with let: let %s = ...",
                         expansion->symbols[element->symbol].name);
        return expansion->graph->none;
    }
    if (isnan(value->value)) {
        if (!node_is_none(value))
            diagnostics_error(expansion->diagnostics, span, "the value of '%s' is not a number",
                              name_of(expansion, element));
        return expansion->graph->none;
    }
    expansion->graph->place = element->definition->target->span;
    return graph_parameter(expansion->graph, expansion->parameter_count++, value);
}

struct node *expansion_value(struct expander *expansion, struct element *element,
                             struct span used_at) {
    const struct definition *definition = element->definition;
    if (element->progress == PROGRESS_BUSY) {
        diagnostics_error(
            expansion->diagnostics, used_at, "circular definition: %s%s depends on itself",
            name_of(expansion, element), definition->kind == DEFINE_EQUATION ? "'" : "");
        return expansion->graph->none;
    }
    if (element->progress == PROGRESS_NONE) {
        const bool was_tentative = expansion->tentative;
        struct locals locals = expansion_locals(element);
        expansion->tentative = false;
        element->progress = PROGRESS_BUSY;
        element->node = lower_expression(expansion, definition->value, &locals);
        if (definition->kind == DEFINE_PARAMETER)
            element->node = make_parameter(expansion, element, element->node);
        element->progress = PROGRESS_DONE;
        expansion->tentative = was_tentative;
    }
    return element->node;
}
