/* Leaves out the points of a trace that would not show, which keeps vector files small. */
#include "cli/plot/layout.h"
#include "runtime/base/numbers.h"

static bool is_drawable(const struct panel_layout *panel, struct plot_point point) {
    return isfinite(point.x) && isfinite(point.y) && (!panel->spatial || isfinite(point.z));
}

/* The step from one point to another, in lengths on the page. */
static struct plot_point offset(const struct panel_layout *panel, struct plot_point from,
                                struct plot_point to) {
    const struct spot a = layout_project(panel, from), b = layout_project(panel, to);
    const double rise = (to.z - from.z) / (panel->z.upper - panel->z.lower) * panel->size.y;
    return (struct plot_point){b.x - a.x, b.y - a.y, panel->spatial ? rise : 0};
}

static double dot(struct plot_point a, struct plot_point b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* Whether one stroke from the first point to the last passes close to all those between. */
static bool is_straight(const struct panel_layout *panel, const struct plot_point *points, int last,
                        double resolution) {
    const struct plot_point stroke = offset(panel, points[0], points[last]);
    const double square = dot(stroke, stroke);
    for (int i = 1; i < last; i++) {
        const struct plot_point step = offset(panel, points[0], points[i]);
        const double along = square > 0 ? smaller(1, larger(0, dot(step, stroke) / square)) : 0;
        const double miss = dot(step, step) - along * (2 * dot(step, stroke) - along * square);
        if (!(miss <= resolution * resolution))
            return false;
    }
    return true;
}

static void thin_run(const struct panel_layout *panel, const struct plot_point *points, int count,
                     double resolution, struct trace *kept) {
    trace_add_point(kept, points[0]);
    for (int at = 0; at < count - 1;) {
        int reach = 1;
        while (at + reach < count - 1) {
            const int further = (int)smaller(count - 1 - at, ceil(1.4 * reach));
            if (!is_straight(panel, points + at, further, resolution))
                break;
            reach = further;
        }
        at += reach;
        trace_add_point(kept, points[at]);
    }
    trace_break(kept);
}

static void thin_lines(const struct panel_layout *panel, const struct trace *trace,
                       double resolution, struct trace *kept) {
    const struct plot_point *points = trace->points.items;
    for (int first = 0, end = 0; first < trace->points.count; first = ++end) {
        while (end < trace->points.count && is_drawable(panel, points[end]))
            end++;
        if (end - first > 1)
            thin_run(panel, points + first, end - first, resolution, kept);
    }
}

/* Keeps the first point in each small square of the frame. */
static void thin_points(struct arena *arena, const struct panel_layout *panel,
                        const struct trace *trace, double side, struct trace *kept) {
    const int columns = (int)(panel->size.x / side) + 2, rows = (int)(panel->size.y / side) + 2;
    bool *taken = trace->points.count > 1000 && !panel->spatial
                      ? ARENA_NEW(arena, bool, columns *rows)
                      : NULL;
    for (int i = 0; i < trace->points.count; i++) {
        const struct plot_point point = trace->points.items[i];
        const struct spot at = layout_project(panel, point);
        const double column = (at.x - panel->corner.x) / side,
                     row = (at.y - panel->corner.y) / side;
        if (!is_drawable(panel, point) ||
            !(column > -1 && column < columns && row > -1 && row < rows))
            continue;
        if (taken) {
            bool *square = &taken[(int)row * columns + (int)column];
            if (*square)
                continue;
            *square = true;
        }
        trace_add_point(kept, point);
    }
}

struct trace *layout_thin(struct arena *arena, const struct panel_layout *panel,
                          const struct trace *trace, double resolution) {
    struct trace *kept = ARENA_NEW(arena, struct trace, 1);
    *kept = (struct trace){arena, .style = trace->style, .colour = trace->colour,
                           .title = trace->title};
    if (trace->style == TRACE_HEAT)
        kept->points = trace->points;
    else if (trace_is_line(trace) || trace->style == TRACE_POLYGONS)
        thin_lines(panel, trace, resolution, kept);
    else
        thin_points(arena, panel, trace, larger(0.4, 4 * resolution), kept);
    return kept;
}
