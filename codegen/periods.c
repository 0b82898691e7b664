/* Angles. Adding c to a state's whole history adds slope * c to a sum that is linear in it. The
 * state is an angle if the slope is zero everywhere but in the arguments of periodic functions. */
#include "codegen/algebra.h"

/* Two periods have a common multiple if one of at most MOST_TURNS is whole, relative to itself. */
enum { MOST_TURNS = 64 };
static const double WHOLE = 1e-12;

/* 0 stands for any period, and NaN for none. */
static double common_period(double a, double b) {
    if (a == 0 || b == 0)
        return a + b;
    for (int turns = 1; turns <= MOST_TURNS; turns++) {
        const double ratio = turns * fmax(a, b) / fmin(a, b);
        if (!isnan(a + b) && fabs(ratio - rint(ratio)) <= WHOLE * ratio)
            return turns * fmax(a, b);
    }
    return NAN;
}

/* -1 if the atom is no value of a state. */
static int state_of(const struct model *model, const struct atom *atom) {
    const int delayed = atom->input - model->state_count;
    if (atom->op != OP_INPUT || delayed >= model->delayed_count)
        return -1;
    return delayed < 0                       ? atom->input
           : model->delayed[delayed].neutral ? -1
                                             : model->delayed[delayed].state;
}

/* For a sum that may change by a multiple of `period`, or (NaN) not at all. */
static void constrain(const struct algebra *algebra, polynomial sum, double period,
                      polynomial *slopes, double *periods) {
    slopes->count = 0;
    for (int k = 0; k < sum.count; k++) {
        const struct summand term = sum.items[k];
        const struct monomial monomial = algebra->monomials.items[term.monomial];
        for (int j = 0; j < monomial.count; j++) {
            const int state =
                state_of(algebra->model, &algebra->atoms.items[monomial.factors[j].atom]);
            if (state >= 0 && monomial.count == 1 && monomial.factors[j].power == 1)
                LIST_PUSH(algebra->arena, *slopes, {state, term.coefficient, term.size});
            else if (state >= 0)
                periods[state] = NAN;
        }
    }
    *slopes = algebra_collect(*slopes);
    for (int k = 0; k < slopes->count; k++) {
        double *own = &periods[slopes->items[k].monomial];
        *own = common_period(*own, period / fabs(slopes->items[k].coefficient));
    }
}

static double period_of(const struct atom *atom) {
    const polynomial modulus = atom->operands[1];
    if (atom->op == OP_MOD && modulus.count == 1 && modulus.items->monomial == 0)
        return fabs(modulus.items->coefficient);
    return atom->op == OP_SIN || atom->op == OP_COS ? 2 * M_PI : atom->op == OP_TAN ? M_PI : NAN;
}

bool structure_may_have_periods(const struct model *model) {
    const struct tape tape = algebra_tape(model);
    for (int i = 0; i < tape.count; i++) {
        const enum op op = tape.steps[i].node->op;
        if (!step_is_end(&tape.steps[i]) &&
            (op == OP_SIN || op == OP_COS || op == OP_TAN || op == OP_MOD))
            return true;
    }
    return false;
}

const double *structure_find_periods(struct arena *arena, const struct algebra *algebra) {
    const struct model *model = algebra->model;
    double *periods = ARENA_NEW(arena, double, model->state_count);
    polynomial slopes = {0};
    for (int k = 0; k < algebra->root_count; k++)
        constrain(algebra, algebra->rates[k], NAN, &slopes, periods);
    for (int a = 0; a < algebra->atoms.count; a++) {
        const struct atom *atom = &algebra->atoms.items[a];
        if (atom->op == OP_INPUT && atom->input >= model->state_count + model->delayed_count)
            return NULL; /* an integral may read anything */
        for (int k = 0; k < MAX_OPERANDS; k++)
            constrain(algebra, atom->operands[k], k == 0 ? period_of(atom) : NAN, &slopes, periods);
    }
    bool found = false;
    for (int i = 0; i < model->state_count; i++) {
        periods[i] = isnormal(periods[i]) ? periods[i] : 0;
        found |= periods[i] > 0;
    }
    return found ? periods : NULL;
}
