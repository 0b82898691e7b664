/* The periodic boundary value problem on one mesh, as a curve for a tracer. The unknowns are an
 * orbit's x; the equations are the model at every node, and one that fixes the phase. */
#ifndef DDEC_PERIODIC_COLLOCATION_H
#define DDEC_PERIODIC_COLLOCATION_H

#include "runtime/continuation/tracer.h"
#include "runtime/periodic/problem.h"
#include "runtime/periodic/variational.h"

struct collocation {
    struct defining_system system;
    const struct orbit_problem *problem;
    struct orbit shape; /* the mesh and coordinates; x is the point of the latest residual */
    double *constants;  /* "p, dp" at that point */
    double *scales;     /* of each coordinate; disturbances are in these units */
    /* As of the latest factor: the linearisation, and the one solution of it that is known, the
     * orbit's own velocity. */
    struct variational *variational;
    double *velocity;
    double negligible; /* the residual that a linear solve may leave, however small its input */
    struct collocation_work *work; /* private */
};

/* Takes the mesh, the scales and the phase from `orbit`. */
struct collocation *collocation_create(struct arena *arena, const struct orbit_problem *problem,
                                       const struct orbit *orbit);
/* From now on orbits are kept in phase with x. Takes the drift in phase out of its tangent. */
void collocation_anchor(struct collocation *self, const double *x, double *tangent);
/* The scale that a coordinate would be given for this orbit. */
double collocation_scale(const struct orbit_problem *problem, const struct orbit *orbit, int state);

#endif
