#include "runtime/chart/limits.h"

enum { CELLS = 48 };

/* It lies on a side of two cells, and links to another mark in each. */
struct mark {
    struct xy spot;
    int cells[2], links[2]; /* -1 for none */
    bool used;
};
typedef LIST(struct mark) mark_list;

static double level_of(int index) {
    return LINES_INSET + (1 - 2 * LINES_INSET) * (index + (index % CELLS ? 0.0371 : 0)) / CELLS;
}

static bool is_on_zero_root_curve(const struct curve_set *curves, struct xy spot) {
    for (int curve = 0; curve < curves->loci.count; curve++) {
        const struct traced_curve *locus = curves->loci.items[curve];
        for (int k = 0; k + 1 < locus->nodes.count && locus->kind != CURVE_HOPF; k++) {
            const struct chord chord = locus_chord(locus, k);
            if (chord_distance(&chord, spot) < 2 * chord.sag + 1e-5)
                return true;
        }
    }
    return false;
}

static void add_mark(const struct chart_lines *lines, const struct line *line, int index,
                     double value, mark_list *marks) {
    const struct parameter_box *box = lines->box;
    const double position = (value - box->lower[line->axis]) / box->width[line->axis];
    struct mark mark = {line_spot(line, position), {-1, -1}, {-1, -1}, false};
    if (position <= level_of(0) || position >= level_of(CELLS) ||
        is_on_zero_root_curve(lines->curves, mark.spot))
        return;
    int along = 0;
    while (level_of(along + 1) < position)
        along++;
    for (int side = 0; side < 2; side++)
        if (index - side >= 0 && index - side < CELLS)
            mark.cells[side] =
                line->axis ? along * CELLS + index - side : (index - side) * CELLS + along;
    for (int k = 0; k < marks->count; k++)
        if (xy_distance(marks->items[k].spot, mark.spot) < 1e-4 &&
            !memcmp(marks->items[k].cells, mark.cells, sizeof mark.cells))
            return;
    LIST_PUSH(box->arena, *marks, mark);
}

static bool side_at(struct parameter_box *box, const struct path *arc, const double *x) {
    return steady_linearise_at(box->steady, arc->parameter, x[box->size], x) && box_side(box);
}

/* The parameter where the side changes, by bisection for as long as the arc allows it. */
static double locate_change(struct chart_lines *lines, const struct path *arc, int index,
                            bool side) {
    const struct curve_point *from = &arc->points.items[index];
    struct curve_point *found = &lines->curves->found;
    const int n = lines->box->size;
    double fractions[2] = {0, 1}, values[2] = {from->x[n], from[1].x[n]};
    path_weigh(arc, from->x);
    for (int count = 0; count < 20; count++) {
        const double middle = (fractions[0] + fractions[1]) / 2;
        if (!tracer_between(arc->tracer, from, from + 1, middle, found))
            break;
        const int end = side_at(lines->box, arc, found->x) != side;
        fractions[end] = middle;
        values[end] = found->x[n];
    }
    return (values[0] + values[1]) / 2;
}

static void mark_line(struct chart_lines *lines, int axis, int index, mark_list *marks) {
    struct parameter_box *box = lines->box;
    const struct line *line = lines_cut(lines, axis, level_of(index));
    steady_set_parameter(box->steady, box->request->parameters[!axis],
                         box->lower[!axis] + line->level * box->width[!axis]);
    for (const struct path *arc = line->arcs.items; arc != line->arcs.items + line->arcs.count;
         arc++) {
        const struct curve_point *points = arc->points.items;
        const int last = arc->points.count - 1;
        if (path_is_lost(arc->lower_end))
            add_mark(lines, line, index, points[0].x[box->size], marks);
        if (path_is_lost(arc->upper_end))
            add_mark(lines, line, index, points[last].x[box->size], marks);
        bool side = side_at(box, arc, points[0].x);
        for (int k = 0; k < last; k++)
            if (side_at(box, arc, points[k + 1].x) != side) {
                add_mark(lines, line, index, locate_change(lines, arc, k, side), marks);
                side = !side;
            }
    }
}

/* Each to the nearest free mark on the same cell. */
static void link_marks(mark_list marks) {
    for (int k = 0; k < 2 * marks.count; k++) {
        struct mark *mark = &marks.items[k / 2];
        const int cell = mark->cells[k % 2];
        int best = -1;
        for (int j = 0; j < 2 * marks.count && cell >= 0 && mark->links[k % 2] < 0; j++) {
            const struct mark *other = &marks.items[j / 2];
            if (other != mark && other->cells[j % 2] == cell && other->links[j % 2] < 0 &&
                (best < 0 || xy_distance(mark->spot, other->spot) <
                                 xy_distance(mark->spot, marks.items[best / 2].spot)))
                best = j;
        }
        if (best >= 0) {
            mark->links[k % 2] = best / 2;
            marks.items[best / 2].links[best % 2] = k / 2;
        }
    }
}

static void add_point(const struct parameter_box *box, struct chart_curve *curve, struct xy spot) {
    struct chart_point point = {
        .omega = NAN, .l1 = NAN, .criticality = CRITICALITY_UNDEFINED, .sag = 0.1 / CELLS};
    box_values(box, spot, point.at);
    LIST_PUSH(box->arena, curve->points, point);
}

static void add_chain(const struct parameter_box *box, mark_list marks, int first,
                      struct chart *chart) {
    struct chart_curve curve = {.kind = CURVE_LIMIT, .multiplicity = 1};
    for (int at = first; at >= 0;) {
        struct mark *mark = &marks.items[at];
        mark->used = true;
        add_point(box, &curve, mark->spot);
        curve.closed =
            curve.points.count > 2 && (mark->links[0] == first || mark->links[1] == first);
        at = -1;
        for (int side = 0; side < 2; side++)
            if (mark->links[side] >= 0 && !marks.items[mark->links[side]].used)
                at = mark->links[side];
    }
    if (curve.closed)
        add_point(box, &curve, marks.items[first].spot);
    if (curve.points.count > 1)
        LIST_PUSH(box->arena, chart->curves, curve);
}

void limits_add_curves(struct chart_lines *lines, struct chart *chart) {
    mark_list marks = {0};
    for (int axis = 0; axis < 2; axis++)
        for (int index = 0; index <= CELLS; index++)
            mark_line(lines, axis, index, &marks);
    link_marks(marks);
    for (int loops = 0; loops < 2; loops++)
        for (int k = 0; k < marks.count; k++) {
            const struct mark *mark = &marks.items[k];
            if (!mark->used && (loops || mark->links[0] < 0 || mark->links[1] < 0))
                add_chain(lines->box, marks, k, chart);
        }
}
