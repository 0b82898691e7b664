/* Bounds on the roots from the sizes of the terms alone. They are spectral radii of non-negative
 * matrices, so they do not depend on the states' units. */
#ifndef DDEC_BOUNDS_H
#define DDEC_BOUNDS_H

#include "runtime/base/arena.h"
#include "runtime/spectrum/linearisation.h"

/* Of the terms that are not neutral, and of those that are, where Re lambda >= abscissa:
 * the spectral radius of I - Delta/lambda is at most rate/|lambda| + neutral. */
struct term_bound {
    double rate, neutral;
};
struct term_bound bounds_of_terms(const struct arena *like, const struct linearisation *linear,
                                  double abscissa);

/* No root with a real part above `abscissa` has an imaginary part above this. It is far below the
 * radius where the fast terms are symmetric, as those of diffusion are. */
double bounds_height(const struct arena *like, const struct linearisation *linear, double abscissa);

/* The neutral part alone, as tightly as it can be bounded. */
double bounds_neutral_gain(const struct arena *like, const struct linearisation *linear,
                           double abscissa);
/* No chain of roots of a neutral equation approaches a real part above this. It is exact for one
 * neutral term, or any with like signs. Minus infinity if the equation is not neutral. */
double bounds_essential_abscissa(const struct arena *like, const struct linearisation *linear);
/* Whether, for these delays or ones arbitrarily near, such a chain surely reaches the axis. */
bool bounds_essential_is_unstable(const struct arena *like, const struct linearisation *linear);

double bounds_longest_delay(const struct linearisation *linear);
/* Pi times the number of roots that may lie near the imaginary axis: what a count costs. */
static inline double bounds_crowding(const struct arena *like, const struct linearisation *linear) {
    return bounds_height(like, linear, 0) * bounds_longest_delay(linear);
}

#endif
