#include "runtime/numerics/krylov.h"

#include "runtime/base/numbers.h"

enum { MAX_DIRECTIONS = 400 };
/* Relative to the vector it comes from: a direction is not new. */
static const double STALLED = 1e-8, NOTHING_NEW = 1e-13;
/* The residual is cleaned when it has fallen this far. With no directions left, one this small
 * relative to the solution will do. */
static const double CLEANING = 1e-9, LAST_RESORT = 1e-3;

/* Both bases are orthonormal. The map takes direction j to a sum of the images up to j, with the
 * weights in column j. */
struct krylov {
    struct arena *arena;
    struct linear_map *map;
    int count;
    double *directions[MAX_DIRECTIONS], *images[MAX_DIRECTIONS], *columns[MAX_DIRECTIONS];
    double amounts[MAX_DIRECTIONS]; /* of each image, taken from the residual but not yet used */
    double *residual;
};

struct krylov *krylov_create(struct arena *arena, struct linear_map *map) {
    struct krylov *krylov = ARENA_NEW(arena, struct krylov, 1);
    krylov->arena = arena;
    krylov->map = map;
    krylov->residual = ARENA_NEW(arena, double, map->size);
    return krylov;
}

void krylov_forget(struct krylov *krylov) {
    krylov->count = 0;
}

/* Returns the length of the part of `along` that is new. */
static double point_next_direction(struct krylov *krylov, const double *along) {
    const int size = krylov->map->size, count = krylov->count;
    vector_copy(size, krylov->directions[count], along);
    return orthonormalise(size, krylov->directions, count, krylov->directions[count],
                          krylov->columns[count]);
}

static bool extend(struct krylov *krylov, double residual_length) {
    const int size = krylov->map->size, count = krylov->count;
    if (count == MAX_DIRECTIONS || count == size)
        return false;
    if (!krylov->images[count]) {
        krylov->directions[count] = ARENA_NEW(krylov->arena, double, size);
        krylov->images[count] = ARENA_NEW(krylov->arena, double, size);
        krylov->columns[count] = ARENA_NEW(krylov->arena, double, count + 1);
    }
    double *direction = krylov->directions[count], *image = krylov->images[count];
    double novelty = point_next_direction(krylov, krylov->residual);
    /* A residual that has stalled only repeats a direction. */
    if (count && novelty < STALLED * residual_length) {
        novelty = point_next_direction(krylov, krylov->images[count - 1]);
        if (novelty < NOTHING_NEW)
            return false;
    }
    krylov->map->apply(krylov->map, direction, image);
    const double length =
        orthonormalise(size, krylov->images, count, image, krylov->columns[count]);
    if (!(length > 0 && isfinite(length)))
        return false;
    krylov->columns[krylov->count++][count] = length;
    return true;
}

/* Takes the images from `first` on out of the residual. Returns the length left. */
static double reduce_residual(struct krylov *krylov, int first) {
    const int size = krylov->map->size;
    for (int j = first; j < krylov->count; j++) {
        const double amount = vector_long_dot(size, krylov->images[j], krylov->residual);
        vector_add(size, krylov->residual, -amount, krylov->images[j]);
        krylov->amounts[j] += amount;
    }
    return sqrt(vector_long_dot(size, krylov->residual, krylov->residual));
}

/* Returns the solution's length. */
static double update_solution(struct krylov *krylov, double *solution) {
    const int size = krylov->map->size;
    for (int j = krylov->count - 1; j >= 0; j--) {
        const double weight = krylov->amounts[j] / krylov->columns[j][j];
        vector_add(j, krylov->amounts, -weight, krylov->columns[j]);
        vector_add(size, solution, weight, krylov->directions[j]);
        krylov->amounts[j] = 0;
    }
    return sqrt(vector_long_dot(size, solution, solution));
}

int krylov_dimension(const struct krylov *krylov) {
    return krylov->count;
}

bool krylov_solve(struct krylov *krylov, double *vector, double relative, double absolute) {
    const int size = krylov->map->size;
    double *residual = krylov->residual;
    /* Starting from b leaves the residual -K b, in the small range that earlier solves explored. */
    krylov->map->apply(krylov->map, vector, residual);
    for (int i = 0; i < size; i++)
        residual[i] = vector[i] - residual[i];
    double largest = sqrt(vector_long_dot(size, residual, residual));
    double left = reduce_residual(krylov, 0), length = update_solution(krylov, vector);
    for (;; left = reduce_residual(krylov, krylov->count - 1)) {
        /* Rounding leaves traces of the old images, which no new direction would remove. */
        if (left < CLEANING * largest)
            largest = left = reduce_residual(krylov, 0);
        /* The solution may grow far beyond b, so it is formed now and then on the way. */
        if (left <= relative * length + absolute || krylov->count % 8 == 7) {
            length = update_solution(krylov, vector);
            if (left <= relative * length + absolute)
                return true;
        }
        if (!extend(krylov, left))
            return left <= LAST_RESORT * update_solution(krylov, vector);
    }
}
