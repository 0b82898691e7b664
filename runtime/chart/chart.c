#include "runtime/chart/chart.h"

#include "runtime/chart/regions.h"

enum { REPAIRS = 3, CROSSES_PER_REPAIR = 6 };

static struct chart_curve curve_of(const struct parameter_box *box,
                                   const struct traced_curve *traced) {
    struct chart_curve curve = {.kind = traced->kind,
                                .multiplicity = traced->multiplicity,
                                .closed = traced->ends[0] == END_CLOSED};
    const bool is_hopf = traced->kind == CURVE_HOPF;
    for (int k = 0; k < traced->nodes.count; k++) {
        const struct curve_node *node = &traced->nodes.items[k];
        const double *rest = node->point.x + box->moving;
        LIST_PUSH(box->arena, curve.points,
                  (struct chart_point){{rest[0], rest[1]},
                                       box_state(box, node->point.x),
                                       is_hopf ? rest[2] : NAN,
                                       is_hopf ? node->l1 : NAN,
                                       is_hopf ? node->criticality : CRITICALITY_UNDEFINED,
                                       box_is_negative(box, box_state(box, node->point.x)),
                                       node->sag});
    }
    return curve;
}

/* The index at which a point of codimension two belongs among a curve's points. */
static int position_on(const struct parameter_box *box, const struct chart_curve *curve,
                       const struct codim2_point *special) {
    const struct xy spot = box_spot(box, special->at);
    const struct chart_point *points = curve->points.items;
    const int last = curve->points.count - 1;
    if (curve->kind == CURVE_HOPF && special->kind == CODIM2_BOGDANOV_TAKENS)
        return xy_distance(spot, box_spot(box, points[0].at)) <
                       xy_distance(spot, box_spot(box, points[last].at))
                   ? 0
                   : last + 1;
    int best = 0;
    double least = INFINITY;
    for (int k = 0; k < last; k++) {
        /* The detour through it, in the box and in the state. */
        const struct xy from = box_spot(box, points[k].at);
        const struct xy to = box_spot(box, points[k + 1].at);
        const double detour = xy_distance(from, spot) + xy_distance(spot, to) -
                              xy_distance(from, to) +
                              box_state_distance(box, special->state, points[k].state) +
                              box_state_distance(box, special->state, points[k + 1].state) -
                              box_state_distance(box, points[k].state, points[k + 1].state);
        if (detour < least) {
            least = detour;
            best = k;
        }
    }
    return best + 1;
}

/* So that curves reach their ends and tips, and change their criticality at the right place. */
static void insert_special(const struct parameter_box *box, struct chart_curve *curve,
                           const struct codim2_point *special) {
    struct chart_point point = {{special->at[0], special->at[1]},
                                special->state,
                                NAN,
                                NAN,
                                CRITICALITY_UNDEFINED,
                                .negative = box_is_negative(box, special->state)};
    if (curve->kind == CURVE_HOPF)
        point.omega = special->kind == CODIM2_BOGDANOV_TAKENS ? 0 : special->omega[0];
    if (special->kind == CODIM2_GENERALIZED_HOPF) {
        point.l1 = 0;
        point.criticality = DEGENERATE;
    }
    const int index = position_on(box, curve, special);
    LIST_PUSH(box->arena, curve->points, point);
    struct chart_point *slot = &curve->points.items[index];
    memmove(slot + 1, slot, (size_t)(curve->points.count - 1 - index) * sizeof *slot);
    point.sag = index ? slot[-1].sag : 0;
    *slot = point;
}

static bool is_near_limit(const struct parameter_box *box, const struct chart *chart,
                          struct xy spot) {
    for (int k = 0; k < chart->curves.count; k++) {
        const struct chart_curve *curve = &chart->curves.items[k];
        for (int i = 0; i < curve->points.count && curve->kind == CURVE_LIMIT; i++)
            if (xy_distance(spot, box_spot(box, curve->points.items[i].at)) < 0.035)
                return true;
    }
    return false;
}

/* The ends at which a curve stalled, with no limit curve to explain that. */
static state_list loose_ends(const struct curve_set *curves, const struct chart *chart) {
    state_list places = {0};
    for (int k = 0; k < 2 * curves->list.count; k++) {
        const struct traced_curve *traced = curves->list.items[k / 2];
        const struct curve_node *end = curve_end(traced, k % 2);
        if (traced->ends[k % 2] == END_STALLED && !is_near_limit(curves->box, chart, end->spot))
            LIST_PUSH(curves->box->arena, places, end->point.x);
    }
    return places;
}

/* The chart of the curves known so far. */
static spot_list assemble(struct chart_lines *lines, struct chart *chart) {
    struct curve_set *curves = lines->curves;
    const struct parameter_box *box = lines->box;
    *chart = (struct chart){0};
    codim2_follow_connections(curves);
    curves_separate(curves);
    codim2_locate(curves, chart);
    for (int k = 0; k < curves->list.count; k++)
        LIST_PUSH(box->arena, chart->curves, curve_of(box, curves->list.items[k]));
    for (int k = 0; k < 2 * chart->special.count; k++) {
        const struct codim2_point *special = &chart->special.items[k / 2];
        if (special->kind != CODIM2_DOUBLE_HOPF && special->curves[k % 2] >= 0)
            insert_special(box, &chart->curves.items[special->curves[k % 2]], special);
    }
    if (lines->has_limits || (box->moving && loose_ends(curves, chart).count))
        limits_add_curves(lines, chart);
    const state_list ends = loose_ends(curves, chart);
    for (int k = 0; k < ends.count; k++)
        chart->doubts |= box_matters(lines->box, ends.items[k]) ? DOUBT_CURVE : 0;
    return regions_label(lines, chart);
}

/* Delays are affine in a pure delay, so the corners tell whether one is negative anywhere. */
static bool check_delays(struct parameter_box *box, struct failure *failure) {
    struct steady *steady = box->steady;
    const struct model *model = steady->model;
    double *constants = model_copy_constants(box->arena, model, steady->constants);
    for (int corner = 0; corner < 4; corner++) {
        double at[2];
        box_values(box, (struct xy){corner % 2, corner > 1}, at);
        for (int axis = 0; axis < 2; axis++)
            model_set_parameter(model, constants, box->request->parameters[axis], at[axis]);
        for (int k = 0; k < model->lag_count; k++)
            if (model->lags[k].kind == LAG_CONSTANT && model->lags[k].in_equations &&
                constants[model->lags[k].slot] < 0)
                return failure_set(failure, FAILURE_NOT_APPLICABLE,
                                   "a delay is negative at %s = %g, %s = %g; choose ranges in "
                                   "which no delay is",
                                   model->parameters[box->request->parameters[0]].name, at[0],
                                   model->parameters[box->request->parameters[1]].name, at[1]);
    }
    return true;
}

bool chart_compute(struct arena *arena, struct steady *steady, const struct chart_request *request,
                   struct chart *chart, struct failure *failure) {
    struct parameter_box *box = box_create(arena, steady, request);
    if (box->moving > CHART_MAX_MOVING_STATES)
        return failure_set(failure, FAILURE_LIMIT,
                           "the model has %d states, and a chart takes at most %d unless it is of "
                           "one equilibrium in two delays",
                           box->size, CHART_MAX_MOVING_STATES);
    if (!check_delays(box, failure))
        return false;
    struct curve_set *curves = curves_create(box);
    struct chart_lines *lines = lines_create(curves);
    chart->out_of_reach = !lines;
    if (!lines)
        return failure_set(failure, FAILURE_NOT_CONVERGED,
                           "the equilibrium cannot be followed from the model's parameter values "
                           "into the box") ||
               failure_advise(failure, REMEDY_START_INSIDE, NULL);
    const int landmark_count = lines->landmarks.count;
    islands_search(lines);
    spot_list suspects = assemble(lines, chart);
    for (int repair = 0; repair < REPAIRS && suspects.count && !(box->doubts & DOUBT_TOO_MANY);
         repair++) {
        const int crosses = (int)smaller(suspects.count, CROSSES_PER_REPAIR);
        bool has_grown = false;
        for (int k = 0; k < crosses; k++)
            has_grown |= lines_add_cross(lines, suspects.items[k * suspects.count / crosses]);
        if (!has_grown)
            break;
        suspects = assemble(lines, chart);
    }
    if (!chart->regions.count)
        return failure_set(failure, FAILURE_NOT_CONVERGED,
                           "the characteristic roots could not be counted anywhere in the box");
    chart->below_zero = lines->below_zero;
    chart->landmarks.items = lines->landmarks.items;
    chart->landmarks.count = chart->landmarks.capacity = landmark_count;
    chart->doubts |= box->doubts | (request->all && !lines->is_exhaustive ? DOUBT_SEARCH : 0);
    return true;
}
