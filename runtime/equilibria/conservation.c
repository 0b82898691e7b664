/* Weighted sums of states whose rates cancel, such as S + I + R. */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

enum { LARGEST_MODEL = 64, SPARE_SAMPLES = 4 };

/* Row i gets the rate of state i at states that are nothing special, then the i-th unit vector. */
static bool sample_rates(struct steady *steady, const double *scales, int samples, double *rows,
                         double *work) {
    const int n = steady->model->state_count, width = samples + n;
    struct random random = {0x078D078C0787};
    for (int k = 0; k < samples; k++) {
        for (int i = 0; i < n; i++)
            work[i] = scales[i] * exp(random_uniform(&random, -2, 1));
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
static int find_weights(int n, int samples, double *rows, double **weights) {
    const int width = samples + n;
    int found = 0;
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
            found++;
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
    if (!sample_rates(steady, scales, samples, rows, ARENA_NEW(arena, double, n)))
        return NULL;
    const struct conservation laws = {n, find_weights(n, samples, rows, weights), weights};
    return laws.count ? ARENA_COPY(arena, struct conservation, &laws, 1) : NULL;
}

/* Each sum in turn is put right by scaling the states in it, which changes no sign. */
void conservation_restore(const struct conservation *laws, const double *reference,
                          const bool *varies, double *state) {
    const int n = laws->size;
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
