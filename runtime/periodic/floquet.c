/* Periodic Arnoldi iteration: each cut of the period has its own basis of histories, so that no
 * product of strongly growing maps is ever formed. The orbit's own velocity is projected out at
 * every cut (Fairgrieve and Jepson, 1991), which keeps a second multiplier at 1 well conditioned.
 */
#include "runtime/periodic/solver.h"

#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/numerics/random.h"

enum { MAX_MATRIX = 600 };
static const double NEAR_CIRCLE = 0.9;
/* Relative to a vector: what is left of a random one, or of an image, is nothing new. */
static const double USED_UP = 1e-8, BREAKDOWN = 1e-14;
/* On multipliers: the angle from the negative axis that is rounding, the largest move that counts
 * as converging, the least error, and the least distance from the circle that decides. */
static const double NEGATIVE_AXIS = 1e-6, CONVERGING = 1e-2, LEAST_ERROR = 1e-12,
                    LEAST_DOUBT = 1e-8;

/* The histories at one cut, and the map from there to the next. */
struct section {
    int memory, size;
    double speed;           /* the length of the velocity, which is basis[0] */
    LIST(double *) basis;   /* orthonormal, or zero once the space is used up */
    LIST(double *) columns; /* the image of basis[j + 1] in the next section's basis */
};

struct arnoldi {
    struct arena *arena;
    struct variational *variational;
    struct linear_map *map; /* in its place, with one section */
    struct section *sections;
    int section_count, band;
    double *disturbance;
    struct random random;
    double *work;
};

static struct section *next_section(const struct arnoldi *arnoldi, int index) {
    return &arnoldi->sections[(index + 1) % arnoldi->section_count];
}

static double *propagate(struct arnoldi *arnoldi, int index, const double *history) {
    if (arnoldi->map) {
        double *image = ARENA_NEW(arnoldi->arena, double, arnoldi->map->size);
        arnoldi->map->apply(arnoldi->map, history, image);
        return image;
    }
    const int *cuts = arnoldi->variational->cuts;
    const long interval_size = arnoldi->variational->state_count * BASIS_DEGREE;
    const int size = arnoldi->sections[index].size, next_size = next_section(arnoldi, index)->size;
    vector_copy(size, arnoldi->disturbance + cuts[index] * interval_size - size, history);
    variational_advance(arnoldi->variational, arnoldi->disturbance, cuts[index], cuts[index + 1]);
    return ARENA_COPY(arnoldi->arena, double,
                      arnoldi->disturbance + cuts[index + 1] * interval_size - next_size,
                      next_size);
}

static void add_random_vector(struct arnoldi *arnoldi, struct section *section) {
    double *vector = ARENA_NEW(arnoldi->arena, double, section->size);
    random_fill(&arnoldi->random, section->size, vector);
    if (orthonormalise(section->size, section->basis.items, section->basis.count, vector, NULL) <=
        USED_UP)
        vector_zero(section->size, vector);
    LIST_PUSH(arnoldi->arena, section->basis, vector);
}

static void extend(struct arnoldi *arnoldi, int index) {
    struct section *section = &arnoldi->sections[index], *next = next_section(arnoldi, index);
    double *image = propagate(arnoldi, index, section->basis.items[section->columns.count + 1]);
    const int count = next->basis.count;
    double *column = ARENA_NEW(arnoldi->arena, double, count + 1);
    const double length = orthogonalise(next->size, next->basis.items, count, image, column);
    LIST_PUSH(arnoldi->arena, section->columns, column);
    if (length <= BREAKDOWN * sqrt(vector_long_dot(count, column, column))) {
        add_random_vector(arnoldi, next);
        return;
    }
    column[count] = length;
    vector_scale(next->size, image, 1 / length);
    LIST_PUSH(arnoldi->arena, next->basis, image);
}

static void start_section(struct arnoldi *arnoldi, const double *velocity, int index) {
    const struct variational *variational = arnoldi->variational;
    struct section *section = &arnoldi->sections[index];
    const int n = variational->state_count, nodes = variational->intervals * BASIS_DEGREE;
    section->memory = variational_memory(variational, variational->cuts[index]);
    section->size = section->memory * n;
    double *history = ARENA_NEW(arnoldi->arena, double, section->size);
    int node = (variational->cuts[index] * BASIS_DEGREE - section->memory) % nodes + nodes;
    for (int at = 0; at < section->size; at += n, node++)
        for (int i = 0; i < n; i++)
            history[at + i] = velocity[node % nodes * n + i];
    section->speed = sqrt(vector_long_dot(section->size, history, history));
    vector_scale(section->size, history, 1 / section->speed);
    LIST_PUSH(arnoldi->arena, section->basis, history);
}

static struct arnoldi start(struct arena *arena, struct collocation *collocation, int band) {
    struct variational *variational = collocation->variational;
    struct arnoldi arnoldi = {.arena = arena,
                              .variational = variational,
                              .band = band,
                              .random = {2},
                              .work = variational->work};
    arnoldi.section_count = variational->segment_count;
    arnoldi.sections = ARENA_NEW(arena, struct section, arnoldi.section_count);
    for (int index = 0; index < arnoldi.section_count; index++)
        start_section(&arnoldi, collocation->velocity, index);
    const int before = arnoldi.sections[0].size;
    arnoldi.disturbance = ARENA_NEW(arena, double, before + collocation->system.size) + before;

    for (int i = 0; i < band; i++)
        add_random_vector(&arnoldi, &arnoldi.sections[0]);
    return arnoldi;
}

struct misses {
    double absolute;
    /* A section that squeezes every disturbance onto the velocity, as the slow part of a canard
     * does, leaves little more than that miss for the next to amplify. This is its share. */
    double relative;
};

static double share_of_miss(const struct section *section, double miss, bool wraps, int band) {
    if (!section->columns.count)
        return 0;
    const double *column = section->columns.items[0];
    return miss * fabs(column[0]) /
           sqrt(vector_long_dot(wraps ? band + 1 : 1, column + 1, column + 1));
}

/* The velocity should come back as itself: how far it misses shows the error of the mesh. */
static struct misses velocity_misses(struct arnoldi *arnoldi) {
    struct misses misses = {0};
    for (int index = 0; index < arnoldi->section_count; index++) {
        const struct section *section = &arnoldi->sections[index];
        const struct section *next = next_section(arnoldi, index);
        double *miss = propagate(arnoldi, index, section->basis.items[0]);
        vector_scale(next->size, miss, section->speed / next->speed);
        vector_add(next->size, miss, -1, next->basis.items[0]);
        const double length = sqrt(vector_long_dot(next->size, miss, miss));
        misses.absolute += length;
        misses.relative += share_of_miss(section, length, next == arnoldi->sections, arnoldi->band);
    }
    return misses;
}

static int by_falling_modulus(const void *a, const void *b) {
    return order_of(modulus(*(const double complex *)b), modulus(*(const double complex *)a));
}

/* With several sections the eigenvalues are all the roots of that order of each multiplier. */
static int keep_principal_roots(double complex *roots, int count, int order) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        if (cimag(roots[i]) < 0)
            continue;
        if (order == 1) {
            roots[kept++] = roots[i];
            continue;
        }
        const double angle = order * fabs(carg(roots[i]));
        const double size = smaller(pow(modulus(roots[i]), order), 1e300);
        if (fabs(angle - M_PI) < NEGATIVE_AXIS)
            roots[kept++] = -size;
        else if (angle < M_PI)
            roots[kept++] = CMPLX(size * cos(angle), size * sin(angle));
    }
    return kept;
}

static struct multipliers ritz_values(struct arnoldi *arnoldi, int dimension) {
    const int sections = arnoldi->section_count, size = sections * dimension;
    while (arnoldi->sections[0].columns.count < dimension)
        for (int index = 0; index < sections; index++)
            extend(arnoldi, index);
    double *matrix = ARENA_NEW(arnoldi->arena, double, size *size);
    for (int index = 0; index < sections; index++) {
        const int next = (index + 1) % sections, reach = next ? 0 : arnoldi->band;
        for (int j = 0; j < dimension; j++)
            for (int i = 0; i <= j + reach && i < dimension; i++)
                matrix[(i * sections + next) * size + j * sections + index] =
                    arnoldi->sections[index].columns.items[j][i + 1];
    }
    struct multipliers ritz = {.values = ARENA_NEW(arnoldi->arena, double complex, size)};
    if (vector_is_finite(size * size, matrix) && dense_eigenvalues(size, matrix, ritz.values))
        ritz.count = keep_principal_roots(ritz.values, size, sections);
    qsort(ritz.values, (size_t)ritz.count, sizeof *ritz.values, by_falling_modulus);
    return ritz;
}

static int count_wanted(const struct multipliers *ritz, int wanted) {
    int count = 1;
    while (count < ritz->count &&
           (count < wanted || modulus(ritz->values[count - 1]) > NEAR_CIRCLE))
        count++;
    return count < ritz->count ? count : ritz->count;
}

double multipliers_distance(const struct multipliers *multipliers, double complex value) {
    double distance = INFINITY;
    for (int i = 0; i < multipliers->count; i++)
        distance = smaller(distance, modulus(multipliers->values[i] - value));
    return distance / larger(1, modulus(value));
}

static double largest_move(const struct multipliers *old, const struct multipliers *new,
                           int count) {
    double move = count ? 0 : INFINITY;
    for (int i = 0; i < count; i++)
        move = larger(move, multipliers_distance(old, new->values[i]));
    return move;
}

static struct multipliers iterate(struct arnoldi *arnoldi, struct floquet_request *request) {
    const int whole = arnoldi->sections[0].size - 1;
    const int affordable =
        arnoldi->section_count < MAX_MATRIX ? MAX_MATRIX / arnoldi->section_count : 1;
    const int most = whole < affordable ? whole : affordable;
    struct multipliers old = {0};
    int dimension = (int)larger(request->dimension, (request->wanted + 1) * arnoldi->band);
    request->dimension = dimension - 1;
    for (;; dimension += arnoldi->band * (1 + dimension / (5 * arnoldi->band))) {
        dimension = dimension < most ? dimension : most;
        struct multipliers ritz = ritz_values(arnoldi, dimension);
        const double order = dimension * arnoldi->section_count;
        if (arnoldi->work)
            *arnoldi->work +=
                order * (5 * order * order + arnoldi->sections[0].size * (double)dimension);
        const int count = count_wanted(&ritz, request->wanted);
        const double move = dimension == whole && count ? 0 : largest_move(&old, &ritz, count);
        if (move <= request->tolerance || dimension == most) {
            ritz.count = count;
            ritz.error = move < CONVERGING ? move : INFINITY;
            return ritz;
        }
        if (old.count)
            request->dimension = dimension;
        old = ritz;
    }
}

struct multipliers floquet_multipliers(struct arena *arena, struct collocation *collocation,
                                       struct floquet_request *request) {
    struct arena *scratch = arena_scratch(arena);
    struct arnoldi arnoldi = start(scratch, collocation, request->multiplicity);
    struct multipliers found = {.error = INFINITY};
    if (arnoldi.sections[0].size > 1)
        found = iterate(&arnoldi, request);
    found.values = ARENA_COPY(arena, double complex, found.values, found.count);
    const struct misses misses = velocity_misses(&arnoldi);
    found.error += misses.absolute + LEAST_ERROR;
    if (arnoldi.section_count > 1 && found.count) {
        const double leading = modulus(found.values[0]);
        found.error += leading < 0.1            ? leading * smaller(misses.relative, 1)
                       : misses.relative < 0.05 ? misses.relative
                                                : INFINITY;
    }
    if (!(found.error < 0.25))
        found.error = INFINITY;
    arena_destroy(scratch);
    if (collocation->absent)
        invasion_add_multipliers(arena, collocation, request, &found);
    return found;
}

struct multipliers floquet_eigenvalues(struct arena *arena, struct linear_map *map,
                                       struct floquet_request *request, double *work) {
    struct section section = {.size = map->size};
    struct arnoldi arnoldi = {arena,         NULL,        map, &section, 1, request->multiplicity,
                              .random = {2}, .work = work};
    LIST_PUSH(arena, section.basis, ARENA_NEW(arena, double, map->size));
    section.basis.items[0][0] = 1;
    for (int i = 0; i < arnoldi.band; i++)
        add_random_vector(&arnoldi, &section);
    return iterate(&arnoldi, request);
}

void multipliers_merge(struct arena *arena, struct multipliers *all, struct multipliers more) {
    double complex *values = ARENA_NEW(arena, double complex, all->count + more.count);
    for (int i = 0; i < all->count + more.count; i++)
        values[i] = i < all->count ? all->values[i] : more.values[i - all->count];
    *all = (struct multipliers){values, all->count + more.count, larger(all->error, more.error)};
    qsort(values, (size_t)all->count, sizeof *values, by_falling_modulus);
}

int multipliers_outside(const struct multipliers *multipliers, double radius) {
    int count = 0;
    for (int i = 0; i < multipliers->count; i++)
        if (modulus(multipliers->values[i]) > radius)
            count += cimag(multipliers->values[i]) != 0 ? 2 : 1;
    return count;
}

static double doubt(const struct multipliers *multipliers) {
    return 1 + LEAST_DOUBT + 4 * multipliers->error;
}

int multipliers_unstable(const struct multipliers *multipliers) {
    return multipliers_outside(multipliers, doubt(multipliers));
}

int multipliers_parity(const struct multipliers *multipliers, double sign) {
    int count = 0;
    for (int i = 0; i < multipliers->count; i++)
        count += cimag(multipliers->values[i]) == 0 && sign * creal(multipliers->values[i]) > 1;
    return count % 2;
}

double complex multipliers_ranked(const struct multipliers *multipliers, int rank) {
    for (int i = 0; i < multipliers->count; i++) {
        rank -= cimag(multipliers->values[i]) != 0 ? 2 : 1;
        if (rank < 0)
            return multipliers->values[i];
    }
    return 0;
}

bool multipliers_decide(const struct multipliers *multipliers, double complex value) {
    return modulus(value) > doubt(multipliers) || modulus(value) < 1 / doubt(multipliers);
}

bool multipliers_stable(const struct multipliers *multipliers) {
    return multipliers->count && modulus(multipliers->values[0]) < 1 / doubt(multipliers);
}
