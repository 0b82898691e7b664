/* The inputs of the equations at any time: delayed values, variable delays and integrals. */
#include "runtime/integrator/run.h"

enum { MOST_NEUTRAL_PASSES = 500 };
static const double SLOPE_ERROR = 1e-14; /* of an implicit slope, relative to itself */

/* Before the oldest segment. */
static void read_history(struct integrator *run, const struct delay *delay, double t, double *row) {
    const int n = run->history_width;
    double *values = run->history_values;
    run->missed_past |= t > run->problem.start;
    t = smaller(t, run->problem.start);
    if (!run->history_is_constant)
        history_read(run, t, values);
    if (delay->neutral)
        history_read_slopes(run, t, values + n);
    for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
        row[input->place] = input->state < n ? values[input->state + n * input->neutral] : 0;
}

static double present_slope(const struct integrator *run, int state, double t) {
    if (t > run->time || (t < run->time && run->past.count))
        return past_slope(&run->past, run->past.count - 1, state, t);
    return run->slope[state] * (run_is_logarithmic(run, state) ? exp(run->state[state]) : 1);
}

static void read_present(const struct integrator *run, const struct delay *delay, double t,
                         double *row) {
    for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
        row[input->place] = input->neutral ? present_slope(run, input->state, t)
                                           : row[run->layout.places[input->state]];
}

/* A variable delay stays between the breakpoints where the step began, a little beyond their
 * segments if need be; the step is then cut where it crossed. */
static int held_segment(const struct integrator *run, const struct delay *delay, double when,
                        double slack) {
    const struct past *past = &run->past;
    const struct breakpoint *points = run->breakpoints.behind.items;
    double inside = when;
    if (delay->passed < run->breakpoints.behind.count && when >= points[delay->passed].time)
        inside = points[delay->passed].time - slack;
    else if (delay->passed > 0 && when < points[delay->passed - 1].time)
        inside = points[delay->passed - 1].time;
    const int segment = past_find(past, delay->cursor, inside);
    if (inside == when || (segment >= 0 && fabs(when - inside) * past->scales[segment] < 1))
        return segment;
    return past_search(past, when);
}

/* At the end of a step, the value from before a jump; anywhere else, the one after it. */
static inline int sided_segment(const struct integrator *run, const struct delay *delay, double t,
                                double length, enum purpose purpose) {
    const double slack = run_slack(run, t, length);
    const bool before = purpose != FOR_RECORD && t > run->time && t > run->trial.end - slack;
    return past_find(&run->past, delay->cursor,
                     (before ? larger(t - slack, run->time + slack) : t + slack) - length);
}

static int choose_segment(const struct integrator *run, int lag, double t, double length,
                          enum purpose purpose) {
    const struct model_lag *described = &run->model->lags[lag];
    const struct delay *delay = &run->delays[lag];
    if (described->integral >= 0)
        return past_find(&run->past, delay->cursor, t - length);
    if (purpose != FOR_RECORD && described->kind != LAG_CONSTANT && described->in_equations)
        return held_segment(run, delay, t - length, run_slack(run, t, length));
    return sided_segment(run, delay, t, length, purpose);
}

void inputs_read_delay(struct integrator *run, int lag, double length, double t,
                       enum purpose purpose, double *row) {
    const struct past *past = &run->past;
    struct delay *delay = &run->delays[lag];
    const int last = past->count - 1;
    const bool in_step = t > run->time;
    if (!isfinite(length)) {
        for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
            row[input->place] = NAN;
        return;
    }
    if (length <= (in_step ? 0 : run_slack(run, t, 0))) {
        read_present(run, delay, t, row);
        return;
    }
    delay->oldest = smaller(delay->oldest, t - length);
    delay->newest = larger(delay->newest, t - length);
    const int segment = choose_segment(run, lag, t, length, purpose);
    if (segment < 0) {
        read_history(run, delay, t - length, row);
        return;
    }
    delay->cursor = segment;
    const bool relative = purpose == FOR_STAGE && in_step && delay->relative;
    run->trial.reads_ahead |= purpose == FOR_STAGE && (segment == last || relative);
    const double theta = (t - past->starts[segment] - length) * past->scales[segment];
    for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++) {
        row[input->place] = past_read(past, segment, input->state, theta, input->neutral);
        if (relative && !run_is_logarithmic(run, input->state))
            row[input->place] +=
                row[run->layout.places[input->state]] - past_value(past, last, input->state, t);
    }
}

/* The usual case of inputs_read_delay, in half the time: values from a finished step, at a constant
 * delay. */
static inline bool read_plainly(struct integrator *run, struct delay *delay, double t,
                                enum purpose purpose, double *row) {
    const struct past *past = &run->past;
    if (delay->neutral || delay->relative || delay->reads_logarithms)
        return false;
    const int segment = sided_segment(run, delay, t, delay->length, purpose);
    if (segment < 0 || segment == past->count - 1 || delay->length == 0)
        return false;
    delay->cursor = segment;
    const double theta = (t - past->starts[segment] - delay->length) * past->scales[segment];
    for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
        row[input->place] = polynomial_value(past_polynomial(past, segment, input->state), theta);
    return true;
}

static bool is_read(const struct model_lag *lag, enum purpose purpose) {
    return lag->integral < 0 && (lag->in_equations || purpose != FOR_STAGE);
}

static void read_variable_delays(struct integrator *run, double t, enum purpose purpose,
                                 double *row) {
    const struct model *model = run->model;
    for (int depth = 0; depth <= run->deepest_lag; depth++) {
        run->kernels[KERNEL_LAGS](t, row, run->constants, run->lags);
        for (int k = 0; k < model->lag_count; k++) {
            const struct model_lag *lag = &model->lags[k];
            if (lag->kind == LAG_CONSTANT || lag->depth != depth || !is_read(lag, purpose))
                continue;
            const double length = run->lags[lag->slot];
            if (purpose != FOR_STAGE && isfinite(length)) { /* a stage may be wild */
                run->delays[k].length = length;
                run->longest_delay = larger(run->longest_delay, length);
            }
            inputs_read_delay(run, k, length, t, purpose, row);
        }
        if (run->layout.copies > 1 && purpose == FOR_STAGE)
            tangents_vary_delays(run, t, depth, row);
    }
}

void inputs_read(struct integrator *run, double t, enum purpose purpose, double *row) {
    const struct model *model = run->model;
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind == LAG_CONSTANT && is_read(&model->lags[k], purpose) &&
            !read_plainly(run, &run->delays[k], t, purpose, row))
            inputs_read_delay(run, k, run->delays[k].length, t, purpose, row);
    if (run->problem.parameters && purpose == FOR_STAGE)
        tangents_vary_delays(run, t, -1, row);
    if (run->deepest_lag >= 0)
        read_variable_delays(run, t, purpose, row);
    if (run->quadrature)
        quadrature_fill(run, t, purpose, row);
}

void inputs_read_within(struct integrator *run, double t, enum purpose purpose) {
    for (int i = 0; i < run->layout.width; i++)
        run->row[run->layout.places[i]] = past_value(&run->past, run->past.count - 1, i, t);
    inputs_read(run, t, purpose, run->row);
}

void inputs_read_now(struct integrator *run, enum purpose purpose) {
    for (int i = 0; i < run->layout.width; i++)
        run->row[run->layout.places[i]] = run->state[i];
    if (run->logarithmic)
        logarithms_expand(run, run->row, 1);
    inputs_read(run, run->time, purpose, run->row);
}

bool inputs_flush(const struct integrator *run, double *row) {
    bool flushed = false;
    for (int i = 0; i < run->model->input_count; i++)
        if (row[i] < 0 && row[i] > -1e6 * SMALLEST_FLOOR) {
            row[i] = 0;
            flushed = true;
        }
    return flushed;
}

/* A tiny state moves again once something that is not tiny feeds it. */
static void hold_extinct(const struct integrator *run, const double *row, double *slopes) {
    for (int i = 0; i < run->model->state_count; i++)
        if (fabs(row[i]) < TINY_POPULATION && fabs(slopes[i]) < sqrt(TINY_POPULATION) &&
            !run_is_logarithmic(run, i))
            slopes[i] = 0;
}

void inputs_apply(struct integrator *run, double t, double *row, double *slopes) {
    const struct model *model = run->model;
    const int n = model->state_count;
    const bool holds = run->rates_kernel == KERNEL_HELD_RATES;
    if (run->has_underflowed)
        inputs_flush(run, row);
    if (run->sliding_count) {
        sliding_rates(run, t, row, slopes);
    } else if (holds) {
        vector_copy(model->switch_count, row + model->input_count, run->held);
        run->kernels[KERNEL_HELD_RATES](t, row, run->constants, slopes);
    }
    /* A held piece, such as sqrt(x) of sqrt(max(x, 0)), need not exist beyond its switch. */
    if (!holds || !vector_is_finite(n, slopes))
        run->kernels[KERNEL_RATES](t, row, run->constants, slopes);
    if (run->extinction.state >= 0)
        hold_extinct(run, row, slopes);
    for (int copy = 1; copy < run->layout.copies; copy++)
        vector_copy(n, slopes + copy * n, tangents_apply(run, t, row, copy));
}

void inputs_switch_slopes(struct integrator *run, double t, const double *row,
                          const double *direction, int count, double *slopes) {
    double *both = run->pair_row;
    const int inputs = run->model->input_count;
    vector_copy(inputs, both, row);
    vector_copy(count, both + inputs, direction);
    vector_zero(inputs - count, both + inputs + count);
    run->kernels[KERNEL_SWITCH_SLOPES](t, both, run->constants, slopes);
}

/* A constant delay of zero; or, at the start, a variable one. Later the stiff method solves for
 * those. */
static bool is_instant(const struct integrator *run, int lag, double t) {
    const struct model_lag *described = &run->model->lags[lag];
    return run->delays[lag].neutral && described->in_equations && described->integral < 0 &&
           (described->kind == LAG_CONSTANT
                ? run->delays[lag].length == 0
                : t == run->problem.start && run->lags[described->slot] <= run_slack(run, t, 0));
}

/* With a neutral delay of zero the equations are implicit. Iteration converges in just those cases
 * where a slightly positive delay would be stable. */
static void solve_for_slopes(struct integrator *run, double t, double *row, double *slopes) {
    const double length = larger(run->next_length, run->trial.length);
    for (int pass = 0; pass < MOST_NEUTRAL_PASSES; pass++) {
        run->unsettled_lag = -1;
        for (int k = 0; k < run->delay_count; k++)
            for (const struct delayed_input *input = run->delays[k].inputs;
                 input < run->delays[k].inputs_end && is_instant(run, k, t); input++) {
                const double slope = slopes[input->state],
                             size = fabs(row[run->layout.places[input->state]]);
                if (input->neutral && fabs(slope - row[input->place]) >
                                          SLOPE_ERROR * fabs(slope) + DBL_EPSILON * size / length) {
                    run->unsettled_lag = k;
                    row[input->place] = slope;
                }
            }
        if (run->unsettled_lag < 0)
            return;
        inputs_apply(run, t, row, slopes);
    }
    slopes[0] = NAN;
}

void inputs_evaluate(struct integrator *run, double t, double *row, double *slopes) {
    if (run->logarithmic)
        logarithms_expand(run, row, 1);

    inputs_read(run, t, FOR_STAGE, row);

    inputs_apply(run, t, row, slopes);
    if (run->instant_neutral || t == run->problem.start)
        solve_for_slopes(run, t, row, slopes);
    if (run->logarithmic)
        logarithms_contract(run, row, slopes, 1);
}
