/* Curves on which the equilibrium is lost. They have no equation to follow, so they are joined up
 * from the places where the lines of a fine grid meet them. */
#include "runtime/chart/lines.h"
#include "runtime/numerics/bracket.h"

enum { CELLS = 48 };
/* In the unit square: two points are the same, and one lies on a known curve. */
static const double SAME_SPOT = 1e-4, ON_CURVE = 1e-5;

/* It lies on a side of two cells, and links to another point in each. */
struct limit_point {
    struct xy spot;
    int cells[2], links[2]; /* -1 for none */
    bool negative, used;
};
typedef LIST(struct limit_point) limit_list;

static double level_of(int index) {
    return LINES_INSET + (1 - 2 * LINES_INSET) * (index + (index % CELLS ? 0.0371 : 0)) / CELLS;
}

static bool is_on_zero_root_curve(const struct curve_set *curves, struct xy spot) {
    for (int curve = 0; curve < curves->list.count; curve++) {
        const struct traced_curve *traced = curves->list.items[curve];
        for (int k = 0; k + 1 < traced->nodes.count && traced->kind != CURVE_HOPF; k++) {
            const struct chord chord = curve_chord(traced, k);
            if (chord_distance(&chord, spot) < 2 * chord.sag + ON_CURVE)
                return true;
        }
    }
    return false;
}

static void add_limit(const struct chart_lines *lines, const struct line *line, int index,
                      double value, const double *state, limit_list *points) {
    const struct parameter_box *box = lines->box;
    const double position = (value - box->lower[line->axis]) / box->width[line->axis];
    struct limit_point point = {
        line_spot(line, position), {-1, -1}, {-1, -1}, .negative = box_is_negative(box, state)};
    if (position <= level_of(0) || position >= level_of(CELLS) ||
        is_on_zero_root_curve(lines->curves, point.spot))
        return;
    int along = 0;
    while (level_of(along + 1) < position)
        along++;
    for (int side = 0; side < 2; side++)
        if (index - side >= 0 && index - side < CELLS)
            point.cells[side] =
                line->axis ? along * CELLS + index - side : (index - side) * CELLS + along;
    for (int k = 0; k < points->count; k++)
        if (xy_distance(points->items[k].spot, point.spot) < SAME_SPOT &&
            !memcmp(points->items[k].cells, point.cells, sizeof point.cells)) {
            points->items[k].negative &= point.negative;
            return;
        }
    LIST_PUSH(box->arena, *points, point);
}

/* A limit lies between two points of a branch that differ in this, unless a curve does. */
enum side { SIDE_ODD, SIDE_EVEN, SIDE_NEGATIVE_ODD, SIDE_NEGATIVE_EVEN };

static enum side side_here(struct parameter_box *box) {
    return (box_is_negative(box, box->steady->inputs) ? SIDE_NEGATIVE_ODD : SIDE_ODD) +
           box_side(box);
}

/* The parameter where the side changes, by bisection for as long as the branch allows it. */
static double locate_change(struct chart_lines *lines, const struct equilibrium_branch *branch,
                            const struct branch_node *from, enum side side) {
    struct curve_point *found = &lines->curves->found;
    const int n = lines->box->size;
    double values[2] = {from->point.x[n], from[1].point.x[n]};
    struct bracket bracket = bracket_create(0, -1, 1, 1, ON_CURVE / 10);
    while (bracket_is_open(&bracket) &&
           equilibrium_branch_between(branch, from, bracket.next, found))
        values[bracket_narrow(&bracket, side_here(lines->box) == side ? -1 : 1)] = found->x[n];
    return (values[0] + values[1]) / 2;
}

/* Whether the limit is that of a negative equilibrium shows best a little before it. */
static const double *last_regular(const struct parameter_box *box,
                                  const struct equilibrium_branch *branch, int end) {
    const struct branch_node *node = equilibrium_branch_end(branch, end);
    const double value = node->point.x[box->size];
    const struct interval range = branch->request.range;
    while (node != equilibrium_branch_end(branch, !end) &&
           fabs(node->point.x[box->size] - value) < SAME_SPOT * (range.upper - range.lower))
        node += end ? -1 : 1;
    return node->point.x;
}

static void add_limits_on_line(struct chart_lines *lines, int axis, int index, limit_list *points) {
    struct parameter_box *box = lines->box;
    const struct line *line = lines_cut(lines, axis, level_of(index));
    line_enter(box, line);
    for (int b = 0; b < line->branches.count; b++) {
        const struct equilibrium_branch *branch = &line->branches.items[b];
        for (int end = 0; end < 2; end++)
            if (equilibrium_branch_is_lost(branch, end))
                add_limit(lines, line, index,
                          equilibrium_branch_end(branch, end)->point.x[box->size],
                          last_regular(box, branch, end), points);
        enum side before = SIDE_ODD;
        for (int k = 0; k < branch->nodes.count; k++) {
            const struct branch_node *node = &branch->nodes.items[k];
            equilibrium_branch_visit(branch, node->point.x);
            const enum side side = side_here(box);
            if (k && side != before)
                add_limit(lines, line, index, locate_change(lines, branch, node - 1, before),
                          node[-box_is_negative(box, node->point.x)].point.x, points);
            before = side;
        }
    }
}

/* Each to the nearest free point on the same cell. */
static void link_points(limit_list points) {
    for (int k = 0; k < 2 * points.count; k++) {
        struct limit_point *point = &points.items[k / 2];
        const int cell = point->cells[k % 2];
        int best = -1;
        for (int j = 0; j < 2 * points.count && cell >= 0 && point->links[k % 2] < 0; j++) {
            const struct limit_point *other = &points.items[j / 2];
            if (other != point && other->cells[j % 2] == cell && other->links[j % 2] < 0 &&
                (best < 0 || xy_distance(point->spot, other->spot) <
                                 xy_distance(point->spot, points.items[best / 2].spot)))
                best = j;
        }
        if (best >= 0) {
            point->links[k % 2] = best / 2;
            points.items[best / 2].links[best % 2] = k / 2;
        }
    }
}

static void add_point(const struct parameter_box *box, struct chart_curve *curve,
                      const struct limit_point *limit) {
    struct chart_point point = {.omega = NAN,
                                .l1 = NAN,
                                .criticality = CRITICALITY_UNDEFINED,
                                .negative = limit->negative,
                                .sag = 0.1 / CELLS};
    box_values(box, limit->spot, point.at);
    LIST_PUSH(box->arena, curve->points, point);
}

static void add_chain(const struct parameter_box *box, limit_list points, int first,
                      struct chart *chart) {
    struct chart_curve curve = {.kind = CURVE_LIMIT, .multiplicity = 1};
    for (int at = first; at >= 0;) {
        struct limit_point *point = &points.items[at];
        point->used = true;
        add_point(box, &curve, point);
        curve.closed =
            curve.points.count > 2 && (point->links[0] == first || point->links[1] == first);
        at = -1;
        for (int side = 0; side < 2; side++)
            if (point->links[side] >= 0 && !points.items[point->links[side]].used)
                at = point->links[side];
    }
    if (curve.closed)
        add_point(box, &curve, &points.items[first]);
    if (curve.points.count > 1)
        LIST_PUSH(box->arena, chart->curves, curve);
}

void limits_add_curves(struct chart_lines *lines, struct chart *chart) {
    limit_list points = {0};
    for (int axis = 0; axis < 2; axis++)
        for (int index = 0; index <= CELLS; index++)
            add_limits_on_line(lines, axis, index, &points);
    link_points(points);
    for (int loops = 0; loops < 2; loops++)
        for (int k = 0; k < points.count; k++) {
            const struct limit_point *point = &points.items[k];
            if (!point->used && (loops || point->links[0] < 0 || point->links[1] < 0))
                add_chain(lines->box, points, k, chart);
        }
}
