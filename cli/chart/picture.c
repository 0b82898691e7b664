#include "cli/chart/describe.h"
#include "cli/plot/figure.h"

enum { MOST_NAMED_POINTS = 30, FEW_REGIONS = 12, FEW_OUTCOMES = 4 };
/* From a label to the border of its region, relative to the box. */
static const double ROOM_FOR_WORDS = 0.1, ROOM_FOR_A_NUMBER = 0.012, ROOM_FOR_A_LETTER = 0.008;

enum pen {
    PEN_SUPER,
    PEN_SUB,
    PEN_HOPF,
    PEN_FOLD,
    PEN_BRANCH_POINT,
    PEN_LIMIT,
    PEN_NEGATIVE,
    PEN_COUNT
};

static const struct trace pens[PEN_COUNT] = {
    {.style = TRACE_SOLID, .colour = COLOUR_BLUE, .title = "supercritical Hopf"},
    {.style = TRACE_DASHED, .colour = COLOUR_RED, .title = "subcritical Hopf"},
    {.style = TRACE_SOLID, .colour = COLOUR_ORANGE, .title = "Hopf, not simple"},
    {.style = TRACE_SOLID, .colour = COLOUR_BLACK, .title = "fold"},
    {.style = TRACE_SOLID, .colour = COLOUR_PURPLE, .title = "branch point"},
    {.style = TRACE_GUIDE, .colour = COLOUR_BLACK, .title = "limit"},
    {.style = TRACE_DASHED, .colour = COLOUR_GREY, .title = "with a negative population"},
};

static enum pen pen_of(const struct chart_curve *curve, const struct chart_point *from) {
    if (from[0].negative && from[1].negative)
        return PEN_NEGATIVE;
    if (curve->kind != CURVE_HOPF)
        return curve->kind == CURVE_FOLD    ? PEN_FOLD
               : curve->kind == CURVE_LIMIT ? PEN_LIMIT
                                            : PEN_BRANCH_POINT;
    for (int end = 0; end < 2; end++)
        if (from[end].criticality == SUPERCRITICAL || from[end].criticality == SUBCRITICAL)
            return from[end].criticality == SUPERCRITICAL ? PEN_SUPER : PEN_SUB;
    return PEN_HOPF;
}

static void draw_curve(struct trace *const traces[PEN_COUNT], const struct chart_curve *curve) {
    const struct trace *latest = NULL;
    for (int k = 0; k + 1 < curve->points.count; k++) {
        const struct chart_point *point = &curve->points.items[k];
        struct trace *trace = traces[pen_of(curve, point)];
        if (trace != latest) {
            trace_break(trace);
            trace_add(trace, point->at[0], point->at[1]);
        }
        trace_add(trace, point[1].at[0], point[1].at[1]);
        latest = trace;
    }
}

/* One polygon: each hole is reached from the first corner, and left the same way. */
static void shade(struct trace *trace, const struct chart_region *region) {
    const double *outline = region->outline.items;
    for (int k = 0, ring = 0; k < region->outline.count; k += 2) {
        if (!isnan(outline[k])) {
            trace_add(trace, outline[k], outline[k + 1]);
            continue;
        }
        trace_add(trace, outline[ring], outline[ring + 1]);
        trace_add(trace, outline[0], outline[1]);
        ring = k + 2;
    }
    trace_break(trace);
}

static void draw_special(const struct chart *chart, struct plot_panel *panel) {
    int double_hopf = 0;
    for (int k = 0; k < chart->special.count; k++)
        double_hopf += chart->special.items[k].kind == CODIM2_DOUBLE_HOPF;
    /* Too many names would hide the curves. */
    const bool crowded = double_hopf > MOST_NAMED_POINTS;
    struct trace *named = panel_add_trace(panel, TRACE_FILLED_MARKS, COLOUR_BLACK, NULL);
    for (int k = 0; k < chart->special.count; k++) {
        const struct codim2_point *special = &chart->special.items[k];
        if (crowded && special->kind == CODIM2_DOUBLE_HOPF)
            continue;
        trace_add(named, special->at[0], special->at[1]);
        panel_add_label(panel, special->at[0], special->at[1],
                        chart_special_terms[special->kind].symbol);
    }
}

static void draw_counts(const struct chart_view *view, struct plot_panel *panel) {
    const struct chart *chart = view->chart;
    struct trace *stable = panel_add_trace(panel, TRACE_POLYGONS, COLOUR_GREEN, "stable");
    for (int k = 0; k < chart->regions.count; k++) {
        const struct chart_region *region = &chart->regions.items[k];
        if (chart_region_is_stable(region))
            shade(stable, region);
        const char *label = region->depth > ROOM_FOR_WORDS ? chart_region_words(view, region)
                                                           : chart_region_label(view, region);
        if (region->depth > ROOM_FOR_A_NUMBER || chart->regions.count < FEW_REGIONS)
            panel_add_label(panel, region->at[0], region->at[1],
                            arena_format(view->arena, "%s%s", label, region->confirmed ? "" : "?"));
    }
}

/* Coexistence is green and extinction grey; the other outcomes take the other tints in turn. */
static int tint_of(const struct chart_outcome *outcome, int *used) {
    static const int tints[] = {COLOUR_ORANGE, COLOUR_BLUE, COLOUR_PURPLE, COLOUR_RED};
    if (flag_list_has("coexistence persistence", outcome->text))
        return COLOUR_GREEN;
    return strcmp(outcome->text, "extinction") == 0
               ? COLOUR_GREY
               : tints[(*used)++ % (sizeof tints / sizeof *tints)];
}

/* With no stable equilibrium a region stays white. A name is written where it fits, and once in any
 * case if the legend would not tell. */
static void draw_outcomes(const struct chart_view *view, struct plot_panel *panel) {
    const chart_outcome_list outcomes = chart_outcomes(view);
    for (int k = 0, used = 0; k < outcomes.count; k++) {
        const struct chart_outcome *outcome = &outcomes.items[k];
        struct trace *trace =
            outcome->attractors
                ? panel_add_trace(panel, TRACE_POLYGONS, tint_of(outcome, &used), outcome->text)
                : NULL;
        bool needs_name = !trace || outcomes.count > FEW_OUTCOMES;
        for (int r = 0; r < view->chart->regions.count; r++) {
            const struct chart_region *region = &view->chart->regions.items[r];
            if (strcmp(chart_attractors_text(view, region), outcome->text) != 0)
                continue;
            if (trace)
                shade(trace, region);
            if (needs_name || !region->confirmed ||
                region->depth > ROOM_FOR_A_LETTER * (double)strlen(outcome->text))
                panel_add_label(
                    panel, region->at[0], region->at[1],
                    arena_format(view->arena, "%s%s", outcome->text, region->confirmed ? "" : "?"));
            needs_name = false;
        }
    }
}

struct figure *chart_draw(const struct chart_view *view) {
    const struct chart *chart = view->chart;
    struct figure *figure = figure_create(
        view->arena,
        arena_format(
            view->arena, "Stability in %s and %s. %s", view->names[0], view->names[1],
            view->request->all
                ? "Each region is named by its stable equilibria."
                : "Each region shows its number of unstable roots, and stable ones are shaded."));
    struct plot_panel *panel = figure_add_panel(figure, view->names[0], view->names[1]);
    const struct interval *ranges = view->request->ranges;
    axis_fix(&panel->x, ranges[0].lower, ranges[0].upper);
    axis_fix(&panel->y, ranges[1].lower, ranges[1].upper);
    draw_special(chart, panel);
    (view->request->all ? draw_outcomes : draw_counts)(view, panel);
    struct trace *traces[PEN_COUNT];
    for (int k = 0; k < PEN_COUNT; k++)
        traces[k] = panel_add_trace(panel, pens[k].style, pens[k].colour, pens[k].title);
    for (int k = 0; k < chart->curves.count; k++)
        draw_curve(traces, &chart->curves.items[k]);
    return figure;
}
