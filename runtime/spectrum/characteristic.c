#include "runtime/spectrum/characteristic.h"

#include <float.h>

#include "runtime/algebra/sparse.h"
#include "runtime/base/numbers.h"
#include "runtime/numerics/random.h"

struct characteristic {
    const struct linearisation *linear;
    struct arena *arena;
    double complex lambda;
    double complex *exponentials, *multipliers, *values, *work;
    struct sparse *matrix; /* made at the first factoring, like the scales */
    double *scales, *term_scales;
    double complex *generic;
};

struct characteristic *characteristic_create(struct arena *arena,
                                             const struct linearisation *linear) {
    struct characteristic *delta = ARENA_NEW(arena, struct characteristic, 1);
    delta->linear = linear;
    delta->arena = arena;
    delta->exponentials = ARENA_NEW(arena, double complex, linear->delay_count);
    delta->multipliers = ARENA_NEW(arena, double complex, 2 * linear->delay_count);
    delta->values = ARENA_NEW(arena, double complex, linear->term_count + linear->size);
    delta->work = ARENA_NEW(arena, double complex, linear->size);
    return delta;
}

void characteristic_at(struct characteristic *delta, double complex lambda) {
    delta->lambda = lambda;
    for (int k = 0; k < delta->linear->delay_count; k++) {
        const double delay = delta->linear->delays[k];
        double sine = 0, cosine = 1;
        if (delay != 0)
            sincos(-cimag(lambda) * delay, &sine, &cosine);
        const double size = creal(lambda) * delay == 0 ? 1 : exp(-creal(lambda) * delay);
        delta->exponentials[k] = CMPLX(size * cosine, size * sine);
    }
}

const double complex *characteristic_exponentials(const struct characteristic *delta) {
    return delta->exponentials;
}

/* What multiplies a coefficient in the derivative of this order, for each delay: retarded, then
 * neutral. */
static const double complex *multipliers(const struct characteristic *delta, int order) {
    for (int k = 0; k < delta->linear->delay_count; k++) {
        const double power = order == 0 ? 1 : -delta->linear->delays[k];
        delta->multipliers[2 * k] = -delta->exponentials[k] * power;
        delta->multipliers[2 * k + 1] = -delta->exponentials[k] * (delta->lambda * power + order);
    }
    return delta->multipliers;
}

static inline double complex term_value(const struct linearisation *linear,
                                        const double complex *by_delay, int k) {
    return linear->coefficients[k] *
           by_delay[2 * linear->terms[k].delay + linear->terms[k].neutral];
}

void characteristic_apply(const struct characteristic *delta, int order,
                          const double complex *vector, double complex *product) {
    const struct linearisation *linear = delta->linear;
    const double complex *by_delay = multipliers(delta, order);
    const double complex diagonal = order == 0 ? delta->lambda : 1;
    for (int i = 0; i < linear->size; i++)
        product[i] = diagonal * vector[i];
    for (int k = 0; k < linear->term_count; k++)
        product[linear->terms[k].row] +=
            term_value(linear, by_delay, k) * vector[linear->terms[k].column];
}

void characteristic_apply_slope(const struct characteristic *delta,
                                const struct linearisation_slope *slope,
                                const double complex *vector, double complex *product) {
    const struct linearisation *linear = delta->linear;
    memset(product, 0, (size_t)linear->size * sizeof *product);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        const double complex change =
            slope->coefficients[k] -
            delta->lambda * (slope->delays[term->delay] * linear->coefficients[k]);
        product[term->row] -= change * delta->exponentials[term->delay] *
                              (term->neutral ? delta->lambda : 1) * vector[term->column];
    }
}

double characteristic_weight(const struct characteristic *delta, const double complex *p,
                             const double complex *q) {
    const struct linearisation *linear = delta->linear;
    const double size = modulus(delta->lambda);
    const double complex *by_delay = multipliers(delta, 0);
    double sum = 0;
    for (int i = 0; i < linear->size; i++)
        sum += size * modulus(p[i] * q[i]);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        sum += modulus(p[term->row] * term_value(linear, by_delay, k) * q[term->column]) *
               (1 + size * fabs(linear->delays[term->delay]));
    }
    return sum;
}

/* Osborne's balancing in powers of two, so that pivoting does not depend on the states' units. */
static void balance(const struct linearisation *linear, double *scales, double complex *sums) {
    for (int i = 0; i < linear->size; i++)
        scales[i] = 1;
    bool moved = true;
    for (int sweep = 0; sweep < 30 && moved; sweep++) {
        memset(sums, 0, (size_t)linear->size * sizeof *sums); /* rows real, columns imaginary */
        for (int k = 0; k < linear->term_count; k++) {
            const struct term *term = &linear->terms[k];
            const double size =
                fabs(linear->coefficients[k]) * scales[term->column] / scales[term->row];
            if (term->row != term->column && !term->neutral) {
                sums[term->row] += size;
                sums[term->column] += CMPLX(0, size);
            }
        }
        moved = false;
        for (int i = 0; i < linear->size; i++) {
            const double ratio = creal(sums[i]) / cimag(sums[i]);
            const int exponent = isnormal(ratio) ? ilogb(ratio) / 4 : 0;
            scales[i] = ldexp(scales[i], exponent);
            moved |= exponent != 0;
        }
    }
}

const double *characteristic_scales(struct characteristic *delta) {
    const struct linearisation *linear = delta->linear;
    if (delta->scales)
        return delta->scales;
    delta->scales = ARENA_NEW(delta->arena, double, linear->size);
    delta->term_scales = ARENA_NEW(delta->arena, double, linear->term_count);
    balance(linear, delta->scales, delta->work);
    const int count = linear->term_count + linear->size;
    struct position *positions = ARENA_NEW(delta->arena, struct position, count);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        positions[k] = (struct position){term->row, term->column};
        delta->term_scales[k] = delta->scales[term->column] / delta->scales[term->row];
    }
    for (int i = 0; i < linear->size; i++)
        positions[linear->term_count + i] = (struct position){i, i};
    delta->matrix = sparse_create(delta->arena, FIELD_COMPLEX, linear->size, count, positions);
    return delta->scales;
}

static bool factor_shifted(struct characteristic *delta, double shift) {
    const struct linearisation *linear = delta->linear;
    characteristic_scales(delta);
    const double complex *by_delay = multipliers(delta, 0);
    for (int k = 0; k < linear->term_count; k++)
        delta->values[k] = term_value(linear, by_delay, k) * delta->term_scales[k];
    for (int i = 0; i < linear->size; i++)
        delta->values[linear->term_count + i] = delta->lambda + shift;
    return sparse_complex_factor(delta->matrix, delta->values);
}

bool characteristic_factor(struct characteristic *delta) {
    return factor_shifted(delta, 0);
}

bool characteristic_factor_near(struct characteristic *delta) {
    if (characteristic_factor(delta))
        return true;
    double largest = larger(SMALLEST_RATE, modulus(delta->lambda));
    for (int k = 0; k < delta->linear->term_count; k++)
        largest = larger(largest, modulus(delta->values[k]));
    return factor_shifted(delta, DBL_EPSILON * largest) ||
           factor_shifted(delta, 16 * DBL_EPSILON * largest);
}

void characteristic_solve(struct characteristic *delta, double complex *vector) {
    for (int i = 0; i < delta->linear->size; i++)
        vector[i] /= delta->scales[i];
    sparse_complex_solve(delta->matrix, vector);
    for (int i = 0; i < delta->linear->size; i++)
        vector[i] *= delta->scales[i];
}

void characteristic_solve_transposed(struct characteristic *delta, double complex *vector) {
    for (int i = 0; i < delta->linear->size; i++)
        vector[i] *= delta->scales[i];
    sparse_complex_solve_transposed(delta->matrix, vector);
    for (int i = 0; i < delta->linear->size; i++)
        vector[i] /= delta->scales[i];
}

double complex characteristic_log_determinant(struct characteristic *delta) {
    return sparse_complex_log_determinant(delta->matrix);
}

void characteristic_generic_vector(struct characteristic *delta, double complex *vector) {
    const int n = delta->linear->size;
    const double *scales = characteristic_scales(delta);
    if (!delta->generic) {
        struct random random = {0x9E3779B97F4A};
        delta->generic = ARENA_NEW(delta->arena, double complex, n);
        for (int i = 0; i < n; i++) {
            const double real = random_uniform(&random, -1.4, 1.4);
            delta->generic[i] = scales[i] * CMPLX(real, random_uniform(&random, -1.4, 1.4));
        }
    }
    memcpy(vector, delta->generic, (size_t)n * sizeof *vector);
}

bool characteristic_normalise(struct characteristic *delta, double complex *vector) {
    const int n = delta->linear->size;
    int largest = 0;
    double size = 0;
    for (int i = 0; i < n; i++) {
        const double own = (fabs(creal(vector[i])) + fabs(cimag(vector[i]))) / delta->scales[i];
        if (!(own <= size)) {
            size = own;
            largest = i;
        }
    }
    const double complex factor = 1 / vector[largest];
    for (int i = 0; i < n; i++)
        vector[i] *= factor;
    return isnormal(size);
}

bool characteristic_null_vectors(struct characteristic *delta, double complex *q,
                                 double complex *p) {
    const int n = delta->linear->size;
    if (!characteristic_factor_near(delta))
        return false;
    characteristic_generic_vector(delta, q);
    for (int i = 0; i < n; i++)
        p[i] = conj(q[i]) / (delta->scales[i] * delta->scales[i]);
    /* Inverse iteration. Near a root Delta^-1 is about q p / (lambda - root), so conj(p) is the
     * right-hand side that gives the most of q, and conj(q) of p. */
    for (int pass = 0; pass < 2; pass++) {
        characteristic_solve(delta, q);
        characteristic_solve_transposed(delta, p);
        if (!characteristic_normalise(delta, q) || !characteristic_normalise(delta, p))
            return false;
        for (int i = 0; i < n && pass == 0; i++) {
            const double square = delta->scales[i] * delta->scales[i];
            const double complex right = q[i];
            q[i] = conj(p[i]) * square;
            p[i] = conj(right) / square;
        }
    }
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = larger(largest, modulus(q[i]));
    for (int i = 0; i < n; i++)
        q[i] /= largest;
    characteristic_apply(delta, 1, q, delta->work);
    const double complex factor = 1 / complex_dot(n, p, delta->work);
    for (int i = 0; i < n; i++)
        p[i] *= factor;
    return isfinite(creal(factor)) && isfinite(cimag(factor));
}
