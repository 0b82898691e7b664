/* A step answers for all of the past that it reads. Where that was solved in far shorter steps it
 * may hold a pulse that lies between the stages. So each delayed value is compared there with the
 * polynomial through a few samples of it, and the difference is put through the rates. */
#include "runtime/integrator/run.h"

/* A segment is fine if it is shorter than this part of what the step reads. A pulse takes several
 * segments, and many more of the low-order pair. */
static const double FINE = 1.0 / 8, FINE_CUBIC = 1.0 / 64;
/* A smaller difference, in tolerances, is within the error of the past itself. */
static const double PAST_ERROR = 10;
/* The stages of a variable delay may leave this part of its range unread at either end. */
static const double MARGIN = 0.07;

/* Where one delayed value is furthest from its polynomial. */
struct misfit {
    int place;
    double smooth, value;
    double excess;   /* their difference, relative to the value's size */
    double fraction; /* of the step at which it is read */
    double width;    /* in time, of a rectangle with the area of all differences */
};

struct past_detail {
    LIST(struct misfit) misfits;
    double *smooth_rates, *rates, *smooth_margins, *margins;
};

/* What one delay reads during the step. */
struct past_stretch {
    double from, to, span; /* `to` stops at the present, and the span does not */
    int first, last;
};

static bool is_fine(const struct integrator *run, int segment, double span) {
    const double *starts = run->past.starts + segment;
    const bool is_cubic =
        starts[0] >= run->choice.low_order_from && starts[0] < run->choice.low_order_until;
    return starts[1] - starts[0] < (is_cubic ? FINE_CUBIC : FINE) * span;
}

static double read_input(const struct past *past, int segment, const struct delayed_input *input,
                         double t) {
    return input->neutral ? past_slope(past, segment, input->state, t)
                          : past_value(past, segment, input->state, t);
}

static struct misfit find_misfit(const struct integrator *run, const struct past_stretch *stretch,
                                 const struct delayed_input *input) {
    static const double nodes[STEP_TERMS] = {0.0096, 0.0843, 0.2222, 0.4025,
                                             0.5975, 0.7778, 0.9157, 0.9904}; /* Chebyshev's */
    const struct past *past = &run->past;
    const double length = stretch->to - stretch->from;
    double c[STEP_TERMS], size = 0, area = 0, height = 0;
    for (int j = 0, segment = stretch->first; j < STEP_TERMS; j++) {
        const double t = stretch->from + nodes[j] * length;
        segment = past_find(past, segment, t);
        c[j] = read_input(past, segment, input, t);
        size = larger(size, fabs(c[j]));
    }
    polynomial_interpolate(STEP_TERMS, nodes, c);
    struct misfit misfit = {.place = input->place};
    for (int s = stretch->first; s <= stretch->last; s++) {
        const double start = larger(past->starts[s], stretch->from);
        const double width = smaller(past->starts[s + 1], stretch->to) - start,
                     t = start + width / 2;
        if (!is_fine(run, s, stretch->span))
            continue;
        const double smooth = polynomial_value(c, (t - stretch->from) / length);
        const double value = read_input(past, s, input, t), gap = fabs(value - smooth);
        area += gap * width;
        if (gap > height) {
            height = gap;
            misfit = (struct misfit){
                input->place,
                smooth,
                value,
                gap / (larger(size, fabs(value)) + SMALLEST_FLOOR / run->problem.rtol),
                (t - stretch->from) / stretch->span,
                0};
        }
    }
    misfit.width = height > 0 ? area / height * run->trial.length / stretch->span : 0;
    return misfit;
}

/* False if it has too few segments to hold a pulse, or no fine one. */
static bool find_stretch(const struct integrator *run, int lag, struct past_stretch *stretch) {
    const struct past *past = &run->past;
    const struct delay *delay = &run->delays[lag];
    const double slack = run_slack(run, run->trial.end, delay->length);
    double from = run->time - delay->length + slack, to = run->trial.end - delay->length - slack;
    if (run->model->lags[lag].kind != LAG_CONSTANT) {
        from = delay->oldest - MARGIN * (delay->newest - delay->oldest);
        to = delay->newest + MARGIN * (delay->newest - delay->oldest);
    }
    if (!(from < to && from < run->time && to > past->starts[0]))
        return false;
    stretch->span = to - from;
    stretch->from = larger(from, past->starts[0]);
    stretch->to = smaller(to, run->time - slack);
    stretch->first = past_find(past, delay->detail_cursor, stretch->from);
    run->delays[lag].detail_cursor = stretch->first;
    if (stretch->first + FEWEST_FINE_SEGMENTS >= past->count ||
        past->starts[stretch->first + FEWEST_FINE_SEGMENTS] >= stretch->to)
        return false;
    bool has_fine = false;
    for (int s = stretch->first; past->starts[s] <= stretch->to; s++) {
        has_fine |= is_fine(run, s, stretch->span);
        stretch->last = s;
    }
    return has_fine;
}

static struct past_detail *workspace(struct integrator *run) {
    if (run->detail)
        return run->detail;
    const int n = run->model->state_count, events = run->model->event_count;
    run->detail = ARENA_NEW(run->arena, struct past_detail, 1);
    *run->detail = (struct past_detail){.smooth_rates = ARENA_NEW(run->arena, double, n),
                                        .rates = ARENA_NEW(run->arena, double, n),
                                        .smooth_margins = ARENA_NEW(run->arena, double, events),
                                        .margins = ARENA_NEW(run->arena, double, events)};
    return run->detail;
}

static void evaluate(struct integrator *run, double t, double *rates, double *margins) {
    run->kernels[KERNEL_RATES](t, run->row, run->constants, rates);
    if (run->model->event_count)
        run->kernels[KERNEL_CONDITIONS](t, run->row, run->constants, margins);
}

/* All misfits are applied at once, each to a different degree so that their effects do not cancel.
 */
static bool misfits_matter(struct integrator *run, double fraction) {
    const struct past_detail *detail = run->detail;
    const double t = run->time + fraction * run->trial.length;
    double width = 0;
    inputs_read_within(run, t, FOR_LOCATION);
    for (int k = 0; k < detail->misfits.count; k++) {
        run->row[detail->misfits.items[k].place] = detail->misfits.items[k].smooth;
        width = larger(width, detail->misfits.items[k].width);
    }
    evaluate(run, t, detail->smooth_rates, detail->smooth_margins);
    for (int k = 0; k < detail->misfits.count; k++) {
        const struct misfit *misfit = &detail->misfits.items[k];
        run->row[misfit->place] += (1 + 0.1 * (k % 3)) * (misfit->value - misfit->smooth);
    }
    evaluate(run, t, detail->rates, detail->margins);
    run->counts.evaluations += 2;
    for (int i = 0; i < run->model->state_count; i++)
        if (!(fabs(detail->rates[i] - detail->smooth_rates[i]) * run_error_memory(run, i, width) <=
              run_allowed_change(run, i, run->row[i])))
            return true;
    for (int k = 0; k < run->model->event_count; k++)
        if ((detail->margins[k] > 0) != (detail->smooth_margins[k] > 0))
            return true;
    return false;
}

/* An integral's own quadrature sees whatever lies in its window at any stage. */
static bool is_seen_by_quadrature(const struct integrator *run,
                                  const struct past_stretch *stretch) {
    return stretch->span > 3 * run->trial.length;
}

/* From the first to the last segment that is fine for a constant delay. With more delays than
 * segments, this is the quicker way to rule most of them out. */
static struct value_range find_fine_times(const struct integrator *run) {
    const struct past *past = &run->past;
    struct value_range times = {INFINITY, -INFINITY};
    if (run->delay_count < past->count)
        return (struct value_range){-INFINITY, INFINITY};
    for (int s = 0; s + 1 < past->count; s++)
        if (is_fine(run, s, run->trial.length))
            times =
                (struct value_range){smaller(times.lower, past->starts[s]), past->starts[s + 1]};
    return times;
}

double past_detail_missed(struct integrator *run) {
    const struct model *model = run->model;
    struct past_detail *detail = workspace(run);
    struct misfit worst = {0};
    bool is_in_integral = false;
    detail->misfits.count = 0;
    const struct value_range fine = find_fine_times(run);
    if (!run->varies && fine.upper < run->time - run->longest_delay)
        return NAN;
    for (int k = 0; k < model->lag_count; k++) {
        const struct model_lag *lag = &model->lags[k];
        const double length = run->delays[k].length;
        if (lag->kind == LAG_CONSTANT &&
            (run->time - length > fine.upper || run->trial.end - length < fine.lower))
            continue;
        struct past_stretch stretch;
        if (!find_stretch(run, k, &stretch) ||
            (lag->integral >= 0 && is_seen_by_quadrature(run, &stretch)))
            continue;
        for (int d = 0; d < lag->delayed_count; d++) {
            const struct misfit misfit = find_misfit(run, &stretch, &run->delays[k].inputs[d]);
            if (!(misfit.excess > PAST_ERROR * run->problem.rtol))
                continue;
            LIST_PUSH(run->arena, detail->misfits, misfit);
            worst = misfit.excess > worst.excess ? misfit : worst;
            is_in_integral |= lag->integral >= 0;
        }
    }
    return worst.excess > 0 && (is_in_integral || misfits_matter(run, worst.fraction))
               ? worst.fraction
               : NAN;
}
