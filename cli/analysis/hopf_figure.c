/* The leading real parts against the parameter, with the Hopf points and stable intervals. */
#include "cli/analysis/hopf_parts.h"
#include "cli/plot/figure.h"
#include "runtime/base/numbers.h"
#include "runtime/spectrum/spectrum.h"

enum { CURVES = 3, SAMPLES = 240, FEWER_SAMPLES = 40, MOST_LABELS = 8 };

static struct interval shown_range(const struct arena *like, const struct steady *steady,
                                   const struct hopf_result *hopf) {
    struct interval range = hopf->followed;
    if (isinf(range.upper)) {
        const double radius = spectrum_radius(like, &steady->linear, 0);
        range.upper = range.lower + larger(3 * steady->constants[hopf->parameter],
                                           isnormal(radius) ? 20 / radius : 1);
    }
    /* Stability may have to be searched for far beyond the last place where it is found. */
    if (hopf->unstable_after && hopf->stable.count > 0)
        range.upper = smaller(range.upper, 4 * hopf->stable.items[hopf->stable.count - 1].upper);
    return range;
}

static void add_curves(struct figure *figure, struct panel *panel, const struct path *path,
                       struct interval range) {
    static const char *const titles[CURVES] = {"rightmost root", "second", "third"};
    struct trace *traces[CURVES];
    for (int k = 0; k < CURVES; k++)
        traces[k] = figure_add_trace(figure, panel, k ? TRACE_DASHED : TRACE_SOLID, k, titles[k]);
    const int size = path->steady->linear.size,
              samples = size > LARGEST_SMALL_MATRIX ? FEWER_SAMPLES : SAMPLES;
    struct curve_point point = curve_point_create(figure->arena, size + 1);
    double lowest = 0, highest = 0, lowest_inside = 0;
    for (int i = 0; i <= samples; i++) {
        const double value =
            i == samples ? range.upper : range.lower + (range.upper - range.lower) * i / samples;
        struct arena *scratch = arena_scratch(figure->arena);
        struct roots roots = {0};
        struct failure failure;
        if (!path_visit(path, value, &point) ||
            !spectrum_roots(scratch, &path->steady->linear, CURVES, &roots, &failure))
            roots.count = 0;
        for (int k = 0; k < CURVES; k++)
            figure_add_point(figure, traces[k], value,
                             k < roots.count ? creal(roots.values[k]) : NAN, 0);
        if (roots.count > 0) {
            lowest = smaller(lowest, creal(roots.values[0]));
            highest = larger(highest, creal(roots.values[0]));
            if (i >= samples / 5 && i <= samples - samples / 5)
                lowest_inside = smaller(lowest_inside, creal(roots.values[0]));
        }
        arena_destroy(scratch);
    }
    /* A plunge near an end of the range would flatten the rest of the curve. */
    if (highest > 0)
        lowest = larger(lowest, smaller(lowest_inside, -6 * highest));
    const double span = highest > lowest ? highest - lowest : 1;
    panel->y =
        (struct axis){panel->y.label, .fixed = true, lowest - 0.25 * span, highest + 0.3 * span};
}

static void add_points(struct figure *figure, struct panel *panel, const struct hopf_result *hopf) {
    static const char *const titles[] = {"supercritical Hopf", "subcritical Hopf", "other Hopf"};
    struct trace *marks[3] = {NULL, NULL, NULL};
    for (int k = 0; k < hopf->points.count; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        if (point->value > panel->x.upper)
            break;
        const int kind = point->form.criticality < DEGENERATE ? (int)point->form.criticality : 2;
        if (!marks[kind])
            marks[kind] =
                figure_add_trace(figure, panel, kind == 1 ? TRACE_OPEN_MARKS : TRACE_FILLED_MARKS,
                                 kind == 2 ? 3 : COLOUR_BLACK, titles[kind]);
        figure_add_point(figure, marks[kind], point->value, 0, 0);
        if (panel->labels.count < MOST_LABELS &&
            (point->unstable_before == 0 || point->unstable_after == 0))
            figure_add_label(figure, panel, point->value, 0,
                             arena_format(figure->arena, "%.4g", point->value));
    }
}

struct figure *hopf_draw(struct arena *arena, const struct steady *steady, const double *state,
                         const double *scales, const struct hopf_result *hopf) {
    const char *name = steady->model->parameters[hopf->parameter].name;
    struct figure *figure = figure_create(
        arena, arena_format(arena,
                            "Real parts of the leading roots against %s; the equilibrium is "
                            "stable where the background is shaded.",
                            name));
    struct panel *panel = figure_add_panel(figure, name, "Re \u03bb");
    struct steady *moving = steady_create(arena, steady->model, steady->constants);
    steady_set_state(moving, state);
    steady_linearise(moving);
    const struct interval range = shown_range(arena, moving, hopf);
    panel->x = (struct axis){name, .fixed = true, range.lower, range.upper};
    if (hopf->stable.count > 0) {
        struct trace *bands = figure_add_trace(figure, panel, TRACE_BANDS, 2, "stable");
        for (int k = 0; k < hopf->stable.count; k++) {
            figure_add_point(figure, bands, hopf->stable.items[k].lower, 0, 0);
            figure_add_point(figure, bands, smaller(range.upper, hopf->stable.items[k].upper), 0,
                             0);
        }
    }
    struct trace *axis = figure_add_trace(figure, panel, TRACE_GUIDE, COLOUR_BLACK, NULL);
    figure_add_point(figure, axis, range.lower, 0, 0);
    figure_add_point(figure, axis, range.upper, 0, 0);
    struct path path = {.steady = moving, .parameter = hopf->parameter};
    if (!hopf->every_delay)
        path = path_follow(arena, moving, state, scales, hopf->parameter, range.lower, range.upper);
    add_curves(figure, panel, &path, range);
    add_points(figure, panel, hopf);
    return figure;
}
