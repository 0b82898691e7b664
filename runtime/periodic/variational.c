#include "runtime/periodic/variational.h"

#include "runtime/algebra/sparse.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/numerics/random.h"

static const double MAX_GROWTH = 1e4;

/* The equations of one interval for its own nodes. */
struct interval_block {
    struct sparse *matrix;
    bool has_delays; /* its pattern has room for a delay shorter than the interval */
};

static void list_terms(struct arena *arena, const struct model *model, struct variational *self) {
    const int n = model->state_count;
    self->terms = ARENA_NEW(arena, struct term, model->entry_count + n);
    self->term_of_entry = ARENA_NEW(arena, int, model->entry_count);
    for (int e = 0; e < model->entry_count; e++) {
        const struct model_entry entry = model->entries[e];
        if (entry.input < n)
            continue;
        const struct model_delayed delayed = model->delayed[entry.input - n];
        self->term_of_entry[e] = self->term_count;
        self->terms[self->term_count++] =
            (struct term){entry.row, delayed.state, delayed.lag + 1, false};
    }
    self->delayed_count = self->term_count;
    for (int e = 0; e < model->entry_count; e++) {
        const struct model_entry entry = model->entries[e];
        if (entry.input >= n || entry.input == entry.row)
            continue;
        self->term_of_entry[e] = self->term_count;
        self->terms[self->term_count++] = (struct term){entry.row, entry.input, 0, false};
    }
    for (int e = 0; e < model->entry_count; e++)
        if (model->entries[e].input == model->entries[e].row)
            self->term_of_entry[e] = self->term_count + model->entries[e].row;
    for (int i = 0; i < n; i++)
        self->terms[self->term_count++] = (struct term){i, i, 0, false};
}

/* A block's entries: the slopes, the undelayed terms, then the delayed ones. */
static void list_positions(struct variational *self) {
    enum { M = BASIS_DEGREE };
    const int n = self->state_count;
    const int count = M * (M * (n + self->delayed_count) + self->term_count - self->delayed_count);
    struct position *next = self->positions = ARENA_NEW(self->arena, struct position, count);
    double *slope = self->values = ARENA_NEW(self->arena, double, count);
    for (int i = 0; i < n; i++)
        for (int entry = 0; entry < M * M; entry++) {
            *next++ = (struct position){entry / M * n + i, entry % M * n + i};
            *slope++ = basis_slopes[entry / M + 1][entry % M + 1];
        }
    for (int j = 0; j < M; j++)
        for (int t = self->delayed_count; t < self->term_count; t++)
            *next++ = (struct position){j * n + self->terms[t].row, j * n + self->terms[t].column};
    for (int j = 0; j < M; j++)
        for (int t = 0; t < self->delayed_count; t++)
            for (int l = 0; l < M; l++)
                *next++ =
                    (struct position){j * n + self->terms[t].row, l * n + self->terms[t].column};
}

struct variational *variational_create(struct arena *arena, const struct model *model,
                                       int intervals) {
    struct variational *self = ARENA_NEW(arena, struct variational, 1);
    const long n = model->state_count, nodes = intervals * BASIS_DEGREE, block = n * BASIS_DEGREE;
    self->state_count = model->state_count;
    self->intervals = intervals;
    self->lag_count = model->lag_count;
    list_terms(arena, model, self);
    self->coefficients = ARENA_NEW(arena, double, nodes * self->term_count);
    self->stencils = ARENA_NEW(arena, struct stencil, nodes * self->lag_count);
    self->cuts = ARENA_NEW(arena, int, intervals + 1);
    self->arena = arena;
    self->blocks = ARENA_NEW(arena, struct interval_block, intervals);
    list_positions(self);
    self->block_vector = ARENA_NEW(arena, double, block);
    self->buffer = ARENA_NEW(arena, double, (2 * nodes + 1) * n) + (nodes + 1) * n;
    self->noise = ARENA_NEW(arena, double, nodes *n);
    struct random random = {1};
    random_fill(&random, nodes * n, self->noise);
    return self;
}

static bool reads_own_interval(const struct variational *self, long node, int term) {
    return self->stencils[node * self->lag_count + self->terms[term].delay - 1].first ==
           node - node % BASIS_DEGREE - 1;
}

/* For so many solves of one interval. A large block is sparse. */
static void charge(const struct variational *self, double solves) {
    const double size = self->state_count * BASIS_DEGREE;
    if (self->work)
        *self->work +=
            solves * (200 + 14 * BASIS_DEGREE * self->delayed_count + 3 * size * smaller(size, 24));
}

static bool factor_block(struct variational *self, int interval) {
    struct interval_block *block = &self->blocks[interval];
    const long first = interval * BASIS_DEGREE, end = first + BASIS_DEGREE;
    for (int t = 0; t < self->delayed_count && !block->has_delays; t++)
        if (reads_own_interval(self, end - 1, t) || reads_own_interval(self, first, t))
            *block = (struct interval_block){NULL, true};
    double *value = self->values + BASIS_DEGREE * BASIS_DEGREE * self->state_count;
    for (long node = first; node < end; node++)
        for (int t = self->delayed_count; t < self->term_count; t++)
            *value++ = -self->coefficients[node * self->term_count + t];
    for (long node = first; block->has_delays && node < end; node++)
        for (int t = 0; t < self->delayed_count; t++) {
            const double *weights =
                self->stencils[node * self->lag_count + self->terms[t].delay - 1].weights;
            const double coefficient = reads_own_interval(self, node, t)
                                           ? self->coefficients[node * self->term_count + t]
                                           : 0;
            for (int l = 1; l < BASIS_SIZE; l++)
                *value++ = -coefficient * weights[l];
        }
    if (!block->matrix)
        block->matrix = sparse_create(self->arena, FIELD_REAL, self->state_count * BASIS_DEGREE,
                                      (int)(value - self->values), self->positions);
    return sparse_factor(block->matrix, self->values);
}

static inline void solve_interval(struct variational *self, double *disturbance, int interval,
                                  const double *forcing, bool folded) {
    const long n = self->state_count, size = n * BASIS_DEGREE;
    double *own = disturbance + interval * size, *vector = self->block_vector;
    vector_zero(size, own); /* what a short delay reads here is in the block */
    for (int j = 0; j < BASIS_DEGREE; j++) {
        const long node = interval * BASIS_DEGREE + j;
        const double *coefficients = self->coefficients + node * self->term_count;
        const struct stencil *stencils = self->stencils + node * self->lag_count;
        for (int i = 0; i < n; i++)
            vector[j * n + i] =
                (forcing ? forcing[node * n + i] : 0) - basis_slopes[j + 1][0] * own[i - n];
        for (int t = 0; t < self->delayed_count; t++) {
            const struct term term = self->terms[t];
            const struct stencil *stencil = &stencils[term.delay - 1];
            const double *past = disturbance + (folded ? stencil->folded : stencil->first) * n;
            vector[j * n + term.row] +=
                coefficients[t] * basis_combine(stencil->weights, past + term.column, n);
        }
    }
    sparse_solve(self->blocks[interval].matrix, vector);
    vector_copy(size, own, vector);
}

/* Drives the equation with noise, and cuts wherever the response has grown too large. */
static void place_cuts(struct variational *self) {
    const int size = self->state_count * BASIS_DEGREE, length = size * self->intervals;
    vector_zero(length + self->state_count, self->buffer - length - self->state_count);
    self->segment_count = 0;
    for (int k = 0; k + 1 < self->intervals; k++) {
        solve_interval(self, self->buffer, k, self->noise, true);
        const double *response = self->buffer + k * size;
        if (vector_long_dot(size, response, response) < MAX_GROWTH * MAX_GROWTH)
            continue;
        const int start = self->cuts[self->segment_count];
        vector_zero((k + 1 - start) * size, self->buffer + start * size);
        self->cuts[++self->segment_count] = k + 1;
    }
    self->cuts[++self->segment_count] = self->intervals;
}

bool variational_factor(struct variational *self) {
    for (int k = 0; k < self->intervals; k++)
        if (!factor_block(self, k))
            return false;
    place_cuts(self);
    charge(self, 10.0 * self->intervals);
    return true;
}

int variational_memory(const struct variational *self, int interval) {
    const int node = interval * BASIS_DEGREE;
    int memory = 1;
    for (int t = 0; t < self->delayed_count; t++) {
        const int first = self->stencils[node * self->lag_count + self->terms[t].delay - 1].first;
        if (node - first > memory)
            memory = node - first;
    }
    return memory;
}

void variational_advance(struct variational *self, double *disturbance, int first, int end) {
    charge(self, end - first);
    for (int k = first; k < end; k++)
        solve_interval(self, disturbance, k, NULL, false);
}

void variational_sweep(struct variational *self, const double *past, const double *forcing,
                       double *solution) {
    const int n = self->state_count, length = n * BASIS_DEGREE * self->intervals;
    double *buffer = self->buffer;
    charge(self, 2.0 * self->intervals);
    if (past) {
        vector_copy(n, buffer - length - n, past + length - n);
        vector_copy(length, buffer - length, past);
        vector_copy(length, buffer, past);
    } else {
        vector_zero(2 * length + n, buffer - length - n);
    }
    /* Last segment first, so that each still finds the given past before it. */
    for (int segment = self->segment_count - 1; segment >= 0; segment--)
        for (int k = self->cuts[segment]; k < self->cuts[segment + 1]; k++)
            solve_interval(self, buffer, k, forcing, true);
    vector_copy(length, solution, buffer);
}
