/* Moving about on a path that has been traced. */
#include "runtime/bifurcation/equilibrium_branch.h"

#include "runtime/base/numbers.h"

void path_weigh(const struct path *path, const double *x) {
    const struct defining_system *curve = path->tracer->curve;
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
    return steady_linearise_at(path->steady, path->parameter, found->x[n], found->x);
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
        return steady_linearise_at(path->steady, path->parameter, value, found->x);
    }
    return false;
}

void path_cut(struct path *path, int first, int last, enum path_end why) {
    path->lower_end = first > 0 ? why : path->lower_end;
    path->upper_end = last + 1 < path->points.count ? why : path->upper_end;
    path->points.items += first;
    path->points.count = last - first + 1;
}
