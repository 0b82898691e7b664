/* From the syntax of an expression to its node. */
#include <string.h>

#include "codegen/delay.h"
#include "codegen/expansion.h"
#include "codegen/tape.h"
#include "lexer/text.h"

/* Relative to an index: how far rounding may leave it from a whole number. */
static const double INDEX_ROUNDING = 1e-13;

enum { LARGEST_INDEX = 1000000000 };

struct node *lower_restrict(struct expander *expansion, struct node *node, unsigned forbidden,
                            struct span span, const char *what) {
    const unsigned found = node->traits & forbidden;
    if (!found)
        return node;
    diagnostics_error(expansion->diagnostics, span, "%s cannot depend on %s", what,
                      found & HAS_INTEGRAL ? "an integral"
                      : found & HAS_STATE  ? "a state"
                      : found & HAS_TIME   ? "the time"
                                           : "the variable of an integral");
    return expansion->graph->none;
}

static bool lower_integer(struct expander *expansion, const struct ast *ast, struct locals *locals,
                          const char *what, int *integer) {
    struct node *node = lower_restrict(expansion, lower_expression(expansion, ast, locals),
                                       HAS_VARYING, ast->span, what);
    if (node_is_none(node))
        return false;
    const double whole = round(node->value);
    const bool too_large = fabs(whole) > LARGEST_INDEX;
    if (too_large || !(fabs(node->value - whole) <= INDEX_ROUNDING * fabs(whole))) {
        diagnostics_error(expansion->diagnostics, ast->span,
                          too_large ? "%s is %s, beyond the limit of 1e9"
                                    : "%s must be a whole number, and this is %s",
                          what, text_of_number(expansion->graph->arena, node->value));
        return false;
    }
    system_fix_parameters(expansion->system, node);
    *integer = (int)whole;
    return true;
}

static bool enter_range(struct expander *expansion, struct loop *loop, int level,
                        struct locals *locals) {
    const struct ast *range = loop->levels[level];
    const char *what = "the end of a range";
    if (!lower_integer(expansion, range->operands.first, locals, what, &loop->at[level]) ||
        !lower_integer(expansion, range->operands.last, locals, what, &loop->last[level]))
        return false;
    if (loop->last[level] - loop->at[level] < LIMIT_ELEMENTS)
        return true;
    diagnostics_error(expansion->diagnostics, range->span,
                      "this range has %d values, more than the limit of %d",
                      loop->last[level] - loop->at[level] + 1, LIMIT_ELEMENTS);
    return false;
}

bool loop_next(struct expander *expansion, struct loop *loop, struct locals *locals) {
    bool entering = !loop->started;
    loop->started = true;
    for (const struct ast *range = loop->ranges; entering && range && range->kind == AST_RANGE;
         range = range->next)
        loop->levels[loop->count++] = range;
    int level = entering ? 0 : loop->count - 1;
    while (level >= 0 && level < loop->count) {
        loop->failed = expansion->abandoned || !graph_spend(expansion->graph, 1) ||
                       (entering && !enter_range(expansion, loop, level, locals));
        if (loop->failed)
            return false;
        loop->at[level] += !entering;
        entering = loop->at[level] <= loop->last[level];
        if (entering)
            locals->values[loop->levels[level]->index] =
                graph_number(expansion->graph, loop->at[level]);
        level += entering ? 1 : -1;
    }
    return level >= 0;
}

bool lower_indices(struct expander *expansion, const struct ast *reference, struct locals *locals,
                   int indices[LIMIT_INDICES]) {
    memset(indices, 0, LIMIT_INDICES * sizeof *indices);
    AST_EACH (index, reference->indices)
        if (!lower_integer(expansion, index, locals, "an index", indices++))
            return false;
    return true;
}

/* False if the error is not to be shown. */
static bool report_missing(struct expander *expansion, const struct ast *reference,
                           const int *indices) {
    expansion->missed = true;
    if (expansion->tentative)
        return false;
    diagnostics_error(
        expansion->diagnostics, reference->span, "index out of range: there is no %s",
        expansion_name(expansion, reference->index, indices, reference->indices.count));
    return expansion->diagnostics->last != NULL;
}

static void hint_extent(struct expander *expansion, int symbol) {
    const struct symbol_family *family = &expansion->families[symbol];
    const int index_count = expansion->symbols[symbol].index_count;
    if (!family->elements.count)
        return;
    int lowest[LIMIT_INDICES], highest[LIMIT_INDICES];
    for (int e = 0; e < family->elements.count; e++)
        for (int k = 0; k < index_count; k++) {
            const int index = family->elements.items[e]->indices[k];
            lowest[k] = e && lowest[k] < index ? lowest[k] : index;
            highest[k] = e && highest[k] > index ? highest[k] : index;
        }
    diagnostics_hint(expansion->diagnostics, "'%s' runs from %s to %s",
                     expansion->symbols[symbol].name,
                     expansion_name(expansion, symbol, lowest, index_count),
                     expansion_name(expansion, symbol, highest, index_count));
}

struct element *lower_reference(struct expander *expansion, const struct ast *reference,
                                struct locals *locals) {
    int indices[LIMIT_INDICES];
    if (!expansion_open_family(expansion, reference->index, reference->span) ||
        !lower_indices(expansion, reference, locals, indices))
        return NULL;
    struct element *element = expansion_find(expansion, reference->index, indices);
    if (!element && report_missing(expansion, reference, indices))
        hint_extent(expansion, reference->index);
    return element;
}

static struct node *lower_table_entry(struct expander *expansion, const struct ast *ast,
                                      struct locals *locals) {
    const struct data_table *table = expansion->families[ast->index].table;
    int indices[LIMIT_INDICES];
    if (!lower_indices(expansion, ast, locals, indices))
        return expansion->graph->none;
    const bool is_list = ast->indices.count == 1;
    const int rows = is_list ? table->row_count * table->column_count : table->row_count;
    const int columns = is_list ? 1 : table->column_count;
    const int row = indices[0], column = is_list ? 1 : indices[1];
    if (is_list && table->row_count > 1 && table->column_count > 1)
        diagnostics_error(expansion->diagnostics, ast->span, "'%s' needs two indices", ast->text);
    else if (row >= 1 && row <= rows && column >= 1 && column <= columns)
        return graph_number(expansion->graph, table->values[(row - 1) * columns + column - 1]);
    else if (!report_missing(expansion, ast, indices))
        return expansion->graph->none;
    diagnostics_hint(expansion->diagnostics, "%s has %d by %d numbers, counted from 1", table->path,
                     table->row_count, table->column_count);
    return expansion->graph->none;
}

/* Each call is lowered once, so that functions of functions do not double the work. */
static struct node *lower_call(struct expander *expansion, const struct ast *ast,
                               const struct element *element, struct locals *locals) {
    const struct definition *definition = element->definition;
    struct locals inner = expansion_locals(element);
    const void *key[LIMIT_LOCALS + 1] = {element};
    int count = 0;
    AST_EACH (argument, ast->operands) {
        struct node *value = lower_expression(expansion, argument, locals);
        inner.values[definition->ranges.count + count] = value;
        key[++count] = value;
    }
    const size_t length = (size_t)(count + 1) * sizeof *key;
    const int known = dictionary_get(&expansion->call_numbers, key, length);
    if (known >= 0)
        return expansion->call_results.items[known];
    graph_spend(expansion->graph, 20 + count);
    struct node *result = lower_expression(expansion, definition->value, &inner);
    if (!node_is_none(result)) {
        dictionary_add(&expansion->call_numbers, key, length, expansion->call_results.count);
        LIST_PUSH(expansion->graph->arena, expansion->call_results, result);
    }
    return result;
}

/* How long before t the argument of x(...) lies. */
static struct node *lower_delay(struct expander *expansion, const struct ast *ast,
                                struct locals *locals) {
    struct graph *graph = expansion->graph;
    if (!ast->called)
        return graph->zero;
    struct node *time = lower_expression(expansion, ast->operands.first, locals);
    graph->place = ast->span;
    return delay_collect(graph, graph_subtract(graph, graph->time, time));
}

static struct node *lower_delayed(struct expander *expansion, const struct ast *ast,
                                  struct node *value, struct locals *locals) {
    struct node *delay = lower_delay(expansion, ast, locals);
    return delay == expansion->graph->zero ? value : delay_shift(expansion->graph, value, delay);
}

struct rate_filler {
    struct rewriter rewriter;
    struct expander *expansion;
    struct span place;
};

/* A derivative with no delay is the state's own rate. */
static struct node *fill_rate(struct rewriter *rewriter, struct node *node,
                              struct node **operands) {
    const struct rate_filler *filler = (struct rate_filler *)rewriter;
    struct expander *expansion = filler->expansion;
    if (node->op != OP_DELAYED_RATE || operands[0] != rewriter->graph->zero)
        return NULL;
    for (int k = 0;; k++) {
        struct element *element = expansion->elements.items[k];
        if (expansion->symbols[element->symbol].kind == DEFINE_EQUATION &&
            element->state == node->index)
            return expansion_value(expansion, element, filler->place);
    }
}

static struct node *lower_let_derivative(struct expander *expansion, const struct ast *ast,
                                         struct element *element, struct node *delay) {
    struct graph *graph = expansion->graph;
    struct node *value = expansion_value(expansion, element, ast->span);
    struct node *rate = node_is_none(value) ? value : delay_differentiate(graph, value);
    if (!rate) {
        diagnostics_error(
            expansion->diagnostics, ast->span,
            "'%s' holds an integral or a derivative, so its own derivative cannot be read",
            ast->text);
        return graph->none;
    }
    if (delay != graph->zero)
        return delay_shift(graph, rate, delay);
    struct rate_filler filler = {{graph, REACH_INPUTS, HAS_STATE, fill_rate}, expansion, ast->span};
    tape_rewrite(&filler.rewriter, &rate, 1);
    return rate;
}

static struct node *lower_derivative(struct expander *expansion, const struct ast *ast,
                                     struct element *element, struct locals *locals) {
    struct node *delay = lower_delay(expansion, ast, locals);
    const bool is_delayed = delay != expansion->graph->zero;
    if (!is_delayed && locals->in_let) {
        diagnostics_error(expansion->diagnostics, ast->span,
                          "a let can read a derivative only with a delay, as in %s'(t - tau)",
                          ast->text);
        return expansion->graph->none;
    }
    if (expansion->symbols[ast->index].kind == DEFINE_LET)
        return lower_let_derivative(expansion, ast, element, delay);
    return is_delayed ? graph_delayed(expansion->graph, OP_DELAYED_RATE, element->state, delay)
                      : expansion_value(expansion, element, ast->span);
}

static struct node *lower_symbol(struct expander *expansion, const struct ast *ast,
                                 struct locals *locals) {
    const struct symbol *symbol = &expansion->symbols[ast->index];
    if (symbol->is_table)
        return lower_table_entry(expansion, ast, locals);
    struct element *element = lower_reference(expansion, ast, locals);
    if (!element)
        return expansion->graph->none;
    if (symbol->is_function)
        return lower_call(expansion, ast, element, locals);
    if (ast->primed)
        return lower_derivative(expansion, ast, element, locals);
    struct node *value = symbol->kind == DEFINE_EQUATION
                             ? graph_leaf(expansion->graph, OP_STATE, element->state)
                             : expansion_value(expansion, element, ast->span);
    return lower_delayed(expansion, ast, value, locals);
}

static bool can_vary(struct expander *expansion, struct node *node) {
    if (!node_is_constant(node) || !(node->traits & HAS_FREE_PARAMETER))
        return !node_is_constant(node);
    const struct tape tape = tape_record(expansion->graph, &node, 1, REACH_ALL, HAS_FREE_PARAMETER);
    for (int i = 0; i < tape.count; i++)
        if (tape.steps[i].node->op == OP_PARAMETER && !step_is_end(&tape.steps[i]))
            return true;
    return false;
}

/* A condition on indices guards its branches: if(i < N, x[i + 1], 0). */
static struct node *lower_choice(struct expander *expansion, const struct ast *ast,
                                 struct locals *locals) {
    struct graph *graph = expansion->graph;
    const struct ast *test = ast->operands.first, *branches[] = {ast->operands.last, test->next};
    struct node *condition = graph_truth(graph, lower_expression(expansion, test, locals));
    if (node_is_none(condition))
        return condition;
    const bool taken = !node_is_constant(condition) || condition->value != 0;
    struct node *values[2];
    values[taken] = lower_expression(expansion, branches[taken], locals);
    if (!can_vary(expansion, condition))
        return values[taken];

    const bool was_tentative = expansion->tentative, had_missed = expansion->missed;
    expansion->tentative |= node_is_constant(condition);
    expansion->missed = false;
    values[!taken] = lower_expression(expansion, branches[!taken], locals);
    const bool guards = expansion->missed && node_is_constant(condition);
    expansion->tentative = was_tentative;
    expansion->missed = had_missed || (expansion->missed && !guards);
    if (guards) {
        system_fix_parameters(expansion->system, condition);
        return values[taken];
    }
    graph->place = ast->span;
    return graph_apply(graph, OP_IF, condition, values[1], values[0]);
}

/* Operators and functions. A chain, or a min or max of many, runs from the left. */
static struct node *lower_operation(struct expander *expansion, const struct ast *ast,
                                    struct locals *locals) {
    struct graph *graph = expansion->graph;
    const bool on_truths = ast->op == OP_AND || ast->op == OP_OR || ast->op == OP_NOT;
    struct node *result = NULL;
    AST_EACH (operand, ast->operands) {
        if (on_truths && result == (ast->op == OP_AND ? graph->zero : graph->one))
            break;
        struct node *value = lower_expression(expansion, operand, locals);
        graph->place = ast->span;
        if (ast->kind == AST_CHAIN && operand->next)
            graph->place.length = operand->span.start + operand->span.length - ast->span.start;
        if (on_truths)
            value = graph_truth(graph, value);
        const enum op op = ast->kind == AST_CHAIN ? operand->joint : ast->op;
        result = result ? graph_binary(graph, op, result, value) : value;
    }
    return operations[ast->op].arity == 1 ? graph_unary(graph, ast->op, result) : result;
}

static struct node *lower_sum(struct expander *expansion, const struct ast *ast,
                              struct locals *locals) {
    struct graph *graph = expansion->graph;
    struct node *sum = graph->zero;
    struct loop loop = {.ranges = ast->operands.first};
    while (!node_is_none(sum) && loop_next(expansion, &loop, locals)) {
        struct node *term = lower_expression(expansion, ast->operands.last, locals);
        graph->place = ast->span;
        sum = graph_add(graph, sum, term);
    }
    return loop.failed ? graph->none : sum;
}

static struct node *lower_integral(struct expander *expansion, const struct ast *ast,
                                   struct locals *locals) {
    struct graph *graph = expansion->graph;
    const struct ast *range = ast->operands.first;
    struct node *lower = lower_expression(expansion, range->operands.first, locals);
    struct node *upper = lower_expression(expansion, range->operands.last, locals);
    locals->values[range->index] = graph->variable;
    struct node *integrand = lower_expression(expansion, ast->operands.last, locals);
    graph->place = ast->span;
    return graph_apply(graph, OP_INTEGRAL, lower, upper, integrand);
}

static struct node *lower_name(struct expander *expansion, const struct ast *ast,
                               struct locals *locals) {
    switch (ast->meaning) {
    case MEANING_TIME:
        return expansion->graph->time;
    case MEANING_CONSTANT:
        return graph_number(expansion->graph, ast->number);
    case MEANING_FUNCTION:
        return (ast->op == OP_IF ? lower_choice : lower_operation)(expansion, ast, locals);
    case MEANING_SUM:
        return lower_sum(expansion, ast, locals);
    case MEANING_INTEGRAL:
        return lower_integral(expansion, ast, locals);
    case MEANING_LOCAL:
        return lower_delayed(expansion, ast, locals->values[ast->index], locals);
    default:
        return lower_symbol(expansion, ast, locals);
    }
}

struct node *lower_expression(struct expander *expansion, const struct ast *ast,
                              struct locals *locals) {
    struct graph *graph = expansion->graph;
    if (expansion->abandoned || !graph_spend(graph, 1))
        return graph->none;
    if (expansion->depth == LIMIT_RECURSION) {
        diagnostics_error(expansion->diagnostics, ast->span,
                          "definitions use one another deeper than the limit of %d levels",
                          LIMIT_RECURSION);
        diagnostics_hint(expansion->diagnostics, "does a function call itself without end?");
        expansion->abandoned = true;
        return graph->none;
    }
    graph->place = ast->span;
    if (ast->kind == AST_NUMBER)
        return graph_number(graph, ast->number);
    expansion->depth++;
    struct node *node =
        (ast->kind == AST_NAME ? lower_name : lower_operation)(expansion, ast, locals);
    expansion->depth--;
    return node;
}
