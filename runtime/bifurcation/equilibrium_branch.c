/* Moving about on a branch of equilibria that has been followed. */
#include "runtime/bifurcation/equilibrium_branch.h"

#include "runtime/base/numbers.h"
#include "runtime/structure.h"

/* Relative to a state's scale: less than this below zero is rounding. */
static const double ZERO_STATE = 1e-9;

/* Each unknown is measured by its own size, so a range may span many decades. */
void equilibrium_branch_weigh(const struct equilibrium_branch *branch, const double *x) {
    const struct defining_system *system = branch->tracer->system;
    const struct interval range = branch->request.range;
    const int n = system->size - 1;
    const double *periods = branch->request.periods;
    const double share = sqrt(larger(1, n / 4.0)); /* many states together count like a few */
    for (int i = 0; i < n; i++)
        system->weights[i] =
            1 / (share * (periods && periods[i] ? periods[i] / M_PI
                                                : larger(branch->request.scales[i], fabs(x[i]))));
    const double width = range.upper - range.lower;
    const double least = branch->is_still ? width
                         : range.lower * range.upper > 0
                             ? smaller(fabs(range.lower), fabs(range.upper))
                             : width / 30;
    system->weights[n] = 1 / smaller(width, larger(least, fabs(x[n])));
}

bool equilibrium_branch_visit(const struct equilibrium_branch *branch, const double *x) {
    struct steady *steady = branch->steady;
    const bool defined =
        steady_linearise_at(steady, branch->request.parameter, x[steady->linear.size], x);
    steady->linear.noise = branch->noise;
    return defined;
}

/* Two branch points within a step leave the determinant's sign as it was, so no nodes mark them.
 * Close to one the corrector fails, and a short cubic between points on either side stands in. */
static bool bridge(const struct equilibrium_branch *branch, const struct branch_node *from,
                   double fraction, struct curve_point *found) {
    static const double half_spans[] = {0.002, 0.008, 0.03}; /* fractions of the segment */
    for (size_t k = 0; k < sizeof half_spans / sizeof *half_spans; k++)
        if (tracer_between(branch->tracer, &from->point, &from[1].point, fraction - half_spans[k],
                           branch->piers) &&
            tracer_between(branch->tracer, &from->point, &from[1].point, fraction + half_spans[k],
                           branch->piers + 1)) {
            struct curve_point cubic = branch->piers[0];
            cubic.interpolated = true;
            return tracer_between(branch->tracer, &cubic, branch->piers + 1, 0.5, found);
        }
    return false;
}

bool equilibrium_branch_between(const struct equilibrium_branch *branch,
                                const struct branch_node *from, double fraction,
                                struct curve_point *found) {
    equilibrium_branch_weigh(branch, from->point.x);
    if (fraction == 0 || fraction == 1 || from->before_kink)
        curve_point_copy(branch->tracer->system->size, found, &from[fraction > 0.5].point);
    else if (!tracer_between(branch->tracer, &from->point, &from[1].point, fraction, found) &&
             !bridge(branch, from, fraction, found))
        return false;
    return equilibrium_branch_visit(branch, found->x);
}

const struct branch_node *equilibrium_branch_segment(const struct equilibrium_branch *branch,
                                                     double position) {
    int index = 0;
    for (int above = branch->nodes.count - 1; above - index > 1;) {
        const int middle = (index + above) / 2;
        *(branch->nodes.items[middle].position <= position ? &index : &above) = middle;
    }
    return &branch->nodes.items[index];
}

bool equilibrium_branch_at(const struct equilibrium_branch *branch, double position,
                           struct curve_point *found) {
    const struct branch_node *from = equilibrium_branch_segment(branch, position);
    return equilibrium_branch_between(
        branch, from, (position - from->position) / (from[1].position - from->position), found);
}

double equilibrium_branch_position(const struct equilibrium_branch *branch,
                                   const struct branch_node *from, const double *x) {
    equilibrium_branch_weigh(branch, from->point.x);
    const double fraction =
        system_fraction(branch->tracer->system, from->point.x, from[1].point.x, x);
    return from->position + smaller(1, larger(fraction, 0)) * (from[1].position - from->position);
}

bool equilibrium_branch_locate(const struct equilibrium_branch *branch,
                               const struct branch_node *from, int index, double value,
                               struct curve_point *found) {
    struct curve_point start = from->point;
    const struct curve_point *end = &from[1].point;
    if ((start.x[index] - value) * (end->x[index] - value) > 0)
        return false;
    equilibrium_branch_weigh(branch, start.x);
    if (start.x[index] == value || end->x[index] == value) {
        curve_point_copy(branch->tracer->system->size, found,
                         start.x[index] == value ? &start : end);
        return true;
    }
    if (tracer_locate_value(branch->tracer, &start, end, index, value, found))
        return true;
    start.interpolated = true; /* the equations are singular there */
    return tracer_locate_value(branch->tracer, &start, end, index, value, found);
}

bool equilibrium_branch_holds(const struct equilibrium_branch *branch, const double *x) {
    const int size = branch->tracer->system->size;
    x = memcpy(branch->piers->x, x, size * sizeof *x);
    for (int k = 0; k + 1 < branch->nodes.count; k++) {
        const struct branch_node *from = &branch->nodes.items[k];
        angles_wrap(size - 1, branch->request.periods, from->point.x, branch->piers->x);
        equilibrium_branch_weigh(branch, from->point.x);
        if (tracer_passes(branch->tracer, &from->point, &from[1].point, x, BRANCH_SAME_POINT))
            return true;
    }
    return false;
}

bool equilibrium_branch_is_negative(const struct equilibrium_branch *branch, const double *x) {
    for (int i = 0; i < branch->steady->model->visible_count; i++)
        if (x[i] < -ZERO_STATE * branch->request.scales[i])
            return true;
    return false;
}

void equilibrium_branch_cut(struct equilibrium_branch *branch, int first, int last,
                            enum branch_end why) {
    branch->ends[0] = first > 0 ? why : branch->ends[0];
    branch->ends[1] = last + 1 < branch->nodes.count ? why : branch->ends[1];
    branch->nodes.items += first;
    branch->nodes.count = branch->nodes.capacity = last - first + 1;
}
