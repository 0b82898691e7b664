#include "cli/plot/figure.h"

#include <math.h>

struct figure *figure_create(struct arena *arena, const char *caption) {
    struct figure *figure = ARENA_NEW(arena, struct figure, 1);
    *figure = (struct figure){.arena = arena, .caption = caption};
    return figure;
}

struct plot_panel *figure_add_panel(struct figure *figure, const char *x_label,
                                    const char *y_label) {
    struct plot_panel *panel = ARENA_NEW(figure->arena, struct plot_panel, 1);
    *panel = (struct plot_panel){figure->arena, .x.label = x_label, .y.label = y_label};
    LIST_PUSH(figure->arena, figure->panels, panel);
    return panel;
}

struct trace *panel_add_trace(struct plot_panel *panel, enum trace_style style, int colour,
                              const char *title) {
    struct trace *trace = ARENA_NEW(panel->arena, struct trace, 1);
    *trace = (struct trace){panel->arena, style, colour, .title = title};
    LIST_PUSH(panel->arena, panel->traces, trace);
    return trace;
}

void panel_add_label(struct plot_panel *panel, double x, double y, const char *text) {
    LIST_PUSH(panel->arena, panel->labels, (struct plot_label){{x, y, 0}, .text = text});
}

void panel_add_guide(struct plot_panel *panel, double x0, double y0, double x1, double y1) {
    trace_add_segment(panel_add_trace(panel, TRACE_GUIDE, COLOUR_BLACK, NULL), x0, y0, x1, y1);
}

void axis_fix(struct axis *axis, double lower, double upper) {
    axis->fixed = true;
    axis->lower = lower;
    axis->upper = upper;
}

void trace_add_point(struct trace *trace, struct plot_point point) {
    LIST_PUSH(trace->arena, trace->points, point);
}

void trace_add(struct trace *trace, double x, double y) {
    trace_add_point(trace, (struct plot_point){x, y, 0});
}

void trace_break(struct trace *trace) {
    trace_add_point(trace, (struct plot_point){NAN, NAN, NAN});
}

void trace_add_segment(struct trace *trace, double x0, double y0, double x1, double y1) {
    trace_add(trace, x0, y0);
    trace_add(trace, x1, y1);
    trace_break(trace);
}
