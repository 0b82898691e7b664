#include "runtime/chart/curves.h"

#include <stdlib.h>

enum { MAX_NODES = 20000 };
/* In the unit square. */
static const double longest_chord = 0.04, largest_sag = 1.5e-4;

struct curve_set *curves_create(struct parameter_box *box) {
    struct curve_set *curves = ARENA_NEW(box->arena, struct curve_set, 1);
    *curves = (struct curve_set){.box = box,
                                 .follower = follower_create(box),
                                 .found = curve_point_create(box->arena, box->moving + 3)};
    return curves;
}

static struct xy spot_of(const struct parameter_box *box, const double *x) {
    return box_spot(box, x + box->moving);
}

static struct xy way_of(const struct parameter_box *box, const double *change) {
    return (struct xy){change[box->moving] / box->width[0],
                       change[box->moving + 1] / box->width[1]};
}

static struct curve_node new_node(const struct curve_set *curves, const struct curve_point *point) {
    const int size = curves->follower->curve.size;
    struct curve_node node = {.point = curve_point_create(curves->box->arena, size),
                              .spot = spot_of(curves->box, point->x)};
    curve_point_copy(size, &node.point, point);
    return node;
}

/* (a - b) . (c - d) in the follower's measure; b and d may be NULL. */
static double inner(const struct defining_system *curve, const double *a, const double *b,
                    const double *c, const double *d) {
    double sum = 0;
    for (int i = 0; i < curve->size; i++)
        sum += curve->weights[i] * (a[i] - (b ? b[i] : 0)) * curve->weights[i] *
               (c[i] - (d ? d[i] : 0));
    return sum;
}

/* From the cubic with the two tangents. */
static double sag_between(const struct curve_set *curves, const struct curve_point *from,
                          const struct curve_point *to) {
    const struct defining_system *curve = &curves->follower->curve;
    const struct xy chord = xy_minus(spot_of(curves->box, to->x), spot_of(curves->box, from->x));
    const double square = inner(curve, to->x, from->x, to->x, from->x);
    double sag = 0;
    for (int end = 0; end < 2 && square > 0; end++) {
        const double *tangent = end ? to->tangent : from->tangent;
        const struct xy way =
            xy_step((struct xy){0, 0}, square / inner(curve, to->x, from->x, tangent, NULL),
                    way_of(curves->box, tangent));
        /* At a cusp the curve runs past the chord's end and comes back. */
        sag += xy_dot(way, chord) > 0 ? fabs(xy_cross(way, chord)) / xy_length(chord) / 8
                                      : xy_length(way) / 4;
    }
    return sag;
}

bool curves_focus(struct curve_set *curves, const struct traced_curve *locus, int index) {
    const struct curve_point *point = &locus->nodes.items[index].point;
    return follower_focus(curves->follower, locus->kind, locus->multiplicity, point->x,
                          point->tangent);
}

/* Whether x lies on the curve between two neighbouring points, on which the follower is focused. */
static bool lies_between(struct curve_set *curves, const struct curve_point *from,
                         const struct curve_point *to, const double *x) {
    const struct defining_system *curve = &curves->follower->curve;
    const double square = inner(curve, to->x, from->x, to->x, from->x);
    const double fraction = inner(curve, x, from->x, to->x, from->x) / square;
    const double slack = 20 * curves->box->tolerance;
    const double miss = inner(curve, x, from->x, x, from->x) - fraction * fraction * square;
    if (!(fabs(fraction - 0.5) <= 0.5 + slack / sqrt(square) &&
          miss <= 0.04 * square + slack * slack))
        return false;
    return tracer_between(curves->follower->tracer, from, to, fraction, &curves->found) &&
           inner(curve, x, curves->found.x, x, curves->found.x) <= slack * slack;
}

static bool lies_on(struct curve_set *curves, const struct traced_curve *locus, const double *x) {
    const struct xy spot = spot_of(curves->box, x);
    const int last = curves->box->moving + 2;
    for (int k = 0; (k = locus_next_near(locus, k, spot, 0)) + 1 < locus->nodes.count; k++) {
        const struct curve_node *node = &locus->nodes.items[k];
        const struct chord chord = locus_chord(locus, k);
        if (chord_distance(&chord, spot) > 2 * chord.sag + 1e-6 ||
            (locus->kind == CURVE_HOPF && fabs(node->point.x[last] / x[last] - 1) > 2))
            continue;
        if (curves_focus(curves, locus, k) && lies_between(curves, &node->point, &node[1].point, x))
            return true;
    }
    return false;
}

static bool is_known(struct curve_set *curves, enum curve_kind kind, const double *x) {
    for (int k = 0; k < curves->loci.count; k++)
        if (curves->loci.items[k]->kind == kind && lies_on(curves, curves->loci.items[k], x))
            return true;
    return false;
}

/* Focuses on the tracer's point, and gives its tangent length 1 in the new measure. */
static bool refocus(struct curve_set *curves, const struct traced_curve *locus) {
    struct tracer *tracer = curves->follower->tracer;
    if (!follower_focus(curves->follower, locus->kind, locus->multiplicity, tracer->current.x,
                        tracer->current.tangent))
        return false;
    for (int end = 0; end < 2; end++) {
        double *tangent = end ? tracer->previous.tangent : tracer->current.tangent;
        const double length = sqrt(inner(tracer->curve, tangent, NULL, tangent, NULL));
        for (int i = 0; i < tracer->curve->size && length > 0; i++)
            tangent[i] /= length;
    }
    return true;
}

/* One step, short enough for its chord to stand for the curve. A change of orientation is either
 * a jump to another curve or a true crossing with one; only the second outlasts short steps. */
static bool take_step(struct curve_set *curves, bool *orientation, double *sag) {
    struct follower *follower = curves->follower;
    struct tracer *tracer = follower->tracer;
    const struct xy from = spot_of(curves->box, tracer->current.x);
    tracer->max_step =
        smaller(0.15, longest_chord / xy_length(way_of(curves->box, tracer->current.tangent)));
    while (tracer_advance(tracer)) {
        const double length = xy_distance(from, spot_of(curves->box, tracer->current.x));
        const double allowed = larger(CURVES_FINEST_SAG / 4, smaller(largest_sag, 0.04 * length));
        const bool flipped =
            follower->kind == CURVE_HOPF && follower_orientation(follower) != *orientation;
        *sag = sag_between(curves, &tracer->previous, &tracer->current);
        if (*sag <= allowed && (!flipped || tracer->last_step < 1e-4)) {
            *orientation ^= flipped;
            tracer->step = smaller(tracer->step, tracer->last_step * sqrt(0.7 * allowed / *sag));
            return true;
        }
        if (!tracer_retreat(tracer))
            break;
    }
    return false;
}

/* Where the last step left the box. */
static bool find_exit(struct curve_set *curves) {
    const struct parameter_box *box = curves->box;
    struct tracer *tracer = curves->follower->tracer;
    for (int axis = 0; axis < 2; axis++) {
        const struct interval range = box->request->ranges[axis];
        const int index = box->moving + axis;
        const double value = tracer->current.x[index];
        const double edge = smaller(range.upper, larger(range.lower, value));
        if (fabs(value - edge) <= box->tolerance * box->width[axis])
            continue;
        if (!tracer_locate_value(tracer, &tracer->previous, &tracer->current, index, edge,
                                 &curves->found))
            return false;
        curve_point_copy(tracer->curve->size, &tracer->current, &curves->found);
    }
    return true;
}

/* The parameters near such an end differ from their limit by a multiple of omega squared. */
static bool frequency_vanishes(const struct curve_set *curves, double fastest) {
    const struct curve_point *point = &curves->follower->tracer->current;
    const int last = curves->box->moving + 2;
    const double omega = point->x[last], fall = -point->tangent[last];
    return fall > 0 && omega < 0.3 * fastest &&
           omega / fall * xy_length(way_of(curves->box, point->tangent)) < 1e-5;
}

static void append(struct curve_set *curves, struct traced_curve *locus,
                   const struct curve_point *point) {
    struct curve_node *latest = &locus->nodes.items[locus->nodes.count - 1];
    latest->sag = sag_between(curves, &latest->point, point);
    const double omega = point->x[curves->box->moving + 2];
    locus->frequencies = (struct interval){smaller(locus->frequencies.lower, omega),
                                           larger(locus->frequencies.upper, omega)};
    locus->longest =
        larger(locus->longest, xy_distance(latest->spot, spot_of(curves->box, point->x)));
    LIST_PUSH(curves->box->arena, locus->nodes, new_node(curves, point));
}

/* As where a state or the frequency grows without bound at one place in the box. */
static bool has_come_to_rest(const struct traced_curve *locus, int first) {
    enum { STEPS = 100 };
    const struct curve_node *latest = &locus->nodes.items[locus->nodes.count - 1];
    double travelled = 0;
    for (int k = 0; k < STEPS && travelled < 1e-5; k++) {
        if (locus->nodes.count - k - 2 < first)
            return false;
        travelled += xy_distance(latest[-k].spot, latest[-k - 1].spot);
    }
    return travelled < 1e-5;
}

/* Curves that close in on an edge without ever reaching it are cut where they cease to show. */
static bool trim_along_edge(struct traced_curve *locus, int first) {
    enum { STEPS = 25 };
    const int kept = locus->nodes.count - STEPS;
    if (kept <= first)
        return false;
    for (int k = kept; k < locus->nodes.count; k++)
        if (xy_depth(locus->nodes.items[k].spot) > 1e-6)
            return false;
    locus->nodes.count = kept + 1;
    return true;
}

/* Goes on from the last node. */
static enum locus_end extend(struct curve_set *curves, struct traced_curve *locus) {
    struct tracer *tracer = curves->follower->tracer;
    const struct parameter_box *box = curves->box;
    const int first = locus->nodes.count - 1;
    const struct curve_point start = locus->nodes.items[first].point;
    if (!curves_focus(curves, locus, first) || !tracer_start(tracer, start.x, start.tangent))
        return END_STALLED;
    bool orientation = follower_orientation(curves->follower);
    double fastest = start.x[box->moving + 2], sag = 0;
    tracer->step = 0.01;
    while (locus->nodes.count < MAX_NODES && take_step(curves, &orientation, &sag)) {
        if (xy_depth(spot_of(box, tracer->current.x)) < -box->tolerance) {
            if (!find_exit(curves))
                break;
            append(curves, locus, &tracer->current);
            return END_AT_EDGE;
        }
        if (first == 0 && locus->nodes.count > 3 &&
            lies_between(curves, &tracer->previous, &tracer->current, start.x)) {
            append(curves, locus, &start);
            return END_CLOSED;
        }
        append(curves, locus, &tracer->current);
        fastest = larger(fastest, tracer->current.x[box->moving + 2]);
        if (locus->kind == CURVE_HOPF && frequency_vanishes(curves, fastest))
            return END_SLOW;
        if (trim_along_edge(locus, first) || has_come_to_rest(locus, first) ||
            fastest > 100 * larger(start.x[box->moving + 2], box_rate(box)) ||
            !refocus(curves, locus))
            break;
    }
    /* The model may lose its meaning right at the edge, as where a rate is zero. */
    const double depth = xy_depth(locus->nodes.items[locus->nodes.count - 1].spot);
    return depth < 1e-3 ? END_AT_EDGE : END_STALLED;
}

static void reverse(const struct curve_set *curves, struct traced_curve *locus) {
    struct curve_node *nodes = locus->nodes.items;
    const int count = locus->nodes.count;
    for (int k = 0; k < count / 2; k++) {
        const struct curve_node swapped = nodes[k];
        nodes[k] = nodes[count - 1 - k];
        nodes[count - 1 - k] = swapped;
    }
    for (int k = 0; k < count; k++) {
        nodes[k].sag = k + 1 < count ? nodes[k + 1].sag : 0;
        for (int i = 0; i < curves->follower->curve.size; i++)
            nodes[k].point.tangent[i] *= -1;
    }
}

static const double *middle_of(const struct traced_curve *locus) {
    return locus->nodes.items[locus->nodes.count / 2].point.x;
}

/* A curve may pass a spot at which it stalled when it came from the other side. */
static void drop_parts_of(struct curve_set *curves, const struct traced_curve *whole) {
    int kept = 0;
    for (int k = 0; k < curves->loci.count; k++) {
        struct traced_curve *locus = curves->loci.items[k];
        if (locus->kind != whole->kind || !lies_on(curves, whole, middle_of(locus)))
            curves->loci.items[kept++] = locus;
    }
    curves->loci.count = kept;
}

/* Both ways from the tracer's point. */
static bool trace(struct curve_set *curves) {
    struct parameter_box *box = curves->box;
    const struct follower *follower = curves->follower;
    const struct curve_point *start = &follower->tracer->current;
    struct traced_curve fresh = {.kind = follower->kind, .multiplicity = follower->multiplicity};
    /* An edge on which a rate vanishes has a zero root all along it, but parts nothing. */
    if (xy_depth(spot_of(box, start->x)) <= 1e-7 || is_known(curves, fresh.kind, start->x))
        return true;
    if (curves->loci.count == CHART_MAX_CURVES) {
        box->doubts |= DOUBT_TOO_MANY;
        return true;
    }
    if (fresh.kind == CURVE_HOPF && box_move(box, start->x))
        fresh.multiplicity = box_multiplicity(box, CMPLX(0, start->x[box->moving + 2]));
    fresh.frequencies.lower = fresh.frequencies.upper = start->x[box->moving + 2];
    struct traced_curve *locus = ARENA_COPY(box->arena, struct traced_curve, &fresh, 1);
    LIST_PUSH(box->arena, locus->nodes, new_node(curves, start));
    locus->ends[0] = locus->ends[1] = extend(curves, locus);
    if (locus->ends[0] != END_CLOSED) {
        reverse(curves, locus);
        locus->ends[1] = extend(curves, locus);
    }
    /* Around a singular point of the model, the equations have stray solutions. */
    const struct curve_node *nodes = locus->nodes.items;
    if (locus->nodes.count < 2 ||
        (locus->ends[0] == END_STALLED && locus->ends[1] == END_STALLED &&
         xy_distance(nodes[0].spot, nodes[locus->nodes.count - 1].spot) < 0.01))
        return false;
    drop_parts_of(curves, locus);
    LIST_PUSH(box->arena, curves->loci, locus);
    return true;
}

static bool start_at(struct curve_set *curves, enum curve_kind kind, int multiplicity,
                     const double *place, double omega, struct xy direction) {
    const struct parameter_box *box = curves->box;
    const int m = box->moving;
    double *x = curves->found.x, *way = curves->found.tangent;
    vector_copy(m + 2, x, place);
    x[m + 2] = omega;
    vector_zero(m, way);
    way[m] = direction.x * box->width[0];
    way[m + 1] = direction.y * box->width[1];
    way[m + 2] = xy_length(direction) > 0 ? 0 : omega;
    return follower_focus(curves->follower, kind, multiplicity, x, way) &&
           tracer_start(curves->follower->tracer, x, way);
}

bool curves_add_hopf(struct curve_set *curves, const double *place, double omega,
                     struct xy direction) {
    return start_at(curves, CURVE_HOPF, 1, place, omega, direction) &&
           curves->follower->tracer->current.x[curves->box->moving + 2] > 1e-3 * omega &&
           trace(curves);
}

/* Moore's system has solutions near any fold that is almost a branch point. A true branch point
 * needs no unfolding, and its curve does not call for any. */
static bool is_branch_point(struct curve_set *curves, const double *place) {
    const struct parameter_box *box = curves->box;
    const struct curve_point *point = &curves->follower->tracer->current;
    const int last = box->moving + 2;
    const double weight = curves->follower->curve.weights[last];
    return fabs(point->x[last]) * weight < 1e-11 && fabs(point->tangent[last]) * weight < 1e-6 &&
           xy_distance(spot_of(box, place), spot_of(box, point->x)) < 1e-3 &&
           box_state_distance(box, place, point->x) < 0.3;
}

/* An equilibrium that no parameter pushes cannot end in a fold. */
static bool is_pushed(struct parameter_box *box, const double *place) {
    double *rates = ARENA_NEW(box->arena, double, box->size);
    bool pushed = !box_move(box, place);
    for (int axis = 0; axis < 2; axis++) {
        steady_slope(box->steady, NULL, box->request->parameters[axis], 1, rates, NULL);
        for (int i = 0; i < box->size; i++)
            pushed |= rates[i] != 0;
    }
    return pushed;
}

bool curves_add_zero_root(struct curve_set *curves, const double *place, struct xy direction) {
    struct parameter_box *box = curves->box;
    if (!box->moving || !box_move(box, place))
        return false;
    const int multiplicity = box_multiplicity(box, 0);
    if (start_at(curves, CURVE_BRANCH_POINT, multiplicity, place, 0, direction) &&
        is_branch_point(curves, place))
        return trace(curves);
    return is_pushed(box, place) && start_at(curves, CURVE_FOLD, 1, place, 0, direction) &&
           trace(curves);
}

bool curves_split(struct curve_set *curves, struct traced_curve *locus, int index) {
    if (!curves_focus(curves, locus, index) ||
        !tracer_between(curves->follower->tracer, &locus->nodes.items[index].point,
                        &locus->nodes.items[index + 1].point, 0.5, &curves->found))
        return false;
    LIST_PUSH(curves->box->arena, locus->nodes, (struct curve_node){0});
    struct curve_node *node = &locus->nodes.items[index];
    memmove(node + 2, node + 1, (size_t)(locus->nodes.count - index - 2) * sizeof *node);
    node[1] = new_node(curves, &curves->found);
    for (int k = 0; k < 2; k++)
        node[k].sag = sag_between(curves, &node[k].point, &node[k + 1].point);
    return true;
}
