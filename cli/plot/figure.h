/* A picture, described without reference to the program that draws it. Texts are plain UTF-8. */
#ifndef DDEC_FIGURE_H
#define DDEC_FIGURE_H

#include <stdbool.h>

#include "cli/command.h"

/* Closer than this, relative to their size or to the length of an axis, places are the same. */
#define PLOT_ROUNDING 1e-9

enum trace_style {
    TRACE_SOLID, /* lines; a NaN breaks one */
    TRACE_DASHED,
    TRACE_GUIDE,        /* a thin grey line, such as an axis */
    TRACE_FILLED_MARKS, /* points */
    TRACE_OPEN_MARKS,
    TRACE_DOTS,     /* very many tiny points */
    TRACE_POLYGONS, /* shaded; a NaN ends one */
    TRACE_HEAT,     /* z on a regular grid of x and y, y fastest; NaN is left blank */
};

/* The start of the palette, which goes on for any index. Shading is a pale tint of its colour. */
enum {
    COLOUR_BLACK = -1,
    COLOUR_BLUE,
    COLOUR_RED,
    COLOUR_GREEN,
    COLOUR_PURPLE,
    COLOUR_ORANGE,
    COLOUR_GREY = 6
};

struct plot_point {
    double x, y, z;
};

struct trace {
    struct arena *arena;
    enum trace_style style;
    int colour;        /* an index into the palette, or COLOUR_BLACK */
    const char *title; /* in the legend; NULL for none */
    LIST(struct plot_point) points;
};

/* It stands beside a mark at the same place, or else is centred there; it moves to avoid others. */
struct plot_label {
    struct plot_point at;
    const char *text;
    /* The name of a line stands beside the clearest of these places on it; `at` is not used. */
    LIST(struct plot_point) along;
};

struct axis {
    const char *label;
    bool fixed; /* else the range fits the data */
    double lower, upper;
    bool counts; /* its ticks are whole numbers */
    /* The points and the range hold logarithms to base ten, and the ticks say what they stand for.
     * With `has_zero`, the first tick stands for zero. */
    bool logarithmic, has_zero;
};

struct plot_panel {
    struct arena *arena;
    struct axis x, y, z; /* a label on z makes it 3-D, or names the colours of a heat map */
    LIST(struct trace *) traces;
    LIST(struct plot_label) labels;
};

/* Panels stand side by side, at most two to a row. */
struct figure {
    struct arena *arena;
    const char *caption; /* for a report */
    LIST(struct plot_panel *) panels;
};

struct figure *figure_create(struct arena *arena, const char *caption);
struct plot_panel *figure_add_panel(struct figure *figure, const char *x_label,
                                    const char *y_label);
struct trace *panel_add_trace(struct plot_panel *panel, enum trace_style style, int colour,
                              const char *title);
void panel_add_label(struct plot_panel *panel, double x, double y, const char *text);
/* A thin grey line. */
void panel_add_guide(struct plot_panel *panel, double x0, double y0, double x1, double y1);
void axis_fix(struct axis *axis, double lower, double upper);

void trace_add_point(struct trace *trace, struct plot_point point);
void trace_add(struct trace *trace, double x, double y);
/* Ends a line or a polygon. */
void trace_break(struct trace *trace);
void trace_add_segment(struct trace *trace, double x0, double y0, double x1, double y1);

/* Whether --plot can write this file: its ending is known and gnuplot is there. Reports why not. */
enum exit_status figure_check_path(const char *path);
/* Reports its own errors. */
enum exit_status figure_save(const struct figure *figure, const char *path);
/* An <svg> element to stand in a page; `name` keeps its ids apart. NULL, with a reason, if gnuplot
 * is missing or fails. */
const char *figure_svg(const struct figure *figure, const char *name, const char **reason);

#endif
