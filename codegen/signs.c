/* Which states keep their sign. A set of states does if each one's rate, with itself at zero and
 * the others of the set not negative, is not negative (quasi-positivity).
 * States that fail are taken out of the set until none does. */
#include "codegen/algebra.h"
#include "runtime/base/numbers.h"

struct sign_range {
    double low, high;
};
static const struct sign_range ANY = {-INFINITY, INFINITY};

struct sign_prover {
    struct algebra algebra;
    bool *is_kept;
    struct sign_range *ranges; /* of the atoms, given is_kept */
};

/* Zero times infinity is zero, since no value is infinite itself. */
static struct sign_range times(struct sign_range a, struct sign_range b) {
    struct sign_range product = {INFINITY, -INFINITY};
    for (int k = 0; k < 4; k++) {
        const double x = k % 2 ? a.high : a.low, y = k / 2 ? b.high : b.low;
        const double corner = x == 0 || y == 0 ? 0 : x * y;
        if (isnan(corner))
            return ANY;
        product = (struct sign_range){smaller(product.low, corner), larger(product.high, corner)};
    }
    return product;
}

static struct sign_range to_power(struct sign_range base, double power) {
    const bool is_even = fmod(power, 2) == 0;
    if (base.low < 0 && (is_even || power != floor(power)))
        base = (struct sign_range){0, larger(-base.low, base.high)};
    if (base.low < 0 && power < 0)
        return ANY;
    const double a = pow(base.low + 0.0, power), b = pow(base.high + 0.0, power);
    return (struct sign_range){smaller(a, b), larger(a, b)};
}

static struct sign_range factor_range(const struct sign_prover *prover, struct atom_power factor) {
    return to_power(prover->ranges[factor.atom], factor.power);
}

static struct sign_range term_range(const struct sign_prover *prover, struct summand term) {
    const struct monomial monomial = prover->algebra.monomials.items[term.monomial];
    struct sign_range range = {term.coefficient, term.coefficient};
    for (int k = 0; k < monomial.count; k++)
        range = times(range, factor_range(prover, monomial.factors[k]));
    return range;
}

static struct sign_range sum_range(const struct sign_prover *prover, polynomial sum) {
    struct sign_range range = {0, 0};
    for (int k = 0; k < sum.count; k++) {
        const struct sign_range term = term_range(prover, sum.items[k]);
        range = (struct sign_range){range.low + term.low, range.high + term.high};
    }
    return isnan(range.low) || isnan(range.high) ? ANY : range;
}

static struct sign_range input_range(const struct sign_prover *prover, const struct atom *atom) {
    const struct model *model = prover->algebra.model;
    const int state =
        atom->reads >= 0 ? model->delayed[atom->input - model->state_count].state : atom->input;
    return atom->reads != READS_SEVERAL_LAGS && prover->is_kept[state]
               ? (struct sign_range){0, INFINITY}
               : ANY;
}

static struct sign_range atom_range(const struct sign_prover *prover, const struct atom *atom) {
    const struct sign_range a = sum_range(prover, atom->operands[0]),
                            b = sum_range(prover, atom->operands[1]);
    const struct sign_range c = sum_range(prover, atom->operands[2]);
    switch (atom->op) {
    case OP_INPUT:
        return input_range(prover, atom);
    case OP_ADD:
        return a;
    case OP_SIN:
    case OP_COS:
        return (struct sign_range){-1, 1};
    case OP_SQRT:
        return to_power(a, 0.5);
    case OP_ABS:
    case OP_COSH:
        return (struct sign_range){0, INFINITY};
    case OP_POWER:
        return b.low == b.high ? to_power(a, b.low)
               : a.low >= 0    ? (struct sign_range){0, INFINITY}
                               : ANY;
    case OP_IF:
        return (struct sign_range){smaller(b.low, c.low), larger(b.high, c.high)};
    case OP_LOG: /* these never fall as an operand grows */
    case OP_LOG10:
    case OP_EXP:
    case OP_TANH:
    case OP_SINH:
    case OP_ATAN:
    case OP_ERF:
    case OP_SIGN:
    case OP_HEAVISIDE:
    case OP_FLOOR:
    case OP_CEIL:
    case OP_MIN:
    case OP_MAX: {
        const struct sign_range ends = {operation_apply(atom->op, a.low, b.low, 0),
                                        operation_apply(atom->op, a.high, b.high, 0)};
        return ends.low <= ends.high ? ends : ANY;
    }
    default:
        return operation_is_logical(atom->op) ? (struct sign_range){0, 1} : ANY;
    }
}

/* Bounded factors give way to their worst values before like terms are collected, so that
 * y - y exp(-x) is seen to be at least y - y. */
static bool is_never_negative(struct sign_prover *prover, polynomial sum, bool without_harvest) {
    struct algebra *algebra = &prover->algebra;
    polynomial least = {0};
    for (int k = 0; k < sum.count; k++) {
        const struct summand term = sum.items[k];
        const struct monomial monomial = algebra->monomials.items[term.monomial];
        struct atom_power *unbounded = ARENA_NEW(algebra->arena, struct atom_power, monomial.count);
        struct sign_range bounded = {term.coefficient, term.coefficient};
        int count = 0;
        for (int j = 0; j < monomial.count; j++) {
            const struct sign_range range = factor_range(prover, monomial.factors[j]);
            if (isfinite(range.high - range.low))
                bounded = times(bounded, range);
            else
                unbounded[count++] = monomial.factors[j];
        }
        const struct summand bound = {algebra_monomial(algebra, unbounded, count), bounded.low,
                                      fabs(bounded.low)};
        if (!without_harvest || monomial.reads != READS_NO_STATE)
            LIST_PUSH(algebra->arena, least,
                      term_range(prover, (struct summand){bound.monomial, 1, 1}).low >= 0 ? bound
                                                                                          : term);
    }
    return sum_range(prover, algebra_collect(least)).low >= 0;
}

static bool has_gain(const struct sign_prover *prover, polynomial rate) {
    for (int k = 0; k < rate.count; k++)
        if (term_range(prover, rate.items[k]).low >= 0)
            return true;
    return false;
}

/* Shrinks is_kept to a set that passes. Without a gain, -x(t - 1) would pass for a loss. */
static void shrink_kept(struct sign_prover *prover, const polynomial *at_zero,
                        const bool *needs_no_gain) {
    const struct algebra *algebra = &prover->algebra;
    for (bool shrunk = true; shrunk;) {
        shrunk = false;
        for (int k = 0; k < algebra->atoms.count; k++)
            prover->ranges[k] = atom_range(prover, &algebra->atoms.items[k]);
        for (int i = 0; i < algebra->model->state_count; i++)
            if (prover->is_kept[i] &&
                !(is_never_negative(prover, at_zero[i], false) &&
                  (needs_no_gain[i] || has_gain(prover, algebra->rates[i])))) {
                prover->is_kept[i] = false;
                shrunk = true;
            }
    }
}

void structure_weaken_signs(const struct arena *like, const struct model *model,
                            const double *constants, enum state_sign *signs) {
    const int n = model->state_count;
    struct arena *arena = arena_scratch(like);
    struct sign_prover prover = {.algebra = algebra_create(arena, model, constants)};
    struct algebra *algebra = &prover.algebra;
    polynomial *delayed = ARENA_NEW(arena, polynomial, n),
               *steady = ARENA_NEW(arena, polynomial, n);
    bool *kept = ARENA_NEW(arena, bool, n), *populations = ARENA_NEW(arena, bool, n);
    for (int i = 0; i < n; i++) {
        algebra_map(algebra, i, -1);
        delayed[i] = algebra_substitute(algebra, algebra->rates[i]);
        steady[i] = algebra_substitute(algebra, algebra->steady[i]);
        algebra_map(algebra, i, i);
        kept[i] = signs[i] == SIGN_KEPT;
        populations[i] = sign_is_population(signs[i]);
    }
    prover.ranges = ARENA_NEW(arena, struct sign_range, algebra->atoms.count);
    prover.is_kept = kept;
    shrink_kept(&prover, delayed, kept);
    prover.is_kept = populations;
    shrink_kept(&prover, steady, kept);
    for (int i = 0; i < n; i++) {
        const bool is_harvested = signs[i] != SIGN_FREE &&
                                  !is_never_negative(&prover, steady[i], false) &&
                                  is_never_negative(&prover, steady[i], true);
        signs[i] = algebra->is_too_large ? SIGN_FREE
                   : kept[i]             ? SIGN_KEPT
                   : populations[i]      ? SIGN_KEPT_WITHOUT_DELAYS
                   : is_harvested        ? SIGN_HARVESTED
                                         : SIGN_FREE;
    }
    arena_destroy(arena);
}
