/* det Delta(lambda), multiplied out. */
#ifndef DDEC_QUASI_POLYNOMIAL_H
#define DDEC_QUASI_POLYNOMIAL_H

#include "runtime/base/arena.h"
#include "runtime/spectrum/linearisation.h"

enum { QUASI_MOST_DELAYS = 10 };

/* coefficient lambda^power exp(-lambda sum of turns[k] delays[k + 1]) */
struct monomial {
    double coefficient;
    double size; /* of the products that were summed in it */
    int power, turns[QUASI_MOST_DELAYS];
};
typedef LIST(struct monomial) monomial_list;

/* The terms with fewest delays come first. `merged`, if not NULL, gives for each delay the one that
 * stands for it. The list is empty if it would be too long to read. */
monomial_list quasi_polynomial_expand(struct arena *arena, const struct linearisation *linear,
                                      const int *merged);

#endif
