/* The diagram as a picture: a panel for each of the first states, and one for the period. */
#include "cli/orbits/branch.h"
#include "cli/plot/figure.h"

enum { MOST_STATE_PANELS = 3, MOST_LABELS = 30, PERIOD = -1 };

struct canvas {
    struct figure *figure;
    struct panel *panel;
    const struct diagram *diagram;
    int state;                  /* or PERIOD */
    struct trace *traces[2][2]; /* by whether they are cycles, and stable */
    struct trace *out_of_reach;
};

static double height(const struct canvas *canvas, const struct solution *at, bool top) {
    return canvas->state == PERIOD ? at->period : (top ? at->max : at->min)[canvas->state];
}

static struct trace *trace_for(struct canvas *canvas, const struct strand *strand, int point) {
    static const char *const titles[2][2] = {{"unstable equilibrium", "stable equilibrium"},
                                             {"unstable cycle", "stable cycle"}};
    if (canvas->diagram->stays_positive && strand_is_negative(strand, point))
        return canvas->out_of_reach;
    const bool stable = strand_verdict(strand, point) == VERDICT_STABLE;
    struct trace **trace = &canvas->traces[strand->cycles][stable];
    if (!*trace)
        *trace =
            figure_add_trace(canvas->figure, canvas->panel, stable ? TRACE_SOLID : TRACE_DASHED,
                             !strand->cycles ? COLOUR_BLACK
                             : stable        ? COLOUR_BLUE
                                             : COLOUR_RED,
                             canvas->state ? NULL : titles[strand->cycles][stable]);
    return *trace;
}

static void draw_line(struct canvas *canvas, const struct strand *strand, bool top) {
    const struct trace *last = NULL;
    for (int k = 0; k + 1 < strand->points.count; k++) {
        struct trace *trace = trace_for(canvas, strand, k);
        const struct solution *from = &strand->points.items[k].at,
                              *to = &strand->points.items[k + 1].at;
        if (trace != last) {
            figure_add_point(canvas->figure, trace, NAN, NAN, 0);
            figure_add_point(canvas->figure, trace, from->value, height(canvas, from, top), 0);
        }
        figure_add_point(canvas->figure, trace, to->value, height(canvas, to, top), 0);
        last = trace;
    }
}

static bool is_next_to_stable(const struct strand *strand, int point) {
    return (point > 0 && strand_verdict(strand, point - 1) == VERDICT_STABLE) ||
           (point + 1 < strand->points.count && strand_verdict(strand, point) == VERDICT_STABLE);
}

/* In a crowded diagram only the points where an attractor changes get a label. */
static void draw_specials(struct canvas *canvas) {
    const struct diagram *diagram = canvas->diagram;
    struct trace *marks =
        figure_add_trace(canvas->figure, canvas->panel, TRACE_FILLED_MARKS, COLOUR_BLACK, NULL);
    for (int s = 0; s < diagram->strands.count; s++) {
        const struct strand *strand = &diagram->strands.items[s];
        for (int k = 0; k < strand->points.count; k++) {
            const struct special_point *special = strand->points.items[k].special;
            if (!special || special->strand != s || special->out_of_reach)
                continue;
            const double top = height(canvas, &special->at, true);
            if (isnan(top))
                continue;
            figure_add_point(canvas->figure, marks, special->at.value, top, 0);
            figure_add_point(canvas->figure, marks, special->at.value,
                             height(canvas, &special->at, false), 0);
            if (diagram->specials.count <= MOST_LABELS || is_next_to_stable(strand, k))
                figure_add_label(canvas->figure, canvas->panel, special->at.value, top,
                                 branch_special_names[special->kind].mark);
        }
    }
}

/* What runs off to infinity or is out of reach must not flatten the rest. */
static void choose_heights(struct canvas *canvas) {
    const struct diagram *diagram = canvas->diagram;
    struct interval all = {INFINITY, -INFINITY}, tame = all;
    for (int s = 0; s < diagram->strands.count; s++) {
        const struct strand *strand = &diagram->strands.items[s];
        const enum strand_end wild = canvas->state == PERIOD ? END_INFINITE_PERIOD : END_UNBOUNDED;
        for (int k = 0; k < strand->points.count; k++) {
            const struct diagram_point *point = &strand->points.items[k];
            const double low = height(canvas, &point->at, false),
                         high = height(canvas, &point->at, true);
            if (isnan(low) || branch_is_out_of_reach(diagram, &point->at))
                continue;
            all = (struct interval){smaller(all.lower, low), larger(all.upper, high)};
            if (point->special || (strand->start != wild && strand->end != wild) ||
                point->at.value == diagram->range.lower || point->at.value == diagram->range.upper)
                tame = (struct interval){smaller(tame.lower, low), larger(tame.upper, high)};
        }
    }
    const double room = 4 * larger(fabs(tame.lower), fabs(tame.upper));
    if (room > 0 && isfinite(room))
        all = (struct interval){larger(all.lower, -room), smaller(all.upper, room)};
    const double margin = 0.06 * (all.upper - all.lower);
    if (margin > 1e-9 * fabs(all.upper))
        canvas->panel->y =
            (struct axis){canvas->panel->y.label, true, all.lower - margin, all.upper + margin};
}

static void draw_panel(struct figure *figure, const struct model *model,
                       const struct diagram *diagram, int state) {
    struct canvas canvas = {.figure = figure, .diagram = diagram, .state = state};
    const char *parameter = model->parameters[diagram->parameter].name;
    canvas.panel =
        figure_add_panel(figure, parameter, state == PERIOD ? "period" : model->state_names[state]);
    canvas.panel->x = (struct axis){parameter, true, diagram->range.lower, diagram->range.upper};
    canvas.out_of_reach = figure_add_trace(figure, canvas.panel, TRACE_GUIDE, COLOUR_BLACK, NULL);
    for (int s = 0; s < diagram->strands.count; s++) {
        const struct strand *strand = &diagram->strands.items[s];
        if (state != PERIOD)
            draw_line(&canvas, strand, false);
        if (strand->cycles)
            draw_line(&canvas, strand, true);
    }
    draw_specials(&canvas);
    choose_heights(&canvas);
}

struct figure *branch_draw(struct arena *arena, const struct model *model,
                           const struct diagram *diagram) {
    struct figure *figure = figure_create(
        arena, "Equilibria and the extremes of cycles: solid where stable, dashed where unstable.");
    bool cycles = false;
    for (int s = 0; s < diagram->strands.count; s++)
        cycles |= diagram->strands.items[s].cycles &&
                  branch_shows_strand(diagram, &diagram->strands.items[s]);
    for (int state = 0; state < model->visible_count && state < MOST_STATE_PANELS; state++)
        draw_panel(figure, model, diagram, state);
    if (cycles)
        draw_panel(figure, model, diagram, PERIOD);
    return figure;
}
