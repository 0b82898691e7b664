/* The distinct curves of equilibria, each traced once. */
#ifndef DDEC_DIAGRAM_ARCS_H
#define DDEC_DIAGRAM_ARCS_H

#include "runtime/diagram/builder.h"

struct arcs {
    struct diagram_builder *builder;
    struct steady *steady;
    LIST(struct path) traced;
};

/* Traces the curve through a point (the states, then the parameter). NULL if there is none, if it
 * is among those traced already, or if it is negative throughout in a model of populations. */
const struct path *arcs_trace(struct arcs *arcs, const double *x);
/* The distance of x from the piece of a path that starts at a point, over that piece's length. */
double arcs_distance(const struct path *path, int point, const double *x);

/* Moves the steady there. */
bool arcs_linearise(struct arcs *arcs, const double *state, double value);

#endif
