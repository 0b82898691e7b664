#include "runtime/periodic/orbit.h"

#include "runtime/numerics/polynomial.h"

double orbit_node_phase(const struct orbit *orbit, int node) {
    const int interval = node / BASIS_DEGREE;
    const double position = basis_nodes[node % BASIS_DEGREE + 1];
    return (1 - position) * orbit->mesh[interval] + position * orbit->mesh[interval + 1];
}

struct orbit orbit_create(struct arena *arena, int state_count, int intervals) {
    struct orbit orbit = {.state_count = state_count, .intervals = intervals};
    orbit.mesh = ARENA_NEW(arena, double, intervals + 1);
    for (int k = 0; k <= intervals; k++)
        orbit.mesh[k] = (double)k / intervals;
    orbit.logarithmic = ARENA_NEW(arena, bool, state_count);
    orbit.x = ARENA_NEW(arena, double, orbit_size(&orbit));
    orbit.tangent = ARENA_NEW(arena, double, orbit_size(&orbit));
    return orbit;
}

struct orbit orbit_copy(struct arena *arena, const struct orbit *orbit) {
    struct orbit copy = *orbit;
    copy.mesh = ARENA_COPY(arena, double, orbit->mesh, orbit->intervals + 1);
    copy.logarithmic = ARENA_COPY(arena, bool, orbit->logarithmic, orbit->state_count);
    copy.x = ARENA_COPY(arena, double, orbit->x, orbit_size(orbit));
    if (orbit->tangent)
        copy.tangent = ARENA_COPY(arena, double, orbit->tangent, orbit_size(orbit));
    return copy;
}

/* One coordinate at the left end and the nodes of an interval. */
static void gather(const struct orbit *orbit, const double *field, int interval, int state,
                   double values[BASIS_SIZE]) {
    const int n = orbit->state_count, first = interval * BASIS_DEGREE;
    values[0] = field[((first ? first : orbit_nodes(orbit)) - 1) * n + state];
    for (int j = 0; j < BASIS_DEGREE; j++)
        values[j + 1] = field[(first + j) * n + state];
}

void orbit_interpolate(const struct orbit *orbit, const double *field, double phase, double *out) {
    phase -= floor(phase);
    int interval = 0;
    for (int above = orbit->intervals; above - interval > 1;) {
        const int middle = (interval + above) / 2;
        *(orbit->mesh[middle] <= phase ? &interval : &above) = middle;
    }
    double weights[BASIS_SIZE], values[BASIS_SIZE];
    basis_weights((phase - orbit->mesh[interval]) / orbit_width(orbit, interval), weights);
    for (int i = 0; i < orbit->state_count; i++) {
        gather(orbit, field, interval, i, values);
        out[i] = basis_combine(weights, values, 1);
    }
}

void orbit_states(const struct orbit *orbit, double phase, double *states) {
    orbit_interpolate(orbit, orbit->x, phase, states);
    for (int i = 0; i < orbit->state_count; i++)
        if (orbit->logarithmic[i])
            states[i] = exp(states[i]);
}

static void change_coordinate(struct orbit *orbit, int state) {
    const bool to_logarithm = orbit->logarithmic[state];
    for (int at = state; at < orbit_period_index(orbit); at += orbit->state_count) {
        const double value = to_logarithm ? orbit->x[at] : exp(orbit->x[at]);
        orbit->x[at] = to_logarithm ? log(value) : value;
        if (orbit->tangent)
            orbit->tangent[at] *= to_logarithm ? 1 / value : value;
    }
}

void orbit_resample(const struct orbit *from, double laps, struct orbit *to) {
    const int n = from->state_count;
    if (!from->tangent)
        to->tangent = NULL;
    for (int node = 0; node < orbit_nodes(to); node++) {
        const double phase = laps * orbit_node_phase(to, node);
        orbit_interpolate(from, from->x, phase, to->x + node * n);
        if (to->tangent)
            orbit_interpolate(from, from->tangent, phase, to->tangent + node * n);
    }
    vector_copy(2, to->x + orbit_period_index(to), from->x + orbit_period_index(from));
    to->x[orbit_period_index(to)] += log(laps);
    if (to->tangent)
        vector_copy(2, to->tangent + orbit_period_index(to),
                    from->tangent + orbit_period_index(from));
    for (int i = 0; i < n; i++)
        if (from->logarithmic[i] != to->logarithmic[i])
            change_coordinate(to, i);
}

static struct orbit with_twice_the_intervals(struct arena *arena, const struct orbit *orbit) {
    struct orbit twice = orbit_create(arena, orbit->state_count, 2 * orbit->intervals);
    memcpy(twice.logarithmic, orbit->logarithmic, (size_t)orbit->state_count * sizeof(bool));
    return twice;
}

struct orbit orbit_subdivide(struct arena *arena, const struct orbit *orbit) {
    struct orbit fine = with_twice_the_intervals(arena, orbit);
    for (int k = 0; k < orbit->intervals; k++) {
        fine.mesh[2 * k] = orbit->mesh[k];
        fine.mesh[2 * k + 1] = orbit->mesh[k] + orbit_width(orbit, k) / 2;
    }
    orbit_resample(orbit, 1, &fine);
    return fine;
}

struct orbit orbit_repeat(struct arena *arena, const struct orbit *orbit) {
    struct orbit twice = with_twice_the_intervals(arena, orbit);
    for (int k = 0; k < orbit->intervals; k++) {
        twice.mesh[k] = orbit->mesh[k] / 2;
        twice.mesh[orbit->intervals + k] = (1 + orbit->mesh[k]) / 2;
    }
    orbit_resample(orbit, 2, &twice);
    return twice;
}

struct orbit orbit_first_lap(struct arena *arena, const struct orbit *orbit, int laps) {
    int intervals = 1;
    while (orbit->mesh[intervals] * laps < 0.999)
        intervals++;
    struct orbit lap = orbit_create(arena, orbit->state_count, intervals);
    lap.tangent = NULL;
    for (int k = 1; k < intervals; k++)
        lap.mesh[k] = orbit->mesh[k] / orbit->mesh[intervals];
    memcpy(lap.logarithmic, orbit->logarithmic, (size_t)orbit->state_count * sizeof(bool));
    orbit_resample(orbit, 1.0 / laps, &lap);
    return lap;
}

void orbit_slopes(const struct orbit *orbit, int interval, int state, double slopes[BASIS_SIZE]) {
    double values[BASIS_SIZE];
    gather(orbit, orbit->x, interval, state, values);
    /* Differences keep a large mean from drowning a small oscillation. */
    for (int j = BASIS_DEGREE; j >= 0; j--)
        values[j] -= values[0];
    const double stretch = 1 / orbit_width(orbit, interval);
    for (int j = 0; j < BASIS_SIZE; j++)
        slopes[j] = stretch * basis_combine(basis_slopes[j], values, 1);
}

void orbit_span(const struct orbit *orbit, int state, double *least, double *greatest) {
    double low = INFINITY, high = -INFINITY;
    for (int at = state; at < orbit_period_index(orbit); at += orbit->state_count) {
        low = smaller(low, orbit->x[at]);
        high = larger(high, orbit->x[at]);
    }
    *least = low;
    *greatest = high;
}

void orbit_extremes(const struct orbit *orbit, double *min, double *max) {
    for (int i = 0; i < orbit->state_count; i++) {
        orbit_span(orbit, i, &min[i], &max[i]);
        for (int k = 0; k < orbit->intervals; k++) {
            double slopes[BASIS_SIZE];
            orbit_slopes(orbit, k, i, slopes);
            for (int j = 0; j < BASIS_DEGREE; j++) {
                if (slopes[j] * slopes[j + 1] >= 0)
                    continue;
                double piece[STEP_TERMS] = {0};
                gather(orbit, orbit->x, k, i, piece);
                polynomial_interpolate(BASIS_SIZE, basis_nodes, piece);
                const double value = polynomial_value(
                    piece, polynomial_turn(piece, basis_nodes[j], basis_nodes[j + 1]));
                min[i] = smaller(min[i], value);
                max[i] = larger(max[i], value);
            }
        }
        if (orbit->logarithmic[i]) {
            min[i] = exp(min[i]);
            max[i] = exp(max[i]);
        }
    }
}

bool orbit_lacks(const struct orbit *orbit, int state, double noise) {
    double least = 0, greatest = 0;
    orbit_span(orbit, state, &least, &greatest);
    return !orbit->logarithmic[state] && larger(-least, greatest) < noise;
}

void orbit_remove(struct orbit *orbit, int state) {
    orbit->logarithmic[state] = false;
    for (int at = state; at < orbit_period_index(orbit); at += orbit->state_count) {
        orbit->x[at] = 0;
        if (orbit->tangent)
            orbit->tangent[at] = 0;
    }
}

double complex orbit_harmonic(const struct orbit *orbit, int state, int harmonic) {
    double complex sum = 0;
    for (int node = 0; node < orbit_nodes(orbit); node++) {
        const double coordinate = orbit->x[node * orbit->state_count + state];
        const double angle = -2 * M_PI * harmonic * orbit_node_phase(orbit, node);
        sum += orbit_node_weight(orbit, node) *
               (orbit->logarithmic[state] ? exp(coordinate) : coordinate) *
               CMPLX(cos(angle), sin(angle));
    }
    return sum;
}
