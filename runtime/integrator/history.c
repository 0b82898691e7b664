/* The history, fitted with polynomials like those of the steps. A delayed value then costs the same
 * before the start as after it, however many states and delays there are. */
#include "runtime/integrator/run.h"
#include "runtime/numerics/bracket.h"

enum {
    FIRST_CHECKS = 64,
    CHECKS = 12,
    PATIENT_DEPTH = 12, /* beyond it, errors count against the whole history's size */
    MOST_DEPTH = 50,
    MOST_PIECES = 100000,
};

/* Relative to the time that the history reaches back: the gap of a difference quotient, and the
 * shortest piece that a pulse makes. */
static const double HISTORY_GAP = 1e-7, SHORTEST_PIECE = 1e-10;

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

void history_read_slopes(struct integrator *run, double t, double *slopes) {
    const int n = run->model->state_count;
    if (!run->problem.history && run_prepare(run, KERNEL_BIT(KERNEL_HISTORY_RATES))) {
        run->kernels[KERNEL_HISTORY_RATES](t, run->row, run->constants, slopes);
        return;
    }
    const double gap = HISTORY_GAP * (run->problem.start - t + run->longest_delay);
    history_read(run, t, slopes);
    history_read(run, t - gap, slopes + n);
    for (int i = 0; i < n; i++)
        slopes[i] = (slopes[i] - slopes[n + i]) / gap;
}

/* With no switch to hide it, a NaN for t shows in every state that depends on t. */
void history_start(struct integrator *run) {
    if (run->problem.history)
        return;
    history_read(run, NAN, run->history_values);
    run->history_is_constant = !run->model->history_switch_count &&
                               vector_is_finite(run->model->visible_count, run->history_values);
    if (!run->history_is_constant)
        run->history_scan =
            enclosure_scan(run->arena, run->model, ENCLOSE_HISTORY, run->row, run->constants);
}

int history_partition(const struct integrator *run, double from, double to, double *cuts,
                      int most) {
    return run->history_scan.enclosure
               ? enclosure_partition(&run->history_scan, from, to, HISTORY_ACCURACY, cuts, most)
               : 0;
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

/* The first switch between two times, if their sides differ. `sides` has room for two sets. */
static struct breakpoint find_switch(const struct integrator *run, double from, double to,
                                     double slack, double *sides) {
    double *others = sides + run->model->history_switch_count;
    classify(run, from, sides);
    if (!(from < to) || order_of_change(run, sides, to, others) == NO_JUMP)
        return (struct breakpoint){to, NO_JUMP};
    struct bracket bracket = bracket_create(from, -1, to, 1, slack / 32);
    while (bracket_is_open(&bracket))
        bracket_narrow(&bracket,
                       order_of_change(run, sides, bracket.next, others) == NO_JUMP ? -1 : 1);
    return (struct breakpoint){bracket.ends[1],
                               order_of_change(run, sides, bracket.ends[1] + slack / 2, others)};
}

typedef LIST(struct breakpoint) breakpoint_list;

/* A cut that is no switch gives way to any end that is close by. */
static void add_end(struct arena *arena, breakpoint_list *ends, struct breakpoint end, double from,
                    double shortest) {
    struct breakpoint *last = ends->count ? &ends->items[ends->count - 1] : NULL;
    const bool is_close = end.time - (last ? last->time : from) < shortest;
    if (is_close && last && last->order == NO_JUMP)
        *last = end;
    else if (!is_close || end.order != NO_JUMP)
        LIST_PUSH(arena, *ends, end);
}

/* Where pieces must end, in order: at switches, and round pulses so that the fit sees them. */
static breakpoint_list list_ends(struct arena *arena, const struct integrator *run, double from) {
    enum { BATCH = 256 };
    const double span = run->time - from, slack = run_slack(run, run->time, span);
    const double last = run->time - slack;
    double *sides = ARENA_NEW(arena, double, 2 * run->model->history_switch_count);
    breakpoint_list ends = {0};
    for (double at = from + slack; at < last && ends.count <= MOST_PIECES;) {
        double cuts[BATCH + 1];
        int count = history_partition(run, at, last, cuts, BATCH);
        if (count < BATCH)
            cuts[count++] = last;
        for (int k = 0; k < count; k++) {
            while (at < cuts[k] && ends.count <= MOST_PIECES) {
                const struct breakpoint end =
                    run->history_scan.enclosure && run->model->history_switch_count
                        ? find_switch(run, at, cuts[k], slack, sides)
                        : (struct breakpoint){cuts[k], NO_JUMP};
                add_end(arena, &ends, end, from, SHORTEST_PIECE * span);
                at = end.time + (end.order == NO_JUMP ? 0 : slack / 2);
            }
        }
    }
    if (ends.count && ends.items[ends.count - 1].order == NO_JUMP)
        ends.count--;
    if (span > 0)
        LIST_PUSH(arena, ends, (struct breakpoint){run->time, NO_JUMP});
    return ends;
}

/* Beforehand, or the noise in a pulse's first tail would be fitted as if it were all there is. */
static void note_peaks(struct history_fit *fit, breakpoint_list ends) {
    for (int k = 0; k + 1 < ends.count; k++) {
        history_read(fit->run, (ends.items[k].time + ends.items[k + 1].time) / 2, fit->values);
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
    const double span = run->time - from;
    const breakpoint_list ends = list_ends(scratch, run, from);
    note_peaks(&fit, ends);
    for (int k = 0; k < ends.count; k++) {
        const struct breakpoint end = ends.items[k];
        if (!store_piece(&fit, from, end.time,
                         (int)smaller(log2(span / (end.time - from)), PATIENT_DEPTH - 4)))
            break;
        breakpoints_propagate(run, end);
        from = end.time;
    }
    arena_destroy(scratch);
    return !run->troubled;
}
