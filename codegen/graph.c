#include "codegen/graph.h"

#include <stdint.h>
#include <string.h>

#include "lexer/limits.h"

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    return hash ^ hash >> 32;
}

static unsigned hash_of(const struct node *node) {
    uint64_t hash = mix((uint64_t)node->index << 8, node->op);
    if (node->op == OP_NUMBER)
        hash = mix(mix(hash, bits_of(node->value)), 0);
    for (int k = 0; k < MAX_OPERANDS && node->operands[k]; k++)
        hash = mix(hash, (uint64_t)node->operands[k]->id);
    return (unsigned)hash;
}

static bool are_equal(const struct node *a, const struct node *b) {
    return a->op == b->op && a->index == b->index && a->operands[0] == b->operands[0] &&
           a->operands[1] == b->operands[1] && a->operands[2] == b->operands[2] &&
           (a->op != OP_NUMBER || bits_of(a->value) == bits_of(b->value));
}

struct graph_entry {
    struct node *node;
    unsigned hash;
};

static struct graph_entry *probe(const struct graph *graph, const struct node *node,
                                 unsigned hash) {
    for (unsigned i = hash;; i++) {
        struct graph_entry *entry = &graph->table[i & (unsigned)(graph->capacity - 1)];
        if (!entry->node || (entry->hash == hash && are_equal(entry->node, node)))
            return entry;
    }
}

static void grow(struct graph *graph) {
    const struct graph_entry *old = graph->table;
    const int old_capacity = graph->capacity;
    graph->capacity = old ? 2 * old_capacity : 256;
    graph->table = ARENA_NEW(graph->arena, struct graph_entry, graph->capacity);
    for (int i = 0; old && i < old_capacity; i++)
        if (old[i].node)
            *probe(graph, old[i].node, old[i].hash) = old[i];
}

/* Where the node is kept, or is to be. Most nodes are the first to be built on their newest
 * operand and hang from it, which is in the cache when the table of a large model is not. */
static struct node **find(struct graph *graph, const struct node *node) {
    struct node *newest = node->operands[0];
    for (int k = 1; k < MAX_OPERANDS && node->operands[k]; k++)
        newest = node->operands[k]->id > newest->id ? node->operands[k] : newest;
    if (newest && (!newest->first_user || are_equal(newest->first_user, node)))
        return &newest->first_user;
    if (4L * graph->table_count >= 3L * graph->capacity)
        grow(graph);
    const unsigned hash = hash_of(node);
    struct graph_entry *entry = probe(graph, node, hash);
    graph->table_count += !entry->node;
    entry->hash = hash;
    return &entry->node;
}

static unsigned own_traits(const struct node *node) {
    switch (node->op) {
    case OP_TIME:
        return HAS_TIME;
    case OP_VARIABLE:
        return HAS_VARIABLE;
    case OP_PARAMETER:
        return HAS_PARAMETER | HAS_FREE_PARAMETER;
    case OP_STATE:
    case OP_INPUT:
    case OP_SLOT:
    case OP_DELAYED:
    case OP_DELAYED_RATE:
        return HAS_STATE;
    case OP_INTEGRAL:
        return HAS_INTEGRAL | HAS_STATE;
    case OP_SQRT:
    case OP_ASIN:
    case OP_ACOS:
        return HAS_STEEP;
    case OP_POWER:
        return node_is_whole_number(node->operands[1]) ? 0 : HAS_STEEP;
    case OP_ABS:
    case OP_SIGN:
    case OP_HEAVISIDE:
    case OP_MIN:
    case OP_MAX:
    case OP_FLOOR:
    case OP_CEIL:
    case OP_MOD:
        return HAS_SWITCH;
    default:
        return operation_is_comparison(node->op) ? HAS_SWITCH : 0;
    }
}

static struct node *intern(struct graph *graph, struct node *wanted) {
    if (graph->exhausted)
        return graph->none;
    struct node **entry = find(graph, wanted);
    if (*entry)
        return *entry;
    graph->exhausted |= graph->count == LIMIT_NODES;
    if (graph->exhausted)
        return graph->none;
    unsigned traits = own_traits(wanted);
    for (int k = 0; k < MAX_OPERANDS && wanted->operands[k]; k++)
        traits |= wanted->operands[k]->traits;
    wanted->traits = (unsigned char)(wanted->op == OP_INTEGRAL ? traits & ~HAS_VARIABLE : traits);
    wanted->id = graph->count++;
    wanted->slot = -1;
    wanted->place = graph->place;
    return *entry = ARENA_COPY(graph->arena, struct node, wanted, 1);
}

struct graph *graph_create(struct arena *arena) {
    struct graph *graph = ARENA_NEW(arena, struct graph, 1);
    graph->arena = arena;
    graph->none = graph_number(graph, NAN);
    graph->zero = graph_number(graph, 0);
    graph->one = graph_number(graph, 1);
    graph->time = graph_leaf(graph, OP_TIME, 0);
    graph->variable = graph_leaf(graph, OP_VARIABLE, 0);
    return graph;
}

bool graph_spend(struct graph *graph, long work) {
    graph->work += work;
    graph->exhausted |= graph->work > LIMIT_WORK;
    return !graph->exhausted;
}

struct node *graph_number(struct graph *graph, double value) {
    value = isnan(value) ? NAN : value == 0 ? 0 : value;
    return intern(graph, &(struct node){.op = OP_NUMBER, .value = value});
}

struct node *graph_leaf(struct graph *graph, enum op op, int index) {
    return intern(graph, &(struct node){.op = op, .index = index});
}

struct node *graph_parameter(struct graph *graph, int index, struct node *definition) {
    return intern(graph, &(struct node){.op = OP_PARAMETER,
                                        .index = index,
                                        .value = definition->value,
                                        .operands = {definition}});
}

struct node *graph_delayed(struct graph *graph, enum op op, int state, struct node *delay) {
    if (node_is_none(delay))
        return graph->none;
    if (op == OP_DELAYED && delay == graph->zero)
        return graph_leaf(graph, OP_STATE, state);
    return intern(graph, &(struct node){.op = op, .index = state, .operands = {delay}});
}

struct node *graph_integral(struct graph *graph, int index, struct node *lower, struct node *upper,
                            struct node *integrand) {
    if (node_is_none(lower) || node_is_none(upper) || node_is_none(integrand))
        return graph->none;
    return intern(
        graph,
        &(struct node){.op = OP_INTEGRAL, .index = index, .operands = {lower, upper, integrand}});
}

/* What the node is the negative of, if it has a minus sign in front; else NULL. */
static struct node *unsigned_part(struct graph *graph, struct node *node) {
    if (node->op == OP_NUMBER && node->value < 0)
        return graph_number(graph, -node->value);
    return node->op == OP_NEGATE ? node->operands[0] : NULL;
}

/* The rules below return NULL where they do not apply. None changes how a finite value rounds. */
static struct node *simplify_sum(struct graph *graph, enum op op, struct node *a, struct node *b) {
    if (b == graph->zero)
        return a;
    if (a == graph->zero)
        return op == OP_ADD ? b : graph_negate(graph, b);
    if (op == OP_SUBTRACT && a == b && !(a->traits & HAS_STEEP) && isfinite(a->value))
        return graph->zero;
    struct node *size = unsigned_part(graph, b);
    if (size)
        return graph_binary(graph, op == OP_ADD ? OP_SUBTRACT : OP_ADD, a, size);
    return op == OP_ADD && a->op == OP_NEGATE ? graph_subtract(graph, b, a->operands[0]) : NULL;
}

static struct node *simplify_product(struct graph *graph, enum op op, struct node *a,
                                     struct node *b) {
    const bool divides = op == OP_DIVIDE;
    if (b == graph->zero && divides)
        return NULL;
    if (a == graph->zero || b == graph->zero)
        return graph->zero;
    if (b == graph->one)
        return a;
    if (a == graph->one && !divides)
        return b;
    if (op == OP_SCALE && (a->op == OP_NUMBER || b->op == OP_NUMBER))
        return graph_multiply(graph, a, b);
    struct node *size_a = unsigned_part(graph, a), *size_b = unsigned_part(graph, b);
    if (!size_a && !size_b)
        return NULL;
    struct node *size = graph_binary(graph, op, size_a ? size_a : a, size_b ? size_b : b);
    return size_a && size_b ? size : graph_negate(graph, size);
}

static struct node *simplify_power(struct graph *graph, struct node *a, struct node *b) {
    if (b == graph->zero || a == graph->one)
        return graph->one;
    if (node_is_number(a, M_E))
        return graph_unary(graph, OP_EXP, b);
    if (node_is_number(b, 0.5))
        return graph_unary(graph, OP_SQRT, a);
    return b == graph->one ? a : NULL;
}

static struct node *simplify(struct graph *graph, enum op op, struct node *a, struct node *b,
                             struct node *c) {
    switch (op) {
    case OP_NEGATE:
        return a->op == OP_NEGATE ? a->operands[0] : NULL;
    case OP_ADD:
    case OP_SUBTRACT:
        return simplify_sum(graph, op, a, b);
    case OP_MULTIPLY:
    case OP_DIVIDE:
    case OP_SCALE:
        return simplify_product(graph, op, a, b);
    case OP_POWER:
        return simplify_power(graph, a, b);
    case OP_ABS:
        return a->op == OP_ABS      ? a
               : a->op == OP_NEGATE ? graph_unary(graph, OP_ABS, a->operands[0])
                                    : NULL;
    case OP_IF:
        return a == graph->zero ? c : a->op == OP_NUMBER || b == c ? b : NULL;
    case OP_INTEGRAL:
        return a == b || c == graph->zero ? graph->zero : NULL;
    default:
        return NULL;
    }
}

struct node *graph_apply(struct graph *graph, enum op op, struct node *a, struct node *b,
                         struct node *c) {
    struct node node = {.op = op, .operands = {a, b, c}};
    bool literal = op != OP_INTEGRAL, constant = literal;
    double values[MAX_OPERANDS] = {0};
    for (int k = 0; k < MAX_OPERANDS && node.operands[k]; k++) {
        if (node.operands[k] == graph->none)
            return graph->none;
        literal &= node.operands[k]->op == OP_NUMBER;
        constant &= node_is_constant(node.operands[k]);
        values[k] = node.operands[k]->value;
    }
    if (constant)
        node.value = operation_apply(op, values[0], values[1], values[2]);
    /* sqrt(-1) stays as it is written, so that it can be named as the culprit. */
    if (literal)
        return isnan(node.value) ? intern(graph, &node) : graph_number(graph, node.value);
    struct node *simpler = simplify(graph, op, a, b, c);
    return simpler ? simpler : intern(graph, &node);
}

struct node *graph_rebuild(struct graph *graph, const struct node *node,
                           struct node *const *operands) {
    if (node_is_delayed(node))
        return graph_delayed(graph, node->op, node->index, operands[0]);
    return graph_apply(graph, node->op, operands[0], operands[1], operands[2]);
}

struct node *graph_truth(struct graph *graph, struct node *node) {
    return operation_is_logical(node->op) ? node
                                          : graph_binary(graph, OP_NOT_EQUAL, node, graph->zero);
}
