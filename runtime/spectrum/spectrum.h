/* Characteristic roots: how many are unstable, and where the rightmost ones lie. */
#ifndef DDEC_SPECTRUM_H
#define DDEC_SPECTRUM_H

#include <complex.h>

#include "runtime/base/arena.h"
#include "runtime/base/failure.h"
#include "runtime/spectrum/linearisation.h"

enum { SPECTRUM_MAX_ROOTS = 2000, INFINITELY_MANY = -1 };

/* Counts include multiplicity and both roots of a conjugate pair. */
struct stability {
    int unstable; /* INFINITELY_MANY where a neutral equation's essential spectrum is unstable */
    int critical; /* on the imaginary axis, as far as rounding lets one tell */
};

static inline bool stability_is_stable(struct stability stability) {
    return stability.unstable == 0 && stability.critical == 0;
}

/* By the argument principle; no root is computed, so this is cheap. `like` lends its handler. */
bool spectrum_stability(const struct arena *like, const struct linearisation *linear,
                        struct stability *stability, struct failure *failure);
/* No root with a real part above `abscissa` is larger than this; infinite if there is no bound. */
double spectrum_radius(const struct arena *like, const struct linearisation *linear,
                       double abscissa);
/* The turns of exp(-i omega delay) up to the highest frequency that a root on the axis can have. */
double spectrum_turns(const struct arena *like, const struct linearisation *linear);

struct roots {
    /* Rightmost first, one of each conjugate pair, a multiple root as often as it counts. */
    double complex *values;
    int count;
    enum {
        ROOTS_AS_ASKED,
        ROOTS_NO_MORE_EXIST,
        ROOTS_REACH_ESSENTIAL, /* the rest crowd towards the essential spectrum */
    } extent;
    double essential; /* a neutral equation's essential abscissa; else minus infinity */
    double error;     /* the largest estimated error of a root that is not zero, over its modulus */
};

/* Succeeds only if an independent count confirms that no root was skipped. */
bool spectrum_roots(struct arena *arena, const struct linearisation *linear, int wanted,
                    struct roots *roots, struct failure *failure);

/* The same as spectrum_stability, but read off confirmed roots where they reach past the axis. */
bool spectrum_stability_given(const struct arena *like, const struct linearisation *linear,
                              const struct roots *roots, struct stability *stability,
                              struct failure *failure);

#endif
