/* The equation for small disturbances of an orbit, collocated on its mesh. Solving it forward in
 * time costs a fixed amount for each interval; Newton's method and the multipliers are both built
 * on that. Disturbances are arrays of nodes, and may reach back to negative nodes. */
#ifndef DDEC_PERIODIC_VARIATIONAL_H
#define DDEC_PERIODIC_VARIATIONAL_H

#include "runtime/model.h"
#include "runtime/periodic/orbit.h"
#include "runtime/spectrum/linearisation.h"

/* Where a node reads one lag: BASIS_SIZE nodes in a row. */
struct stencil {
    int first;  /* in unrolled time, which may be several periods back */
    int folded; /* the same place in this period if that is not ahead, else in the one before */
    double weights[BASIS_SIZE];
};

struct variational {
    int state_count, intervals, lag_count;
    int term_count, delayed_count;
    struct term *terms; /* the delayed ones first; the last state_count are the diagonal */
    int *term_of_entry;
    double *coefficients;     /* for each node and term, times the interval's duration */
    struct stencil *stencils; /* for each node and lag */
    /* The period is cut into segments over which nothing grows by more than a few digits, as in
     * multiple shooting. Segment k runs from interval cuts[k] to cuts[k + 1]. */
    int segment_count;
    int *cuts;
    double *work; /* if not NULL, rough floating-point operations are added to it */

    struct arena *arena; /* private, like all below */
    struct interval_block *blocks;
    struct position *positions;
    double *values, *block_vector, *buffer, *noise;
};

/* The caller fills the stencils and the coefficients. */
struct variational *variational_create(struct arena *arena, const struct model *model,
                                       int intervals);
bool variational_factor(struct variational *self);

/* How many nodes before an interval the solution from there on depends on. */
int variational_memory(const struct variational *self, int interval);
/* Continues a disturbance over the intervals from `first` up to `end`. */
void variational_advance(struct variational *self, double *disturbance, int first, int end);
/* Solves each segment under the forcing, with its past read from the periodic `past` (NULL: zero).
 * The periodic solution is the one that this reproduces. */
void variational_sweep(struct variational *self, const double *past, const double *forcing,
                       double *solution);

#endif
