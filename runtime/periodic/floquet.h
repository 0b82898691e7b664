/* Floquet multipliers: the eigenvalues of the map that carries a disturbance once round. */
#ifndef DDEC_PERIODIC_FLOQUET_H
#define DDEC_PERIODIC_FLOQUET_H

#include "runtime/periodic/collocation.h"

struct floquet_request {
    int wanted;       /* at least; all near or outside the unit circle come too, and one more */
    double tolerance; /* absolute inside the unit circle, relative outside */
    int multiplicity; /* the most copies of one multiplier that are sure to be found */
    int dimension;    /* where to start looking; updated for a nearby orbit */
};

struct multipliers {
    /* Largest modulus first, one of each conjugate pair, the trivial one left out. */
    double complex *values;
    int count;
    double error; /* as the tolerance is; infinite if the iteration did not converge */
};

/* The collocation must be factored at an orbit. */
struct multipliers floquet_multipliers(struct arena *arena, struct collocation *collocation,
                                       struct floquet_request *request);

/* These count both members of a pair. The first leaves out what is on the circle within error. */
int multipliers_unstable(const struct multipliers *multipliers);
int multipliers_outside(const struct multipliers *multipliers, double radius);
/* The number of real ones beyond `sign`, which is 1 or -1, modulo two. */
int multipliers_parity(const struct multipliers *multipliers, double sign);
/* The multiplier at this place in order of modulus; zero past the last. */
double complex multipliers_ranked(const struct multipliers *multipliers, int rank);
/* Whether the error leaves no doubt on which side of the unit circle this one lies. */
bool multipliers_decide(const struct multipliers *multipliers, double complex value);
bool multipliers_stable(const struct multipliers *multipliers);
/* From a value to the nearest of them, in the sense of the tolerance. */
double multipliers_distance(const struct multipliers *multipliers, double complex value);

#endif
