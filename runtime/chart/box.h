/* The model over the box of two parameters. A "place" is an array of the states that move with
 * the parameters (all, or none for one equilibrium in two pure delays), then the two parameters. */
#ifndef DDEC_CHART_BOX_H
#define DDEC_CHART_BOX_H

#include "runtime/chart/chart.h"
#include "runtime/chart/geometry.h"
#include "runtime/spectrum/refine.h"
#include "runtime/structure.h"

/* A chart of all equilibria needs only the curves on which one loses its stability. Those that cut
 * them short are sought too, but none with more unstable roots than this on both sides. */
enum { NEARLY_STABLE = 2 };

struct parameter_box {
    struct arena *arena;
    struct steady *steady;
    const struct chart_request *request;
    int size, moving; /* how many states there are, and how many a place holds */
    double lower[2], width[2];
    double tolerance; /* for Newton's method, where the box is 1 wide */
    double least_rate;
    /* For following equilibria. Branches mostly cross where a state is zero, and measured finely
     * there they cross at a wide angle, so that no step slips from one to the other. */
    double *fine_scales;
    const enum state_sign *signs; /* all over the box */
    const double *periods;        /* likewise; see struct structure */
    struct characteristic *delta;
    struct equilibrium_solver *solver; /* NULL if no state moves */
    struct refiner refiner;
    struct linearisation_slope slope;
    double complex *work;
    double *rounded;     /* room for a place */
    double costly_turns; /* of exp(-i omega delay), added up over the counts that had many */
    unsigned doubts;
};

struct parameter_box *box_create(struct arena *arena, struct steady *steady,
                                 const struct chart_request *request);
/* Moves the steady there and linearises it. */
bool box_move(struct parameter_box *box, const double *place);
/* A new place; there is room for one more unknown at its end. */
double *box_place(const struct parameter_box *box, const double *state, const double at[2]);
const double *box_state(const struct parameter_box *box, const double *place);
/* Where parameter values lie if the box is the unit square, and the reverse. */
struct xy box_spot(const struct parameter_box *box, const double at[2]);
void box_values(const struct parameter_box *box, struct xy spot, double at[2]);
/* The parameters' part of a change to a place, in the unit square. */
static inline struct xy box_way(const struct parameter_box *box, const double *change) {
    return (struct xy){change[box->moving] / box->width[0],
                       change[box->moving + 1] / box->width[1]};
}
static inline double box_value(const struct parameter_box *box, int axis, double position) {
    return box->lower[axis] + position * box->width[axis];
}
static inline void box_set(const struct parameter_box *box, int axis, double value) {
    steady_set_parameter(box->steady, box->request->parameters[axis], value);
}
/* The size by which a state's changes are measured. */
double box_scale(const struct parameter_box *box, const double *state, int index);
/* The largest difference between two states, relative to that. */
double box_state_distance(const struct parameter_box *box, const double *a, const double *b);
/* Whether a population is below zero by more than the error of Newton's method. */
bool box_is_negative(const struct parameter_box *box, const double *state);
/* A negative equilibrium often runs off to infinity, or to a pole of the rates as y/(1 + y) has at
 * -1, and there its curves are without end. Whether it is negative and well on that way. */
bool box_is_remote(struct parameter_box *box, const double *place);
/* Whether a place cannot be told from one where the rates or their derivatives are 0/0, as at the
 * origin of a ratio-dependent model. All equations have stray solutions there. */
bool box_is_singular(struct parameter_box *box, const double *place);
/* The unstable roots at a place, not counting those on the axis; 0 if the count fails. */
int box_unstable_at(struct parameter_box *box, const double *place);
/* Whether a bifurcation at this place bears on the chart's answer: no population is negative and,
 * on a chart of all equilibria, no other root is unstable. */
bool box_matters(struct parameter_box *box, const double *place);
/* The fastest rate in the steady's linearisation; always positive. */
double box_rate(const struct parameter_box *box);
/* Factors Delta just to the right of lambda, where it may be exactly singular. Returns how far to
 * the right, or NaN. */
double box_factor(struct parameter_box *box, double complex lambda);
/* False if the count fails, or would take too long. */
bool box_count(struct parameter_box *box, struct stability *stability);
/* It changes where a real root passes zero, or a neutral equation's essential spectrum the axis. */
bool box_side(struct parameter_box *box);
/* How many times the root near an estimate counts. */
int box_multiplicity(struct parameter_box *box, double complex estimate);

/* Through an equilibrium at these values, as the parameter `axis` varies. */
struct equilibrium_branch box_follow(struct parameter_box *box, int axis, const double at[2],
                                     const double *state, struct interval range,
                                     enum fold_policy at_folds);

/* Whether the chart takes no interest in how this many unstable roots change. */
static inline bool box_passes_over(const struct parameter_box *box, int unstable) {
    return box->request->all && (unstable > NEARLY_STABLE || unstable == INFINITELY_MANY);
}

#endif
