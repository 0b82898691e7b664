/* A branch of equilibria in one parameter. A point's unknowns are the states, then the parameter.
 * Between two nodes the parameter never turns back. */
#ifndef DDEC_BIFURCATION_EQUILIBRIUM_BRANCH_H
#define DDEC_BIFURCATION_EQUILIBRIUM_BRANCH_H

#include "runtime/continuation/branch.h"
#include "runtime/equilibria/steady.h"

/* f(x, p) = 0. Its functions move the steady, and `factor` linearises it. The weights start at
 * 1/scales and 1/parameter_scale. */
struct defining_system *equilibrium_system_create(struct arena *arena, struct steady *steady,
                                                  int parameter, const double *scales,
                                                  double parameter_scale);

struct branch_node {
    struct curve_point point;
    double position; /* the length of the chords up to here */
    enum node_kind { NODE_REGULAR, NODE_FOLD, NODE_PITCHFORK } kind;
    /* A min, max, abs or if changes sides before the next node. That is a hair away, and no smooth
     * curve joins the two. */
    bool before_kink;
};

struct equilibrium_request {
    int parameter;
    struct interval range;
    const double *scales; /* a typical size of each state */
    enum fold_policy { STOP_AT_FOLDS, PASS_FOLDS } at_folds;
    /* If not NULL, the branch ends where a state leaves its interval. Else it is followed until
     * only a pole can explain its size. */
    const struct interval *limits;
    const double *periods; /* of the states that are angles; may be NULL */
};

struct equilibrium_branch {
    struct steady *steady;
    struct tracer *tracer;
    struct equilibrium_request request;
    LIST(struct branch_node) nodes; /* at the start, the parameter rises along them */
    enum branch_end ends[2];
    struct curve_point *piers; /* room for two points */
    bool is_still;             /* the parameter does not move the equilibrium */
    double noise;              /* of a still equilibrium; see struct linearisation */
};

static inline bool equilibrium_is_still(const struct model *model, int parameter) {
    const enum parameter_role role = model->parameters[parameter].role;
    return role == ROLE_PURE_DELAY || role == ROLE_UNUSED;
}

/* From an equilibrium at the steady's value of the parameter, both ways. That may lie outside the
 * range: only the part inside is kept, and there are no nodes if the branch never gets there. */
struct equilibrium_branch equilibrium_branch_follow(struct arena *arena, struct steady *steady,
                                                    const double *state,
                                                    const struct equilibrium_request *request);
/* Keeps the nodes from `first` to `last`. An end that this moves gets the reason given. */
void equilibrium_branch_cut(struct equilibrium_branch *branch, int first, int last,
                            enum branch_end why);
/* Towards a pole Hopf points come without end. This cuts the branch short of that. */
void equilibrium_branch_avoid_poles(const struct arena *like, struct equilibrium_branch *branch);

/* Suits the system's weights to the sizes at this point. */
void equilibrium_branch_weigh(const struct equilibrium_branch *branch, const double *x);
/* These move the steady there and linearise it: to a point, to a fraction of the way from a node
 * to the next, and to a position. */
bool equilibrium_branch_visit(const struct equilibrium_branch *branch, const double *x);
bool equilibrium_branch_between(const struct equilibrium_branch *branch,
                                const struct branch_node *from, double fraction,
                                struct curve_point *found);
bool equilibrium_branch_at(const struct equilibrium_branch *branch, double position,
                           struct curve_point *found);
/* The node that starts the segment on which a position lies. */
const struct branch_node *equilibrium_branch_segment(const struct equilibrium_branch *branch,
                                                     double position);
double equilibrium_branch_position(const struct equilibrium_branch *branch,
                                   const struct branch_node *from, const double *x);
/* Where an unknown has this value, from a node to the next. False if it has not. */
bool equilibrium_branch_locate(const struct equilibrium_branch *branch,
                               const struct branch_node *from, int index, double value,
                               struct curve_point *found);
bool equilibrium_branch_holds(const struct equilibrium_branch *branch, const double *x);
bool equilibrium_branch_is_negative(const struct equilibrium_branch *branch, const double *x);

static inline const struct branch_node *
equilibrium_branch_end(const struct equilibrium_branch *branch, int side) {
    return &branch->nodes.items[side ? branch->nodes.count - 1 : 0];
}

/* Whether it ends within its range for a reason other than a fold or a branch point. */
static inline bool equilibrium_branch_is_lost(const struct equilibrium_branch *branch, int side) {
    return branch->ends[side] >= END_UNBOUNDED;
}

/* For the driver's `detect`: adds a step's folds, and nodes close to either side of its branch
 * point. Their tags are of enum node_kind. */
void equilibrium_branch_detect(const struct equilibrium_branch *branch,
                               struct branch_driver *driver);

#endif
