/* The dense output: the solution so far, as one polynomial a segment. A segment lasts until the
 * next one starts, so a jump keeps both its sides. */
#ifndef DDEC_PAST_H
#define DDEC_PAST_H

#include <stddef.h>

#include "runtime/integrator/integrator.h"
#include "runtime/underflow.h"

struct past {
    struct arena *arena;
    int width; /* polynomials in a segment */
    int count, capacity;
    double *starts; /* followed by PAST_SENTINELS infinities */
    double *scales; /* theta is (t - start) * scale */
    double *coefficients;
    bool *logarithmic; /* [segment][state]: its polynomial is that of log x; NULL until one is */
    bool has_dropped;  /* some segments have been dropped */
};

enum { PAST_SENTINELS = 3 };

void past_create(struct past *past, const struct arena *like, int width, int capacity);
void past_destroy(struct past *past);
/* Drops the segments that end before `horizon`, and grows unless that frees enough. */
void past_make_room(struct past *past, double horizon);
void past_allow_logarithms(struct past *past);
/* In the newest segment; NULL for none. */
void past_mark_logarithms(struct past *past, const bool *flags);
int past_search(const struct past *past, double t);

static inline double *past_polynomial(const struct past *past, int segment, int state) {
    return past->coefficients + ((size_t)segment * past->width + state) * STEP_TERMS;
}

static inline bool past_is_logarithmic(const struct past *past, int segment, int state) {
    return past->logarithmic && past->logarithmic[(size_t)segment * past->width + state];
}

double past_read_logarithm(const double *c, double theta, double scale, bool derivative);

/* A state or its derivative at theta. */
static inline __attribute__((always_inline)) double
past_read(const struct past *past, int segment, int state, double theta, bool derivative) {
    const double *c = past_polynomial(past, segment, state);
    if (past_is_logarithmic(past, segment, state))
        return past_read_logarithm(c, theta, past->scales[segment], derivative);
    return derivative ? past->scales[segment] * polynomial_slope(c, theta)
                      : polynomial_value(c, theta);
}

static inline double past_value(const struct past *past, int segment, int state, double t) {
    return past_read(past, segment, state, (t - past->starts[segment]) * past->scales[segment],
                     false);
}

static inline double past_slope(const struct past *past, int segment, int state, double t) {
    return past_read(past, segment, state, (t - past->starts[segment]) * past->scales[segment],
                     true);
}

/* The caller fills in the polynomials. */
static inline void past_push(struct past *past, double start, double scale, double horizon) {
    if (past->count == past->capacity)
        past_make_room(past, horizon);
    past->starts[past->count] = start;
    past->scales[past->count++] = scale;
}

static inline void past_pop(struct past *past) {
    past->starts[--past->count] = __builtin_inf();
}

/* The segment that holds the finite time t, or -1 if t is before all. Quick if it is `hint` or one
 * of the next two. */
static inline int past_find(const struct past *past, int hint, double t) {
    const double *starts = past->starts + hint;
    if ((unsigned)hint < (unsigned)past->count && starts[0] <= t && t < starts[3])
        return hint + (starts[1] <= t) + (starts[2] <= t);
    return past_search(past, t);
}

#endif
