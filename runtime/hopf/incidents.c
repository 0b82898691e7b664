#include "runtime/hopf/incidents.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/spectrum/bounds.h"

struct survey {
    struct test_function essential_test;
    struct arena *arena;
    const struct path *path;
    int size;
    struct curve_point found;
    struct hopf_result *result;
};

static void add(const struct survey *survey, enum bifurcation_kind kind, const double *x) {
    LIST_PUSH(survey->arena, survey->result->others,
              {kind, x[survey->size], ARENA_COPY(survey->arena, double, x, survey->size)});
}

static double essential_margin(struct test_function *self, const struct curve_point *point) {
    const struct survey *survey = (const struct survey *)self;
    struct steady *steady = survey->path->steady;
    steady_linearise_at(steady, survey->path->parameter, point->x[survey->size], point->x);
    return bounds_neutral_gain(survey->arena, &steady->linear, 0) - 1;
}

static bool essential_changes(struct survey *survey, const struct curve_point *from) {
    struct test_function *test = &survey->essential_test;
    const double before = essential_margin(test, from), after = essential_margin(test, from + 1);
    return (before < 0) != (after < 0) &&
           tracer_locate(survey->path->tracer, from, from + 1, test, before, after, &survey->found);
}

static bool sign_changes(struct arena *arena, const struct path *path,
                         const struct curve_point *from, struct curve_point *found) {
    const struct model *model = path->steady->model;
    const double *a = from[0].x, *b = from[1].x;
    if (equilibrium_is_positive(model, a) == equilibrium_is_positive(model, b))
        return false;
    path_weigh(path, a);
    for (int i = 0; i < model->visible_count; i++) {
        if (!(smaller(a[i], b[i]) < -1e-9 * path->scales[i]))
            continue;
        /* This is usually a branch point, where nothing can be solved for; so from both sides. */
        const double gap = 1e-4 * smaller(fabs(a[i]), fabs(b[i])) + 1e-6 * fabs(a[i] - b[i]);
        struct curve_point other = curve_point_create(arena, model->state_count + 1);
        if (tracer_locate_value(path->tracer, from, from + 1, i, gap, found) &&
            tracer_locate_value(path->tracer, from, from + 1, i, -gap, &other)) {
            a = found->x;
            b = other.x;
        }
        const double fraction = a[i] / (a[i] - b[i]);
        for (int j = 0; j <= model->state_count; j++)
            found->x[j] = a[j] + fraction * (b[j] - a[j]);
        return true;
    }
    return false;
}

double incidents_first_sign_change(struct arena *arena, const struct path *path) {
    const int n = path->steady->model->state_count;
    struct curve_point found = curve_point_create(arena, n + 1);
    for (int k = 0; k + 1 < path->points.count; k++)
        if (sign_changes(arena, path, &path->points.items[k], &found))
            return found.x[n];
    return NAN;
}

static void add_end(const struct survey *survey, enum path_end end, const double *x) {
    static const enum bifurcation_kind kinds[] = {[PATH_END_FOLD] = BIFURCATION_FOLD,
                                               [PATH_END_EXTINCTION] = BIFURCATION_EXTINCTION,
                                               [PATH_END_PITCHFORK] = BIFURCATION_PITCHFORK,
                                               [PATH_END_UNBOUNDED] = BIFURCATION_UNBOUNDED,
                                               [PATH_END_LOST] = BIFURCATION_LOST};
    if (end == PATH_END_OF_RANGE)
        return;
    /* A fold's own zero root is no separate event. */
    struct hopf_result *result = survey->result;
    for (int k = 0; k < result->others.count; k++)
        if (fabs(result->others.items[k].value - x[survey->size]) <
            1e-9 * (result->range.upper - result->range.lower))
            result->others.items[k--] = result->others.items[--result->others.count];
    add(survey, kinds[end], x);
}

static int by_value(const void *left, const void *right) {
    const struct bifurcation *a = left, *b = right;
    return a->value != b->value ? order_of(a->value, b->value) : (int)a->kind - (int)b->kind;
}

void incidents_find(struct arena *arena, const struct path *path, struct hopf_result *result) {
    const struct model *model = path->steady->model;
    const int n = model->state_count;
    struct survey survey = {
        {essential_margin}, arena, path, n, curve_point_create(arena, n + 1), result};
    const struct curve_point *last = &path->points.items[path->points.count - 1];
    for (const struct curve_point *from = path->points.items; from < last; from++) {
        path_weigh(path, from->x);
        if (!path_is_smooth_between(path, from[0].x, from[1].x))
            add(&survey, BIFURCATION_KINK, from->x);
        if (sign_changes(arena, path, from, &survey.found))
            add(&survey, BIFURCATION_SIGN_CHANGE, survey.found.x);
        if (model_is_neutral(model) && essential_changes(&survey, from))
            add(&survey, BIFURCATION_ESSENTIAL, survey.found.x);
    }
    add_end(&survey, path->lower_end, path->points.items[0].x);
    add_end(&survey, path->upper_end, last->x);
    for (int k = 0; k < result->others.count; k++)
        for (int i = 0; i < n; i++)
            if (fabs(result->others.items[k].state[i]) < 1e-8 * path->scales[i])
                result->others.items[k].state[i] = 0;
    if (result->others.count > 1)
        qsort(result->others.items, (size_t)result->others.count, sizeof *result->others.items,
              by_value);
}
