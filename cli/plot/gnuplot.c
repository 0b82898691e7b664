#include "cli/plot/layout.h"

#include "runtime/base/numbers.h"

struct script {
    struct arena *arena;
    FILE *out;
    struct spot page;
    double mark_size; /* each terminal has its own idea of a point's size */
};

/* Every byte but a letter is written in octal, so gnuplot's reader meets no quote, backquote or
 * macro. A word joiner breaks the "&#x" and "\U+" that its terminals would interpret. */
static void write_string(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)(text ? text : ""); *c; c++) {
        if ((*c >= 'a' && *c <= 'z') || (*c >= 'A' && *c <= 'Z'))
            fputc(*c, out);
        else
            fprintf(out, "\\%03o", *c < ' ' ? ' ' : *c);
        if ((*c == '&' && c[1] == '#') || (*c == '\\' && c[1] == 'U') || (*c == ']' && c[1] == '>'))
            fputs("\\342\\201\\240", out);
    }
    fputc('"', out);
}

static void write_spot(const struct script *script, const char *word, struct spot at) {
    fprintf(script->out, " %s screen %.5f,%.5f", word, at.x / script->page.x,
            at.y / script->page.y);
}

static void write_label(const struct script *script, const char *text, struct spot at,
                        const char *alignment) {
    fputs("set label ", script->out);
    write_string(script->out, text);
    write_spot(script, "at", at);
    fprintf(script->out, " %s front\n", alignment);
}

static void write_pen(const struct script *script, const struct trace *trace) {
    fprintf(script->out, " lc rgb '#%06X'", layout_colour(trace));
    if (trace_is_line(trace)) {
        fprintf(script->out, " lw %g dt %s", layout_line_width(trace),
                trace->style == TRACE_DASHED ? "(8,6)" : "1");
    } else if (trace->style == TRACE_POLYGONS) {
        fputs(" fs solid 1 noborder", script->out);
    } else {
        fprintf(script->out, " pt %d ps %g", trace->style == TRACE_OPEN_MARKS ? 6 : 7,
                script->mark_size * (trace->style == TRACE_DOTS ? 0.14 : 1));
    }
}

static void write_legend_entry(const struct script *script, const struct legend_entry *entry) {
    const struct spot left = entry->at, right = {left.x + LEGEND_SAMPLE, left.y};
    struct trace sample = {.style = entry->trace->style, .colour = entry->trace->colour};
    if (trace_is_line(&sample)) {
        fputs("set arrow nohead", script->out);
        write_spot(script, "from", left);
        write_spot(script, "to", right);
        write_pen(script, &sample);
    } else if (sample.style == TRACE_POLYGONS) {
        fputs("set object rectangle", script->out);
        write_spot(script, "from", (struct spot){left.x, left.y - 5});
        write_spot(script, "to", (struct spot){right.x, right.y + 5});
        fprintf(script->out, " noclip fc rgb '#%06X' fs solid 1 noborder", layout_colour(&sample));
    } else {
        fputs("set label ''", script->out);
        write_spot(script, "at", (struct spot){right.x - 5, left.y});
        fputs(" point", script->out);
        sample.style = sample.style == TRACE_DOTS ? TRACE_FILLED_MARKS : sample.style;
        write_pen(script, &sample);
    }
    fputc('\n', script->out);
    write_label(script, entry->trace->title, (struct spot){right.x + LEGEND_GAP, left.y}, "left");
}

static void write_axis(const struct script *script, const char *name, const struct axis *axis,
                       double most_ticks) {
    const tick_list ticks = layout_ticks(script->arena, axis, most_ticks);
    fprintf(script->out, "set %srange [%.17g:%.17g]\nset %stics (", name, axis->lower, axis->upper,
            name);
    for (int k = 0; k < ticks.count; k++) {
        write_string(script->out, ticks.items[k].text);
        fprintf(script->out, " %.17g%s", ticks.items[k].value, k + 1 < ticks.count ? "," : "");
    }
    fputs(")\n", script->out);
}

static void write_frame(const struct script *script, const struct panel_layout *panel) {
    FILE *out = script->out;
    /* A cube is drawn larger than its margins. */
    const struct spot inset = {panel->spatial ? 0.14 * panel->size.x : 0,
                               panel->spatial ? 0.19 * panel->size.y : 0};
    const double shift = panel->spatial ? 12 : 0;
    fprintf(out, "set lmargin at screen %.5f\nset rmargin at screen %.5f\n",
            (panel->corner.x + inset.x - shift) / script->page.x,
            (panel->corner.x + panel->size.x - inset.x - shift) / script->page.x);
    fprintf(out, "set bmargin at screen %.5f\nset tmargin at screen %.5f\n",
            (panel->corner.y + inset.y - shift) / script->page.y,
            (panel->corner.y + panel->size.y - inset.y) / script->page.y);
    write_axis(script, "x", &panel->x, panel->most_ticks[0]);
    write_axis(script, "y", &panel->y, panel->most_ticks[1]);
    if (panel->spatial) {
        write_axis(script, "z", &panel->z, panel->most_ticks[2]);
        fputs("set view 62,35\nset xyplane 0\nset grid x y z lc rgb '#DDDDDD' lw 0.5 dt 1\n"
              "set xtics offset 0,-0.3\nset ytics offset 0.8,-0.2\n"
              "set border 127+256+512 back\n",
              out);
    } else if (panel->heat) {
        write_axis(script, "cb", &panel->z, panel->most_ticks[2]);
        for (int k = 0; k < HEAT_STOPS; k++)
            fprintf(out, "%s%d '#%06X'", k ? ", " : "set palette defined (", k,
                    layout_heat_colours[k]);
        fputs(")\nset colorbox user", out);
        write_spot(script, "origin",
                   (struct spot){panel->corner.x + panel->size.x + 8, panel->corner.y});
        write_spot(script, "size", (struct spot){10, panel->size.y});
        fputc('\n', out);
    }
}

/* As a data block: gnuplot 6 takes no inline data within a multiplot. */
static void write_points(FILE *out, const struct trace *trace, int panel, int index) {
    fprintf(out, "$p%dt%d << EOD\n", panel, index);
    for (int i = 0; i < trace->points.count; i++) {
        const struct plot_point point = trace->points.items[i];
        if (isnan(point.x))
            fputs("\n\n", out);
        else if (isfinite(point.z))
            fprintf(out, "%.14g %.14g %.14g\n", point.x, point.y, point.z);
        else
            fprintf(out, "%.14g %.14g NaN\n", point.x, point.y);
    }
    fputs("EOD\n", out);
}

static void write_traces(const struct script *script, const struct panel_layout *panel,
                         int number) {
    FILE *out = script->out;
    fputs(panel->spatial ? "splot NaN" : "plot NaN", out);
    for (int k = 0; k < panel->traces.count; k++) {
        const struct trace *trace = panel->traces.items[k];
        if (trace->style == TRACE_HEAT) {
            fprintf(out, ", $p%dt%d using 1:2:3 with image", number, k);
            continue;
        }
        fprintf(out, ", $p%dt%d using %s with %s", number, k, panel->spatial ? "1:2:3" : "1:2",
                trace_is_line(trace)             ? "lines"
                : trace->style == TRACE_POLYGONS ? "filledcurves closed"
                                                 : "points");
        write_pen(script, trace);
    }
    fputc('\n', out);
}

static void write_panel(const struct script *script, const struct panel_layout *panel, int number) {
    fputs("reset\nunset key\nset border front lw 0.8\nset tics out nomirror scale 0.5\n"
          "set clip two\nset samples 2\nset isosamples 2\n",
          script->out);
    write_frame(script, panel);
    for (int k = 0; k < panel->legend.count; k++)
        write_legend_entry(script, &panel->legend.items[k]);
    for (int k = 0; k < panel->labels.count; k++) {
        const struct placed_label *label = &panel->labels.items[k];
        write_label(script, label->text, label->centre,
                    label->upright ? "center rotate by 90" : "center");
        if (!label->has_leader)
            continue;
        fputs("set arrow nohead front lw 0.5 lc rgb '#555555'", script->out);
        write_spot(script, "from", label->leader_from);
        write_spot(script, "to", label->leader_to);
        fputc('\n', script->out);
    }
    write_traces(script, panel, number);
}

/* The terminals measure in different units; these factors make their pictures alike. */
static void write_terminal(struct script *script, enum picture_format format, const char *name) {
    const struct spot page = script->page;
    fputs("set encoding utf8\nset terminal ", script->out);
    if (format == PICTURE_SVG) {
        fprintf(script->out, "svg size %g,%g name '%s' dashlength 0.8", page.x, page.y, name);
        script->mark_size = 0.62;
    } else if (format == PICTURE_PNG) {
        fprintf(script->out, "pngcairo size %g,%g fontscale 2.25 linewidth 3 dashlength 1",
                3 * page.x, 3 * page.y);
        script->mark_size = 2.8;
    } else {
        fprintf(script->out, "pdfcairo size %gin,%gin fontscale 0.75 linewidth 2 dashlength 1",
                page.x / 72, page.y / 72);
        script->mark_size = 0.8;
    }
    fprintf(script->out, " noenhanced rounded background '#FFFFFF' font '%s,%d'\n",
            format == PICTURE_SVG ? "sans-serif" : "Sans", LAYOUT_FONT);
}

void gnuplot_write_script(FILE *out, const struct figure *figure, enum picture_format format,
                          const char *name) {
    struct arena *scratch = arena_scratch(figure->arena);
    const struct page_layout layout = layout_figure(scratch, figure, 0.05);
    struct script script = {scratch, out, .page = layout.size};
    write_terminal(&script, format, name);
    for (int k = 0; k < layout.panel_count; k++)
        for (int i = 0; i < layout.panels[k].traces.count; i++)
            write_points(out, layout.panels[k].traces.items[i], k, i);
    fputs("set multiplot\n", out);
    for (int k = 0; k < layout.panel_count; k++)
        write_panel(&script, &layout.panels[k], k);
    fputs("unset multiplot\n", out);
    arena_destroy(scratch);
}
