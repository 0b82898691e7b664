/* Enclosures: tapes that are interpreted in interval arithmetic. */
#include "codegen/intervals.h"
#include "runtime/base/numbers.h"

/* Where an instruction's value comes from. */
enum enclosed_origin {
    FROM_OPERANDS,
    FROM_VARIABLE,
    FROM_TIME,
    FROM_INPUT,
    FROM_CONSTANT,
    FROM_NUMBER
};

struct enclosed_instruction {
    enum enclosed_origin origin;
    enum op op;
    int slot;
    int operands[MAX_OPERANDS];
    double number;
};

struct enclosed_tape {
    struct enclosure enclosure;
    const struct enclosed_instruction *instructions;
    int deciding_count; /* the first so many decide whether it is gentle */
};

static struct value_range point(double value) {
    return (struct value_range){value, value};
}

static struct value_range apply(const struct enclosed_instruction *instruction,
                                const struct value_range *operands) {
    for (int k = 0; k < MAX_OPERANDS; k++)
        if (operands[k].lower < operands[k].upper)
            return interval_apply(instruction->op, operands,
                                  instruction->operands[0] == instruction->operands[1]);
    return point(
        operation_apply(instruction->op, operands[0].lower, operands[1].lower, operands[2].lower));
}

static double read_leaf(const struct enclosure_scan *scan,
                        const struct enclosed_instruction *leaf) {
    return leaf->origin == FROM_INPUT      ? scan->inputs[leaf->slot]
           : leaf->origin == FROM_CONSTANT ? scan->constants[leaf->slot]
           : leaf->origin == FROM_TIME     ? scan->t
                                           : leaf->number;
}

static bool interpret(const struct enclosure_scan *scan, double from, double to, bool in_full) {
    const struct enclosed_tape *tape = (const struct enclosed_tape *)scan->enclosure;
    const int count = in_full ? tape->enclosure.size : tape->deciding_count;
    bool all_gentle = true;
    for (int i = 0; i < count && (in_full || all_gentle); i++) {
        const struct enclosed_instruction *instruction = &tape->instructions[i];
        struct enclosed_value *value = &scan->values[i];
        if (instruction->origin == FROM_VARIABLE) {
            *value = (struct enclosed_value){{from, to}, point(from + (to - from) / 2)};
            continue;
        }
        if (instruction->origin != FROM_OPERANDS) {
            value->whole = value->hidden = point(read_leaf(scan, instruction));
            continue;
        }
        struct value_range whole[MAX_OPERANDS] = {0}, hidden[MAX_OPERANDS] = {0};
        for (int k = 0; k < MAX_OPERANDS && instruction->operands[k] >= 0; k++) {
            whole[k] = scan->values[instruction->operands[k]].whole;
            hidden[k] = scan->values[instruction->operands[k]].hidden;
        }
        value->whole = apply(instruction, whole);
        const bool is_gentle = interval_is_gentle(instruction->op, whole, value->whole);
        all_gentle &= is_gentle;
        if (in_full)
            value->hidden = is_gentle ? apply(instruction, hidden) : value->whole;
    }
    return all_gentle;
}

static bool is_gentle(const struct enclosure_scan *scan, double from, double to) {
    return interpret(scan, from, to, false);
}

static bool bound(const struct enclosure_scan *scan, double from, double to) {
    return interpret(scan, from, to, true);
}

enum { MOST_FACTORS = 6, ALWAYS_ZERO = -1 };

/* Inputs that make an expression zero when any one of them is. */
struct zero_factors {
    int count; /* or ALWAYS_ZERO */
    int inputs[MOST_FACTORS];
};

static bool has_factor(const struct zero_factors *factors, int input) {
    for (int k = 0; k < factors->count; k++)
        if (factors->inputs[k] == input)
            return true;
    return factors->count == ALWAYS_ZERO;
}

static struct zero_factors factors_of_either(struct zero_factors a, const struct zero_factors *b) {
    for (int k = 0; k < b->count; k++)
        if (!has_factor(&a, b->inputs[k]) && a.count < MOST_FACTORS)
            a.inputs[a.count++] = b->inputs[k];
    return b->count == ALWAYS_ZERO ? *b : a;
}

static struct zero_factors factors_of_both(const struct zero_factors *a,
                                           const struct zero_factors *b) {
    struct zero_factors common = {0};
    for (int k = 0; k < a->count; k++)
        if (has_factor(b, a->inputs[k]))
            common.inputs[common.count++] = a->inputs[k];
    return a->count == ALWAYS_ZERO ? *b : common;
}

static struct zero_factors factors_of(const struct enclosed_instruction *instruction,
                                      const struct zero_factors *all) {
    const int *operands = instruction->operands;
    const enum op op = instruction->op;
    if (op == OP_MULTIPLY || op == OP_SCALE)
        return factors_of_either(all[operands[0]], &all[operands[1]]);
    if (op == OP_ADD || op == OP_SUBTRACT || op == OP_MIN || op == OP_MAX)
        return factors_of_both(&all[operands[0]], &all[operands[1]]);
    if (op == OP_IF)
        return factors_of_both(&all[operands[1]], &all[operands[2]]);
    const bool keeps_zero = op == OP_DIVIDE || op == OP_POWER ||
                            (operations[op].arity == 1 && operation_apply(op, 0, 0, 0) == 0);
    return keeps_zero ? all[operands[0]] : (struct zero_factors){0};
}

/* A quotient or a power may yet be singular there; the caller tests the per-capita rate. */
static void find_factors(const struct enclosure_scan *scan, const struct arena *like, bool *found) {
    const struct enclosed_tape *tape = (const struct enclosed_tape *)scan->enclosure;
    struct arena *scratch = arena_scratch(like);
    struct zero_factors *all = ARENA_NEW(scratch, struct zero_factors, tape->enclosure.size);
    for (int i = 0; i < tape->enclosure.size; i++) {
        const struct enclosed_instruction *instruction = &tape->instructions[i];
        if (instruction->origin == FROM_OPERANDS)
            all[i] = factors_of(instruction, all);
        else if (instruction->origin == FROM_INPUT)
            all[i] = (struct zero_factors){1, {instruction->slot}};
        else if (instruction->origin != FROM_VARIABLE && read_leaf(scan, instruction) == 0)
            all[i].count = ALWAYS_ZERO;
    }
    for (int k = 0; k < tape->enclosure.area_count; k++)
        found[k] = has_factor(&all[tape->enclosure.roots[k]], k);
    arena_destroy(scratch);
}

/* The largest parts of an integrand that depend on t alone. */
static void add_forcing_within(struct graph *graph, struct node *integrand, node_list *roots) {
    const struct tape tape = tape_record(graph, &integrand, 1, 0, HAS_TIME);
    for (int i = 0; i < tape.count; i++) {
        const struct node *node = tape.steps[i].node;
        for (int k = 0; k < MAX_OPERANDS && tape.steps[i].operands[k] >= 0; k++)
            if ((node->operands[k]->traits & HAS_VARYING) == HAS_TIME &&
                (node->traits & HAS_VARYING) != HAS_TIME)
                LIST_PUSH(graph->arena, *roots, node->operands[k]);
    }
}

static node_list list_rates(const struct layout *layout, bool holds) {
    const struct model *model = &layout->model;
    struct arena *arena = layout->system.graph->arena;
    node_list roots = {0};
    for (int k = 0; k < model->state_count; k++)
        LIST_PUSH(arena, roots, layout->rates.items[k]);
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind != LAG_CONSTANT && model->lags[k].integral < 0 &&
            model->lags[k].in_equations)
            LIST_PUSH(arena, roots, layout->delays.items[k]);
    for (int k = 0; holds && k < model->switch_count; k++)
        LIST_PUSH(arena, roots, layout->switches.arguments.items[k]);
    if (holds)
        layout_hold_switches(layout, roots.items, roots.count);
    for (int k = 0; k < model->integral_count; k++)
        if (model->integrals[k].initialises < 0)
            add_forcing_within(layout->system.graph, layout->system.integrals.items[k]->operands[2],
                               &roots);

    for (int k = 0; k < model->event_count; k++)
        if (model->events[k].kind == EVENT_WHEN)
            LIST_PUSH(arena, roots, layout->system.events.items[k].value);
    return roots;
}

static node_list list_roots(const struct layout *layout, int subject) {
    const struct system *system = &layout->system;
    node_list roots = {0};
    if (subject >= ENCLOSE_INTEGRAND)
        LIST_PUSH(system->graph->arena, roots,
                  system->integrals.items[subject - ENCLOSE_INTEGRAND]->operands[2]);
    for (int k = 0; subject == ENCLOSE_HISTORY && k < layout->model.state_count; k++)
        LIST_PUSH(system->graph->arena, roots, layout_history(system, k));
    return subject < ENCLOSE_HISTORY ? list_rates(layout, subject == ENCLOSE_HELD_RATES) : roots;
}

/* The functions of the variable that are not gentle over every range. Of a quotient only the
 * denominator counts. */
static node_list list_deciding(struct graph *graph, node_list roots, enum op variable) {
    const unsigned trait = variable == OP_TIME ? HAS_TIME : HAS_VARIABLE;
    const struct tape tape = tape_record(graph, roots.items, roots.count, 0, trait);
    const struct value_range anything = {-INFINITY, INFINITY};
    bool *varies = ARENA_NEW(graph->arena, bool, tape.count);
    node_list deciding = {0};
    for (int i = 0; i < tape.count; i++) {
        struct node *node = tape.steps[i].node;
        struct value_range operands[MAX_OPERANDS] = {0};
        for (int k = 0; k < MAX_OPERANDS && tape.steps[i].operands[k] >= 0; k++) {
            const struct node *operand = node->operands[k];
            const bool moves = varies[tape.steps[i].operands[k]];
            operands[k] = moves ? anything : point(operand->op == OP_NUMBER ? operand->value : 0.5);
            varies[i] |= moves;
        }
        if (varies[i] && !interval_is_gentle(node->op, operands, anything))
            LIST_PUSH(graph->arena, deciding,
                      node->op == OP_DIVIDE ? graph_divide(graph, graph->one, node->operands[1])
                                            : node);
        varies[i] |= node->op == variable;
    }
    return deciding;
}

static struct enclosed_instruction translate(const struct tape_step *step, enum op variable) {
    const struct node *node = step->node;
    struct enclosed_instruction instruction = {.op = node->op,
                                               .slot =
                                                   node->op == OP_INPUT ? node->index : node->slot,
                                               .number = node->value};
    memcpy(instruction.operands, step->operands, sizeof instruction.operands);
    instruction.origin = !step_is_end(step)       ? FROM_OPERANDS
                         : node->op == variable   ? FROM_VARIABLE
                         : node->op == OP_TIME    ? FROM_TIME
                         : node->op == OP_NUMBER  ? FROM_NUMBER
                         : node_is_constant(node) ? FROM_CONSTANT
                                                  : FROM_INPUT;
    return instruction;
}

const struct enclosure *enclosure_build(struct layout *layout, int subject) {
    struct graph *graph = layout->system.graph;
    const enum op variable = subject < ENCLOSE_INTEGRAND ? OP_TIME : OP_VARIABLE;
    const node_list roots = list_roots(layout, subject);
    node_list all = list_deciding(graph, roots, variable);
    const int deciding = all.count;
    for (int k = 0; k < roots.count; k++)
        LIST_PUSH(graph->arena, all, roots.items[k]);
    const struct tape tape = tape_record(graph, all.items, all.count, 0, 0);
    struct enclosed_instruction *instructions =
        ARENA_NEW(graph->arena, struct enclosed_instruction, tape.count);
    struct enclosed_tape *built = ARENA_NEW(graph->arena, struct enclosed_tape, 1);
    built->instructions = instructions;
    for (int k = 0; k < deciding; k++)
        if (tape.roots[k] >= built->deciding_count)
            built->deciding_count = tape.roots[k] + 1;
    built->enclosure = (struct enclosure){
        .size = tape.count,
        .root_count = roots.count,
        .area_count = subject < ENCLOSE_INTEGRAND ? layout->model.state_count : 1,
        .roots = tape.roots + deciding,
        .is_polynomial = !deciding,
        .is_gentle = is_gentle,
        .bound = bound,
        .find_factors = find_factors};
    for (int i = 0; i < tape.count; i++) {
        instructions[i] = translate(&tape.steps[i], variable);
        const bool is_input =
            instructions[i].origin == FROM_INPUT && instructions[i].op != OP_INPUT;
        built->enclosure.reads_inputs |=
            i < built->deciding_count && (is_input || instructions[i].origin == FROM_TIME);
    }
    return &built->enclosure;
}
