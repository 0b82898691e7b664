#include "runtime/integrator/past.h"

#include <gsl/gsl_integration.h>

#include "runtime/base/numbers.h"

static void allocate(struct past *past, const struct arena *like, int capacity) {
    past->arena = arena_scratch(like);
    past->capacity = capacity;
    past->logarithmic = NULL;
    past->starts = ARENA_NEW(past->arena, double, capacity + PAST_SENTINELS);
    past->scales = ARENA_NEW(past->arena, double, capacity);
    past->coefficients =
        ARENA_NEW(past->arena, double, (size_t)capacity * past->width * STEP_TERMS);
}

static void set_sentinels(struct past *past) {
    for (int i = past->count; i < past->capacity + PAST_SENTINELS; i++)
        past->starts[i] = INFINITY;
}

void past_create(struct past *past, const struct arena *like, int width, int capacity) {
    *past = (struct past){.width = width};
    allocate(past, like, capacity);
    set_sentinels(past);
}

void past_destroy(struct past *past) {
    arena_destroy(past->arena);
    past->arena = NULL;
}

void past_allow_logarithms(struct past *past) {
    if (!past->logarithmic)
        past->logarithmic = ARENA_NEW(past->arena, bool, (size_t)past->capacity * past->width);
}

void past_mark_logarithms(struct past *past, const bool *flags) {
    for (int i = 0; i < past->width; i++)
        past->logarithmic[(size_t)(past->count - 1) * past->width + i] = flags && flags[i];
}

int past_search(const struct past *past, double t) {
    int before = -1;
    for (int span = past->count + 1; span > 1; span -= span / 2)
        before += past->starts[before + span / 2] <= t ? span / 2 : 0;
    return before;
}

void past_make_room(struct past *past, double horizon) {
    const struct past old = *past;
    const int oldest = past_search(past, horizon) - 1; /* one to spare, for rounding */
    const int dropped = oldest > 0 ? oldest : 0;
    past->count -= dropped;
    past->has_dropped |= dropped > 0;
    if (dropped < old.capacity / 3)
        allocate(past, old.arena, 2 * old.capacity);
    const size_t bytes = (size_t)past->count * sizeof(double);
    memmove(past->starts, old.starts + dropped, bytes);
    memmove(past->scales, old.scales + dropped, bytes);
    memmove(past->coefficients, past_polynomial(&old, dropped, 0), bytes * old.width * STEP_TERMS);
    if (old.logarithmic) {
        past_allow_logarithms(past);
        memmove(past->logarithmic, old.logarithmic + (size_t)dropped * old.width,
                (size_t)past->count * old.width * sizeof(bool));
    }
    set_sentinels(past);
    if (past->arena != old.arena)
        arena_destroy(old.arena);
}

double past_read_logarithm(const double *c, double theta, double scale, bool derivative) {
    return population_of(polynomial_value(c, theta)) *
           (derivative ? scale * polynomial_slope(c, theta) : 1);
}

static double exponential_of(double theta, void *coefficients) {
    return exp(polynomial_value(coefficients, theta));
}

/* Halves until a Gauss-Kronrod rule is exact, or the piece is too low beside the peak to count. */
static double integrate_exponential(const double *c, double from, double to, double peak) {
    static const double MOST_E_FOLDS = 16, NEGLIGIBLE_E_FOLDS = 60;
    double least = INFINITY, most = -INFINITY, sum = 0, error = 0, size = 0, variation = 0;
    polynomial_widen_range(c, from, to, &least, &most);
    if (step_exponential(most) == 0)
        return 0;
    peak = larger(peak, most);
    const double middle = (from + to) / 2;
    if (most - least > MOST_E_FOLDS && most > peak - NEGLIGIBLE_E_FOLDS && from < middle &&
        middle < to)
        return integrate_exponential(c, from, middle, peak) +
               integrate_exponential(c, middle, to, peak);
    gsl_integration_qk21(&(gsl_function){exponential_of, (void *)c}, from, to, &sum, &error, &size,
                         &variation);
    return sum;
}

double step_integral(const struct step *step, int state, double from) {
    const double *c = step->coefficients + state * STEP_TERMS;
    const double first = (from - step->start) * step->scale,
                 last = (step->end - step->start) * step->scale;
    if (step_is_logarithmic(step, state))
        return integrate_exponential(c, first, last, -INFINITY) / step->scale;
    return (polynomial_integral(c, last) - polynomial_integral(c, first)) / step->scale;
}
