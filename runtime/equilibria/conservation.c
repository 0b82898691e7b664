/* The conserved quantity of a law w is
 *     Q = w.x(t) + sum over lags k of the integral of w.g_k(x(t - s)) over 0 < s < tau_k,
 * where g_k(y) is the change in the rates when the values at lag k alone move from a fixed origin
 * to y. At a constant state the integral is tau_k w.g_k(x), and the gradient of Q is w Delta'(0).
 */
#include <gsl/gsl_integration.h>

#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

/* On what the history has in transit, relative to the sizes of the terms of Q. */
static const double TRANSIT_TOLERANCE = 1e-13;
/* Relative to the weights that it came from: what elimination leaves of one that cancels. */
static const double CANCELLED_WEIGHT = 1e-12;
enum { TRANSIT_INTERVALS = 200 };

static bool is_in_transit(const struct conservation *laws, int lag) {
    return laws->structure->transit == TRANSIT_BY_LAG && laws->structure->in_transit[lag];
}

/* Leaves g_k(state) in laws->rates. */
static void flow_through(struct conservation *laws, int lag, const double *state) {
    const struct model *model = laws->steady->model;
    const struct model_lag *own = &model->lags[lag];
    vector_copy(model->input_count, laws->inputs, laws->origin);
    for (int d = own->first_delayed; d < own->first_delayed + own->delayed_count; d++)
        if (!model->delayed[d].neutral)
            laws->inputs[model->state_count + d] = state[model->delayed[d].state];
    model->kernels[KERNEL_RATES](0, laws->inputs, laws->steady->constants, laws->rates);
    for (int i = 0; i < model->state_count; i++)
        laws->rates[i] -= laws->origin_rates[i];
}

struct history_flow {
    struct conservation *laws;
    const double *weights;
    int lag;
};

static double flow_at(double s, void *data) {
    const struct history_flow *flow = data;
    struct conservation *laws = flow->laws;
    const struct model *model = laws->steady->model;
    model->kernels[KERNEL_HISTORY](-s, laws->inputs, laws->steady->constants, laws->amounts);
    for (int i = 0; i < model->state_count; i++)
        laws->amounts[i] =
            flow->weights[i] == 0 && isnan(laws->amounts[i]) ? laws->origin[i] : laws->amounts[i];
    flow_through(laws, flow->lag, laws->amounts);
    return vector_dot(model->state_count, flow->weights, laws->rates);
}

/* NaN if it is not known. */
static double level_of(struct conservation *laws, const double *weights, const double *start,
                       bool is_constant) {
    const struct model *model = laws->steady->model;
    double level = 0, size = 0;
    for (int i = 0; i < model->state_count; i++) {
        level += weights[i] != 0 ? weights[i] * start[i] : 0;
        size += weights[i] != 0 ? fabs(weights[i] * start[i]) : 0;
    }
    for (int lag = 0; lag < model->lag_count && !is_constant && isfinite(level); lag++) {
        if (!is_in_transit(laws, lag))
            continue;
        gsl_function flow = {flow_at, &(struct history_flow){laws, weights, lag}};
        gsl_integration_workspace *room = gsl_integration_workspace_alloc(TRANSIT_INTERVALS);
        double amount = 0, error = 0;
        const double delay = laws->steady->constants[model->lags[lag].slot];
        const bool failed = !room || gsl_integration_qag(&flow, 0, delay, TRANSIT_TOLERANCE * size,
                                                         TRANSIT_TOLERANCE, TRANSIT_INTERVALS,
                                                         GSL_INTEG_GAUSS61, room, &amount, &error);
        gsl_integration_workspace_free(room);
        level += failed ? NAN : amount;
    }
    return level;
}

struct conservation *conservation_create(struct arena *arena, struct steady *steady,
                                         const struct structure *structure, const double *reference,
                                         bool is_guess) {
    const struct model *model = steady->model;
    const int n = model->state_count, count = structure->laws.count;
    struct conservation *laws = ARENA_NEW(arena, struct conservation, 1);
    *laws = (struct conservation){
        steady,
        structure,
        .rows = ARENA_NEW(arena, const double *, n),
        .laws = ARENA_NEW(arena, double, count *(n + 1)),
        .reduced = ARENA_NEW(arena, double, count *(n + 1)),
        .origin_rates = ARENA_NEW(arena, double, n),
        .inputs = ARENA_NEW(arena, double, model->input_count + model->extra_count),
        .rates = ARENA_NEW(arena, double, n),
        .amounts = ARENA_NEW(arena, double, n),
        .sizes = ARENA_NEW(arena, double, n)};
    double *start = ARENA_COPY(arena, double, reference, n);
    if (!is_guess)
        model->kernels[KERNEL_INITIAL](0, laws->inputs, steady->constants, start);
    for (int i = 0; i < n; i++)
        laws->amounts[i] = isfinite(reference[i]) ? reference[i] : 1;
    steady_set_state(steady, laws->amounts);
    laws->origin = ARENA_COPY(arena, double, steady->inputs, model->input_count);
    /* A turn of an angle changes Q, so there the level tells nothing apart. */
    laws->is_fixed =
        (steady_rates(steady, laws->origin_rates) || structure->transit == TRANSIT_NONE) &&
        structure->transit != TRANSIT_UNKNOWN && !structure->periods;
    for (int k = 0; k < count; k++) {
        double *law = laws->laws + k * (n + 1);
        vector_copy(n, law, structure->laws.items[k].weights);
        law[n] = level_of(laws, law, start, is_guess);
        laws->is_fixed &= isfinite(law[n]);
    }
    return laws;
}

/* Gaussian elimination keeps the laws' rows independent. */
bool conservation_choose_rows(struct conservation *laws, state_set absent, const double *sizes) {
    const int n = laws->steady->model->state_count, count = laws->structure->laws.count;
    vector_copy(count * (n + 1), laws->reduced, laws->laws);
    for (int i = 0; i < n; i++)
        laws->rows[i] = NULL;
    for (int k = 0; k < count; k++) {
        const double *law = laws->reduced + k * (n + 1);
        int pivot = -1;
        for (int i = 0; i < n; i++)
            if (law[i] != 0 && !set_has(absent, i) &&
                (pivot < 0 || fabs(law[i] * sizes[i]) > fabs(law[pivot] * sizes[pivot])))
                pivot = i;
        if (pivot < 0 && laws->is_fixed && law[n] != 0)
            return false;
        if (pivot < 0)
            continue;
        laws->rows[pivot] = law;
        for (double *other = laws->reduced + (k + 1) * (n + 1);
             other < laws->reduced + count * (n + 1); other += n + 1) {
            const double factor = other[pivot] / law[pivot];
            for (int i = 0; i <= n; i++) {
                const double left = other[i] - factor * law[i];
                other[i] = fabs(left) <= CANCELLED_WEIGHT * fabs(other[i]) ? 0 : left;
            }
        }
    }
    return true;
}

void conservation_residual(struct conservation *laws, const double *state, double *residual,
                           double *sizes) {
    const struct model *model = laws->steady->model;
    const int n = model->state_count;
    for (int i = 0; i < n; i++)
        laws->sizes[i] = fabs(laws->amounts[i] = state[i]);
    for (int lag = 0; lag < model->lag_count && laws->is_fixed; lag++) {
        if (!is_in_transit(laws, lag))
            continue;
        const double delay = laws->steady->constants[model->lags[lag].slot];
        flow_through(laws, lag, state);
        for (int i = 0; i < n; i++) {
            laws->amounts[i] += delay * laws->rates[i];
            laws->sizes[i] += laws->rates[i] != 0
                                  ? delay * (fabs(laws->rates[i]) + fabs(laws->origin_rates[i]))
                                  : 0;
        }
    }
    for (int i = 0; i < n; i++) {
        const double *law = laws->rows[i];
        if (!law)
            continue;
        residual[i] = laws->is_fixed ? vector_dot(n, law, laws->amounts) - law[n] : 0;
        sizes[i] = laws->is_fixed ? fabs(law[n]) : 0;
        for (int j = 0; j < n; j++)
            sizes[i] += fabs(law[j]) * laws->sizes[j];
    }
}

void conservation_gradient(const struct conservation *laws, double *matrix) {
    const struct linearisation *linear = &laws->steady->linear;
    const int n = linear->size;
    vector_zero(n * n, matrix);
    for (int i = 0; i < n; i++) {
        const double *law = laws->rows[i];
        if (!law)
            continue;
        vector_copy(n, matrix + i * n, law);
        for (int k = 0; k < linear->term_count; k++) {
            const struct term *term = &linear->terms[k];
            if (term->delay > 0 && !term->neutral && is_in_transit(laws, term->delay - 1))
                matrix[i * n + term->column] +=
                    law[term->row] * linear->delays[term->delay] * linear->coefficients[k];
        }
    }
}
