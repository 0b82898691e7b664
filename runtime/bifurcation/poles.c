/* Cutting a path short of where its roots grow too many to search. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"
#include "runtime/spectrum/bounds.h"

static double crowding_at(const struct arena *like, const struct path *path, int point) {
    const double *x = path->points.items[point].x;
    steady_linearise_at(path->steady, path->parameter, x[path->steady->linear.size], x);
    return bounds_crowding(like, &path->steady->linear);
}

void path_trim_crowded_ends(const struct arena *like, struct path *path) {
    if (path->lower_end != PATH_END_UNBOUNDED && path->upper_end != PATH_END_UNBOUNDED)
        return;
    double least = INFINITY;
    for (int k = 0; k < path->points.count; k++)
        least = smaller(least, crowding_at(like, path, k));
    const double most = larger(100, 10 * least);
    while (path->lower_end == PATH_END_UNBOUNDED && path->points.count > 2 &&
           crowding_at(like, path, 0) > most) {
        path->points.items++;
        path->points.count--;
    }
    while (path->upper_end == PATH_END_UNBOUNDED && path->points.count > 2 &&
           crowding_at(like, path, path->points.count - 1) > most)
        path->points.count--;
}

static bool is_negative_at(const struct path *path, int point) {
    for (int i = 0; i < path->steady->model->visible_count; i++)
        if (path->points.items[point].x[i] < -1e-9 * path->scales[i])
            return true;
    return false;
}

static int last_before_pole(const struct arena *like, const struct path *path, int from, int step) {
    const int end = step < 0 ? 0 : path->points.count - 1;
    const double most = from == end ? 0 : larger(100, 10 * crowding_at(like, path, from));
    while (from != end && !(crowding_at(like, path, from + step) > most))
        from += step;
    return from;
}

void path_trim_negative_poles(const struct arena *like, struct path *path) {
    int first = 0, last = path->points.count - 1;
    while (first < last && is_negative_at(path, first))
        first++;
    while (last > first && is_negative_at(path, last))
        last--;
    if (first >= last)
        return;
    first = last_before_pole(like, path, first, -1);
    last = last_before_pole(like, path, last, 1);
    path_cut(path, first, last, PATH_END_UNBOUNDED);
}
