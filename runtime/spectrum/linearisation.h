/* A linear delay equation, as the list of its terms. Its characteristic matrix is
 * Delta(lambda) = lambda I - sum of coefficient * exp(-lambda delay), times lambda if neutral. */
#ifndef DDEC_LINEARISATION_H
#define DDEC_LINEARISATION_H

#include <stdbool.h>

/* Above this size, methods that form an inverse give way to sparse ones. */
enum { LARGEST_SMALL_MATRIX = 24 };
/* Stands in for the size of a root at zero, where the equation gives no rate to compare with. */
static const double SMALLEST_RATE = 1e-30;

struct term {
    int row, column;
    int delay; /* 0 for an undelayed term, else one more than the model's lag */
    bool neutral;
};

struct linearisation {
    int size, term_count, delay_count;
    const struct term *terms; /* in the order of the model's entries */
    double *coefficients;
    double *delays; /* delays[0] is 0 */
    double noise;   /* how far the error in the equilibrium may have moved a root; may be 0 */
};

/* How a linearisation changes in some direction of state and parameter. */
struct linearisation_slope {
    double *coefficients, *delays;
};

#endif
