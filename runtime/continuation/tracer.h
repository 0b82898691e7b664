/* Pseudo-arclength continuation of a curve given by size - 1 equations in size unknowns.
 * A problem embeds `struct curve` as its first member and brings its own linear algebra. */
#ifndef DDEC_CONTINUATION_TRACER_H
#define DDEC_CONTINUATION_TRACER_H

#include "runtime/continuation/newton.h"

struct defining_system {
    int size;
    /* Lengths are sqrt(sum (weights[i] * dx[i])^2). The owner may change the weights, and even
     * the size, between steps, if it then calls tracer_start again. */
    double *weights;
    bool (*residual)(struct defining_system *self, const double *x, double *residual);
    /* Factors the Jacobian with `border` as its last row, at the point of the latest residual. */
    bool (*factor)(struct defining_system *self, const double *x, const double *border);
    void (*solve)(struct defining_system *self, double *vector);
};

struct curve_point {
    double *x, *tangent; /* the tangent has unit length */
};

struct tracer {
    struct equations corrector; /* private */
    struct defining_system *curve;
    struct newton newton;
    double step, min_step, max_step; /* `step` is the next to be tried */
    double max_turn;                 /* of the tangent in one step, in radians */
    struct curve_point previous, current;
    struct curve_point trial; /* private, like all below */
    double *border, *anchor, *work;
    double last_step; /* 0 if `previous` is not valid */
};

double system_inner(const struct defining_system *curve, const double *a, const double *b);
/* Of the angle between two vectors. A tangent has length 1 only in the weights of its own step. */
double system_cosine(const struct defining_system *curve, const double *a, const double *b);
double system_distance(const struct defining_system *curve, const double *a, const double *b);
struct curve_point curve_point_create(struct arena *arena, int size);
void curve_point_copy(int size, struct curve_point *to, const struct curve_point *from);
struct tracer *tracer_create(struct arena *arena, struct defining_system *curve, int max_size);
/* Corrects x onto the curve at right angles to `direction`, makes that the current point, and
 * turns its tangent the way of `direction`. Both may be the tracer's own current arrays. */
bool tracer_start(struct tracer *tracer, const double *x, const double *direction);
/* One step; `current` becomes `previous`. False, with neither changed, if the step collapses. */
bool tracer_advance(struct tracer *tracer);
/* Takes the last step back and halves it, for an owner with tests of its own. Only `current` is
 * valid afterwards. False if that goes below min_step. */
bool tracer_retreat(struct tracer *tracer);
/* Whether the inside of the last step is where its ends say. It is not if the step has jumped to
 * a curve that runs close by. */
bool tracer_kept_to_curve(struct tracer *tracer);

/* The point of the curve a fraction of the way between two neighbouring points. Like every
 * function here, it leaves the curve factored at the point it found. */
bool tracer_between(struct tracer *tracer, const struct curve_point *from,
                    const struct curve_point *to, double fraction, struct curve_point *found);

/* How far that point is from where interpolation put it. */
double tracer_miss(const struct tracer *tracer, const struct curve_point *found);

/* These two interpolate, for places where the equations are singular: at a branch point Newton's
 * method fails, or lands on the other curve. The second finds where unknown `index` turns back. */
void tracer_estimate(struct tracer *tracer, const struct curve_point *from,
                     const struct curve_point *to, double fraction, struct curve_point *found);
void tracer_estimate_turn(const struct arena *like, struct tracer *tracer,
                          const struct curve_point *from, const struct curve_point *to, int index,
                          struct curve_point *found);

/* A function along the curve; NaN where it cannot be evaluated. */
struct test_function {
    double (*value)(struct test_function *self, const struct curve_point *point);
};
/* The zero of a test whose values at two neighbouring points differ in sign. */
bool tracer_locate(struct tracer *tracer, const struct curve_point *from,
                   const struct curve_point *to, struct test_function *test, double value_from,
                   double value_to, struct curve_point *found);
/* The point between two neighbours where unknown `index` has exactly this value. */
bool tracer_locate_value(struct tracer *tracer, const struct curve_point *from,
                         const struct curve_point *to, int index, double value,
                         struct curve_point *found);

#endif
