/* Deep crashes. Where x' = g x, a population that has fallen far is followed by y = log x, with
 * y' = g. That takes no steps for the fall itself, and has no lower limit. The kernels still read x
 * (underflow.h), and g is their rate divided by it. */
#include "runtime/integrator/run.h"

/* Relative to a state's peak: below the first its logarithm is taken, if it is what limits the
 * steps; above the second it is given up. */
static const double CRASHED = 1e-15, RECOVERED = 1e-12;
/* In any case it is taken below DEEP_POPULATION, before SMALLEST_FLOOR costs digits, and kept up
 * to: */
static const double SAFE = 1e10 * DEEP_POPULATION;
/* In e-folds: a change in one step that shows a state to limit the steps, at the default tolerance;
 * and how far beyond its recovery a step may take it. */
static const double LIMITING_CHANGE = 0.3, OVERSHOOT = 5;

enum { MOST_SINGLE_TRIES = 8 };

struct logarithms {
    bool *has_factor;
    bool *is_on, *is_tried, *is_tiny; /* for each state */
    int count;
    double until; /* the past holds logarithms up to this time */

    double *levels; /* of each logarithm, at which it is given up */
    double *values; /* the states themselves */
    double *work;
};

static struct logarithms *workspace(struct integrator *run) {
    if (run->logarithms)
        return run->logarithms;
    struct arena *arena = run->arena;
    const int n = run->model->state_count;
    run->logarithms = ARENA_NEW(arena, struct logarithms, 1);
    *run->logarithms = (struct logarithms){.has_factor = ARENA_NEW(arena, bool, n),
                                           .is_on = ARENA_NEW(arena, bool, n),
                                           .is_tried = ARENA_NEW(arena, bool, n),
                                           .is_tiny = ARENA_NEW(arena, bool, n),
                                           .until = -INFINITY,
                                           .levels = ARENA_NEW(arena, double, n),
                                           .values = ARENA_NEW(arena, double, n),

                                           .work = ARENA_NEW(arena, double, 2 * n)};
    run->crashed = ARENA_NEW(arena, struct crashed_state, n + 1);
    const struct enclosure_scan scan =
        enclosure_scan(arena, run->model, ENCLOSE_RATES, run->row, run->constants);
    scan.enclosure->find_factors(&scan, arena, run->logarithms->has_factor);
    return run->logarithms;
}

bool logarithms_has_factor(struct integrator *run, int i) {
    return workspace(run)->has_factor[i];
}

/* The stepper adds rtol |y| to the floor, so this leaves rtol, and what y's own rounding needs. */
static void set_floor(struct integrator *run, int i) {
    const double size = fabs(run->state[i]);
    run->tolerance.floors[i] = run->tolerance.steady[i] =
        run->problem.rtol * (1 - size) + 16 * DBL_EPSILON * size;
}

static void change_coordinate(struct integrator *run, int i) {
    struct logarithms *logarithms = run->logarithms;
    const bool is_on = logarithms->is_on[i] = !logarithms->is_on[i];
    const double value = is_on ? run->state[i] : population_of(run->state[i]);
    run->state[i] = is_on ? log(value) : value;
    run->slope[i] = is_on ? run->slope[i] / value : run->slope[i] * value;
    run->tolerance.floors[i] = run->tolerance.steady[i] = SMALLEST_FLOOR;
    run->tolerance.noise[i] = 0;
    int at = 0;
    while (at < logarithms->count && run->crashed[at].state != i)
        at++;
    logarithms->count += is_on ? 1 : -1;
    run->crashed[at].state = is_on ? i : run->crashed[logarithms->count].state;
    run->crashed[logarithms->count].state = -1;
    logarithms->until = run->time;
    run->logarithmic = logarithms->count ? logarithms->is_on : NULL;
    logarithms->levels[i] = log(larger(RECOVERED * run->tolerance.peaks[i], SAFE));
    for (int d = 0; d < run->model->delayed_count; d++)
        run->delays[run->model->delayed[d].lag].reads_logarithms |=
            run->model->delayed[d].state == i;
    run->restarted = true;
    past_allow_logarithms(&run->past);
}

/* For the states that are on or tried. */
static bool tiny_values_are_alike(struct integrator *run) {
    const struct logarithms *logarithms = workspace(run);
    for (int i = 0; i < run->model->state_count; i++)
        logarithms->is_tiny[i] = logarithms->is_on[i] || logarithms->is_tried[i];
    const struct underflow_test test = {run->model,
                                        run->constants,
                                        logarithms->is_tiny,
                                        run->tolerance.peaks,
                                        run->problem.rtol / run->next_length,
                                        logarithms->work};
    inputs_read_now(run, FOR_STAGE);
    run->counts.evaluations += 2;
    return underflow_is_harmless(&test, run->time, run->row);
}

static bool has_crashed(const struct integrator *run, int i) {
    const double x = run->state[i];
    if (!(x > 0 && x < larger(CRASHED * run->tolerance.peaks[i], DEEP_POPULATION)) ||
        run_is_logarithmic(run, i) || run->tolerance.steady[i] != SMALLEST_FLOOR)
        return false;
    const double change = fabs(run->slope[i]) * run->next_length / x;
    return x < DEEP_POPULATION ||
           change > LIMITING_CHANGE * pow(run->problem.rtol / INTEGRATOR_DEFAULT_RTOL, 1.0 / 8);
}

/* Takes the logarithms of those that have crashed, from `first` to before `last`, or of none. */
static bool try_states(struct integrator *run, int first, int last) {
    struct logarithms *logarithms = run->logarithms;
    bool any = false;
    for (int i = first; i < last; i++)
        any |= logarithms->is_tried[i] = logarithms->has_factor[i] && has_crashed(run, i);
    const bool are_alike = any && tiny_values_are_alike(run);
    for (int i = first; i < last; i++) {
        if (are_alike && logarithms->is_tried[i])
            change_coordinate(run, i);
        logarithms->is_tried[i] = false;
    }
    return are_alike || !any;
}

void logarithms_refresh(struct integrator *run) {
    struct logarithms *logarithms = run->logarithms;
    for (int i = 0; i < run->model->state_count; i++) {
        logarithms->values[i] =
            logarithms->is_on[i] ? step_exponential(run->state[i]) : run->state[i];
        if (logarithms->is_on[i])
            set_floor(run, i);
    }
}

void logarithms_review(struct integrator *run) {
    const int n = run->model->state_count;
    if (run->logarithms && !run->logarithmic && run->past.starts[0] > run->logarithms->until)
        for (int k = 0; k < run->delay_count; k++)
            run->delays[k].reads_logarithms = false;
    if (run->logarithmic && !run->troubled && !tiny_values_are_alike(run))
        logarithms_leave_all(run);
    bool any = false;
    for (int i = 0; i < n && run->layout.copies == 1 && run->extinction.state < 0 && !run->troubled;
         i++) {
        if (!run_is_logarithmic(run, i))
            run->tolerance.peaks[i] = larger(run->tolerance.peaks[i], run->state[i]);
        any |= has_crashed(run, i);
    }
    if (!any)
        return;
    workspace(run);
    if (!try_states(run, 0, n) && n <= MOST_SINGLE_TRIES)
        for (int i = 0; i < n; i++)
            try_states(run, i, i + 1);
    logarithms_refresh(run);
}

void logarithms_leave_all(struct integrator *run) {
    for (int i = 0; i < run->model->state_count; i++)
        if (run_is_logarithmic(run, i))
            change_coordinate(run, i);
}

void logarithms_after_step(struct integrator *run) {
    for (int i = 0; i < run->model->state_count; i++)
        if (run_is_logarithmic(run, i) && run->state[i] > run->logarithms->levels[i])
            change_coordinate(run, i);

    logarithms_refresh(run);
}

bool logarithms_overshoot(const struct integrator *run) {
    for (const struct crashed_state *own = run->crashed; own->state >= 0; own++) {
        const double *c = run_polynomial(run, own->state);
        const double limit = run->logarithms->levels[own->state] + OVERSHOOT;
        double bound = c[0], least = INFINITY, most = -INFINITY;
        for (int k = 1; k < STEP_TERMS; k++)
            bound += larger(c[k], 0);
        if (bound > limit)
            polynomial_widen_range(c, 0, 1, &least, &most);
        if (most > limit)
            return true;
    }
    return false;
}

/* A tiny result is in proportion to what the event read; any other does not depend on it. */
void logarithms_assign(struct integrator *run, int i, double value) {
    if (value > 0 && value < TINY_POPULATION) {
        run->state[i] += log(value / population_of(run->state[i]));
        return;
    }
    change_coordinate(run, i);
    run->state[i] = value;
}

const double *logarithms_values(const struct integrator *run) {
    return run->logarithms->values;
}
