/* The curves of a chart of all equilibria: the parts across which the attractors change. */
#include "runtime/chart/regions.h"

/* Relative to the states' scales: a special point belongs to the equilibrium at a curve's end. */
static const double SAME_EQUILIBRIUM = 0.05;

/* Along a curve, a position is the index of a point and a fraction of the chord after it. */
typedef LIST(struct interval) position_list;

struct border_cutter {
    struct curve_set *curves;
    struct parameter_box *box;
    const struct chart *whole;
    const struct chart_region *regions;
    struct chart kept;
};

static double chord_length(const struct parameter_box *box, const struct chart_point *from) {
    return xy_distance(box_spot(box, from[0].at), box_spot(box, from[1].at));
}

static struct chart_point point_at(const struct border_cutter *cutter,
                                   const struct chart_curve *curve, double position) {
    const struct parameter_box *box = cutter->box;
    const int index = (int)smaller(position, curve->points.count - 2), n = box->size;
    const struct chart_point *from = &curve->points.items[index], *to = from + 1;
    const double share = position - index;
    if (share == 0 || share == 1)
        return share ? *to : *from;
    double *x = ARENA_NEW(box->arena, double, n + 3);
    for (int i = 0; i < n && from->state; i++)
        x[i] = from->state[i] + share * (to->state[i] - from->state[i]);
    for (int axis = 0; axis < 2; axis++)
        x[n + axis] = from->at[axis] + share * (to->at[axis] - from->at[axis]);
    x[n + 2] = curve->kind == CURVE_HOPF ? from->omega + share * (to->omega - from->omega) : 0;
    if (from->state)
        curves_project(cutter->curves, curve, x,
                       xy_minus(box_spot(box, to->at), box_spot(box, from->at)));
    return (struct chart_point){{x[n], x[n + 1]},
                                from->state ? x : NULL,
                                curve->kind == CURVE_HOPF ? x[n + 2] : NAN,
                                NAN,
                                CRITICALITY_UNDEFINED,
                                .sag = from->sag};
}

/* Beside a sliver, two curves coincide, and the faces do not tell which of them is the border. */
static bool is_border(const struct border_cutter *cutter, const struct face_border *border) {
    const int *faces = border->faces;
    if (faces[0] >= 0 && faces[1] >= 0 && cutter->regions[faces[0]].checks &&
        cutter->regions[faces[1]].checks)
        return !regions_share_attractors(cutter->box, &cutter->regions[faces[0]],
                                         &cutter->regions[faces[1]]);
    const struct chart_point middle =
        point_at(cutter, &cutter->whole->curves.items[border->chord->curve],
                 border->chord->index + (border->from + border->to) / 2);
    return middle.state &&
           box_matters(cutter->box, box_place(cutter->box, middle.state, middle.at));
}

/* A position within XY_SAME of a point is that point's. */
static double position_of(const struct chord *chord, double fraction) {
    const double nearest = round(fraction), length = xy_distance(chord->from, chord->to);
    return chord->index + (fabs(fraction - nearest) * length < XY_SAME ? nearest : fraction);
}

/* A border of next to no length, as where three curves meet, neither starts nor ends a part. */
static position_list find_parts(const struct border_cutter *cutter, const struct subdivision *faces,
                                int curve) {
    position_list parts = {0};
    bool is_open = false;
    for (int k = 0; k < faces->borders.count; k++) {
        const struct face_border *border = &faces->borders.items[k];
        if (border->chord->curve != curve || border->chord->index == BRIDGE)
            continue;
        const bool was_open = is_open;
        is_open = border_length(border) < XY_SAME ? was_open : is_border(cutter, border);
        if (is_open && !was_open)
            LIST_PUSH(cutter->box->arena, parts, {position_of(border->chord, border->from), 0});
        if (is_open)
            parts.items[parts.count - 1].upper = position_of(border->chord, border->to);
    }
    return parts;
}

/* Chords cross only near the point at which their curves do. */
static struct chart_point end_at(const struct border_cutter *cutter, int curve, double position) {
    const struct parameter_box *box = cutter->box;
    struct chart_point end = point_at(cutter, &cutter->whole->curves.items[curve], position);
    const struct xy spot = box_spot(box, end.at);
    const struct codim2_point *nearest = NULL;
    double least = XY_NEAR;
    for (int k = 0; k < cutter->whole->special.count && position != round(position); k++) {
        const struct codim2_point *special = &cutter->whole->special.items[k];
        const double distance = xy_distance(spot, box_spot(box, special->at));
        if ((special->curves[0] == curve || special->curves[1] == curve) && distance < least &&
            box_state_distance(box, end.state, special->state) < SAME_EQUILIBRIUM) {
            least = distance;
            nearest = special;
        }
    }
    if (nearest) {
        const double *omega = nearest->omega;
        vector_copy(2, end.at, nearest->at);
        end.state = nearest->state;
        if (!isnan(end.omega))
            end.omega = isnan(omega[0])
                            ? 0
                            : omega[fabs(omega[1] - end.omega) < fabs(omega[0] - end.omega)];
    }
    return end;
}

/* A part of a closed curve may run on past its last point. */
static void keep_part(struct border_cutter *cutter, int index, struct interval positions) {
    const struct parameter_box *box = cutter->box;
    const struct chart_curve *curve = &cutter->whole->curves.items[index];
    const int last = curve->points.count - 1;
    struct chart_curve part = {curve->kind, curve->multiplicity,
                               .closed =
                                   curve->closed && positions.upper - positions.lower == last};
    LIST_PUSH(box->arena, part.points, end_at(cutter, index, positions.lower));
    for (int k = (int)positions.lower + 1; k < positions.upper; k++)
        LIST_PUSH(box->arena, part.points, curve->points.items[k % last]);
    LIST_PUSH(box->arena, part.points,
              end_at(cutter, index, positions.upper - (positions.upper > last ? last : 0)));
    double length = 0;
    for (int k = 0; k + 1 < part.points.count; k++)
        length += chord_length(box, &part.points.items[k]);
    if (length > (part.closed ? 0 : XY_NEAR / 10))
        LIST_PUSH(box->arena, cutter->kept.curves, part);
}

/* A curve's point at a special point shares its state. */
static void keep_special(struct border_cutter *cutter, struct codim2_point special) {
    int count = 0;
    special.curves[1] = -1;
    for (int k = 0; k < cutter->kept.curves.count && count < 2; k++) {
        const struct chart_curve *curve = &cutter->kept.curves.items[k];
        bool holds = false;
        for (int i = 0; i < curve->points.count; i++)
            holds |= curve->points.items[i].state == special.state;
        if (holds)
            special.curves[count++] = k;
    }
    if (count)
        LIST_PUSH(cutter->box->arena, cutter->kept.special, special);
}

void borders_keep(struct curve_set *curves, const struct subdivision *parts,
                  const struct chart_region *regions, struct chart *chart) {
    struct border_cutter cutter = {curves, curves->box, chart, .regions = regions};
    for (int k = 0; k < chart->curves.count; k++) {
        const struct chart_curve *curve = &chart->curves.items[k];
        const int last = curve->points.count - 1;
        const position_list kept = find_parts(&cutter, parts, k);
        const bool wraps = curve->closed && kept.count > 1 && kept.items[0].lower == 0 &&
                           kept.items[kept.count - 1].upper == last;
        if (wraps)
            kept.items[kept.count - 1].upper += kept.items[0].upper;
        for (int i = wraps; i < kept.count; i++)
            keep_part(&cutter, k, kept.items[i]);
    }
    for (int k = 0; k < chart->special.count; k++)
        keep_special(&cutter, chart->special.items[k]);
    chart->curves = cutter.kept.curves;
    chart->special = cutter.kept.special;
}
