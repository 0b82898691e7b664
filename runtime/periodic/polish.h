/* An orbit to full accuracy, with its errors measured against a second mesh. */
#ifndef DDEC_PERIODIC_POLISH_H
#define DDEC_PERIODIC_POLISH_H

#include "runtime/periodic/floquet.h"

struct periodic_orbit {
    struct orbit orbit;
    double *min, *max;
    double error; /* of the period and the extremes, relative to each one's size */
    struct multipliers multipliers; /* only those on which both meshes agree */
};

struct polish_request {
    int intervals; /* forces the size of the mesh; 0 leaves it to the error */
    double slack;  /* see struct orbit_solver */
};

/* At the guess's own value of the parameter. */
bool orbit_polish(struct arena *arena, const struct orbit_problem *problem,
                  const struct orbit *guess, struct polish_request request,
                  struct periodic_orbit *polished, struct failure *failure);

#endif
