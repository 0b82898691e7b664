/* The state of a diagram while it is made, shared by its parts. */
#ifndef DDEC_DIAGRAM_BUILDER_H
#define DDEC_DIAGRAM_BUILDER_H

#include "runtime/diagram/diagram.h"
#include "runtime/equilibria/equilibria.h"

enum { MAX_MARKS = 3 };
#define SURVEY_WORK 3e10

/* Where a family of cycles starts. */
struct seed {
    struct diagram_bifurcation *origin; /* NULL for an orbit that a simulation found */
    /* A cycle there. At a special point the tangent is that of the family it lies on. */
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
    double *largest; /* the size of each state among the equilibria first found */
    double *swings;  /* of each state, the widest on any cycle so far */
    double width;    /* of the range */
    /* Strands are followed into a margin, since a family born outside the range may enter it. */
    struct interval outer;
    int mark_count;
    double marks[MAX_MARKS]; /* values at which every strand gets a point */
    LIST(struct seed) seeds;
    LIST(struct orbit) strays; /* cycles of other families, on which one has ended */
    double work;               /* spent on cycles, in rough floating-point operations */
    double fraction_done;
};

static inline bool builder_is_spent(const struct diagram_builder *builder) {
    return builder->work > SURVEY_WORK;
}

/* What is stable and in the range matters most, so it may draw on a reserve. */
static inline bool builder_reserve_is_spent(const struct diagram_builder *builder) {
    return builder->work > 2 * SURVEY_WORK;
}

struct solution builder_equilibrium(struct diagram_builder *builder, const double *state,
                                    double value);
struct solution builder_cycle(struct diagram_builder *builder, const struct orbit *orbit);
/* The largest difference in extremes and period, relative to their sizes. */
double builder_distance(const struct diagram_builder *builder, const struct solution *a,
                        const struct solution *b);
/* A special point of this kind that is already known there, or NULL. */
struct diagram_bifurcation *builder_find(const struct diagram_builder *builder,
                                         enum bifurcation_kind kind, const struct solution *at,
                                         double value_slack, double slack);
/* A special point that is at zero or at an end of the range, but for rounding, is put there. */
double builder_round_value(const struct diagram_builder *builder, double value);
struct diagram_bifurcation *builder_add(struct diagram_builder *builder, enum bifurcation_kind kind,
                                        struct solution at);
void builder_reverse(struct diagram_branch *branch);
bool builder_mark_between(const struct diagram_builder *builder, double a, double b);

/* Where two curves cross, the unit direction at right angles to the known one's tangent in which
 * the other leaves. Moves the curve there. */
bool builder_other_branch(struct arena *arena, struct defining_system *curve, const double *x,
                          const double *tangent, double *direction);

/* How far along the chord between two points another lies: 0 at the first, 1 at the second. */
double builder_position(const struct defining_system *curve, const double *from, const double *to,
                        const double *x);
/* The point between two neighbours where the last unknown, the parameter, turns back. */
bool builder_locate_turn(struct tracer *tracer, const struct curve_point *from,
                         const struct curve_point *to, struct curve_point *found);

/* The parts. */
void builder_equilibria(struct diagram_builder *builder);
void builder_family(struct diagram_builder *builder, struct seed seed);
/* Follows the family of a cycle, unless that is on the diagram already. */
void builder_stray(struct diagram_builder *builder, const struct orbit *guess);
/* Joins families that ended on another to the special points since located there. */
void builder_tie_loose_ends(struct diagram_builder *builder);
void builder_regimes(struct diagram_builder *builder);
void builder_try_history(struct diagram_builder *builder);
/* One simulation where nothing is known to attract. False if none is left to make. */
bool builder_try_gaps(struct diagram_builder *builder);

#endif
