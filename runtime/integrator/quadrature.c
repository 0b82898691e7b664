/* Distributed delays: adaptive Gauss-Kronrod quadrature of the dense output. The first panels end
 * at breakpoints, and wherever a narrow kernel or a brief part of the past could lie between nodes.
 */
#include <gsl/gsl_integration.h>

#include "runtime/integrator/run.h"

enum {
    MOST_PANELS = 1000,
    MOST_CUTS = MOST_PANELS / 2,
    MOST_KERNEL_CUTS = MOST_CUTS / 2,
    LONGEST_PANEL = 64, /* in the shortest segments of the past that it spans */
    PATIENT_ROUNDS = 8,
    SPLIT_ORDER = 4, /* smoother joins than this need no panel of their own */
};

/* Of the error that the past may hold: what the quadrature's own may be in any case. */
static const double INHERITED_SHARE = 1e-3;

struct panel {
    double from, to, value, error, size;
};

struct integral_window {
    LIST(int) lags;
    int deepest;
    struct enclosure_scan scan;
    double *kernel_cuts; /* values of s; see enclosure_partition */
    int kernel_cut_count;
    double cut_from, cut_to; /* the window that they are for; NaN if they are out of date */
    double noise;            /* an error that always passes */
};

struct quadrature {
    struct integrator *run;
    struct integral_window *windows;
    struct panel *panels;
    int panel_count;
    double *limits, *lags, *cuts, *history_cuts;

    /* The integral in hand. */
    int index;
    double t;
    double *row;
    enum purpose purpose;
    double undefined_at; /* the first s where the integrand was not finite */
    bool reads_future;
    /* If not NULL, the delayed values are constants near these, which lays the kernel bare. */
    const double *pretended;
};

static bool is_window(const struct model *model, int integral) {
    return model->integrals[integral].initialises < 0;
}

struct quadrature *quadrature_create(struct integrator *run) {
    const struct model *model = run->model;
    struct arena *arena = run->arena;
    struct quadrature *quadrature = ARENA_NEW(arena, struct quadrature, 1);
    quadrature->run = run;
    quadrature->windows = ARENA_NEW(arena, struct integral_window, model->integral_count);
    quadrature->panels = ARENA_NEW(arena, struct panel, MOST_PANELS);
    quadrature->cuts = ARENA_NEW(arena, double, MOST_PANELS);
    quadrature->history_cuts = ARENA_NEW(arena, double, MOST_CUTS);
    quadrature->limits = ARENA_NEW(arena, double, 2 * model->integral_count);
    quadrature->lags = ARENA_NEW(arena, double, model->variable_lag_count);
    for (int k = 0; k < model->lag_count; k++) {
        if (model->lags[k].integral < 0)
            continue;
        struct integral_window *window = &quadrature->windows[model->lags[k].integral];
        LIST_PUSH(arena, window->lags, k);
        if (model->lags[k].depth > window->deepest)
            window->deepest = model->lags[k].depth;
    }
    for (int k = 0; k < model->integral_count; k++) {
        if (!is_window(model, k))
            continue;
        struct integral_window *window = &quadrature->windows[k];
        window->scan =
            enclosure_scan(arena, model, ENCLOSE_INTEGRAND + k, run->row, run->constants);
        window->kernel_cuts =
            ARENA_NEW(arena, double, window->scan.enclosure->is_polynomial ? 0 : MOST_KERNEL_CUTS);
        window->cut_from = NAN;
    }
    return quadrature;
}

static void read_delayed(struct quadrature *quadrature, double s) {
    struct integrator *run = quadrature->run;
    const struct model *model = run->model;
    const struct integral_window *window = &quadrature->windows[quadrature->index];
    double *row = quadrature->row;
    row[model->input_count] = quadrature->index;
    row[model->input_count + 1] = s;
    for (int depth = 0; depth <= window->deepest; depth++) {
        run->kernels[KERNEL_INTEGRAND_LAGS](quadrature->t, row, run->constants, quadrature->lags);
        for (int i = 0; i < window->lags.count; i++) {
            const int lag = window->lags.items[i];
            const double length = quadrature->lags[model->lags[lag].slot];
            if (model->lags[lag].depth != depth)
                continue;
            quadrature->reads_future |= length < -1e-9 * (fabs(s) + fabs(quadrature->t));
            inputs_read_delay(run, lag, length, quadrature->t, quadrature->purpose, row);
            const struct delay *delay = &run->delays[lag];
            for (const struct delayed_input *input = delay->inputs;
                 quadrature->pretended && input < delay->inputs_end; input++)
                row[input->place] = quadrature->pretended[input->state] != 0
                                        ? 0.9 * quadrature->pretended[input->state]
                                        : 0.1;
        }
    }
}

static double integrand(double s, void *context) {
    struct quadrature *quadrature = context;
    struct integrator *run = quadrature->run;
    double value = 0;
    read_delayed(quadrature, s);
    run->kernels[KERNEL_INTEGRAND](quadrature->t, quadrature->row, run->constants, &value);
    if (!isfinite(value) && isnan(quadrature->undefined_at))
        quadrature->undefined_at = s;
    return value;
}

static struct panel sum_panel(struct quadrature *quadrature, double from, double to) {
    const gsl_function function = {integrand, quadrature};
    struct panel panel = {.from = from, .to = to};
    double variation = 0;
    gsl_integration_qk21(&function, from, to, &panel.value, &panel.error, &panel.size, &variation);
    return panel;
}

static double accuracy(const struct quadrature *quadrature) {
    return larger(0.1 * quadrature->run->problem.rtol, 200 * DBL_EPSILON);
}

/* The change in the integrand when its delayed values move by a small part of themselves, per part.
 */
static double sensitivity(double s, void *context) {
    static const double PART = 1e-6;
    struct quadrature *quadrature = context;
    const struct integrator *run = quadrature->run;
    const struct integral_window *window = &quadrature->windows[quadrature->index];
    const double value = integrand(s, quadrature);
    double moved = 0;
    for (int i = 0; i < window->lags.count; i++) {
        const struct delay *delay = &run->delays[window->lags.items[i]];
        for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
            quadrature->row[input->place] *= 1 + PART * (1 + input->place % 5);
    }
    run->kernels[KERNEL_INTEGRAND](quadrature->t, quadrature->row, run->constants, &moved);
    return fabs(moved - value) / PART;
}

/* In x(t - s) - K near x = K, the sum is far smaller than the errors that the past brings into it.
 */
static double inherited_error(struct quadrature *quadrature) {
    double sum = 0;
    for (int i = 0; i < quadrature->panel_count; i++) {
        const struct panel *panel = &quadrature->panels[i];
        sum +=
            fabs(panel->to - panel->from) * sensitivity((panel->from + panel->to) / 2, quadrature);
    }
    return isfinite(sum) ? larger(INHERITED_SHARE * accuracy(quadrature), 50 * DBL_EPSILON) * sum
                         : 0;
}

/* Halves the worst panel until the sum is good. Its value is NaN if it never is. */
static struct panel refine(struct quadrature *quadrature, double floor) {
    struct panel *panels = quadrature->panels;
    for (int round = 0;; round++) {
        if (round == PATIENT_ROUNDS)
            floor += inherited_error(quadrature);
        struct panel total = {0};
        int worst = 0;
        for (int i = 0; i < quadrature->panel_count; i++) {
            total.value += panels[i].value;
            total.error += panels[i].error;
            total.size += panels[i].size;
            worst = panels[i].error > panels[worst].error ? i : worst;
        }
        if (!(total.error > accuracy(quadrature) * total.size + floor))
            return total;
        const struct panel old = panels[worst];
        const double middle = old.from + (old.to - old.from) / 2;
        if (quadrature->panel_count == MOST_PANELS)
            return (struct panel){.value = NAN};
        panels[worst] = sum_panel(quadrature, old.from, middle);
        panels[quadrature->panel_count++] = sum_panel(quadrature, middle, old.to);
    }
}

static void insert_cut(struct quadrature *quadrature, int *count, double fraction) {
    if (!(fraction > 1e-13 && fraction < 1 - 1e-13) || *count >= MOST_CUTS)
        return;
    for (int i = 0; i < *count; i++)
        if (quadrature->cuts[i] == fraction)
            return;
    int at = (*count)++;
    for (; at > 0 && quadrature->cuts[at - 1] > fraction; at--)
        quadrature->cuts[at] = quadrature->cuts[at - 1];
    quadrature->cuts[at] = fraction;
}

/* The delay at one end of the window, for each of its lags. */
static void read_end(struct quadrature *quadrature, double s) {
    struct integrator *run = quadrature->run;
    const struct integral_window *window = &quadrature->windows[quadrature->index];
    read_delayed(quadrature, s);
    for (int i = 0; i < window->lags.count; i++) {
        const double length = quadrature->lags[run->model->lags[window->lags.items[i]].slot];
        if (isfinite(length) && (quadrature->purpose != FOR_STAGE || quadrature->t == run->time))
            run->longest_delay = larger(run->longest_delay, length);
    }
}

static void cut_at_kernel(struct quadrature *quadrature, int *count, double from, double to) {
    struct integral_window *window = &quadrature->windows[quadrature->index];
    struct enclosure_scan *scan = &window->scan;
    if (scan->enclosure->is_polynomial)
        return;
    if (scan->enclosure->reads_inputs || from != window->cut_from || to != window->cut_to) {
        quadrature->pretended = quadrature->run->tolerance.peaks;
        read_delayed(quadrature, from);
        quadrature->pretended = NULL;
        scan->t = quadrature->t;
        scan->inputs = quadrature->row;
        scan->allowed[0] = INFINITY;
        window->kernel_cut_count =
            enclosure_partition(scan, smaller(from, to), larger(from, to), accuracy(quadrature),
                                window->kernel_cuts, MOST_KERNEL_CUTS);
        /* A factor that is zero for now hides the kernel. */
        window->cut_from = scan->allowed[0] > 0 ? from : NAN;
        window->cut_to = to;
    }
    for (int i = 0; i < window->kernel_cut_count; i++)
        insert_cut(quadrature, count, (window->kernel_cuts[i] - from) / (to - from));
}

/* The window reads the past from `first` at its start to `last` at its end. */
static void cut_at_detail(struct quadrature *quadrature, int *count, double first, double last) {
    const struct past *past = &quadrature->run->past;
    const double oldest = smaller(first, last), newest = larger(first, last);
    double start = oldest, shortest = INFINITY;
    for (int s = past_search(past, oldest); s < past->count && (s < 0 || past->starts[s] < newest);
         s++) {
        if (s < 0)
            continue;
        const double length = 1 / past->scales[s];
        shortest = smaller(shortest, length);
        if (smaller(past->starts[s + 1], newest) - start > LONGEST_PANEL * shortest) {
            start = past->starts[s];
            shortest = length;
            insert_cut(quadrature, count, (start - first) / (last - first));
        }
    }
}

/* Fractions of the window. They are exact where a delay is linear in s, and harmless elsewhere. */
static int list_cuts(struct quadrature *quadrature, double from, double to) {
    struct integrator *run = quadrature->run;
    const struct integral_window *window = &quadrature->windows[quadrature->index];
    const struct breakpoint *points = run->breakpoints.behind.items;
    int count = 0;
    cut_at_kernel(quadrature, &count, from, to);
    read_end(quadrature, from);
    for (int i = 0; i < window->lags.count; i++) {
        const int lag = window->lags.items[i];
        run->delays[lag].length = quadrature->lags[run->model->lags[lag].slot];
    }
    read_end(quadrature, to);
    for (int i = 0; i < window->lags.count; i++) {
        const int lag = window->lags.items[i];
        const double first = run->delays[lag].length;
        const double last = quadrature->lags[run->model->lags[lag].slot];
        const double oldest = quadrature->t - larger(first, last);
        if (isfinite(first - last))
            cut_at_detail(quadrature, &count, quadrature->t - first, quadrature->t - last);
        for (int m = run->breakpoints.behind.count - 1; m >= 0 && points[m].time > oldest; m--)
            if (points[m].order < SPLIT_ORDER)
                insert_cut(quadrature, &count,
                           (quadrature->t - points[m].time - first) / (last - first));
    }
    return count;
}

static void take_up(struct quadrature *quadrature, int index) {
    quadrature->index = index;
    quadrature->undefined_at = NAN;
    quadrature->reads_future = false;
}

static void start_panels(struct quadrature *quadrature, double from, double to, int cuts) {
    double start = from;
    for (int i = 0; i <= cuts; i++) {
        const double end = i < cuts ? from + quadrature->cuts[i] * (to - from) : to;
        quadrature->panels[i] = sum_panel(quadrature, start, end);
        start = end;
    }
    quadrature->panel_count = cuts + 1;
}

static struct panel integrate(struct quadrature *quadrature, int index) {
    const double from = quadrature->limits[2 * index], to = quadrature->limits[2 * index + 1];
    take_up(quadrature, index);
    if (from == to || !isfinite(to - from))
        return (struct panel){.value = from == to ? 0 : NAN};
    start_panels(quadrature, from, to, list_cuts(quadrature, from, to));
    const struct panel total = refine(quadrature, DBL_MIN + quadrature->windows[index].noise);
    return quadrature->reads_future ? (struct panel){.value = NAN} : total;
}

static struct quadrature *aim(struct integrator *run, double t, enum purpose purpose, double *row) {
    struct quadrature *quadrature = run->quadrature;
    quadrature->t = t;
    quadrature->purpose = purpose;
    quadrature->row = row;
    run->kernels[KERNEL_INTEGRAL_LIMITS](t, row, run->constants, quadrature->limits);
    return quadrature;
}

static struct quadrature *aim_at_present(struct integrator *run) {
    inputs_read_now(run, FOR_RECORD);
    return aim(run, run->time, FOR_RECORD, run->row);
}

void quadrature_fill(struct integrator *run, double t, enum purpose purpose, double *row) {
    const struct model *model = run->model;
    struct quadrature *quadrature = aim(run, t, purpose, row);
    for (int k = 0; k < model->integral_count; k++)
        if (is_window(model, k))
            row[model->state_count + model->delayed_count + k] = integrate(quadrature, k).value;
}

/* Where the terms of a history cancel it is rounding noise, which no rule can sum to rtol. */
static double history_noise(struct quadrature *quadrature) {
    const struct integrator *run = quadrature->run;
    if (!run->noisy_history_peaks || run->time - run->longest_delay > run->problem.start)
        return 0;
    quadrature->pretended = run->noisy_history_peaks;
    const double *limits = quadrature->limits + 2 * quadrature->index;
    const double size = sum_panel(quadrature, limits[0], limits[1]).size;
    quadrature->pretended = NULL;
    return isfinite(size) ? HISTORY_ACCURACY * size : 0;
}

void quadrature_review(struct integrator *run) {
    struct quadrature *quadrature =
        run->noisy_history_peaks ? aim_at_present(run) : run->quadrature;
    for (int k = 0; k < run->model->integral_count; k++) {
        if (!is_window(run->model, k))
            continue;
        take_up(quadrature, k);
        quadrature->windows[k].cut_from = NAN;
        quadrature->windows[k].noise = history_noise(quadrature);
    }
}

void quadrature_add_lags(struct integrator *run) {
    struct quadrature *quadrature = aim_at_present(run);
    for (int end = 0; end < 2 * run->model->integral_count; end++) {
        const struct integral_window *window = &quadrature->windows[end / 2];
        if (!is_window(run->model, end / 2))
            continue;
        take_up(quadrature, end / 2);
        read_end(quadrature, quadrature->limits[end]);
        for (int i = 0; i < window->lags.count; i++) {
            const int lag = window->lags.items[i];
            const double length = quadrature->lags[run->model->lags[lag].slot];
            if (length > 0 && isfinite(length))
                breakpoints_add_lag(run, length, run->delays[lag].neutral ? 1 : 2);
        }
    }
}

static bool explain(struct quadrature *quadrature) {
    struct integrator *run = quadrature->run;
    const struct model_place *place = &run->model->integrals[quadrature->index].place;
    if (quadrature->reads_future)
        return trouble_set(run, TROUBLE_NEGATIVE_DELAY, place,
                           "at t = %.5g this integral has a negative delay, so the model reads "
                           "its own future",
                           quadrature->t);
    if (isnan(quadrature->undefined_at))
        return trouble_set(run, TROUBLE_OTHER, place,
                           "at t = %.10g this integral does not converge", quadrature->t);
    read_delayed(quadrature, quadrature->undefined_at);
    return trouble_undefined(run, KERNEL_INTEGRAND, quadrature->t, quadrature->row, place,
                             "an integrand");
}

bool quadrature_explain(struct integrator *run, double t, const double *row) {
    const struct model *model = run->model;
    for (int k = 0; k < model->integral_count; k++)
        if (is_window(model, k) && !isfinite(row[model->state_count + model->delayed_count + k])) {
            double *copy = ARENA_COPY(run->arena, double, row, run->layout.length);
            struct quadrature *quadrature = aim(run, t, FOR_STAGE, copy);
            integrate(quadrature, k);
            return explain(quadrature);
        }
    return true;
}

/* Makes the first panels for a part of an infinite window, cut where the history is brief. */
static void cut_at_history(struct quadrature *quadrature, double from, double to) {
    struct integrator *run = quadrature->run;
    const struct integral_window *window = &quadrature->windows[quadrature->index];
    const double width = to - from;
    int count = 0;
    read_delayed(quadrature, from);
    for (int i = 0; i < window->lags.count; i++) {
        const double newest =
            quadrature->t - quadrature->lags[run->model->lags[window->lags.items[i]].slot];
        const int found =
            history_partition(run, newest - width, newest, quadrature->history_cuts, MOST_CUTS);
        for (int k = 0; k < found; k++)
            insert_cut(quadrature, &count, (newest - quadrature->history_cuts[k]) / width);
    }
    start_panels(quadrature, from, to, count);
}

static double kernel_size(struct quadrature *quadrature, double from, double to) {
    quadrature->pretended = quadrature->run->state;
    const double size = sum_panel(quadrature, from, to).size;
    quadrature->pretended = NULL;
    return size;
}

/* Over panels that double in length, since nothing says on what scale the kernel decays. */
static double integrate_to_infinity(struct quadrature *quadrature, int index) {
    const double origin = quadrature->limits[2 * index];
    struct panel total = {0};
    int negligible = 0;
    double latest = INFINITY, kernel = 0;
    take_up(quadrature, index);
    for (int power = -24; power < 64 && negligible < 3; power++) {
        const double from = power > -24 ? ldexp(0.5, power) : 0;
        cut_at_history(quadrature, origin + from, origin + ldexp(1, power));
        const struct panel part =
            refine(quadrature, accuracy(quadrature) * total.size / 16 + DBL_MIN);
        if (!isfinite(part.value)) /* a vanished kernel times an overflowing history */
            return latest < accuracy(quadrature) * total.size ? total.value : NAN;
        latest = part.size;
        /* A history that varies may be zero for a while, so the kernel too must have died away. */
        const double weight =
            quadrature->run->history_is_constant
                ? 0
                : kernel_size(quadrature, origin + from, origin + ldexp(1, power));
        kernel += weight;
        negligible = part.size < DBL_EPSILON * total.size && !(weight > DBL_EPSILON * kernel)
                         ? negligible + 1
                         : 0;
        total.value += part.value;
        total.size += part.size;
    }
    return negligible || total.size == 0 ? total.value : NAN;
}

bool quadrature_start_helpers(struct integrator *run) {
    const struct model *model = run->model;
    struct quadrature *quadrature = aim_at_present(run);
    for (int k = 0; k < model->integral_count; k++) {
        if (is_window(model, k))
            continue;
        const double value = integrate_to_infinity(quadrature, k);
        if (!isfinite(value) || quadrature->reads_future)
            return explain(quadrature);
        run->state[model->integrals[k].initialises] = value;
    }
    return true;
}
