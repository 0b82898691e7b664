/* Moving about on a path that has been traced. */
#include "runtime/equilibria/path.h"

#include "runtime/base/numbers.h"
#include "runtime/spectrum/bounds.h"

void path_weigh(const struct path *path, const double *x) {
    const struct curve *curve = path->tracer->curve;
    const int n = curve->size - 1;
    if (!path->scales)
        return;
    const double share = sqrt(larger(1, n / 4.0)); /* many states together count like a few */
    for (int i = 0; i < n; i++)
        curve->weights[i] = 1 / (share * larger(path->scales[i], fabs(x[i])));
    curve->weights[n] = 1 / smaller(path->greatest_parameter_scale,
                                    larger(path->least_parameter_scale, fabs(x[n])));
}

static bool is_among(const struct path *path, gap_list gaps, const double *from, const double *to) {
    const int n = path->steady->model->state_count;
    for (int k = 0; k < gaps.count; k++)
        if (smaller(from[n], to[n]) == gaps.items[k].lower &&
            larger(from[n], to[n]) == gaps.items[k].upper)
            return true;
    return false;
}

bool path_is_smooth_between(const struct path *path, const double *from, const double *to) {
    return !is_among(path, path->kinks, from, to);
}

bool path_between(const struct path *path, const struct curve_point *from, double fraction,
                  struct curve_point *found) {
    const int n = path->steady->model->state_count;
    if (fraction == 0 || fraction == 1)
        curve_point_copy(n + 1, found, from + (fraction == 1));
    else if (is_among(path, path->crossings, from[0].x, from[1].x))
        tracer_estimate(path->tracer, from, from + 1, fraction, found);
    else
        return tracer_between(path->tracer, from, from + 1, fraction, found);
    steady_set_parameter(path->steady, path->parameter, found->x[n]);
    steady_set_state(path->steady, found->x);
    return steady_linearise(path->steady);
}

bool path_visit(const struct path *path, double value, struct curve_point *found) {
    const int n = path->steady->model->state_count;
    if (!path->tracer) {
        steady_set_parameter(path->steady, path->parameter, value);
        return steady_linearise(path->steady);
    }
    for (int k = 0; k < path->points.count; k++) {
        const struct curve_point *point = &path->points.items[k];
        if (value > point->x[n])
            continue;
        path_weigh(path, point->x);
        if (value == point->x[n])
            curve_point_copy(n + 1, found, point);
        else if (k == 0 || !tracer_locate_value(path->tracer, point - 1, point, n, value, found))
            return false;
        steady_set_parameter(path->steady, path->parameter, value);
        steady_set_state(path->steady, found->x);
        return steady_linearise(path->steady);
    }
    return false;
}

static double crowding_at(const struct arena *like, const struct path *path, int point) {
    const double *x = path->points.items[point].x;
    steady_set_parameter(path->steady, path->parameter, x[path->steady->linear.size]);
    steady_set_state(path->steady, x);
    steady_linearise(path->steady);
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
    path->lower_end = first > 0 ? PATH_END_UNBOUNDED : path->lower_end;
    path->upper_end = last + 1 < path->points.count ? PATH_END_UNBOUNDED : path->upper_end;
    path->points.items += first;
    path->points.count = last - first + 1;
}
