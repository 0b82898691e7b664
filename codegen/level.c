/* A model whose conserved quantities are held at the level of the history. For a law with the
 * quantity Q and the state x_i, -k (Q - Q(history)) is added to the rate of x_i, so that
 * Q' = -k (Q - Q(history)). On that level no solution changes. The equilibria off it vanish, and
 * the characteristic root at zero moves to -k while all others stay (Baumgarte's stabilisation). */
#include "codegen/compiled.h"
#include "runtime/structure.h"

struct time_setter {
    struct rewriter rewriter;
    struct node *time;
};

static struct node *time_rule(struct rewriter *rewriter, struct node *node,
                              __attribute__((unused)) struct node **operands) {
    return node->op == OP_TIME ? ((struct time_setter *)rewriter)->time : NULL;
}

static struct node *at_time(struct graph *graph, struct node *value, struct node *time) {
    struct time_setter setter = {{graph, 0, HAS_TIME, time_rule}, time};
    tape_rewrite(&setter.rewriter, &value, 1);
    return value;
}

static bool has_guess(const struct system *system) {
    for (int i = 0; i < system->visible_count; i++)
        if (system->states.items[i].guess)
            return true;
    return false;
}

/* As in the search for equilibria, a guess stands for a constant history. */
static struct node *past_of(const struct system *system, int state, struct node *time) {
    struct graph *graph = system->graph;
    struct node *guess = system->states.items[state].guess;
    struct node *past =
        guess && !node_is_none(guess)
            ? guess
            : at_time(graph, layout_history(system, state), has_guess(system) ? graph->zero : time);
    return node_is_none(past) ? graph->one : past;
}

struct lag_isolator {
    struct rewriter rewriter;
    const struct system *system;
    int delay_id;
    bool of_history;
};

/* One lag reads the solution, or the history, s ago; all else reads the history at 0. */
static struct node *isolating_rule(struct rewriter *rewriter, struct node *node,
                                   __attribute__((unused)) struct node **operands) {
    const struct lag_isolator *own = (const struct lag_isolator *)rewriter;
    struct graph *graph = rewriter->graph;
    if (node->op == OP_DELAYED && node->operands[0]->id == own->delay_id)
        return own->of_history
                   ? past_of(own->system, node->index, graph_negate(graph, graph->variable))
                   : graph_delayed(graph, OP_DELAYED, node->index, graph->variable);
    if (node->op == OP_DELAYED || node->op == OP_STATE)
        return past_of(own->system, node->index, graph->zero);
    return node->op == OP_DELAYED_RATE || node->op == OP_INTEGRAL ? graph->one : NULL;
}

/* How much more is in transit in each lag than was at the start. */
static struct node *transit_gained(struct system *system, const struct layout *base,
                                   const bool *in_transit, struct node *flow, int nodes) {
    struct graph *graph = system->graph;
    const struct tape tape = tape_record(graph, &flow, 1, 0, HAS_STATE);
    struct node *gained = graph->zero;
    for (int lag = 0; lag < base->model.lag_count; lag++) {
        const int id = base->delays.items[lag]->id;
        struct node *delay = NULL, *flows[2] = {flow, flow};
        for (int i = 0; in_transit[lag] && i < tape.count; i++)
            if (tape.steps[i].node->op == OP_DELAYED && tape.steps[i].node->operands[0]->id == id)
                delay = tape.steps[i].node->operands[0];
        if (!delay)
            continue;
        for (int k = 0; k < 2; k++) {
            struct lag_isolator isolator = {
                {graph, 0, HAS_STATE, isolating_rule}, system, id, k == 1};
            tape_rewrite(&isolator.rewriter, &flows[k], 1);
        }
        gained = graph_add(
            graph, gained,
            system_add_integral(system, delay, graph_subtract(graph, flows[0], flows[1]), nodes));
    }
    return gained;
}

void layout_hold_level(struct system *system, const struct layout *base,
                       const struct structure *structure, double rate, int nodes) {
    struct graph *graph = system->graph;
    for (int k = 0; k < structure->laws.count; k++) {
        const struct conservation_law law = structure->laws.items[k];
        struct node *excess = graph->zero, *flow = graph->zero;
        for (int i = 0; i < system->states.count; i++) {
            const struct system_state *state = &system->states.items[i];
            struct node *weight = graph_number(graph, law.weights[i]);
            struct node *start = state->init && !has_guess(system)
                                     ? at_time(graph, state->init, graph->zero)
                                     : past_of(system, i, graph->zero);
            excess = graph_add(
                graph, excess,
                graph_multiply(graph, weight,
                               graph_subtract(graph, graph_leaf(graph, OP_STATE, i), start)));
            flow = graph_add(graph, flow, graph_multiply(graph, weight, state->rate));
        }
        excess = graph_add(graph, excess,
                           transit_gained(system, base, structure->in_transit, flow, nodes));
        struct node **own = &system->states.items[law.state].rate;
        *own =
            graph_subtract(graph, *own, graph_multiply(graph, graph_number(graph, rate), excess));
    }
}
