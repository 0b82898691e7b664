/* Saying why a run cannot go on, in the model's terms. */
#include <stdarg.h>
#include <stdio.h>

#include "runtime/integrator/run.h"

bool trouble_set(struct integrator *run, enum trouble_kind kind, const struct model_place *place,
                 const char *format, ...) {
    if (run->troubled)
        return false;
    run->troubled = run->ended = true;
    run->trouble = (struct trouble){
        .kind = kind,
        .failure.kind = kind == TROUBLE_NO_HISTORY  ? FAILURE_NOT_APPLICABLE
                        : kind == TROUBLE_UNDEFINED ? FAILURE_UNDEFINED
                                                    : FAILURE_NOT_CONVERGED,
        .time = run->time,
        .place = place,
        .constants = run->constants,
    };
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->trouble.failure.message, sizeof run->trouble.failure.message, format, arguments);
    va_end(arguments);
    return false;
}

bool trouble_undefined(struct integrator *run, enum kernel kernel, double t, const double *row,
                       const struct model_place *place, const char *what) {
    if (run->troubled)
        return false;
    trouble_set(run, TROUBLE_UNDEFINED, place, "at t = %.10g %s has no finite value", t, what);
    run->trouble.time = t;
    run->trouble.kernel = kernel;
    run->trouble.inputs =
        ARENA_COPY(run->arena, double, row, run->model->input_count + run->model->extra_count);
    return false;
}

static const char *state_name(const struct model *model, int state) {
    return state < model->visible_count ? model->state_names[state] : "an integral";
}

static bool blame_delayed(struct integrator *run, double t, const double *row, int d) {
    const struct model *model = run->model;
    const struct model_lag *lag = &model->lags[model->delayed[d].lag];
    double length = run->delays[model->delayed[d].lag].length;
    if (lag->kind != LAG_CONSTANT) {
        run->kernels[KERNEL_LAGS](t, row, run->constants, run->lags);
        length = run->lags[lag->slot];
    }
    if (!isfinite(length))
        return trouble_undefined(run, KERNEL_LAGS, t, row, &lag->place, "a delay");
    const char *what =
        arena_format(run->arena, "the history of %s", state_name(model, model->delayed[d].state));
    return trouble_undefined(run, KERNEL_HISTORY, t - length, row, &lag->place, what);
}

bool trouble_in_rates(struct integrator *run, double t, const double *row, const double *slopes) {
    const struct model *model = run->model;
    const int n = model->state_count;
    for (int k = 0; k < model->delayed_count; k++) {
        const struct model_lag *lag = &model->lags[model->delayed[k].lag];
        if (lag->in_equations && lag->integral < 0 && !isfinite(row[n + k]))
            return blame_delayed(run, t, row, k);
    }
    if (run->quadrature && !quadrature_explain(run, t, row))
        return false;
    if (run->unsettled_lag >= 0)
        return trouble_set(run, TROUBLE_OTHER, &model->lags[run->unsettled_lag].place,
                           "at t = %.10g this delay is zero, and its derivative has too much "
                           "weight for the equation to settle the slope",
                           t);
    int state = 0;
    while (state < run->layout.width - 1 && isfinite(slopes[state]))
        state++;
    const char *what =
        arena_format(run->arena, "the %s of %s", state < n ? "rate" : "linearisation",
                     state_name(model, state % n));
    return trouble_undefined(run, KERNEL_RATES, t, row, &model->equation_places[state % n], what);
}

/* The state that grows fastest for its size, if that is a blow-up; else -1. */
static int runaway_state(const struct integrator *run) {
    int found = -1;
    double fastest = 1e-5 / larger(run_resolution(run, run->time), 1e-290);
    for (int i = 0; i < run->model->state_count; i++) {
        const double size = fabs(run->state[i]), rate = run->slope[i] / run->state[i];
        if (size > 1e290 || (rate > 0 && size > 1e140))
            return i;
        if (size >= run->tolerance.peaks[i] && size > 0 && rate > fastest && run->counts.steps) {
            fastest = rate;
            found = i;
        }
    }
    return found;
}

/* The one that the last attempt could least follow. */
static int least_resolved_state(const struct integrator *run) {
    int found = 0;
    double largest = 0;
    for (int i = 0; i < run->model->state_count; i++) {
        const double *c = run_polynomial(run, i);
        const double wiggle = (fabs(c[1]) * DBL_EPSILON + fabs(c[4])) * run_weight(run, i, 0);
        if (!(wiggle <= largest)) {
            largest = wiggle;
            found = i;
        }
    }
    return found;
}

bool trouble_at_pole(struct integrator *run, int state) {
    return trouble_set(run, TROUBLE_BLOW_UP, &run->model->equation_places[state],
                       "the rate of %s blows up at t = %.7g: its equation has a pole there",
                       state_name(run->model, state), run->time);
}

bool trouble_diagnose(struct integrator *run) {
    const struct model *model = run->model;
    for (int stage = 1; stage < STAGES && run->logarithmic; stage++)
        logarithms_expand(run, stages_row(&run->stages, stage), 1);
    logarithms_leave_all(run);
    const int runaway = runaway_state(run);
    if (runaway >= 0)
        return trouble_set(run, TROUBLE_BLOW_UP, &model->equation_places[runaway],
                           "the solution blows up at t = %.7g: %s has reached %.3g", run->time,
                           state_name(model, runaway), run->state[runaway]);
    /* Every stepper leaves its stages here. */
    for (int stage = 1; stage < STAGES && isnan(run->trial.error); stage++) {
        const double *slopes = stages_slopes(&run->stages, stage);
        if (!vector_is_finite(run->layout.width, slopes))
            return trouble_in_rates(run, run->stages.times[stage], stages_row(&run->stages, stage),
                                    slopes);
    }
    const int state = least_resolved_state(run);
    return trouble_set(run, TROUBLE_STEP_COLLAPSED, &model->equation_places[state],
                       "the step collapses at t = %.10g, where %s = %.6g changes at a rate of "
                       "%.3g: its equation is singular or too abrupt there",
                       run->time, state_name(model, state), run->state[state], run->slope[state]);
}
