#include "runtime/spectrum/perturbation.h"

#include "runtime/base/numbers.h"

/* Power iteration approaches a norm from below. */
static const double NORM_MARGIN = 1.5;

/* The terms of one column that share a delay. They change together, so what cancels between
 * them (as in a transfer from one state to another) also cancels in the bound. */
struct term_group {
    int column, kind; /* kind: the index into variation.relative */
    int first_term;
    double *response, *slope_response; /* |Delta^-1 terms| */
};

struct perturbation {
    const struct linearisation *linear;
    const double *slopes;
    struct characteristic *delta;
    double complex *work;

    /* Small matrices. */
    LIST(struct term_group) groups;
    int *next_term;
    double complex *inverse; /* by columns */
    double *inverse_size, *bound;

    /* Large ones. */
    double *row_weights, *column_weights;
    double complex *probe;
};

static void make_groups(struct arena *arena, struct perturbation *self) {
    const struct linearisation *linear = self->linear;
    const int n = linear->size;
    int *found = ARENA_NEW(arena, int, 2L * linear->delay_count * n); /* a group's index + 1 */
    self->next_term = ARENA_NEW(arena, int, linear->term_count);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        const int kind = 2 * term->delay + term->neutral;
        int *index = &found[(long)kind * n + term->column];
        if (!*index) {
            LIST_PUSH(arena, self->groups,
                      {term->column, kind, -1, ARENA_NEW(arena, double, n),
                       self->slopes ? ARENA_NEW(arena, double, n) : NULL});
            *index = self->groups.count;
        }
        self->next_term[k] = self->groups.items[*index - 1].first_term;
        self->groups.items[*index - 1].first_term = k;
    }
}

struct perturbation *perturbation_create(struct arena *arena, const struct linearisation *linear,
                                         const double *slopes, struct characteristic *delta) {
    const int n = linear->size;
    struct perturbation *self = ARENA_NEW(arena, struct perturbation, 1);
    *self = (struct perturbation){.linear = linear,
                                  .slopes = slopes,
                                  .delta = delta,
                                  .work = ARENA_NEW(arena, double complex, n)};
    if (n <= LARGEST_SMALL_MATRIX) {
        make_groups(arena, self);
        self->inverse = ARENA_NEW(arena, double complex, n *n);
        self->inverse_size = ARENA_NEW(arena, double, n *n);
        self->bound = ARENA_NEW(arena, double, n *n);
    } else {
        self->row_weights = ARENA_NEW(arena, double, n);
        self->column_weights = ARENA_NEW(arena, double, n);
        self->probe = ARENA_NEW(arena, double complex, n);
    }
    return self;
}

static void respond(struct perturbation *self, const struct term_group *group,
                    const double *coefficients, double *response) {
    const int n = self->linear->size, first = group->first_term;
    if (self->next_term[first] < 0) {
        for (int i = 0; i < n; i++)
            response[i] = self->inverse_size[self->linear->terms[first].row * n + i] *
                          fabs(coefficients[first]);
        return;
    }
    for (int i = 0; i < n; i++) {
        double complex sum = 0;
        for (int k = first; k >= 0; k = self->next_term[k])
            sum += self->inverse[self->linear->terms[k].row * n + i] * coefficients[k];
        response[i] = modulus(sum);
    }
}

bool perturbation_factor(struct perturbation *self, double complex lambda) {
    const int n = self->linear->size;
    characteristic_at(self->delta, lambda);
    if (!characteristic_factor(self->delta))
        return false;
    if (!self->inverse)
        return true;
    for (int j = 0; j < n; j++) {
        double complex *column = self->inverse + j * n;
        for (int i = 0; i < n; i++)
            column[i] = i == j;
        characteristic_solve(self->delta, column);
        for (int i = 0; i < n; i++)
            self->inverse_size[j * n + i] = modulus(column[i]);
    }
    for (const struct term_group *g = self->groups.items;
         g < self->groups.items + self->groups.count; g++) {
        respond(self, g, self->linear->coefficients, g->response);
        if (self->slopes)
            respond(self, g, self->slopes, g->slope_response);
    }
    return true;
}

static void add_multiple(int size, double *to, double factor, const double *from) {
    for (int i = 0; i < size && factor != 0; i++)
        to[i] += factor * from[i];
}

static void form_bound(struct perturbation *self, const struct variation *variation) {
    const struct linearisation *linear = self->linear;
    const int n = linear->size;
    for (int i = 0; i < n * n; i++)
        self->bound[i] = variation->diagonal * self->inverse_size[i];
    for (const struct term_group *g = self->groups.items;
         g < self->groups.items + self->groups.count; g++) {
        add_multiple(n, self->bound + g->column * n, variation->relative[g->kind], g->response);
        if (self->slopes)
            add_multiple(n, self->bound + g->column * n, g->kind % 2 ? 0 : variation->along_slope,
                         g->slope_response);
    }
    for (int k = 0; variation->absolute && k < linear->term_count; k++)
        add_multiple(n, self->bound + linear->terms[k].column * n, variation->absolute[k],
                     self->inverse_size + linear->terms[k].row * n);
}

/* By Schur's test the change is sqrt(row sums) K sqrt(column sums) with a norm of K below 1. */
static void form_weights(struct perturbation *self, const struct variation *variation) {
    const struct linearisation *linear = self->linear;
    const double *scales = characteristic_scales(self->delta);
    for (int i = 0; i < linear->size; i++)
        self->row_weights[i] = self->column_weights[i] = variation->diagonal;
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        double size =
            fabs(linear->coefficients[k]) * variation->relative[2 * term->delay + term->neutral];
        size += self->slopes && !term->neutral ? fabs(self->slopes[k]) * variation->along_slope : 0;
        size += variation->absolute ? variation->absolute[k] : 0;
        size *= scales[term->column] / scales[term->row];
        self->row_weights[term->row] += size;
        self->column_weights[term->column] += size;
    }
    for (int i = 0; i < linear->size; i++) {
        self->row_weights[i] = sqrt(self->row_weights[i]) * scales[i];
        self->column_weights[i] = sqrt(self->column_weights[i]) / scales[i];
    }
}

static double make_unit(int size, double complex *vector) {
    double square = 0;
    for (int i = 0; i < size; i++)
        square += squared_modulus(vector[i]);
    const double length = sqrt(square);
    for (int i = 0; i < size && length > 0; i++)
        vector[i] /= length;
    return length;
}

static double estimate_norm(struct perturbation *self, int passes) {
    const int n = self->linear->size;
    const double *scales = characteristic_scales(self->delta);
    /* The last direction is a good start, and the generic part lets a new one take over. */
    characteristic_generic_vector(self->delta, self->work);
    for (int i = 0; i < n; i++)
        self->work[i] /= scales[i];
    make_unit(n, self->work);
    for (int i = 0; i < n; i++)
        self->probe[i] += self->work[i];
    double norm = 0;
    for (int pass = 0; pass < passes; pass++) {
        make_unit(n, self->probe);
        for (int i = 0; i < n; i++)
            self->probe[i] *= self->row_weights[i];
        characteristic_solve(self->delta, self->probe);
        for (int i = 0; i < n; i++)
            self->probe[i] *= self->column_weights[i];
        make_unit(n, self->probe);
        for (int i = 0; i < n; i++)
            self->probe[i] = conj(self->probe[i]) * self->column_weights[i];
        characteristic_solve_transposed(self->delta, self->probe);
        for (int i = 0; i < n; i++)
            self->probe[i] = conj(self->probe[i]) * self->row_weights[i];
        norm = make_unit(n, self->probe);
        if (!isfinite(norm)) {
            memset(self->probe, 0, (size_t)n * sizeof *self->probe);
            return INFINITY;
        }
        if (norm > 1)
            break;
    }
    return norm;
}

double perturbation_bound(struct perturbation *self, const struct variation *variation) {
    const int n = self->linear->size;
    if (!self->inverse) {
        form_weights(self, variation);
        const double norm = NORM_MARGIN * estimate_norm(self, 4);
        return norm < 1 ? -n * log1p(-norm) : INFINITY;
    }
    /* The spectral radius is below 1 just when elimination on I - E meets only positive pivots. */
    form_bound(self, variation);
    double *e = self->bound, determinant = 1;
    for (int k = 0; k < n; k++) {
        const double pivot = 1 - e[k * n + k];
        if (!(pivot > 0))
            return INFINITY;
        determinant *= pivot;
        for (int i = k + 1; i < n; i++)
            add_multiple(n - k - 1, e + i * n + k + 1, e[i * n + k] / pivot, e + k * n + k + 1);
    }
    return -log(determinant);
}

double perturbation_gain(struct perturbation *self, const struct variation *variation) {
    const int n = self->linear->size;
    if (!self->inverse) {
        form_weights(self, variation);
        return estimate_norm(self, 1);
    }
    form_bound(self, variation);
    double trace_of_square = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            trace_of_square += self->bound[i * n + j] * self->bound[j * n + i];
    return sqrt(trace_of_square);
}
