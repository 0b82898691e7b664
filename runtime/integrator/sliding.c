/* If both sides of a threshold push the solution back, it slides along the threshold on the
 * mixture of them that keeps it there (Filippov). Several switches can slide at once if their
 * effects on the rates add up; otherwise the mixture is not unique. */
#include "runtime/algebra/dense.h"
#include "runtime/integrator/run.h"

enum { MOST_SLIDING = 256 };

struct sliding {
    int *switches; /* run->sliding_count of them */
    bool *slides;  /* for each of the model's switches */
    double interval;
    double *row, *arguments, *slopes;
    double *below;   /* the rates with every sliding switch below its threshold */
    double *changes; /* [switch][state]: what its upper side adds to them */
    double *matrix;  /* how each change moves each argument */
    int *pivots;
    double *shares, *grips; /* of the upper side; how much more the lower one raises the argument */
};

static struct sliding *workspace(struct integrator *run) {
    if (run->sliding)
        return run->sliding;
    struct arena *arena = run->arena;
    const int n = run->model->state_count, count = run->model->switch_count;
    const int most = count < MOST_SLIDING ? count : MOST_SLIDING;
    run->sliding = ARENA_NEW(arena, struct sliding, 1);
    *run->sliding = (struct sliding){.switches = ARENA_NEW(arena, int, most),
                                     .slides = ARENA_NEW(arena, bool, count),
                                     .row = ARENA_NEW(arena, double, run->layout.length),
                                     .arguments = ARENA_NEW(arena, double, count),
                                     .slopes = ARENA_NEW(arena, double, count),
                                     .below = ARENA_NEW(arena, double, n),
                                     .changes = ARENA_NEW(arena, double, (long)most *n),
                                     .matrix = ARENA_NEW(arena, double, (long)most *most),
                                     .pivots = ARENA_NEW(arena, int, most),
                                     .shares = ARENA_NEW(arena, double, most),
                                     .grips = ARENA_NEW(arena, double, most)};
    return run->sliding;
}

bool sliding_includes(const struct integrator *run, int which) {
    return run->sliding_count > 0 && run->sliding->slides[which];
}

static void rates_on_side(struct integrator *run, double side, double t, double *row,
                          double *rates) {
    double *held = row + run->model->input_count;
    vector_copy(run->model->switch_count, held, run->held);
    for (int k = 0; k < run->sliding_count; k++)
        held[run->sliding->switches[k]] = side;
    run->kernels[KERNEL_HELD_RATES](t, row, run->constants, rates);
}

/* The shares that hold every argument still; NaN if there are none. */
static void find_shares(struct integrator *run, double t, double *row) {
    struct sliding *work = run->sliding;
    const int n = run->model->state_count, count = run->sliding_count;
    const double amount = (t + work->interval) - t;
    double *held = row + run->model->input_count;
    rates_on_side(run, -1, t, row, work->below);
    switching_slopes(run, t, row, (struct motion){1, work->below, n, amount}, work->slopes);
    for (int j = 0; j < count; j++)
        work->shares[j] = -work->slopes[work->switches[j]];
    for (int k = 0; k < count; k++) {
        double *change = work->changes + (long)k * n;
        held[work->switches[k]] = 1;
        run->kernels[KERNEL_HELD_RATES](t, row, run->constants, change);
        held[work->switches[k]] = -1;
        switching_slopes(run, t, row, (struct motion){1, change, n, amount}, work->slopes);
        for (int j = 0; j < count; j++)
            work->matrix[j * count + k] = work->slopes[work->switches[j]] + work->shares[j];
        work->grips[k] = -work->matrix[k * count + k];
        for (int i = 0; i < n; i++)
            change[i] -= work->below[i];
    }
    if (dense_factor(count, work->matrix, work->pivots))
        dense_solve(count, work->matrix, work->pivots, work->shares);
    else
        for (int k = 0; k < count; k++)
            work->shares[k] = NAN;
}

/* Positive while both sides push the solution back. */
static double margin(const struct sliding *work, int k) {
    return smaller(work->grips[k] * work->shares[k], work->grips[k] * (1 - work->shares[k]));
}

void sliding_margins(struct integrator *run, double t, double *row, double *margins) {
    find_shares(run, t, row);
    for (int k = 0; k < run->sliding_count; k++)
        margins[run->sliding->switches[k]] = margin(run->sliding, k);
}

void sliding_rates(struct integrator *run, double t, double *row, double *slopes) {
    const struct sliding *work = run->sliding;
    const int n = run->model->state_count;
    find_shares(run, t, row);
    vector_copy(n, slopes, work->below);
    for (int k = 0; k < run->sliding_count; k++)
        for (int i = 0; i < n; i++)
            slopes[i] += work->shares[k] * work->changes[(long)k * n + i];
}

static void drop(struct integrator *run, int k) {
    struct sliding *work = run->sliding;
    work->slides[work->switches[k]] = false;
    work->switches[k] = work->switches[--run->sliding_count];
}

/* An event may also have thrown the state off a threshold. */
static int first_to_leave(struct integrator *run, int culprit) {
    struct sliding *work = run->sliding;
    find_shares(run, run->time, run->row);
    run->kernels[KERNEL_SWITCHES](run->time, run->row, run->constants, work->arguments);
    for (int k = 0; k < run->sliding_count; k++)
        if (work->switches[k] == culprit || !(margin(work, k) >= 0) ||
            !(fabs(work->arguments[work->switches[k]]) <= work->grips[k] * work->interval))
            return k;
    return -1;
}

bool sliding_review(struct integrator *run, int culprit) {
    const int before = run->sliding_count;
    for (int k = 0; run->sliding_count > 0 && (k = first_to_leave(run, culprit)) >= 0;)
        drop(run, k);
    return run->sliding_count < before;
}

/* The slopes of the arguments hold the delayed values still, so a sliding one must not read any. */
static bool reads_the_past(struct integrator *run, int which) {
    const struct model *model = run->model;
    struct sliding *work = workspace(run);
    run->kernels[KERNEL_SWITCHES](run->time, run->row, run->constants, work->arguments);
    const double argument = work->arguments[which];
    for (int i = 0; i < model->input_count; i++)
        work->row[i] = i < model->state_count ? run->row[i] : run->row[i] * (1.1 + sin(i) / 20) + 1;
    run->kernels[KERNEL_SWITCHES](run->time, work->row, run->constants, work->arguments);
    return work->arguments[which] != argument;
}

static bool effects_add_up(struct integrator *run) {
    const struct sliding *work = run->sliding;
    const int n = run->model->state_count;
    rates_on_side(run, 1, run->time, run->row, run->work);
    for (int i = 0; i < n; i++) {
        double sum = work->below[i], size = fabs(sum);
        for (int k = 0; k < run->sliding_count; k++) {
            sum += work->changes[(long)k * n + i];
            size += fabs(work->changes[(long)k * n + i]);
        }
        if (!(fabs(sum - run->work[i]) <= 1e-9 * size))
            return false;
    }
    return true;
}

/* Long enough for rounding not to show, and too short for any state to change much. */
static double difference_interval(const struct integrator *run) {
    double interval = run->next_length;
    for (int i = 0; i < run->model->state_count; i++)
        if (run->tolerance.peaks[i] > 0)
            interval = smaller(interval, run->tolerance.peaks[i] / fabs(run->slope[i]));
    return larger(1e-4 * interval, 1e3 * run_resolution(run, run->time));
}

bool sliding_begin(struct integrator *run, int which) {
    if (run->model->switches[which].kind != SWITCH_SIGN || run->layout.copies > 1 ||
        run->sliding_count == MOST_SLIDING || reads_the_past(run, which))
        return false;
    struct sliding *work = run->sliding;
    if (run->sliding_count == 0)
        work->interval = difference_interval(run);
    const int last = run->sliding_count++;
    work->switches[last] = which;
    work->slides[which] = true;
    find_shares(run, run->time, run->row);
    if (!(work->grips[last] > 0 && margin(work, last) > 0 && effects_add_up(run))) {
        drop(run, last);
        return false;
    }
    if (!run->first_slide.place)
        run->first_slide = (struct slide){run->time, &run->model->switches[which].place};
    return true;
}
