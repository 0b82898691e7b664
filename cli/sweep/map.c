#include "cli/sweep/map.h"

#include <gsl/gsl_sort.h>
#include <math.h>

enum { MOST_CURVES = 6, HEAT_SIDE = 600, MOST_COLUMNS = 4000 };

/* A trace shows one of a record's values, or the difference of two. */
struct layer {
    struct panel *panel;
    struct trace *trace;
    int value, minus;
};

struct map {
    struct figure *figure;
    const struct sweep *sweep;
    bool is_plane;
    LIST(struct layer) layers;
    struct trace *peaks;
};

static const char *axis_name(const struct map *map, int axis) {
    return map->sweep->problem.model->parameters[map->sweep->grid.axes[axis].parameter].name;
}

/* A plane with one side of a single point is a line along the other. */
static int line_axis(const struct grid *grid) {
    return grid->axis_count == 2 && grid->axes[0].count == 1;
}

static void add_heat(struct map *map, const char *title, int value, int minus) {
    struct panel *panel = figure_add_panel(map->figure, axis_name(map, 0), axis_name(map, 1));
    panel->z.label = title;
    LIST_PUSH(
        map->figure->arena, map->layers,
        {panel, figure_add_trace(map->figure, panel, TRACE_HEAT, COLOUR_BLUE, NULL), value, minus});
}

static void add_curves(struct map *map, const char *title, int first, int stride, int count) {
    const int axis = line_axis(&map->sweep->grid);
    struct panel *panel = figure_add_panel(map->figure, axis_name(map, axis), title);
    struct trace *zero = figure_add_trace(map->figure, panel, TRACE_GUIDE, COLOUR_BLACK, NULL);
    figure_add_point(map->figure, zero, map->sweep->grid.axes[axis].from, 0, 0);
    figure_add_point(map->figure, zero, map->sweep->grid.axes[axis].to, 0, 0);
    for (int k = 0; k < count && k < MOST_CURVES; k++)
        LIST_PUSH(map->figure->arena, map->layers,
                  {panel, figure_add_trace(map->figure, panel, TRACE_SOLID, k, NULL),
                   first + k * stride, -1});
}

static void lay_out_plane(struct map *map, const char *state) {
    const struct sweep *sweep = map->sweep;
    const struct record_layout layout = sweep_layout(sweep);
    if (sweep->root_count)
        add_heat(map, "real part of the rightmost root", layout.roots, -1);
    if (sweep->problem.tangent_count)
        add_heat(map, "largest Lyapunov exponent", layout.exponents, -1);
    if (sweep->simulates)
        add_heat(map, arena_format(map->figure->arena, "range of %s (max \u2212 min)", state),
                 layout.most, layout.least);
    if (sweep->simulates && !sweep->problem.tangent_count)
        add_heat(map, "period (blank: no cycle)", layout.period, -1);
}

static void lay_out_line(struct map *map, const char *state) {
    const struct sweep *sweep = map->sweep;
    const struct record_layout layout = sweep_layout(sweep);
    if (sweep->root_count)
        add_curves(map, "real parts of the rightmost roots", layout.roots, 2, sweep->root_count);
    if (sweep->simulates) {
        struct panel *panel =
            figure_add_panel(map->figure, axis_name(map, line_axis(&sweep->grid)),
                             arena_format(map->figure->arena, "local maxima of %s", state));
        const bool is_sparse = grid_size(&sweep->grid) < 100;
        map->peaks = figure_add_trace(
            map->figure, panel, is_sparse ? TRACE_FILLED_MARKS : TRACE_DOTS, COLOUR_BLUE, NULL);
    }
    if (sweep->problem.tangent_count)
        add_curves(map, "Lyapunov exponents", layout.exponents, 1, sweep->problem.tangent_count);
}

struct map *map_create(struct arena *arena, const struct sweep *sweep) {
    const struct grid *grid = &sweep->grid;
    struct map *map = ARENA_NEW(arena, struct map, 1);
    map->sweep = sweep;
    map->is_plane = grid->axis_count == 2 && grid->axes[0].count > 1 && grid->axes[1].count > 1;
    map->figure = figure_create(
        arena, map->is_plane ? "The sweep over the plane; blank where there is no value."
                             : "The sweep along the parameter.");
    (map->is_plane ? lay_out_plane : lay_out_line)(map, sweep->problem.model->state_names[0]);
    return map;
}

bool map_needs_peaks(const struct map *map) {
    return map->peaks;
}

static bool is_shown(long index, long count, long most) {
    return index % ((count + most - 1) / most) == 0;
}

static void add_peaks(struct map *map, double x, const double *peaks, int count) {
    for (int k = 0; k < count && !isnan(peaks[k]); k++) {
        bool is_new = true;
        for (int j = 0; j < k && is_new; j++)
            is_new = fabs(peaks[j] - peaks[k]) > 1e-6 * fabs(peaks[k]);
        if (is_new)
            figure_add_point(map->figure, map->peaks, x, peaks[k], 0);
    }
}

void map_add(struct map *map, const struct record *record) {
    const struct grid *grid = &map->sweep->grid;
    const struct record_layout layout = sweep_layout(map->sweep);
    const long point = record->point, side = map->is_plane ? grid->axes[1].count : 1;
    if (!is_shown(point % side, side, HEAT_SIDE) ||
        !is_shown(point / side, grid_size(grid) / side, map->is_plane ? HEAT_SIDE : MOST_COLUMNS))
        return;
    const double x = grid_value(grid, point, line_axis(grid));
    for (int i = 0; i < map->layers.count; i++) {
        const struct layer *layer = &map->layers.items[i];
        double value =
            record->values[layer->value] - (layer->minus < 0 ? 0 : record->values[layer->minus]);
        value = isfinite(value) ? value : NAN;
        if (map->is_plane)
            figure_add_point(map->figure, layer->trace, x, grid_value(grid, point, 1), value);
        else
            figure_add_point(map->figure, layer->trace, x, value, 0);
    }
    if (map->peaks)
        add_peaks(map, x, record->values + layout.peaks, layout.end - layout.peaks);
}

/* A few wild points would leave one colour for all the rest. */
static void cap_outliers(struct arena *arena, const struct layer *layer) {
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

static void add_segment(struct figure *figure, struct trace *trace, double x, double y,
                        double half_x, double half_y) {
    figure_add_point(figure, trace, x - half_x, y - half_y, 0);
    figure_add_point(figure, trace, x + half_x, y + half_y, 0);
    figure_add_point(figure, trace, NAN, NAN, 0);
}

/* Along the edges between cells of opposite sign. */
static void outline_stability(struct figure *figure, const struct layer *layer) {
    const struct plot_point *cells = layer->trace->points.items;
    const int count = layer->trace->points.count;
    int side = 1;
    while (side < count && cells[side].x == cells[0].x)
        side++;
    if (side < 2 || side >= count)
        return;
    const double half_x = (cells[side].x - cells[0].x) / 2, half_y = (cells[1].y - cells[0].y) / 2;
    struct trace *border =
        figure_add_trace(figure, layer->panel, TRACE_SOLID, COLOUR_RED, "stability changes");
    for (int k = 0; k < count; k++) {
        if (k + side < count && cells[k].z * cells[k + side].z < 0)
            add_segment(figure, border, cells[k].x + half_x, cells[k].y, 0, half_y);
        if (k + 1 < count && (k + 1) % side && cells[k].z * cells[k + 1].z < 0)
            add_segment(figure, border, cells[k].x, cells[k].y + half_y, half_x, 0);
    }
}

/* Roots that plunge would flatten the crossing of zero. */
static void keep_zero_in_view(const struct layer *leading) {
    double lowest = 0, highest = 0;
    for (int k = 0; k < leading->trace->points.count; k++) {
        lowest = fmin(lowest, leading->trace->points.items[k].y);
        highest = fmax(highest, leading->trace->points.items[k].y);
    }
    if (highest > 0 && lowest < 0)
        leading->panel->y =
            (struct axis){leading->panel->y.label, .fixed = true,
                          fmax(1.5 * lowest - highest, -8 * highest), 1.3 * highest};
}

struct figure *map_figure(const struct map *map) {
    const struct grid_axis *along = &map->sweep->grid.axes[line_axis(&map->sweep->grid)];
    const double margin = 0.02 * fabs(along->to - along->from);
    for (int k = 0; k < map->figure->panels.count && !map->is_plane && margin > 0; k++) {
        struct axis *x = &map->figure->panels.items[k]->x;
        *x = (struct axis){x->label, .fixed = true, fmin(along->from, along->to) - margin,
                           fmax(along->from, along->to) + margin};
    }
    if (map->sweep->root_count && map->is_plane)
        outline_stability(map->figure, map->layers.items);
    else if (map->sweep->root_count)
        keep_zero_in_view(map->layers.items);
    for (int i = 0; i < map->layers.count && map->is_plane; i++)
        cap_outliers(map->figure->arena, &map->layers.items[i]);
    return map->figure;
}
