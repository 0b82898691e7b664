/* All the zeros of det Delta(i omega) in a rectangle of omega and a second coordinate s.
 * A cell is dropped when the matrix is certainly regular all over it (see perturbation.h), and
 * split otherwise. So no crossing is stepped over, however narrow the window that it opens. */
#ifndef DDEC_BIFURCATION_EXCLUSION_H
#define DDEC_BIFURCATION_EXCLUSION_H

#include "runtime/spectrum/perturbation.h"
#include "runtime/spectrum/refine.h"

struct extent {
    double centre, radius;
};

struct plane {
    struct linearisation *linear;
    struct linearisation_slope slope; /* in s */

    /* Sets the linearisation and these bounds for a slice of s, whose enclosing slice was the
     * latest one set at depth - 1. */
    bool (*slice)(struct plane *self, struct extent s, int depth);
    double *remainders;  /* how far each coefficient strays from its tangent; NULL if constant */
    double *delay_radii; /* how far each delay moves */
    /* If not NULL, s is an angle and delay k is base_delays[k] + turns[k] s / omega. */
    const double *base_delays, *turns;

    /* If not NULL: sets the linearisation and slope to those at the lower end (-1), the centre (0)
     * or the upper end (1) of the latest slice, so that a lone root can be followed across it. */
    void (*show)(struct plane *self, int side);

    /* A small cell that may hold a zero. Returns whether one was found. */
    bool (*suspect)(struct plane *self, struct extent omega, struct extent s);
};

struct exclusion;
/* It may do this share of about a second's work. */
struct exclusion *exclusion_create(struct arena *arena, struct plane *plane, double share);
/* False if it ran out of its allowance of work, or a slice could not be set. */
bool exclusion_search(struct exclusion *search, struct extent omega, struct extent s);

enum { EXCLUSION_DEPTH = 20 };

/* Something that sets a linearisation and its slope at a value of s. */
struct mover {
    bool (*move)(struct mover *self, double s);
    struct refiner *refiner;
    const struct linearisation_slope *slope;
};
struct zero {
    double omega, s;
    double blur; /* how far s may be off; large where the root only touches the axis */
};
/* Newton's method on the real part of the root near i omega, with s kept within `reach`. Leaves
 * the mover at the zero. False if the root does not reach the axis. */
bool exclusion_polish(struct mover *mover, double reach, struct zero *zero);

#endif
