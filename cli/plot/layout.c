#include "cli/plot/layout.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"

enum {
    MARGIN_LEFT = 76,
    MARGIN_RIGHT = 20,
    MARGIN_BOTTOM = 44,
    MARGIN_TOP = 10,
    COLOUR_BAR = 70,
    LINE_HEIGHT = 16,
    MAX_LEGEND_ENTRIES = 16, /* beyond this the colours have long since repeated */
};

unsigned layout_colour(const struct trace *trace) {
    /* Okabe and Ito's palette for colour-blind readers, less its yellow, which is faint on white.
     */
    static const unsigned palette[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                       0xE69F00, 0x56B4E9, 0x555555};
    if (trace->style == TRACE_GUIDE)
        return 0x999999;
    const int count = sizeof palette / sizeof *palette;
    const unsigned colour = trace->colour < 0 ? 0 : palette[trace->colour % count];
    if (trace->style != TRACE_POLYGONS)
        return colour;
    unsigned tint = 0;
    for (int shift = 0; shift < 24; shift += 8)
        tint |= (255 - (255 - (colour >> shift & 255)) / 4) << shift;
    return tint;
}

/* Viridis, which keeps its order in grey and to colour-blind eyes. */
const unsigned layout_heat_colours[HEAT_STOPS] = {0x440154, 0x3B528B, 0x21918C, 0x5EC962, 0xFDE725};

double layout_line_width(const struct trace *trace) {
    return trace->style == TRACE_GUIDE ? 0.6 : trace->points.count > 1500 ? 0.8 : 1.4;
}

double layout_text_width(const char *text) {
    double ems = 0;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c < 0x80)
            ems += strchr(" .,:;'|()[]ijlftr", *c) ? 0.36 : *c >= '<' && *c <= 'Z' ? 0.74 : 0.63;
        else if (*c >= 0xC0)
            ems += *c >= 0xE3 ? 1 : 0.66;
    }
    return ems * LAYOUT_FONT;
}

struct spot layout_project(const struct panel_layout *panel, struct plot_point point) {
    return (struct spot){panel->corner.x + panel->size.x * ((point.x - panel->x.lower) /
                                                            (panel->x.upper - panel->x.lower)),
                         panel->corner.y + panel->size.y * ((point.y - panel->y.lower) /
                                                            (panel->y.upper - panel->y.lower))};
}

static const char *power_of_ten(struct arena *arena, int power) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    if (power >= -3 && power <= 4)
        return arena_format(arena, "%g", pow(10, power));
    const char *text = "";
    for (int rest = abs(power); rest; rest /= 10)
        text = arena_format(arena, "%s%s", raised[rest % 10], text);
    return arena_format(arena, "10%s%s", power < 0 ? "⁻" : "", text);
}

/* Whole decades, with 2 and 5 times each if the axis has few. */
static tick_list logarithmic_ticks(struct arena *arena, const struct axis *axis,
                                   double most_ticks) {
    static const int multiples[] = {1, 2, 5};
    const double span = axis->upper - axis->lower, zero = ceil(axis->lower);
    const int step = (int)ceil(span / most_ticks), per_decade = 3 * span <= most_ticks ? 3 : 1;
    tick_list ticks = {0};
    if (axis->has_zero)
        LIST_PUSH(arena, ticks, {zero, "0"});
    for (int power = step * (int)floor(axis->lower / step); power <= axis->upper; power += step)
        for (int k = 0; k < per_decade; k++) {
            const double value = power + log10(multiples[k]);
            if (value >= (axis->has_zero ? zero + 0.8 * step : axis->lower) && value <= axis->upper)
                LIST_PUSH(arena, ticks,
                          {value, per_decade > 1 ? arena_format(arena, "%g", pow(10, value))
                                                 : power_of_ten(arena, power)});
        }
    return ticks;
}

tick_list layout_ticks(struct arena *arena, const struct axis *axis, double most_ticks) {
    if (axis->logarithmic)
        return logarithmic_ticks(arena, axis, most_ticks);
    const double low = smaller(axis->lower, axis->upper), high = larger(axis->lower, axis->upper);
    const double least = larger((high - low) / most_ticks, axis->counts);
    const double unit = pow(10, floor(log10(least)));
    const double step = unit * (least <= unit       ? 1
                                : least <= 2 * unit ? 2
                                : least <= 5 * unit ? 5
                                                    : 10);
    const int digits = (int)smaller(15, larger(6, ceil(log10(larger(-low, high) / step)) + 1));
    const double first = ceil(low / step - PLOT_ROUNDING);
    tick_list ticks = {0};
    for (int k = 0; k <= most_ticks + 1 && first + k <= high / step + PLOT_ROUNDING; k++) {
        const double value = (first + k) * step + 0.0;
        LIST_PUSH(
            arena, ticks,
            {value, arena_format(arena, "%s%.*g", value < 0 ? "−" : "", digits, fabs(value))});
    }
    return ticks;
}

static double tick_width(struct arena *arena, const struct axis *axis, double most_ticks) {
    const tick_list ticks = layout_ticks(arena, axis, most_ticks);
    double widest = 0;
    for (int k = 0; k < ticks.count; k++)
        widest = larger(widest, layout_text_width(ticks.items[k].text));
    return widest;
}

static void cover(struct axis *axis, double value) {
    if (!axis->fixed && isfinite(value)) {
        axis->lower = smaller(axis->lower, value);
        axis->upper = larger(axis->upper, value);
    }
}

static struct axis empty_range(struct axis axis) {
    axis.fixed = axis.fixed && isfinite(axis.upper - axis.lower) && axis.lower != axis.upper;
    if (!axis.fixed) {
        axis.lower = INFINITY;
        axis.upper = -INFINITY;
    }
    return axis;
}

static void pad(struct axis *axis, double fraction) {
    if (axis->fixed)
        return;
    if (axis->lower > axis->upper)
        axis->lower = axis->upper = 0;
    axis->lower = larger(axis->lower, -1e300);
    axis->upper = smaller(axis->upper, 1e300);
    const double size = larger(fabs(axis->lower), fabs(axis->upper));
    double margin = fraction * (axis->upper - axis->lower);
    if (axis->upper - axis->lower <= PLOT_ROUNDING * size + 1e-290)
        margin = size > 1e-280 ? 0.1 * size : 1;
    axis->lower -= margin;
    axis->upper += margin;
}

/* Graphs of functions fill the width of a panel; anything else gets a margin. */
static bool shows_graphs(const struct plot_panel *panel) {
    bool any = false;
    for (int k = 0; k < panel->traces.count; k++) {
        const struct trace *trace = panel->traces.items[k];
        if (trace->style != TRACE_SOLID && trace->style != TRACE_DASHED)
            continue;
        any = any || trace->points.count > 1;
        for (int i = 1; i < trace->points.count; i++)
            if (trace->points.items[i].x < trace->points.items[i - 1].x)
                return false;
    }
    return any;
}

/* Each point of a heat map is the centre of a cell. */
static void cover_cells(struct panel_layout *layout, const struct trace *trace) {
    const struct plot_point *points = trace->points.items;
    const int rows = trace_heat_rows(trace);
    const struct plot_point last = points[trace->points.count - 1];
    const double half_x = rows < trace->points.count ? (points[rows].x - points[0].x) / 2 : 0;
    const double half_y = rows > 1 ? (points[1].y - points[0].y) / 2 : 0;
    cover(&layout->x, points[0].x - half_x);
    cover(&layout->x, last.x + half_x);
    cover(&layout->y, points[0].y - half_y);
    cover(&layout->y, last.y + half_y);
}

static void fit_ranges(struct panel_layout *layout) {
    const struct plot_panel *panel = layout->panel;
    layout->x = empty_range(panel->x);
    layout->y = empty_range(panel->y);
    layout->z = empty_range(panel->z);
    for (int k = 0; k < panel->traces.count; k++) {
        const struct trace *trace = panel->traces.items[k];
        for (int i = 0; i < trace->points.count; i++) {
            const struct plot_point point = trace->points.items[i];
            cover(&layout->x, point.x);
            cover(&layout->y, point.y);
            if (layout->spatial || trace->style == TRACE_HEAT)
                cover(&layout->z, point.z);
        }
        if (trace->style == TRACE_HEAT && trace->points.count)
            cover_cells(layout, trace);
    }
    const double margin = layout->heat ? 0 : 0.05;
    pad(&layout->x, shows_graphs(panel) && !layout->spatial ? 0 : margin);
    pad(&layout->y, margin);
    pad(&layout->z, margin);
}

static bool in_legend(const struct panel_layout *layout, const struct trace *trace) {
    if (!trace->title || !trace->points.count || trace->style == TRACE_HEAT)
        return false;
    for (int k = 0; k < layout->legend.count; k++)
        if (!strcmp(layout->legend.items[k].trace->title, trace->title))
            return false;
    return true;
}

/* The legend flows above the frame, where it hides nothing. Places are from its own top left
 * corner. Returns its height. */
static double flow_legend(struct arena *arena, struct panel_layout *layout) {
    struct spot next = {0, -LINE_HEIGHT / 2.0};
    for (int k = 0; k < layout->panel->traces.count; k++) {
        const struct trace *trace = layout->panel->traces.items[k];
        if (!in_legend(layout, trace))
            continue;
        if (layout->legend.count == MAX_LEGEND_ENTRIES) {
            layout->legend.count = 0;
            break;
        }
        const double width = LEGEND_SAMPLE + LEGEND_GAP + layout_text_width(trace->title);
        if (next.x > 0 && next.x + width > layout->size.x + MARGIN_RIGHT / 2.0)
            next = (struct spot){0, next.y - LINE_HEIGHT};
        LIST_PUSH(arena, layout->legend, (struct legend_entry){trace, next});
        next.x += width + 12;
    }
    return layout->legend.count ? LINE_HEIGHT / 2.0 - next.y + 3 : 0;
}

static int layer(const struct trace *trace) {
    if (trace->style == TRACE_HEAT || trace->style == TRACE_POLYGONS)
        return 0;
    return trace->style == TRACE_GUIDE ? 1 : trace_is_marks(trace) ? 3 : 2;
}

static void add_name(struct arena *arena, struct panel_layout *layout, const char *text, double x,
                     double y, bool upright) {
    const struct spot centre = {layout->corner.x + x, layout->corner.y + y};
    if (text)
        LIST_PUSH(arena, layout->labels, {.text = text, .centre = centre, .upright = upright});
}

static void name_axes(struct arena *arena, struct panel_layout *layout) {
    const struct spot size = layout->size;
    layout->most_ticks[0] =
        layout->spatial ? 5 : size.x / larger(40, tick_width(arena, &layout->x, 7) + 14);
    layout->most_ticks[1] = layout->spatial ? 5 : size.y / 28;
    layout->most_ticks[2] = layout->spatial ? 5 : 7;
    if (layout->spatial) {
        add_name(arena, layout, layout->x.label, 0.1 * size.x, -26, false);
        add_name(arena, layout, layout->y.label, 0.94 * size.x, -20, false);
        add_name(arena, layout, layout->z.label, -57, size.y / 2, true);
        return;
    }
    add_name(arena, layout, layout->x.label, size.x / 2, -33, false);
    add_name(arena, layout, layout->y.label,
             -20 - smaller(tick_width(arena, &layout->y, layout->most_ticks[1]), 48), size.y / 2,
             true);
    if (layout->heat)
        add_name(arena, layout, layout->z.label,
                 size.x + 40 + smaller(tick_width(arena, &layout->z, layout->most_ticks[2]), 42),
                 size.y / 2, true);
}

static void fill_panel(struct arena *arena, struct panel_layout *layout, double resolution) {
    fit_ranges(layout);
    name_axes(arena, layout);
    for (int level = 0; level < 4; level++)
        for (int k = 0; k < layout->panel->traces.count; k++) {
            const struct trace *trace = layout->panel->traces.items[k];
            if (layer(trace) != level)
                continue;
            struct trace *thinned = layout_thin(arena, layout, trace, resolution);
            if (thinned->points.count)
                LIST_PUSH(arena, layout->traces, thinned);
        }
    if (!layout->spatial)
        layout_place_labels(arena, layout);
}

/* Frames of equal height, side by side from `bottom` up. Returns the top of the row. */
static double place_row(struct arena *arena, struct panel_layout *row, int count, struct spot cell,
                        double bottom) {
    double top = bottom;
    for (int k = 0; k < count; k++) {
        struct panel_layout *layout = &row[k];
        layout->corner = (struct spot){k * cell.x + MARGIN_LEFT, bottom + MARGIN_BOTTOM};
        layout->size = (struct spot){
            cell.x - MARGIN_LEFT - MARGIN_RIGHT - (layout->heat ? COLOUR_BAR : 0), cell.y};
        double y = layout->corner.y + layout->size.y + flow_legend(arena, layout);
        for (int i = 0; i < layout->legend.count; i++) {
            layout->legend.items[i].at.x += layout->corner.x;
            layout->legend.items[i].at.y += y;
        }
        top = larger(top, y + MARGIN_TOP);
    }
    return top;
}

struct page_layout layout_figure(struct arena *arena, const struct figure *figure,
                                 double resolution) {
    const int count = figure->panels.count;
    const struct spot cell = count > 1 ? (struct spot){360, 210} : (struct spot){500, 290};
    struct page_layout layout = {
        {count > 1 ? 2 * cell.x : cell.x, 0}, count, ARENA_NEW(arena, struct panel_layout, count)};
    for (int k = 0; k < count; k++) {
        struct panel_layout *panel = &layout.panels[k];
        panel->panel = figure->panels.items[k];
        for (int i = 0; i < panel->panel->traces.count; i++)
            panel->heat = panel->heat || panel->panel->traces.items[i]->style == TRACE_HEAT;
        panel->spatial = panel->panel->z.label && !panel->heat;
    }
    for (int first = (count - 1) / 2 * 2; first >= 0; first -= 2)
        layout.size.y = place_row(arena, layout.panels + first,
                                  count - first > 1 ? 2 : count - first, cell, layout.size.y);
    layout.size.y = ceil(larger(layout.size.y, cell.y));
    for (int k = 0; k < count; k++)
        fill_panel(arena, &layout.panels[k], resolution);
    return layout;
}
