#include "cli/plot/figure.h"

struct figure *figure_create(struct arena *arena, const char *caption) {
    struct figure *figure = ARENA_NEW(arena, struct figure, 1);
    *figure = (struct figure){.arena = arena, .caption = caption};
    return figure;
}

struct panel *figure_add_panel(struct figure *figure, const char *x_label, const char *y_label) {
    struct panel *panel = ARENA_NEW(figure->arena, struct panel, 1);
    *panel = (struct panel){.x.label = x_label, .y.label = y_label};
    LIST_PUSH(figure->arena, figure->panels, panel);
    return panel;
}

struct trace *figure_add_trace(struct figure *figure, struct panel *panel, enum trace_style style,
                               int colour, const char *title) {
    struct trace *trace = ARENA_NEW(figure->arena, struct trace, 1);
    *trace = (struct trace){.style = style, .colour = colour, .title = title};
    LIST_PUSH(figure->arena, panel->traces, trace);
    return trace;
}

void figure_add_point(struct figure *figure, struct trace *trace, double x, double y, double z) {
    LIST_PUSH(figure->arena, trace->points, (struct plot_point){x, y, z});
}

void figure_add_label(struct figure *figure, struct panel *panel, double x, double y,
                      const char *text) {
    LIST_PUSH(figure->arena, panel->labels, (struct plot_label){{x, y, 0}, text});
}
