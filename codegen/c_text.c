/* libtcc keeps every variable in memory, so expressions are nested as far as it allows, and only
 * values that are used twice get a variable. */
#include "codegen/c_text.h"

#include <string.h>

enum { MAX_HEIGHT = 24, LARGEST_EXPANDED_POWER = 16, MAX_VARIABLES = 250000 };

/* $0 is an operand, #0 an operand that needs no brackets, and ?0 an operand as a condition. */
static const char *const patterns[OP_COUNT] = {
    [OP_SCALE] = "($0 == 0 ? 0. : $0*$1)",
    [OP_IF] = "(?0 ? #1 : #2)",
    [OP_SIGN] = "($0 > 0 ? 1. : $0 < 0 ? -1. : $0)",
    [OP_HEAVISIDE] = "($0 >= 0 ? 1. : $0 < 0 ? 0. : $0)",
    [OP_MIN] = "($0 < $1 || $0 != $0 ? $0 : $1)",
    [OP_MAX] = "($0 > $1 || $0 != $0 ? $0 : $1)",
    [OP_MOD] = "($0 - $1*floor($0/$1))",
};

struct c_value {
    int variable; /* from 1, once it is computed */
    int height, uses_left;
    bool needs_variable;
};

struct c_writer {
    struct c_unit *unit;
    const struct model *model;
    struct text *text;
    const struct tape_step *steps;
    struct c_value *values;
    LIST(int) free_variables;
    int variable_count;
    bool copies_leaves; /* libtcc reads a variable in one instruction, and u[k] in three */
};

static void write_value(struct c_writer *writer, int step, enum precedence loosest);

void c_text_add_number(struct c_unit *unit, struct text *text, double value) {
    if (!isfinite(value)) {
        unit->uses_non_finite = true;
        text_add(text, unit->names    ? (isnan(value) ? "NAN"
                                         : value < 0  ? "-INFINITY"
                                                      : "INFINITY")
                       : isnan(value) ? "no_value.real"
                       : value < 0    ? "-infinite.real"
                                      : "infinite.real");
    } else if (fabs(value) < 1e6 && value == floor(value)) {
        text_add_integer(text, (long)value);
        text_add(text, unit->names ? ".0" : ".");
    } else if (unit->names) {
        const char *digits = text_of_number(text->arena, value);
        text_format(text, "%s%s", digits, strpbrk(digits, ".e") ? "" : ".0");
    } else {
        /* With no radix point: both printf and libtcc would follow the locale. */
        int exponent = 0;
        const double digits = ldexp(frexp(fabs(value), &exponent), 53);
        char literal[] = "-0x00000000000000p";
        for (unsigned long long rest = (unsigned long long)digits, k = 16; rest; rest /= 16)
            literal[k--] = "0123456789abcdef"[rest % 16];
        text_add(text, literal + (value > 0));
        text_add_integer(text, exponent - 53);
    }
}

static void write_element(struct c_writer *writer, char array, int index) {
    const struct c_names *names = writer->unit->names;
    const int count = array == 'u' ? writer->model->input_count : writer->model->constant_count;
    text_append(writer->text, (char[]){array, '['}, 2);
    if (!names) {
        text_add_integer(writer->text, index);
    } else {
        if (index >= 2 * count)
            text_format(writer->text, "%d*", index / count);
        if (index >= count)
            text_add(writer->text, array == 'u' ? "INPUTS + " : "CONSTANTS + ");
        text_add(writer->text, (array == 'u' ? names->inputs : names->constants)[index % count]);
    }
    text_add_char(writer->text, ']');
}

static void write_extra(struct c_writer *writer, int extra) {
    if (writer->unit->names)
        text_format(writer->text, "u[INPUTS + %d]", extra);
    else
        write_element(writer, 'u', writer->model->input_count + extra);
}

static void write_leaf(struct c_writer *writer, const struct node *node) {
    if (node->op == OP_NUMBER)
        c_text_add_number(writer->unit, writer->text, node->value);
    else if (node->op == OP_TIME)
        text_add_char(writer->text, 't');
    else if (node->op == OP_VARIABLE)
        write_extra(writer, 1);
    else if (node->op == OP_INPUT || node->op == OP_SLOT)
        write_element(writer, node->op == OP_INPUT ? 'u' : 'p', node->index);
    else
        write_element(writer, node_is_constant(node) ? 'p' : 'u', node->slot);
}

/* The exponent of a power that is written as a product, or 0. Constants go through pow, as they
 * did when the model was loaded. */
static int expanded_exponent(const struct node *node) {
    const struct node *exponent = node->operands[1];
    return node->op == OP_POWER && !node_is_constant(node) && node_is_whole_number(exponent) &&
                   fabs(exponent->value) <= LARGEST_EXPANDED_POWER
               ? (int)exponent->value
               : 0;
}

static void write_product(struct c_writer *writer, int base, int count) {
    if (count == 1) {
        write_value(writer, base, PRECEDENCE_OPERAND);
        return;
    }
    text_add_char(writer->text, '(');
    write_product(writer, base, count - count / 2);
    text_add_char(writer->text, '*');
    write_product(writer, base, count / 2);
    text_add_char(writer->text, ')');
}

static void write_infix(struct c_writer *writer, const char *sign, bool spaced) {
    spaced &= writer->unit->names != NULL;
    text_append(writer->text, " ", spaced);
    text_add(writer->text, sign);
    text_append(writer->text, " ", spaced);
}

static void write_condition(struct c_writer *writer, int index) {
    const struct tape_step *step = &writer->steps[index];
    const enum op op = step->node->op;
    if (step_is_end(step) || writer->values[index].variable || !operation_is_logical(op)) {
        write_value(writer, index, PRECEDENCE_OPERAND);
        write_infix(writer, "!=", true);
        text_add_char(writer->text, '0');
    } else if (operation_is_comparison(op)) {
        write_value(writer, step->operands[0], PRECEDENCE_SUM);
        write_infix(writer, operations[op].name, true);
        write_value(writer, step->operands[1], PRECEDENCE_SUM);
    } else {
        text_add(writer->text, op == OP_NOT ? "!(" : "(");
        write_condition(writer, step->operands[0]);
        if (op != OP_NOT) {
            write_infix(writer, op == OP_AND ? "&&" : "||", true);
            write_condition(writer, step->operands[1]);
        }
        text_add_char(writer->text, ')');
    }
}

static void write_pattern(struct c_writer *writer, const struct tape_step *step) {
    writer->unit->calls[OP_FLOOR] |= step->node->op == OP_MOD;
    for (const char *at = patterns[step->node->op]; *at; at++) {
        if (!text_is_digit(at[1]) || !strchr("$#?", *at)) {
            text_append(writer->text, at, *at != ' ' || writer->unit->names);
            continue;
        }
        const int operand = step->operands[at[1] - '0'];
        if (*at == '?')
            write_condition(writer, operand);
        else
            write_value(writer, operand, *at == '#' ? PRECEDENCE_SUM : PRECEDENCE_OPERAND);
        at++;
    }
}

static void write_call(struct c_writer *writer, const struct tape_step *step) {
    const enum op op = step->node->op;
    writer->unit->calls[op] = true;
    text_add(writer->text, operations[op].c_name);
    for (int k = 0; k < operations[op].arity; k++) {
        text_add(writer->text, !k ? "(" : writer->unit->names ? ", " : ",");
        write_value(writer, step->operands[k], PRECEDENCE_SUM);
    }
    text_add_char(writer->text, ')');
}

static void write_operation(struct c_writer *writer, int index) {
    const struct tape_step *step = &writer->steps[index];
    const enum op op = step->node->op;
    const int exponent = expanded_exponent(step->node);
    if (exponent) {
        text_add(writer->text, exponent < 0 ? "(1./" : "");
        write_product(writer, step->operands[0], exponent < 0 ? -exponent : exponent);
        text_add(writer->text, exponent < 0 ? ")" : "");
    } else if (patterns[op]) {
        write_pattern(writer, step);
    } else if (operations[op].c_name) {
        write_call(writer, step);
    } else if (operation_is_logical(op)) {
        text_add_char(writer->text, '(');
        write_condition(writer, index);
        text_add(writer->text, writer->unit->names ? " ? 1.0 : 0.0)" : "?1.:0.)");
    } else if (op == OP_NEGATE) {
        text_add_char(writer->text, '-');
        write_value(writer, step->operands[0], PRECEDENCE_OPERAND);
    } else {
        const bool is_sum = node_is_sum(step->node);
        write_value(writer, step->operands[0], operations[op].precedence);
        write_infix(writer, operations[op].name, is_sum);
        write_value(writer, step->operands[1], is_sum ? PRECEDENCE_PRODUCT : PRECEDENCE_OPERAND);
    }
}

static enum precedence precedence_in_c(const struct tape_step *step) {
    const enum op op = step->node->op;
    if (step_is_end(step))
        return op == OP_NUMBER && step->node->value < 0 ? PRECEDENCE_SUM : PRECEDENCE_OPERAND;
    return op == OP_NEGATE                   ? PRECEDENCE_SUM
           : op >= OP_ADD && op <= OP_DIVIDE ? operations[op].precedence
                                             : PRECEDENCE_OPERAND;
}

static void write_variable(struct c_writer *writer, int variable) {
    text_add_char(writer->text, 'v');
    text_add_integer(writer->text, variable);
}

static void write_value(struct c_writer *writer, int step, enum precedence loosest) {
    if (writer->values[step].variable) {
        write_variable(writer, writer->values[step].variable);
        return;
    }
    const bool bracketed = precedence_in_c(&writer->steps[step]) > loosest;
    text_append(writer->text, "(", bracketed);
    if (step_is_end(&writer->steps[step]))
        write_leaf(writer, writer->steps[step].node);
    else
        write_operation(writer, step);
    text_append(writer->text, ")", bracketed);
}

/* Frees the variables that an expression reads for the last time, to keep the stack frame small. */
static void release(struct c_writer *writer, int step) {
    struct c_value *value = &writer->values[step];
    if (!value->variable) {
        for (int k = 0; k < MAX_OPERANDS && writer->steps[step].operands[k] >= 0; k++)
            release(writer, writer->steps[step].operands[k]);
    } else if (!--value->uses_left) {
        LIST_PUSH(writer->text->arena, writer->free_variables, value->variable);
    }
}

static bool repeats_operand(const struct node *node, int operand) {
    if (node->op == OP_SCALE || expanded_exponent(node))
        return operand == 0;
    return patterns[node->op] && node->op != OP_IF;
}

static void choose_variables(struct c_writer *writer, int count) {
    for (int i = 0; i < count; i++) {
        const struct tape_step *step = &writer->steps[i];
        struct c_value *value = &writer->values[i];
        for (int k = 0; k < MAX_OPERANDS && step->operands[k] >= 0; k++) {
            struct c_value *operand = &writer->values[step->operands[k]];
            operand->needs_variable |= operand->height && repeats_operand(step->node, k);
            const int height = 1 + (operand->needs_variable ? 0 : operand->height);
            value->height = height > value->height ? height : value->height;
        }
        value->uses_left = step->uses;
        value->needs_variable = value->height && (step->uses > 1 || value->height >= MAX_HEIGHT);
        value->needs_variable |=
            writer->copies_leaves && step->uses > 2 && step->node->op > OP_TIME;
    }
}

static void write_assignment(struct c_writer *writer, int step) {
    const bool readable = writer->unit->names;
    release(writer, step);
    const int variable = writer->free_variables.count && !readable
                             ? writer->free_variables.items[--writer->free_variables.count]
                             : ++writer->variable_count;
    text_add(writer->text, readable ? "    const double " : "");
    write_variable(writer, variable);
    write_infix(writer, "=", true);
    write_value(writer, step, PRECEDENCE_SUM);
    text_add(writer->text, ";\n");
    writer->values[step].variable = variable;
}

static void write_block(struct c_writer *writer, struct graph *graph,
                        const struct kernel_block *block, unsigned reach) {
    const struct tape tape = tape_record(graph, block->values.items, block->values.count, reach, 0);
    writer->steps = tape.steps;
    writer->values = ARENA_NEW(writer->text->arena, struct c_value, tape.count);
    choose_variables(writer, tape.count);
    for (int k = 0, step = 0; k < block->values.count; k++) {
        for (; step <= tape.roots[k]; step++)
            if (writer->values[step].needs_variable)
                write_assignment(writer, step);
        text_add(writer->text, writer->unit->names ? "    out[" : "out[");
        text_add_integer(writer->text, block->targets.items[k]);
        text_add_char(writer->text, ']');
        write_infix(writer, "=", true);
        write_value(writer, tape.roots[k], PRECEDENCE_SUM);
        text_add(writer->text, ";\n");
        release(writer, tape.roots[k]);
    }
}

static void write_blocks(struct c_writer *writer, struct graph *graph, struct kernel_plan plan) {
    if (!plan.selects) {
        write_block(writer, graph, plan.blocks, plan.reach);
        return;
    }
    text_add(writer->text, "    switch ((int)");
    write_extra(writer, 0);
    text_add(writer->text, ") {\n");
    for (int k = 0; k < plan.block_count; k++) {
        text_format(writer->text, "    case %d: {\n", k);
        write_block(writer, graph, &plan.blocks[k], plan.reach);
        text_add(writer->text, "    } break;\n");
    }
    text_add(writer->text, "    }\n");
}

bool c_text_add_kernel(struct c_unit *unit, struct layout *layout, enum kernel kernel) {
    struct text *out = &unit->functions;
    struct arena *scratch = arena_scratch(out->arena);
    struct text body = {.arena = scratch};
    struct c_writer writer = {.unit = unit, .model = &layout->model, .text = &body};
    writer.copies_leaves =
        !unit->names && kernel != KERNEL_DERIVE && kernel != KERNEL_DERIVE_TANGENT;
    write_blocks(&writer, layout->system.graph, kernel_plan(layout, kernel));
    unit->overflowed |= writer.variable_count > MAX_VARIABLES && !unit->names;

    writer.text = out;
    text_add(out, "void ");
    text_add(out, kernel_name(kernel));
    text_add(out, "(double t, const double *u, const double *p, double *out) {\n");
    text_add(out, unit->names ? "    (void)t, (void)u, (void)p, (void)out;\n" : "");
    for (int variable = 1; variable <= writer.variable_count && !unit->names; variable++) {
        text_add(out, variable == 1 ? "double " : ",");
        write_variable(&writer, variable);
        text_add(out, variable == writer.variable_count ? ";\n" : "");
    }
    text_append(out, text_string(&body), body.length);
    text_add(out, "}\n");
    arena_destroy(scratch);
    if (unit->calls[OP_POLYGAMMA])
        unit->calls[OP_GAMMA] = unit->calls[OP_LOG] = unit->calls[OP_POWER] = true;
    return body.length;
}

void c_text_add_declarations(const struct c_unit *unit, struct text *text) {
    for (enum op op = 0; op < OP_COUNT && !unit->names; op++)
        if (unit->calls[op] && op != OP_POLYGAMMA)
            text_format(text, "double %s(double%s);\n", operations[op].c_name,
                        operations[op].arity == 2 ? ", double" : "");
    if (unit->uses_non_finite && !unit->names)
        text_add(text, "static const union { long long bits; double real; } "
                       "no_value = {0x7ff8000000000000}, infinite = {0x7ff0000000000000};\n");
    if (unit->calls[OP_POLYGAMMA])
        text_format(text, "%s\n", operation_polygamma_source);
}
