#include "runtime/sweep/summary.h"

#include "runtime/base/numbers.h"

enum { KEPT_PEAKS = 2 * SUMMARY_PEAKS };
/* Peaks repeat if their heights and spacings agree to this part. */
static const double SAMENESS = 1e-3;
/* A turn counts once the state has gone back by this part of its swing, and by more than its errors
 * could explain. A peak is timed at that moment too, since its top may be flat. */
static const double RETREAT = 3e-3;

/* A run's accumulated error is taken to be this many times the tolerance of one step. */
static const double ERROR_GROWTH = 300;
static const double PEAK_TIME_TOLERANCE = 1e-5, TURN_TOLERANCE = 1e-4; /* relative to the step */

struct peak {
    double time, value, height;
};

struct peak_history {
    bool rising;
    double turn_time, turn_value, last_turn;
    long count;
    struct peak peaks[KEPT_PEAKS]; /* a ring */
};

struct state_tally {
    double least, most, integral;
    bool is_rising;
};

struct summary {
    int size;
    double from, end;
    double relative_noise, absolute_noise;
    struct state_tally *tallies;
    struct peak_history *histories;
    double final_value;
    bool is_under_way; /* the last step was in the second half, and ended smoothly */
};

struct summary *summary_create(struct arena *arena, const struct problem *problem) {
    const int size = problem->model->visible_count;
    struct summary *summary = ARENA_NEW(arena, struct summary, 1);
    *summary = (struct summary){
        .size = size,
        .from = problem->start + (problem->end - problem->start) / 2,
        .end = problem->end,
        .relative_noise = smaller(ERROR_GROWTH * problem->rtol, 0.02),
        .absolute_noise = larger(ERROR_GROWTH * problem->atol, 1e-150),
        .tallies = ARENA_NEW(arena, struct state_tally, size),
        .histories = ARENA_NEW(arena, struct peak_history, size),
    };
    for (int i = 0; i < size; i++) {
        summary->tallies[i] = (struct state_tally){.least = INFINITY, .most = -INFINITY};
        summary->histories[i].turn_value = 1e300;
        summary->histories[i].last_turn = NAN;
    }
    return summary;
}

/* When a state that falls from `from` to `to` passes a level; Newton's method within a bracket.
 * With polynomial_crossing in its place, a sweep of cycles takes some 3% longer. */
static double time_of_fall(const struct step *step, int state, double from, double to,
                           double level) {
    double t = to;
    for (int round = 0; round < 30 && from < to; round++) {
        const double excess = step_value(step, state, t) - level;
        *(excess > 0 ? &from : &to) = t;
        const double next = t - excess / step_slope(step, state, t);
        if (fabs(next - t) * step->scale < PEAK_TIME_TOLERANCE)
            return next;
        t = next > from && next < to ? next : (from + to) / 2;
    }
    return t;
}

static void note_value(const struct summary *summary, const struct step *step, int state, double t,
                       double value) {
    struct state_tally *tally = &summary->tallies[state];
    struct peak_history *history = &summary->histories[state];
    tally->least = smaller(tally->least, value);
    tally->most = larger(tally->most, value);
    const double gain = history->rising ? value - history->turn_value : history->turn_value - value;
    if (gain < 0) {
        const double swing = fabs(history->turn_value - history->last_turn);
        const double retreat =
            larger(RETREAT * swing,
                   summary->relative_noise * fabs(history->turn_value) + summary->absolute_noise);
        if (-gain <= retreat)
            return;
        if (history->rising)
            history->peaks[history->count++ % KEPT_PEAKS] =
                (struct peak){time_of_fall(step, state, larger(step->start, history->turn_time), t,
                                           history->turn_value - retreat),
                              history->turn_value, swing};
        history->last_turn = history->turn_value;
        history->rising = !history->rising;
    }
    history->turn_time = t;
    history->turn_value = value;
}

/* Where the slope, which has opposite signs at a and b, is zero: a few secant steps are enough,
 * because the value there is flat. polynomial_turn would add 3% to a sweep of cycles. */
static double find_turn(const double *c, double a, double slope_a, double b, double slope_b) {
    const double low = a, high = b;
    for (int round = 0; round < 8 && slope_a != slope_b; round++) {
        const double next = larger(low, smaller(high, b - slope_b * (b - a) / (slope_b - slope_a)));
        if (fabs(next - b) < TURN_TOLERANCE * (high - low) && round > 0)
            return next;
        a = b;
        slope_a = slope_b;
        b = next;
        slope_b = polynomial_slope(c, b);
    }
    return b;
}

/* A part of a step: theta at its start, middle and end, and a state's slopes there. */
struct step_part {
    double thetas[3], slopes[3];
};

static void note_turns(const struct summary *summary, const struct step *step, int state,
                       const struct step_part *part) {
    const double *c = step->coefficients + state * STEP_TERMS;
    const double *thetas = part->thetas, *slopes = part->slopes;
    for (int half = 0; half < 2; half++)
        if ((slopes[half] > 0) != (slopes[half + 1] > 0)) {
            const double turn =
                find_turn(c, thetas[half], slopes[half], thetas[half + 1], slopes[half + 1]);
            note_value(summary, step, state, step->start + turn / step->scale,
                       step_state(step, state, polynomial_value(c, turn)));
        }
}

/* A step that begins the half, or that has a break at either end. */
static void observe_edge(struct summary *summary, const struct step *step, int state) {
    const double *c = step->coefficients + state * STEP_TERMS;
    const double start = larger(step->start, summary->from);
    const double first = (start - step->start) * step->scale;
    const double last = (step->end - step->start) * step->scale;
    struct step_part part = {{first, (first + last) / 2, last}, {0}};
    for (int j = 0; j < 3; j++)
        part.slopes[j] = polynomial_slope(c, part.thetas[j]);
    summary->tallies[state].integral += step_integral(step, state, start);
    note_value(summary, step, state, start, step_value(step, state, start));
    note_turns(summary, step, state, &part);
    note_value(summary, step, state, step->end, step_value(step, state, step->end));
    summary->tallies[state].is_rising = part.slopes[2] > 0;
}

/* Between turns a state is monotonic, so most steps add nothing but their share of the mean. The
 * mean and the slopes at 1/2 and 1 are written out, since every step of every run comes here. */
static void observe_whole(struct summary *summary, const struct step *step, int state) {
    const double *c = step->coefficients + state * STEP_TERMS;
    struct state_tally *tally = &summary->tallies[state];
    const double mean = (c[0] + c[1] / 2) + (c[2] * (1.0 / 3) + c[3] / 4) +
                        ((c[4] * 0.2 + c[5] * (1.0 / 6)) + (c[6] * (1.0 / 7) + c[7] / 8));
    const double middle = (c[1] + c[2]) + (0.75 * c[3] + 0.5 * c[4]) +
                          (0.3125 * c[5] + 0.1875 * c[6] + 0.109375 * c[7]);
    const double last =
        (c[1] + 2 * c[2]) + (3 * c[3] + 4 * c[4]) + (5 * c[5] + 6 * c[6] + 7 * c[7]);
    const bool was_rising = tally->is_rising;
    tally->integral += (step->end - step->start) * mean;
    tally->is_rising = last > 0;
    if ((c[1] > 0) + (middle > 0) + (last > 0) != 3 * was_rising) {
        if ((c[1] > 0) != was_rising)
            note_value(summary, step, state, step->start, c[0]);
        note_turns(summary, step, state, &(struct step_part){{0, 0.5, 1}, {c[1], middle, last}});
    }
    if (!tally->is_rising && summary->histories[state].rising) /* a peak may be about to count */
        note_value(summary, step, state, step->end, polynomial_value(c, 1));
}

void summary_observe(struct summary *summary, const struct integrator *run) {
    if (integrator_time(run) <= summary->from)
        return;
    const struct step step = integrator_last_step(run);
    const bool ends_at_break = integrator_is_at_break(run);
    const bool is_whole = summary->is_under_way && !ends_at_break;
    for (int i = 0; i < summary->size; i++)
        is_whole && !step_is_logarithmic(&step, i) ? observe_whole(summary, &step, i)
                                                   : observe_edge(summary, &step, i);
    summary->is_under_way = !ends_at_break;
    if (step.end < summary->end)
        return;
    summary->final_value = integrator_state(run)[0];
    for (int i = 0; i < summary->size; i++)
        note_value(summary, &step, i, step.end, integrator_state(run)[i]);
}

void summary_ranges(const struct summary *summary, double *least, double *most, double *mean) {
    for (int i = 0; i < summary->size; i++) {
        least[i] = summary->tallies[i].least;
        most[i] = summary->tallies[i].most;
        const double average = summary->tallies[i].integral / (summary->end - summary->from);
        mean[i] = larger(least[i], smaller(most[i], average));
    }
}

/* The first peak's height may be cut off by the start of the half, so it is left out. */
static int usable_peaks(const struct peak_history *history) {
    return history->count > KEPT_PEAKS ? KEPT_PEAKS : history->count ? (int)history->count - 1 : 0;
}

static const struct peak *peak_back(const struct peak_history *history, int age) {
    return &history->peaks[(history->count - 1 - age) % KEPT_PEAKS];
}

/* The period if the last peaks repeat after `lap` of them, else NaN. */
static double period_of_lap(const struct summary *summary, const struct peak_history *history,
                            int lap) {
    const int room = usable_peaks(history) - lap, wanted = lap > 4 ? 2 * lap : 8;
    const int pairs = room < wanted ? room : wanted;
    const double period = peak_back(history, 0)->time - peak_back(history, lap)->time;
    double tallest = 0, total = 0;
    for (int age = 0; age < lap; age++)
        tallest = larger(tallest, peak_back(history, age)->height);
    for (int age = 0; age < pairs; age++) {
        const struct peak *late = peak_back(history, age), *early = peak_back(history, age + lap);
        const double slack = larger(SAMENESS, summary->relative_noise / 10);
        if (fabs(late->value - early->value) > slack * tallest ||
            fabs(late->time - early->time - period) > 10 * slack * period / lap)
            return NAN;
        total += late->time - early->time;
    }
    return total / pairs;
}

enum trend { LASTS, SHRINKS, HAS_STOPPED, TOO_BRIEF };

static enum trend trend_of(const struct summary *summary, const struct peak_history *history) {
    const int count = usable_peaks(history);
    if (count < 3)
        return TOO_BRIEF;
    const double newest = peak_back(history, 0)->time;
    double longest_gap = 0;
    bool shrinks = true;
    for (int age = 0; age + 1 < count; age++) {
        const struct peak *late = peak_back(history, age), *early = peak_back(history, age + 1);
        longest_gap = larger(longest_gap, late->time - early->time);
        shrinks &= late->height < (1 - SAMENESS) * early->height;
    }
    return summary->end - newest > 3 * longest_gap ? HAS_STOPPED : shrinks ? SHRINKS : LASTS;
}

double summary_period(const struct summary *summary) {
    double longest = NAN;
    for (int i = 0; i < summary->size; i++) {
        const struct peak_history *history = &summary->histories[i];
        if (trend_of(summary, history) != LASTS)
            continue;
        double period = NAN;
        for (int lap = 1; 2 * lap < usable_peaks(history) && isnan(period); lap++)
            period = period_of_lap(summary, history, lap);
        if (isnan(period))
            return NAN;
        longest = period < 1.1 * longest ? longest : period;
    }
    return longest;
}

void summary_peaks(const struct summary *summary, double peaks[SUMMARY_PEAKS]) {
    const struct peak_history *history = &summary->histories[0];
    const enum trend trend = trend_of(summary, history);
    const long count = trend == HAS_STOPPED ? 0 : trend == SHRINKS ? 1 : history->count;
    for (int age = 0; age < SUMMARY_PEAKS; age++)
        peaks[age] = age < count ? peak_back(history, age)->value : NAN;
    if (count == 0)
        peaks[0] = summary->final_value;
}
