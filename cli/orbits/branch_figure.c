/* The diagram as a picture: a panel for each of the first states, and one for the period. */
#include <gsl/gsl_sort.h>

#include "cli/orbits/orbits.h"

enum { MOST_STATE_PANELS = 3, PERIOD = -1, SAMPLES = 100 };
/* An axis is logarithmic if what attracts, but for the lowest tenth of it, spans this ratio. It
 * then reaches no further than so many decades below the lowest tenth of the maxima. */
static const double LOGARITHMIC_RATIO = 100, DECADES_BELOW = 4;

static const double MARGIN = 0.11; /* relative to what is drawn: room for a name */

/* In the order of drawing. */
enum diagram_line {
    UNSTABLE_EQUILIBRIUM,
    STABLE_EQUILIBRIUM,
    UNSTABLE_CYCLE,
    STABLE_CYCLE,
    LINE_COUNT
};

static const struct trace looks[LINE_COUNT] = {
    [UNSTABLE_EQUILIBRIUM] = {.style = TRACE_DASHED,
                              .colour = COLOUR_BLACK,
                              .title = "unstable equilibrium"},
    [STABLE_EQUILIBRIUM] = {.style = TRACE_SOLID,
                            .colour = COLOUR_BLACK,
                            .title = "stable equilibrium"},
    [UNSTABLE_CYCLE] = {.style = TRACE_DASHED, .colour = COLOUR_RED, .title = "unstable cycle"},
    [STABLE_CYCLE] = {.style = TRACE_SOLID, .colour = COLOUR_BLUE, .title = "stable cycle"}};

struct diagram_panel {
    const struct diagram_view *view;
    const struct diagram *diagram;
    struct plot_panel *panel;
    int state; /* or PERIOD */
    maximum_list maxima;
    bool hides_families; /* there are so many that the unstable parts of minor ones are left out */
};

static double quantity(const struct diagram_panel *canvas, const struct solution *at, bool top) {
    if (canvas->state == PERIOD)
        return isfinite(at->period) ? at->period : NAN;
    return (top ? at->max : at->min)[canvas->state];
}

/* On a logarithmic axis, zero has a line of its own at the foot, and what is too small runs off. */
static double scaled(const struct diagram_panel *canvas, double value) {
    const struct axis *axis = &canvas->panel->y;
    if (!axis->logarithmic || isnan(value))
        return value;
    if (axis->has_zero)
        return value > 0 ? larger(log10(value), ceil(axis->lower)) : ceil(axis->lower);
    return value > 0 ? log10(value) : axis->lower - 1;
}

static double height(const struct diagram_panel *canvas, const struct solution *at, bool top) {
    const double value = quantity(canvas, at, top), y = scaled(canvas, value);
    /* A cycle that dips below the axis must not seem to reach zero. */
    const bool fades = canvas->panel->y.has_zero && isfinite(at->period) && value > 0 &&
                       y < ceil(canvas->panel->y.lower) + 0.4;
    return fades ? NAN : y;
}

/* There the simulated maxima show the cycles. */
static bool is_in_window(const struct diagram_view *view, double value) {
    int r = 0;
    while (r + 1 < view->regimes.count && view->regimes.items[r].range.upper < value)
        r++;
    return view->regimes.items[r].kind == BROAD_IRREGULAR;
}

/* LINE_COUNT for a piece that is not drawn. */
static enum diagram_line line_of(const struct diagram_panel *canvas, int index, int point) {
    const struct diagram_branch *branch = &canvas->diagram->branches.items[index];
    const bool stable = diagram_verdict(branch, point) == VERDICT_STABLE;
    if (diagram_is_negative(branch, point) && canvas->view->has_populations)
        return LINE_COUNT;
    if (!branch->cycles)
        return canvas->state == PERIOD ? LINE_COUNT
               : stable                ? STABLE_EQUILIBRIUM
                                       : UNSTABLE_EQUILIBRIUM;
    if (canvas->hides_families && !branch_is_major(canvas->view, index) &&
        (!stable || is_in_window(canvas->view, branch->points.items[point].at.value / 2 +
                                                   branch->points.items[point + 1].at.value / 2)))
        return LINE_COUNT;
    return stable ? STABLE_CYCLE : UNSTABLE_CYCLE;
}

/* Two dashed lines on top of each other would look like a solid one. */
static bool is_drawn_already(const struct diagram_panel *canvas, int index, int point) {
    const struct diagram_branch *branches = canvas->diagram->branches.items;
    const struct diagram_point *ends = &branches[index].points.items[point];
    const double level = quantity(canvas, &ends[0].at, true), near = PLOT_ROUNDING * fabs(level);
    const double middle = (ends[0].at.value + ends[1].at.value) / 2;
    if (fabs(quantity(canvas, &ends[1].at, true) - level) > near)
        return false;
    for (int other = 0; other < index; other++)
        for (int k = 0; k + 1 < branches[other].points.count; k++) {
            const struct solution *a = &branches[other].points.items[k].at,
                                  *b = &branches[other].points.items[k + 1].at;
            const enum diagram_line line = line_of(canvas, other, k),
                                    own = line_of(canvas, index, point);
            if ((a->value - middle) * (b->value - middle) <= 0 &&
                fabs(quantity(canvas, a, true) - level) <= near &&
                fabs(quantity(canvas, b, true) - level) <= near && line < LINE_COUNT &&
                (line == own || looks[own].style == TRACE_DASHED))
                return true;
        }
    return false;
}

static void draw_line(const struct diagram_panel *canvas, struct trace *trace, int index,
                      enum diagram_line line, bool top) {
    const struct diagram_branch *branch = &canvas->diagram->branches.items[index];
    const struct diagram_point *points = branch->points.items;
    for (int k = 0, joined = -1; k + 1 < branch->points.count; k++) {
        if (line_of(canvas, index, k) != line || is_drawn_already(canvas, index, k))
            continue;
        if (k != joined) {
            trace_break(trace);
            trace_add(trace, points[k].at.value, height(canvas, &points[k].at, top));
        }
        trace_add(trace, points[k + 1].at.value, height(canvas, &points[k + 1].at, top));
        joined = k + 1;
    }
}

static bool is_in_view(const struct diagram_panel *canvas, double y) {
    return y >= canvas->panel->y.lower && y <= canvas->panel->y.upper;
}

/* One label serves points of a kind that all but coincide, as they do in a cascade. */
static void add_label(struct plot_panel *panel, double x, double y, const char *text) {
    for (int l = 0; l < panel->labels.count; l++) {
        const struct plot_label *label = &panel->labels.items[l];
        if (label->text == text &&
            fabs(label->at.x - x) <= 0.04 * (panel->x.upper - panel->x.lower) &&
            fabs(label->at.y - y) <= 0.06 * (panel->y.upper - panel->y.lower))
            return;
    }
    panel_add_label(panel, x, y, text);
}

static void draw_bifurcations(const struct diagram_panel *canvas) {
    struct trace *marks = panel_add_trace(canvas->panel, TRACE_FILLED_MARKS, COLOUR_BLACK, NULL);
    for (int s = 0; s < canvas->diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *bifurcation = canvas->diagram->bifurcations.items[s];
        const double top = height(canvas, &bifurcation->at, true);
        if (!branch_shows_bifurcation(canvas->view, bifurcation) || !is_in_view(canvas, top))
            continue;
        trace_add(marks, bifurcation->at.value, top);
        add_label(canvas->panel, bifurcation->at.value, top,
                  branch_special_names[bifurcation->kind].mark);
    }
}

/* The solution between two neighbouring points, to first order. */
static double quantity_between(const struct diagram_panel *canvas, const struct diagram_point *ends,
                               double value, bool top) {
    const double width = ends[1].at.value - ends[0].at.value,
                 share = width ? (value - ends[0].at.value) / width : 0;
    if (share < 0 || share > 1 || (!width && value != ends->at.value))
        return NAN;
    return (1 - share) * quantity(canvas, &ends[0].at, top) +
           share * quantity(canvas, &ends[1].at, top);
}

static double sample_value(const struct diagram *diagram, int sample) {
    return diagram->range.lower +
           (sample + 0.5) / SAMPLES * (diagram->range.upper - diagram->range.lower);
}

static void name_branch(const struct diagram_panel *canvas, int index, bool in_full) {
    const struct diagram_branch *branch = &canvas->diagram->branches.items[index];
    struct arena *arena = canvas->view->arena;
    struct plot_label label = {.text = branch_name(arena, canvas->diagram, index)};
    const char *survivors = NULL;
    for (int sample = 1; sample < SAMPLES; sample += 2)
        for (int k = 0; k + 1 < branch->points.count; k++) {
            const double x = sample_value(canvas->diagram, sample);
            const double y =
                scaled(canvas, quantity_between(canvas, &branch->points.items[k], x, true));
            if (!is_in_view(canvas, y) || line_of(canvas, index, k) == LINE_COUNT ||
                is_drawn_already(canvas, index, k))
                continue;
            LIST_PUSH(arena, label.along, {x, y, 0});
            survivors =
                in_full && !branch->cycles ? branch_survivors(canvas->view, index, k) : NULL;
        }
    label.text = survivors ? arena_format(arena, "%s: %s", label.text, survivors) : label.text;
    if (label.along.count > 2)
        LIST_PUSH(arena, canvas->panel->labels, label);
}

static void widen(struct interval *range, double value) {
    *range = (struct interval){fmin(range->lower, value), fmax(range->upper, value)};
}

/* The ranges of what attracts, and of what is drawn. Returns whether a state is drawn at zero. */
static bool measure(const struct diagram_panel *canvas, struct interval *attracting,
                    struct interval *drawn) {
    bool has_zero = false;
    *attracting = *drawn = (struct interval){INFINITY, -INFINITY};
    for (int s = 0; s < canvas->diagram->branches.count; s++) {
        const struct diagram_branch *branch = &canvas->diagram->branches.items[s];
        for (int k = 0; k + 1 < branch->points.count; k++)
            for (int corner = 0; corner < 4 && line_of(canvas, s, k) < LINE_COUNT; corner++) {
                const struct diagram_point *point = &branch->points.items[k + corner / 2];
                const double value = quantity(canvas, &point->at, corner % 2);
                const bool runs_off =
                    branch->start == END_UNBOUNDED || branch->end == END_UNBOUNDED;
                has_zero |= value == 0;
                widen(drawn, value);
                if (diagram_verdict(branch, k) == VERDICT_STABLE &&
                    (!runs_off || point->bifurcation))
                    widen(attracting, value);
            }
    }
    for (int m = 0; m < canvas->maxima.count; m++)
        if (canvas->maxima.items[m].state == canvas->state) {
            widen(attracting, canvas->maxima.items[m].height);
            widen(drawn, canvas->maxima.items[m].height);
        }
    return has_zero;
}

/* A quantile of what attracts at evenly spaced values of the parameter, zeros apart; NaN if there
 * is none. */
static double quantile(const struct diagram_panel *canvas, bool with_minima, double part) {
    LIST(double) values = {0};
    for (int s = 0; s < canvas->diagram->branches.count; s++) {
        const struct diagram_branch *branch = &canvas->diagram->branches.items[s];
        for (int k = 0; k + 1 < branch->points.count; k++)
            for (int sample = 0;
                 sample < 2 * SAMPLES && diagram_verdict(branch, k) == VERDICT_STABLE &&
                 line_of(canvas, s, k) < LINE_COUNT;
                 sample++) {
                const double value = quantity_between(canvas, &branch->points.items[k],
                                                      sample_value(canvas->diagram, sample / 2),
                                                      !with_minima || sample % 2);
                if (value != 0 && !isnan(value))
                    LIST_PUSH(canvas->view->arena, values, value);
            }
    }
    if (!values.count)
        return NAN;
    gsl_sort(values.items, 1, (size_t)values.count);
    return values.items[(int)(part * (values.count - 1))];
}

/* What attracts fills the axis. The rest is shown as far as it stays near. */
static void choose_axis(const struct diagram_panel *canvas) {
    struct interval attracting, drawn;
    const bool has_zero = measure(canvas, &attracting, &drawn);
    const double low = quantile(canvas, true, 0.1), high = quantile(canvas, true, 1);
    struct axis *axis = &canvas->panel->y;
    widen(&attracting, quantile(canvas, true, 0));
    widen(&attracting, high);
    if (canvas->state == PERIOD && high > 0) /* it may grow without bound */
        attracting.upper = smaller(attracting.upper, 20 * high);
    axis->logarithmic =
        attracting.lower >= 0 &&
        attracting.upper > (canvas->state == PERIOD ? 10 : LOGARITHMIC_RATIO) * low && low > 0;
    if (axis->logarithmic) {
        const double least = attracting.lower > 0 ? larger(drawn.lower, attracting.lower / 2)
                                                  : quantile(canvas, true, 0);
        const double foot =
            larger(log10(least), log10(quantile(canvas, false, 0.1)) - DECADES_BELOW);
        const double head = log10(smaller(drawn.upper, 2 * attracting.upper)),
                     margin = MARGIN * (head - foot);
        axis->has_zero = has_zero;
        axis_fix(axis, has_zero ? floor(foot) - 1 - smaller(margin, 0.9) : foot - margin,
                 head + margin);
        return;
    }
    const double size =
        larger(attracting.upper - attracting.lower, larger(-attracting.lower, attracting.upper));
    const double reach = attracting.upper - attracting.lower > size / 3 ? size / 2 : 3 * size;
    if (size > 0)
        drawn = (struct interval){larger(drawn.lower, smaller(attracting.lower - reach, 0)),
                                  smaller(drawn.upper, attracting.upper + reach)};
    const double margin = larger(MARGIN * (drawn.upper - drawn.lower),
                                 drawn.upper - drawn.lower > PLOT_ROUNDING * size ? 0
                                 : size > 0                                       ? 0.1 * size
                                                                                  : 1);
    axis_fix(axis, drawn.lower - margin, drawn.upper + margin);
}

/* The first panel has the legend for equilibria, and the second that for cycles. */
static void draw_panel(struct figure *figure, struct diagram_panel canvas, int state, int panels) {
    const struct diagram *diagram = canvas.diagram;
    const bool is_first = figure->panels.count == 0,
               has_cycle_legend = figure->panels.count == (panels > 1);
    canvas.state = state;
    canvas.panel =
        figure_add_panel(figure, canvas.view->parameter,
                         state == PERIOD ? "period" : canvas.view->model->state_names[state]);
    axis_fix(&canvas.panel->x, diagram->range.lower, diagram->range.upper);
    choose_axis(&canvas);
    struct trace *dots = panel_add_trace(canvas.panel, TRACE_DOTS, COLOUR_GREEN,
                                         is_first ? "simulated maxima" : NULL);
    for (int m = 0; m < canvas.maxima.count; m++)
        if (canvas.maxima.items[m].state == state)
            trace_add(dots, canvas.maxima.items[m].value,
                      scaled(&canvas, canvas.maxima.items[m].height));
    for (enum diagram_line line = 0; line < LINE_COUNT; line++) {
        const bool has_legend = line < UNSTABLE_CYCLE ? is_first : has_cycle_legend;
        struct trace *trace = panel_add_trace(canvas.panel, looks[line].style, looks[line].colour,
                                              has_legend ? looks[line].title : NULL);
        for (int s = 0; s < diagram->branches.count; s++) {
            draw_line(&canvas, trace, s, line, true);
            if (diagram->branches.items[s].cycles && state != PERIOD)
                draw_line(&canvas, trace, s, line, false);
        }
    }
    draw_bifurcations(&canvas);
    for (int s = 0; s < diagram->branches.count; s++)
        if (!canvas.hides_families || branch_is_major(canvas.view, s))
            name_branch(&canvas, s, is_first && canvas.view->model->visible_count > 1);
}

struct figure *branch_draw(const struct diagram_view *view, const struct job *job,
                           const struct diagram_result *found) {
    const struct diagram *diagram = view->diagram;
    const int states = (int)smaller(view->model->visible_count, MOST_STATE_PANELS);
    int families = 0;
    for (int s = 0; s < diagram->branches.count; s++)
        families += diagram->branches.items[s].cycles &&
                    branch_is_shown(diagram, &diagram->branches.items[s]);
    const struct diagram_panel canvas = {
        view, diagram, .maxima = driver_simulate_maxima(job, found, view->regimes, states),
        .hides_families = families > FEW_FAMILIES && !view->is_verbose};
    struct figure *figure = figure_create(
        view->arena,
        arena_format(
            view->arena,
            "Equilibria and the extremes of cycles: solid where stable, dashed where unstable.%s",
            canvas.maxima.count
                ? " Where neither attracts, dots show the local maxima of simulations."
                : ""));
    for (int state = 0; state < states; state++)
        draw_panel(figure, canvas, state, states + (families > 0));
    if (families)
        draw_panel(figure, canvas, PERIOD, states + 1);
    return figure;
}
