/* The one list of bifurcations on a branch of equilibria. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/bifurcation/analysis.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/spectrum/bounds.h"

/* Lengths within which two crossings are one. A real root's is often a branch point, which is
 * located less sharply, and at a pitchfork the root only touches zero. */
static const double SAME_HOPF = 1e-8, SAME_REAL = 1e-5, SAME_TOUCH = 1e-3;
/* At a Bogdanov-Takens point rounding splits the double zero root into a pair this slow, relative
 * to the largest root that can lie near the axis. */
static const double SPLIT_PAIR = 1e-3;
/* The search of the axis is quick up to this many turns of exp(-i omega delay). */
static const double QUICK_TURNS = 60;

static bool is_same(const struct analyser *analyser, const struct bifurcation *known,
                    const struct bifurcation *point) {
    const double gap = fabs(known->position - point->position);
    const struct equilibrium_branch *branch = analyser->branch;
    if (known->kind == BIFURCATION_FOLD || known->kind == BIFURCATION_PITCHFORK) {
        if (gap > (known->kind == BIFURCATION_FOLD && !point->touches ? SAME_REAL : SAME_TOUCH))
            return false;
        equilibrium_branch_visit(
            branch,
            equilibrium_branch_segment(branch, known->position - gap - SAME_TOUCH)->point.x);
        return point->omega <=
               SPLIT_PAIR * spectrum_radius(analyser->arena, &branch->steady->linear, 0);
    }
    const double slack = point->omega == 0 || point->touches ? SAME_REAL : SAME_HOPF;
    return known->kind == point->kind &&
           gap < (point->touches || known->touches ? SAME_TOUCH : slack) &&
           fabs(known->omega - point->omega) <= 10 * slack * point->omega;
}

static void push(struct analyser *analyser, struct bifurcation point) {
    const struct equilibrium_branch *branch = analyser->branch;
    if (point.kind == BIFURCATION_HOPF) {
        point.hopf = ARENA_NEW(analyser->arena, struct hopf_point, 1);
        *point.hopf =
            hopf_point_at(analyser->arena, branch->steady, branch->request.parameter,
                          &(struct crossing){point.value, point.omega, point.state, point.touches});
    }
    LIST_PUSH(analyser->arena, analyser->result->points, point);
}

bool analyser_add(struct analyser *analyser, struct bifurcation point) {
    const bifurcation_list *points = &analyser->result->points;
    point.state =
        ARENA_COPY(analyser->arena, double, point.state, analyser->branch->steady->linear.size);
    const bool is_crossing =
        point.kind == BIFURCATION_HOPF || point.kind == BIFURCATION_BRANCH_POINT;
    for (int k = 0; is_crossing && k < points->count; k++)
        if (is_same(analyser, &points->items[k], &point))
            return false;
    push(analyser, point);
    return true;
}

static int by_position(const void *left, const void *right) {
    const struct bifurcation *a = left, *b = right;
    return a->position != b->position ? order_of(a->position, b->position)
           : a->kind != b->kind       ? (int)a->kind - (int)b->kind
                                      : order_of(a->omega, b->omega);
}

void analyser_sort(struct analyser *analyser) {
    const bifurcation_list *points = &analyser->result->points;
    if (points->count > 1)
        qsort(points->items, (size_t)points->count, sizeof *points->items, by_position);
}

static void add_at(struct analyser *analyser, enum bifurcation_kind kind, double *x,
                   double position) {
    analyser_add(analyser, (struct bifurcation){kind, x[analyser->branch->steady->linear.size], x,
                                                .position = position});
}

bool branch_changes_sign(const struct equilibrium_branch *branch, const struct branch_node *from,
                         struct curve_point *found) {
    const struct model *model = branch->steady->model;
    const double *a = from->point.x, *b = from[1].point.x;
    const bool was_positive = equilibrium_is_positive(model, a);
    if (was_positive == equilibrium_is_positive(model, b) ||
        !equilibrium_branch_is_negative(branch, was_positive ? b : a))
        return false;
    int lowest = 0;
    for (int i = 1; i < model->visible_count; i++)
        if (smaller(a[i], b[i]) / branch->request.scales[i] <
            smaller(a[lowest], b[lowest]) / branch->request.scales[lowest])
            lowest = i;
    return equilibrium_branch_locate(branch, from, lowest, 0, found);
}

struct essential_test {
    struct test_function test;
    const struct analyser *analyser;
};

static double essential_margin(struct test_function *self, const struct curve_point *point) {
    const struct analyser *analyser = ((const struct essential_test *)self)->analyser;
    equilibrium_branch_visit(analyser->branch, point->x);
    return bounds_neutral_gain(analyser->arena, &analyser->branch->steady->linear, 0) - 1;
}

static bool meets_essential(struct analyser *analyser, const struct branch_node *from) {
    struct essential_test test = {{essential_margin}, analyser};
    const double before = essential_margin(&test.test, &from->point);
    const double after = essential_margin(&test.test, &from[1].point);
    equilibrium_branch_weigh(analyser->branch, from->point.x);
    return (before < 0) != (after < 0) &&
           tracer_locate(analyser->branch->tracer, &from->point, &from[1].point, &test.test, before,
                         after, &analyser->point);
}

/* All that are not found as roots on the axis. */
static void add_from_nodes(struct analyser *analyser) {
    const struct equilibrium_branch *branch = analyser->branch;
    const struct branch_node *last = equilibrium_branch_end(branch, 1);
    const bool is_neutral = model_is_neutral(branch->steady->model);
    double *x = analyser->point.x;
    for (const struct branch_node *node = branch->nodes.items; node <= last; node++) {
        if (node->kind != NODE_REGULAR)
            add_at(analyser, node->kind == NODE_FOLD ? BIFURCATION_FOLD : BIFURCATION_PITCHFORK,
                   node->point.x, node->position);
        if (node == last)
            break;
        if (node->before_kink)
            add_at(analyser, BIFURCATION_KINK, node->point.x,
                   (node->position + node[1].position) / 2);
        if (branch_changes_sign(branch, node, &analyser->point))
            add_at(analyser, BIFURCATION_SIGN_CHANGE, x,
                   equilibrium_branch_position(branch, node, x));
        if (is_neutral && meets_essential(analyser, node))
            add_at(analyser, BIFURCATION_ESSENTIAL, x,
                   equilibrium_branch_position(branch, node, x));
    }
}

static bool add_families(struct analyser *analyser, const struct crossing_families *families) {
    static const double rounding = 1e-13; /* in periods: so a point on an end is inside */
    const struct equilibrium_branch *branch = analyser->branch;
    const struct interval range = branch->request.range;
    if (crossings_within(families, range) > MOST_CROSSINGS)
        return false;
    for (int k = 0; k < families->list.count; k++) {
        const struct crossing_family *family = &families->list.items[k];
        const double first = ceil((range.lower - family->value) / family->period - rounding);
        const double last = floor((range.upper - family->value) / family->period + rounding);
        for (int j = 0; j <= last - first; j++) {
            const double value = family->value + (first + j) * family->period;
            const double share = (value - range.lower) / (range.upper - range.lower);
            push(analyser,
                 (struct bifurcation){BIFURCATION_HOPF, value, branch->nodes.items->point.x,
                                      share * equilibrium_branch_end(branch, 1)->position,
                                      .omega = family->omega});
        }
    }
    return families->complete;
}

/* The search takes long where roots are very many, or stay close to the axis, as they do where a
 * state changes and the parameter hardly does. */
static bool is_quick(const struct analyser *analyser, const struct branch_node *from) {
    const struct equilibrium_branch *branch = analyser->branch;
    const struct linearisation *linear = &branch->steady->linear;
    const struct interval range = branch->request.range;
    const double advance = fabs(from[1].point.x[linear->size] - from->point.x[linear->size]);
    if (advance <= 0.01 * (range.upper - range.lower) * (from[1].position - from->position) ||
        from->point.interpolated != branch->is_still)
        return false;
    for (int end = 0; end < 2; end++)
        if (!equilibrium_branch_visit(branch, from[end].point.x) ||
            !(spectrum_turns(analyser->arena, linear) < QUICK_TURNS))
            return false;
    return true;
}

static void search_axis(struct analyser *analyser) {
    const struct equilibrium_branch *branch = analyser->branch;
    const struct crossing_families *families = analyser->request->families;
    struct crossing_families own;
    if (!families && branch->is_still &&
        equilibrium_branch_visit(branch, branch->nodes.items->point.x) &&
        crossings_in_delay(analyser->arena, branch->steady, branch->request.parameter, &own))
        families = &own;
    if (families)
        analyser->result->cleared = add_families(analyser, families);
    for (int k = 0; k + 1 < branch->nodes.count; k++) {
        const struct branch_node *from = &branch->nodes.items[k];
        if (families || from->before_kink) {
            analyser->searched[k] = analyser->result->cleared || !families;
        } else if (analyser->request->search == SEARCH_EVERYWHERE || is_quick(analyser, from)) {
            analyser->searched[k] = crossings_on_segment(analyser, from);
            analyser->result->cleared &=
                analyser->searched[k] || analyser->request->search == SEARCH_WHERE_QUICK;
        }
    }
}

struct branch_analysis branch_analyse(struct arena *arena, const struct equilibrium_branch *branch,
                                      const struct analysis_request *request) {
    struct branch_analysis result = {.cleared = true};
    struct analyser analyser = {.arena = arena,
                                .branch = branch,
                                .request = request,
                                .result = &result,
                                .point = curve_point_create(arena, branch->tracer->system->size),
                                .searched = ARENA_NEW(arena, bool, branch->nodes.count)};
    if (!branch->is_still)
        add_from_nodes(&analyser);
    if (request->search != SEARCH_NOWHERE)
        search_axis(&analyser);
    root_counts_check(&analyser);
    return result;
}

const struct stretch *branch_stretch_at(const struct branch_analysis *analysis, double position) {
    const struct stretch *stretch = &analysis->stretches.items[analysis->stretches.count - 1];
    while (stretch > analysis->stretches.items && stretch->positions.lower > position)
        stretch--;
    return stretch;
}
