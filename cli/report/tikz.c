#include "cli/report/article.h"

#include "cli/plot/layout.h"
#include "runtime/base/numbers.h"

/* TeX's memory holds a page at a time. */
enum { MOST_POINTS = 30000, MOST_CELLS_ACROSS = 70 };

/* Curves go straight to PGF's lowest layer, which is some thirty times faster than \draw. */
const char tikz_preamble[] = "% Figures: move, line, stroke, fill, and a filled cell.\n"
                             "\\makeatletter\n"
                             "\\def\\pM#1,#2;{\\pgfsys@moveto{#1pt}{#2pt}}\n"
                             "\\def\\pL#1,#2;{\\pgfsys@lineto{#1pt}{#2pt}}\n"
                             "\\def\\pS{\\pgfsys@stroke}\n"
                             "\\def\\pF{\\pgfsys@fill}\n"
                             "\\def\\pC#1,#2,#3,#4,#5,#6,#7;{\\pgfsys@color@rgb@fill{#5}{#6}{#7}%\n"
                             "  \\pgfsys@rect{#1pt}{#2pt}{#3pt}{#4pt}\\pgfsys@fill}\n"
                             "\\makeatother\n";

struct tikz_canvas {
    FILE *out;
    struct arena *arena;
    const struct panel_layout *panel;
};

static double fraction_of(const struct axis *axis, double value) {
    return (value - axis->lower) / (axis->upper - axis->lower);
}

/* A point of the unit cube, seen from above its corner at x = 1, y = 0. */
static struct spot in_perspective(const struct panel_layout *panel, double x, double y, double z) {
    return (struct spot){panel->corner.x + panel->size.x * (0.56 * x + 0.38 * y - 0.02),
                         panel->corner.y - 14 +
                             panel->size.y * (0.17 * (1 - x) + 0.25 * y + 0.62 * z)};
}

/* TeX cannot count beyond a few metres. */
static struct spot on_page(const struct panel_layout *panel, struct plot_point point) {
    const struct spot at = panel->spatial ? in_perspective(panel, fraction_of(&panel->x, point.x),
                                                           fraction_of(&panel->y, point.y),
                                                           fraction_of(&panel->z, point.z))
                                          : layout_project(panel, point);
    return (struct spot){smaller(9000, larger(-9000, at.x)), smaller(9000, larger(-9000, at.y))};
}

static void write_text(const struct tikz_canvas *canvas, const char *options, struct spot at,
                       const char *text) {
    if (text)
        fprintf(canvas->out, "\\node[%s] at (%.1f,%.1f) {%s};\n", options, at.x, at.y,
                latex_escape(canvas->arena, text));
}

static void write_stroke(FILE *out, const char *options, struct spot from, struct spot to) {
    fprintf(out, "\\draw[%s] (%.1f,%.1f) -- (%.1f,%.1f);\n", options, from.x, from.y, to.x, to.y);
}

static void open_pen(FILE *out, const struct trace *trace) {
    const double width = trace->style == TRACE_DOTS ? 1
                         : trace_is_marks(trace)    ? 0.8
                                                    : layout_line_width(trace);
    fprintf(out,
            "\\definecolor{pen}{HTML}{%06X}\\begin{scope}[draw=pen,fill=pen,line width=%gpt%s]\n",
            layout_colour(trace), width,
            trace->style == TRACE_DASHED ? ",dash pattern=on 5pt off 4pt" : "");
}

static void write_mark(FILE *out, const struct trace *trace, struct spot at) {
    fprintf(out, "\\%s (%.2f,%.2f) circle (2.7);\n",
            trace->style == TRACE_OPEN_MARKS ? "draw" : "fill", at.x, at.y);
}

static void write_trace(const struct tikz_canvas *canvas, const struct trace *trace) {
    FILE *out = canvas->out;
    open_pen(out, trace);
    for (int k = 0, run = 0; k < trace->points.count; k++) {
        const struct spot at = on_page(canvas->panel, trace->points.items[k]);
        if (isnan(trace->points.items[k].x)) {
            fputs(trace->style == TRACE_POLYGONS ? "\\pF\n" : "\\pS\n", out);
            run = 0;
        } else if (trace_is_marks(trace)) {
            write_mark(out, trace, at);
        } else if (trace->style == TRACE_DOTS) {
            fprintf(out, "\\pM%.1f,%.1f;\\pL%.1f,%.1f;\\pS\n", at.x, at.y, at.x + 0.1, at.y);
        } else {
            fprintf(out, "\\p%c%.2f,%.2f;%s", run ? 'L' : 'M', at.x, at.y,
                    run % 6 == 5 ? "%\n" : "");
            run++;
        }
    }
    fputs("\\end{scope}\n", out);
}

static void write_cell(FILE *out, struct spot corner, struct spot size, double level) {
    const double place = smaller(HEAT_STOPS - 1.0001, larger(0, level * (HEAT_STOPS - 1)));
    const int stop = (int)place;
    /* A little overlap keeps seams from showing. */
    fprintf(out, "\\pC%.2f,%.2f,%.2f,%.2f", corner.x, corner.y, size.x + 0.3, size.y + 0.3);
    for (int shift = 16; shift >= 0; shift -= 8) {
        const double low = layout_heat_colours[stop] >> shift & 255;
        const double high = layout_heat_colours[stop + 1] >> shift & 255;
        fprintf(out, ",%.3f", (low + (place - stop) * (high - low)) / 255);
    }
    fputs(";\n", out);
}

static void write_heat(const struct tikz_canvas *canvas, const struct trace *trace) {
    const struct panel_layout *panel = canvas->panel;
    const int rows = trace_heat_rows(trace), columns = trace->points.count / rows;
    const int across = (int)smaller(columns, MOST_CELLS_ACROSS),
              up = (int)smaller(rows, MOST_CELLS_ACROSS);
    const struct spot first = on_page(panel, trace->points.items[0]);
    const struct spot last = on_page(panel, trace->points.items[trace->points.count - 1]);
    const struct spot size = {panel->size.x / across, panel->size.y / up};
    fputs("\\begin{scope}\n", canvas->out);
    for (int i = 0; i < across; i++)
        for (int j = 0; j < up; j++) {
            const int column = (2 * i + 1) * columns / (2 * across),
                      row = (2 * j + 1) * rows / (2 * up);
            const double value = trace->points.items[column * rows + row].z;
            const struct spot corner = {
                panel->corner.x + size.x * (first.x <= last.x ? i : across - 1 - i),
                panel->corner.y + size.y * (first.y <= last.y ? j : up - 1 - j)};
            if (isfinite(value))
                write_cell(canvas->out, corner, size, fraction_of(&panel->z, value));
        }
    fputs("\\end{scope}\n", canvas->out);
}

/* The axis runs from one point to another, and its ticks point along `outward`. */
static void write_ticks(const struct tikz_canvas *canvas, const struct axis *axis, double most,
                        struct spot from, struct spot to, struct spot outward) {
    const tick_list ticks = layout_ticks(canvas->arena, axis, most);
    const char *anchor = fabs(outward.y) > fabs(outward.x) ? "below"
                         : outward.x < 0                   ? "left"
                                                           : "right";
    for (int k = 0; k < ticks.count; k++) {
        const double along = fraction_of(axis, ticks.items[k].value);
        const struct spot at = {from.x + along * (to.x - from.x), from.y + along * (to.y - from.y)};
        write_stroke(canvas->out, "", at,
                     (struct spot){at.x + 3 * outward.x, at.y + 3 * outward.y});
        write_text(canvas, anchor, (struct spot){at.x + 6 * outward.x, at.y + 6 * outward.y},
                   ticks.items[k].text);
    }
}

static void write_cube(const struct tikz_canvas *canvas) {
    const struct panel_layout *panel = canvas->panel;
    struct spot corners[8];
    for (int k = 0; k < 8; k++)
        corners[k] = in_perspective(panel, k & 1, k >> 1 & 1, k >> 2);
    for (int k = 0; k < 8; k++)
        for (int bit = 1; bit < 8; bit *= 2)
            if (!(k & bit) && k != 5 && (k | bit) != 5) /* corner 5 would hide the inside */
                write_stroke(canvas->out, "black!60", corners[k], corners[k | bit]);
    write_ticks(canvas, &panel->x, 5, corners[0], corners[1], (struct spot){-0.5, -0.85});
    write_ticks(canvas, &panel->y, 5, corners[1], corners[3], (struct spot){0.85, -0.7});
    write_ticks(canvas, &panel->z, 5, corners[0], corners[4], (struct spot){-1, 0});
}

static void write_frame(const struct tikz_canvas *canvas) {
    const struct panel_layout *panel = canvas->panel;
    const struct spot low = panel->corner, high = {low.x + panel->size.x, low.y + panel->size.y};
    fprintf(canvas->out, "\\draw (%.1f,%.1f) rectangle (%.1f,%.1f);\n", low.x, low.y, high.x,
            high.y);
    write_ticks(canvas, &panel->x, panel->most_ticks[0], low, (struct spot){high.x, low.y},
                (struct spot){0, -1});
    write_ticks(canvas, &panel->y, panel->most_ticks[1], low, (struct spot){low.x, high.y},
                (struct spot){-1, 0});
    if (!panel->heat)
        return;
    const struct spot step = {10, panel->size.y / 50};
    fputs("\\begin{scope}\n", canvas->out);
    for (int k = 0; k < 50; k++)
        write_cell(canvas->out, (struct spot){high.x + 8, low.y + k * step.y}, step,
                   (k + 0.5) / 50);
    fputs("\\end{scope}\n", canvas->out);
    write_ticks(canvas, &panel->z, panel->most_ticks[2], (struct spot){high.x + 18, low.y},
                (struct spot){high.x + 18, high.y}, (struct spot){1, 0});
}

static void write_legend_entry(const struct tikz_canvas *canvas, const struct legend_entry *entry) {
    const struct spot left = entry->at, right = {left.x + LEGEND_SAMPLE, left.y};
    const struct trace sample = {.style = entry->trace->style, .colour = entry->trace->colour};
    open_pen(canvas->out, &sample);
    if (trace_is_line(&sample))
        write_stroke(canvas->out, "", left, right);
    else if (sample.style == TRACE_POLYGONS)
        write_stroke(canvas->out, "line width=10pt,line cap=butt", left, right);
    else
        write_mark(canvas->out, &sample, (struct spot){right.x - 5, left.y});
    fputs("\\end{scope}\n", canvas->out);
    write_text(canvas, "anchor=mid west", (struct spot){right.x + LEGEND_GAP, left.y},
               entry->trace->title);
}

static void write_panel(const struct tikz_canvas *canvas) {
    const struct panel_layout *panel = canvas->panel;
    if (panel->spatial)
        write_cube(canvas);
    for (int k = 0; k < panel->traces.count; k++) {
        const struct trace *trace = panel->traces.items[k];
        fputs("\\begin{scope}", canvas->out);
        if (!panel->spatial && !trace_is_marks(trace))
            fprintf(canvas->out, "\\clip (%.1f,%.1f) rectangle +(%.1f,%.1f);\n", panel->corner.x,
                    panel->corner.y, panel->size.x, panel->size.y);
        (trace->style == TRACE_HEAT ? write_heat : write_trace)(canvas, trace);
        fputs("\\end{scope}\n", canvas->out);
    }
    if (!panel->spatial)
        write_frame(canvas);
    for (int k = 0; k < panel->legend.count; k++)
        write_legend_entry(canvas, &panel->legend.items[k]);
    for (int k = 0; k < panel->labels.count; k++) {
        const struct placed_label *label = &panel->labels.items[k];
        write_text(canvas, label->upright ? "rotate=90" : "", label->centre, label->text);
        if (label->has_leader)
            write_stroke(canvas->out, "black!60", label->leader_from, label->leader_to);
    }
}

static int count_points(const struct page_layout *layout) {
    int count = 0;
    for (int k = 0; k < layout->panel_count; k++)
        for (int i = 0; i < layout->panels[k].traces.count; i++)
            if (layout->panels[k].traces.items[i]->style != TRACE_HEAT)
                count += layout->panels[k].traces.items[i]->points.count;
    return count;
}

void tikz_write_figure(FILE *out, const struct figure *figure) {
    struct arena *scratch = arena_scratch(figure->arena);
    struct page_layout layout = layout_figure(scratch, figure, 0.15);
    for (int round = 1; round < 6 && count_points(&layout) > MOST_POINTS; round++)
        layout = layout_figure(scratch, figure, 0.15 * (1 << round));
    fprintf(out,
            "\\resizebox{%.3f\\linewidth}{!}{\\begin{tikzpicture}[x=1pt,y=1pt,inner sep=0pt,"
            "line width=0.6pt,line cap=round,line join=round,font=\\sffamily\\large]\n"
            "\\useasboundingbox (0,0) rectangle (%g,%g);\n",
            smaller(1, smaller(layout.size.x / 600, 1.3 * layout.size.x / layout.size.y)),
            layout.size.x, layout.size.y);
    for (int k = 0; k < layout.panel_count; k++)
        write_panel(&(struct tikz_canvas){out, scratch, &layout.panels[k]});
    fputs("\\end{tikzpicture}}\n", out);
    arena_destroy(scratch);
}
