/* The two consequences of a jump in the rates at a threshold of the state. If both sides push the
 * solution back, it slides along the threshold on the mixture of them that keeps it there
 * (Filippov). If it passes, a neighbouring solution passes a little earlier or later, which makes
 * the tangents jump. */
#include "runtime/integrator/run.h"

struct switching {
    double *row, *arguments;
    double *below, *above; /* the rates on either side */
    double *lateness;      /* of each tangent's crossing */
    double *slope_before;
    bool has_crossed;
};

static struct switching *workspace(struct integrator *run) {
    if (run->switching)
        return run->switching;
    struct switching *work = run->switching = ARENA_NEW(run->arena, struct switching, 1);
    work->row = ARENA_NEW(run->arena, double, run->layout.length);
    work->arguments = ARENA_NEW(run->arena, double, run->model->switch_count);
    work->below = ARENA_NEW(run->arena, double, run->model->state_count);
    work->above = ARENA_NEW(run->arena, double, run->model->state_count);
    work->slope_before = ARENA_NEW(run->arena, double, run->model->state_count);
    work->lateness = ARENA_NEW(run->arena, double, run->layout.copies);
    return work;
}

/* The derivative of a switch's argument when time moves at `pace` and the first `count` inputs
 * along `direction`: a central difference over `amount`. */
static double argument_slope(struct integrator *run, int which, double t, const double *row,
                             double pace, const double *direction, int count, double amount) {
    struct switching *work = workspace(run);
    double difference = 0;
    vector_copy(run->model->input_count, work->row, row);
    for (int side = -1; side <= 1; side += 2) {
        for (int i = 0; i < count; i++)
            work->row[i] = row[i] + side * amount * direction[i];
        run->kernels[KERNEL_SWITCHES](t + side * amount * pace, work->row, run->constants,
                                      work->arguments);
        difference += side * work->arguments[which];
    }
    return difference / (2 * amount);
}

/* How fast each side moves the argument; the rates are left in the workspace. */
struct pushes {
    double below, above;
};

static struct pushes measure_pushes(struct integrator *run, int which, double t, double *row) {
    const struct model *model = run->model;
    struct switching *work = workspace(run);
    double *held = row + model->input_count;
    vector_copy(model->switch_count, held, run->held);
    held[which] = -1;
    run->kernels[KERNEL_HELD_RATES](t, row, run->constants, work->below);
    held[which] = 1;
    run->kernels[KERNEL_HELD_RATES](t, row, run->constants, work->above);
    const double amount = (t + run->sliding_interval) - t;
    return (struct pushes){
        argument_slope(run, which, t, row, 1, work->below, model->state_count, amount),
        argument_slope(run, which, t, row, 1, work->above, model->state_count, amount)};
}

double sliding_margin(struct integrator *run, double t, double *row) {
    const struct pushes pushes = measure_pushes(run, run->sliding, t, row);
    return smaller(pushes.below, -pushes.above);
}

bool sliding_holds(struct integrator *run) {
    const struct pushes pushes = measure_pushes(run, run->sliding, run->time, run->row);
    run->kernels[KERNEL_SWITCHES](run->time, run->row, run->constants, run->switching->arguments);
    /* An event may have thrown the state off the threshold. */
    return pushes.below >= 0 && pushes.above <= 0 &&
           fabs(run->switching->arguments[run->sliding]) <=
               (pushes.below - pushes.above) * run->sliding_interval;
}

void sliding_rates(struct integrator *run, double t, double *row, double *slopes) {
    const struct pushes pushes = measure_pushes(run, run->sliding, t, row);
    const double share = pushes.below / (pushes.below - pushes.above);
    const struct switching *work = run->switching;
    for (int i = 0; i < run->model->state_count; i++)
        slopes[i] = work->below[i] + share * (work->above[i] - work->below[i]);
}

/* The differences above hold the delayed values still, so the argument must not read any. */
static bool reads_the_past(struct integrator *run, int which) {
    const struct model *model = run->model;
    struct switching *work = workspace(run);
    run->kernels[KERNEL_SWITCHES](run->time, run->row, run->constants, work->arguments);
    const double argument = work->arguments[which];
    for (int i = 0; i < model->input_count; i++)
        work->row[i] = i < model->state_count ? run->row[i] : run->row[i] * (1.1 + sin(i) / 20) + 1;
    run->kernels[KERNEL_SWITCHES](run->time, work->row, run->constants, work->arguments);
    return work->arguments[which] != argument;
}

bool sliding_begin(struct integrator *run, int which) {
    if (run->model->switches[which].kind != SWITCH_SIGN || run->layout.copies > 1 ||
        reads_the_past(run, which))
        return false;
    /* Long enough for rounding not to show, and too short for any state to change much. */
    double interval = run->next_length;
    for (int i = 0; i < run->model->state_count; i++)
        if (run->tolerance.peaks[i] > 0)
            interval = smaller(interval, run->tolerance.peaks[i] / fabs(run->slope[i]));
    run->sliding_interval = larger(1e-4 * interval, 1e3 * run_resolution(run, run->time));
    run->sliding = which;
    if (!(sliding_margin(run, run->time, run->row) > 0))
        run->sliding = -1;
    return run->sliding >= 0;
}

void switching_note_crossing(struct integrator *run, int which, double when) {
    const struct model *model = run->model;
    struct switching *work = workspace(run);
    const int last = run->past.count - 1, inputs = model->input_count;
    if (model->switches[which].continuous)
        return;
    /* Backwards only, because beyond the crossing the step is not the solution. */
    const double gap = when - (when - 1e-7 * run->trial.length);
    double arguments[2];
    for (int i = 0; i < 2; i++) {
        inputs_interpolate_state(run, when - (1 - i) * gap, run->row);
        inputs_read(run, when - (1 - i) * gap, FOR_WATCH, run->row);
        run->kernels[KERNEL_SWITCHES](when - (1 - i) * gap, run->row, run->constants,
                                      work->arguments);
        arguments[i] = work->arguments[which];
    }
    const double speed = (arguments[1] - arguments[0]) / gap;
    for (int copy = 1; copy < run->layout.copies; copy++) {
        const double *tangent = run->row + run->layout.blocks[copy];
        const double push = argument_slope(run, which, when, run->row, 0, tangent, inputs, 1e-6);
        work->lateness[copy] = speed != 0 ? -push / speed : 0;
    }
    const double scale = run->past.scales[last];
    for (int i = 0; i < model->state_count; i++)
        work->slope_before[i] = scale * polynomial_slope(past_polynomial(&run->past, last, i),
                                                         (when - run->time) * scale);
    work->has_crossed = true;
}

bool switching_has_crossed(const struct integrator *run) {
    return run->switching && run->switching->has_crossed;
}

void switching_move_tangents(struct integrator *run) {
    struct switching *work = run->switching;
    const int n = run->model->state_count;
    for (int i = n; i < run->layout.width; i++)
        run->state[i] += (work->slope_before[i % n] - run->slope[i % n]) * work->lateness[i / n];
    work->has_crossed = false;
}
