/* A branch of equilibria as the points of a diagram. */
#include <stdlib.h>

#include "runtime/diagram/builder.h"
#include "runtime/spectrum/bounds.h"

/* Relative to the range: two branch points are the same. */
static const double SAME_VALUE = 1e-5;
/* A pair whose real part would change by less than this share of its frequency over the whole
 * range only touches the axis. */
static const double TOUCHING = 1e-6;
/* Relative to its scale, a state is zero; relative to the widest swing, it swings. */
static const double ZERO_STATE = 1e-12, SWINGS = 1e-6;

struct placed_point {
    double position;
    const double *x; /* NULL for a bifurcation */
    struct diagram_bifurcation *bifurcation;
};

struct branch_layout {
    struct diagram_builder *builder;
    const struct equilibrium_branch *branch;
    struct branch_analysis analysis;
    LIST(struct placed_point) points;
    point_list crossing;
};

static struct curve_point new_point(const struct branch_layout *layout) {
    return curve_point_create(layout->builder->arena, layout->branch->tracer->system->size);
}

/* Both sides, since the branch from one may end before it gets through. */
static void start_other_branch(struct branch_layout *layout, const struct bifurcation *point) {
    struct arena *arena = layout->builder->arena;
    for (int side = -1; side <= 1; side += 2) {
        double *beside = branch_point_leave(arena, layout->branch, point, side);
        if (beside)
            LIST_PUSH(arena, layout->crossing, beside);
    }
}

/* Each branch point is met on both its branches. The one that does not turn there places it best,
 * and until that has been met the point is pending. */
static struct diagram_bifurcation *add_branch_point(struct branch_layout *layout,
                                                    const struct bifurcation *point,
                                                    struct solution at) {
    struct diagram_builder *builder = layout->builder;
    const bool turns = point->kind == BIFURCATION_PITCHFORK;
    struct diagram_bifurcation *known = builder_find(
        builder, BIFURCATION_BRANCH_POINT, &at, SAME_VALUE * builder->width, turns ? 0.05 : 0.01);
    if (!known) {
        known = builder_add(builder, BIFURCATION_BRANCH_POINT, at);
        known->pending = turns;
        start_other_branch(layout, point);
    } else if (!turns && known->pending) {
        known->at = at;
        known->at.value = builder_round_value(builder, at.value);
        known->pending = false;
    }
    return known;
}

static bool swings_through_zero(const struct diagram_builder *builder,
                                const struct hopf_point *hopf) {
    double widest = 0, at_zero = 0;
    for (int i = 0; i < builder->model->state_count; i++) {
        const double swing = modulus(hopf->form.q[i]) / builder->scales[i];
        widest = larger(widest, swing);
        if (fabs(hopf->state[i]) < ZERO_STATE * builder->scales[i])
            at_zero = larger(at_zero, swing);
    }
    return at_zero > SWINGS * widest;
}

static struct diagram_bifurcation *
add_hopf_point(struct branch_layout *layout, const struct bifurcation *point, struct solution at) {
    struct diagram_builder *builder = layout->builder;
    struct steady *steady = layout->branch->steady;
    const struct hopf_point *hopf = point->hopf;
    at.period = 2 * M_PI / point->omega;
    if (point->touches || fabs(creal(hopf->crossing)) * builder->width < TOUCHING * point->omega)
        return NULL;
    /* Beside a pole of the coefficients there are thousands, each with a costly family. */
    if (at.negative && builder->diagram.stays_positive &&
        steady_linearise_at(steady, builder->diagram.parameter, point->value, point->state) &&
        bounds_longest_delay(&steady->linear) > 10 * at.period)
        return NULL;
    struct diagram_bifurcation *added = builder_add(builder, BIFURCATION_HOPF, at);
    added->hopf = hopf;
    added->out_of_reach |= builder->diagram.stays_positive && swings_through_zero(builder, hopf);
    added->pending = true;
    LIST_PUSH(builder->arena, builder->seeds,
              {.origin = added, .rank = (int)smaller(hopf->unstable_before, hopf->unstable_after)});
    return added;
}

/* NULL for those that a diagram does not show. */
static struct diagram_bifurcation *add_bifurcation(struct branch_layout *layout,
                                                   const struct bifurcation *point) {
    struct diagram_builder *builder = layout->builder;
    const struct solution at = builder_equilibrium(builder, point->state, point->value);

    switch (point->kind) {
    case BIFURCATION_HOPF:
        return add_hopf_point(layout, point, at);
    case BIFURCATION_FOLD:
        return builder_add(builder, BIFURCATION_FOLD, at);
    case BIFURCATION_PITCHFORK:
    case BIFURCATION_BRANCH_POINT:
        return add_branch_point(layout, point, at);
    case BIFURCATION_UNEXPLAINED:
        if (diagram_covers(&builder->diagram, at.value) &&
            !(at.negative && builder->diagram.stays_positive))
            builder_note_miss(builder, at.value);
        return NULL;
    default:
        return NULL;
    }
}

static bool has_bifurcation_at(const struct branch_layout *layout, const struct branch_node *from,
                               double value) {
    for (int k = 0; k < layout->points.count; k++) {
        const struct placed_point *point = &layout->points.items[k];
        if (point->bifurcation && point->bifurcation->at.value == value &&
            point->position >= from->position && point->position <= from[1].position)
            return true;
    }
    return false;
}

/* A node, the stations after it, and more points where the step is too long to draw. */
static void add_segment(struct branch_layout *layout, const struct branch_node *from) {
    const struct diagram_builder *builder = layout->builder;
    const struct equilibrium_branch *branch = layout->branch;
    const int n = builder->model->state_count;
    const double before = from->point.x[n], after = from[1].point.x[n];
    for (int k = 0; k < builder->station_count; k++) {
        const double station = builder->stations[k];
        if ((before - station) * (after - station) >= 0 ||
            has_bifurcation_at(layout, from, station))
            continue;
        struct curve_point found = new_point(layout);
        if (equilibrium_branch_locate(branch, from, n, station, &found))
            LIST_PUSH(builder->arena, layout->points,
                      {equilibrium_branch_position(branch, from, found.x), .x = found.x});
    }
    equilibrium_branch_weigh(branch, from->point.x);
    const double cosine =
        system_cosine(branch->tracer->system, from->point.tangent, from[1].point.tangent);
    const int parts = (int)smaller(
        6, 1 + larger(acos(smaller(cosine, 1)) / 0.08, 20 * fabs(after - before) / builder->width));
    for (int part = 1; part < parts && !from->before_kink; part++) {
        struct curve_point found = new_point(layout);
        if (equilibrium_branch_between(branch, from, (part - 0.013) / parts, &found))
            LIST_PUSH(builder->arena, layout->points,
                      {equilibrium_branch_position(branch, from, found.x), .x = found.x});
    }
}

static int by_position(const void *left, const void *right) {
    const struct placed_point *a = left, *b = right;
    return a->position != b->position ? order_of(a->position, b->position)
                                      : !a->bifurcation - !b->bifurcation;
}

static void set_stability(struct diagram_point *point, struct stability stability) {
    point->unstable = stability.unstable;
    point->verdict = stability.unstable   ? VERDICT_UNSTABLE
                     : stability.critical ? VERDICT_NEUTRAL
                                          : VERDICT_STABLE;
}

static void add_plain(struct branch_layout *layout, struct diagram_branch *drawn, const double *x,
                      double position) {
    struct diagram_builder *builder = layout->builder;
    struct diagram_point point = {
        .at = builder_equilibrium(builder, x, x[builder->model->state_count])};
    const struct stretch *stretch = branch_stretch_at(&layout->analysis, position);
    set_stability(&point, stretch->stability);
    if (!stretch->is_counted)
        builder_note_miss(builder, point.at.value);
    LIST_PUSH(builder->arena, drawn->points, point);
}

/* A plain point stands at each end, and between any two bifurcations. */
static struct diagram_branch draw(struct branch_layout *layout) {
    const struct equilibrium_branch *branch = layout->branch;
    const struct placed_point *points = layout->points.items;
    struct diagram_branch drawn = {.start = branch->ends[0], .end = branch->ends[1]};
    if (points)
        qsort(layout->points.items, (size_t)layout->points.count, sizeof *points, by_position);
    for (int k = -1; k <= layout->points.count; k++) {
        if (k < 0 || k == layout->points.count) {
            const struct branch_node *end = equilibrium_branch_end(branch, k >= 0);
            add_plain(layout, &drawn, end->point.x, end->position);
            /* A range often ends where the model degenerates, as with a parameter of zero. */
            struct diagram_point *added = &drawn.points.items[drawn.points.count - 1];
            added->degenerate = layout->analysis.ends[k >= 0].critical > 0;
            if (added->degenerate)
                set_stability(added, layout->analysis.ends[k >= 0]);
        } else if (!points[k].bifurcation) {
            add_plain(layout, &drawn, points[k].x, points[k].position);
        } else {
            if (k > 0 && points[k - 1].bifurcation) {
                const double middle = (points[k - 1].position + points[k].position) / 2;
                struct curve_point between = new_point(layout);
                if (!equilibrium_branch_at(branch, middle, &between))
                    between = equilibrium_branch_segment(branch, middle)->point;
                add_plain(layout, &drawn, between.x, middle);
            }
            LIST_PUSH(
                layout->builder->arena, drawn.points,
                {points[k].bifurcation->at, VERDICT_NEUTRAL, .bifurcation = points[k].bifurcation});
        }
    }
    for (struct diagram_point *point = drawn.points.items;
         point < drawn.points.items + drawn.points.count; point++)
        if (point->bifurcation)
            point->unstable = (int)smaller(point[-1].unstable, point[1].unstable);
    return drawn;
}

point_list builder_add_branch(struct diagram_builder *builder,
                              const struct equilibrium_branch *branch) {
    double allowance = INFINITY;
    struct branch_layout layout = {
        builder, branch,
        .analysis = branch_analyse(builder->arena, branch,
                                   &(struct analysis_request){.allowance = &allowance})};
    for (int k = 0; k < layout.analysis.points.count; k++) {
        const struct bifurcation *point = &layout.analysis.points.items[k];
        struct diagram_bifurcation *shown = add_bifurcation(&layout, point);
        if (shown)
            LIST_PUSH(builder->arena, layout.points, {point->position, NULL, shown});
    }
    for (int k = 0; k + 1 < branch->nodes.count; k++) {
        const struct branch_node *node = &branch->nodes.items[k];
        if (k > 0 && node->kind == NODE_REGULAR)
            LIST_PUSH(builder->arena, layout.points, {node->position, node->point.x, NULL});
        add_segment(&layout, node);
    }
    const struct diagram_branch drawn = draw(&layout);
    LIST_PUSH(builder->arena, builder->diagram.branches, drawn);
    return layout.crossing;
}
