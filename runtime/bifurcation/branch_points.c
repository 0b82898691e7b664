/* Solving beside a branch point lands on the other curve, unless the guess is better than the
 * distance to it. So the step across one is narrowed down until interpolation serves within it. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"

static bool finds_between(const struct path *path, const struct curve_point ends[2],
                          double fraction, struct curve_point *found) {
    struct tracer *tracer = path->tracer;
    return tracer_between(tracer, &ends[0], &ends[1], fraction, found) &&
           system_cosine(tracer->curve, found->tangent, ends[0].tangent) >
               system_cosine(tracer->curve, ends[1].tangent, ends[0].tangent) - 1e-3 &&
           tracer_miss(tracer, found) <
               0.004 * system_distance(tracer->curve, ends[0].x, ends[1].x);
}

static double largest_coefficient(const struct path *path, const struct curve_point ends[2]) {
    const struct linearisation *linear = &path->steady->linear;
    const double *weights = path->tracer->curve->weights;
    const int last = linear->size;
    double largest = 0;
    for (int side = 0; side < 2; side++) {
        steady_linearise_at(path->steady, path->parameter, ends[side].x[last], ends[side].x);
        for (int k = 0; k < linear->term_count; k++)
            largest =
                larger(largest, fabs(linear->coefficients[k]) * weights[linear->terms[k].row] /
                                    weights[linear->terms[k].column]);
    }
    return largest;
}

static void keep_around_crossing(struct arena *arena, struct path *path,
                                 const struct curve_point *from) {
    enum { HALVINGS = 7 };
    struct defining_system *curve = path->tracer->curve;
    const int last = curve->size - 1;
    path_weigh(path, from->x);
    const int before = equilibrium_curve_orientation(curve, from);
    if (before * equilibrium_curve_orientation(curve, from + 1) >= 0 ||
        from[0].tangent[last] * from[1].tangent[last] <= 0 ||
        !path_is_smooth_between(path, from[0].x, from[1].x))
        return;
    struct curve_point ends[2] = {from[0], from[1]};
    int halving = 0;
    for (; halving < HALVINGS; halving++) {
        struct curve_point middle = curve_point_create(arena, curve->size);
        if (!finds_between(path, ends, 0.493, &middle) && !finds_between(path, ends, 0.31, &middle))
            break;
        ends[equilibrium_curve_orientation(curve, &middle) != before] = middle;
    }
    if (largest_coefficient(path, ends) > 2 * largest_coefficient(path, from))
        return; /* the sign changes at a pole too */
    const double first = ends[0].x[last], second = ends[1].x[last];
    if (halving > HALVINGS / 2)
        LIST_PUSH(arena, path->crossings, {smaller(first, second), larger(first, second)});
    for (int side = 0; side < 2; side++)
        if (ends[side].x != from[side].x)
            LIST_PUSH(arena, path->points, ends[side]);
}

/* A path that ends in a pitchfork ends on a branch point. The step to it is narrowed likewise. */
static void keep_towards_end(struct arena *arena, struct path *path, const struct curve_point *from,
                             int end) {
    enum { HALVINGS = 5 };
    const int size = path->tracer->curve->size;
    struct curve_point ends[2] = {from[0], from[1]}, added[HALVINGS];
    int count = 0;
    path_weigh(path, from->x);
    for (; count < HALVINGS; count++) {
        added[count] = curve_point_create(arena, size);
        if (!finds_between(path, ends, 0.5, &added[count]))
            break;
        ends[!end] = added[count];
    }
    const double first = ends[0].x[size - 1], second = ends[1].x[size - 1];
    if (count > HALVINGS / 2)
        LIST_PUSH(arena, path->crossings, {smaller(first, second), larger(first, second)});
    for (int k = 0; k < count; k++)
        LIST_PUSH(arena, path->points, added[end ? k : count - 1 - k]);
}

void path_bracket_branch_points(struct arena *arena, struct path *path) {
    const struct curve_point *points = path->points.items;
    const int count = path->points.count;
    path->points.items = NULL;
    path->points.count = path->points.capacity = 0;
    for (int k = 0; k < count; k++) {
        LIST_PUSH(arena, path->points, points[k]);
        if (k == 0 && count > 1 && path->lower_end == PATH_END_PITCHFORK)
            keep_towards_end(arena, path, points, 0);
        else if (k + 2 == count && path->upper_end == PATH_END_PITCHFORK)
            keep_towards_end(arena, path, &points[k], 1);
        else if (k + 1 < count)
            keep_around_crossing(arena, path, &points[k]);
    }
}
