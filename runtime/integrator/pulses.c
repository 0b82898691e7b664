/* Brief, smooth pulses in time, found before a step could pass over them unseen. */
#include "runtime/integrator/run.h"

/* Uneven, so that no period fits them all. */
static const double SAMPLES[] = {0.11, 0.24, 0.36, 0.51, 0.62, 0.77, 0.88, 1};
/* The stages of a step cannot miss what lasts more than a quarter of it. */
static const double BRIEFNESS = 4;

struct pulse_sample {
    double time;
    double *signs;
};

struct pulse_search {
    const struct integrator *run;
    enum kernel kernel;
    int count;
    double step;
    int flat_top; /* a sign whose change counts however slow it is, or -1 */
};

static void take(const struct pulse_search *search, struct pulse_sample *sample, double t) {
    const struct integrator *run = search->run;
    sample->time = t;
    run->kernels[search->kernel](t, run->row, run->constants, sample->signs);
}

static bool has_pulse_between(const struct pulse_search *search, struct pulse_sample low,
                              struct pulse_sample high) {
    const double width = search->step / BRIEFNESS, gap = high.time - low.time;
    for (int k = 0; k < search->count; k++) {
        const double a = low.signs[k], b = high.signs[k];
        /* The peak's sign is that of a rate; the others are pure numbers. */
        const double scale = k % PULSE_SIGNS == PULSE_PEAK ? width * width : width;
        if ((a < 0) != (b < 0) && (k == search->flat_top || fabs(b - a) * scale > gap))
            return true;
    }
    return false;
}

/* Samples on the plateau of 1/(1 + t^8) show nothing of its sides, so this looks further out. */
static int find_flat_top(const struct pulse_search *search, struct pulse_sample low,
                         struct pulse_sample high, struct pulse_sample beyond) {
    const double width = search->step / BRIEFNESS;
    bool has_looked = false;
    for (int k = PULSE_PEAK; k < search->count; k += PULSE_SIGNS) {
        if ((low.signs[k] < 0) == (high.signs[k] < 0))
            continue;
        if (!has_looked)
            take(search, &beyond, high.time + width / 2);
        has_looked = true;
        if (fabs(beyond.signs[k]) * width > 2)
            return k;
    }
    return -1;
}

static void exchange(struct pulse_sample *a, struct pulse_sample *b) {
    const struct pulse_sample kept = *a;
    *a = *b;
    *b = kept;
}

static double locate(const struct pulse_search *search, struct pulse_sample low,
                     struct pulse_sample high, struct pulse_sample middle) {
    const double least = run_resolution(search->run, fabs(low.time) + fabs(high.time)) / 16;
    while (high.time - low.time > least) {
        take(search, &middle, low.time + (high.time - low.time) / 2);
        exchange(&middle, has_pulse_between(search, low, middle) ? &high : &low);
    }
    return high.time;
}

void pulses_create(struct integrator *run) {
    const struct model *model = run->model;
    const int most = model->pulse_count > model->history_pulse_count ? model->pulse_count
                                                                     : model->history_pulse_count;
    run->pulse_signs = ARENA_NEW(run->arena, double, 3 * PULSE_SIGNS * most);
}

double pulses_next(const struct integrator *run, enum kernel kernel, double from, double to,
                   double step) {
    const struct model *model = run->model;
    const int count =
        PULSE_SIGNS * (kernel == KERNEL_PULSES ? model->pulse_count : model->history_pulse_count);
    struct pulse_search search = {run, kernel, count, step, -1};
    const struct pulse_sample spare = {.signs = run->pulse_signs + 2 * count};
    struct pulse_sample low = {.signs = run->pulse_signs}, high = {.signs = low.signs + count};
    take(&search, &low, from);
    for (size_t k = 0; k < sizeof SAMPLES / sizeof *SAMPLES; k++) {
        take(&search, &high, from + SAMPLES[k] * (to - from));
        search.flat_top = find_flat_top(&search, low, high, spare);
        if (has_pulse_between(&search, low, high))
            return locate(&search, low, high, spare);
        exchange(&low, &high);
    }
    return INFINITY;
}

static void add_stop(struct integrator *run, struct breakpoint point) {
    breakpoints_add(run, point);
    run->next_stop = point.time;
}

/* A step that ends in a pulse cannot miss it. It counts as a kink, so that its lags are met too,
 * when the steps may have grown. */
bool pulses_set_stop(struct integrator *run) {
    const double end = run->trial.end, slack = run_slack(run, end, 0);
    vector_copy(run->model->switch_count, run->row + run->model->input_count, run->held);
    const double pulse = pulses_next(run, KERNEL_PULSES, run->time + slack, end,
                                     larger(run->trial.length, 0.02 * run->longest_delay));
    if (run->trial.length < 4 * slack || pulse > end || pulse > run->next_stop - slack)
        return false;
    add_stop(run, (struct breakpoint){pulse, 1});
    run->has_pulses = true;
    return true;
}

/* Cutting the step back will not do where a variable delay has met a pulse: the stages may have
 * missed it. */
bool pulses_retake(struct integrator *run, double crossing) {
    struct trial *trial = &run->trial;
    const double slack = run_slack(run, crossing, run->longest_delay);
    const double near = trial->at_stop ? larger(slack, 1e-3 * trial->length) : slack;
    if (!run->has_pulses || !locator_met_breakpoint(run) || crossing > trial->end - near ||
        crossing < run->time + 4 * slack)
        return false;
    add_stop(run, (struct breakpoint){crossing, NO_JUMP});
    run->counts.rejected++;
    trial->passes = 0;
    past_pop(&run->past);
    return true;
}
