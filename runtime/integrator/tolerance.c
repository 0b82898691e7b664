/* The absolute part of the tolerance. Unless the user sets one it is as small as can work, because
 * a population's later course depends on its relative error, however small it has become. */
#include "runtime/integrator/run.h"

/* Nothing can grow from zero with a small relative error. Until such a state reaches this part of
 * the smallest other one, its error counts against that. */
static const double EMERGING_PART = 1e-6;
static const double NOISE = 50 * DBL_EPSILON; /* of a rate, relative to the size of its terms */

enum { MANY_STATES = 16 };

static double usual_floor(const struct integrator *run) {
    return larger(run->problem.atol, SMALLEST_FLOOR);
}

void tolerance_create(struct integrator *run) {
    const int width = run->layout.width;
    run->tolerance = (struct tolerance){
        .floors = ARENA_NEW(run->arena, double, width),
        .steady = ARENA_NEW(run->arena, double, width),
        .peaks = ARENA_NEW(run->arena, double, width),
        .noise = ARENA_NEW(run->arena, double, width),

        .has_many_states = run->model->state_count >= MANY_STATES,
    };
    for (int i = 0; i < width; i++)
        run->tolerance.floors[i] = run->tolerance.steady[i] = usual_floor(run);
    for (int k = 0; k < run->delay_count && !run->tolerance.peak_slopes; k++)
        if (run->delays[k].neutral && run->model->lags[k].kind != LAG_CONSTANT)
            run->tolerance.peak_slopes = ARENA_NEW(run->arena, double, width);
}

double tolerance_of_slope(const struct integrator *run, int state) {
    const struct tolerance *tolerance = &run->tolerance;
    const double peak = larger(tolerance->peak_slopes[state], fabs(run->slope[state]));
    return run->problem.rtol * peak +
           larger(tolerance->steady[state], run->problem.rtol * tolerance->peaks[state]) /
               run_span(run);
}

/* Returns the smallest that is not zero. The error of dx/dp counts against the peak of x over p. */
static double update_peaks(struct integrator *run) {
    const int n = run->model->state_count;
    double *peaks = run->tolerance.peaks, smallest = INFINITY;
    for (int i = 0; i < n; i++) {
        if (!run_is_logarithmic(run, i))
            peaks[i] = larger(peaks[i], fabs(run->state[i]));
        if (run->tolerance.peak_slopes && !run_is_logarithmic(run, i))
            run->tolerance.peak_slopes[i] =
                larger(run->tolerance.peak_slopes[i], fabs(run->slope[i]));
        if (peaks[i] > 0 && run->tolerance.steady[i] == usual_floor(run))
            smallest = smaller(smallest, peaks[i]);
    }
    smallest = smallest < INFINITY ? smallest : 1e-18;
    for (int i = n; i < run->history_width; i++) {
        const double value = fabs(run->constants[run->problem.parameters[i / n - 1]]);
        run->tolerance.floors[i] =
            run->problem.rtol * larger(peaks[i % n], smallest) / (value > 0 ? value : 1);
    }
    return smallest;
}

void tolerance_restart(struct integrator *run) {
    struct tolerance *tolerance = &run->tolerance;
    const double floor = EMERGING_PART * run->problem.rtol * update_peaks(run);
    if (run->problem.atol > 0 || floor <= SMALLEST_FLOOR)
        return;
    for (int i = 0; i < run->model->state_count; i++)
        if (run->state[i] == 0 && tolerance->steady[i] < floor && !run_is_logarithmic(run, i)) {
            tolerance->emerging += tolerance->steady[i] == SMALLEST_FLOOR;
            tolerance->floors[i] = tolerance->steady[i] = floor;
        }
}

/* The mean size of the states if a good share is negative, so that they are no populations; else 0.
 */
static double signed_size(const struct integrator *run) {
    const int n = run->model->state_count;
    double sum = 0;
    int negative = 0;
    for (int i = 0; i < n; i++) {
        sum += run_is_logarithmic(run, i) ? 0 : fabs(run->state[i]);
        negative += run->state[i] < 0 && !run_is_logarithmic(run, i);
    }
    return 10 * negative > n ? sum / n : 0;
}

/* Among many states one is always passing through zero, and would set the pace for all. Its
 * derivatives tell the size of its swing; for exponential decay they give its present size.
 * Among kinks they tell little, and the other states' sizes stand in. */
static void allow_for_swings(struct integrator *run) {
    const struct tolerance *tolerance = &run->tolerance;
    const double common = run->stepper == &stepper_bogacki_shampine ? signed_size(run) : 0;
    for (int i = 0; i < run->model->state_count; i++) {
        if (run_is_logarithmic(run, i) || past_is_logarithmic(&run->past, run->past.count - 1, i))
            continue;
        const double *c = run_polynomial(run, i);
        const double slope = fabs(c[1]);
        const double time = slope / larger(2 * fabs(c[2]), sqrt(6 * fabs(c[3]) * slope));
        const double swing = smaller(slope * time, tolerance->peaks[i]);
        const bool is_passing = swing > 3 * larger(fabs(c[0]), fabs(run->state[i])) && time > 2;
        const double size =
            larger(is_passing ? swing / 3 : 0, smaller(common, 100 * tolerance->peaks[i]));
        tolerance->floors[i] =
            tolerance->steady[i] + tolerance->noise[i] + run->problem.rtol * size;
    }
}

/* Where every term has the state as a factor, only underflow makes the noise exceed it: a quotient
 * of tiny states, as x y / (x + y), has lost its numerator. Such rates would revive what has died
 * out. */
static void note_underflow(struct integrator *run, int i) {
    if (run->extinction.state < 0 && i < run->model->visible_count && logarithms_has_factor(run, i))
        run->extinction = (struct extinction){run->time, i};
}

void tolerance_measure_noise(struct integrator *run, double length) {
    struct tolerance *tolerance = &run->tolerance;
    if (!run->kernels[KERNEL_ROUNDING] && !run_prepare(run, KERNEL_BIT(KERNEL_ROUNDING)))
        return;
    inputs_read_now(run, FOR_STAGE);
    run->kernels[KERNEL_ROUNDING](run->time, run->row, run->constants, tolerance->noise);
    /* Towards a pole the noise grows without bound, and would excuse a step right across it. */
    const bool collapsing =
        length < smaller(1e4 * run_resolution(run, run->time), 1e-9 * run_span(run));
    tolerance->noisy = false;

    for (int i = 0; i < run->model->state_count; i++) {
        const double unit = run_is_logarithmic(run, i) ? run->row[i] : 1;
        const double noise =
            NOISE * run_error_memory(run, i, length) * (tolerance->noise[i] / unit);
        const double wanted = tolerance->steady[i] + run->problem.rtol * fabs(run->state[i]);
        const bool matters = noise > 0.1 * wanted && isfinite(noise) && !collapsing;
        tolerance->noise[i] = matters ? noise : 0;
        tolerance->floors[i] = tolerance->steady[i] + tolerance->noise[i];
        tolerance->noisy |= matters;
        if (matters && noise < DEEP_POPULATION && noise > fabs(run->state[i]) && run->state[i] != 0)
            note_underflow(run, i);
    }
    if (tolerance->has_many_states && !run->restarted)
        allow_for_swings(run);
}

void tolerance_after_step(struct integrator *run) {
    struct tolerance *tolerance = &run->tolerance;
    update_peaks(run);
    for (int i = 0; i < run->model->state_count && tolerance->emerging; i++)
        if (tolerance->steady[i] > SMALLEST_FLOOR && !run_is_logarithmic(run, i) &&
            run->problem.rtol * fabs(run->state[i]) > tolerance->steady[i]) {
            tolerance->floors[i] = tolerance->steady[i] = SMALLEST_FLOOR;
            tolerance->emerging--;
        }
    if (tolerance->noisy || run->trial.relaxed || run->counts.steps % 64 == 0)
        tolerance_measure_noise(run, run->next_length);
    else if (tolerance->has_many_states)
        allow_for_swings(run);
}

void tolerance_relax(struct integrator *run) {
    const double smallest = update_peaks(run);
    const double resolution = run_resolution(run, run->time);
    for (int i = 0; i < run->model->state_count; i++) {
        const double peak =
            run_is_logarithmic(run, i) ? 1 : larger(run->tolerance.peaks[i], smallest);
        /* From zero, the first instant's worth of a new slope cannot be resolved at all. */
        const double unresolved =
            run->state[i] == 0 ? 100 * resolution * fabs(run->trial.slope[i]) : 0;
        run->tolerance.floors[i] += run->problem.rtol * peak + unresolved;
    }
}
