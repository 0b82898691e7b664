/* The work at one point of a sweep. The caller takes the steps of its run, if it has one. */
#ifndef DDEC_POINT_H
#define DDEC_POINT_H

#include "runtime/sweep/sweep.h"

struct point {
    struct arena *arena; /* NULL for an empty place */
    struct record *record;
    struct integrator *run;
    struct summary *summary;
    struct lyapunov *lyapunov;
};

void point_begin(struct point *point, const struct arena *like, const struct sweep *sweep,
                 long index);
void point_observe(struct point *point);
/* Completes the record. */
void point_finish(struct point *point, const struct sweep *sweep);
void point_release(struct point *point);

#endif
