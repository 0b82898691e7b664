/* Conservation laws. With the steady rates as the rows of a matrix that has a column for each
 * monomial, they are its left null vectors, as for the stoichiometric matrix of a reaction network.
 */
#include "codegen/algebra.h"

/* Relative to the sizes of its parts: what elimination may leave of a coefficient that cancels. */
static const double ELIMINATED = 1e-12;

/* A combination of the rates: its terms, and its weights as a polynomial with a term for each
 * state. */
struct combination {
    polynomial terms, weights;
    struct summand pivot;
};

static polynomial add_multiple(struct arena *arena, polynomial sum, double factor,
                               polynomial more) {
    sum.capacity = sum.count;
    for (int k = 0; k < more.count; k++)
        LIST_PUSH(arena, sum,
                  {more.items[k].monomial, factor * more.items[k].coefficient,
                   fabs(factor) * more.items[k].size});
    sum = algebra_collect(sum);
    int count = 0;
    for (int k = 0; k < sum.count; k++)
        if (!(fabs(sum.items[k].coefficient) < ELIMINATED * sum.items[k].size))
            sum.items[count++] = sum.items[k];
    sum.count = count;
    return sum;
}

static void eliminate(struct arena *arena, struct combination *row, const struct combination *by) {
    for (int k = 0; k < row->terms.count; k++)
        if (row->terms.items[k].monomial == by->pivot.monomial) {
            const double factor = -row->terms.items[k].coefficient / by->pivot.coefficient;
            row->terms = add_multiple(arena, row->terms, factor, by->terms);
            row->weights = add_multiple(arena, row->weights, factor, by->weights);
            return;
        }
}

/* Columns have their own units, so the pivot is the coefficient that has lost the fewest digits. */
static struct summand best_pivot(polynomial terms) {
    struct summand best = terms.items[0];
    for (int k = 1; k < terms.count; k++)
        if (fabs(terms.items[k].coefficient) / terms.items[k].size >
            fabs(best.coefficient) / best.size)
            best = terms.items[k];
    return best;
}

/* A helper state starts at an integral over the history, which is its history if that is constant.
 */
static bool has_unknown_start(const struct model *model, int state) {
    const struct system *system = &((const struct layout *)model)->system;
    return state >= model->visible_count && layout_history(system, state)->traits & HAS_TIME;
}

/* From what is left of w.f once the delayed values are told apart again. */
static enum transit find_transit(struct algebra *algebra, polynomial weights, bool *in_transit) {
    polynomial left = {0};
    for (int k = 0; k < weights.count; k++) {
        if (has_unknown_start(algebra->model, weights.items[k].monomial))
            return TRANSIT_UNKNOWN;
        left = add_multiple(algebra->arena, left, weights.items[k].coefficient,
                            algebra->rates[weights.items[k].monomial]);
    }
    for (int k = 0; k < left.count; k++) {
        const int lag = algebra->monomials.items[left.items[k].monomial].reads;
        if (lag == READS_SEVERAL_LAGS ||
            (lag >= 0 && algebra->model->lags[lag].kind != LAG_CONSTANT))
            return TRANSIT_UNKNOWN;
        if (lag >= 0)
            in_transit[lag] = true;
    }
    return left.count ? TRANSIT_BY_LAG : TRANSIT_NONE;
}

/* From the last rate up, so that a law belongs to its first state: S in S + I + R. */
void structure_find_laws(struct arena *arena, struct algebra *algebra,
                         struct structure *structure) {
    const int n = algebra->model->state_count;
    bool *in_transit = ARENA_NEW(arena, bool, algebra->model->lag_count);
    LIST(struct combination) independent = {0};
    for (int i = n - 1; i >= 0; i--) {
        struct combination row = {.terms = algebra->steady[i]};
        LIST_PUSH(algebra->arena, row.weights, {i, 1, 1});
        for (int k = 0; k < independent.count; k++)
            eliminate(algebra->arena, &row, &independent.items[k]);
        if (row.terms.count > 0) {
            row.pivot = best_pivot(row.terms);
            LIST_PUSH(algebra->arena, independent, row);
            continue;
        }
        double *weights = ARENA_NEW(arena, double, n);
        for (int k = 0; k < row.weights.count; k++)
            weights[row.weights.items[k].monomial] = row.weights.items[k].coefficient;
        LIST_PUSH(arena, structure->laws, {weights, i});
        const enum transit transit = find_transit(algebra, row.weights, in_transit);
        structure->transit = transit > structure->transit ? transit : structure->transit;
    }
    structure->in_transit = in_transit;
}
