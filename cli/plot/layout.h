/* Where everything in a figure goes, whichever program draws it. Lengths are in points, from the
 * lower left corner of the page. */
#ifndef DDEC_PLOT_LAYOUT_H
#define DDEC_PLOT_LAYOUT_H

#include <stdio.h>

#include "cli/plot/figure.h"

enum { LAYOUT_FONT = 11, LEGEND_SAMPLE = 22, LEGEND_GAP = 5, HEAT_STOPS = 5 };

struct spot {
    double x, y;
};

struct placed_label {
    const char *text;
    struct spot centre;
    bool upright;
    bool has_leader; /* it had to move away, so a line joins it to its point */
    struct spot leader_from, leader_to;
};

struct legend_entry {
    const struct trace *trace;
    struct spot at; /* the left end of its sample */
};

struct panel_layout {
    const struct plot_panel *panel;
    bool spatial, heat;
    struct axis x, y, z; /* with their ranges filled in */
    struct spot corner, size;
    double most_ticks[3];
    /* Shading first and marks last. Points that make no visible
     * difference are gone. */
    LIST(struct trace *) traces;
    LIST(struct legend_entry) legend;
    LIST(struct placed_label) labels; /* with the names of the axes */
};

struct page_layout {
    struct spot size;
    int panel_count;
    struct panel_layout *panels;
};

/* Detail finer than `resolution` may be left out. */
struct page_layout layout_figure(struct arena *arena, const struct figure *figure,
                                 double resolution);

/* The steps of layout_figure that have files of their own. */
struct trace *layout_thin(struct arena *arena, const struct panel_layout *panel,
                          const struct trace *trace, double resolution);
void layout_place_labels(struct arena *arena, struct panel_layout *panel);

struct spot layout_project(const struct panel_layout *panel, struct plot_point point);
double layout_text_width(const char *text);

struct tick {
    double value;
    const char *text;
};
typedef LIST(struct tick) tick_list;

/* At round numbers, with the digits that tell them apart. */
tick_list layout_ticks(struct arena *arena, const struct axis *axis, double most_ticks);
double layout_line_width(const struct trace *trace);
/* As 0xRRGGBB. */
unsigned layout_colour(const struct trace *trace);
extern const unsigned layout_heat_colours[HEAT_STOPS];

static inline bool trace_is_line(const struct trace *trace) {
    return trace->style == TRACE_SOLID || trace->style == TRACE_DASHED ||
           trace->style == TRACE_GUIDE;
}

static inline bool trace_is_marks(const struct trace *trace) {
    return trace->style == TRACE_FILLED_MARKS || trace->style == TRACE_OPEN_MARKS;
}

static inline int trace_heat_rows(const struct trace *trace) {
    int rows = 1;
    while (rows < trace->points.count && trace->points.items[rows].x == trace->points.items[0].x)
        rows++;
    return rows;
}

/* A figure as a gnuplot script that draws to standard output. It names no file and runs nothing. */
enum picture_format { PICTURE_SVG, PICTURE_PNG, PICTURE_PDF, PICTURE_FORMAT_COUNT };

/* `name`, of letters and digits, starts the ids in an SVG. */
void gnuplot_write_script(FILE *out, const struct figure *figure, enum picture_format format,
                          const char *name);

#endif
