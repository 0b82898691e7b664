#include "cli/simulate/simulate.h"

#include "runtime/base/numbers.h"

enum {
    POINTS_PER_STEP = 8,
    SERIES_POINTS = 16384, /* a fuller series is thinned to its envelope */
    ENVELOPE_BINS = 2000,
    PATH_POINTS = 12000, /* of the start of the path, and as many of its end */
    HEAT_TIMES = 300,
    HEAT_STATES = 200,
};

struct time_series {
    struct plot_point *points;
    int count;
    double size;
};

struct portrait {
    struct arena *arena;
    const struct model *model;
    double start, span;
    int series_count; /* 0 where a heat map takes their place */
    struct time_series series[PORTRAIT_MOST_SERIES];
    int lag; /* of the delay that gives a single state its second axis, or -1 */
    double delay;
    struct plot_point *path; /* the start, then a ring with the end */
    long path_count;
    LIST(struct plot_point) heat;
    int heat_times;
};

struct portrait *portrait_create(struct arena *arena, const struct problem *problem) {
    const struct model *model = problem->model;
    const double *constants = problem->constants ? problem->constants : model->constants;
    struct portrait *portrait = ARENA_NEW(arena, struct portrait, 1);
    *portrait = (struct portrait){
        .arena = arena,
        .model = model,
        .start = problem->start,
        .span = problem->end - problem->start,
        .series_count = model->visible_count <= PORTRAIT_MOST_SERIES ? model->visible_count : 0,
        .lag = -1,
        .path = ARENA_NEW(arena, struct plot_point, 2 * PATH_POINTS),
    };
    for (int i = 0; i < portrait->series_count; i++)
        portrait->series[i].points = ARENA_NEW(arena, struct plot_point, SERIES_POINTS);
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind == LAG_CONSTANT &&
            constants[model->lags[k].slot] > portrait->delay) {
            portrait->lag = k;
            portrait->delay = constants[model->lags[k].slot];
        }
    return portrait;
}

/* Keeps the first, lowest, highest and last point of each stretch of time, so that however fast an
 * oscillation is, it is drawn with its true height. */
static void thin_to_envelope(struct time_series *series) {
    struct plot_point *points = series->points;
    const double bin = (points[series->count - 1].x - points[0].x) / ENVELOPE_BINS;
    int kept = 0;
    for (int first = 0, last = 0; first < series->count; first = ++last) {
        int low = first, high = first;
        while (last + 1 < series->count && points[last + 1].x <= points[first].x + bin) {
            last++;
            low = points[last].y < points[low].y ? last : low;
            high = points[last].y > points[high].y ? last : high;
        }
        for (int i = first; i <= last; i++)
            if (i == first || i == low || i == high || i == last)
                points[kept++] = points[i];
    }
    series->count = kept;
}

/* Among many states, neighbours move alike. Half-way down the list is another species or place. */
static int partner(const struct portrait *portrait) {
    return portrait->series_count ? 1 : portrait->model->visible_count / 2;
}

static struct plot_point path_point(const struct portrait *portrait, const struct integrator *run,
                                    const struct step *step, double t) {
    const int n = portrait->model->visible_count;
    const double second = n > 1                ? step_value(step, partner(portrait), t)
                          : portrait->lag >= 0 ? integrator_past_value(run, 0, t - portrait->delay)
                                               : step_slope(step, 0, t);
    return (struct plot_point){step_value(step, 0, t), second, n > 2 ? step_value(step, 2, t) : 0};
}

static long path_slot(long index) {
    return index < PATH_POINTS ? index : PATH_POINTS + index % PATH_POINTS;
}

static void sample_heat(struct portrait *portrait, const struct step *step) {
    const int n = portrait->model->visible_count, stride = (n + HEAT_STATES - 1) / HEAT_STATES;
    for (; portrait->heat_times <= HEAT_TIMES; portrait->heat_times++) {
        const double t = portrait->start + portrait->span * portrait->heat_times / HEAT_TIMES;
        if (t > step->end + PLOT_ROUNDING * portrait->span)
            return;
        for (int i = 0; i < n; i += stride)
            LIST_PUSH(portrait->arena, portrait->heat, {t, i + 1, step_value(step, i, t)});
    }
}

void portrait_observe(struct portrait *portrait, struct integrator *run) {
    const struct step step = integrator_last_step(run);
    const double length = step.end - step.start;
    const int parts = (int)larger(POINTS_PER_STEP, 1000 * length / portrait->span);
    for (int part = 0; part <= parts; part++) { /* both ends, so that jumps are upright */
        const double t = step.start + length * part / parts;
        for (int i = 0; i < portrait->series_count; i++) {
            struct time_series *series = &portrait->series[i];
            if (series->count == SERIES_POINTS)
                thin_to_envelope(series);
            series->points[series->count++] = (struct plot_point){t, step_value(&step, i, t), 0};
            series->size = larger(series->size, fabs(series->points[series->count - 1].y));
        }
        portrait->path[path_slot(portrait->path_count++)] = path_point(portrait, run, &step, t);
    }
    if (!portrait->series_count)
        sample_heat(portrait, &step);
}

/* A state that would lie flat on the axis is magnified by a power of ten, which its title gives. */
static void draw_series(const struct portrait *portrait, struct figure *figure,
                        struct plot_panel *panel, const double *equilibrium) {
    double largest = 0;
    for (int i = 0; i < portrait->series_count; i++)
        largest = larger(largest, portrait->series[i].size);
    for (int i = 0; i < portrait->series_count; i++) {
        const struct time_series *series = &portrait->series[i];
        const double ratio = series->size > 0 ? largest / series->size : 1;
        const double factor = ratio > 30 && ratio < 1e200 ? pow(10, floor(log10(ratio))) : 1;
        const char *name = portrait->model->state_names[i];
        if (equilibrium && portrait->series_count <= 3 && fabs(equilibrium[i]) < 2 * series->size)
            panel_add_guide(panel, portrait->start, factor * equilibrium[i],
                            series->points[series->count - 1].x, factor * equilibrium[i]);
        if (factor > 1)
            name = arena_format(figure->arena, "%s \u00d7 %g", name, factor);
        struct trace *trace =
            panel_add_trace(panel, TRACE_SOLID, i, portrait->series_count > 1 ? name : NULL);
        for (int k = 0; k < series->count; k++)
            trace_add(trace, series->points[k].x, factor * series->points[k].y);
    }
}

static void draw_course(const struct portrait *portrait, struct figure *figure,
                        const double *equilibrium) {
    const struct model *model = portrait->model;
    const char *label = model->state_names[0];
    for (int i = 1; i < portrait->series_count; i++)
        label =
            i < 4 ? arena_format(figure->arena, "%s, %s", label, model->state_names[i]) : "states";
    if (!portrait->series_count)
        label = arena_format(figure->arena, "number of the state (%s to %s)", label,
                             model->state_names[model->visible_count - 1]);
    struct plot_panel *panel = figure_add_panel(figure, "t", label);
    draw_series(portrait, figure, panel, equilibrium);
    if (portrait->heat.count) {
        panel->z.label = "value";
        struct trace *heat = panel_add_trace(panel, TRACE_HEAT, COLOUR_BLUE, NULL);
        for (int k = 0; k < portrait->heat.count; k++)
            trace_add_point(heat, portrait->heat.items[k]);
    }
}

static void draw_path(const struct portrait *portrait, struct figure *figure,
                      const double *equilibrium) {
    const struct model *model = portrait->model;
    const char *const *names = model->state_names;
    const int n = model->visible_count;
    const char *second =
        n > 1 ? names[partner(portrait)] : arena_format(figure->arena, "d%s/dt", names[0]);
    if (n == 1 && portrait->lag >= 0)
        second = arena_format(figure->arena, "%s(t \u2212 %g)", names[0], portrait->delay);
    struct plot_panel *panel = figure_add_panel(figure, names[0], second);
    panel->z.label = n == 3 ? names[2] : NULL;
    struct trace *trace = panel_add_trace(panel, TRACE_SOLID, COLOUR_BLUE, NULL);
    for (long k = 0; k < portrait->path_count; k++) {
        if (k == PATH_POINTS && portrait->path_count > 2L * PATH_POINTS) {
            trace_break(trace);
            k = portrait->path_count - PATH_POINTS;
        }
        trace_add_point(trace, portrait->path[path_slot(k)]);
    }
    if (portrait->path_count)
        trace_add_point(panel_add_trace(panel, TRACE_OPEN_MARKS, COLOUR_BLACK, "start"),
                        portrait->path[0]);
    if (equilibrium) {
        const double y = n > 1                ? equilibrium[partner(portrait)]
                         : portrait->lag >= 0 ? equilibrium[0]
                                              : 0;
        trace_add_point(panel_add_trace(panel, TRACE_FILLED_MARKS, COLOUR_RED, "equilibrium"),
                        (struct plot_point){equilibrium[0], y, n > 2 ? equilibrium[2] : 0});
    }
}

void portrait_finish(struct portrait *portrait, struct figure *figure, const double *equilibrium) {
    draw_course(portrait, figure, equilibrium);
    draw_path(portrait, figure, equilibrium);
}

struct figure *portrait_draw(struct arena *arena, const char *caption,
                             const struct problem *problem, const double *equilibrium) {
    struct figure *figure = figure_create(arena, caption);
    struct arena *scratch = arena_scratch(arena);
    struct portrait *portrait = portrait_create(scratch, problem);
    struct integrator *run = integrator_create(scratch, problem);
    while (integrator_step(run))
        portrait_observe(portrait, run);
    if (portrait->path_count)
        portrait_finish(portrait, figure, equilibrium);
    integrator_destroy(run);
    arena_destroy(scratch);
    return figure;
}
