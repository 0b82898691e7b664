#include "runtime/equilibria/conservation.h"

#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/continuation/newton.h"

enum { LARGEST_MODEL = 64, SPARE_SAMPLES = 4 };

struct conservation {
    struct equations equations;
    struct steady *steady;
    struct newton newton;
    const double *scales;
    /* Row i is not NULL if the rate of state i follows from those of earlier states. */
    double **weights;
    double *matrix;
    int *pivots;
    enum conservation_aim aim;
};

static bool residual(struct equations *self, const double *x, double *rates) {
    const struct conservation *laws = (struct conservation *)self;
    steady_set_state(laws->steady, x);
    const bool is_finite = steady_rates(laws->steady, rates);
    for (int i = 0; i < self->size; i++)
        rates[i] = laws->weights[i] ? 0 : laws->aim == AIM_INTERIOR ? rates[i] / x[i] : rates[i];
    return is_finite && vector_is_finite(self->size, rates);
}

static bool factor(struct equations *self, const double *x) {
    const struct conservation *laws = (struct conservation *)self;
    const int n = self->size;
    if (!steady_linearise(laws->steady))
        return false;
    steady_dense_jacobian(laws->steady, n, laws->matrix);
    for (int i = 0; i < n; i++) {
        double *row = laws->matrix + (long)i * n;
        if (laws->weights[i])
            vector_copy(n, row, laws->weights[i]);
        for (int j = 0; !laws->weights[i] && laws->aim == AIM_INTERIOR && j < n; j++)
            row[j] = (row[j] - (i == j ? laws->newton.residual[i] : 0)) / x[i];
    }
    return dense_factor(n, laws->matrix, laws->pivots);
}

static void solve(struct equations *self, double *vector) {
    const struct conservation *laws = (struct conservation *)self;
    dense_solve(self->size, laws->matrix, laws->pivots, vector);
}

static double norm(struct equations *self, const double *x, const double *change) {
    const double *scales = ((struct conservation *)self)->scales;
    double most = 0;
    for (int i = 0; i < self->size; i++)
        most = larger(most, fabs(change[i]) / larger(fabs(x[i]), 1e-3 * scales[i]));
    return most;
}

/* Row i gets the rate of state i at states that are nothing special, then the i-th unit vector. */
static bool sample_rates(struct steady *steady, const double *scales, int samples, double *rows,
                         double *work) {
    const int n = steady->model->state_count, width = samples + n;
    unsigned short seed[3] = {1927, 1932, 1933};
    for (int k = 0; k < samples; k++) {
        for (int i = 0; i < n; i++)
            work[i] = scales[i] * exp(3 * erand48(seed) - 2);
        steady_set_state(steady, work);
        if (!steady_rates(steady, work))
            return false;
        for (int i = 0; i < n; i++)
            rows[i * width + k] = work[i];
    }
    for (int i = 0; i < n; i++)
        rows[i * width + samples + i] = 1;
    return true;
}

/* Gram and Schmidt, twice over. What is left of a dependent rate is its weights. */
static bool find_weights(int n, int samples, double *rows, double **weights) {
    const int width = samples + n;
    bool found = false;
    for (int i = 0; i < n; i++) {
        double *row = rows + (long)i * width;
        const double square = vector_dot(samples, row, row);
        for (int pass = 0; pass < 2 * i; pass++) {
            const double *earlier = rows + (long)(pass % i) * width;
            const double part = weights[pass % i] ? 0
                                                  : vector_dot(samples, row, earlier) /
                                                        vector_dot(samples, earlier, earlier);
            for (int k = 0; k < width; k++)
                row[k] -= part * earlier[k];
        }
        if (vector_dot(samples, row, row) <= 1e-24 * square) {
            weights[i] = row + samples;
            found = true;
        }
    }
    return found;
}

struct conservation *conservation_find(struct arena *arena, struct steady *steady,
                                       const double *scales) {
    const int n = steady->model->state_count, samples = n + SPARE_SAMPLES;
    if (n > LARGEST_MODEL)
        return NULL;
    double *rows = ARENA_NEW(arena, double, (long)n *(samples + n));
    double **weights = ARENA_NEW(arena, double *, n);
    if (!sample_rates(steady, scales, samples, rows, ARENA_NEW(arena, double, n)) ||
        !find_weights(n, samples, rows, weights))
        return NULL;
    struct conservation *laws = ARENA_NEW(arena, struct conservation, 1);
    *laws = (struct conservation){.equations = {n, residual, factor, solve, norm},
                                  .steady = steady,
                                  .newton = newton_create(arena, n, 1e-10),
                                  .scales = scales,
                                  .weights = weights,
                                  .matrix = ARENA_NEW(arena, double, (long)n *n),
                                  .pivots = ARENA_NEW(arena, int, n)};
    laws->newton.max_iterations = 50;
    laws->newton.max_halvings = 6;
    return laws;
}

bool conservation_solve(struct conservation *laws, enum conservation_aim aim, double *state) {
    laws->aim = aim;
    return newton_solve(&laws->newton, &laws->equations, state);
}

/* Each sum in turn is put right by scaling the states in it, which changes no sign. */
void conservation_restore(const struct conservation *laws, const double *reference,
                          const bool *varies, double *state) {
    const int n = laws->equations.size;
    for (int step = 0; step < 20 * n; step++) {
        const double *weights = laws->weights[step % n];
        if (!weights)
            continue;
        double missing = 0, room = 0;
        for (int i = 0; i < n; i++) {
            missing += weights[i] * (reference[i] - state[i]);
            room += !varies || varies[i] ? fabs(weights[i] * state[i]) : 0;
        }
        for (int i = 0; room > 0 && isfinite(missing) && i < n; i++)
            if ((!varies || varies[i]) && fabs(weights[i]) > 1e-9)
                state[i] += missing / room * copysign(state[i], weights[i]);
    }
}
