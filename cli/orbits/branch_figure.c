/* The diagram as a picture: a panel for each of the first states, and one for the period. */
#include "cli/orbits/orbits.h"

enum { MOST_STATE_PANELS = 3, MOST_LABELS = 30, PERIOD = -1 };

/* In the order of drawing. */
enum diagram_line {
    OUT_OF_REACH,
    UNSTABLE_EQUILIBRIUM,
    STABLE_EQUILIBRIUM,
    UNSTABLE_CYCLE,
    STABLE_CYCLE,
    LINE_COUNT
};

static const struct trace looks[LINE_COUNT] = {
    [OUT_OF_REACH] = {.style = TRACE_GUIDE, .colour = COLOUR_BLACK, .title = "negative"},
    [UNSTABLE_EQUILIBRIUM] = {.style = TRACE_DASHED,
                              .colour = COLOUR_BLACK,
                              .title = "unstable equilibrium"},
    [STABLE_EQUILIBRIUM] = {.style = TRACE_SOLID,
                            .colour = COLOUR_BLACK,
                            .title = "stable equilibrium"},
    [UNSTABLE_CYCLE] = {.style = TRACE_DASHED, .colour = COLOUR_RED, .title = "unstable cycle"},
    [STABLE_CYCLE] = {.style = TRACE_SOLID, .colour = COLOUR_BLUE, .title = "stable cycle"}};

struct diagram_panel {
    struct figure *figure;
    struct plot_panel *panel;
    const struct diagram *diagram;
    int state; /* or PERIOD */
    struct trace *traces[LINE_COUNT];
};

static double height(const struct diagram_panel *canvas, const struct solution *at, bool top) {
    if (canvas->state == PERIOD)
        return isfinite(at->period) ? at->period : NAN;
    return (top ? at->max : at->min)[canvas->state];
}

static enum diagram_line line_of(const struct diagram *diagram, const struct diagram_branch *branch,
                                 int point) {
    if (diagram->stays_positive && diagram_is_negative(branch, point))
        return OUT_OF_REACH;
    if (diagram_verdict(branch, point) == VERDICT_STABLE)
        return branch->cycles ? STABLE_CYCLE : STABLE_EQUILIBRIUM;
    return branch->cycles ? UNSTABLE_CYCLE : UNSTABLE_EQUILIBRIUM;
}

/* Two dashed lines on top of each other would look like a solid one. */
static bool is_drawn_already(const struct diagram_panel *canvas,
                             const struct diagram_branch *branch, int point) {
    const struct solution *from = &branch->points.items[point].at,
                          *to = &branch->points.items[point + 1].at;
    const double level = height(canvas, from, true), middle = (from->value + to->value) / 2;
    const double near = PLOT_ROUNDING * fabs(level);
    if (branch->cycles || fabs(height(canvas, to, true) - level) > near)
        return false;
    for (const struct diagram_branch *other = canvas->diagram->branches.items; other < branch;
         other++)
        for (int k = 0; k + 1 < other->points.count; k++) {
            const struct solution *a = &other->points.items[k].at,
                                  *b = &other->points.items[k + 1].at;
            if ((a->value - middle) * (b->value - middle) <= 0 &&
                fabs(height(canvas, a, true) - level) <= near &&
                fabs(height(canvas, b, true) - level) <= near &&
                line_of(canvas->diagram, other, k) == line_of(canvas->diagram, branch, point))
                return true;
        }
    return false;
}

/* The first panel has the legend for equilibria, and the second that for cycles. */
static void draw_line(struct diagram_panel *canvas, const struct diagram_branch *branch,
                      enum diagram_line line, bool top) {
    struct trace **trace = &canvas->traces[line];
    const bool has_legend = canvas->figure->panels.count == (branch->cycles ? 2 : 1);
    for (int k = 0, joined = -1; k + 1 < branch->points.count; k++) {
        if (line_of(canvas->diagram, branch, k) != line || is_drawn_already(canvas, branch, k))
            continue;
        if (!*trace)
            *trace = panel_add_trace(canvas->panel, looks[line].style, looks[line].colour,
                                     has_legend ? looks[line].title : NULL);
        const struct solution *from = &branch->points.items[k].at,
                              *to = &branch->points.items[k + 1].at;
        if (k != joined) {
            trace_break(*trace);
            trace_add(*trace, from->value, height(canvas, from, top));
        }
        trace_add(*trace, to->value, height(canvas, to, top));
        joined = k + 1;
    }
}

/* One label serves points of a kind that all but coincide, as they do in a cascade. */
static void add_label(struct diagram_panel *canvas, double x, double y, const char *text) {
    const struct plot_panel *panel = canvas->panel;
    for (int l = 0; l < panel->labels.count; l++) {
        const struct plot_label *label = &panel->labels.items[l];
        if (label->text == text &&
            fabs(label->at.x - x) <= 0.02 * (panel->x.upper - panel->x.lower) &&
            fabs(label->at.y - y) <= 0.03 * (panel->y.upper - panel->y.lower))
            return;
    }
    panel_add_label(canvas->panel, x, y, text);
}

static bool is_next_to_stable(const struct diagram_branch *branch, int point) {
    return (point > 0 && diagram_verdict(branch, point - 1) == VERDICT_STABLE) ||
           (point + 1 < branch->points.count && diagram_verdict(branch, point) == VERDICT_STABLE);
}

/* In a crowded diagram only the points where an attractor changes get a label. */
static void draw_specials(struct diagram_panel *canvas) {
    const struct diagram *diagram = canvas->diagram;
    struct trace *marks = panel_add_trace(canvas->panel, TRACE_FILLED_MARKS, COLOUR_BLACK, NULL);
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        for (int k = 0; k < branch->points.count; k++) {
            const struct diagram_bifurcation *bifurcation = branch->points.items[k].bifurcation;
            if (!bifurcation || bifurcation->branch != s || bifurcation->out_of_reach)
                continue;
            const double top = height(canvas, &bifurcation->at, true);
            if (isnan(top))
                continue;
            trace_add(marks, bifurcation->at.value, top);
            trace_add(marks, bifurcation->at.value, height(canvas, &bifurcation->at, false));
            if (diagram->bifurcations.count <= MOST_LABELS || is_next_to_stable(branch, k))
                add_label(canvas, bifurcation->at.value, top,
                          branch_special_names[bifurcation->kind].mark);
        }
    }
}

/* What runs off to infinity or is out of reach must not flatten the rest. */
static void choose_heights(struct diagram_panel *canvas) {
    const struct diagram *diagram = canvas->diagram;
    struct interval all = {INFINITY, -INFINITY}, tame = all;
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        const enum branch_end wild = canvas->state == PERIOD ? END_INFINITE_PERIOD : END_UNBOUNDED;
        for (int k = 0; k < branch->points.count; k++) {
            const struct diagram_point *point = &branch->points.items[k];
            const double low = height(canvas, &point->at, false),
                         high = height(canvas, &point->at, true);
            if (isnan(low) || branch_is_out_of_reach(diagram, &point->at))
                continue;
            all = (struct interval){smaller(all.lower, low), larger(all.upper, high)};
            if (point->bifurcation || (branch->start != wild && branch->end != wild) ||
                point->at.value == diagram->range.lower || point->at.value == diagram->range.upper)
                tame = (struct interval){smaller(tame.lower, low), larger(tame.upper, high)};
        }
    }
    const double room = 4 * larger(fabs(tame.lower), fabs(tame.upper));
    if (room > 0 && isfinite(room))
        all = (struct interval){larger(all.lower, -room), smaller(all.upper, room)};
    const double margin = 0.06 * (all.upper - all.lower);
    if (margin > PLOT_ROUNDING * fabs(all.upper))
        axis_fix(&canvas->panel->y, all.lower - margin, all.upper + margin);
}

static void draw_panel(struct figure *figure, const struct model *model,
                       const struct diagram *diagram, int state) {
    struct diagram_panel canvas = {.figure = figure, .diagram = diagram, .state = state};
    const char *parameter = model->parameters[diagram->parameter].name;
    canvas.panel =
        figure_add_panel(figure, parameter, state == PERIOD ? "period" : model->state_names[state]);
    axis_fix(&canvas.panel->x, diagram->range.lower, diagram->range.upper);
    choose_heights(&canvas);
    for (enum diagram_line line = 0; line < LINE_COUNT; line++)
        for (int s = 0; s < diagram->branches.count; s++) {
            const struct diagram_branch *branch = &diagram->branches.items[s];
            if (state != PERIOD)
                draw_line(&canvas, branch, line, false);
            if (branch->cycles)
                draw_line(&canvas, branch, line, true);
        }
    draw_specials(&canvas);
}

struct figure *branch_draw(struct arena *arena, const struct model *model,
                           const struct diagram *diagram) {
    struct figure *figure = figure_create(
        arena, "Equilibria and the extremes of cycles: solid where stable, dashed where unstable.");
    bool cycles = false;
    for (int s = 0; s < diagram->branches.count; s++)
        cycles |= diagram->branches.items[s].cycles &&
                  branch_is_shown(diagram, &diagram->branches.items[s]);
    for (int state = 0; state < model->visible_count && state < MOST_STATE_PANELS; state++)
        draw_panel(figure, model, diagram, state);
    if (cycles)
        draw_panel(figure, model, diagram, PERIOD);
    return figure;
}
