#include <float.h>

#include "codegen/expansion.h"
#include "codegen/tape.h"
#include "lexer/text.h"

void system_fix_parameters(struct system *system, struct node *constant) {
    if (!(constant->traits & HAS_FREE_PARAMETER))
        return;
    const struct tape tape =
        tape_record(system->graph, &constant, 1, REACH_ALL, HAS_FREE_PARAMETER);
    for (int i = 0; i < tape.count; i++)
        tape.steps[i].node->traits &= (unsigned char)~HAS_FREE_PARAMETER;
}

bool system_is_within_limits(struct system *system) {
    const struct graph *graph = system->graph;
    if (graph->exhausted)
        diagnostics_error(system->diagnostics, graph->place,
                          "the model is too large: written out, it passes the limit of %d %s",
                          graph->count == LIMIT_NODES ? LIMIT_NODES : LIMIT_WORK,
                          graph->count == LIMIT_NODES ? "operations" : "steps of work");
    return !graph->exhausted;
}

root_list system_roots(struct system *system) {
    struct arena *arena = system->graph->arena;
    root_list roots = {0};
    for (int k = 0; k < system->states.count; k++)
        LIST_PUSH(arena, roots, &system->states.items[k].rate);
    for (int k = 0; k < system->outputs.count; k++)
        LIST_PUSH(arena, roots, &system->outputs.items[k].node);
    for (int k = 0; k < system->events.count; k++) {
        struct system_event *event = &system->events.items[k];
        LIST_PUSH(arena, roots, &event->value);
        for (int j = 0; j < event->jumps.count; j++)
            LIST_PUSH(arena, roots, &event->jumps.items[j].value);
    }
    for (int k = system->visible_count; k < system->states.count; k++)
        LIST_PUSH(arena, roots, &system->states.items[k].start_integral);
    return roots;
}

static struct family_member member_of(const struct expander *expansion,
                                      const struct element *element) {
    const int index_count = expansion->symbols[element->symbol].index_count;
    return (struct family_member){
        expansion_name(expansion, element->symbol, element->indices, index_count), element->symbol,
        element->indices, element->definition->target->span};
}

static void gather_families(struct expander *expansion, const struct checked_model *checked) {
    struct arena *arena = expansion->graph->arena;
    expansion->families = ARENA_NEW(arena, struct symbol_family, checked->symbols.count);
    for (int k = 0; k < checked->syntax.definitions.count; k++) {
        const struct definition *definition = &checked->syntax.definitions.items[k];
        struct symbol_family *family = &expansion->families[definition->target->index];
        if (definition->table)
            family->table = definition->table;
        else if (definition->kind <= DEFINE_OUTPUT)
            LIST_PUSH(arena, family->definitions, definition);
    }
}

/* Each family's elements are in the order of its definitions, so one cursor for each will do. */
static void number_states(struct expander *expansion, const struct checked_model *checked) {
    struct system *system = expansion->system;
    int *cursors = ARENA_NEW(expansion->graph->arena, int, checked->symbols.count);
    for (int k = 0; k < checked->syntax.definitions.count; k++) {
        const struct definition *definition = &checked->syntax.definitions.items[k];
        const int symbol = definition->target->index;
        const struct symbol_family *family = &expansion->families[symbol];
        while (definition->kind == DEFINE_EQUATION && cursors[symbol] < family->elements.count &&
               family->elements.items[cursors[symbol]]->definition == definition) {
            struct element *element = family->elements.items[cursors[symbol]++];
            element->state = system->states.count;
            LIST_PUSH(expansion->graph->arena, system->states,
                      (struct system_state){.member = member_of(expansion, element)});
        }
    }
    system->visible_count = system->states.count;
}

static void lower_families(struct expander *expansion, enum definition_kind kind) {
    struct system *system = expansion->system;
    struct arena *arena = expansion->graph->arena;
    for (int s = 0; s < system->checked->symbols.count; s++) {
        const struct symbol *symbol = &expansion->symbols[s];
        const struct symbol_family *family = &expansion->families[s];
        if (symbol->kind != kind || symbol->is_function || family->failed)
            continue;
        for (int k = 0; k < family->elements.count; k++) {
            struct element *element = family->elements.items[k];
            struct node *node = expansion_value(expansion, element, symbol->span);
            if (node_is_none(node))
                break;
            if (kind == DEFINE_EQUATION) {
                system->states.items[element->state].rate = node;
            } else if (kind == DEFINE_PARAMETER) {
                node->slot = system->parameters.count;
                LIST_PUSH(arena, system->parameters, {member_of(expansion, element), node});
            } else if (kind == DEFINE_OUTPUT) {
                LIST_PUSH(arena, system->outputs, {member_of(expansion, element), node});
            }
        }
    }
}

/* A number that is positive where a condition holds, and passes through zero as it turns. */
static struct node *margin_of(struct expander *expansion, struct node *condition, struct span span,
                              int depth, bool *inclusive) {
    struct graph *graph = expansion->graph;
    struct node *a = condition->operands[0], *b = condition->operands[1];
    const enum op op = condition->op;
    graph->place = span;
    *inclusive = op == OP_LESS_EQUAL || op == OP_GREATER_EQUAL;
    if (node_is_constant(condition))
        return graph_apply(graph, OP_IF, condition, graph->one, graph_number(graph, -1));
    if (op == OP_LESS || op == OP_LESS_EQUAL)
        return graph_subtract(graph, b, a);
    if (op == OP_GREATER || op == OP_GREATER_EQUAL)
        return graph_subtract(graph, a, b);
    if (op == OP_EQUAL || op == OP_NOT_EQUAL) {
        *inclusive = op == OP_EQUAL;
        struct node *gap = graph_unary(graph, OP_ABS, graph_subtract(graph, a, b));
        return op == OP_EQUAL ? graph_negate(graph, gap) : gap;
    }
    if (depth > LIMIT_NESTING)
        graph_spend(graph, LIMIT_WORK + 1L);
    if (!graph_spend(graph, 4))
        return graph->none;
    struct node *first = margin_of(expansion, a, span, depth + 1, inclusive);
    if (op == OP_NOT) {
        *inclusive = !*inclusive;
        return graph_negate(graph, first);
    }
    bool second_inclusive = false;
    struct node *second = margin_of(expansion, b, span, depth + 1, &second_inclusive);
    /* One flag serves the whole margin, so where the parts differ the strict one is nudged. */
    struct node *nudge = graph_number(graph, DBL_MIN);
    if (*inclusive && !second_inclusive)
        second = graph_subtract(graph, second, nudge);
    if (second_inclusive && !*inclusive)
        first = graph_subtract(graph, first, nudge);
    *inclusive |= second_inclusive;
    return graph_binary(graph, op == OP_AND ? OP_MIN : OP_MAX, first, second);
}

static struct node *lower_condition(struct expander *expansion, const struct ast *ast,
                                    struct locals *locals, bool *inclusive) {
    struct node *condition = lower_expression(expansion, ast, locals);
    if (node_is_constant(condition) ||
        (operation_is_logical(condition->op) && condition->op != OP_EQUAL))
        return margin_of(expansion, condition, ast->span, 0, inclusive);
    diagnostics_error(expansion->diagnostics, ast->span,
                      condition->op == OP_EQUAL
                          ? "a solution is hardly ever exactly equal to a value"
                          : "'when' needs a comparison");
    diagnostics_hint(
        expansion->diagnostics,
        "say which way it crosses, with > or <; an event at a time is written: at 12: ...");
    return expansion->graph->none;
}

static struct node *lower_time(struct expander *expansion, const struct ast *ast,
                               struct locals *locals) {
    struct node *time = lower_restrict(expansion, lower_expression(expansion, ast, locals),
                                       HAS_VARYING, ast->span, "the time of an event");
    if (isnan(time->value) && !node_is_none(time))
        diagnostics_error(expansion->diagnostics, ast->span, "this time is not a number");
    return time;
}

static void lower_trigger(struct expander *expansion, const struct trigger *trigger,
                          struct locals *locals) {
    struct system_event event = {.trigger = trigger};
    event.value = trigger->kind == TRIGGER_WHEN
                      ? lower_condition(expansion, trigger->value, locals, &event.inclusive)
                      : lower_time(expansion, trigger->value, locals);
    event.from = trigger->from ? lower_time(expansion, trigger->from, locals) : NULL;
    if (trigger->kind == TRIGGER_EVERY && event.value->value <= 0)
        diagnostics_error(expansion->diagnostics, trigger->value->span,
                          "the time between events must be positive, and this is %s",
                          text_of_number(expansion->graph->arena, event.value->value));
    LIST_PUSH(expansion->graph->arena, expansion->system->events, event);
}

static bool assign(struct expander *expansion, const struct definition *definition,
                   struct element *element, struct node *value) {
    struct system *system = expansion->system;
    struct system_state *state = &system->states.items[element->state];
    const struct definition **given = &element->given[definition->kind - DEFINE_HISTORY];
    const bool jumps = definition->kind == DEFINE_JUMP;
    /* A value for a whole family is a default for its members. */
    const bool refines =
        *given && !jumps && !(*given)->target->indices.count && definition->target->indices.count;
    if (*given && !definition->overrides && !refines &&
        (!jumps || element->latest_event == system->events.count)) {
        diagnostics_error(expansion->diagnostics, definition->target->span,
                          "%s is given this kind of value twice", state->member.name);
        diagnostics_note(expansion->diagnostics, (*given)->target->span, "the first is here");
        return false;
    }
    *given = definition;
    element->latest_event = jumps ? system->events.count : element->latest_event;
    if (jumps)
        LIST_PUSH(expansion->graph->arena, system->events.items[system->events.count - 1].jumps,
                  {element->state, value});
    else if (definition->kind == DEFINE_INIT)
        state->init = value;
    else if (definition->kind == DEFINE_GUESS)
        state->guess = value;
    else {
        /* An init that stood for the history gives way with it. */
        if (definition->overrides && !state->history)
            state->init = NULL;
        state->history = value;
    }
    return graph_spend(expansion->graph, 4);
}

static bool lower_assignment(struct expander *expansion, const struct definition *definition,
                             struct locals *locals) {
    const struct span span = definition->value->span;
    struct node *value = lower_expression(expansion, definition->value, locals);
    if (definition->kind == DEFINE_GUESS)
        value = lower_restrict(expansion, value, HAS_VARYING, span, "a guess");
    else if (definition->kind != DEFINE_JUMP)
        value = lower_restrict(expansion, value, HAS_STATE | HAS_INTEGRAL, span,
                               definition->kind == DEFINE_INIT ? "an initial value" : "a history");
    if (node_is_constant(value) && !isfinite(value->value)) {
        if (!node_is_none(value))
            diagnostics_error(expansion->diagnostics, span, "this is not a finite number");
        return false;
    }
    const struct symbol_family *family = &expansion->families[definition->target->index];
    if (definition->target->indices.count) {
        struct element *element = lower_reference(expansion, definition->target, locals);
        return element && assign(expansion, definition, element, value);
    }
    for (int k = 0; k < family->elements.count; k++)
        if (!assign(expansion, definition, family->elements.items[k], value))
            return false;
    return true;
}

static void lower_over_ranges(struct expander *expansion, const struct definition *definition,
                              struct locals *locals) {
    struct loop loop = {.ranges = definition->ranges.first};
    while (loop_next(expansion, &loop, locals) && lower_assignment(expansion, definition, locals))
        continue;
}

/* From its first jump; returns the definition after its last. */
static int lower_event(struct expander *expansion, const struct syntax *syntax, int first) {
    const struct definition *jumps = syntax->definitions.items;
    const struct trigger *trigger = &syntax->events.items[jumps[first].event];
    const int error_count = expansion->diagnostics->error_count;
    int end = first;
    while (end < syntax->definitions.count && jumps[end].kind == DEFINE_JUMP &&
           jumps[end].event == jumps[first].event)
        end++;
    struct locals locals = {0};
    struct loop loop = {.ranges = trigger->ranges.first};
    while (expansion->diagnostics->error_count == error_count &&
           loop_next(expansion, &loop, &locals)) {
        lower_trigger(expansion, trigger, &locals);
        for (int k = first; k < end; k++)
            lower_over_ranges(expansion, &jumps[k], &locals);
    }
    return end;
}

static void lower_assignments(struct expander *expansion, const struct syntax *syntax) {
    for (int k = 0; k < syntax->definitions.count;) {
        const struct definition *definition = &syntax->definitions.items[k];
        k = definition->kind == DEFINE_JUMP ? lower_event(expansion, syntax, k) : k + 1;
        if (definition->kind >= DEFINE_HISTORY && definition->kind != DEFINE_JUMP)
            lower_over_ranges(expansion, definition, &(struct locals){0});
    }
}

bool system_expand(struct arena *arena, const struct checked_model *checked,
                   struct system *system) {
    struct diagnostics *diagnostics = checked->diagnostics;
    const int error_count = diagnostics->error_count;
    struct expander *expansion = ARENA_NEW(arena, struct expander, 1);
    *system = (struct system){graph_create(arena), diagnostics, checked, .expansion = expansion};
    *expansion = (struct expander){system,
                                   system->graph,
                                   diagnostics,
                                   checked->symbols.items,
                                   .element_numbers.arena = arena,
                                   .call_numbers.arena = arena};
    gather_families(expansion, checked);
    for (int k = 0; k < checked->symbols.count; k++)
        expansion_open_family(expansion, k, checked->symbols.items[k].span);
    if (diagnostics->error_count == error_count) {
        number_states(expansion, checked);
        for (enum definition_kind kind = DEFINE_PARAMETER; kind <= DEFINE_OUTPUT; kind++)
            lower_families(expansion, kind);
        lower_assignments(expansion, &checked->syntax);
    }
    if (!system_is_within_limits(system) || diagnostics->error_count > error_count)
        return false;
    if (!system->states.count)
        diagnostics_error(diagnostics, (struct span){0, -1, 0},
                          "the model has no equation: all its ranges are empty");
    return system->states.count;
}

struct node *system_expand_constant(struct system *system, const struct ast *expression) {
    struct node *node = lower_expression(system->expansion, expression, &(struct locals){0});
    node = lower_restrict(system->expansion, node, HAS_VARYING, expression->span, "this value");
    if (isnan(node->value) && system_is_within_limits(system))
        diagnostics_error(system->diagnostics, expression->span, "this is not a number");
    return isnan(node->value) ? NULL : node;
}
