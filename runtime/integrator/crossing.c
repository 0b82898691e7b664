/* Finding the first time in a step at which any of several quantities leaves its interval. */
#include "runtime/integrator/run.h"
#include "runtime/numerics/bracket.h"

enum { INTERVALS = 8, GOLDEN_STEPS = 32 };

void crossing_search_create(struct arena *arena, struct crossing_search *search, int count) {
    search->count = count;
    search->lower = ARENA_NEW(arena, double, count);
    search->upper = ARENA_NEW(arena, double, count);
    search->samples = search->first = ARENA_NEW(arena, double, (INTERVALS + 1) * count);
    search->low = ARENA_NEW(arena, double, count);
    search->high = ARENA_NEW(arena, double, count);
    search->middle = ARENA_NEW(arena, double, count);
}

static double margin(const struct crossing_search *search, int k, double value) {
    return smaller(value - search->lower[k], search->upper[k] - value);
}

static int first_outside(const struct crossing_search *search, const double *values) {
    for (int k = 0; k < search->count; k++)
        if (values[k] < search->lower[k] || values[k] > search->upper[k])
            return k;
    return -1;
}

/* Closes in on where one quantity leaves, and starts again if another turns out to leave earlier.
 */
static double narrow(struct crossing_search *search, double low, double high) {
    const int k = search->culprit = first_outside(search, search->high);
    struct bracket bracket =
        bracket_create(low, fmax(margin(search, k, search->low[k]), DBL_MIN), high,
                       margin(search, k, search->high[k]), 4 * DBL_EPSILON * (high - low));
    while (bracket_is_open(&bracket)) {
        search->measure(search, bracket.next, search->middle);
        const int outside = first_outside(search, search->middle);
        const double value = margin(search, k, search->middle[k]);
        vector_copy(search->count, outside >= 0 ? search->high : search->low, search->middle);
        if (outside >= 0 && outside != k)
            return narrow(search, bracket.ends[0], bracket.next);
        bracket_narrow(&bracket, outside >= 0 ? value : fmax(value, DBL_MIN));
    }
    return bracket.ends[1];
}

static double margin_at(struct crossing_search *search, int k, double t) {
    search->measure(search, t, search->high);
    return margin(search, k, search->high[k]);
}

/* A golden-section search for a time at which quantity k is outside; NaN if there is none. */
static double probe_dip(struct crossing_search *search, int k, double a, double b) {
    const double golden = 0.3819660112501051;
    double best = a + golden * (b - a), least = margin_at(search, k, best);
    for (int step = 0; step < GOLDEN_STEPS && least >= 0; step++) {
        const double t = fabs(b - best) > fabs(best - a) ? best + golden * (b - best)
                                                         : best - golden * (best - a);
        const double value = margin_at(search, k, t);
        if (value < least) {
            *(t > best ? &a : &b) = best;
            best = t;
            least = value;
        } else {
            *(t > best ? &b : &a) = t;
        }
    }
    return least < 0 ? best : NAN;
}

/* Whether a parabola through three samples that are inside comes near the edge between them. */
static bool may_dip(const struct crossing_search *search, int k, const double *samples) {
    const double a = margin(search, k, samples[k]);
    const double b = margin(search, k, samples[search->count + k]);
    const double c = margin(search, k, samples[2 * search->count + k]);
    const double bend = a - 2 * b + c, slope = (c - a) / 2;
    return fabs(slope) < bend && b - slope * slope / (2 * bend) < 0.25 * bend;
}

static bool is_unresolved(const struct crossing_search *search, int k) {
    const double *g = search->samples + k;
    const int stride = search->count;
    double lowest = g[0], highest = g[0], nearest = INFINITY, wiggle = 0;
    for (int j = 0; j <= INTERVALS; j++, g += stride) {
        lowest = smaller(lowest, *g);
        highest = larger(highest, *g);
        nearest = smaller(nearest, margin(search, k, *g));
        if (j + 4 <= INTERVALS)
            wiggle = larger(wiggle, fabs(g[0] - 4 * g[stride] + 6 * g[2 * stride] -
                                         4 * g[3 * stride] + g[4 * stride]));
    }
    return wiggle > 0.01 * (highest - lowest + nearest);
}

bool crossing_find(struct crossing_search *search, double start, double *end, bool thorough) {
    const int count = search->count, intervals = thorough ? INTERVALS : 1;
    const double spacing = (*end - start) / intervals;
    search->unresolved = false;
    for (int j = 1; j <= intervals; j++) {
        double *values = search->samples + j * count;
        const double t = j == intervals ? *end : start + j * spacing;
        search->measure(search, t, values);
        if (first_outside(search, values) >= 0) {
            vector_copy(count, search->low, values - count);
            vector_copy(count, search->high, values);
            *end = narrow(search, start + (j - 1) * spacing, t);
            return true;
        }
        for (int k = 0; k < count && j > 1; k++) {
            const double from = start + (j - 2) * spacing;
            const double dip =
                may_dip(search, k, values - 2 * count) ? probe_dip(search, k, from, t) : NAN;
            if (!isnan(dip)) {
                vector_copy(count, search->low, values - 2 * count);
                *end = narrow(search, from, dip);
                return true;
            }
        }
    }
    for (int k = 0; k < count && thorough; k++)
        search->unresolved |= is_unresolved(search, k);
    vector_copy(count, search->first, search->samples + intervals * count);
    return false;
}
