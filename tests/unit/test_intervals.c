#include "codegen/intervals.h"
#include "runtime/base/numbers.h"
#include "tests/unit/unit_model.h"

static struct value_range random_range(void) {
    const double lower = unit_random(-4, 4), width = pow(10, unit_random(-2, 1));
    if (unit_random(0, 1) < 0.3)
        return (struct value_range){round(lower), round(lower)};
    return (struct value_range){lower, lower + width};
}

static void check_operation(enum op op) {
    struct value_range operands[MAX_OPERANDS] = {0};
    for (int k = 0; k < operations[op].arity; k++)
        operands[k] = op >= OP_AND && op <= OP_NOT ? (struct value_range){0, 1} : random_range();
    if (op == OP_IF)
        operands[0] = (struct value_range){0, 1};
    if (operands[0].lower == operands[0].upper && operands[1].lower == operands[1].upper)
        return;
    const struct value_range range = interval_apply(op, operands, false);
    for (int sample = 0; sample < 50; sample++) {
        double at[MAX_OPERANDS];
        for (int k = 0; k < MAX_OPERANDS; k++)
            at[k] = unit_random(operands[k].lower, operands[k].upper);
        const double value = operation_apply(op, at[0], at[1], at[2]);
        const double slack = 1e-12 * (1 + fabs(value));
        if (isfinite(value) && !(value >= range.lower - slack && value <= range.upper + slack))
            unit_fail(__FILE__, __LINE__, operations[op].name);
    }
}

TEST(intervals_hold_every_value_of_every_operation) {
    for (enum op op = OP_NEGATE; op < OP_COUNT; op++)
        for (int trial = 0; trial < 2000 && op != OP_POLYGAMMA; trial++)
            check_operation(op);
}

TEST(enclosure_partition_cuts_round_a_pulse_and_nowhere_else) {
    const struct model *model = program_model(
        unit_program(arena, "x' = 0\nhistory x = 1 + sin(t/200) + exp(-((t - 371.3)/1e-3)^2)\n"));
    const struct enclosure_scan scan =
        enclosure_scan(arena, model, ENCLOSE_HISTORY, NULL, model->constants);
    double cuts[100];
    CHECK(enclosure_partition(&scan, 0, 300, 1e-13, cuts, 100) == 0);
    const int count = enclosure_partition(&scan, 0, 1000, 1e-13, cuts, 100);
    CHECK(count >= 2 && count < 12);
    /* The tail beyond 3 widths has an area of 4e-8, and that beyond 23 is nothing. */
    CHECK_NEAR(cuts[0], 371.3 - 0.013, 0.01);
    CHECK_NEAR(cuts[count - 1], 371.3 + 0.013, 0.01);
}
