/* The rates are expanded in eps by the model's symbolic derivatives at a few values of each angle.
 * They are trigonometric polynomials in the angles, so a discrete Fourier sum is exact. */
#include "runtime/normal_form/series.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"

enum { ORDERS = SERIES_MAX_ORDER + 1 };
static const double FACTORIAL[ORDERS] = {1, 1, 2, 6, 24, 120};

struct series {
    const struct steady *steady;
    enum kernel kernel;
    int kernel_order, output_count;
    double *inputs, *outputs; /* blocks of derivatives in eps */
};

struct small_history {
    const struct wave *waves;
    int wave_count, order;
    double angles[SERIES_ANGLES];
};

struct series *series_create(struct arena *arena, const struct steady *steady, int max_order) {
    const struct model *model = steady->model;
    struct series *series = ARENA_NEW(arena, struct series, 1);
    series->steady = steady;
    series->kernel = max_order <= 3 ? KERNEL_SERIES_3 : KERNEL_SERIES_5;
    series->kernel_order = max_order <= 3 ? 3 : 5;
    series->output_count = model->state_count + model->variable_lag_count;
    series->inputs = ARENA_NEW(
        arena, double, (series->kernel_order + 1L) * model->input_count + model->extra_count);
    series->outputs = ARENA_NEW(arena, double, (series->kernel_order + 1L) * series->output_count);
    return series;
}

/* A derivative of theta^power exp(rate theta), over the exponential. */
static double complex shape(const struct wave *wave, double theta, int derivative) {
    double complex factors[ORDERS] = {0}; /* of each power of theta */
    factors[wave->power] = 1;
    for (int d = 0; d < derivative; d++)
        for (int j = 0; j <= wave->power; j++)
            factors[j] = wave->rate * factors[j] + (j < wave->power ? (j + 1) * factors[j + 1] : 0);
    double complex sum = 0;
    for (int j = wave->power; j >= 0; j--)
        sum = sum * theta + factors[j];
    return sum;
}

/* Where a group of inputs is read: at theta + shift(eps). */
struct reading {
    int first_input, count;
    double theta, shift[ORDERS];
    bool moves;
};

/* Adds one wave, as a Taylor series about theta, to the inputs of a reading. */
static void add_wave(struct series *series, const struct small_history *history,
                     const struct wave *wave, const struct reading *reading) {
    const struct model *model = series->steady->model;
    const double angle = wave->turns[0] * history->angles[0] + wave->turns[1] * history->angles[1];
    const double complex phase = cexp(wave->rate * reading->theta + CMPLX(0, angle));
    double complex value[ORDERS] = {0}, rate[ORDERS] = {0};
    double power[ORDERS] = {0}; /* eps^order shift^j */
    power[wave->order] = 1;
    for (int j = 0; j <= (reading->moves ? history->order - wave->order : 0); j++) {
        const double complex own = phase * shape(wave, reading->theta, j) / FACTORIAL[j];
        const double complex next = phase * shape(wave, reading->theta, j + 1) / FACTORIAL[j];
        for (int k = history->order; k >= 0; k--) {
            value[k] += own * power[k];
            rate[k] += next * power[k];
            power[k] = 0;
            for (int i = 1; i <= k; i++)
                power[k] += reading->shift[i] * power[k - i];
        }
    }
    for (int input = reading->first_input; input < reading->first_input + reading->count; input++) {
        const struct model_delayed *delayed =
            input < model->state_count ? NULL : &model->delayed[input - model->state_count];
        const double complex amplitude = wave->amplitude[delayed ? delayed->state : input];
        for (int k = wave->order; k <= history->order; k++)
            series->inputs[(long)k * model->input_count + input] +=
                FACTORIAL[k] * creal(amplitude * (delayed && delayed->neutral ? rate : value)[k]);
    }
}

static void set_inputs(struct series *series, const struct small_history *history) {
    const struct steady *steady = series->steady;
    const struct model *model = steady->model;
    vector_copy(model->input_count, series->inputs, steady->inputs);
    vector_zero(series->kernel_order * model->input_count, series->inputs + model->input_count);
    for (int k = -1; k < model->lag_count; k++) {
        struct reading reading = {.count = model->state_count};
        if (k >= 0) {
            const struct model_lag *lag = &model->lags[k];
            reading = (struct reading){.first_input = model->state_count + lag->first_delayed,
                                       .count = lag->in_equations ? lag->delayed_count : 0,
                                       .theta = -steady->linear.delays[k + 1],
                                       .moves = lag->kind == LAG_STATE_DEPENDENT};
            for (int j = 1; j <= history->order && reading.moves; j++)
                reading.shift[j] = -series->outputs[(long)j * series->output_count +
                                                    model->state_count + lag->slot] /
                                   FACTORIAL[j];
        }
        for (int w = 0; w < history->wave_count; w++)
            if (history->waves[w].order <= history->order)
                add_wave(series, history, &history->waves[w], &reading);
    }
}

static const double *expand(struct series *series, const struct small_history *history) {
    const struct model *model = series->steady->model;
    /* Each pass makes the state-dependent delays right to one more order. */
    const int passes = model->variable_lag_count > 0 ? history->order : 1;
    vector_zero((series->kernel_order + 1) * series->output_count, series->outputs);
    for (int pass = 0; pass < passes; pass++) {
        set_inputs(series, history);
        model->kernels[series->kernel](0, series->inputs, series->steady->constants,
                                       series->outputs);
    }
    return series->outputs + (long)history->order * series->output_count;
}

/* Enough values of an angle that no harmonic that is present looks like the wanted one. */
static int sample_count(const struct small_history *history, int angle, int wanted) {
    double turns_per_order = 0;
    for (int w = 0; w < history->wave_count; w++)
        turns_per_order = larger(turns_per_order, abs(history->waves[w].turns[angle]) /
                                                      (double)history->waves[w].order);
    return (int)ceil(turns_per_order * history->order) + abs(wanted) + 1;
}

bool series_harmonic(struct series *series, const struct wave *waves, int wave_count, int order,
                     const int turns[SERIES_ANGLES], double complex *coefficient, double *sizes) {
    const int n = series->steady->model->state_count;
    struct small_history history = {.waves = waves, .wave_count = wave_count, .order = order};
    const int first = sample_count(&history, 0, turns[0]),
              second = sample_count(&history, 1, turns[1]);
    memset(coefficient, 0, (size_t)n * sizeof *coefficient);
    if (sizes)
        vector_zero(n, sizes);
    for (int a = 0; a < first; a++)
        for (int b = 0; b < second; b++) {
            history.angles[0] = 2 * M_PI * a / first;
            history.angles[1] = 2 * M_PI * b / second;
            const double *derivatives = expand(series, &history);
            const double complex weight =
                cexp(-I * (turns[0] * history.angles[0] + turns[1] * history.angles[1])) /
                (first * second * FACTORIAL[order]);
            for (int i = 0; i < n; i++) {
                coefficient[i] += weight * derivatives[i];
                if (sizes)
                    sizes[i] = larger(sizes[i], fabs(derivatives[i]) / FACTORIAL[order]);
            }
        }
    return vector_is_finite(2 * n, (const double *)coefficient);
}
