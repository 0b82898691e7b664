/* The leading real parts against the parameter, with the Hopf points and stable intervals. */
#include "cli/analysis/analysis.h"
#include "cli/plot/figure.h"

enum { MOST_LABELS = 8 };

static void add_curves(struct plot_panel *panel, leading_root_list samples) {
    static const char *const titles[LEADING_ROOTS] = {"rightmost root", "second", "third"};
    double lowest = 0, highest = 0, lowest_inside = 0;
    for (int i = 0, last = samples.count - 1; i <= last; i++) {
        lowest = fmin(lowest, samples.items[i].real_parts[0]);
        highest = fmax(highest, samples.items[i].real_parts[0]);
        if (i >= last / 5 && i <= last - last / 5)
            lowest_inside = fmin(lowest_inside, samples.items[i].real_parts[0]);
    }
    /* A plunge near an end of the range would flatten the rest of the curve. */
    if (highest > 0)
        lowest = larger(lowest, smaller(lowest_inside, -6 * highest));
    const double span = highest > lowest ? highest - lowest : 1;
    axis_fix(&panel->y, lowest - 0.25 * span, highest + 0.3 * span);
    for (int k = 0; k < LEADING_ROOTS; k++) {
        struct trace *trace = panel_add_trace(panel, k ? TRACE_DASHED : TRACE_SOLID, k, titles[k]);
        for (const struct leading_roots *at = samples.items; at < samples.items + samples.count;
             at++) {
            /* Where two real roots become a pair, the later ones move up a place. */
            if (k && at > samples.items &&
                fabs(at->real_parts[k] - at[-1].real_parts[k]) > span / 4)
                trace_break(trace);
            trace_add(trace, at->value, at->real_parts[k]);
        }
    }
}

static void add_points(struct plot_panel *panel, const struct hopf_result *hopf) {
    static const char *const titles[] = {"supercritical Hopf", "subcritical Hopf", "other Hopf"};
    struct trace *marks[3] = {NULL, NULL, NULL};
    for (int k = 0; k < hopf->points.count; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        if (point->value > panel->x.upper)
            break;
        const int kind = point->form.criticality < DEGENERATE ? (int)point->form.criticality : 2;
        if (!marks[kind])
            marks[kind] = panel_add_trace(panel, kind == 1 ? TRACE_OPEN_MARKS : TRACE_FILLED_MARKS,
                                          kind == 2 ? 3 : COLOUR_BLACK, titles[kind]);
        trace_add(marks[kind], point->value, 0);
        if (panel->labels.count < MOST_LABELS && hopf_borders_stability(point))
            panel_add_label(panel, point->value, 0,
                            arena_format(panel->arena, "%.4g", point->value));
    }
}

struct figure *hopf_draw(const struct job *job, const struct hopf_analysis *hopf) {
    const char *name = hopf->outcome.model->parameters[hopf->asked.parameter].name;
    struct figure *figure = figure_create(
        job->arena, arena_format(job->arena,
                                 "Real parts of the leading roots against %s; the equilibrium is "
                                 "stable where the background is shaded.",
                                 name));
    struct plot_panel *panel = figure_add_panel(figure, name, "Re \u03bb");
    const leading_root_list samples = driver_leading_roots(job, hopf);
    axis_fix(&panel->x, samples.items[0].value, samples.items[samples.count - 1].value);
    struct trace *bands = panel_add_trace(panel, TRACE_POLYGONS, COLOUR_GREEN, "stable");
    panel_add_guide(panel, panel->x.lower, 0, panel->x.upper, 0);
    add_curves(panel, samples);
    for (int k = 0; k < hopf->feasible.stable.count; k++) {
        const struct interval stable = hopf->feasible.stable.items[k];
        for (int corner = 0; corner < 4; corner++)
            trace_add(bands, corner % 3 ? smaller(stable.upper, panel->x.upper) : stable.lower,
                      corner < 2 ? panel->y.lower : panel->y.upper);
        trace_break(bands);
    }
    add_points(panel, &hopf->feasible);
    return figure;
}
