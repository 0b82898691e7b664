/* Sliding motion (Filippov, Differential Equations with Discontinuous Righthand Sides). If both
 * sides of a threshold g = 0 push the solution back, it moves on f = (1 - a) f_below + a f_above,
 * with the share a that gives g' = 0. Several switches can slide at once if their effects on the
 * rates add up; otherwise the mixture is not unique. Switches that spell the same threshold in
 * other ways, as x > K/2 and x/K > 0.5 do, follow one leader. */
#include "runtime/algebra/dense.h"
#include "runtime/integrator/run.h"

enum { MOST_SLIDING = 256, PROBES = 3, FREE = -1 };
/* Two thresholds are one if their arguments and gradients agree within these parts of the gradient.
 */
static const double SAME_ARGUMENT = 1e-12, SAME_GRADIENT = 1e-6;
static const double ADDITIVE = 1e-9; /* the error of a sum of effects, relative to its terms */

struct threshold_tie {
    int leader;   /* FREE, the switch itself, or the one that it follows */
    double ratio; /* of its argument to the leader's */
    double play;  /* how far the two may part */
};

struct sliding {
    int *leaders;               /* run->sliding_count of them */
    struct threshold_tie *ties; /* for each of the model's switches */
    double *row, *arguments;
    double *slopes;  /* [probe][switch] */
    double *below;   /* the rates with every leader below its threshold */
    double *changes; /* [leader][state]: what its upper side adds to them */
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
    *run->sliding = (struct sliding){.leaders = ARENA_NEW(arena, int, most),
                                     .ties = ARENA_NEW(arena, struct threshold_tie, count),
                                     .row = ARENA_NEW(arena, double, run->layout.length),
                                     .arguments = ARENA_NEW(arena, double, count),
                                     .slopes = ARENA_NEW(arena, double, (long)PROBES *count),
                                     .below = ARENA_NEW(arena, double, n),
                                     .changes = ARENA_NEW(arena, double, (long)most *n),
                                     .matrix = ARENA_NEW(arena, double, (long)most *most),
                                     .pivots = ARENA_NEW(arena, int, most),
                                     .shares = ARENA_NEW(arena, double, most),
                                     .grips = ARENA_NEW(arena, double, most)};
    for (int j = 0; j < count; j++)
        run->sliding->ties[j].leader = FREE;
    return run->sliding;
}

bool sliding_includes(const struct integrator *run, int which) {
    return run->sliding_count > 0 && run->sliding->ties[which].leader != FREE;
}

enum { NO_LEADER = -1, EVERY_LEADER = -2 };

static void rates_with_above(struct integrator *run, int above, double t, double *row,
                             double *rates) {
    double *held = row + run->model->input_count;
    for (int j = 0; j < run->model->switch_count; j++) {
        const struct threshold_tie *tie = &run->sliding->ties[j];
        const double side = above == EVERY_LEADER || above == tie->leader ? 1 : -1;
        held[j] = tie->leader == FREE ? run->held[j] : tie->ratio > 0 ? side : -side;
    }
    run->kernels[KERNEL_HELD_RATES](t, row, run->constants, rates);
}

/* The shares that hold every argument still; NaN if there are none. */
static void find_shares(struct integrator *run, double t, double *row) {
    struct sliding *work = run->sliding;
    const int n = run->model->state_count, count = run->sliding_count;
    rates_with_above(run, NO_LEADER, t, row, work->below);
    inputs_switch_slopes(run, t, row, work->below, n, work->slopes);
    for (int j = 0; j < count; j++)
        work->shares[j] = -work->slopes[work->leaders[j]];
    for (int k = 0; k < count; k++) {
        double *change = work->changes + (long)k * n;
        rates_with_above(run, work->leaders[k], t, row, change);
        inputs_switch_slopes(run, t, row, change, n, work->slopes);
        for (int j = 0; j < count; j++)
            work->matrix[j * count + k] = work->slopes[work->leaders[j]] + work->shares[j];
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

static bool follows(const struct sliding *work, int which) {
    return work->ties[which].leader != FREE && work->ties[which].leader != which;
}

/* Positive while a follower's threshold is its leader's. */
static double slack(const struct sliding *work, int which, const double *arguments) {
    const struct threshold_tie *tie = &work->ties[which];
    return tie->play - fabs(arguments[which] - tie->ratio * arguments[tie->leader]);
}

void sliding_margins(struct integrator *run, double t, double *row, double *margins) {
    const struct sliding *work = run->sliding;
    for (int j = 0; j < run->model->switch_count; j++)
        if (follows(work, j))
            margins[j] = slack(work, j, margins);
    find_shares(run, t, row);
    for (int k = 0; k < run->sliding_count; k++)
        margins[work->leaders[k]] = margin(work, k);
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

/* The arguments, their slopes in time, and those along two directions that are nothing special. */
static void probe_arguments(struct integrator *run) {
    const struct model *model = run->model;
    struct sliding *work = run->sliding;
    run->kernels[KERNEL_SWITCHES](run->time, run->row, run->constants, work->arguments);
    for (int probe = 0; probe < PROBES; probe++) {
        double *slopes = work->slopes + (long)probe * model->switch_count;
        for (int i = 0; i < model->input_count; i++) {
            const double size = i < model->state_count ? run->tolerance.peaks[i] : run->row[i];
            work->row[i] = (size != 0 ? size : 1) * (1.5 + sin(probe * (i + 1.0)));
        }
        inputs_switch_slopes(run, run->time, run->row, work->row, probe ? model->input_count : 0,
                             slopes);
        for (int j = 0; probe && j < model->switch_count; j++)
            slopes[j] -= work->slopes[j];
    }
}

/* After probe_arguments: two thresholds are the same if they meet here with parallel gradients. */
static void tie_if_same(struct integrator *run, int which, int leader) {
    struct sliding *work = run->sliding;
    const long count = run->model->switch_count;
    const double *own = work->slopes + which, *its = work->slopes + leader;
    const long best = fabs(its[count]) > fabs(its[2 * count]) ? count : 2 * count;
    const double ratio = own[best] / its[best], size = fabs(own[best]);
    bool same = isnormal(ratio) && fabs(work->arguments[which] - ratio * work->arguments[leader]) <=
                                       SAME_ARGUMENT * size;
    for (long at = 0; at < PROBES * count; at += count)
        same &= fabs(own[at] - ratio * its[at]) <= SAME_GRADIENT * (at ? size : fabs(own[0]));
    if (same)
        work->ties[which] =
            (struct threshold_tie){leader, ratio, larger(1e-10, run->problem.rtol) * size};
}

static void tie_followers(struct integrator *run) {
    const struct sliding *work = run->sliding;
    probe_arguments(run);
    for (int j = 0; j < run->model->switch_count; j++)
        for (int k = 0; k < run->sliding_count && work->ties[j].leader == FREE; k++)
            if (run->model->switches[j].kind == SWITCH_SIGN)
                tie_if_same(run, j, work->leaders[k]);
}

static void drop(struct integrator *run, int k) {
    struct sliding *work = run->sliding;
    for (int j = 0; j < run->model->switch_count; j++)
        if (work->ties[j].leader == work->leaders[k])
            work->ties[j].leader = FREE;
    work->leaders[k] = work->leaders[--run->sliding_count];
}

/* After probe_arguments. Rounding blurs both the time and the state. */
static bool is_on_threshold(const struct integrator *run, int k) {
    const struct sliding *work = run->sliding;
    const int which = work->leaders[k];
    return fabs(work->arguments[which]) <=
           1e3 * work->grips[k] * run_resolution(run, run->time) +
               1e-13 * fabs(work->slopes[run->model->switch_count + which]);
}

/* An event may also have thrown the state off a threshold. */
static int first_to_leave(struct integrator *run, int culprit) {
    const struct sliding *work = run->sliding;

    find_shares(run, run->time, run->row);
    for (int k = 0; k < run->sliding_count; k++)
        if (work->leaders[k] == culprit || !(margin(work, k) >= 0) || !is_on_threshold(run, k))
            return k;
    return -1;
}

bool sliding_review(struct integrator *run, int culprit) {
    if (run->sliding_count == 0)
        return false;
    struct sliding *work = run->sliding;
    const int before = run->sliding_count;
    bool parted = false;
    tie_followers(run);
    for (int j = 0; j < run->model->switch_count; j++)
        if (follows(work, j) && (j == culprit || !(slack(work, j, work->arguments) >= 0))) {
            work->ties[j].leader = FREE;
            run->held[j] = order_of(work->arguments[j], 0);
            parted = true;
        }
    for (int k = 0; run->sliding_count > 0 && (k = first_to_leave(run, culprit)) >= 0;)
        drop(run, k);
    return parted || run->sliding_count < before;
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
    rates_with_above(run, EVERY_LEADER, run->time, run->row, run->work);
    for (int i = 0; i < n; i++) {
        double sum = work->below[i], size = fabs(sum);
        for (int k = 0; k < run->sliding_count; k++) {
            sum += work->changes[(long)k * n + i];
            size += fabs(work->changes[(long)k * n + i]);
        }
        if (!(fabs(sum - run->work[i]) <= ADDITIVE * size))
            return false;
    }
    return true;
}

bool sliding_begin(struct integrator *run, int which) {
    const struct model_switch *described = &run->model->switches[which];
    if (described->kind != SWITCH_SIGN || !run->kernels[KERNEL_SWITCH_SLOPES] ||
        run->layout.copies > 1 || run->sliding_count == MOST_SLIDING || reads_the_past(run, which))
        return false;
    struct sliding *work = run->sliding;
    const int last = run->sliding_count++;
    work->leaders[last] = which;
    work->ties[which] = (struct threshold_tie){which, 1, 0};
    tie_followers(run);
    find_shares(run, run->time, run->row);
    if (!(work->grips[last] > 0 && margin(work, last) > 0 && effects_add_up(run))) {
        drop(run, last);
        return false;
    }
    if (!run->first_slide.place)
        run->first_slide = (struct slide){run->time, &described->place};
    return true;
}
