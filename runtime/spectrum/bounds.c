#include "runtime/spectrum/bounds.h"

#include <float.h>
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/numerics/bracket.h"
#include "runtime/spectrum/spectrum.h"

/* The Perron vector, scaled to a largest component of 1, must stay positive. No component falls
 * below SMALLEST_COMPONENT, or gets an image below SMALLEST_IMAGE times itself. */
static const double SMALLEST_COMPONENT = 1e-150, SMALLEST_IMAGE = 1e-3;
/* The iteration ends when a pass lowers the radius by less than this part of it. */
static const double RADIUS_TOLERANCE = 1e-13;
/* Relative to the radius: keeps the contour off the real axis where all roots are real. */
static const double LEAST_HEIGHT = 1e-9;

/* The non-negative matrix of the terms' sizes |A| exp(-abscissa delay). */
struct majorant {
    const struct linearisation *linear;
    double *sizes; /* of the terms */
    double *vector, *retarded, *neutral;
    bool is_neutral;
};

static struct majorant majorant_create(struct arena *arena, const struct linearisation *linear,
                                       double abscissa) {
    struct majorant m = {.linear = linear,
                         .sizes = ARENA_NEW(arena, double, linear->term_count),
                         .vector = ARENA_NEW(arena, double, linear->size),
                         .retarded = ARENA_NEW(arena, double, linear->size),
                         .neutral = ARENA_NEW(arena, double, linear->size)};
    for (int k = 0; k < linear->term_count; k++) {
        const double exponent = -abscissa * linear->delays[linear->terms[k].delay];
        m.sizes[k] = fabs(linear->coefficients[k]) * (exponent == 0 ? 1 : exp(exponent));
        m.is_neutral |= linear->terms[k].neutral && m.sizes[k] > 0;
    }
    for (int i = 0; i < linear->size; i++)
        m.vector[i] = 1;
    return m;
}

/* For M >= 0 and any v > 0, the spectral radius is at most max (M v)_i / v_i (Collatz and
 * Wielandt). */
static struct term_bound majorant_apply(struct majorant *m) {
    const struct linearisation *linear = m->linear;
    vector_zero(linear->size, m->retarded);
    vector_zero(linear->size, m->neutral);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        (term->neutral ? m->neutral : m->retarded)[term->row] +=
            m->sizes[k] * m->vector[term->column];
    }
    struct term_bound bound = {0, 0};
    for (int i = 0; i < linear->size; i++) {
        bound.rate = larger(bound.rate, m->retarded[i] / m->vector[i]);
        bound.neutral = larger(bound.neutral, m->neutral[i] / m->vector[i]);
    }
    return bound;
}

/* A step towards the Perron vector of these two parts. The geometric mean damps cycles. */
static void majorant_improve(struct majorant *m, double retarded_weight, double neutral_weight) {
    double largest = 0;
    for (int i = 0; i < m->linear->size; i++) {
        const double image = retarded_weight * m->retarded[i] + neutral_weight * m->neutral[i];
        m->vector[i] = sqrt(m->vector[i]) * sqrt(larger(image, SMALLEST_IMAGE * m->vector[i]));
        largest = larger(largest, m->vector[i]);
    }
    for (int i = 0; i < m->linear->size; i++)
        m->vector[i] = larger(SMALLEST_COMPONENT, m->vector[i] / largest);
}

static double neutral_radius(struct majorant *m) {
    double radius = majorant_apply(m).neutral;
    for (int pass = 0; pass < 200 && radius > 0; pass++) {
        majorant_improve(m, 0, 1 / radius);
        const double next = majorant_apply(m).neutral;
        if (pass > 2 && next > radius * (1 - RADIUS_TOLERANCE))
            break;
        radius = next;
    }
    return radius;
}

static double radius_of(struct term_bound bound) {
    return bound.neutral < 1 ? bound.rate / (1 - bound.neutral) : INFINITY;
}

/* Weights the two parts as they stand at the radius, which grows until the neutral part fits. */
static struct term_bound tighten_neutral(struct majorant *m) {
    struct term_bound best = majorant_apply(m);
    double radius = larger(best.rate, DBL_MIN);
    for (int pass = 0; pass < 200; pass++) {
        majorant_improve(m, 1 / radius, 1);
        const struct term_bound latest = majorant_apply(m);
        if (radius_of(latest) < radius_of(best) || best.neutral >= 1)
            best = latest;
        else if (pass > 12)
            break;
        radius = latest.neutral < 1 ? larger(radius_of(latest), DBL_MIN) : 1.2 * radius;
    }
    return best;
}

struct term_bound bounds_of_terms(const struct arena *like, const struct linearisation *linear,
                                  double abscissa) {
    struct arena *arena = arena_scratch(like);
    struct majorant m = majorant_create(arena, linear, abscissa);
    struct term_bound bound = m.is_neutral ? tighten_neutral(&m) : majorant_apply(&m);
    for (int pass = 0; !m.is_neutral && pass < 40 && isnormal(bound.rate); pass++) {
        majorant_improve(&m, 1 / bound.rate, 0);
        const double before = bound.rate;
        bound.rate = smaller(majorant_apply(&m).rate, before);
        if (bound.rate > 0.9 * before)
            break;
    }
    arena_destroy(arena);
    return bound;
}

double spectrum_radius(const struct arena *like, const struct linearisation *linear,
                       double abscissa) {
    return radius_of(bounds_of_terms(like, linear, abscissa));
}

struct skew_entry {
    long pair;
    double value;
};

static int by_pair(const void *left, const void *right) {
    const struct skew_entry *a = left, *b = right;
    return (a->pair > b->pair) - (a->pair < b->pair);
}

/* Bendixson's bound: Im lambda is at most the norm of the undelayed terms' skew part plus that of
 * the delayed terms. Each norm is at most the largest mean of a row's and its column's sums. */
static double skew_bound(struct arena *arena, const struct linearisation *linear, double abscissa) {
    const long n = linear->size;
    const struct majorant m = majorant_create(arena, linear, abscissa);
    if (m.is_neutral)
        return INFINITY;
    double *sums = m.retarded;
    LIST(struct skew_entry) entries = {0};
    for (int k = 0; k < linear->term_count; k++) {
        const int row = linear->terms[k].row, column = linear->terms[k].column;
        const double value = linear->coefficients[k];
        if (linear->terms[k].delay > 0) {
            sums[row] += m.sizes[k] / 2;
            sums[column] += m.sizes[k] / 2;
        } else if (row != column) {
            LIST_PUSH(arena, entries,
                      {row < column ? row * n + column : column * n + row,
                       row < column ? value : -value});
        }
    }
    if (entries.count > 1)
        qsort(entries.items, (size_t)entries.count, sizeof *entries.items, by_pair);
    for (int k = 0; k < entries.count;) {
        struct skew_entry entry = entries.items[k++];
        while (k < entries.count && entries.items[k].pair == entry.pair)
            entry.value += entries.items[k++].value;
        sums[entry.pair / n] += fabs(entry.value) / 2;
        sums[entry.pair % n] += fabs(entry.value) / 2;
    }
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = larger(largest, sums[i]);
    return largest;
}

double bounds_height(const struct arena *like, const struct linearisation *linear,
                     double abscissa) {
    const double radius = spectrum_radius(like, linear, abscissa);
    if (linear->size <= LARGEST_SMALL_MATRIX) /* there the steps grow by themselves */
        return radius;
    struct arena *arena = arena_scratch(like);
    const double height = 1.5 * skew_bound(arena, linear, abscissa);
    arena_destroy(arena);
    return smaller(larger(height, LEAST_HEIGHT * radius), radius);
}

double bounds_longest_delay(const struct linearisation *linear) {
    double longest = 0;
    for (int k = 0; k < linear->term_count; k++)
        if (linear->coefficients[k] != 0)
            longest = larger(longest, linear->delays[linear->terms[k].delay]);
    return longest;
}

double bounds_neutral_gain(const struct arena *like, const struct linearisation *linear,
                           double abscissa) {
    bool is_neutral = false;
    for (int k = 0; k < linear->term_count; k++)
        is_neutral |= linear->terms[k].neutral;
    if (!is_neutral)
        return 0;
    struct arena *arena = arena_scratch(like);
    struct majorant m = majorant_create(arena, linear, abscissa);
    const double gain = neutral_radius(&m);
    arena_destroy(arena);
    return gain;
}

double bounds_essential_abscissa(const struct arena *like, const struct linearisation *linear) {
    const double longest = bounds_longest_delay(linear);
    if (longest == 0 || bounds_neutral_gain(like, linear, 0) == 0)
        return -INFINITY;
    /* Further left than this, exp(-lambda delay) is no longer a number. */
    double lower = -300 / longest, upper = 1 / longest;
    if (bounds_neutral_gain(like, linear, lower) < 1)
        return -INFINITY;
    for (int doubling = 0; doubling < 60 && bounds_neutral_gain(like, linear, upper) >= 1;
         doubling++)
        upper *= 2;
    struct bracket bracket = bracket_create(lower, 1, upper, -1, DBL_EPSILON / 16 / longest);
    while (bracket_is_open(&bracket))
        bracket_narrow(&bracket, bounds_neutral_gain(like, linear, bracket.next) >= 1 ? 1 : -1);
    return bracket.ends[1];
}

/* The spectral radius of the neutral terms, from the growth of a vector. */
static double neutral_growth(const struct linearisation *linear, double complex *vector,
                             double complex *image) {
    enum { SETTLING = 200, MEASURED = 2000 };
    double growth = 0;
    for (int i = 0; i < linear->size; i++)
        vector[i] = cexp(I * (double)i * i);
    for (int pass = 0; pass < SETTLING + MEASURED; pass++) {
        memset(image, 0, (size_t)linear->size * sizeof *image);
        for (int k = 0; k < linear->term_count; k++)
            if (linear->terms[k].neutral)
                image[linear->terms[k].row] +=
                    linear->coefficients[k] * vector[linear->terms[k].column];
        double largest = 0;
        for (int i = 0; i < linear->size; i++)
            largest = larger(largest, modulus(image[i]));
        if (largest == 0)
            return 0;
        for (int i = 0; i < linear->size; i++)
            vector[i] = image[i] / largest;
        growth += pass < SETTLING ? 0 : log(largest);
    }
    return exp(growth / MEASURED);
}

bool bounds_essential_is_unstable(const struct arena *like, const struct linearisation *linear) {
    double longest = -1, shortest = INFINITY, sum = 0, last = 0;
    for (int k = 0; k < linear->term_count; k++) {
        const double delay = linear->delays[linear->terms[k].delay];
        if (!linear->terms[k].neutral || linear->coefficients[k] == 0)
            continue;
        last = delay > longest    ? linear->coefficients[k]
               : delay == longest ? last + linear->coefficients[k]
                                  : last;
        longest = larger(longest, delay);
        shortest = smaller(shortest, delay);
        sum += linear->coefficients[k];
    }
    /* With several delays it may hang on their exact ratio. These two conditions hold for any. */
    if (linear->size == 1)
        return sum >= 1 || fabs(last) >= 1;
    if (shortest < longest)
        return false;
    struct arena *arena = arena_scratch(like);
    double complex *vectors = ARENA_NEW(arena, double complex, 2 * linear->size);
    const bool unstable = neutral_growth(linear, vectors, vectors + linear->size) >= 1.001;
    arena_destroy(arena);
    return unstable;
}
