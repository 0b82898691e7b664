#include "runtime/periodic/recurrence.h"

#include "runtime/periodic/collocation.h"

enum { MAX_LAPS = 128, HISTORY_SAMPLES = 8 };
/* Relative to the swing: a return may be a cycle, and is one beyond any improvement. */
static const double NEARLY_CLOSED = 0.05, CLOSED = 1e-6;
/* Relative to the widest swing: a state hardly moves. */
static const double LEAST_SWING = 1e-3;

void window_append(struct window *window, const struct step *step) {
    struct step kept = *step;
    kept.coefficients =
        ARENA_COPY(window->arena, double, step->coefficients, window->state_count *STEP_TERMS);
    if (step->logarithmic)
        kept.logarithmic = ARENA_COPY(window->arena, bool, step->logarithmic, window->state_count);
    LIST_PUSH(window->arena, window->steps, kept);
}

double window_start(const struct window *window) {
    return window->steps.items[0].start;
}

double window_end(const struct window *window) {
    return window->steps.items[window->steps.count - 1].end;
}

static int step_at(const struct window *window, double t) {
    int index = 0;
    for (int above = window->steps.count; above - index > 1;) {
        const int middle = (index + above) / 2;
        *(window->steps.items[middle].start <= t ? &index : &above) = middle;
    }
    return index;
}

void window_state(const struct window *window, double t, double *state) {
    const struct step *step = &window->steps.items[step_at(window, t)];
    for (int i = 0; i < window->state_count; i++)
        state[i] = step_value(step, i, t);
}

static double fraction_of(const struct step *step, double t) {
    return (t - step->start) * step->scale;
}

void window_extremes(const struct window *window, double from, double to, double *min,
                     double *max) {
    window_state(window, to, min);
    vector_copy(window->state_count, max, min);
    for (int s = step_at(window, from), last = step_at(window, to); s <= last; s++) {
        const struct step *step = &window->steps.items[s];
        const double start = larger(step->start, from), end = smaller(step->end, to);
        for (int i = 0; i < window->state_count; i++) {
            double least = INFINITY, most = -INFINITY;
            polynomial_widen_range(step->coefficients + i * STEP_TERMS, fraction_of(step, start),
                                   fraction_of(step, end), &least, &most);
            min[i] = smaller(min[i], step_state(step, i, least));
            max[i] = larger(max[i], step_state(step, i, most));
        }
    }
}

/* The times at which one state rises through a level, latest first. */
struct poincare_section {
    const struct window *window;
    double memory;
    double *weights, *here, *there;
    LIST(double) times;
};

static double rise_time(const struct step *step, int state, double level) {
    const double *piece = step->coefficients + state * STEP_TERMS;
    return step->start + polynomial_crossing(piece,
                                             step_is_logarithmic(step, state) ? log(level) : level,
                                             0, fraction_of(step, step->end)) /
                             step->scale;
}

static struct poincare_section cut_section(const struct window *window, double memory,
                                           const double *scales) {
    const int n = window->state_count;
    struct arena *arena = window->arena;
    struct poincare_section section = {window,
                                       memory,
                                       ARENA_NEW(arena, double, n),
                                       ARENA_NEW(arena, double, n),
                                       ARENA_NEW(arena, double, n),
                                       {0}};
    double *min = section.here, *max = section.there;
    window_extremes(window, (window_start(window) + window_end(window)) / 2, window_end(window),
                    min, max);
    int lead = 0;
    for (int i = 1; i < n; i++)
        if ((max[i] - min[i]) / scales[i] > (max[lead] - min[lead]) / scales[lead])
            lead = i;
    const double widest = (max[lead] - min[lead]) / scales[lead];
    if (!(widest > 0))
        return section;
    for (int i = 0; i < n; i++)
        section.weights[i] = 1 / larger(max[i] - min[i], LEAST_SWING * widest * scales[i]);
    /* Off the middle, where a symmetric wave has its turning points. */
    const double level = min[lead] + 0.57 * (max[lead] - min[lead]);
    for (int s = window->steps.count - 1; s >= 0 && section.times.count <= 2 * MAX_LAPS; s--) {
        const struct step *step = &window->steps.items[s];
        if (step->start - memory >= window_start(window) &&
            step_value(step, lead, step->start) < level &&
            step_value(step, lead, step->end) >= level)
            LIST_PUSH(arena, section.times, rise_time(step, lead, level));
    }
    return section;
}

static double history_distance(const struct poincare_section *section, int first, int second) {
    double distance = 0;
    for (int sample = 0; sample <= (section->memory > 0 ? HISTORY_SAMPLES : 0); sample++) {
        const double back = section->memory * sample / HISTORY_SAMPLES;
        window_state(section->window, section->times.items[first] - back, section->here);
        window_state(section->window, section->times.items[second] - back, section->there);
        for (int i = 0; i < section->window->state_count; i++)
            distance =
                larger(distance, section->weights[i] * fabs(section->here[i] - section->there[i]));
    }
    return distance;
}

int window_recurrences(const struct window *window, double memory, const double *scales,
                       struct recurrence found[MAX_RECURRENCES]) {
    const struct poincare_section section = cut_section(window, memory, scales);
    double bar = NEARLY_CLOSED;
    int count = 0;
    for (int laps = 1; 2 * laps < section.times.count && count < MAX_RECURRENCES; laps++) {
        const double miss = history_distance(&section, 0, laps);
        /* Chaos comes back by chance, but seldom twice running; the more laps, the more chances. */
        const double needed = bar / sqrt(laps);
        if (miss > needed || history_distance(&section, laps, 2 * laps) > 4 * needed)
            continue;
        found[count++] =
            (struct recurrence){section.times.items[laps], section.times.items[0], miss, laps};
        bar = miss < CLOSED ? 0 : 0.2 * miss;
    }
    return count;
}

/* A population that stays crashed for a whole lap is absent from the cycle. */
static bool has_died_out(const struct window *window, int first, int last, int state) {
    while (first <= last && step_is_logarithmic(&window->steps.items[first], state))
        first++;
    return first > last;
}

struct orbit window_orbit(struct arena *arena, const struct window *window,
                          const struct recurrence *recurrence, const bool *logarithmic,
                          int most_intervals) {
    const int n = window->state_count;
    const double period = recurrence->end - recurrence->start;
    const int first = step_at(window, recurrence->start);
    const int steps = step_at(window, recurrence->end) - first;
    const int intervals =
        (int)smaller(larger(0.7 * steps, MESH_MIN_INTERVALS * recurrence->laps), most_intervals);
    struct orbit orbit = orbit_create(arena, n, intervals);
    orbit.tangent = NULL;
    for (int k = 1; k < intervals && steps > 2; k++) {
        const struct step *step = &window->steps.items[first];
        const double place = (recurrence->start - step->start) / (step->end - step->start) +
                             (double)k * (steps - 1) / intervals;
        step += (int)place;
        const double t = step->start + (place - floor(place)) * (step->end - step->start);
        orbit.mesh[k] = (t - recurrence->start) / period;
    }
    for (int i = 0; logarithmic && i < n; i++)
        orbit.logarithmic[i] = logarithmic[i];
    for (int node = 0; node < orbit_nodes(&orbit); node++) {
        double *x = orbit.x + node * n;
        const double t = recurrence->start + period * orbit_node_phase(&orbit, node);
        const struct step *step = &window->steps.items[step_at(window, t)];
        for (int i = 0; i < n; i++) {
            const double sum = step_sum(step, i, t);
            if (step_is_logarithmic(step, i))
                x[i] = orbit.logarithmic[i] ? sum : population_of(sum);
            else
                x[i] = orbit.logarithmic[i] ? log(sum) : sum;
        }
    }
    for (int i = 0; i < n; i++)
        if (!orbit.logarithmic[i] && has_died_out(window, first, first + steps, i))
            for (int node = 0; node < orbit_nodes(&orbit); node++)
                orbit.x[node * n + i] = 0;
    orbit.x[orbit_period_index(&orbit)] = log(period);
    return orbit;
}
