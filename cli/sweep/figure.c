#include "cli/sweep/sweep.h"

#include <gsl/gsl_sort.h>
#include <math.h>

#include "cli/plot/layout.h"

enum { MOST_CURVES = 6, HEAT_SIDE = 600, MOST_COLUMNS = 4000 };
static const double SAME_PEAK = 1e-6; /* relative to its height */

/* A trace shows one of a record's values, or the difference of two. */
struct plot_layer {
    struct plot_panel *panel;
    struct trace *trace;
    int value, minus;
};

struct sweep_plot {
    struct figure *figure;
    const struct sweep *sweep;
    bool is_plane;
    LIST(struct plot_layer) layers;
    struct trace *peaks;
};

/* A plane with one side of a single point is a line along the other. */
static int line_axis(const struct grid *grid) {
    return grid->axis_count == 2 && grid->axes[0].count == 1;
}

static void add_heat(struct sweep_plot *plot, const char *title, int value, int minus) {
    struct plot_panel *panel = figure_add_panel(plot->figure, sweep_axis_name(plot->sweep, 0),
                                                sweep_axis_name(plot->sweep, 1));
    panel->z.label = title;
    LIST_PUSH(plot->figure->arena, plot->layers,
              {panel, panel_add_trace(panel, TRACE_HEAT, COLOUR_BLUE, NULL), value, minus});
}

static void add_curves(struct sweep_plot *plot, const char *title, int first, int stride,
                       int count) {
    const int axis = line_axis(&plot->sweep->grid);
    struct plot_panel *panel =
        figure_add_panel(plot->figure, sweep_axis_name(plot->sweep, axis), title);
    panel_add_guide(panel, plot->sweep->grid.axes[axis].from, 0, plot->sweep->grid.axes[axis].to,
                    0);
    for (int k = 0; k < count && k < MOST_CURVES; k++)
        LIST_PUSH(plot->figure->arena, plot->layers,
                  {panel, panel_add_trace(panel, TRACE_SOLID, k, NULL), first + k * stride, -1});
}

static void lay_out_plane(struct sweep_plot *plot, const char *state) {
    const struct sweep *sweep = plot->sweep;
    const struct record_layout layout = sweep->layout;
    if (sweep->root_count)
        add_heat(plot, "real part of the rightmost root", layout.roots, -1);
    if (sweep->problem.tangent_count)
        add_heat(plot, "largest Lyapunov exponent", layout.exponents, -1);
    if (sweep->simulates)
        add_heat(plot, arena_format(plot->figure->arena, "range of %s (max \u2212 min)", state),
                 layout.most, layout.least);
    if (sweep->simulates && !sweep->problem.tangent_count)
        add_heat(plot, "period (blank: no cycle)", layout.period, -1);
}

static void lay_out_line(struct sweep_plot *plot, const char *state) {
    const struct sweep *sweep = plot->sweep;
    const struct record_layout layout = sweep->layout;
    if (sweep->root_count)
        add_curves(plot, "real parts of the rightmost roots", layout.roots, 2, sweep->root_count);
    if (sweep->simulates) {
        struct plot_panel *panel =
            figure_add_panel(plot->figure, sweep_axis_name(sweep, line_axis(&sweep->grid)),
                             arena_format(plot->figure->arena, "local maxima of %s", state));
        const bool is_sparse = grid_size(&sweep->grid) < 100;
        plot->peaks =
            panel_add_trace(panel, is_sparse ? TRACE_FILLED_MARKS : TRACE_DOTS, COLOUR_BLUE, NULL);
    }
    if (sweep->problem.tangent_count)
        add_curves(plot, "Lyapunov exponents", layout.exponents, 1, sweep->problem.tangent_count);
}

struct sweep_plot *sweep_plot_create(struct arena *arena, const struct sweep *sweep) {
    const struct grid *grid = &sweep->grid;
    struct sweep_plot *plot = ARENA_NEW(arena, struct sweep_plot, 1);
    plot->sweep = sweep;
    plot->is_plane = grid->axis_count == 2 && grid->axes[0].count > 1 && grid->axes[1].count > 1;
    plot->figure = figure_create(
        arena, plot->is_plane ? "The sweep over the plane; blank where there is no value."
                              : "The sweep along the parameter.");
    (plot->is_plane ? lay_out_plane : lay_out_line)(plot, sweep->problem.model->state_names[0]);
    return plot;
}

bool sweep_plot_needs_peaks(const struct sweep_plot *plot) {
    return plot->peaks;
}

static bool is_shown(long index, long count, long most) {
    return index % ((count + most - 1) / most) == 0;
}

static void add_peaks(struct sweep_plot *plot, double x, const double *peaks, int count) {
    for (int k = 0; k < count && !isnan(peaks[k]); k++) {
        bool is_new = true;
        for (int j = 0; j < k && is_new; j++)
            is_new = fabs(peaks[j] - peaks[k]) > SAME_PEAK * fabs(peaks[k]);
        if (is_new)
            trace_add(plot->peaks, x, peaks[k]);
    }
}

void sweep_plot_add(struct sweep_plot *plot, const struct sweep_record *record) {
    const struct grid *grid = &plot->sweep->grid;
    const struct record_layout layout = plot->sweep->layout;
    const long point = record->point, side = plot->is_plane ? grid->axes[1].count : 1;
    if (!is_shown(point % side, side, HEAT_SIDE) ||
        !is_shown(point / side, grid_size(grid) / side, plot->is_plane ? HEAT_SIDE : MOST_COLUMNS))
        return;
    const double x = grid_value(grid, point, line_axis(grid));
    for (int i = 0; i < plot->layers.count; i++) {
        const struct plot_layer *layer = &plot->layers.items[i];
        double value =
            record->values[layer->value] - (layer->minus < 0 ? 0 : record->values[layer->minus]);
        value = isfinite(value) ? value : NAN;
        if (plot->is_plane)
            trace_add_point(layer->trace,
                            (struct plot_point){x, grid_value(grid, point, 1), value});
        else
            trace_add(layer->trace, x, value);
    }
    if (plot->peaks)
        add_peaks(plot, x, record->values + layout.peaks, layout.end - layout.peaks);
}

/* A few wild points would leave one colour for all the rest. */
static void cap_outliers(struct arena *arena, const struct plot_layer *layer) {
    struct plot_point *points = layer->trace->points.items;
    double *sorted = ARENA_NEW(arena, double, layer->trace->points.count);
    size_t count = 0;
    for (int i = 0; i < layer->trace->points.count; i++)
        if (!isnan(points[i].z))
            sorted[count++] = points[i].z;
    if (count < 50)
        return;
    gsl_sort(sorted, 1, count);
    const double cap = sorted[count - count / 25], usual = cap - sorted[0];
    const double excess = sorted[count - 1] - cap;
    if (excess < 3 * usual || excess > 1e4 * usual) /* the few may be all there is to see */
        return;
    for (int i = 0; i < layer->trace->points.count; i++)
        points[i].z = points[i].z > cap ? cap : points[i].z;
    layer->panel->z.label = arena_format(arena, "%s, capped", layer->panel->z.label);
}

/* Along the edges between cells of opposite sign. */
static void outline_stability(const struct plot_layer *layer) {
    const struct plot_point *cells = layer->trace->points.items;
    const int count = layer->trace->points.count;
    const int side = trace_heat_rows(layer->trace);
    if (side < 2 || side >= count)
        return;
    const double half_x = (cells[side].x - cells[0].x) / 2, half_y = (cells[1].y - cells[0].y) / 2;
    struct trace *border =
        panel_add_trace(layer->panel, TRACE_SOLID, COLOUR_RED, "stability changes");
    for (int k = 0; k < count; k++) {
        const double right = cells[k].x + half_x, top = cells[k].y + half_y;
        if (k + side < count && cells[k].z * cells[k + side].z < 0)
            trace_add_segment(border, right, cells[k].y - half_y, right, top);
        if (k + 1 < count && (k + 1) % side && cells[k].z * cells[k + 1].z < 0)
            trace_add_segment(border, cells[k].x - half_x, top, right, top);
    }
}

/* Roots that plunge would flatten the crossing of zero. */
static void keep_zero_in_view(const struct plot_layer *leading) {
    double lowest = 0, highest = 0;
    for (int k = 0; k < leading->trace->points.count; k++) {
        lowest = fmin(lowest, leading->trace->points.items[k].y);
        highest = fmax(highest, leading->trace->points.items[k].y);
    }
    if (highest > 0 && lowest < 0)
        axis_fix(&leading->panel->y, fmax(1.5 * lowest - highest, -8 * highest), 1.3 * highest);
}

struct figure *sweep_plot_finish(const struct sweep_plot *plot) {
    const struct grid_axis *along = &plot->sweep->grid.axes[line_axis(&plot->sweep->grid)];
    const double margin = 0.02 * fabs(along->to - along->from);
    for (int k = 0; k < plot->figure->panels.count && !plot->is_plane && margin > 0; k++)
        axis_fix(&plot->figure->panels.items[k]->x, fmin(along->from, along->to) - margin,
                 fmax(along->from, along->to) + margin);
    if (plot->sweep->root_count && plot->is_plane)
        outline_stability(plot->layers.items);
    else if (plot->sweep->root_count)
        keep_zero_in_view(plot->layers.items);
    for (int i = 0; i < plot->layers.count && plot->is_plane; i++)
        cap_outliers(plot->figure->arena, &plot->layers.items[i]);
    return plot->figure;
}
