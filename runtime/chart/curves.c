#include "runtime/chart/curves.h"

#include "runtime/numerics/orthogonal.h"

enum { MAX_STEPS = 10000, MOST_NODES = 100 * CHART_MAX_CURVES };
/* In the unit square: the longest chord, and how far it may stray from its curve. */
static const double LONGEST_CHORD = 0.04, LARGEST_SAG = 1.5e-4;
/* Likewise. No curve starts within ON_EDGE of an edge; one that stalls within NEAR_EDGE has reached
 * it. AT_REST is no way left to go. */
static const double ON_EDGE = 1e-7, NEAR_EDGE = 1e-3, AT_REST = 1e-5;
/* Likewise: a curve that stalls at both ends within this is none. */
static const double STRAY = 0.01;
/* A length along a curve: a reversal within so short a step is a true crossing of two curves. */
static const double SHORT_STEP = 1e-4;
/* Lengths: Moore's unfolding, and its part of the tangent, are zero. */
static const double NO_UNFOLDING = 1e-11, NO_DRIFT = 1e-6;
/* Relative to the frequency sought: Newton has run to a real root. */
static const double NO_FREQUENCY = 1e-3;

struct curve_set *curves_create(struct parameter_box *box) {
    struct curve_set *curves = ARENA_NEW(box->arena, struct curve_set, 1);
    *curves = (struct curve_set){.box = box,
                                 .system = curve_system_create(box),
                                 .found = curve_point_create(box->arena, box->moving + 3),
                                 .turned = ARENA_NEW(box->arena, double, box->moving + 3)};
    return curves;
}

static struct xy spot_of(const struct parameter_box *box, const double *x) {
    return box_spot(box, x + box->moving);
}

static struct curve_node new_node(const struct curve_set *curves, const struct curve_point *point) {
    return (struct curve_node){
        curve_point_clone(curves->box->arena, curves->system->base.size, point),
        .spot = spot_of(curves->box, point->x)};
}

/* From the cubic with the two tangents. */
static double sag_between(const struct curve_set *curves, const struct curve_point *from,
                          const struct curve_point *to) {
    const struct defining_system *system = &curves->system->base;
    const struct xy chord = xy_minus(spot_of(curves->box, to->x), spot_of(curves->box, from->x));
    double *step = curves->system->work, sag = 0;
    for (int i = 0; i < system->size; i++)
        step[i] = to->x[i] - from->x[i];
    const double square = system_inner(system, step, step);
    for (int end = 0; end < 2 && square > 0; end++) {
        const double *tangent = end ? to->tangent : from->tangent;
        const struct xy way =
            xy_step((struct xy){0, 0}, square / system_inner(system, step, tangent),
                    box_way(curves->box, tangent));
        /* At a cusp the curve runs past the chord's end and comes back. */
        sag += xy_dot(way, chord) > 0 ? fabs(xy_cross(way, chord)) / xy_length(chord) / 8
                                      : xy_length(way) / 4;
    }
    return sag;
}

bool curves_focus(struct curve_set *curves, const struct traced_curve *traced, int index) {
    const struct curve_point *point = &traced->nodes.items[index].point;
    return curve_system_focus(curves->system, traced->kind, traced->multiplicity, point->x,
                              point->tangent);
}

static bool lies_on(struct curve_set *curves, const struct traced_curve *traced,
                    const double *point) {
    const struct xy spot = spot_of(curves->box, point);
    const int last = curves->box->moving + 2;
    if (traced->kind == CURVE_HOPF && !curve_has_frequency(traced, point[last], 0.1 * point[last]))
        return false;
    double *x = curves->turned;
    vector_copy(last + 1, x, point);
    for (int k = 0; (k = curve_next_near(traced, k, spot, 0)) + 1 < traced->nodes.count; k++) {
        const struct curve_node *node = &traced->nodes.items[k];
        const struct chord chord = curve_chord(traced, k);
        if (chord_distance(&chord, spot) > 2 * chord.sag + XY_SAME ||
            (traced->kind == CURVE_HOPF && fabs(node->point.x[last] / x[last] - 1) > 2))
            continue;
        angles_wrap(curves->box->moving, curves->box->periods, node->point.x, x);
        if (curves_focus(curves, traced, k) &&
            tracer_passes(curves->system->tracer, &node->point, &node[1].point, x,
                          20 * curves->box->tolerance))
            return true;
    }
    return false;
}

static bool is_known(struct curve_set *curves, enum curve_kind kind, const double *x) {
    for (int k = 0; k < curves->list.count; k++)
        if (curves->list.items[k]->kind == kind && lies_on(curves, curves->list.items[k], x))
            return true;
    return false;
}

/* The parameters near a Bogdanov-Takens point differ from their limit by a multiple of omega
 * squared. */
static bool frequency_vanishes(const struct curve_set *curves, double fastest) {
    const struct curve_point *point = &curves->system->tracer->current;
    const int last = curves->box->moving + 2;
    const double omega = point->x[last], fall = -point->tangent[last];
    return fall > 0 && omega < 0.3 * fastest &&
           omega / fall * xy_length(box_way(curves->box, point->tangent)) < AT_REST;
}

static void append(struct curve_set *curves, struct traced_curve *traced,
                   const struct curve_point *point) {
    struct curve_node *latest = &traced->nodes.items[traced->nodes.count - 1];
    latest->sag = sag_between(curves, &latest->point, point);
    curves->node_count++;
    const double omega = point->x[curves->box->moving + 2];
    traced->frequencies = (struct interval){smaller(traced->frequencies.lower, omega),
                                            larger(traced->frequencies.upper, omega)};
    traced->longest =
        larger(traced->longest, xy_distance(latest->spot, spot_of(curves->box, point->x)));
    LIST_PUSH(curves->box->arena, traced->nodes, new_node(curves, point));
}

/* As where a state or the frequency grows without bound at one place in the box. */
static bool has_come_to_rest(const struct traced_curve *traced, int first) {
    enum { STEPS = 100 };
    const struct curve_node *latest = &traced->nodes.items[traced->nodes.count - 1];
    double travelled = 0;
    for (int k = 0; k < STEPS && travelled < AT_REST; k++) {
        if (traced->nodes.count - k - 2 < first)
            return false;
        travelled += xy_distance(latest[-k].spot, latest[-k - 1].spot);
    }
    return travelled < AT_REST;
}

/* A curve in two parameters, as a kind of branch for the driver. */
struct curve_continuation {
    struct branch_driver driver;
    struct curve_set *curves;
    struct traced_curve *traced;
    int first;      /* the node that it started from */
    double fastest; /* frequency so far */
};

static bool prepare(struct branch_driver *self) {
    const struct parameter_box *box = ((struct curve_continuation *)self)->curves->box;
    self->tracer->max_step =
        smaller(0.15, LONGEST_CHORD / xy_length(box_way(box, self->tracer->current.tangent)));
    return true;
}

/* A step is short enough for its chord to stand for the curve. A reversal is either a jump to
 * another Hopf curve or a true crossing with one; only the second outlasts short steps. */
static bool accept(struct branch_driver *self) {
    const struct curve_continuation *run = (struct curve_continuation *)self;
    const struct parameter_box *box = run->curves->box;
    struct tracer *tracer = self->tracer;
    const double length =
        xy_distance(spot_of(box, tracer->previous.x), spot_of(box, tracer->current.x));
    const double allowed = larger(CURVES_FINEST_SAG / 4, smaller(LARGEST_SAG, 0.04 * length));
    const double sag = sag_between(run->curves, &tracer->previous, &tracer->current);
    tracer->step = smaller(tracer->step, tracer->last_step * sqrt(0.7 * allowed / sag));
    return sag <= allowed && (run->traced->kind != CURVE_HOPF || tracer->last_step < SHORT_STEP ||
                              tracer->previous.reversed == tracer->current.reversed);
}

static bool is_first(struct branch_driver *self, const struct curve_point *point) {
    const struct curve_continuation *run = (struct curve_continuation *)self;
    const struct parameter_box *box = run->curves->box;
    const double *first = run->traced->nodes.items[run->first].point.x;
    double *x = run->curves->turned;
    vector_copy(box->moving + 3, x, point->x);
    angles_wrap(box->moving, box->periods, first, x);
    return system_distance(self->tracer->system, x, first) < XY_SAME;
}

static bool is_left_out(struct parameter_box *box, const double *x) {
    return box->request->all ? box_is_negative(box, x) : box_is_remote(box, x);
}

static bool record(struct branch_driver *self, const struct branch_event *event) {
    struct curve_continuation *run = (struct curve_continuation *)self;
    struct traced_curve *traced = run->traced;
    struct curve_set *curves = run->curves;
    const struct curve_point start = traced->nodes.items[run->first].point;
    append(curves, traced, &event->point);
    if (event->kind == BRANCH_CLOSURE) {
        struct curve_node *last = &traced->nodes.items[traced->nodes.count - 1];
        vector_copy(2, last->point.x + curves->box->moving, start.x + curves->box->moving);
        last->spot = spot_of(curves->box, start.x);
    }
    if (event->kind != BRANCH_STEP)
        return true;
    if (is_left_out(curves->box, event->point.x))
        return branch_stop(self, END_EXTINCTION);
    run->fastest = larger(run->fastest, event->point.x[curves->box->moving + 2]);
    if (traced->kind == CURVE_HOPF && frequency_vanishes(curves, run->fastest))
        return branch_stop(self, END_INFINITE_PERIOD);
    if (has_come_to_rest(traced, run->first) ||
        run->fastest > 100 * larger(start.x[curves->box->moving + 2], box_rate(curves->box)) ||
        !curves_focus(curves, traced, traced->nodes.count - 1))
        return false;
    system_normalise(self->tracer->system, self->tracer->previous.tangent);
    system_normalise(self->tracer->system, self->tracer->current.tangent);
    return true;
}

/* Goes on from the last node. */
static enum branch_end extend(struct curve_set *curves, struct traced_curve *traced) {
    static const struct branch_method method = {
        .prepare = prepare, .accept = accept, .is_first = is_first, .record = record};
    const struct parameter_box *box = curves->box;
    struct tracer *tracer = curves->system->tracer;
    const int first = traced->nodes.count - 1;
    const struct curve_point start = traced->nodes.items[first].point;
    if (!curves_focus(curves, traced, first) || !tracer_start(tracer, start.x, start.tangent))
        return END_STALLED;
    tracer->step = 0.01;
    struct curve_continuation run = {
        {&method, box->arena, tracer, box->request->ranges, .max_steps = MAX_STEPS},
        curves,
        traced,
        first,
        start.x[box->moving + 2]};
    const enum branch_end end = branch_follow(&run.driver);
    /* The model may lose its meaning right at the edge, as where a rate is zero. */
    const double depth = xy_depth(traced->nodes.items[traced->nodes.count - 1].spot);
    return end < END_STALLED ? end : depth < NEAR_EDGE ? END_LEFT_RANGE : END_STALLED;
}

static void reverse(const struct curve_set *curves, struct traced_curve *traced) {
    struct curve_node *nodes = traced->nodes.items;
    const int count = traced->nodes.count;
    LIST_REVERSE(traced->nodes);
    for (int k = 0; k < count; k++) {
        nodes[k].sag = k + 1 < count ? nodes[k + 1].sag : 0;
        vector_scale(curves->system->base.size, nodes[k].point.tangent, -1);
    }
}

static const double *middle_of(const struct traced_curve *traced) {
    return traced->nodes.items[traced->nodes.count / 2].point.x;
}

/* A curve may pass a spot at which it stalled when it came from the other side. */
static void drop_parts_of(struct curve_set *curves, const struct traced_curve *whole) {
    int kept = 0;
    for (int k = 0; k < curves->list.count; k++) {
        struct traced_curve *traced = curves->list.items[k];
        if (traced->kind != whole->kind || !lies_on(curves, whole, middle_of(traced)))
            curves->list.items[kept++] = traced;
    }
    curves->list.count = kept;
}

/* Both ways from the tracer's point. */
static bool trace(struct curve_set *curves, enum curve_kind kind) {
    struct parameter_box *box = curves->box;
    const struct curve_system *system = curves->system;
    const struct curve_point *start = &system->tracer->current;
    struct traced_curve fresh = {.kind = kind, .multiplicity = system->multiplicity};
    /* An edge on which a rate vanishes has a zero root all along it, but parts nothing. */
    if (xy_depth(spot_of(box, start->x)) <= ON_EDGE || (box->doubts & DOUBT_TOO_MANY) ||
        is_left_out(box, start->x) || is_known(curves, fresh.kind, start->x))
        return true;
    if (box_is_singular(box, start->x))
        return false;
    if (curves->list.count == CHART_MAX_CURVES || curves->node_count > MOST_NODES) {
        box->doubts |= DOUBT_TOO_MANY;
        return true;
    }
    if (fresh.kind == CURVE_HOPF && box_move(box, start->x))
        fresh.multiplicity = box_multiplicity(box, CMPLX(0, start->x[box->moving + 2]));
    fresh.frequencies.lower = fresh.frequencies.upper = start->x[box->moving + 2];
    struct traced_curve *traced = ARENA_COPY(box->arena, struct traced_curve, &fresh, 1);
    LIST_PUSH(box->arena, traced->nodes, new_node(curves, start));
    traced->ends[0] = traced->ends[1] = extend(curves, traced);
    if (traced->ends[0] != END_CLOSED) {
        reverse(curves, traced);
        traced->ends[1] = extend(curves, traced);
    }
    /* Where the rates lose their digits, as beside a removable singularity, rounding alone can
     * solve the equations. Nothing can be followed from there. */
    if (traced->nodes.count < 2 ||
        (traced->ends[0] == END_STALLED && traced->ends[1] == END_STALLED &&
         xy_distance(curve_end(traced, 0)->spot, curve_end(traced, 1)->spot) < STRAY))
        return false;
    drop_parts_of(curves, traced);
    LIST_PUSH(box->arena, curves->list, traced);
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
    return curve_system_focus(curves->system, kind, multiplicity, x, way) &&
           tracer_start(curves->system->tracer, x, way);
}

bool curves_project(struct curve_set *curves, const struct chart_curve *curve, double *x,
                    struct xy direction) {
    const struct parameter_box *box = curves->box;
    const struct tracer *tracer = curves->system->tracer;
    if (!start_at(curves, curve->kind, curve->multiplicity, x, x[box->moving + 2], direction) ||
        xy_distance(spot_of(box, x), spot_of(box, tracer->current.x)) > XY_NEAR)
        return false;
    vector_copy(box->moving + 3, x, tracer->current.x);
    return true;
}

bool curves_add_hopf(struct curve_set *curves, const double *place, double omega,
                     struct xy direction) {
    return start_at(curves, CURVE_HOPF, 1, place, omega, direction) &&
           curves->system->tracer->current.x[curves->box->moving + 2] > NO_FREQUENCY * omega &&
           trace(curves, CURVE_HOPF);
}

/* Moore's system has solutions near any fold that is almost a branch point. A true branch point
 * needs no unfolding, and its curve does not call for any. */
static bool is_branch_point(struct curve_set *curves, const double *place, double reach) {
    const struct parameter_box *box = curves->box;
    const struct curve_point *point = &curves->system->tracer->current;
    const int last = box->moving + 2;
    const double weight = curves->system->base.weights[last];
    return fabs(point->x[last]) * weight < NO_UNFOLDING &&
           fabs(point->tangent[last]) * weight < NO_DRIFT &&
           xy_distance(spot_of(box, place), spot_of(box, point->x)) < reach &&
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

bool curves_add_zero_root(struct curve_set *curves, const double *place, struct xy direction,
                          double reach) {
    struct parameter_box *box = curves->box;
    if (!box->moving || !box_move(box, place))
        return false;
    const int multiplicity = box_multiplicity(box, 0);
    if (start_at(curves, CURVE_BRANCH_POINT, multiplicity, place, 0, direction) &&
        is_branch_point(curves, place, reach))
        return trace(curves, CURVE_BRANCH_POINT);
    return is_pushed(box, place) && start_at(curves, CURVE_FOLD, 1, place, 0, direction) &&
           trace(curves, CURVE_FOLD);
}

bool curves_split(struct curve_set *curves, struct traced_curve *traced, int index) {
    if (!curves_focus(curves, traced, index) ||
        !tracer_between(curves->system->tracer, &traced->nodes.items[index].point,
                        &traced->nodes.items[index + 1].point, 0.5, &curves->found))
        return false;
    LIST_PUSH(curves->box->arena, traced->nodes, (struct curve_node){0});
    struct curve_node *node = &traced->nodes.items[index];
    memmove(node + 2, node + 1, (size_t)(traced->nodes.count - index - 2) * sizeof *node);
    node[1] = new_node(curves, &curves->found);
    for (int k = 0; k < 2; k++)
        node[k].sag = sag_between(curves, &node[k].point, &node[k + 1].point);
    return true;
}
