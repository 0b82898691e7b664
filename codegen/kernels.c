/* What each kernel computes, as nodes. */
#include "codegen/delay.h"
#include "codegen/derivative.h"
#include "codegen/layout.h"

static const char *const descriptions[KERNEL_COUNT][2] = {
    [KERNEL_DERIVE] = {"dde_derive", "Updates the constants from the parameters; out must be p."},
    [KERNEL_DERIVE_TANGENT] = {"dde_derive_tangent",
                               "With p, dp in p: updates dp from its parameters; out must be dp."},
    [KERNEL_RATES] = {"dde_rates", "The right-hand side."},
    [KERNEL_ROUNDING] = {"dde_rounding", "The size of the terms of each rate."},
    [KERNEL_STEADY_ROUNDING] = {"dde_steady_rounding", "The same at a constant state."},
    [KERNEL_LAGS] = {"dde_lags", "The delays that vary."},
    [KERNEL_JACOBIAN] = {"dde_jacobian", "The non-zero derivatives of the rates in the inputs."},
    [KERNEL_TANGENT] = {"dde_tangent", "With u, du in u and p, dp in p: the derivative of the "
                                       "rates and varying delays that way."},
    [KERNEL_JACOBIAN_TANGENT] = {"dde_jacobian_tangent",
                                 "With u, du in u and p, dp in p: the derivative of dde_jacobian "
                                 "that way."},
    [KERNEL_SERIES_3] = {"dde_series_3",
                         "With a curve's u, u', u'' and u''' in u: the rates and varying delays "
                         "along it, and their first three derivatives."},
    [KERNEL_SERIES_5] = {"dde_series_5", "As dde_series_3, up to the fifth derivative."},
    [KERNEL_GUESS] = {"dde_guess", "The guess for each state, or NaN."},
    [KERNEL_HISTORY] = {"dde_history", "The history of each state at t, or NaN."},
    [KERNEL_HISTORY_RATES] = {"dde_history_rates", "The derivative of the history."},
    [KERNEL_HISTORY_SWITCHES] = {"dde_history_switches", "What the history's pieces depend on."},
    [KERNEL_INITIAL] = {"dde_initial", "Each state at the start time t, or NaN."},
    [KERNEL_HISTORY_TANGENT] = {"dde_history_tangent", "The derivative of dde_history along dp."},
    [KERNEL_INITIAL_TANGENT] = {"dde_initial_tangent", "The derivative of dde_initial along dp."},
    [KERNEL_OUTPUTS] = {"dde_outputs", "The outputs."},
    [KERNEL_SWITCHES] = {"dde_switches", "What the pieces of the rates depend on."},
    [KERNEL_SWITCH_SLOPES] = {"dde_switch_slopes",
                              "With u, du in u: the derivative of dde_switches that way and in t."},
    [KERNEL_HELD_RATES] = {"dde_held_rates", "The rates on the piece named after the inputs."},
    [KERNEL_CONDITIONS] = {"dde_conditions", "Positive for each event whose condition holds."},
    [KERNEL_EVENT] = {"dde_event", "The states assigned by the event numbered after the inputs."},
    [KERNEL_INTEGRAL_LIMITS] = {"dde_integral_limits", "The two limits of each integral."},
    [KERNEL_INTEGRAND_LAGS] = {"dde_integrand_lags",
                               "The delays in an integrand; its number and s follow the inputs."},
    [KERNEL_INTEGRAND] = {"dde_integrand", "An integrand; its number and s follow the inputs."},
};

const char *kernel_name(enum kernel kernel) {
    return descriptions[kernel][0];
}

const char *kernel_purpose(enum kernel kernel) {
    return descriptions[kernel][1];
}

struct planner {
    struct layout *layout;
    const struct system *system;
    const struct model *model;
    struct graph *graph;
    struct kernel_block *block;
};

static void put_at(const struct planner *planner, int target, struct node *value) {
    LIST_PUSH(planner->graph->arena, planner->block->values, value);
    LIST_PUSH(planner->graph->arena, planner->block->targets, target);
}

static void put(const struct planner *planner, struct node *value) {
    put_at(planner, planner->block->values.count, value);
}

static void put_all(const struct planner *planner, node_list values) {
    for (int k = 0; k < values.count; k++)
        put(planner, values.items[k]);
}

static void differentiate(const struct planner *planner, int first, struct direction direction) {
    const node_list values = planner->block->values;
    if (first < values.count)
        derivative_along(planner->graph, direction, values.items + first, values.count - first);
}

static void plan_derive(const struct planner *planner, bool tangent) {
    const struct model *model = planner->model;
    struct graph *graph = planner->graph;
    struct node **leaves = ARENA_NEW(graph->arena, struct node *, model->parameter_count);
    /* A leaf's index counts the parameters in the order in which they can be computed. */
    for (int k = 0; k < model->parameter_count; k++)
        leaves[planner->system->parameters.items[k].node->index] =
            planner->system->parameters.items[k].node;
    for (int k = 0; k < model->parameter_count; k++)
        if (model->parameters[leaves[k]->slot].pin >= 0)
            put_at(planner, leaves[k]->slot, leaves[k]->operands[0]);
    const int defined_count = planner->block->values.count;
    for (int k = 0; k < planner->layout->stored.count; k++) {
        struct node *stored = planner->layout->stored.items[k];
        if (stored->traits & HAS_PARAMETER)
            put_at(planner, stored->slot, stored);
    }
    const int stride = tangent ? model->constant_count : 0;
    if (tangent)
        differentiate(planner, 0,
                      (struct direction){.constant_stride = stride, .reach = REACH_STORED});
    for (int k = 0; k < defined_count; k++) {
        const int slot = planner->block->targets.items[k];
        struct node **value = &planner->block->values.items[k];
        *value = graph_apply(graph, OP_IF, graph_leaf(graph, OP_SLOT, model->parameters[slot].pin),
                             graph_leaf(graph, OP_SLOT, slot + stride), *value);
    }
}

static void plan_lags(const struct planner *planner, bool in_integrands) {
    for (int k = 0; k < planner->model->lag_count; k++) {
        const struct model_lag *lag = &planner->model->lags[k];
        struct planner own = *planner;
        if (lag->kind == LAG_CONSTANT || (lag->integral >= 0) != in_integrands)
            continue;
        if (in_integrands)
            own.block += lag->integral;
        put_at(&own, lag->slot, planner->layout->delays.items[k]);
    }
}

static void plan_rates_and_lags(const struct planner *planner) {
    put_all(planner, planner->layout->rates);
    for (int k = 0; k < planner->model->lag_count; k++) {
        const struct model_lag *lag = &planner->model->lags[k];
        if (lag->kind != LAG_CONSTANT)
            put(planner,
                lag->integral < 0 ? planner->layout->delays.items[k] : planner->graph->zero);
    }
}

static void plan_series(const struct planner *planner, int order) {
    plan_rates_and_lags(planner);
    const node_list *values = &planner->block->values;
    const int width = values->count;
    for (int first = width; first <= order * width; first += width) {
        for (int k = 0; k < width; k++)
            put(planner, values->items[first - width + k]);
        differentiate(planner, first,
                      (struct direction){.input_stride = planner->model->input_count});
    }
}

static struct node *state_value(const struct system *system, enum kernel kernel, int index) {
    const struct system_state *state = &system->states.items[index];
    if (kernel == KERNEL_GUESS)
        return state->guess ? state->guess : system->graph->none;
    if (kernel == KERNEL_HISTORY_RATES)
        return state->history ? state->history : system->graph->zero;
    return kernel == KERNEL_INITIAL && state->init ? state->init : layout_history(system, index);
}

static void plan_lists(const struct planner *planner, enum kernel kernel) {
    const struct system *system = planner->system;
    for (int k = 0; kernel == KERNEL_OUTPUTS && k < system->outputs.count; k++)
        put(planner, system->outputs.items[k].node);
    for (int k = 0; kernel == KERNEL_CONDITIONS && k < system->events.count; k++)
        put(planner, system->events.items[k].trigger->kind == TRIGGER_WHEN
                         ? system->events.items[k].value
                         : graph_number(planner->graph, -1));
    for (int k = 0; kernel == KERNEL_INTEGRAL_LIMITS && k < 2 * system->integrals.count; k++)
        put(planner, system->integrals.items[k / 2]->operands[k % 2]);
}

static void plan_block(const struct planner *planner, enum kernel kernel) {
    struct layout *layout = planner->layout;
    const node_list *values = &planner->block->values;
    const struct direction both = {planner->model->input_count,
                                   .constant_stride = planner->model->constant_count};
    switch (kernel) {
    case KERNEL_DERIVE:
    case KERNEL_DERIVE_TANGENT:
        plan_derive(planner, kernel == KERNEL_DERIVE_TANGENT);
        break;
    case KERNEL_RATES:
    case KERNEL_ROUNDING:
    case KERNEL_STEADY_ROUNDING:
    case KERNEL_HELD_RATES:
        put_all(planner, layout->rates);
        if (kernel == KERNEL_STEADY_ROUNDING)
            delay_remove(planner->graph, values->items, values->count);
        if (kernel == KERNEL_ROUNDING || kernel == KERNEL_STEADY_ROUNDING)
            derivative_rounding(planner->graph, values->items, values->count);
        if (kernel == KERNEL_HELD_RATES && planner->model->switch_count)
            layout_hold_switches(layout, values->items, values->count);
        break;
    case KERNEL_LAGS:
        plan_lags(planner, false);
        break;
    case KERNEL_JACOBIAN:
    case KERNEL_JACOBIAN_TANGENT:
        put_all(planner, layout_jacobian(layout));
        if (kernel == KERNEL_JACOBIAN_TANGENT)
            differentiate(planner, 0, both);
        break;
    case KERNEL_TANGENT:
        plan_rates_and_lags(planner);
        differentiate(planner, 0, both);
        break;
    case KERNEL_SERIES_3:
    case KERNEL_SERIES_5:
        plan_series(planner, kernel == KERNEL_SERIES_3 ? 3 : 5);
        break;
    case KERNEL_GUESS:
    case KERNEL_HISTORY:
    case KERNEL_HISTORY_RATES:
    case KERNEL_INITIAL:
        for (int k = 0; k < planner->model->state_count; k++)
            put(planner, state_value(planner->system, kernel, k));
        if (kernel == KERNEL_HISTORY_RATES)
            differentiate(planner, 0, (struct direction){.in_time = true});
        break;
    case KERNEL_HISTORY_TANGENT:
    case KERNEL_INITIAL_TANGENT:
        plan_block(planner, kernel == KERNEL_HISTORY_TANGENT ? KERNEL_HISTORY : KERNEL_INITIAL);
        differentiate(planner, 0, both);
        break;
    case KERNEL_SWITCHES:
    case KERNEL_SWITCH_SLOPES:
        put_all(planner, layout->switches.arguments);
        if (kernel == KERNEL_SWITCH_SLOPES)
            differentiate(planner, 0,
                          (struct direction){planner->model->input_count, .in_time = true});
        break;
    case KERNEL_HISTORY_SWITCHES:
        put_all(planner, layout->history_switches.arguments);
        break;
    default:
        plan_lists(planner, kernel);
    }
}

struct kernel_plan kernel_plan(struct layout *layout, enum kernel kernel) {
    const struct system *system = &layout->system;
    struct kernel_plan plan = {.reach = kernel == KERNEL_DERIVE ? REACH_STORED : 0};
    plan.selects =
        kernel == KERNEL_EVENT || kernel == KERNEL_INTEGRAND || kernel == KERNEL_INTEGRAND_LAGS;
    plan.block_count = !plan.selects            ? 1
                       : kernel == KERNEL_EVENT ? system->events.count
                                                : system->integrals.count;
    plan.blocks = ARENA_NEW(system->graph->arena, struct kernel_block, plan.block_count);
    struct planner planner = {layout, system, &layout->model, system->graph, plan.blocks};
    if (!plan.selects)
        plan_block(&planner, kernel);
    if (kernel == KERNEL_INTEGRAND_LAGS)
        plan_lags(&planner, true);
    for (int k = 0; plan.selects && k < plan.block_count; k++, planner.block++) {
        if (kernel == KERNEL_INTEGRAND)
            put(&planner, system->integrals.items[k]->operands[2]);
        for (int j = 0; kernel == KERNEL_EVENT && j < system->events.items[k].jumps.count; j++) {
            const struct system_jump jump = system->events.items[k].jumps.items[j];
            put_at(&planner, jump.state, jump.value);
        }
    }
    return plan;
}
