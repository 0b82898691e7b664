/* Where an equilibrium runs off to infinity, or is negative and nears a pole of the rates (as
 * y/(1 + y) has at -1), its coefficients grow without bound, and with them the number of roots
 * near the axis. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/spectrum.h"

/* A branch is cut where its crowding exceeds both this and so many times its usual value. */
static const double CROWDED = 100, GROWTH = 10;

static double crowding(const struct arena *like, const struct equilibrium_branch *branch,
                       int node) {
    equilibrium_branch_visit(branch, branch->nodes.items[node].point.x);
    return bounds_crowding(like, &branch->steady->linear);
}

/* The node from which to walk towards one end; that end itself if no pole can lie there. */
static int usual_node(const struct arena *like, const struct equilibrium_branch *branch, int side) {
    const int last = branch->nodes.count - 1;
    int node = side ? last : 0;
    if (branch->ends[side] == END_UNBOUNDED) {
        double least = INFINITY;
        for (int k = 0; k <= last; k++) {
            const double own = crowding(like, branch, k);
            node = own < least ? k : node;
            least = smaller(own, least);
        }
        return node;
    }
    for (int k = node; k >= 0 && k <= last; k += side ? -1 : 1)
        if (!equilibrium_branch_is_negative(branch, branch->nodes.items[k].point.x))
            return k;
    return node;
}

/* What is stable has no Hopf points to crowd it, and can be kept if it ends at a finite size. */
static bool is_harmless(const struct arena *like, const struct equilibrium_branch *branch,
                        int node) {
    const double *x = branch->nodes.items[node].point.x;
    struct stability stability;
    struct failure ignored;
    return branch->request.limits && !equilibrium_branch_is_negative(branch, x) &&
           equilibrium_branch_visit(branch, x) &&
           spectrum_stability(like, &branch->steady->linear, &stability, &ignored) &&
           !stability.unstable;
}

void equilibrium_branch_avoid_poles(const struct arena *like, struct equilibrium_branch *branch) {
    for (int side = 0; side < 2 && !branch->is_still && branch->nodes.count > 2; side++) {
        const int end = side ? branch->nodes.count - 1 : 0, step = side ? 1 : -1;
        int node = usual_node(like, branch, side);
        const double most =
            node == end ? 0 : larger(CROWDED, GROWTH * crowding(like, branch, node));
        while (node != end && !(crowding(like, branch, node + step) > most))
            node += step;
        if (node != end && node != branch->nodes.count - 1 - end &&
            !is_harmless(like, branch, node))
            equilibrium_branch_cut(branch, side ? 0 : node, side ? node : branch->nodes.count - 1,
                                   END_UNBOUNDED);
    }
}
