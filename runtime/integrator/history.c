/* The history, fitted with polynomials like those of the steps. A delayed value then costs the same
 * before the start as after it, however many states and delays there are. */
#include "runtime/integrator/run.h"

enum {
    FIRST_CHECKS = 64,
    CHECKS = 12,
    PATIENT_DEPTH = 12, /* beyond it, errors count against the whole history's size */
    MOST_DEPTH = 50,
    MOST_PIECES = 100000,
    SCAN_POINTS = 2048,
    PULSE_SPACINGS = 256, /* the step that a pulse is held against */
};

struct history_fit {
    struct integrator *run;
    double nodes[STEP_TERMS];
    double *samples; /* [node][state] */
    double *values, *sizes, *peaks;
    double tolerance;
};

void history_read(const struct integrator *run, double t, double *state) {
    if (run->problem.history)
        run->problem.history->evaluate(run->problem.history, t, state);
    else
        run->kernels[KERNEL_HISTORY](t, run->row, run->constants, state);
    tangents_read(run, KERNEL_HISTORY_TANGENT, t, state);
}

/* With no switch to hide it, a NaN for t shows in every state that depends on t. */
void history_note_if_constant(struct integrator *run) {
    if (run->problem.history || run->model->history_switch_count)
        return;
    history_read(run, NAN, run->history_values);
    run->history_is_constant = vector_is_finite(run->model->visible_count, run->history_values);
}

static void interpolate(struct history_fit *fit, double from, double to) {
    const int n = fit->run->history_width;
    for (int j = 0; j < STEP_TERMS; j++)
        history_read(fit->run, from + fit->nodes[j] * (to - from), fit->samples + j * n);
    vector_zero(fit->run->past.width * STEP_TERMS, run_polynomial(fit->run, 0));
    for (int i = 0; i < n; i++) {
        double *c = run_polynomial(fit->run, i);
        fit->sizes[i] = 0;
        for (int j = 0; j < STEP_TERMS; j++) {
            c[j] = fit->samples[j * n + i];
            fit->sizes[i] = fmax(fit->sizes[i], fabs(c[j]));
        }
        fit->peaks[i] = larger(fit->peaks[i], fit->sizes[i]);
        polynomial_interpolate(STEP_TERMS, fit->nodes, c);
    }
}

/* A state that is undefined all through a piece fits: it may never be read there. */
static bool fits_at(struct history_fit *fit, double from, double to, double theta, int depth) {
    const int n = fit->run->history_width;
    const double time_noise = 8 * DBL_EPSILON * larger(fabs(from), fabs(to)) / (to - from);
    history_read(fit->run, from + theta * (to - from), fit->values);
    for (int i = 0; i < n; i++) {
        const double fitted = polynomial_value(run_polynomial(fit->run, i), theta);
        const double spread = fabs(fit->samples[i] - fit->samples[(STEP_TERMS - 1) * n + i]);
        const double size = depth < PATIENT_DEPTH ? fit->sizes[i] : fit->peaks[i];
        if (isfinite(fitted) != isfinite(fit->values[i]) ||
            fabs(fitted - fit->values[i]) > fit->tolerance * size + time_noise * spread + 1e-290)
            return false;
    }
    return true;
}

/* A sliver round the point where a state's history becomes defined takes its defined value. */
static void mend_sliver(const struct history_fit *fit) {
    const int n = fit->run->history_width;
    for (int k = 0; k < STEP_TERMS * n; k++) {
        double *c = run_polynomial(fit->run, k % n);
        if (isfinite(fit->samples[k]) && !vector_is_finite(STEP_TERMS, c)) {
            vector_zero(STEP_TERMS, c);
            c[0] = fit->samples[k];
        }
    }
}

static bool fits(struct history_fit *fit, double from, double to, int depth) {
    const int checks = depth ? CHECKS : FIRST_CHECKS;
    const double edge = 1e-9 + run_slack(fit->run, from, 0) / (to - from);
    if (depth >= MOST_DEPTH || edge > 0.1) {
        mend_sliver(fit);
        return true;
    }
    for (int j = 0; j <= checks; j++)
        if (!fits_at(fit, from, to, edge + (1 - 2 * edge) * j / checks, depth))
            return false;
    return true;
}

static bool store_piece(struct history_fit *fit, double from, double to, int depth) {
    struct past *past = &fit->run->past;
    if (past->count > MOST_PIECES)
        return trouble_set(fit->run, TROUBLE_OTHER, NULL,
                           "the history varies too wildly near t = %.10g", from);
    if (depth == PATIENT_DEPTH)
        fit->run->noisy_history_peaks = fit->peaks;
    past_push(past, from, 1 / (to - from), -INFINITY);
    interpolate(fit, from, to);
    if (fits(fit, from, to, depth))
        return true;
    past_pop(past);
    const double middle = from + (to - from) / 2;
    return store_piece(fit, from, middle, depth + 1) && store_piece(fit, middle, to, depth + 1);
}

static void classify(const struct integrator *run, double t, double *sides) {
    const struct model *model = run->model;
    run->kernels[KERNEL_HISTORY_SWITCHES](t, run->row, run->constants, sides);
    for (int k = 0; k < model->history_switch_count; k++)
        sides[k] = switch_side(&model->history_switches[k], sides[k]);
}

/* The order of the jump between those sides and the ones at t. */
static int order_of_change(const struct integrator *run, const double *sides, double t,
                           double *others) {
    int order = NO_JUMP;
    classify(run, t, others);
    for (int k = 0; k < run->model->history_switch_count; k++)
        if (fabs(sides[k] - others[k]) > 0 && order > 0)
            order = run->model->history_switches[k].continuous ? 1 : 0;
    return order;
}

static double slack_since(const struct integrator *run, double from) {
    return run_slack(run, run->time, larger(run->longest_delay, run->time - from));
}

static struct breakpoint next_switch(const struct integrator *run, double from, double to,
                                     double spacing, double *sides) {
    const double slack = slack_since(run, from);
    const double end = to - slack;
    double *others = sides + run->model->history_switch_count;
    double low = from + slack, high = low;
    classify(run, low, sides);
    do {
        if (high >= end)
            return (struct breakpoint){to, NO_JUMP};
        low = high;
        high = smaller(high + spacing, end);
    } while (order_of_change(run, sides, high, others) == NO_JUMP);
    while (high - low > slack / 32) {
        const double middle = low + (high - low) / 2;
        *(order_of_change(run, sides, middle, others) == NO_JUMP ? &low : &high) = middle;
    }
    return (struct breakpoint){high, order_of_change(run, sides, high + slack / 2, others)};
}

struct breakpoint history_next_breakpoint(const struct integrator *run, double from, double to,
                                          double spacing, double *sides) {
    const struct model *model = run->model;
    const struct breakpoint point = model->history_switch_count && !run->problem.history
                                        ? next_switch(run, from, to, spacing, sides)
                                        : (struct breakpoint){to, NO_JUMP};
    if (!model->history_pulse_count || run->problem.history)
        return point;
    const double slack = slack_since(run, from);
    const double end = point.time - slack, stride = 8 * spacing;
    for (int k = 0; from + slack + k * stride < end; k++) {
        const double low = from + slack + k * stride;
        const double pulse = pulses_next(run, KERNEL_HISTORY_PULSES, low,
                                         smaller(low + stride, end), PULSE_SPACINGS * spacing);
        if (pulse < end)
            return (struct breakpoint){pulse, 1};
    }
    return point;
}

typedef LIST(struct breakpoint) breakpoint_list;

/* The last is the start of the run, unless there are more than store_piece will take. */
static breakpoint_list list_breakpoints(struct arena *arena, const struct integrator *run,
                                        double from) {
    double *sides = ARENA_NEW(arena, double, 2 * run->model->history_switch_count);
    const double spacing = (run->time - from) / SCAN_POINTS + run_slack(run, from, 0);
    breakpoint_list points = {0};
    while (from < run->time && points.count <= MOST_PIECES + 1) {
        const struct breakpoint point =
            history_next_breakpoint(run, from, run->time, spacing, sides);
        LIST_PUSH(arena, points, point);
        from = point.time;
    }
    return points;
}

/* Beforehand, or the noise in a pulse's first tail would be fitted as if it were all there is. */
static void note_pulse_heights(struct history_fit *fit, breakpoint_list points) {
    for (int k = 0; k < points.count; k++) {
        history_read(fit->run, points.items[k].time, fit->values);
        for (int i = 0; i < fit->run->model->state_count; i++)
            if (isfinite(fit->values[i]))
                fit->peaks[i] = larger(fit->peaks[i], fabs(fit->values[i]));
    }
}

bool history_store(struct integrator *run, double from) {
    const int n = run->history_width;
    struct arena *scratch = arena_scratch(run->arena);
    struct history_fit fit = {
        .run = run,
        .samples = ARENA_NEW(scratch, double, STEP_TERMS *n),
        .values = ARENA_NEW(scratch, double, n),
        .sizes = ARENA_NEW(scratch, double, n),
        .peaks = ARENA_NEW(run->arena, double, run->layout.width),
        .tolerance = smaller(run->problem.rtol * 2, HISTORY_ACCURACY),
    };
    for (int j = 0; j < STEP_TERMS; j++)
        fit.nodes[j] = (1 - cos(M_PI * (j + 0.5) / STEP_TERMS)) / 2;
    const breakpoint_list points = list_breakpoints(scratch, run, from);
    if (run->model->history_pulse_count)
        note_pulse_heights(&fit, points);
    for (int k = 0; k < points.count; k++) {
        const struct breakpoint point = points.items[k];
        if (!store_piece(&fit, from, point.time, 0))
            break;
        breakpoints_propagate(run, point);
        run->has_pulses |= run->model->history_pulse_count && point.order != NO_JUMP;
        from = point.time;
    }
    arena_destroy(scratch);
    return !run->troubled;
}
