/* Distributed delays. An infinite one becomes a chain of helper states; a finite one stays an
 * input, or becomes a Gauss-Legendre sum of discrete delays. */
#include "codegen/delay.h"
#include "codegen/system.h"
#include "codegen/tape.h"
#include "lexer/limits.h"
#include "lexer/text.h"
#include "runtime/model.h"
#include "runtime/numerics/gauss.h"

enum { NEAR_TOP = 4 };

struct integral_parts {
    struct node *lower, *upper, *integrand;
};

struct reducer {
    struct rewriter rewriter;
    struct system *system;
    struct gauss_rule rule; /* with no nodes, to keep finite integrals */
    struct dictionary helpers;
};

static bool is_infinite(const struct node *limit) {
    return node_is_constant(limit) && isinf(limit->value);
}

static struct node *keep_as_input(struct system *system, struct integral_parts window) {
    struct graph *graph = system->graph;
    struct node *variable = graph_leaf(graph, OP_VARIABLE, system->integrals.count + 1);
    /* The index keeps apart two integrals that do not read their variables. */
    struct node *integral = graph_integral(graph, variable->index, window.lower, window.upper,
                                           delay_substitute(graph, window.integrand, variable));
    if (integral->op == OP_INTEGRAL)
        LIST_PUSH(graph->arena, system->integrals, integral);
    return integral;
}

/* The product without one factor (or divisor), or NULL if that is not near its top. */
static struct node *without(struct graph *graph, struct node *product, const struct node *factor,
                            bool as_divisor, int depth) {
    if (!as_divisor && product == factor)
        return graph->one;
    if (as_divisor && product->op == OP_DIVIDE && product->operands[1] == factor)
        return product->operands[0];
    const int sides =
        product->op == OP_MULTIPLY ? 2 : product->op == OP_NEGATE || product->op == OP_DIVIDE;
    for (int k = 0; k < sides && depth < NEAR_TOP; k++) {
        struct node *operands[MAX_OPERANDS] = {product->operands[0], product->operands[1]};
        operands[k] = without(graph, operands[k], factor, as_divisor, depth + 1);
        if (operands[k])
            return graph_rebuild(graph, product, operands);
    }
    return NULL;
}

/* The width cancels where it can, so that a mean keeps its meaning as its window closes. */
static struct node *times_width(struct graph *graph, struct node *other, struct node *width) {
    struct node *cancelled = without(graph, other, width, true, 0);
    return cancelled ? cancelled : graph_multiply(graph, width, other);
}

bool system_kernel_is_steep(struct graph *graph, struct node *integrand) {
    const struct tape tape = tape_record(graph, &integrand, 1, 0, HAS_STEEP);
    for (int k = 0; k < tape.count; k++) {
        const struct node *node = tape.steps[k].node;
        if ((node->op == OP_SQRT ||
             (node->op == OP_POWER && !node_is_whole_number(node->operands[1]))) &&
            (node->operands[0]->traits & (HAS_VARIABLE | HAS_STATE)) == HAS_VARIABLE)
            return true;
    }
    return false;
}

static struct node *sum_at_nodes(const struct reducer *reducer, struct integral_parts window) {
    struct graph *graph = reducer->system->graph;
    struct node *width = delay_collect(graph, graph_subtract(graph, window.upper, window.lower));
    struct node *mean = without(graph, window.integrand, width, true, 0), *sum = graph->zero;
    const bool is_steep = system_kernel_is_steep(graph, window.integrand);
    for (int k = 0; k < reducer->rule.count; k++) {
        double abscissa = reducer->rule.nodes[k], weight = reducer->rule.weights[k];
        if (is_steep)
            model_grade_node(&abscissa, &weight);
        struct node *s = graph_add(graph, window.lower,
                                   graph_multiply(graph, graph_number(graph, abscissa), width));
        sum = graph_add(graph, sum,
                        graph_multiply(graph, graph_number(graph, weight),
                                       delay_substitute(graph, mean ? mean : window.integrand, s)));
    }
    return mean ? sum : graph_multiply(graph, width, sum);
}

struct constant_past {
    struct rewriter rewriter;
    const struct system *system;
    bool guessing;
};

static struct node *constant_past_rule(struct rewriter *rewriter, struct node *node,
                                       __attribute__((unused)) struct node **operands) {
    const struct constant_past *past = (const struct constant_past *)rewriter;
    if (node->op == OP_DELAYED_RATE || (node->op == OP_TIME && past->guessing))
        return rewriter->graph->zero;
    if (node->op != OP_STATE && node->op != OP_DELAYED)
        return NULL;
    const struct system_state *state = &past->system->states.items[node->index];
    struct node *value = past->guessing   ? state->guess
                         : state->history ? state->history
                                          : state->init;
    return value ? value : rewriter->graph->none;
}

/* A signal's value if the states had always been at their guesses, or at their histories. */
static struct node *at_constant_past(const struct system *system, struct node *signal,
                                     bool guessing) {
    struct constant_past past = {
        {system->graph, 0, HAS_VARYING, constant_past_rule}, system, guessing};
    tape_rewrite(&past.rewriter, &signal, 1);
    return signal;
}

/* rate^(k+1) s^k exp(-rate s)/k!, through logarithms so that no part overflows. */
static struct node *gamma_density(struct graph *graph, struct node *rate, int order) {
    struct node *scaled = graph_multiply(graph, rate, graph->variable);
    struct node *power =
        graph_multiply(graph, graph_number(graph, order), graph_unary(graph, OP_LOG, scaled));
    struct node *exponent = graph_subtract(graph, graph_subtract(graph, power, scaled),
                                           graph_number(graph, log(tgamma(order + 1))));
    return graph_multiply(graph, rate, graph_unary(graph, OP_EXP, exponent));
}

/* Helper k is the signal averaged with the gamma density of order k, so it relaxes towards helper
 * k - 1 at the kernel's rate: the linear chain trick. */
static struct node *helper_state(struct reducer *reducer, struct gamma_term term) {
    struct system *system = reducer->system;
    struct graph *graph = system->graph;
    struct node *feed = term.signal;
    for (int order = 0; order <= term.order; order++) {
        const int key[] = {term.rate->id, term.signal->id, order};
        const int index = dictionary_add(&reducer->helpers, key, sizeof key, system->states.count);
        struct node *own = graph_leaf(graph, OP_STATE, index);
        if (index == system->states.count) {
            struct node *past = graph_multiply(graph, gamma_density(graph, term.rate, order),
                                               delay_shift(graph, term.signal, graph->variable));
            const struct system_state state = {
                {arena_format(graph->arena, "memory[%d]", index - system->visible_count + 1), -1,
                 NULL, graph->place},
                .rate = graph_multiply(graph, term.rate, graph_subtract(graph, feed, own)),
                .history = at_constant_past(system, term.signal, false),
                .guess = at_constant_past(system, term.signal, true),
                .start_integral = keep_as_input(
                    system,
                    (struct integral_parts){graph->zero, graph_number(graph, INFINITY), past})};
            LIST_PUSH(graph->arena, system->states, state);
        }
        feed = own;
    }
    return feed;
}

static struct node *refuse_kernel(const struct system *system, struct span place,
                                  const struct node *obstacle) {
    diagnostics_error(system->diagnostics, place,
                      "an integral up to inf needs an exponential or gamma kernel of whole order "
                      "(%d at most)",
                      LIMIT_KERNEL_ORDER);
    diagnostics_hint(system->diagnostics,
                     "write it as s^k*exp(-a*s) times a function of the values at t - s; any other "
                     "kernel needs a finite window, wide enough for it to have died away");
    if (obstacle->operands[0])
        diagnostics_note(system->diagnostics, obstacle->place, "this part has no such form");
    return system->graph->none;
}

static struct node *reduce_to_helpers(struct reducer *reducer, struct integral_parts window) {
    struct system *system = reducer->system;
    struct graph *graph = system->graph;
    const struct span place = graph->place;
    struct node *from_zero =
        delay_substitute(graph, window.integrand, graph_add(graph, graph->variable, window.lower));
    const struct gamma_terms terms = gamma_terms_of(system, from_zero);
    if (terms.obstacle)
        return graph->exhausted ? graph->none : refuse_kernel(system, place, terms.obstacle);
    struct node *sum = graph->zero;
    for (int k = 0; k < terms.list.count && !graph->exhausted; k++) {
        const struct gamma_term term = terms.list.items[k];
        if (term.factor == graph->zero || term.signal == graph->zero)
            continue;
        if (!(term.rate->value > 0 && isfinite(term.rate->value))) {
            diagnostics_error(system->diagnostics, place,
                              "this integral does not converge: it needs a factor exp(-a*s) with "
                              "a > 0, and here a is %s",
                              text_of_number(graph->arena, term.rate->value));
            return graph->none;
        }
        struct node *power =
            graph_binary(graph, OP_POWER, term.rate, graph_number(graph, term.order + 1));
        struct node *weight = graph_multiply(graph, graph_divide(graph, term.factor, power),
                                             graph_number(graph, round(tgamma(term.order + 1))));
        struct node *mean =
            node_is_constant(term.signal) ? term.signal : helper_state(reducer, term);
        sum = graph_add(graph, sum, graph_multiply(graph, weight, mean));
    }
    return sum;
}

/* Whether any delay in the integrand moves with s and also has one of these traits. */
static const struct node *find_delayed(struct graph *graph, struct node *integrand,
                                       unsigned traits) {
    const struct tape tape = tape_record(graph, &integrand, 1, 0, HAS_VARIABLE);
    for (int i = 0; i < tape.count; i++) {
        const struct node *node = tape.steps[i].node;
        if (node_is_delayed(node) && node->traits & HAS_VARIABLE &&
            node->operands[0]->traits & traits)
            return node;
    }
    return NULL;
}

/* Papers integrate over past times, x(s), and over negative offsets, x(t + s), as well as over
 * delays. All become the last. */
static struct integral_parts count_backwards(struct graph *graph, struct integral_parts window) {
    const bool over_times = (window.lower->traits | window.upper->traits) & HAS_TIME &&
                            find_delayed(graph, window.integrand, HAS_TIME);
    if (!over_times && !is_infinite(window.lower))
        return window;
    struct node *origin = window.upper->traits & HAS_TIME || over_times ? graph->time : graph->zero;
    return (struct integral_parts){
        delay_collect(graph, graph_subtract(graph, origin, window.upper)),
        is_infinite(window.lower)
            ? graph_negate(graph, window.lower)
            : delay_collect(graph, graph_subtract(graph, origin, window.lower)),
        delay_substitute(graph, window.integrand, graph_subtract(graph, origin, graph->variable))};
}

static bool reads_future(const struct system *system, struct integral_parts window) {
    struct graph *graph = system->graph;
    const struct tape tape = tape_record(graph, &window.integrand, 1, 0, HAS_VARIABLE);
    for (int i = 0; i < 2 * tape.count; i++) {
        const struct node *delayed = tape.steps[i / 2].node;
        if (!node_is_delayed(delayed))
            continue;
        const struct node *delay =
            delay_substitute(graph, delayed->operands[0], i % 2 ? window.upper : window.lower);
        if (node_is_constant(delay) && delay->value < 0) {
            diagnostics_error(system->diagnostics, delayed->place,
                              "this value lies in the future at one end of the integral");
            return true;
        }
    }
    return false;
}

static struct node *reduce(struct reducer *reducer, struct integral_parts window) {
    struct system *system = reducer->system;
    struct graph *graph = system->graph;
    window = count_backwards(graph, window);
    if (is_infinite(window.lower) || (is_infinite(window.upper) && window.upper->value < 0) ||
        isnan(window.lower->value) || isnan(window.upper->value)) {
        diagnostics_error(system->diagnostics, graph->place,
                          "the limits of an integral must be numbers, and only the distant past "
                          "can be infinite");
        return graph->none;
    }
    if (reads_future(system, window))
        return graph->none;
    if (is_infinite(window.upper)) {
        system_fix_parameters(system, window.upper);
        return reduce_to_helpers(reducer, window);
    }
    system->distributed = true;
    return reducer->rule.count ? sum_at_nodes(reducer, window) : keep_as_input(system, window);
}

static struct node *integral_rule(struct rewriter *rewriter, struct node *node,
                                  struct node **operands) {
    struct reducer *reducer = (struct reducer *)rewriter;
    if (!operands[0])
        return NULL;
    if (node->op == OP_DIVIDE && reducer->rule.count)
        return without(rewriter->graph, operands[0], operands[1], false, 0);
    if (node->op == OP_MULTIPLY && reducer->rule.count && node->operands[1]->op == OP_INTEGRAL &&
        operands[1]->op == OP_MULTIPLY)
        return graph_multiply(rewriter->graph,
                              times_width(rewriter->graph, operands[0], operands[1]->operands[0]),
                              operands[1]->operands[1]);
    if (node->op != OP_INTEGRAL)
        return NULL;
    if ((node->operands[0]->traits | node->operands[1]->traits | node->operands[2]->traits) &
        HAS_INTEGRAL) {
        diagnostics_error(reducer->system->diagnostics, node->place,
                          "an integral cannot have another inside it");
        return rewriter->graph->none;
    }
    return reduce(reducer, (struct integral_parts){operands[0], operands[1], operands[2]});
}

struct node *system_add_integral(struct system *system, struct node *upper, struct node *integrand,
                                 int quadrature_nodes) {
    struct reducer reducer = {.system = system,
                              .rule = gauss_legendre(system->graph->arena, quadrature_nodes)};
    return reduce(&reducer, (struct integral_parts){system->graph->zero, upper, integrand});
}

bool system_reduce_integrals(struct system *system, int quadrature_nodes) {
    struct graph *graph = system->graph;
    const root_list places = system_roots(system);
    node_list roots = {0};
    unsigned traits = 0;
    for (int k = 0; k < places.count; k++) {
        LIST_PUSH(graph->arena, roots, *places.items[k]);
        traits |= roots.items[k]->traits;
    }
    if (!(traits & HAS_INTEGRAL))
        return true;
    const int error_count = system->diagnostics->error_count;
    struct reducer reducer = {{graph, REACH_INPUTS, HAS_INTEGRAL, integral_rule},
                              system,
                              gauss_legendre(graph->arena, quadrature_nodes),
                              .helpers.arena = graph->arena};
    tape_rewrite(&reducer.rewriter, roots.items, roots.count);

    /* Helper states may have moved the list of states, and have added their own roots. */
    const root_list moved = system_roots(system);
    const int helper_count = system->states.count - system->visible_count;
    for (int k = 0; k < roots.count; k++)
        *moved.items[k < system->visible_count ? k : k + helper_count] = roots.items[k];
    return system_is_within_limits(system) && system->diagnostics->error_count == error_count;
}
