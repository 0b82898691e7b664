#include "runtime/diagram/arcs.h"

#include "runtime/spectrum/spectrum.h"

enum { FEW_STATES = 4 };

double arcs_distance(const struct path *path, int point, const double *x) {
    const struct defining_system *curve = path->tracer->curve;
    const double *from = path->points.items[point].x, *to = path->points.items[point + 1].x;
    path_weigh(path, from);
    const double position = larger(0, smaller(1, builder_position(curve, from, to, x)));
    double off = 0, length = 0;
    for (int i = 0; i < curve->size; i++) {
        const double chord = curve->weights[i] * (to[i] - from[i]);
        const double gap = curve->weights[i] * (x[i] - from[i]) - position * chord;
        off += gap * gap;
        length += chord * chord;
    }
    return sqrt(off / length);
}

static bool passes_through(struct arena *arena, const struct path *path, int point,
                           const double *x) {
    if (!(arcs_distance(path, point, x) < 0.1))
        return false;
    const struct defining_system *curve = path->tracer->curve;
    const struct curve_point *from = &path->points.items[point], *to = from + 1;
    struct curve_point found = curve_point_create(arena, curve->size);
    if (!tracer_between(path->tracer, from, to, builder_position(curve, from->x, to->x, x), &found))
        return false;
    for (int i = 0; i < curve->size; i++)
        if (fabs(found.x[i] - x[i]) * curve->weights[i] > 1e-6)
            return false;
    return true;
}

static bool is_too_large(const struct diagram_builder *builder, const double *state) {
    for (int i = 0; i < builder->model->state_count; i++) {
        const bool out_of_reach = builder->diagram.stays_positive && state[i] < 0;
        if (fabs(state[i]) > (out_of_reach ? 10 : 1000) * builder->largest[i])
            return true;
    }
    return false;
}

/* Towards a pole the coefficients grow without bound, and with them the number of Hopf points. */
static void cut_off_poles(const struct diagram_builder *builder, struct path *path) {
    while (path->points.count > 2 && is_too_large(builder, path->points.items[1].x)) {
        path->points.items++;
        path->points.count--;
        path->lower_end = PATH_END_UNBOUNDED;
    }
    while (path->points.count > 2 &&
           is_too_large(builder, path->points.items[path->points.count - 2].x)) {
        path->points.count--;
        path->upper_end = PATH_END_UNBOUNDED;
    }
}

bool arcs_linearise(struct arcs *arcs, const double *state, double value) {
    return steady_linearise_at(arcs->steady, arcs->builder->diagram.parameter, value, state);
}

static bool attracts(struct arcs *arcs, const double *x) {
    struct diagram_builder *builder = arcs->builder;
    struct stability stability;
    struct failure failure;
    return arcs_linearise(arcs, x, x[builder->model->state_count]) &&
           spectrum_stability(builder->arena, &arcs->steady->linear, &stability, &failure) &&
           !stability.unstable;
}

/* A stretch that is still stable has no Hopf points to crowd it, and belongs on the diagram. */
static void trim_unstable_ends(struct arcs *arcs, struct path *path) {
    struct curve_point *first = path->points.items, *end = first + path->points.count;
    path_trim_crowded_ends(arcs->builder->arena, path);
    struct curve_point *kept = path->points.items, *kept_end = kept + path->points.count;
    first = kept > first && !attracts(arcs, kept->x) ? kept : first;
    end = kept_end < end && !attracts(arcs, kept_end[-1].x) ? kept_end : end;
    path->points.items = first;
    path->points.count = (int)(end - first);
}

/* Where a delayed loss may take a population below zero, what is negative matters if it attracts.
 */
static bool is_of_interest(struct arcs *arcs, const double *x) {
    struct diagram_builder *builder = arcs->builder;
    if (!builder->diagram.populations || !builder_equilibrium(builder, x, 0).negative)
        return true;
    return !builder->diagram.stays_positive && attracts(arcs, x);
}

/* Beside a point where the rates are 0/0, as at the origin of a ratio-dependent model, they
 * vanish too. */
static bool is_singular(struct arcs *arcs, const double *x) {
    const int n = arcs->builder->model->state_count;
    steady_set_state(arcs->steady, builder_equilibrium(arcs->builder, x, x[n]).min);
    return !steady_rates(arcs->steady, ARENA_NEW(arcs->builder->arena, double, n));
}

static bool is_traced(const struct arcs *arcs, const double *x) {
    for (int a = 0; a < arcs->traced.count; a++)
        for (int k = 0; k + 1 < arcs->traced.items[a].points.count; k++)
            if (passes_through(arcs->builder->arena, &arcs->traced.items[a], k, x))
                return true;
    return false;
}

static bool overlaps_another(const struct arcs *arcs, const struct path *path) {
    int shared = 0;
    for (int part = 1; part < 16; part += 2)
        shared += is_traced(arcs, path->points.items[part * path->points.count / 16].x);
    return shared > 1;
}

/* A start beside a singular point may be on no traced curve, though the rest of its own curve is.
 * This keeps only the widest stretch that is new, and returns false if that is a mere stub. */
static bool keep_new_part(const struct arcs *arcs, struct path *path) {
    if (!overlaps_another(arcs, path))
        return true;
    const int n = arcs->builder->model->state_count, count = path->points.count;
    struct curve_point *points = path->points.items;
    int first = 0, last = 0;
    double widest = 0.01 * arcs->builder->width, travel = 0;
    for (int k = 0, from = 0; k < count; k++) {
        if (is_traced(arcs, points[k].x)) {
            from = k + 1;
            continue;
        }
        travel = k > from ? travel + fabs(points[k].x[n] - points[k - 1].x[n]) : 0;
        if (travel >= widest) {
            widest = travel;
            first = from;
            last = k;
        }
    }
    path_cut(path, first, last, PATH_END_LOST);
    return last > first;
}

const struct path *arcs_trace(struct arcs *arcs, const double *x) {
    struct diagram_builder *builder = arcs->builder;
    const double value = x[builder->model->state_count];
    /* Equilibria that are out of reach double in number with every species or patch. */
    if (value < builder->outer.lower || value > builder->outer.upper ||
        (builder->model->visible_count > FEW_STATES && !is_of_interest(arcs, x)))
        return NULL;
    if (is_traced(arcs, x))
        return NULL;
    steady_set_parameter(arcs->steady, builder->diagram.parameter, value);
    if (is_singular(arcs, x))
        return NULL;
    struct path path =
        path_follow_arc(builder->arena, arcs->steady, x, builder->scales,
                        builder->diagram.parameter, builder->outer.lower, builder->outer.upper);
    if (path.points.count < 2 || !keep_new_part(arcs, &path))
        return NULL;
    cut_off_poles(builder, &path);
    if (builder->diagram.populations)
        path_trim_negative_poles(builder->arena, &path);
    trim_unstable_ends(arcs, &path);
    LIST_PUSH(builder->arena, arcs->traced, path);
    for (int k = 0; k < path.points.count; k++)
        if (is_of_interest(arcs, path.points.items[k].x))
            return &arcs->traced.items[arcs->traced.count - 1];
    builder->diagram.omits_negative = true;
    return NULL;
}
