/* Whether absent populations can invade a cycle. On an invariant face the variational equation is
 * block triangular, so each group of absent states that feed back on each other has multipliers of
 * its own. They are found apart from the rest, because an invader may shrink by
 * 1e-100 in one part of the cycle and grow as much in another: only by itself, and rescaled as it
 * goes, does it keep its digits. */
#include "runtime/algebra/dense.h"
#include "runtime/periodic/solver.h"

enum { MOST_INTERVALS = 2000, MOST_LAPS = 300, LARGEST_POWER = 20 };
/* The most that an invader's logarithm may change in one interval. */
static const double MAX_EXPONENT = 1.5;
/* A disturbance is rescaled beyond this size, or its inverse. */
static const double RESCALE = 0x1p200;
/* Relative to its group's largest, a multiplier is lost in rounding. */
static const double LOST = 1e-9;
/* A change of the eigenfunction over a period that is convergence, relative to its size, and the
 * distance of its multiplier from 1. */
static const double SETTLED = 1e-8, AT_ONE = 0.02;

/* The map that carries the history of one group once round, over 2^reference. Its first coordinate
 * is a dummy, in the place of the orbit's velocity. */
struct invader {
    struct linear_map map;
    struct variational *variational;
    state_set group;
    int memory, reference;
    double *disturbance;
    int *exponents; /* the power of 2 by which each interval's part of it was too small */
    double *shape;  /* that part, when it was computed */
};

/* Returns the power of 2 by which the end of the disturbance is too small. */
static int go_round(struct invader *invader) {
    struct variational *variational = invader->variational;
    const long n = variational->state_count, size = n * BASIS_DEGREE;
    int exponent = 0;
    for (int k = 0; k < variational->intervals; k++) {
        variational_advance(variational, invader->disturbance, k, k + 1);
        const double *own = invader->disturbance + k * size;
        vector_copy(size, invader->shape + k * size, own);
        invader->exponents[k] = exponent;
        const double length = sqrt(vector_long_dot(size, own, own));
        if (!isnormal(length) || (length < RESCALE && length > 1 / RESCALE))
            continue;
        exponent += ilogb(length);
        vector_scale((k + 1) * size + invader->memory * n,
                     invader->disturbance - invader->memory * n, ldexp(1, -ilogb(length)));
    }
    return exponent;
}

static void apply(struct linear_map *map, const double *vector, double *image) {
    struct invader *invader = (struct invader *)map;
    const long n = invader->variational->state_count, length = invader->memory * n;
    const double *end = invader->disturbance + n * BASIS_DEGREE * invader->variational->intervals;
    for (long at = 0, k = 1; at < length; at++)
        invader->disturbance[at - length] = set_has(invader->group, at % n) ? vector[k++] : 0;
    const int exponent = go_round(invader) - invader->reference;
    image[0] = 0;
    for (long at = 0, k = 1; at < length; at++)
        if (set_has(invader->group, at % n))
            image[k++] = ldexp(end[at - length], exponent);
}

/* A first lap from a positive history sets the reference, so that the map cannot overflow. */
static struct invader invader_create(struct arena *arena, const struct collocation *collocation,
                                     state_set group) {
    struct variational *variational = collocation->variational;
    const int n = variational->state_count, longest = variational_memory(variational, 0);
    int memory = 1;
    for (int t = 0; t < variational->delayed_count; t++) {
        const struct term term = variational->terms[t];
        if (set_has(group, term.row) && set_has(group, term.column))
            memory = (int)larger(memory, -variational->stencils[term.delay - 1].first);
    }
    const int length = orbit_period_index(&collocation->shape);
    struct invader invader = {{1 + memory * __builtin_popcountll(group), apply},
                              variational,
                              group,
                              memory,
                              .disturbance =
                                  ARENA_NEW(arena, double, longest *n + length) + longest * n,
                              .exponents = ARENA_NEW(arena, int, variational->intervals),
                              .shape = ARENA_NEW(arena, double, length)};
    for (int at = 0; at < memory * n; at++)
        invader.disturbance[at - memory * n] = set_has(group, at % n);
    const int exponent = go_round(&invader);
    const double *last = invader.disturbance + length - memory * n;
    const double growth = sqrt(vector_long_dot(memory * n, last, last) / (invader.map.size - 1));
    invader.reference = (int)larger(0, exponent + logb(growth) - LARGEST_POWER);
    return invader;
}

/* For each absent state, those that it drives, directly or not, and itself. */
static state_set *find_driven(struct arena *arena, const struct collocation *collocation) {
    const int n = collocation->shape.state_count;
    state_set *driven = ARENA_NEW(arena, state_set, n);
    for (int i = 0; i < n; i++)
        driven[i] =
            set_has(collocation->absent, i) ? collocation->drives[i] | (state_set)1 << i : 0;
    for (int via = 0; via < n; via++)
        for (int i = 0; i < n; i++)
            driven[i] |= set_has(driven[i], via) ? driven[via] : 0;
    return driven;
}

/* The strongly connected groups, given for each member. */
static state_set *find_groups(struct arena *arena, int n, const state_set *driven) {
    state_set *groups = ARENA_NEW(arena, state_set, n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n && j < SET_SIZE; j++)
            groups[i] |= (state_set)(set_has(driven[i], j) && set_has(driven[j], i)) << j;
    return groups;
}

static bool leads(const state_set *groups, int state) {
    return groups[state] && __builtin_ctzll(groups[state]) == state;
}

/* The rightmost eigenvalue of a group's equation frozen in an interval, times its duration. */
static double complex frozen_rate(struct arena *arena, const struct variational *variational,
                                  state_set group, int interval) {
    const int size = __builtin_popcountll(group);
    const long node = interval * BASIS_DEGREE + BASIS_DEGREE / 2;
    double *matrix = ARENA_NEW(arena, double, size *size);
    double complex *rates = ARENA_NEW(arena, double complex, size), rightmost = -INFINITY;
    for (int t = 0; t < variational->term_count; t++) {
        const struct term term = variational->terms[t];
        if (set_has(group, term.row) && set_has(group, term.column))
            matrix[__builtin_popcountll(group & (((state_set)1 << term.row) - 1)) * size +
                   __builtin_popcountll(group & (((state_set)1 << term.column) - 1))] +=
                variational->coefficients[node * variational->term_count + t];
    }
    if (size == 1 || !dense_eigenvalues(size, matrix, rates))
        return size == 1 ? matrix[0] : 0;
    for (int i = 0; i < size; i++)
        rightmost = creal(rates[i]) > creal(rightmost) ? rates[i] : rightmost;
    return rightmost;
}

static struct collocation *linearise(struct arena *arena, const struct orbit_problem *problem,
                                     const struct orbit *orbit, const state_set *groups) {
    struct collocation *collocation = collocation_create(arena, problem, orbit);
    return collocation_linearise_apart(collocation, orbit->x, groups) ? collocation : NULL;
}

/* The equations of the groups, on a mesh that resolves the rise and fall of each that ever rises.
 */
static struct collocation *resolve(struct arena *arena, const struct collocation *whole,
                                   const state_set *groups) {
    const struct orbit *orbit = &whole->shape;
    struct collocation *coarse = linearise(arena, whole->problem, orbit, groups);
    double *need = ARENA_NEW(arena, double, 2 * orbit->intervals), *own = need + orbit->intervals;
    for (int i = 0; coarse && i < orbit->state_count; i++) {
        bool rises = false;
        for (int k = 0; leads(groups, i) && k < orbit->intervals; k++) {
            const double complex rate = frozen_rate(arena, coarse->variational, groups[i], k);
            own[k] = modulus(rate) / MAX_EXPONENT;
            rises |= creal(rate) > 0;
        }
        for (int k = 0; rises && k < orbit->intervals; k++)
            need[k] = larger(need[k], own[k]);
    }
    double total = 0;
    for (int k = 0; k < orbit->intervals; k++)
        total += need[k] = larger(need[k], 1);
    if (total == orbit->intervals)
        return coarse;
    const int intervals = (int)smaller(ceil(total), larger(MOST_INTERVALS, 2 * orbit->intervals));
    const struct orbit fine = mesh_redistribute(arena, orbit, need, orbit->logarithmic, intervals);
    return linearise(arena, whole->problem, &fine, groups);
}

static struct multipliers multipliers_of(struct arena *arena, const struct collocation *collocation,
                                         state_set group, struct floquet_request request) {
    request.dimension = 0;
    struct invader invader = invader_create(arena, collocation, group);

    struct multipliers found =
        floquet_eigenvalues(arena, &invader.map, &request, collocation->problem->work);
    while (found.count > 1 &&
           modulus(found.values[found.count - 1]) < LOST * modulus(found.values[0]))
        found.count--;
    const double factor = ldexp(1, (int)smaller(900, invader.reference));
    for (int i = 0; i < found.count; i++)
        found.values[i] *= factor;

    return found;
}

void invasion_add_multipliers(struct arena *arena, const struct collocation *collocation,
                              const struct floquet_request *request, struct multipliers *all) {
    struct arena *scratch = arena_scratch(arena);
    const int n = collocation->shape.state_count;
    const state_set *groups = find_groups(scratch, n, find_driven(scratch, collocation));
    const struct collocation *apart = resolve(scratch, collocation, groups);
    all->error = apart ? all->error : INFINITY;
    for (int i = 0; apart && i < n; i++)
        if (leads(groups, i))
            multipliers_merge(arena, all, multipliers_of(scratch, apart, groups[i], *request));
    arena_destroy(scratch);
}

/* By power iteration, which leaves the last lap in the invader. */
static bool find_eigenfunction(struct arena *arena, struct invader *invader) {
    const int size = invader->map.size;
    double *vector = ARENA_NEW(arena, double, size), *image = ARENA_NEW(arena, double, size);
    for (int k = 1; k < size; k++)
        vector[k] = 1;
    for (int lap = 0; lap < MOST_LAPS; lap++) {
        apply(&invader->map, vector, image);
        orthonormalise(size, NULL, 0, image, NULL);
        vector_add(size, vector, -1, image);
        if (vector_long_dot(size, vector, vector) < SETTLED * SETTLED)
            return true;
        vector_copy(size, vector, image);
    }
    return false;
}

/* Sets the invaders to their eigenfunction, with `size` as the largest in units of the scales. One
 * that keeps its sign and swings widely gets its logarithm as coordinate. */
static void add_invaders(struct orbit *orbit, const struct invader *invader, const double *scales,
                         double size) {
    const int n = orbit->state_count, length = orbit_period_index(orbit);
    double top = -INFINITY;
    for (int at = 0; at < length; at++)
        if (set_has(invader->group, at % n)) {
            const int exponent = invader->exponents[at / (n * BASIS_DEGREE)];
            orbit->x[at] = log(fabs(invader->shape[at])) + M_LN2 * exponent;
            top = larger(top, orbit->x[at]);
        }
    for (int i = 0; i < n; i++) {
        if (!set_has(invader->group, i))
            continue;
        double least = 0, greatest = 0;
        orbit_span(orbit, i, &least, &greatest);
        orbit->logarithmic[i] = isfinite(least) && greatest - least > MESH_WIDE_SWING;
        for (int at = i; at < length; at += n)
            orbit->logarithmic[i] &= size * invader->shape[at] > 0;
        for (int at = i; at < length; at += n) {
            const double logarithm = orbit->x[at] - top + log(fabs(size) * scales[i]);
            orbit->x[at] = orbit->logarithmic[i]
                               ? logarithm
                               : copysign(exp(logarithm), size * invader->shape[at]);
            orbit->tangent[at] = orbit->logarithmic[i] ? 1 : orbit->x[at];
        }
    }
}

bool invasion_guess(struct arena *arena, const struct orbit_problem *problem,
                    const struct orbit *orbit, double size, struct orbit *guess) {
    const int n = orbit->state_count;
    struct collocation *whole = collocation_create(arena, problem, orbit);
    if (!whole->absent || !collocation_linearise_apart(whole, orbit->x, NULL))
        return false;
    const state_set *driven = find_driven(arena, whole);
    state_set *groups = find_groups(arena, n, driven), invaders = 0;
    const struct collocation *apart = resolve(arena, whole, groups);
    for (int i = 0; apart && i < n && !invaders; i++)
        if (leads(groups, i)) {
            const struct multipliers own =
                multipliers_of(arena, apart, groups[i],
                               (struct floquet_request){1, AT_ONE / 100, .multiplicity = 1});
            invaders = modulus(multipliers_ranked(&own, 0) - 1) < AT_ONE ? driven[i] : 0;
        }
    for (int i = 0; i < n; i++)
        groups[i] = set_has(invaders, i) ? invaders : 0;
    if (!invaders || !(apart = resolve(arena, whole, groups)))
        return false;
    struct invader invader = invader_create(arena, apart, invaders);
    if (!find_eigenfunction(arena, &invader))
        return false;
    *guess = orbit_copy(arena, &apart->shape);
    guess->tangent = ARENA_NEW(arena, double, orbit_size(guess));
    add_invaders(guess, &invader, apart->scales, size);
    return true;
}
