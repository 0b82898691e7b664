#include "codegen/algebra.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "codegen/compiled.h"

/* Two sums are multiplied out up to MOST_PRODUCTS terms, and a power up to LARGEST_POWER. */
enum { MOST_PRODUCTS = 256, LARGEST_POWER = 8, MOST_FACTORS = 32, DEEPEST_ATOM = 32 };
/* A coefficient has cancelled if it is below this part of the sizes of what was added. */
static const double CANCELLED = 16 * DBL_EPSILON;

static polynomial single_term(struct algebra *algebra, int monomial, double coefficient) {
    const struct summand term = {monomial, coefficient, fabs(coefficient)};
    return coefficient == 0
               ? (polynomial){0}
               : (polynomial){ARENA_COPY(algebra->arena, struct summand, &term, 1), 1, 1};
}

static bool is_constant(polynomial sum) {
    return sum.count == 0 || (sum.count == 1 && sum.items->monomial == 0);
}

static double value_of(polynomial constant) {
    return constant.count ? constant.items->coefficient : 0;
}

static int joint_reads(int a, int b) {
    return a == READS_NO_STATE || a == b ? b : b == READS_NO_STATE ? a : READS_SEVERAL_LAGS;
}

int algebra_monomial(struct algebra *algebra, const struct atom_power *factors, int count) {
    if (count == 0)
        return 0;
    const int number = dictionary_add(&algebra->monomial_numbers, factors,
                                      (size_t)count * sizeof *factors, algebra->monomials.count);
    if (number < algebra->monomials.count)
        return number;
    struct monomial monomial = {ARENA_COPY(algebra->arena, struct atom_power, factors, count),
                                count, READS_NO_STATE};
    for (int k = 0; k < count; k++)
        monomial.reads = joint_reads(monomial.reads, algebra->atoms.items[factors[k].atom].reads);
    LIST_PUSH(algebra->arena, algebra->monomials, monomial);
    return number;
}

static int multiply_monomials(struct algebra *algebra, int first, int second) {
    if (first == 0 || second == 0)
        return first + second;
    const struct monomial a = algebra->monomials.items[first], b = algebra->monomials.items[second];
    struct atom_power factors[2 * MOST_FACTORS];
    int count = 0;
    for (int i = 0, j = 0; i < a.count || j < b.count;) {
        const bool from_a = j == b.count || (i < a.count && a.factors[i].atom <= b.factors[j].atom);
        struct atom_power factor = from_a ? a.factors[i++] : b.factors[j++];
        if (j < b.count && b.factors[j].atom == factor.atom)
            factor.power += b.factors[j++].power;
        algebra->is_too_large |= abs(factor.power) > MOST_PRODUCTS;
        if (factor.power != 0)
            factors[count++] = factor;
    }
    algebra->is_too_large |= count > MOST_FACTORS;
    return algebra->is_too_large ? 0 : algebra_monomial(algebra, factors, count);
}

static int by_monomial(const void *a, const void *b) {
    return ((const struct summand *)a)->monomial - ((const struct summand *)b)->monomial;
}

polynomial algebra_collect(polynomial sum) {
    if (sum.count > 1)
        qsort(sum.items, (size_t)sum.count, sizeof *sum.items, by_monomial);
    int count = 0;
    for (int k = 0; k < sum.count;) {
        struct summand term = sum.items[k++];
        for (; k < sum.count && sum.items[k].monomial == term.monomial; k++) {
            term.coefficient += sum.items[k].coefficient;
            term.size += sum.items[k].size;
        }
        if (!isfinite(term.coefficient) || fabs(term.coefficient) > CANCELLED * term.size)
            sum.items[count++] = term;
    }
    sum.count = count;
    return sum;
}

static void add_multiple(struct algebra *algebra, polynomial *sum, struct summand factor,
                         polynomial more) {
    for (int k = 0; k < more.count; k++)
        LIST_PUSH(algebra->arena, *sum,
                  {multiply_monomials(algebra, factor.monomial, more.items[k].monomial),
                   factor.coefficient * more.items[k].coefficient,
                   factor.size * more.items[k].size});
}

/* The atom to a power, as a polynomial. */
static polynomial intern_atom(struct algebra *algebra, struct atom atom, int power) {
    LIST(double) key = {0};
    LIST_PUSH(algebra->arena, key, atom.op + (double)OP_COUNT * atom.input);
    for (int k = 0; k < MAX_OPERANDS; k++)
        for (int j = 0; j < atom.operands[k].count; j++) {
            const struct summand term = atom.operands[k].items[j];
            const struct monomial monomial = algebra->monomials.items[term.monomial];
            LIST_PUSH(algebra->arena, key, k + (double)MAX_OPERANDS * term.monomial);
            LIST_PUSH(algebra->arena, key, term.coefficient);
            atom.reads = joint_reads(atom.reads, monomial.reads);
            for (int i = 0; i < monomial.count; i++)
                if (algebra->atoms.items[monomial.factors[i].atom].depth >= atom.depth)
                    atom.depth = algebra->atoms.items[monomial.factors[i].atom].depth + 1;
        }
    algebra->is_too_large |= atom.depth > DEEPEST_ATOM;
    const int number = dictionary_add(&algebra->atom_numbers, key.items,
                                      (size_t)key.count * sizeof *key.items, algebra->atoms.count);
    if (number == algebra->atoms.count)
        LIST_PUSH(algebra->arena, algebra->atoms, atom);
    return single_term(algebra, algebra_monomial(algebra, &(struct atom_power){number, power}, 1),
                       1);
}

static polynomial sum_as_atom(struct algebra *algebra, polynomial sum, int power) {
    return intern_atom(algebra, (struct atom){OP_ADD, .operands = {sum}, .reads = READS_NO_STATE},
                       power);
}

static polynomial multiply(struct algebra *algebra, polynomial a, polynomial b) {
    if (a.count > 1 && b.count > 1 && (long)a.count * b.count > MOST_PRODUCTS)
        return a.count > b.count ? multiply(algebra, b, a)
                                 : multiply(algebra, a, sum_as_atom(algebra, b, 1));
    polynomial product = {0};
    for (int k = 0; k < a.count; k++)
        add_multiple(algebra, &product, a.items[k], b);
    return algebra_collect(product);
}

static polynomial reciprocal(struct algebra *algebra, polynomial sum) {
    if (sum.count != 1)
        return sum.count ? sum_as_atom(algebra, sum, -1) : single_term(algebra, 0, INFINITY);
    const struct monomial monomial = algebra->monomials.items[sum.items->monomial];
    struct atom_power factors[MOST_FACTORS];
    for (int k = 0; k < monomial.count; k++)
        factors[k] = (struct atom_power){monomial.factors[k].atom, -monomial.factors[k].power};
    return single_term(algebra, algebra_monomial(algebra, factors, monomial.count),
                       1 / sum.items->coefficient);
}

static polynomial whole_power(struct algebra *algebra, polynomial base, int power) {
    base = power < 0 ? reciprocal(algebra, base) : base;
    polynomial product = power ? base : single_term(algebra, 0, 1);
    for (int k = 1; k < abs(power); k++)
        product = multiply(algebra, product, base);
    return product;
}

static polynomial negate(struct algebra *algebra, polynomial sum) {
    return multiply(algebra, single_term(algebra, 0, -1), sum);
}

static polynomial apply(struct algebra *algebra, enum op op,
                        const polynomial operands[MAX_OPERANDS]) {
    const polynomial a = operands[0], b = operands[1], c = operands[2];
    if (is_constant(a) && is_constant(b) && is_constant(c) && op != OP_MULTIPLY && op != OP_DIVIDE)
        return single_term(algebra, 0, operation_apply(op, value_of(a), value_of(b), value_of(c)));
    if (op == OP_NEGATE)
        return negate(algebra, a);
    if (op == OP_MULTIPLY || op == OP_DIVIDE)
        return multiply(algebra, a, op == OP_DIVIDE ? reciprocal(algebra, b) : b);
    if (op == OP_POWER && is_constant(b) && fabs(value_of(b)) <= LARGEST_POWER &&
        value_of(b) == floor(value_of(b)))
        return whole_power(algebra, a, (int)value_of(b));
    if (op == OP_IF && is_constant(a))
        return a.count ? b : c;
    /* sin(-u) and sin(u) are one atom. */
    const bool is_odd = op == OP_SIN || op == OP_TAN || op == OP_TANH || op == OP_ATAN;
    if (is_odd && a.items->coefficient < 0)
        return negate(algebra, apply(algebra, op, (polynomial[MAX_OPERANDS]){negate(algebra, a)}));
    return intern_atom(algebra, (struct atom){op, .operands = {a, b, c}, .reads = READS_NO_STATE},
                       1);
}

static polynomial input_atom(struct algebra *algebra, int input) {
    const struct model *model = algebra->model;
    const int delayed = input - model->state_count;
    const bool is_plain =
        delayed >= 0 && delayed < model->delayed_count && !model->delayed[delayed].neutral;
    const int reads = delayed < 0 ? READS_PRESENT
                      : is_plain  ? model->delayed[delayed].lag
                                  : READS_SEVERAL_LAGS;
    return intern_atom(algebra, (struct atom){OP_INPUT, input, .reads = reads}, 1);
}

void algebra_map(struct algebra *algebra, int input, int image) {
    algebra->stamp += algebra->images[input] != image;
    algebra->images[input] = image;
}

/* Gives the atom its image. False if it is its own. */
static bool substitute_atom(struct algebra *algebra, int number);

static bool is_changed(struct algebra *algebra, struct monomial monomial) {
    bool changed = false;
    for (int k = 0; k < monomial.count; k++)
        changed |= substitute_atom(algebra, monomial.factors[k].atom);
    return changed;
}

static bool substitute_atom(struct algebra *algebra, int number) {
    const struct atom *own = &algebra->atoms.items[number];
    if (own->stamp == algebra->stamp)
        return own->is_changed;
    const struct atom atom = *own;
    bool changed = atom.op == OP_INPUT && algebra->images[atom.input] != atom.input;
    polynomial image = {0}, operands[MAX_OPERANDS];
    for (int k = 0; k < MAX_OPERANDS; k++) {
        operands[k] = algebra_substitute(algebra, atom.operands[k]);
        changed |= operands[k].items != atom.operands[k].items;
    }
    if (changed && atom.op != OP_INPUT)
        image = atom.op == OP_ADD ? operands[0] : apply(algebra, atom.op, operands);
    else if (changed && algebra->images[atom.input] >= 0)
        image = input_atom(algebra, algebra->images[atom.input]);
    algebra->atoms.items[number].stamp = algebra->stamp;
    algebra->atoms.items[number].image = image;
    return algebra->atoms.items[number].is_changed = changed;
}

/* A zero factor wins over a vanishing denominator, as it does in the limit of x y/(x + y). */
static polynomial substitute_monomial(struct algebra *algebra, struct monomial monomial) {
    struct atom_power kept[MOST_FACTORS];
    int count = 0;
    for (int k = 0; k < monomial.count; k++) {
        const struct atom *atom = &algebra->atoms.items[monomial.factors[k].atom];
        if (!atom->is_changed)
            kept[count++] = monomial.factors[k];
        else if (atom->image.count == 0 && monomial.factors[k].power > 0)
            return (polynomial){0};
    }
    polynomial product = single_term(algebra, algebra_monomial(algebra, kept, count), 1);
    for (int k = 0; k < monomial.count; k++) {
        const struct atom *atom = &algebra->atoms.items[monomial.factors[k].atom];
        if (atom->is_changed)
            product = multiply(algebra, product,
                               whole_power(algebra, atom->image, monomial.factors[k].power));
    }
    return product;
}

polynomial algebra_substitute(struct algebra *algebra, polynomial sum) {
    bool changed = false;
    for (int k = 0; k < sum.count && !changed && !algebra->is_too_large; k++)
        changed = is_changed(algebra, algebra->monomials.items[sum.items[k].monomial]);
    if (!changed)
        return sum;
    polynomial image = {0};
    for (int k = 0; k < sum.count; k++) {
        const struct summand term = sum.items[k];
        const struct monomial monomial = algebra->monomials.items[term.monomial];
        if (is_changed(algebra, monomial))
            add_multiple(algebra, &image, (struct summand){0, term.coefficient, term.size},
                         substitute_monomial(algebra, monomial));
        else
            LIST_PUSH(algebra->arena, image, term);
    }
    return algebra_collect(image);
}

static polynomial expand_leaf(struct algebra *algebra, const struct node *node,
                              const double *constants) {
    if (node_is_constant(node))
        return single_term(algebra, 0, node->op == OP_NUMBER ? node->value : constants[node->slot]);
    return node->op == OP_TIME
               ? intern_atom(algebra, (struct atom){OP_TIME, .reads = READS_NO_STATE}, 1)
               : input_atom(algebra, node->slot);
}

/* A sum that nothing else reads is handed on, and collected only when it is complete. */
static polynomial *expand_tape(struct algebra *algebra, struct tape tape, const double *constants) {
    polynomial *values = ARENA_NEW(algebra->arena, polynomial, tape.count);
    bool *is_open = ARENA_NEW(algebra->arena, bool, tape.count);
    for (int i = 0; i < tape.count && !algebra->is_too_large; i++) {
        const struct tape_step *step = &tape.steps[i];
        const int *at = step->operands;
        if (step_is_end(step)) {
            values[i] = expand_leaf(algebra, step->node, constants);
        } else if (node_is_sum(step->node)) {
            if (is_open[at[0]])
                values[i] = values[at[0]];
            else
                add_multiple(algebra, &values[i], (struct summand){0, 1, 1}, values[at[0]]);
            add_multiple(algebra, &values[i],
                         (struct summand){0, step->node->op == OP_ADD ? 1 : -1, 1}, values[at[1]]);
            is_open[i] = step->uses == 1;
            values[i] = is_open[i] ? values[i] : algebra_collect(values[i]);
        } else {
            polynomial operands[MAX_OPERANDS] = {0};
            for (int k = 0; k < MAX_OPERANDS && at[k] >= 0; k++)
                operands[k] = is_open[at[k]] ? algebra_collect(values[at[k]]) : values[at[k]];
            values[i] = apply(algebra, step->node->op, operands);
        }
    }
    return values;
}

/* It is recorded once, and never changes, so only this needs the lock. */
struct tape algebra_tape(const struct model *model) {
    struct layout *layout = compiled_lock(model);
    if (!layout->equations.steps) {
        node_list roots = layout->rates;
        roots.capacity = roots.count;
        for (int k = 0; k < model->lag_count; k++)
            if (model->lags[k].kind != LAG_CONSTANT && model->lags[k].in_equations &&
                model->lags[k].integral < 0)
                LIST_PUSH(layout->system.graph->arena, roots, layout->delays.items[k]);
        layout->equations = tape_record(layout->system.graph, roots.items, roots.count, 0, 0);
    }
    const struct tape tape = layout->equations;
    compiled_unlock(model);
    return tape;
}

struct algebra algebra_create(struct arena *arena, const struct model *model,
                              const double *constants) {
    const struct tape tape = algebra_tape(model);
    const int n = model->state_count;
    struct algebra algebra = {arena,
                              model,
                              .atom_numbers.arena = arena,
                              .monomial_numbers.arena = arena,
                              .stamp = 1,
                              .rates = ARENA_NEW(arena, polynomial, tape.root_count),
                              .root_count = tape.root_count,
                              .steady = ARENA_NEW(arena, polynomial, n),
                              .images = ARENA_NEW(arena, int, model->input_count)};
    LIST_PUSH(arena, algebra.monomials, {.reads = READS_NO_STATE});
    const polynomial *values = expand_tape(&algebra, tape, constants);
    for (int k = 0; k < tape.root_count; k++)
        algebra.rates[k] = algebra_collect(values[tape.roots[k]]);
    for (int k = 0; k < model->input_count; k++)
        algebra.images[k] = k;
    for (int k = 0; k < model->delayed_count; k++)
        algebra_map(&algebra, n + k, model->delayed[k].neutral ? -1 : model->delayed[k].state);
    for (int i = 0; i < n; i++)
        algebra.steady[i] = algebra_substitute(&algebra, algebra.rates[i]);
    for (int k = 0; k < model->delayed_count; k++)
        algebra_map(&algebra, n + k, n + k);
    return algebra;
}
