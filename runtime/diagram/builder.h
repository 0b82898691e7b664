/* The state of a diagram while it is made, shared by its parts. */
#ifndef DDEC_DIAGRAM_BUILDER_H
#define DDEC_DIAGRAM_BUILDER_H

#include "runtime/diagram/diagram.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/numerics/orthogonal.h"

enum { MAX_STATIONS = 3 };
/* In rough floating-point operations: a few seconds. */
#define DIAGRAM_WORK 8e9
/* Relative to the range: a branch that stops this near an end, where the model may be singular,
 * has reached it. */
#define DIAGRAM_NEAR_END 1e-6
/* Of a family's mesh, relative to each state's swing; also of its multipliers and of trial runs. */
#define DIAGRAM_TOLERANCE 1e-6

/* Where a family of cycles starts. */
struct family_seed {
    struct diagram_bifurcation *origin; /* NULL for an orbit that a simulation found */
    /* A cycle there. At a bifurcation the tangent is that of the family it lies on. */
    struct orbit orbit;

    int generation; /* how many branchings lie between it and the first family */
    int rank;       /* its other unstable roots or multipliers; the lowest goes first */
};

struct diagram_builder {
    struct arena *arena;
    const struct diagram_request *request;
    const struct model *model;
    const double *constants;
    struct diagram diagram;
    const double *scales;
    const enum state_sign *signs; /* over the whole range */
    const double *periods;        /* of the angles; may be NULL */
    double *largest;              /* the size of each state among the equilibria first found */
    double *swings;               /* of each state, the widest on any cycle so far */
    double width;                 /* of the range */
    /* Branches are followed into a margin, since a family born outside the range may enter it. */
    struct interval outer;
    int station_count;
    double stations[MAX_STATIONS]; /* values at which every branch gets a point */
    struct branch_set *equilibria;
    LIST(struct family_seed) seeds;
    LIST(struct family_seed) cascade_ends; /* not followed, though their cycles attract */
    LIST(struct orbit) strays;             /* cycles of other families, on which one has ended */
    double work;                           /* spent on cycles, in rough floating-point operations */
    double reserve;                        /* left for stable ones */
    double simulated;                      /* steps, times the terms of the model */
    double confirming;                     /* work spent on the cycles that simulations found */
    double fraction_done;
};

struct solution builder_equilibrium(struct diagram_builder *builder, const double *state,
                                    double value);
struct solution builder_cycle(struct diagram_builder *builder, const struct orbit *orbit);
/* The largest difference in extremes and period, relative to their sizes. */
double builder_distance(const struct diagram_builder *builder, const struct solution *a,
                        const struct solution *b);
/* Whether a solution is within `slack` of a piece of a branch; with `if_stable`, of a stable one.
 */
bool builder_is_on(const struct diagram_builder *builder, const struct diagram_branch *branch,
                   const struct solution *solution, double slack, bool if_stable);
/* A bifurcation of this kind that is already known there, or NULL. */
struct diagram_bifurcation *builder_find(const struct diagram_builder *builder,
                                         enum bifurcation_kind kind, const struct solution *at,
                                         double value_slack, double slack);
/* A bifurcation that is at zero or at an end of the range, but for rounding, is put there. */
double builder_round_value(const struct diagram_builder *builder, double value);
struct diagram_bifurcation *builder_add(struct diagram_builder *builder, enum bifurcation_kind kind,
                                        struct solution at);
void builder_reverse(struct diagram_branch *branch);
bool builder_station_between(const struct diagram_builder *builder, double a, double b);

/* The parts. */
void builder_equilibria(struct diagram_builder *builder);
/* Follows the branch through the equilibrium at which a solution came to rest. False if it is
 * stable and could not be put on the diagram. */
bool builder_follow_equilibrium(struct diagram_builder *builder, const double *state, double value);
/* Puts a branch on the diagram. Returns a point on each branch that crosses it at a new place. */
typedef LIST(const double *) point_list;
point_list builder_add_branch(struct diagram_builder *builder,
                              const struct equilibrium_branch *branch);
/* The bifurcations near this value may not all have been found. */
void builder_note_miss(struct diagram_builder *builder, double value);
void builder_family(struct diagram_builder *builder, struct family_seed seed);
/* Follows the family of a cycle, unless that is on the diagram already. */
void builder_stray(struct diagram_builder *builder, const struct orbit *guess);
/* Joins families that ended on another to the bifurcations since located there. */
void builder_tie_loose_ends(struct diagram_builder *builder);
void builder_regimes(struct diagram_builder *builder);
/* A thorough simulation at the value whose orbits are wanted, if any are. */
void builder_try_own_value(struct diagram_builder *builder);
/* One of a series of simulations across the range, counted from 0. False past the last. */
bool builder_survey(struct diagram_builder *builder, int index);
/* Looks at what lies beyond the end of one cascade. False if none is left. */
bool builder_try_cascade_end(struct diagram_builder *builder);
/* One simulation where nothing is known to attract. False if none is left to make. */
bool builder_try_gaps(struct diagram_builder *builder);

#endif
