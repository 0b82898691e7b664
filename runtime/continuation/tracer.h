/* Pseudo-arclength continuation (Keller, 1977): single steps along the curve F(x) = 0, and points
 * between two of them. Lengths are in the system's weighted norm, in which 1 is a large change. */
#ifndef DDEC_CONTINUATION_TRACER_H
#define DDEC_CONTINUATION_TRACER_H

#include "runtime/continuation/newton.h"

/* size - 1 equations in size unknowns, with their own linear algebra. A kind of curve embeds this
 * as its first member. */
struct defining_system {
    int size;
    int first_parameter, parameter_count; /* where the free parameters are among the unknowns */
    /* Lengths are sqrt(sum (weights[i] * dx[i])^2). They may change between steps. */
    double *weights;
    bool (*residual)(struct defining_system *self, const double *x, double *residual);
    /* Factors the Jacobian with `border` as its last row, at the point of the latest residual. */
    bool (*factor)(struct defining_system *self, const double *x, const double *border);
    void (*solve)(struct defining_system *self, double *vector);
    /* Of the latest factors; may be NULL. */
    bool (*determinant_is_negative)(struct defining_system *self);
};

double system_inner(const struct defining_system *system, const double *a, const double *b);
double system_cosine(const struct defining_system *system, const double *a, const double *b);
double system_distance(const struct defining_system *system, const double *a, const double *b);
/* How far along the chord between two points x lies: 0 at the first, 1 at the second. */
double system_fraction(const struct defining_system *system, const double *from, const double *to,
                       const double *x);
void system_normalise(const struct defining_system *system, double *vector);
/* At a branch point x: the unit vector, at right angles to this curve's tangent, that spans the
 * null space with it. The other curve leaves that way. Moves the system there. */
bool system_other_branch(struct arena *arena, struct defining_system *system, const double *x,
                         const double *tangent, double *direction);

struct curve_point {
    double *x, *tangent; /* the tangent has length 1 in the weights of its own step */
    /* The sign of the determinant bordered by the tangent. It changes at a simple branch point. */
    bool reversed;
    /* The curve from here to the next point is its cubic: no equations are solved along it. */
    bool interpolated;
};

struct curve_point curve_point_create(struct arena *arena, int size);
void curve_point_copy(int size, struct curve_point *to, const struct curve_point *from);
struct curve_point curve_point_clone(struct arena *arena, int size, const struct curve_point *from);

struct tracer {
    struct equations corrector; /* private */
    struct defining_system *system;
    struct newton newton;
    double step, min_step, max_step; /* `step` is the next to be tried */
    double max_turn;                 /* of the tangent in one step, in radians */
    struct curve_point previous, current;
    double last_step;         /* 0 if `previous` is not valid */
    struct curve_point trial; /* private, like all below */
    double *border, *anchor, *work;
};

struct tracer *tracer_create(struct arena *arena, struct defining_system *system);
/* Corrects x onto the curve at right angles to `direction`, makes that the current point, and
 * turns its tangent the way of `direction`. Both may be the tracer's own current arrays. */
bool tracer_start(struct tracer *tracer, const double *x, const double *direction);
/* One step; `current` becomes `previous`. False, with neither changed, if the step collapses. */
bool tracer_advance(struct tracer *tracer);
/* The same, for one try at a step that ends where unknown `index` has exactly this value. */
bool tracer_land(struct tracer *tracer, int index, double value);
/* Takes the last step back and halves it. False if that goes below min_step. */
bool tracer_retreat(struct tracer *tracer);
/* Whether the inside of the last step is where its ends say. It is not if the step has jumped to
 * a curve that runs close by. */
bool tracer_kept_to_curve(struct tracer *tracer);

/* The point of the curve a fraction of the way between two neighbouring points. Like the
 * functions that follow, it leaves the system factored there, unless it interpolates. */
bool tracer_between(struct tracer *tracer, const struct curve_point *from,
                    const struct curve_point *to, double fraction, struct curve_point *found);
/* How far that point is from the cubic through the two. */
double tracer_miss(const struct tracer *tracer, const struct curve_point *found);
/* Whether the curve passes within `slack` of x between two neighbouring points. */
bool tracer_passes(struct tracer *tracer, const struct curve_point *from,
                   const struct curve_point *to, const double *x, double slack);

/* A function along the curve; NaN where it cannot be evaluated. */
struct test_function {
    double (*value)(struct test_function *self, const struct curve_point *point);
};
/* The zero of a test whose values at two neighbouring points differ in sign. */
bool tracer_locate(struct tracer *tracer, const struct curve_point *from,
                   const struct curve_point *to, struct test_function *test, double value_from,
                   double value_to, struct curve_point *found);
/* Where unknown `index` has exactly this value, and where it turns back. */
bool tracer_locate_value(struct tracer *tracer, const struct curve_point *from,
                         const struct curve_point *to, int index, double value,
                         struct curve_point *found);
bool tracer_locate_turn(struct tracer *tracer, const struct curve_point *from,
                        const struct curve_point *to, int index, struct curve_point *found);

#endif
