#include "runtime/periodic/collocation.h"

#include <float.h>

#include "runtime/algebra/dense.h"

/* The largest error in an interval over its width times the jump in slope at its left end. */
static const double ERROR_PER_JUMP = 0.0224;
/* The most that an undamped disturbance may grow or turn in one interval. */
static const double MAX_EXPONENT = 2.5;
enum { MOST_STATES_FOR_EIGENVALUES = 16 };
/* A coordinate is held to at least this share of the widest swing, and to its own rounding. */
static const double LEAST_SWING = 1e-2, ROUNDING = 1e-14;

/* The error allowed in each coordinate. One that hardly moves is judged by those that do. */
static double *allowed_errors(struct arena *arena, const struct collocation *collocation,
                              const struct orbit *orbit, double tolerance) {
    const int n = orbit->state_count;
    double *allowed = ARENA_NEW(arena, double, n), *sizes = ARENA_NEW(arena, double, n);
    double widest = 0;
    for (int i = 0; i < n; i++) {
        double least = 0, greatest = 0;
        orbit_span(orbit, i, &least, &greatest);
        allowed[i] = orbit->logarithmic[i] ? smaller(greatest - least, 1) : (greatest - least) / 2;
        sizes[i] = larger(fabs(least), fabs(greatest));
        widest = larger(widest, allowed[i] / collocation->scales[i]);
    }
    for (int i = 0; i < n; i++)
        allowed[i] = tolerance * larger(allowed[i], LEAST_SWING * widest * collocation->scales[i]) +
                     ROUNDING * sizes[i];
    return allowed;
}

static void need_for_accuracy(const struct orbit *orbit, const double *allowed, double *need) {
    for (int i = 0; i < orbit->state_count; i++) {
        double slopes[BASIS_SIZE];
        orbit_slopes(orbit, orbit->intervals - 1, i, slopes);
        for (int k = 0; k < orbit->intervals; k++) {
            const double arriving = slopes[BASIS_DEGREE];
            orbit_slopes(orbit, k, i, slopes);
            const double error =
                ERROR_PER_JUMP * orbit_width(orbit, k) * fabs(slopes[0] - arriving);
            need[k] = larger(need[k], error / allowed[i]);
        }
    }
    for (int k = 0; k < orbit->intervals; k++)
        need[k] = pow(need[k], 1.0 / BASIS_SIZE);
}

struct frozen {
    double *matrix;
    double complex *eigenvalues;
};

/* Gershgorin's discs, for a model too large for eigenvalues in every interval. */
static double bound_on_modes(const struct variational *variational, const double *coefficients,
                             double *radii) {
    const int n = variational->state_count, off_diagonal = variational->term_count - n;
    vector_zero(n, radii);
    for (int t = 0; t < off_diagonal; t++)
        radii[variational->terms[t].row] += fabs(coefficients[t]);
    double bound = 0;
    for (int i = 0; i < n; i++)
        bound = larger(bound, radii[i] + coefficients[off_diagonal + i]);
    return bound;
}

/* A population that has crashed acts on nothing, so it closes no loop that could make a mode. */
static bool is_absent(const struct collocation *collocation, long node, int state) {
    const struct orbit *shape = &collocation->shape;
    return shape->logarithmic[state] && shape->x[node * shape->state_count + state] <
                                            log(DBL_EPSILON * collocation->problem->scales[state]);
}

/* The fastest undamped mode of the equation frozen at one node, per interval. Delayed terms that
 * are strong enough to matter are tried in phase and against it. */
static double fastest_mode(const struct collocation *collocation, const struct frozen *frozen,
                           int interval) {
    const struct variational *variational = collocation->variational;
    const struct model *model = collocation->problem->model;
    const int n = variational->state_count;
    const long node = interval * BASIS_DEGREE + BASIS_DEGREE / 2;
    const double *coefficients = variational->coefficients + node * variational->term_count;
    const double duration =
        orbit_period(&collocation->shape) * orbit_width(&collocation->shape, interval);
    const double bound = bound_on_modes(variational, coefficients, frozen->matrix);
    if (bound < 0.7 * MAX_EXPONENT || n > MOST_STATES_FOR_EIGENVALUES)
        return bound;
    double fastest = 0;
    for (int against = 0; against <= (variational->delayed_count > 0); against++) {
        vector_zero(n * n, frozen->matrix);
        for (int t = 0; t < variational->term_count; t++) {
            const struct term term = variational->terms[t];
            if (is_absent(collocation, node, term.row))
                continue;
            const double delay =
                term.delay ? collocation->constants[model->lags[term.delay - 1].slot] : 0;
            const bool flip = against && fabs(coefficients[t]) * delay > 0.5 * duration;
            frozen->matrix[term.row * n + term.column] += flip ? -coefficients[t] : coefficients[t];
        }
        if (!dense_eigenvalues(n, frozen->matrix, frozen->eigenvalues))
            continue;
        for (int i = 0; i < n; i++)
            if (creal(frozen->eigenvalues[i]) > -0.3 * modulus(frozen->eigenvalues[i]))
                fastest = larger(fastest, modulus(frozen->eigenvalues[i]));
    }
    return fastest;
}

/* Fills the dips where the estimate passes through zero, and lets widths change only gradually. */
static void smooth(struct arena *arena, const struct orbit *orbit, double *need) {
    const int count = orbit->intervals;
    double *widths = ARENA_NEW(arena, double, count);
    for (int k = 0; k < count; k++) {
        const int before = (k + count - 1) % count, after = (k + 1) % count;
        const double around = sqrt(orbit_width(orbit, before) / need[before] *
                                   orbit_width(orbit, after) / need[after]);
        widths[k] = smaller(orbit_width(orbit, k) / need[k], around);
    }
    for (int turn = 1; turn < 2 * count; turn++) {
        const int k = turn % count, before = (turn - 1) % count;
        const int back = count - 1 - k, after = count - 1 - before;
        widths[k] = smaller(
            widths[k], widths[before] + 0.4 * (orbit_width(orbit, k) + orbit_width(orbit, before)));
        widths[back] = smaller(widths[back], widths[after] + 0.4 * (orbit_width(orbit, back) +
                                                                    orbit_width(orbit, after)));
    }
    for (int k = 0; k < count; k++)
        need[k] = orbit_width(orbit, k) / widths[k];
}

struct mesh_need mesh_assess(struct arena *arena, const struct collocation *collocation,
                             const struct orbit *orbit, double tolerance) {
    const int n = orbit->state_count;
    struct mesh_need need = {.each = ARENA_NEW(arena, double, orbit->intervals)};
    const struct frozen frozen = {ARENA_NEW(arena, double, n *n),
                                  ARENA_NEW(arena, double complex, n)};
    need_for_accuracy(orbit, allowed_errors(arena, collocation, orbit, tolerance), need.each);
    for (int k = 0; k < orbit->intervals; k++) {
        need.each[k] = larger(need.each[k], orbit_width(orbit, k) * MESH_MIN_INTERVALS * 0.75);
        need.each[k] = larger(need.each[k], fastest_mode(collocation, &frozen, k) / MAX_EXPONENT);
        need.worst = larger(need.worst, need.each[k]);
    }
    smooth(arena, orbit, need.each);
    for (int k = 0; k < orbit->intervals; k++)
        need.total += need.each[k];
    return need;
}

struct orbit mesh_redistribute(struct arena *arena, const struct orbit *orbit, const double *need,
                               const bool *logarithmic, int intervals) {
    struct orbit moved = orbit_create(arena, orbit->state_count, intervals);
    memcpy(moved.logarithmic, logarithmic, (size_t)orbit->state_count * sizeof(bool));
    double total = 0, passed = 0;
    for (int k = 0; k < orbit->intervals; k++)
        total += need[k];
    for (int k = 0, next = 1; next < intervals; next++) {
        const double target = total * next / intervals;
        while (k + 1 < orbit->intervals && passed + need[k] < target)
            passed += need[k++];
        moved.mesh[next] = orbit->mesh[k] + orbit_width(orbit, k) * (target - passed) / need[k];
    }
    orbit_resample(orbit, 1, &moved);
    return moved;
}

bool mesh_choose_coordinates(const struct arena *like, const struct model *model,
                             const double *constants, const struct orbit *orbit,
                             bool *logarithmic) {
    bool differs = false;
    for (int i = 0; i < orbit->state_count; i++) {
        double least = 0, greatest = 0;
        orbit_span(orbit, i, &least, &greatest);
        /* The two thresholds differ so that the choice does not flicker along a family. */
        const bool wide = orbit->logarithmic[i]
                              ? greatest - least > 2
                              : least > 0 && greatest > exp(MESH_WIDE_SWING) * least;
        logarithmic[i] = wide && orbit_keeps_positive(like, model, constants, orbit, i);
        differs |= logarithmic[i] != orbit->logarithmic[i];
    }
    return differs;
}
