/* The control of steps: their length, their acceptance and what happens between them. */
#include "runtime/integrator/run.h"

enum { MOST_PASSES = 10, REVIEW_STEPS = 16, PACE_STEPS = 1 << 20 };
static const double MOST_GROWTH = 5, MOST_STEPS = 1e11;
static const double RELATIVE_DELAY = 0.1; /* of the step; see struct delay */
static const double WILDNESS = 100;   /* of a state at the end of a step, against where it is cut */
static const double PASS_ERROR = 0.1; /* what further passes may change, in tolerances */

struct integrator *integrator_create(const struct arena *like, const struct problem *problem) {
    struct arena *home = arena_scratch(like);
    struct integrator *run = ARENA_NEW(home, struct integrator, 1);
    run_start(run, like, problem, false);
    run->home = home;
    return run;
}

void integrator_destroy(struct integrator *run) {
    if (!run)
        return;
    run_release(run);
    arena_destroy(run->home);
}

void integrator_tune(struct integrator *run, const struct tuned_kernels *kernels) {
    for (int k = 0; k < KERNEL_COUNT; k++)
        if (kernels->single[k])
            run->kernels[k] = kernels->single[k];
}

/* No step may need anything older. A variable delay gets twice what it has ever used. */
static double horizon(const struct integrator *run) {
    if (!run->varies)
        return run->time - run->longest_delay;
    const bool small = (size_t)run->past.count * run->past.width < 1024;
    return run->keeps_all || small ? -INFINITY : run->time - 2 * run->longest_delay;
}

static void choose_length(struct integrator *run) {
    struct trial *trial = &run->trial;
    double length = smaller(run->next_length, run->longest_step);
    /* A step longer than a delay takes several passes, and must be worth as many. A population that
     * is all but absent hardly reads itself. */
    if (!run->stepper->is_implicit && length > run->shortest_delay &&
        length < run->usual_passes * run->shortest_delay &&
        !(run->logarithmic && trial->growth > 1.5)) {
        length = run->shortest_delay;
        run->usual_passes = larger(run->usual_passes - 0.002, 3);
    }
    const double room = run->next_stop - run->time;
    trial->at_stop = length >= room - run_resolution(run, run->next_stop);
    if (!trial->at_stop && 2 * length > room)
        length = room / 2;
    trial->end = trial->at_stop ? run->next_stop : run->time + length;
    if (trial->end <= run->time)
        trial->end = nextafter(run->time, INFINITY);
    trial->length = trial->end - run->time;
}

static void limit_by_forcing(struct integrator *run) {
    struct trial *trial = &run->trial;
    const double end = forcing_reach(run, trial->end);
    if (end < trial->end - run_resolution(run, end)) {
        trial->at_stop = false;
        trial->end = end;
        trial->length = end - run->time;
    }
}

/* For a step whose delayed values are read one by one. */
static void prepare_reading(struct integrator *run) {
    for (int k = 0; k < run->delay_count; k++) {
        run->delays[k].oldest = INFINITY;
        run->delays[k].newest = -INFINITY;
    }
}

static void choose_relative_delays(struct integrator *run) {
    const double limit = run->stepper->is_implicit ? 0 : RELATIVE_DELAY * run->trial.length;
    run->relative_count = 0;
    for (int k = 0; k < run->delay_count; k++) {
        struct delay *delay = &run->delays[k];
        const struct model_lag *lag = &run->model->lags[k];
        delay->relative =
            lag->in_equations && lag->integral < 0 && !delay->neutral && delay->length <= limit;
        run->relative_count += delay->relative;
    }
}

/* A first guess at the trial step: the previous polynomial carried on, where that is safe. */
static void predict(struct integrator *run) {
    const struct past *past = &run->past;
    const int open = past->count - 1;
    const double ratio = run->restarted ? INFINITY : run->trial.length * past->scales[open - 1];
    for (int i = 0; i < past->width; i++) {
        double *c = past_polynomial(past, open, i);
        if (ratio < 2.5) {
            vector_copy(STEP_TERMS, c, past_polynomial(past, open - 1, i));
            for (int low = 0; low < STEP_TERMS - 1; low++) /* moves the origin to theta = 1 */
                for (int k = STEP_TERMS - 2; k >= low; k--)
                    c[k] += c[k + 1];
            double power = ratio;
            for (int k = 1; k < STEP_TERMS; k++, power *= ratio)
                c[k] *= power;
        } else {
            vector_zero(STEP_TERMS, c);
            c[1] = run->stepper->is_implicit ? 0 : run->trial.length * run->slope[i];
        }
        c[0] = run->state[i];
    }
}

void run_plan(struct integrator *run) {
    struct trial *trial = &run->trial;
    if (trial->passes > 0)
        return;
    choose_length(run);
    if (run->forcing)
        limit_by_forcing(run);
    if (run->tolerance.noisy && trial->length < 0.1 * run->next_length)
        tolerance_measure_noise(run, trial->length); /* it was measured for the longer step */
    past_push(&run->past, run->time, 1 / trial->length, horizon(run));
    trial->reads_detail = !run->prefetches || run->varies || run->schedule;
    if (trial->reads_detail)
        prepare_reading(run);
    if (run->past.logarithmic)
        past_mark_logarithms(&run->past, run->logarithmic);
    trial->reads_ahead = trial->length > run->shortest_delay + run_resolution(run, trial->end);
    if (trial->reads_ahead || !run->prefetches || run->relative_count)
        choose_relative_delays(run);
    if (trial->reads_ahead || !run->prefetches || run->stepper->is_implicit)
        predict(run);
}

static void reject(struct integrator *run, double factor) {
    struct trial *trial = &run->trial;
    const double least = larger(run_resolution(run, run->time) / 4, 1e-250);
    run->counts.rejected++;
    trial->rejections++;
    trial->passes = 0;
    /* A step is stretched to reach a stop, so its own length might never shrink. */
    run->next_length = smaller(trial->length, run->next_length) * factor;
    method_after_rejection(run);
    if (isnan(trial->error) && !run->has_underflowed)
        for (int stage = 1; stage < STAGES; stage++)
            run->has_underflowed |= inputs_flush(run, stages_row(&run->stages, stage));
    if (run->next_length < least && (trial->relaxed || isnan(trial->error))) {
        trouble_diagnose(run);
        past_pop(&run->past);
        return;
    }
    past_pop(&run->past);
    if (run->next_length < least) {
        trial->relaxed = true;
        run->next_length = 16 * least;
        tolerance_relax(run);
    } else if (!trial->relaxed && (trial->rejections > 1 || run->tolerance.noisy)) {
        tolerance_measure_noise(run, run->next_length);
    }
}

/* Whether the passes of a step that reads itself have converged. If not, another is due, or the
 * step has been rejected. */
static bool passes_agree(struct integrator *run) {
    struct trial *trial = &run->trial;
    const double rate = ++trial->passes > 1 ? trial->change / trial->last_change : 0.5;
    trial->last_change = trial->change;
    run->usual_passes = larger(run->usual_passes - 0.1, trial->passes + 1);
    if (rate < 1 && trial->change * rate / (1 - rate) <= PASS_ERROR)
        return true;
    if (trial->passes > 2 && trial->error > 2)
        return true; /* too long in any case */
    if (trial->passes >= MOST_PASSES || (trial->passes > 2 && !(rate < 0.7)))
        reject(run, 0.5);
    return false;
}

static void check_pace(struct integrator *run) {
    const double steps_left =
        (run->problem.end - run->time) / (run->time - run->pace_time) * PACE_STEPS;
    if (steps_left > MOST_STEPS && isfinite(run->problem.end))
        trouble_set(run, TROUBLE_STEP_COLLAPSED, NULL,
                    "by t = %.10g the steps are only %.2g long, so the run would never end",
                    run->time, (run->time - run->pace_time) / PACE_STEPS);
    run->pace_time = run->time;
}

static void update_slope(struct integrator *run) {
    for (int i = 0; i < run->layout.width; i++)
        run->row[run->layout.places[i]] = run->state[i];
    inputs_evaluate(run, run->time, run->row, run->slope);
    run->counts.evaluations++;
    if (vector_is_finite(run->layout.width, run->slope))
        return;
    if (run->logarithmic)
        logarithms_expand(run, run->row, 1);
    trouble_in_rates(run, run->time, run->row, run->slope);
}

/* Of stops that differ by rounding alone, the end is the truest, then an event. */
static double next_stop(const struct integrator *run) {
    const double end = run->problem.end;
    const double event = events_next(run), jump = breakpoints_next(&run->breakpoints);
    const double stop = event <= jump + run_resolution(run, jump) ? event : jump;
    return stop >= end - run_resolution(run, end) ? end : stop;
}

void run_restart(struct integrator *run, int order) {
    const int due = breakpoints_take_due(run);
    order = due < order ? due : order;
    run->restarted = true;
    if ((run->schedule && events_fire(run)) || tangents_must_jump(run))
        order = 0;
    const int switched = run->locator && !run->troubled ? locator_settle(run) : NO_JUMP;
    if (run->troubled)
        return;
    breakpoints_propagate(run, (struct breakpoint){run->time, switched < order ? switched : order});
    if (run->locator)
        locator_arm(run);
    tolerance_restart(run);
    choose_relative_delays(run);
    update_slope(run);
    if (tangents_must_jump(run)) {
        tangents_jump(run);
        update_slope(run);
    }
    if ((order == 0 || run->logarithmic) && run->counts.steps)
        logarithms_review(run);
    run->next_stop = next_stop(run);
    run->ended |= run->time >= run->problem.end;
}

static void choose_next_length(struct integrator *run) {
    const struct trial *trial = &run->trial;
    const bool was_hard = trial->rejections || trial->passes > MOST_PASSES / 2;
    const double next = trial->length * smaller(trial->growth, was_hard ? 1 : MOST_GROWTH);
    /* A step that was cut short says little against the length that was wanted. */
    const bool cut_short = trial->length < 0.5 * run->next_length && trial->growth > 1.3;
    run->next_length = cut_short ? larger(next, run->next_length) : next;
}

static void swap(double **a, double **b) {
    double *kept = *a;
    *a = *b;
    *b = kept;
}

static void review(struct integrator *run) {
    logarithms_review(run);
    if (run->quadrature)
        quadrature_review(run);
    if (run->counts.steps % PACE_STEPS == 0)
        check_pace(run);
}

static void accept(struct integrator *run, bool switches, double end) {
    struct trial *trial = &run->trial;
    choose_next_length(run);
    if (end < trial->end)
        for (int i = 0; i < run->layout.width; i++)
            trial->state[i] = polynomial_value(
                run_polynomial(run, i), (end - run->time) * run->past.scales[run->past.count - 1]);
    swap(&run->state, &trial->state);
    swap(&run->slope, &trial->slope);
    run->time = end;
    run->restarted = false;
    run->counts.steps++;
    run->counts.stiff_steps += run->stepper->is_implicit;
    if (run->tolerance.noisy || run->tolerance.has_many_states || run->tolerance.emerging ||
        trial->relaxed || run->counts.steps % 64 == 0)
        tolerance_after_step(run);
    trial->passes = trial->rejections = 0;
    trial->relaxed = false;
    if (!method_is_settled(run))
        method_after_step(run, !switches && !trial->at_stop);
    if (switches || trial->at_stop)
        run_restart(run, NO_JUMP);
    if (run->logarithmic)
        logarithms_after_step(run);
    if (run->counts.steps % REVIEW_STEPS == 0)
        review(run);
}

/* Beyond a switch the held piece may run wild, and the tolerance was relative to where it got. */
static bool is_too_coarse_for(const struct integrator *run, double end) {
    const double theta = (end - run->time) / run->trial.length;
    for (int i = 0; i < run->model->state_count && theta < 0.25; i++) {
        const double size =
            larger(fabs(polynomial_value(run_polynomial(run, i), theta)), run->tolerance.peaks[i]);
        if (run_weight(run, i, size) > WILDNESS * run_weight(run, i, run->trial.state[i]))
            return true;
    }
    return false;
}

bool run_conclude(struct integrator *run) {
    struct trial *trial = &run->trial;
    if (trial->reads_ahead && !run->stepper->is_implicit && !isnan(trial->error) &&
        !passes_agree(run))
        return false;
    if (!(trial->error <= 1)) {
        reject(run, isnan(trial->error) ? 0.25 : smaller(0.9, larger(trial->growth, 0.2)));
        return false;
    }
    const double missed = trial->reads_detail ? past_detail_missed(run) : NAN;
    if (!isnan(missed) || (run->logarithmic && logarithms_overshoot(run))) {
        reject(run, isnan(missed) ? 0.5 : smaller(0.9, larger(missed, 0.05)));
        return false;
    }
    double end = trial->end;
    const bool switches = run->locator && locator_find(run, &end);
    if (switches && is_too_coarse_for(run, end)) {
        locator_withdraw(run);
        reject(run, larger(2 * (end - run->time) / trial->length, 1 / WILDNESS));
        return false;
    }
    accept(run, switches, end);
    return true;
}

static bool take_step(struct integrator *run) {
    while (!run->ended) {
        run_plan(run);
        run->stepper->attempt(run);
        if (run_conclude(run))
            return true;
    }
    return false;
}

/* A delay has reached further back than it ever did, into what was dropped. The run is repeated
 * up to this step, keeping everything. */
static void replay(struct integrator *run, long steps) {
    struct integrator old = *run;
    if (run->problem.tangent_count) {
        trouble_set(run, TROUBLE_OTHER, NULL, "at t = %.10g a delay suddenly grows too long",
                    run->time);
        run->missed_past = false;
        return;
    }
    run_start(run, old.arena, &old.problem, true);
    run->home = old.home;
    memcpy(run->kernels, old.kernels, sizeof run->kernels);
    run_release(&old);
    while (run->counts.steps < steps && take_step(run))
        continue;
}

bool integrator_step(struct integrator *run) {
    const long steps = run->counts.steps;
    take_step(run);
    if (run->missed_past)
        replay(run, steps + 1);
    return run->counts.steps > steps;
}

struct step integrator_last_step(const struct integrator *run) {
    const struct past *past = &run->past;
    const int last = past->count - 1;
    const bool *flags = past->logarithmic ? past->logarithmic + (size_t)last * past->width : NULL;
    return (struct step){past->starts[last], run->time, past->scales[last], run_polynomial(run, 0),
                         flags && memchr(flags, true, (size_t)past->width) ? flags : NULL};
}

double integrator_past_value(const struct integrator *run, int state, double t) {
    const int segment = past_search(&run->past, t);
    return segment < 0 ? NAN : past_value(&run->past, segment, state, t);
}

const struct trouble *integrator_trouble(const struct integrator *run) {
    return run->troubled ? &run->trouble : NULL;
}

double integrator_time(const struct integrator *run) {
    return run->time;
}

const double *integrator_state(const struct integrator *run) {
    return run->logarithmic ? logarithms_values(run) : run->state;
}

bool integrator_is_at_break(const struct integrator *run) {
    return run->restarted;
}

struct integrator_counts integrator_counts(const struct integrator *run) {
    return run->counts;
}

struct slide integrator_first_slide(const struct integrator *run) {
    return run->first_slide;
}

struct extinction integrator_extinction(const struct integrator *run) {
    return run->extinction;
}

double integrator_resolution(const struct integrator *run, double t) {
    return run_resolution(run, t);
}

void integrator_row(struct integrator *run, double t, double *row) {
    const struct model *model = run->model;
    if (t >= run->time) {
        vector_copy(model->state_count, run->row, integrator_state(run));
    } else {
        const struct step step = integrator_last_step(run);
        for (int i = 0; i < model->state_count; i++)
            run->row[i] = step_value(&step, i, larger(t, step.start));
    }
    vector_copy(model->visible_count, row, run->row);
    if (!model->output_count)
        return;
    inputs_read(run, t, FOR_RECORD, run->row);
    for (int j = model->state_count; run->past.logarithmic && j < model->input_count; j++)
        run->row[j] = run->row[j] == LEAST_POPULATION ? 0 : run->row[j]; /* it is only a stand-in */
    run->kernels[KERNEL_OUTPUTS](t, run->row, run->constants, row + model->visible_count);
    if (run->missed_past) {
        replay(run, run->counts.steps);
        integrator_row(run, t, row);
    }
}
