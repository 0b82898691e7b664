#include "codegen/layout.h"

#include "codegen/derivative.h"
#include "lexer/limits.h"
#include "lexer/text.h"

struct layout_builder {
    struct layout *layout;
    struct arena *arena;
    struct tape tape;   /* of everything that reads the states */
    int equation_steps; /* the first so many belong to the equations */
    int *lag_at_step;   /* for the step of a delay: one more than its lag */
    LIST(struct model_lag) lags;
    int first_stored;
};

struct node *layout_history(const struct system *system, int state) {
    const struct system_state *own = &system->states.items[state];
    return own->history ? own->history : own->init ? own->init : system->graph->none;
}

static int store(struct layout_builder *builder, struct node *constant) {
    if (constant->slot < 0) {
        constant->slot = builder->first_stored + builder->layout->stored.count;
        LIST_PUSH(builder->arena, builder->layout->stored, constant);
    }
    return constant->slot;
}

/* Whatever the parameters alone decide is computed once, not at every call. */
static void hoist_constants(struct layout_builder *builder) {
    for (int i = 0; i < builder->tape.count; i++) {
        const struct node *node = builder->tape.steps[i].node;
        for (int k = 0; k < MAX_OPERANDS && node->operands[k] && !node_is_constant(node); k++)
            if (node_is_constant(node->operands[k]) && node->operands[k]->op != OP_NUMBER)
                store(builder, node->operands[k]);
    }
}

static void check_delay(const struct layout_builder *builder, const struct node *delayed) {
    struct diagnostics *diagnostics = builder->layout->system.diagnostics;
    const struct node *delay = delayed->operands[0];
    if (delay->traits & HAS_INTEGRAL) {
        diagnostics_error(diagnostics, delayed->place,
                          "a delay cannot depend on an integral over a finite window");
    } else if (node_is_constant(delay) && delay->value < 0) {
        diagnostics_error(diagnostics, delayed->place,
                          "this value lies in the future: its delay is %s",
                          text_of_number(builder->arena, delay->value));
        diagnostics_hint(diagnostics, "a past value is written x(t - tau), with tau >= 0");
    } else if (node_is_constant(delay) && !isfinite(delay->value)) {
        diagnostics_error(diagnostics, delayed->place, "this delay is not a finite number");
    } else if (node_is_number(delay, 0)) {
        diagnostics_error(diagnostics, delayed->place, "this derivative needs a delay");
    }
}

static void add_lag(struct layout_builder *builder, int step, int depth, int variable) {
    const struct node *delayed = builder->tape.steps[step].node;
    struct node *delay = delayed->operands[0];
    const enum lag_kind kind = node_is_constant(delay)     ? LAG_CONSTANT
                               : delay->traits & HAS_STATE ? LAG_STATE_DEPENDENT
                                                           : LAG_TIME_DEPENDENT;
    const struct model_lag lag = {.kind = kind,
                                  .depth = depth,
                                  .integral = variable - 1,
                                  .in_equations = step < builder->equation_steps,
                                  .place = place_of_span(delayed->place)};
    LIST_PUSH(builder->arena, builder->lags, lag);
    LIST_PUSH(builder->arena, builder->layout->delays, delay);
}

/* Each integral has a variable of its own, numbered from 1. */
static void find_lags(struct layout_builder *builder) {
    const struct tape tape = builder->tape;
    int *depths = ARENA_NEW(builder->arena, int, tape.count);
    int *variables = ARENA_NEW(builder->arena, int, tape.count);
    builder->lag_at_step = ARENA_NEW(builder->arena, int, tape.count);
    for (int i = 0; i < tape.count; i++) {
        const struct tape_step *step = &tape.steps[i];
        variables[i] = step->node->op == OP_VARIABLE ? step->node->index : 0;
        for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++) {
            const int operand = step->operands[k];
            depths[i] = depths[operand] > depths[i] ? depths[operand] : depths[i];
            variables[i] = variables[operand] ? variables[operand] : variables[i];
        }
        if (!node_is_delayed(step->node))
            continue;
        check_delay(builder, step->node);
        int *lag = &builder->lag_at_step[step->operands[0]];
        if (!*lag) {
            add_lag(builder, i, depths[i], variables[i]);
            *lag = builder->lags.count;
        }
        builder->lags.items[*lag - 1].delayed_count++;
        depths[i]++;
    }
}

static void place_lags(struct layout_builder *builder) {
    struct layout *layout = builder->layout;
    struct model *model = &layout->model;
    struct model_lag *lags = builder->lags.items;
    for (int k = 0; k < builder->lags.count; k++) {
        lags[k].first_delayed = model->delayed_count;
        lags[k].slot = lags[k].kind == LAG_CONSTANT ? store(builder, layout->delays.items[k])
                                                    : model->variable_lag_count++;
        model->delayed_count += lags[k].delayed_count;
    }
    model->lags = lags;
    model->lag_count = builder->lags.count;
}

static void place_inputs(struct layout_builder *builder) {
    struct layout *layout = builder->layout;
    struct model *model = &layout->model;
    const int first_integral = model->state_count + model->delayed_count;
    model->input_count = first_integral + layout->system.integrals.count;
    struct node **inputs = ARENA_NEW(builder->arena, struct node *, model->input_count);
    struct model_delayed *delayed =
        ARENA_NEW(builder->arena, struct model_delayed, model->delayed_count);
    int *placed = ARENA_NEW(builder->arena, int, model->lag_count);
    for (int k = 0; k < model->state_count; k++)
        inputs[k] = graph_leaf(layout->system.graph, OP_STATE, k);
    for (int i = 0; model->lags && i < builder->tape.count; i++) {
        struct node *node = builder->tape.steps[i].node;
        if (!node_is_delayed(node))
            continue;
        const int lag = builder->lag_at_step[builder->tape.steps[i].operands[0]] - 1;
        const int d = model->lags[lag].first_delayed + placed[lag]++;
        delayed[d] = (struct model_delayed){node->index, lag, node->op == OP_DELAYED_RATE};
        inputs[model->state_count + d] = node;
    }
    for (int k = 0; k < layout->system.integrals.count; k++)
        inputs[first_integral + k] = layout->system.integrals.items[k];
    for (int k = 0; k < model->input_count; k++)
        inputs[k]->slot = k;
    model->delayed = delayed;
    layout->inputs = (node_list){inputs, model->input_count, model->input_count};
}

static void describe_integrals(struct layout *layout) {
    const struct system *system = &layout->system;
    struct model *model = &layout->model;
    model->integral_count = system->integrals.count;
    struct model_integral *integrals =
        ARENA_NEW(system->graph->arena, struct model_integral, model->integral_count);
    for (int k = 0; k < model->integral_count; k++)
        integrals[k] = (struct model_integral){
            -1, place_of_span(system->integrals.items[k]->place),
            system_kernel_is_steep(system->graph, system->integrals.items[k]->operands[2])};
    for (int k = system->visible_count; k < system->states.count; k++) {
        const int input = system->states.items[k].start_integral->slot;
        integrals[input - model->state_count - model->delayed_count].initialises = k;
    }
    model->integrals = integrals;
    model->distributed = system->distributed;
}

static void describe_events(struct layout_builder *builder) {
    const struct system *system = &builder->layout->system;
    struct model_event *events =
        ARENA_NEW(builder->arena, struct model_event, system->events.count);
    for (int k = 0; k < system->events.count; k++) {
        const struct system_event *event = &system->events.items[k];
        const enum trigger_kind kind = event->trigger->kind;
        struct node *time = kind == TRIGGER_AT ? event->value : event->from;
        events[k].kind = kind == TRIGGER_AT      ? EVENT_AT
                         : kind == TRIGGER_EVERY ? EVENT_EVERY
                                                 : EVENT_WHEN;
        events[k].time_slot = time ? store(builder, time) : -1;
        events[k].period_slot = kind == TRIGGER_EVERY ? store(builder, event->value) : -1;
        events[k].inclusive = event->inclusive;
        events[k].place = place_of_span(event->trigger->span);
    }
    builder->layout->model.events = events;
    builder->layout->model.event_count = system->events.count;
}

static void describe_names(struct layout *layout) {
    const struct system *system = &layout->system;
    struct arena *arena = system->graph->arena;
    struct model *model = &layout->model;
    model->state_count = system->states.count;
    model->visible_count = system->visible_count;
    model->output_count = system->outputs.count;
    const char **names = ARENA_NEW(arena, const char *, model->state_count + model->output_count);
    struct model_place *places = ARENA_NEW(arena, struct model_place, model->state_count);
    for (int k = 0; k < model->state_count; k++) {
        names[k] = system->states.items[k].member.name;
        places[k] = place_of_span(system->states.items[k].member.place);
        LIST_PUSH(arena, layout->rates, system->states.items[k].rate);
    }
    for (int k = 0; k < model->output_count; k++)
        names[model->state_count + k] = system->outputs.items[k].member.name;
    model->state_names = names;
    model->output_names = names + model->state_count;
    model->equation_places = places;
}

/* Returns the first free slot of p. */
static int describe_parameters(struct layout *layout) {
    const struct system *system = &layout->system;
    int slot = layout->model.parameter_count = system->parameters.count;
    struct model_parameter *parameters =
        ARENA_NEW(system->graph->arena, struct model_parameter, slot);
    for (int k = 0; k < system->parameters.count; k++) {
        const struct system_value *parameter = &system->parameters.items[k];
        parameters[k].name = parameter->member.name;
        parameters[k].pin = parameter->node->operands[0]->traits & HAS_PARAMETER ? slot++ : -1;
    }
    layout_assign_roles(layout, parameters);
    layout->model.parameters = parameters;
    return slot;
}

static void fill_constants(const struct layout_builder *builder) {
    struct layout *layout = builder->layout;
    struct model *model = &layout->model;
    model->constant_count = builder->first_stored + layout->stored.count;
    double *constants = ARENA_NEW(builder->arena, double, model->constant_count);
    for (int k = 0; k < model->parameter_count; k++)
        constants[k] = layout->system.parameters.items[k].node->value;
    for (int k = 0; k < layout->stored.count; k++)
        constants[builder->first_stored + k] = layout->stored.items[k]->value;
    model->constants = constants;
}

static void find_time(const struct layout_builder *builder) {
    struct model *model = &builder->layout->model;
    const struct node *time = builder->layout->system.graph->time;
    int row = 0;
    while (row < model->state_count && !(builder->layout->rates.items[row]->traits & HAS_TIME))
        row++;
    model->autonomous = row == model->state_count;
    if (model->autonomous)
        return;
    model->time_place = model->equation_places[row];
    for (int i = 0; i <= builder->tape.roots[row]; i++) {
        const struct node *node = builder->tape.steps[i].node;
        if (node->operands[0] == time || node->operands[1] == time || node->operands[2] == time) {
            model->time_place = place_of_span(node->place);
            return;
        }
    }
}

static void describe_switches(struct layout *layout) {
    struct graph *graph = layout->system.graph;
    struct model *model = &layout->model;
    node_list histories = {0};
    for (int k = 0; k < model->state_count; k++)
        if (layout->system.states.items[k].history)
            LIST_PUSH(graph->arena, histories, layout->system.states.items[k].history);
    layout_find_switches(graph, layout->rates, &layout->switches);
    layout_find_switches(graph, histories, &layout->history_switches);
    model->switches = layout->switches.switches.items;
    model->switch_count = layout->switches.switches.count;
    model->history_switches = layout->history_switches.switches.items;
    model->history_switch_count = layout->history_switches.switches.count;
    model->extra_count = model->switch_count > 2 ? model->switch_count : 2;
}

static void describe_jacobian(struct layout *layout) {
    struct graph *graph = layout->system.graph;
    struct model *model = &layout->model;
    const partial_list *rows = derivative_gradients(graph, layout->rates.items, model->state_count,
                                                    model->input_count, GRADIENT_PATTERN);
    int count = 0;
    for (int row = 0; row < model->state_count; row++)
        count += rows[row].count;
    if (count > LIMIT_ENTRIES) {
        diagnostics_error(layout->system.diagnostics, layout->system.states.items[0].member.place,
                          "the model is too large: its states have %d links, and the limit is %d",
                          count, LIMIT_ENTRIES);
        return;
    }
    struct model_entry *entries = ARENA_NEW(graph->arena, struct model_entry, count);
    for (int row = 0; row < model->state_count; row++)
        for (int k = 0; k < rows[row].count; k++)
            entries[model->entry_count++] = (struct model_entry){row, rows[row].items[k].input};
    model->entries = entries;
}

node_list layout_jacobian(struct layout *layout) {
    struct graph *graph = layout->system.graph;
    const struct model *model = &layout->model;
    graph->exhausted |= layout->jacobian_is_too_large;
    if (layout->jacobian.items)
        return layout->jacobian;
    const partial_list *rows = derivative_gradients(graph, layout->rates.items, model->state_count,
                                                    model->input_count, GRADIENT_SLOPES);
    struct node **slopes = ARENA_NEW(graph->arena, struct node *, model->entry_count);
    for (int k = 0, next = 0; k < model->entry_count; k++) {
        const struct model_entry entry = model->entries[k];
        const partial_list row = rows[entry.row];
        next = k && entry.row == model->entries[k - 1].row ? next : 0;
        const bool is_there = next < row.count && row.items[next].input == entry.input;
        slopes[k] = graph->exhausted ? graph->none
                    : is_there       ? row.items[next++].slope
                                     : graph->zero;
    }
    layout->jacobian = (node_list){slopes, model->entry_count, model->entry_count};
    layout->jacobian_is_too_large = graph->exhausted;
    return layout->jacobian;
}

static void record_tape(struct layout_builder *builder) {
    struct system *system = &builder->layout->system;
    const root_list places = system_roots(system);
    node_list roots = {0};
    for (int k = 0; k < places.count; k++)
        LIST_PUSH(builder->arena, roots, *places.items[k]);
    for (int k = 0; k < system->integrals.count; k++)
        LIST_PUSH(builder->arena, roots, system->integrals.items[k]);
    builder->tape = tape_record(system->graph, roots.items, roots.count, REACH_INPUTS, HAS_VARYING);
    for (int k = 0; k < system->states.count; k++)
        if (builder->tape.roots[k] >= builder->equation_steps)
            builder->equation_steps = builder->tape.roots[k] + 1;
}

bool layout_build(struct layout *layout) {
    struct system *system = &layout->system;
    const int error_count = system->diagnostics->error_count;
    struct layout_builder builder = {.layout = layout, .arena = system->graph->arena};
    describe_names(layout);
    builder.first_stored = describe_parameters(layout);
    record_tape(&builder);
    find_lags(&builder);
    if (!system_is_within_limits(system) || system->diagnostics->error_count > error_count)
        return false;
    place_lags(&builder);
    place_inputs(&builder);
    describe_integrals(layout);
    describe_events(&builder);
    hoist_constants(&builder);
    fill_constants(&builder);
    find_time(&builder);
    describe_switches(layout);
    describe_jacobian(layout);
    return system_is_within_limits(system) && system->diagnostics->error_count == error_count;
}
