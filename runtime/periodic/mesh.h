/* Choosing the mesh and the coordinates for an orbit. */
#ifndef DDEC_PERIODIC_MESH_H
#define DDEC_PERIODIC_MESH_H

#include "runtime/periodic/collocation.h"

enum { MESH_MIN_INTERVALS = 8 };

/* How many intervals each of the present ones should become. */
struct mesh_need {
    double *each;
    double total, worst;
};

/* For an error of `tolerance` times each state's swing, and for disturbances that grow or turn
 * faster than the orbit itself shows. The collocation must be factored at or near the orbit. */
struct mesh_need mesh_assess(struct arena *arena, const struct collocation *collocation,
                             const struct orbit *orbit, double tolerance);
/* The same orbit on a mesh whose intervals share the need equally. */
struct orbit mesh_redistribute(struct arena *arena, const struct orbit *orbit, const double *need,
                               const bool *logarithmic, int intervals);
/* A population that falls by orders of magnitude is better followed by its logarithm: the period
 * can hang on a minimum of 1e-50. Returns whether the choice differs from the orbit's. */
bool mesh_choose_coordinates(const struct arena *like, const struct model *model,
                             const double *constants, const struct orbit *orbit, bool *logarithmic);

#endif
