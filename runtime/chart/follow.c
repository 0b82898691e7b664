/* One branch of equilibria along one parameter, as far as the chart has use for it. */
#include "runtime/chart/box.h"
#include "runtime/numerics/bracket.h"

/* Relative to the states' scales. */
static const double BELOW_ZERO = 1e-6, UNBOUNDED = 1e7;

/* A chart of all equilibria has no use for a population once it is below zero. */
static const struct interval *limits_from(const struct parameter_box *box, const double *state) {
    struct interval *limits = ARENA_NEW(box->arena, struct interval, box->size);
    for (int i = 0; i < box->size; i++) {
        const double largest = UNBOUNDED * box_scale(box, state, i);
        limits[i] = (struct interval){
            sign_is_population(box->signs[i]) ? -BELOW_ZERO * box->request->scales[i] : -largest,
            largest};
    }
    return limits;
}

/* A branch that runs into a singular point can seem to go on along it. */
static void cut_at_singular_points(struct parameter_box *box, int axis, const double at[2],
                                   struct equilibrium_branch *branch) {
    double *place = box_place(box, branch->nodes.items->point.x, at);
    int first = branch->nodes.count, last = -1;
    for (int k = 0; k < branch->nodes.count; k++) {
        const double *x = branch->nodes.items[k].point.x;
        vector_copy(box->size, place, x);
        place[box->size + axis] = x[box->size];
        if (!box_is_singular(box, place)) {
            first = (int)smaller(first, k);
            last = k;
        }
    }
    if (last < 0)
        branch->nodes.count = 0;
    else
        equilibrium_branch_cut(branch, (int)larger(0, first - 1),
                               (int)smaller(last + 1, branch->nodes.count - 1), END_STALLED);
}

/* A still branch solves no equation, so nothing stops it where a delay that depends on the state
 * turns negative. This is the last value before that, on the way to `goal`. */
static double causal_end(const struct parameter_box *box, int axis, double from, double goal) {
    struct bracket bracket = bracket_create(from, -1, goal, 1, XY_ROUNDING * box->width[axis]);
    for (double value = goal; bracket_is_open(&bracket); value = bracket.next) {
        box_set(box, axis, value);
        const bool is_causal = steady_linearise(box->steady) && steady_is_causal(box->steady);
        if (value == goal && is_causal)
            return goal;
        if (value != goal)
            bracket_narrow(&bracket, is_causal ? -1 : 1);
    }
    return bracket.ends[0];
}

struct equilibrium_branch box_follow(struct parameter_box *box, int axis, const double at[2],
                                     const double *state, struct interval range,
                                     enum fold_policy at_folds) {
    box_set(box, 0, at[0]);
    box_set(box, 1, at[1]);
    steady_set_state(box->steady, state);
    struct equilibrium_request request = {box->request->parameters[axis],
                                          range,
                                          box->fine_scales,
                                          at_folds,
                                          box->request->all ? limits_from(box, state) : NULL,
                                          box->periods};
    if (box->moving && equilibrium_is_still(box->steady->model, request.parameter)) {
        request.range = (struct interval){causal_end(box, axis, at[axis], range.lower),
                                          causal_end(box, axis, at[axis], range.upper)};
        box_set(box, axis, at[axis]);
    }
    struct equilibrium_branch branch =
        equilibrium_branch_follow(box->arena, box->steady, state, &request);
    if (branch.nodes.count > 2 && !branch.is_still)
        cut_at_singular_points(box, axis, at, &branch);
    for (int side = 0; side < 2 && branch.nodes.count > 1; side++)
        if (side ? request.range.upper < range.upper : request.range.lower > range.lower)
            branch.ends[side] = END_STALLED;
        else if (box->request->all && equilibrium_branch_is_lost(&branch, side) &&
                 box_is_negative(box, equilibrium_branch_end(&branch, side)->point.x))
            branch.ends[side] = END_BRANCH_POINT; /* it was left just past one */
    return branch;
}
