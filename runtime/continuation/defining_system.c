/* Geometry in a defining system's weighted norm. */
#include "runtime/base/numbers.h"
#include "runtime/continuation/tracer.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/numerics/random.h"

/* A length along the curve: far enough from a branch point for the factors to exist. */
static const double BESIDE_BRANCH_POINT = 1e-7;

double system_inner(const struct defining_system *system, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < system->size; i++)
        sum += (system->weights[i] * a[i]) * (system->weights[i] * b[i]);
    return sum;
}

double system_cosine(const struct defining_system *system, const double *a, const double *b) {
    return system_inner(system, a, b) /
           sqrt(system_inner(system, a, a) * system_inner(system, b, b));
}

double system_distance(const struct defining_system *system, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < system->size; i++)
        sum += pow(system->weights[i] * (a[i] - b[i]), 2);
    return sqrt(sum);
}

double system_fraction(const struct defining_system *system, const double *from, const double *to,
                       const double *x) {
    double along = 0, whole = 0;
    for (int i = 0; i < system->size; i++) {
        const double chord = system->weights[i] * (to[i] - from[i]);
        along += chord * system->weights[i] * (x[i] - from[i]);
        whole += chord * chord;
    }
    return along / whole;
}

void system_normalise(const struct defining_system *system, double *vector) {
    vector_scale(system->size, vector, 1 / sqrt(system_inner(system, vector, vector)));
}

/* The bordered matrix is all but singular, so one step of inverse iteration is enough. */
bool system_other_branch(struct arena *arena, struct defining_system *system, const double *x,
                         const double *tangent, double *direction) {
    const int size = system->size;
    double *border = ARENA_NEW(arena, double, size), *beside = ARENA_NEW(arena, double, size);
    for (int i = 0; i < size; i++) {
        border[i] = system->weights[i] * system->weights[i] * tangent[i];
        beside[i] = x[i] + BESIDE_BRANCH_POINT * tangent[i];
    }
    if (!system->residual(system, beside, direction) || !system->factor(system, beside, border))
        return false;
    random_fill(&(struct random){0x9E3779B97F4A}, size - 1, direction);
    direction[size - 1] = 0;
    system->solve(system, direction);
    system_normalise(system, direction);
    return vector_is_finite(size, direction);
}

struct curve_point curve_point_create(struct arena *arena, int size) {
    return (struct curve_point){.x = ARENA_NEW(arena, double, size),
                                .tangent = ARENA_NEW(arena, double, size)};
}

void curve_point_copy(int size, struct curve_point *to, const struct curve_point *from) {
    vector_copy(size, to->x, from->x);
    vector_copy(size, to->tangent, from->tangent);
    to->reversed = from->reversed;
}

struct curve_point curve_point_clone(struct arena *arena, int size,
                                     const struct curve_point *from) {
    struct curve_point copy = curve_point_create(arena, size);
    curve_point_copy(size, &copy, from);
    return copy;
}
