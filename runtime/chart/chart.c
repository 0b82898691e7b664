#include "runtime/chart/chart.h"

#include "runtime/chart/islands.h"
#include "runtime/chart/limits.h"
#include "runtime/chart/regions.h"
#include "runtime/chart/special.h"

enum { REPAIRS = 3, CROSSES_PER_REPAIR = 6 };

static struct chart_curve curve_of(const struct domain *domain, const struct locus *locus) {
    struct chart_curve curve = {.kind = locus->kind,
                                .multiplicity = locus->multiplicity,
                                .closed = locus->ends[0] == END_CLOSED};
    const bool is_hopf = locus->kind == CURVE_HOPF;
    for (int k = 0; k < locus->nodes.count; k++) {
        const struct node *node = &locus->nodes.items[k];
        const double *rest = node->point.x + domain->moving;
        LIST_PUSH(domain->arena, curve.points,
                  (struct chart_point){{rest[0], rest[1]},
                                       domain_state(domain, node->point.x),
                                       is_hopf ? rest[2] : NAN,
                                       is_hopf ? node->l1 : NAN,
                                       is_hopf ? node->criticality : CRITICALITY_UNDEFINED,
                                       .sag = node->sag});
    }
    return curve;
}

/* The index at which a special point belongs among a curve's points. */
static int position_on(const struct domain *domain, const struct chart_curve *curve,
                       const struct chart_special *special) {
    const struct xy spot = domain_spot(domain, special->at);
    const struct chart_point *points = curve->points.items;
    const int last = curve->points.count - 1;
    if (curve->kind == CURVE_HOPF && special->kind == SPECIAL_BOGDANOV_TAKENS)
        return xy_distance(spot, domain_spot(domain, points[0].at)) <
                       xy_distance(spot, domain_spot(domain, points[last].at))
                   ? 0
                   : last + 1;
    int best = 0;
    double least = INFINITY;
    for (int k = 0; k < last; k++) {
        /* The detour through it, in the box and in the state. */
        const struct xy from = domain_spot(domain, points[k].at);
        const struct xy to = domain_spot(domain, points[k + 1].at);
        const double detour = xy_distance(from, spot) + xy_distance(spot, to) -
                              xy_distance(from, to) +
                              domain_state_distance(domain, special->state, points[k].state) +
                              domain_state_distance(domain, special->state, points[k + 1].state) -
                              domain_state_distance(domain, points[k].state, points[k + 1].state);
        if (detour < least) {
            least = detour;
            best = k;
        }
    }
    return best + 1;
}

/* So that curves reach their ends and tips, and change their criticality at the right place. */
static void insert_special(const struct domain *domain, struct chart_curve *curve,
                           const struct chart_special *special) {
    struct chart_point point = {{special->at[0], special->at[1]},
                                special->state,
                                NAN,
                                NAN,
                                .criticality = CRITICALITY_UNDEFINED};
    if (curve->kind == CURVE_HOPF)
        point.omega = special->kind == SPECIAL_BOGDANOV_TAKENS ? 0 : special->omega[0];
    if (special->kind == SPECIAL_GENERALIZED_HOPF) {
        point.l1 = 0;
        point.criticality = DEGENERATE;
    }
    const int index = position_on(domain, curve, special);
    LIST_PUSH(domain->arena, curve->points, point);
    struct chart_point *slot = &curve->points.items[index];
    memmove(slot + 1, slot, (size_t)(curve->points.count - 1 - index) * sizeof *slot);
    point.sag = index ? slot[-1].sag : 0;
    *slot = point;
}

static bool is_near_limit(const struct domain *domain, const struct chart *chart, struct xy spot) {
    for (int k = 0; k < chart->curves.count; k++) {
        const struct chart_curve *curve = &chart->curves.items[k];
        for (int i = 0; i < curve->points.count && curve->kind == CURVE_LIMIT; i++)
            if (xy_distance(spot, domain_spot(domain, curve->points.items[i].at)) < 0.035)
                return true;
    }
    return false;
}

static bool has_loose_end(const struct atlas *atlas, const struct chart *chart) {
    for (int k = 0; k < atlas->loci.count; k++) {
        const struct locus *locus = atlas->loci.items[k];
        for (int end = 0; end < 2; end++)
            if (locus->ends[end] == END_STALLED &&
                !is_near_limit(atlas->domain, chart,
                               locus->nodes.items[end ? locus->nodes.count - 1 : 0].spot))
                return true;
    }
    return false;
}

/* The chart of the curves known so far. */
static spot_list assemble(struct survey *survey, struct chart *chart) {
    struct atlas *atlas = survey->atlas;
    const struct domain *domain = survey->domain;
    *chart = (struct chart){0};
    special_follow_connections(atlas);
    atlas_separate(atlas);
    special_locate(atlas, chart);
    for (int k = 0; k < atlas->loci.count; k++)
        LIST_PUSH(domain->arena, chart->curves, curve_of(domain, atlas->loci.items[k]));
    for (int k = 0; k < 2 * chart->special.count; k++) {
        const struct chart_special *special = &chart->special.items[k / 2];
        if (special->kind != SPECIAL_DOUBLE_HOPF && special->curves[k % 2] >= 0)
            insert_special(domain, &chart->curves.items[special->curves[k % 2]], special);
    }
    if (survey->has_limits || (domain->moving && has_loose_end(atlas, chart)))
        limits_add_curves(survey, chart);
    return regions_label(survey, chart);
}

/* A state counts as a population if it starts out positive, like all the others, and is zero along
 * a branch-point curve: the equilibrium there meets one at which it has died out. */
static bool is_population(const struct domain *domain, const struct chart *chart, int index) {
    for (int i = 0; i < domain->steady->model->visible_count; i++)
        if (!(domain->request->state[i] > 0))
            return false;
    for (int k = 0; k < chart->curves.count; k++) {
        const struct chart_curve *curve = &chart->curves.items[k];
        if (curve->kind == CURVE_BRANCH_POINT &&
            fabs(curve->points.items[curve->points.count / 2].state[index]) <
                1e-7 * domain->request->scales[index])
            return true;
    }
    return false;
}

static void put_negative_last(struct chart_region *region) {
    struct region_equilibrium *items = region->equilibria.items;
    for (int k = 1; k < region->equilibria.count; k++)
        for (int i = k; i > 0 && items[i - 1].negative && !items[i].negative; i--) {
            const struct region_equilibrium swapped = items[i];
            items[i] = items[i - 1];
            items[i - 1] = swapped;
        }
}

static void mark_negative(const struct domain *domain, struct chart *chart) {
    for (int i = 0; i < domain->steady->model->visible_count; i++) {
        if (!is_population(domain, chart, i))
            continue;
        for (int k = 0; k < chart->regions.count; k++) {
            struct chart_region *region = &chart->regions.items[k];
            for (int j = 0; j < region->equilibria.count; j++)
                region->equilibria.items[j].negative |= region->equilibria.items[j].state[i] < 0;
            put_negative_last(region);
        }
        for (int k = 0; k < chart->curves.count; k++)
            for (int j = 0; j < chart->curves.items[k].points.count; j++) {
                struct chart_point *point = &chart->curves.items[k].points.items[j];
                point->negative |= point->state && chart->curves.items[k].kind == CURVE_HOPF &&
                                   point->state[i] < 0;
            }
    }
}

/* Delays are affine in a pure delay, so the corners tell whether one is negative anywhere. */
static bool check_delays(struct domain *domain, struct failure *failure) {
    struct steady *steady = domain->steady;
    const struct model *model = steady->model;
    double *constants = model_copy_constants(domain->arena, model, steady->constants);
    for (int corner = 0; corner < 4; corner++) {
        double at[2];
        domain_values(domain, (struct xy){corner % 2, corner > 1}, at);
        for (int axis = 0; axis < 2; axis++)
            model_set_parameter(model, constants, domain->request->parameters[axis], at[axis]);
        for (int k = 0; k < model->lag_count; k++)
            if (model->lags[k].kind == LAG_CONSTANT && model->lags[k].in_equations &&
                constants[model->lags[k].slot] < 0)
                return failure_set(failure, FAILURE_NOT_APPLICABLE,
                                   "a delay is negative at %s = %g, %s = %g; choose ranges in "
                                   "which no delay is",
                                   model->parameters[domain->request->parameters[0]].name, at[0],
                                   model->parameters[domain->request->parameters[1]].name, at[1]);
    }
    return true;
}

bool chart_compute(struct arena *arena, struct steady *steady, const struct chart_request *request,
                   struct chart *chart, struct failure *failure) {
    struct domain *domain = domain_create(arena, steady, request);
    if (domain->moving > CHART_MAX_MOVING_STATES)
        return failure_set(failure, FAILURE_LIMIT,
                           "the model has %d states, and a chart takes at most %d unless both "
                           "parameters are delays",
                           domain->size, CHART_MAX_MOVING_STATES);
    if (!check_delays(domain, failure))
        return false;
    struct atlas *atlas = atlas_create(domain);
    struct survey *survey = survey_create(atlas);
    chart->out_of_reach = !survey;
    if (!survey)
        return failure_set(failure, FAILURE_NOT_CONVERGED,
                           "the equilibrium cannot be followed from the model's parameter values "
                           "into the box") ||
               failure_advise(failure, REMEDY_START_INSIDE, NULL);
    const int landmark_count = survey->landmarks.count;
    islands_search(survey);
    spot_list suspects = assemble(survey, chart);
    for (int repair = 0; repair < REPAIRS && suspects.count && !(domain->doubts & DOUBT_TOO_MANY);
         repair++) {
        const int crosses = (int)smaller(suspects.count, CROSSES_PER_REPAIR);
        for (int k = 0; k < crosses; k++)
            survey_add_cross(survey, suspects.items[k * suspects.count / crosses]);
        suspects = assemble(survey, chart);
    }
    if (!chart->regions.count)
        return failure_set(failure, FAILURE_NOT_CONVERGED,
                           "the characteristic roots could not be counted anywhere in the box");
    mark_negative(domain, chart);
    chart->landmarks.items = survey->landmarks.items;
    chart->landmarks.count = chart->landmarks.capacity = landmark_count;
    chart->doubts = domain->doubts | (suspects.count ? DOUBT_COUNTS : 0) |
                    (has_loose_end(atlas, chart) ? DOUBT_CURVE : 0);
    return true;
}
