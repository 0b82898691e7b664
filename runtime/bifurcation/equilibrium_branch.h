/* An equilibrium followed in one parameter. A point's unknowns are the states, then the parameter.
 */
#ifndef DDEC_BIFURCATION_EQUILIBRIUM_BRANCH_H
#define DDEC_BIFURCATION_EQUILIBRIUM_BRANCH_H

#include "runtime/continuation/tracer.h"
#include "runtime/equilibria/steady.h"

/* The curve of equilibria, for a tracer. Its functions move the steady, and `factor` linearises
 * it. The weights start at 1/scales and 1/parameter_scale. */
struct defining_system *equilibrium_curve_create(struct arena *arena, struct steady *steady,
                                                 int parameter, const double *scales,
                                                 double parameter_scale);

/* 1 or -1, and it changes where another curve crosses; 0 if it cannot be told. */
int equilibrium_curve_orientation(struct defining_system *curve, const struct curve_point *point);

enum path_end {
    PATH_END_OF_RANGE,
    PATH_END_FOLD,
    PATH_END_PITCHFORK,  /* it turns back where it meets another curve */
    PATH_END_EXTINCTION, /* a state falls to zero while the parameter stands still */
    PATH_END_UNBOUNDED,  /* a state grows without bound */
    PATH_END_LOST,       /* the equations stop being defined or smooth */
    PATH_END_CLOSED,     /* an arc has come back to its first point */
};

/* The parameter at two neighbouring points. */
struct gap {
    double lower, upper;
};
typedef LIST(struct gap) gap_list;

/* Points in increasing order of the parameter, near enough for tracer_between. */
struct path {
    struct steady *steady;
    struct tracer *tracer;
    int parameter;
    const double *scales; /* if not NULL, path_weigh adapts the weights to each point */
    double least_parameter_scale, greatest_parameter_scale;
    LIST(struct curve_point) points;
    /* Where a min, max, abs or if changes sides: the parameter at the last point before, and the
     * first after. The two are a hair apart, and no smooth curve joins them. */
    gap_list kinks;
    gap_list crossings; /* short steps across a branch point */
    enum path_end lower_end, upper_end;
};

/* From an equilibrium at the steady's value of the parameter, both ways, up to the ends of the
 * range or the first fold. The start may lie outside the range: only the part inside is kept,
 * and there are no points if the path never gets there. */
struct path path_follow(struct arena *arena, struct steady *steady, const double *state,
                        const double *scales, int parameter, double lower, double upper);

/* The same, but on through folds, with the points in order along the arc. */
struct path path_follow_arc(struct arena *arena, struct steady *steady, const double *state,
                            const double *scales, int parameter, double lower, double upper);

/* The last step of both: adds points close to either side of each branch point. */
void path_bracket_branch_points(struct arena *arena, struct path *path);

/* Keeps the points from `first` to `last`. An end that this moves gets the reason given. */
void path_cut(struct path *path, int first, int last, enum path_end why);
/* Where it has turned negative, an equilibrium may meet a pole of the coefficients alone, as
 * y/(1 + y) has at -1. This cuts the path short of that. */
void path_trim_negative_poles(const struct arena *like, struct path *path);
/* Where an equilibrium runs off to infinity its rates may too, and then Hopf points come without
 * end. This leaves out that last stretch. */
void path_trim_crowded_ends(const struct arena *like, struct path *path);

/* Makes the curve's weights suit the sizes at this point. */
void path_weigh(const struct path *path, const double *x);
bool path_is_smooth_between(const struct path *path, const double *from, const double *to);
/* Moves the steady a fraction of the way from a point to the next, linearised. */
bool path_between(const struct path *path, const struct curve_point *from, double fraction,
                  struct curve_point *found);
/* Moves the steady to this value of the parameter, linearised. False outside the path.
 * A path with no tracer is that of an equilibrium which stays where the steady is. */
bool path_visit(const struct path *path, double value, struct curve_point *found);

#endif
