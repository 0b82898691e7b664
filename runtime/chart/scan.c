/* The bifurcations on a line, each of which starts a curve. */
#include "runtime/chart/lines.h"

static void start_curve(struct chart_lines *lines, const struct line *line,
                        const struct bifurcation *point) {
    struct parameter_box *box = lines->box;
    const double *place = line_place(box, line, point->state, point->value);
    const struct xy direction = {line->axis, !line->axis};
    if (point->hopf && box_passes_over(box, point->hopf->unstable_before) &&
        box_passes_over(box, point->hopf->unstable_after))
        return;
    if (point->hopf && !point->by_counts && box_matters(box, place)) {
        LIST_PUSH(box->arena, lines->landmarks, point->value);
        LIST_PUSH(box->arena, lines->landmarks, point->omega);
    }
    if (point->omega == 0)
        lines->has_limits |= !curves_add_zero_root(
            lines->curves, place, direction, point->kind == BIFURCATION_FOLD ? XY_SAME : XY_NEAR);
    else if (!curves_add_hopf(lines->curves, place, point->omega, direction) && !point->by_counts &&
             !line_is_edge(line) && box_matters(box, place))
        box->doubts |= DOUBT_CURVE;
}

static void add_crossing_branch(struct chart_lines *lines, struct line *line,
                                const struct equilibrium_branch *branch,
                                const struct bifurcation *point) {
    const struct parameter_box *box = lines->box;
    for (int side = -1; side <= 1; side += 2) {
        line_enter(box, line);
        const double *x = branch_point_leave(box->arena, branch, point, side);
        const double position =
            x ? (x[box->size] - box->lower[line->axis]) / box->width[line->axis] : NAN;
        if (position > line->inset && position < 1 - line->inset && !box_is_negative(box, x))
            lines_adopt(lines, line, position, (state_list){&x, 1, 1});
    }
}

static struct equilibrium_branch without_remote_ends(struct parameter_box *box,
                                                     const struct line *line,
                                                     struct equilibrium_branch branch) {
    int ends[2] = {0, branch.nodes.count - 1};
    for (int side = 0; side < 2; side++)
        while (ends[1] - ends[0] > 1) {
            const int inner = ends[side] + (side ? -1 : 1);
            const double *x = branch.nodes.items[inner].point.x;
            if (!box_is_remote(box, line_place(box, line, x, x[box->size])))
                break;
            ends[side] = inner;
        }
    equilibrium_branch_cut(&branch, ends[0], ends[1], END_UNBOUNDED);
    return branch;
}

/* Whether it does so with no zero root, as by passing through a point where the rates are 0/0. */
static bool turns_negative_unexplained(const struct parameter_box *box,
                                       const struct equilibrium_branch *branch,
                                       const bifurcation_list *points) {
    const struct branch_node *last = equilibrium_branch_end(branch, 1);
    for (const struct branch_node *node = branch->nodes.items; node < last; node++) {
        bool is_explained =
            box_is_negative(box, node[0].point.x) == box_is_negative(box, node[1].point.x);
        for (int k = 0; k < points->count && !is_explained; k++)
            is_explained = points->items[k].omega == 0 &&
                           points->items[k].kind != BIFURCATION_SIGN_CHANGE &&
                           points->items[k].position > node[0].position - XY_NEAR &&
                           points->items[k].position < node[1].position + XY_NEAR;
        if (!is_explained)
            return true;
    }
    return false;
}

void lines_scan(struct chart_lines *lines, struct line *line) {
    struct parameter_box *box = lines->box;
    /* Along an edge a rate is often zero, and roots keep close to the axis all the way. */
    const struct analysis_request request = {
        .search = box->moving && line_is_edge(line) ? SEARCH_NOWHERE : SEARCH_WHERE_QUICK,
        .allowance = &lines->allowance};
    while (line->scanned < line->branches.count) {
        const struct equilibrium_branch *whole = &line->branches.items[line->scanned++];
        lines->has_limits |= equilibrium_branch_is_lost(whole, 0) ||
                             equilibrium_branch_is_lost(whole, 1) ||
                             (box->moving && model_is_neutral(box->steady->model));
        const struct equilibrium_branch branch = without_remote_ends(box, line, *whole);
        line_enter(box, line);
        const struct branch_analysis analysis = branch_analyse(box->arena, &branch, &request);
        lines->has_limits |= turns_negative_unexplained(box, &branch, &analysis.points);
        if (!analysis.cleared)
            box->doubts |= DOUBT_LINE;
        for (int k = 0; k < analysis.points.count; k++) {
            const struct bifurcation *point = &analysis.points.items[k];
            if (point->kind != BIFURCATION_SIGN_CHANGE)
                start_curve(lines, line, point);
            if (box->request->all &&
                (point->kind == BIFURCATION_BRANCH_POINT || point->kind == BIFURCATION_PITCHFORK))
                add_crossing_branch(lines, line, &branch, point);
        }
    }
}
