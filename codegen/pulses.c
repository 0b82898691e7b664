/* The functions of time alone that could make a brief, smooth pulse. */
#include "codegen/derivative.h"
#include "codegen/layout.h"

/* A lower power of a gentle function is still gentle. */
static const double LEAST_SHARP_POWER = 8;
/* Of exp(-u) and the like, nothing is left that counts. */
static const double TAIL = 30;

static bool is_of_time_alone(const struct node *node) {
    return (node->traits & HAS_VARYING) == HAS_TIME;
}

static bool is_low_power(const struct node *exponent) {
    return exponent->op == OP_NUMBER && exponent->value > 0 && exponent->value < LEAST_SHARP_POWER;
}

/* The argument is NULL if the node shapes no pulse. */
static struct pulse pulse_of(struct graph *graph, const struct node *node) {
    struct node *a = node->operands[0], *b = node->operands[1];
    switch (node->op) {
    case OP_EXP:
    case OP_COSH:
    case OP_TANH:
    case OP_ATAN:
    case OP_ERF:
        return (struct pulse){a, NULL};
    case OP_DIVIDE: /* a sum, because a plain factor that vanishes is a pole */
        return (struct pulse){node_is_sum(b) ? b : NULL, graph->one};
    case OP_POWER:
        if (node_is_constant(a) && is_of_time_alone(b))
            return (struct pulse){graph_multiply(graph, graph_unary(graph, OP_LOG, a), b), NULL};
        return (struct pulse){node_is_constant(b) && !is_low_power(b) ? a : NULL, b};
    default:
        return (struct pulse){0};
    }
}

pulse_list layout_find_pulses(struct graph *graph, node_list roots) {
    const struct tape tape = tape_record(graph, roots.items, roots.count, 0, HAS_TIME);
    pulse_list pulses = {0};
    for (int i = 0; i < tape.count; i++) {
        const struct pulse pulse = pulse_of(graph, tape.steps[i].node);
        if (pulse.argument && is_of_time_alone(pulse.argument))
            LIST_PUSH(graph->arena, pulses, pulse);
    }
    return pulses;
}

static void describe(struct graph *graph, struct pulse pulse, struct node *slope,
                     struct node **signs) {
    struct node *size = graph_unary(graph, OP_ABS, pulse.argument);
    if (pulse.exponent) {
        signs[PULSE_PEAK] = graph_divide(graph, graph_multiply(graph, pulse.exponent, slope), size);
        signs[PULSE_FLANK] = signs[PULSE_FOOT] = graph->one;
    } else {
        signs[PULSE_PEAK] = slope;
        signs[PULSE_FLANK] = graph_add(graph, pulse.argument, graph->one);
        signs[PULSE_FOOT] = graph_subtract(graph, size, graph_number(graph, TAIL));
    }
}

node_list layout_pulse_signs(const struct layout *layout, enum kernel kernel) {
    struct graph *graph = layout->system.graph;
    const pulse_list pulses = kernel == KERNEL_PULSES ? layout->pulses : layout->history_pulses;
    struct node **arguments = ARENA_NEW(graph->arena, struct node *, pulses.count);
    for (int k = 0; k < pulses.count; k++)
        arguments[k] = pulses.items[k].argument;
    if (kernel == KERNEL_PULSES)
        layout_hold_switches(layout, arguments, pulses.count);
    struct node **slopes = ARENA_COPY(graph->arena, struct node *, arguments, pulses.count);
    derivative_along(graph, (struct direction){.in_time = true}, slopes, pulses.count);
    node_list signs = {0};
    for (int k = 0; k < pulses.count; k++) {
        struct node *own[PULSE_SIGNS];
        describe(graph, (struct pulse){arguments[k], pulses.items[k].exponent}, slopes[k], own);
        for (int j = 0; j < PULSE_SIGNS; j++)
            LIST_PUSH(graph->arena, signs, own[j]);
    }
    return signs;
}
