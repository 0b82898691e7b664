/* Where the rates jump at a threshold of the state, a neighbouring solution passes a little earlier
 * or later, which makes the tangents jump. */
#include "runtime/integrator/run.h"

struct switching {
    double *row, *arguments, *slopes;
    double *lateness; /* of each tangent's crossing */
    double *slope_before;
    bool has_crossed;
};

static struct switching *workspace(struct integrator *run) {
    if (run->switching)
        return run->switching;
    struct switching *work = run->switching = ARENA_NEW(run->arena, struct switching, 1);
    work->row = ARENA_NEW(run->arena, double, 2 * run->model->input_count);
    work->arguments = ARENA_NEW(run->arena, double, run->model->switch_count);
    work->slopes = ARENA_NEW(run->arena, double, run->model->switch_count);
    work->slope_before = ARENA_NEW(run->arena, double, run->model->state_count);
    work->lateness = ARENA_NEW(run->arena, double, run->layout.copies);
    return work;
}

void switching_slopes(struct integrator *run, double t, const double *row, const double *direction,
                      int count, double *slopes) {
    double *both = workspace(run)->row;
    const int inputs = run->model->input_count;
    vector_copy(inputs, both, row);
    vector_copy(count, both + inputs, direction);
    vector_zero(inputs - count, both + inputs + count);
    run->kernels[KERNEL_SWITCH_SLOPES](t, both, run->constants, slopes);
}

void switching_note_crossing(struct integrator *run, int which, double when) {
    const struct model *model = run->model;
    struct switching *work = workspace(run);
    const int last = run->past.count - 1, inputs = model->input_count;
    if (model->switches[which].continuous)
        return;
    const double scale = run->past.scales[last];
    for (int i = 0; i < model->state_count; i++)
        work->slope_before[i] = scale * polynomial_slope(past_polynomial(&run->past, last, i),
                                                         (when - run->time) * scale);
    /* Backwards only, because beyond the crossing the step is not the solution; and along the
     * slope, because the step may be shorter than any gap that rounding allows. */
    const double wanted = larger(1e-7 * run->trial.length, 1e4 * run_resolution(run, when));
    const double gap = when - (when - wanted);
    double arguments[2];
    for (int side = 0; side < 2; side++) {
        const double back = side ? 0 : gap;
        inputs_interpolate_state(run, when, run->row);
        for (int i = 0; i < model->state_count; i++)
            run->row[i] -= back * work->slope_before[i];
        inputs_read(run, when - back, FOR_WATCH, run->row);
        run->kernels[KERNEL_SWITCHES](when - back, run->row, run->constants, work->arguments);
        arguments[side] = work->arguments[which];
    }
    const double speed = (arguments[1] - arguments[0]) / gap;
    switching_slopes(run, when, run->row, run->row, 0, work->slopes);
    const double of_time = work->slopes[which];
    for (int copy = 1; copy < run->layout.copies; copy++) {
        const double *tangent = run->row + run->layout.blocks[copy];
        switching_slopes(run, when, run->row, tangent, inputs, work->slopes);
        work->lateness[copy] = speed != 0 ? (of_time - work->slopes[which]) / speed : 0;
    }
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
