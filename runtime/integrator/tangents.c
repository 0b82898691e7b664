/* The variational equation. A tangent y, with a change dp of the constants, follows
 *
 *     y' = f_x y + sum_k f_k (y(t - d_k) - x'(t - d_k) dd_k) + f_p dp,
 *
 * where dd_k is the change of delay k along y and dp. Where f jumps at g = 0, a neighbouring
 * solution crosses later by dt = -dg / g', and y jumps by (f before - f after) dt. */
#include "runtime/integrator/run.h"

struct saltation {
    double *arguments, *slopes;
    double *lateness; /* of each tangent's crossing */
    double *slope_before;
    bool has_crossed;
};

/* Sensitivities have no terms for jumps whose times or sizes depend on the parameters. */
bool tangents_start(struct integrator *run) {
    const struct model *model = run->model;
    for (int copy = 1; copy < run->layout.copies; copy++) {
        vector_copy(model->constant_count, run_constants(run, copy), run->constants);
        if (run->problem.parameters)
            model_parameter_direction(model, run_constants(run, copy),
                                      run->problem.parameters[copy - 1]);
    }
    if (run->problem.parameters &&
        (model->event_count || model->integral_count || model->history_switch_count ||
         run_has_jumps(model) || model_is_neutral(model) || run->problem.history))
        return trouble_set(
            run, TROUBLE_OTHER, NULL,
            "sensitivities are not available with events, jumps, integrals or neutral terms");
    return true;
}

void tangents_read(const struct integrator *run, enum kernel kernel, double t, double *state) {
    const int n = run->model->state_count;
    for (int copy = 1; copy * n < run->history_width; copy++)
        run->kernels[kernel](t, run->row, run_constants(run, copy), state + copy * n);
}

const double *tangents_apply(struct integrator *run, double t, double *row, int copy) {
    const int inputs = run->model->input_count;
    vector_copy(inputs, row + inputs, row + run->layout.blocks[copy]);
    run->kernels[KERNEL_TANGENT](t, row, run_constants(run, copy), run->lag_slopes);
    return run->lag_slopes;
}

static void vary_delay(const struct integrator *run, int k, double when, double change,
                       double *delayed) {
    const struct model_lag *lag = &run->model->lags[k];
    const struct past *past = &run->past;
    const int segment = run->delays[k].cursor;
    if (change == 0 || segment >= past->count)
        return;
    /* A wild stage must not extrapolate the segment far. */
    const double start = past->starts[segment], length = 1 / past->scales[segment];
    when = smaller(larger(when, start - length), start + 2 * length);
    for (int d = lag->first_delayed; d < lag->first_delayed + lag->delayed_count; d++)
        delayed[d] -= change * past_slope(past, segment, run->model->delayed[d].state, when);
}

void tangents_vary_delays(struct integrator *run, double t, int depth, double *row) {
    const struct model *model = run->model;
    const double *lengths = depth < 0 ? run->constants : run->lags;
    for (int copy = 1; copy < run->layout.copies; copy++) {
        const double *changes = depth < 0 ? run_constants(run, copy) + model->constant_count
                                          : tangents_apply(run, t, row, copy) + model->state_count;
        for (int k = 0; k < model->lag_count; k++) {
            const struct model_lag *lag = &model->lags[k];
            if (lag->in_equations && depth == (lag->kind == LAG_CONSTANT ? -1 : lag->depth))
                vary_delay(run, k, t - lengths[lag->slot], changes[lag->slot],
                           row + run->layout.blocks[copy] + model->state_count);
        }
    }
}

static struct saltation *workspace(struct integrator *run) {
    if (run->saltation)
        return run->saltation;
    struct saltation *work = run->saltation = ARENA_NEW(run->arena, struct saltation, 1);

    work->arguments = ARENA_NEW(run->arena, double, run->model->switch_count);
    work->slopes = ARENA_NEW(run->arena, double, run->model->switch_count);
    work->slope_before = ARENA_NEW(run->arena, double, run->model->state_count);
    work->lateness = ARENA_NEW(run->arena, double, run->layout.copies);
    return work;
}

void tangents_note_crossing(struct integrator *run, int which, double when) {
    const struct model *model = run->model;
    struct saltation *work = workspace(run);
    const int last = run->past.count - 1, inputs = model->input_count;
    if (model->switches[which].continuous)
        return;
    for (int i = 0; i < model->state_count; i++)
        work->slope_before[i] = past_slope(&run->past, last, i, when);
    /* g' by a backward difference along the slope: beyond the crossing the step is not the
     * solution, and it may be shorter than any gap that rounding allows. */
    const double wanted = larger(1e-7 * run->trial.length, 1e4 * run_resolution(run, when));
    const double gap = when - (when - wanted);
    double arguments[2];
    for (int side = 0; side < 2; side++) {
        const double back = side ? 0 : gap;
        inputs_read_within(run, when, FOR_LOCATION);
        for (int i = 0; i < model->state_count; i++)
            run->row[i] -= back * work->slope_before[i];
        inputs_read(run, when - back, FOR_LOCATION, run->row);
        run->kernels[KERNEL_SWITCHES](when - back, run->row, run->constants, work->arguments);
        arguments[side] = work->arguments[which];
    }
    const double speed = (arguments[1] - arguments[0]) / gap;
    inputs_switch_slopes(run, when, run->row, run->row, 0, work->slopes);
    const double of_time = work->slopes[which];
    for (int copy = 1; copy < run->layout.copies; copy++) {
        const double *tangent = run->row + run->layout.blocks[copy];
        inputs_switch_slopes(run, when, run->row, tangent, inputs, work->slopes);
        work->lateness[copy] = speed != 0 ? (of_time - work->slopes[which]) / speed : 0;
    }
    work->has_crossed = true;
}

bool tangents_must_jump(const struct integrator *run) {
    return run->saltation && run->saltation->has_crossed;
}

void tangents_jump(struct integrator *run) {
    struct saltation *work = run->saltation;
    const int n = run->model->state_count;
    for (int i = n; i < run->layout.width; i++)
        run->state[i] += (work->slope_before[i % n] - run->slope[i % n]) * work->lateness[i / n];
    work->has_crossed = false;
}

void tangents_forget_crossing(struct integrator *run) {
    if (run->saltation)
        run->saltation->has_crossed = false;
}
