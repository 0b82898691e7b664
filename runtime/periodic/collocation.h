/* The periodic boundary value problem on one mesh, as a curve for a tracer. The unknowns are an
 * orbit's x; the equations are the model at every node, and one that fixes the phase. */
#ifndef DDEC_PERIODIC_COLLOCATION_H
#define DDEC_PERIODIC_COLLOCATION_H

#include "runtime/continuation/tracer.h"
#include "runtime/periodic/variational.h"
#include "runtime/structure.h"

/* The model whose periodic orbits are sought, and which models will do. */
#define ORBIT_KERNELS                                                                              \
    (KERNEL_BIT(KERNEL_RATES) | KERNEL_BIT(KERNEL_JACOBIAN) | KERNEL_BIT(KERNEL_SWITCHES))
/* What a free parameter needs as well. */
#define FAMILY_KERNELS (KERNEL_BIT(KERNEL_DERIVE_TANGENT) | KERNEL_BIT(KERNEL_TANGENT))

enum { ORBIT_MAX_STATES = 200, ORBIT_MAX_INTERVALS = 20000 };

struct orbit_problem {
    const struct model *model;
    const double *constants;
    int parameter;          /* the free one; -1 if there is none */
    double parameter_scale; /* a large change in it */
    const double *scales;   /* a typical size of each state, for those that stay at zero */
    const double *reach;    /* the size that each state's swing may grow to; may be NULL */
    double *work;           /* see struct variational */
    double work_limit;      /* beyond this, linear systems count as unsolved; 0 for none */
};

/* Constant delays, no neutral term, and not too many states. */
bool orbit_model_supported(const struct model *model, struct failure *failure);
/* The finest mesh that fits in memory. */
int orbit_interval_limit(const struct model *model);
double orbit_longest_delay(const struct model *model, const double *constants);

/* Whether all along an orbit the rate of a state would not be negative if that state were zero. */
bool orbit_keeps_positive(const struct arena *like, const struct model *model,
                          const double *constants, const struct orbit *orbit, int state);
/* Whether populations with these extremes fall so far that their rates cannot be found; see
 * underflow.h. */
bool orbit_outruns_numbers(const struct arena *like, const struct model *model,
                           const double *constants, const struct orbit *orbit, const double *min,
                           const double *max);
/* Whether the rates jump somewhere along the orbit. The Jacobian knows nothing of a jump, so the
 * multipliers would be wrong. */
bool orbit_meets_jump(const struct arena *like, const struct model *model, const double *constants,
                      const struct orbit *orbit);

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
    /* The states that are zero on an invariant face. They take no part in the linearisation, but
     * `drives` notes which of them each acts on. */
    state_set absent, *drives;
    double negligible; /* the residual that a linear solve may leave, however small its input */
    struct collocation_work *work; /* private */
};

/* Takes the mesh, the scales and the phase from `orbit`. */
struct collocation *collocation_create(struct arena *arena, const struct orbit_problem *problem,
                                       const struct orbit *orbit);
/* Linearises at x. With `groups`, it keeps only the terms between a state and those of its group,
 * and leaves out the states whose group is empty. */
bool collocation_linearise_apart(struct collocation *self, const double *x,
                                 const state_set *groups);
/* From now on orbits are kept in phase with x. Takes the drift in phase out of its tangent. */
void collocation_anchor(struct collocation *self, const double *x, double *tangent);
/* The scale that a coordinate would be given for this orbit. */
double collocation_scale(const struct orbit_problem *problem, const struct orbit *orbit, int state);

/* Choosing the mesh and the coordinates for an orbit. */
enum { MESH_MIN_INTERVALS = 8 };
/* The swing of a state's logarithm from which that is the better coordinate. */
#define MESH_WIDE_SWING 3.0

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
