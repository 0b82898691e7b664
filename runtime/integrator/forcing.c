/* A step answers for the forcing over its whole length. Its stages are only samples, so it ends
 * before the rates' bounds in t could hide more than the tolerance between them (enclosure.h). A
 * pulse is thereby met in steps of its own width, and a pole is never stepped over. */
#include "runtime/integrator/run.h"

/* Of the longest step, in a run with forcing that the bounds do not cover. */
static const double STEPS_IF_UNBOUNDED = 200;
static const double LONGEST_LOOKAHEAD = 100; /* in steps */
/* At a pole a rate grows by more than POLE_GROWTH over the last POLE_DISTANCE resolutions of t. */
static const double POLE_DISTANCE = 1e6, POLE_GROWTH = 1e5;

struct forcing {
    struct enclosure_scan scan;
    double gentle_until, lookahead; /* one look may clear the way for many steps */
    double forced_length;           /* of the last step, if the bounds allowed none */
};

static bool has_time_in_events(const struct model *model) {
    for (int k = 0; k < model->event_count; k++)
        if (model->events[k].kind == EVENT_WHEN)
            return true;
    return false;
}

struct forcing *forcing_create(struct integrator *run) {
    const struct model *model = run->model;
    if (model->autonomous && !has_time_in_events(model))
        return NULL;
    struct forcing *forcing = ARENA_NEW(run->arena, struct forcing, 1);
    const int subject = run->rates_kernel == KERNEL_RATES ? ENCLOSE_RATES : ENCLOSE_HELD_RATES;
    forcing->scan = enclosure_scan(run->arena, model, subject, run->row, run->constants);
    forcing->gentle_until = -INFINITY;
    forcing->scan.relative = run->problem.rtol;
    const bool is_partial =
        forcing->scan.enclosure->reads_inputs || model->integral_count || run->locator;
    if (is_partial && !model->autonomous && run->problem.max_step <= 0)
        run->longest_step = smaller(run->longest_step,
                                    (run->problem.end - run->problem.start) / STEPS_IF_UNBOUNDED);
    return forcing->scan.enclosure->is_polynomial ? NULL : forcing;
}

/* A rate that is unbounded before `end` and grows about as 1/t or faster; else -1. */
static int state_at_pole(struct integrator *run, double end) {
    const struct enclosure_scan *scan = &run->forcing->scan;
    const int n = run->model->state_count;
    double *near = run->work, *far = run->trial.slope;
    const double earlier = run->time - POLE_DISTANCE * (end - run->time);
    run->kernels[run->rates_kernel](run->time, run->row, run->constants, near);
    run->kernels[run->rates_kernel](earlier, run->row, run->constants, far);
    scan->enclosure->bound(scan, run->time, end);
    for (int i = 0; i < n; i++) {
        const struct value_range range = scan->values[scan->enclosure->roots[i]].whole;
        if (isinf(range.upper - range.lower) && fabs(near[i]) > POLE_GROWTH * fabs(far[i]) &&
            fabs(near[i]) * (end - run->time) > scan->allowed[i])
            return i;
    }
    return -1;
}

static void read_inputs(struct integrator *run, bool are_needed) {
    if (are_needed)
        inputs_read_now(run, FOR_LOCATION);
    vector_copy(run->model->switch_count, run->row + run->model->input_count, run->held);
}

static bool is_gentle_until(struct integrator *run, double end) {
    struct forcing *forcing = run->forcing;
    const struct enclosure_scan *scan = &forcing->scan;
    if (run->restarted && run->model->switch_count)
        forcing->gentle_until = -INFINITY;
    if (end <= forcing->gentle_until)
        return true;
    read_inputs(run, scan->enclosure->reads_inputs);
    const double further = end + forcing->lookahead * (end - run->time);
    if (!scan->enclosure->reads_inputs && scan->enclosure->is_gentle(scan, run->time, further)) {
        forcing->gentle_until = further;
        forcing->lookahead = smaller(1.2 * forcing->lookahead + 1, LONGEST_LOOKAHEAD);
        return true;
    }
    forcing->lookahead /= 2;
    return scan->enclosure->is_gentle(scan, run->time, end);
}

double forcing_reach(struct integrator *run, double end) {
    struct forcing *forcing = run->forcing;
    const struct enclosure_scan *scan = &forcing->scan;
    const double last_forced = forcing->forced_length;
    forcing->forced_length = 0;
    if (is_gentle_until(run, end))
        return end;
    read_inputs(run, !scan->enclosure->reads_inputs);
    for (int i = 0; i < run->model->state_count; i++)
        scan->allowed[i] = run_allowed_change(run, i, run->row[i]);
    const double finest =
        larger(run_resolution(run, run->time), DBL_EPSILON * DBL_EPSILON * run_span(run));
    const double least = larger(finest, last_forced);
    const double reach = enclosure_reach(scan, run->time, end, least);
    if (reach > run->time)
        return reach;
    /* A jump or a removable singularity is crossed blindly, in a step too short to matter. */
    forcing->forced_length = 4 * least;
    end = smaller(end, run->time + forcing->forced_length);
    const int state = state_at_pole(run, end);
    if (state >= 0)
        trouble_at_pole(run, state);
    return end;
}
