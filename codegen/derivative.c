#include "codegen/derivative.h"

#include <float.h>

/* Rounding in an angle, or in a denominator that all but vanishes, could pass off any value of a
 * rate as zero. So the sizes of their terms count only up to these: in radians, and times the
 * denominator. */
static const double LARGEST_ANGLE = 1e7, LARGEST_CANCELLATION = 1e10;

static struct node *square(struct graph *graph, struct node *a) {
    return graph_binary(graph, OP_POWER, a, graph_number(graph, 2));
}

/* Numbers go first and are merged, which keeps high derivatives short and readable. */
static struct node *product(struct graph *graph, struct node *a, struct node *b) {
    if (b->op == OP_NUMBER && a->op != OP_NUMBER)
        return product(graph, b, a);
    if (a->op == OP_NUMBER && b->op == OP_MULTIPLY && b->operands[0]->op == OP_NUMBER)
        return graph_multiply(graph, graph_multiply(graph, a, b->operands[0]), b->operands[1]);
    return graph_multiply(graph, a, b);
}

/* A term of the product rule. The slope of y*sqrt(x) in x is 0 at the origin, not 0*inf; but
 * where both factors are steep nothing can be said, and the result stays NaN. */
static struct node *times_slope(struct graph *graph, struct node *factor, struct node *slope) {
    const bool is_gentle = node_is_constant(factor) || !(factor->traits & HAS_STEEP);
    return slope->traits & HAS_STEEP && is_gentle ? graph_binary(graph, OP_SCALE, factor, slope)
                                                  : product(graph, factor, slope);
}

/* Where an operand does not move, its function does not either, however steep it is. */
static struct node *if_moving(struct graph *graph, struct node *slope, struct node *rate) {
    return graph_binary(graph, OP_SCALE, slope, rate);
}

static struct node *power_slope(struct graph *graph, struct node *node, struct node *da,
                                struct node *db) {
    struct node *a = node->operands[0], *b = node->operands[1], *slope = graph->zero;
    if (da != graph->zero) {
        struct node *lower = graph_binary(graph, OP_POWER, a, graph_subtract(graph, b, graph->one));
        struct node *rate = graph_binary(graph, OP_SCALE, b, lower);
        slope = node_is_whole_number(b) ? times_slope(graph, rate, da) : if_moving(graph, da, rate);
    }
    if (db == graph->zero)
        return slope;
    struct node *rate = graph_binary(graph, OP_SCALE, node, graph_unary(graph, OP_LOG, a));
    return graph_add(graph, slope, if_moving(graph, db, rate));
}

/* The slope of a function of one argument. */
static struct node *function_slope(struct graph *graph, struct node *node, struct node *da) {
    struct node *a = node->operands[0], *one = graph->one, *rate = NULL;
    switch (node->op) {
    case OP_LOG:
        return graph_divide(graph, da, a);
    case OP_LOG10:
        return graph_divide(graph, da, graph_multiply(graph, graph_number(graph, M_LN10), a));
    case OP_ATAN:
        return graph_divide(graph, da, graph_add(graph, one, square(graph, a)));
    case OP_SQRT:
        rate = graph_divide(graph, one, graph_multiply(graph, graph_number(graph, 2), node));
        return if_moving(graph, da, rate);
    case OP_ASIN:
    case OP_ACOS:
        rate =
            graph_divide(graph, node->op == OP_ASIN ? one : graph_negate(graph, one),
                         graph_unary(graph, OP_SQRT, graph_subtract(graph, one, square(graph, a))));
        return if_moving(graph, da, rate);
    case OP_EXP:
        return times_slope(graph, node, da);
    case OP_ABS:
        return times_slope(graph, graph_unary(graph, OP_SIGN, a), da);
    case OP_SIN:
        return times_slope(graph, graph_unary(graph, OP_COS, a), da);
    case OP_COS:
        return times_slope(graph, graph_negate(graph, graph_unary(graph, OP_SIN, a)), da);
    case OP_TAN:
        return times_slope(graph, graph_add(graph, one, square(graph, node)), da);
    case OP_SINH:
        return times_slope(graph, graph_unary(graph, OP_COSH, a), da);
    case OP_COSH:
        return times_slope(graph, graph_unary(graph, OP_SINH, a), da);
    case OP_TANH:
        return times_slope(graph, graph_subtract(graph, one, square(graph, node)), da);
    case OP_ERF:
        rate = graph_multiply(graph, graph_number(graph, M_2_SQRTPI),
                              graph_unary(graph, OP_EXP, graph_negate(graph, square(graph, a))));
        return times_slope(graph, rate, da);
    case OP_GAMMA:
        rate = graph_multiply(graph, node, graph_binary(graph, OP_POLYGAMMA, graph->zero, a));
        return times_slope(graph, rate, da);
    default: /* steps and truth values */
        return graph->zero;
    }
}

struct node *derivative_step(struct graph *graph, struct node *node, struct node *const *slopes) {
    struct node *a = node->operands[0], *b = node->operands[1], *da = slopes[0];
    struct node *db = operations[node->op].arity > 1 ? slopes[1] : graph->zero;
    if (da == graph->zero && db == da && (node->op != OP_IF || slopes[2] == da))
        return graph->zero;
    graph->place = node->place;
    switch (node->op) {
    case OP_NEGATE:
    case OP_ADD:
    case OP_SUBTRACT:
        return graph_rebuild(graph, node, slopes);
    case OP_MULTIPLY:
        return graph_add(graph, times_slope(graph, b, da), times_slope(graph, a, db));
    case OP_SCALE:
        return graph_add(graph, if_moving(graph, da, b), if_moving(graph, a, db));
    case OP_DIVIDE:
        return graph_divide(graph, graph_subtract(graph, da, times_slope(graph, node, db)), b);
    case OP_POWER:
        return power_slope(graph, node, da, db);
    case OP_IF:
        return graph_apply(graph, OP_IF, a, db, slopes[2]);
    case OP_MIN:
    case OP_MAX:
        return graph_apply(graph, OP_IF,
                           graph_binary(graph, node->op == OP_MIN ? OP_LESS : OP_GREATER, a, b), da,
                           db);
    case OP_MOD:
        return graph_subtract(
            graph, da, product(graph, graph_unary(graph, OP_FLOOR, graph_divide(graph, a, b)), db));
    case OP_ATAN2:
        return graph_divide(graph,
                            graph_subtract(graph, product(graph, b, da), product(graph, a, db)),
                            graph_add(graph, square(graph, a), square(graph, b)));
    case OP_POLYGAMMA:
        return product(graph, graph_binary(graph, OP_POLYGAMMA, graph_add(graph, a, graph->one), b),
                       db);
    default:
        return function_slope(graph, node, da);
    }
}

struct differentiator {
    struct rewriter rewriter;
    struct direction direction;
};

static struct node *slope_rule(struct rewriter *rewriter, struct node *node, struct node **slopes) {
    struct graph *graph = rewriter->graph;
    const struct direction direction = ((struct differentiator *)rewriter)->direction;
    if (slopes[0])
        return derivative_step(graph, node, slopes);
    if (!(node->traits & rewriter->traits))
        return graph->zero;
    if (node->op == OP_TIME)
        return graph->one;
    if (node_is_constant(node))
        return graph_leaf(graph, OP_SLOT, node->slot + direction.constant_stride);
    const int input = node->op == OP_INPUT ? node->index : node->slot;
    return graph_leaf(graph, OP_INPUT, input + direction.input_stride);
}

void derivative_along(struct graph *graph, struct direction direction, struct node **roots,
                      int count) {
    const unsigned traits = (direction.input_stride ? HAS_STATE : 0) |
                            (direction.constant_stride ? HAS_PARAMETER : 0) |
                            (direction.in_time ? HAS_TIME : 0);
    if (!traits) {
        for (int k = 0; k < count; k++)
            roots[k] = graph->zero;
        return;
    }
    struct differentiator differentiator = {{graph, direction.reach, traits, slope_rule},
                                            direction};
    tape_rewrite(&differentiator.rewriter, roots, count);
}

/* |f| + |f'| size(a), over the operands that vary. */
static struct node *function_size(struct graph *graph, struct node *node, struct node **sizes) {
    struct node *size = graph_unary(graph, OP_ABS, node);
    /* For these, |f'(a) a| is at most |f(a)|, so an operand without terms adds nothing of note. */
    const bool is_flat =
        node->op == OP_TANH || node->op == OP_ATAN || node->op == OP_ERF || node->op == OP_SQRT;
    if (is_flat && sizes[0] == graph_unary(graph, OP_ABS, node->operands[0]))
        return size;
    if ((node->op == OP_SIN || node->op == OP_COS || node->op == OP_TAN) &&
        node->traits & HAS_STATE)
        sizes[0] = graph_binary(graph, OP_MIN, sizes[0], graph_number(graph, LARGEST_ANGLE));
    for (int k = 0; k < 2 && sizes[k]; k++) {
        struct node *slopes[MAX_OPERANDS] = {graph->zero, graph->zero};
        slopes[k] = node_is_constant(node->operands[k]) ? graph->zero : sizes[k];
        struct node *change = derivative_step(graph, node, slopes);
        size = graph_add(graph, size, graph_unary(graph, OP_ABS, change));
    }
    return size;
}

static struct node *size_rule(struct rewriter *rewriter, struct node *node, struct node **sizes) {
    struct graph *graph = rewriter->graph;
    struct node *b = node->operands[1];
    if (!sizes[0])
        return graph_unary(graph, OP_ABS, node);
    switch (node->op) {
    case OP_NEGATE:
    case OP_ABS:
        return sizes[0];
    case OP_ADD:
    case OP_SUBTRACT:
        return graph_add(graph, sizes[0], sizes[1]);
    case OP_MULTIPLY:
        /* Where both factors hold t, the product of their sizes grows as t^2 and the error as t. */
        return node->operands[0]->traits & b->traits & HAS_TIME
                   ? function_size(graph, node, sizes)
                   : graph_multiply(graph, sizes[0], sizes[1]);
    case OP_DIVIDE: {
        /* size(a)/|b| + |a/b| size(b)/|b|, counting b's own rounding only where it has terms. */
        struct node *divisor = graph_unary(graph, OP_ABS, b);
        struct node *spread =
            sizes[1] == divisor ? graph->zero : graph_subtract(graph, sizes[1], divisor);
        if (spread != graph->zero && b->traits & HAS_STATE)
            spread = graph_binary(
                graph, OP_MIN, spread,
                graph_multiply(graph, graph_number(graph, LARGEST_CANCELLATION), divisor));
        struct node *carried = graph_multiply(graph, graph_unary(graph, OP_ABS, node), spread);
        /* A numerator that underflows is out by epsilon times DBL_MIN, which a tiny b magnifies. */
        struct node *lost = node_is_constant(b) ? graph->zero : graph_number(graph, DBL_MIN);
        return graph_divide(graph, graph_add(graph, graph_add(graph, sizes[0], lost), carried),
                            divisor);
    }
    case OP_IF:
    case OP_MIN:
    case OP_MAX:
        return derivative_step(graph, node, sizes);
    default:
        return function_size(graph, node, sizes);
    }
}

void derivative_rounding(struct graph *graph, struct node **roots, int count) {
    tape_rewrite(&(struct rewriter){graph, .rule = size_rule}, roots, count);
}
