/* From an estimate to a characteristic root, with its error and multiplicity. */
#ifndef DDEC_REFINE_H
#define DDEC_REFINE_H

#include "runtime/spectrum/characteristic.h"

struct root {
    double complex value;
    double error;
    double reach; /* roots closer than this cannot be told from it */
    int multiplicity;
};

struct refiner {
    const struct linearisation *linear;
    struct characteristic *delta;
    double complex *q, *p; /* after refine_root: null vectors with p Delta' q = 1 */
    double complex *work, *next;
};

struct refiner refiner_create(struct arena *arena, const struct linearisation *linear);
/* Newton's method on Delta(lambda) q = 0 from both sides (the Rayleigh functional), which is as
 * fast at the multiple roots of a symmetric model as at a simple one. The multiplicity is left 0.
 */
bool refine_root(struct refiner *refiner, double complex estimate, struct root *root);
/* Finds the multiplicity. Where rounding has split a multiple root, moves it to the mean of the
 * parts, which is known to full accuracy. Leaves the null vectors alone. */
bool refine_multiplicity(struct refiner *refiner, struct root *root);
/* d lambda along a slope, at the root just refined. */
double complex refine_speed(struct refiner *refiner, const struct root *root,
                            const struct linearisation_slope *slope);
/* About how far the nearest root is; reliable where that is small. Leaves Delta factored. */
double refine_distance(struct refiner *refiner, double complex lambda);
/* Moves to the root nearby, if that is within `reach`, and leaves the refiner at it. */
bool refine_within(struct refiner *refiner, double complex *lambda, double reach);

typedef LIST(double complex) root_list;
/* Refills the list with the roots near the axis, one of each pair, up to about this frequency.
 * False if there are too many. */
bool refine_near_axis(struct arena *arena, struct refiner *refiner, double highest,
                      root_list *roots);

#endif
