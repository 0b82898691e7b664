/* A minimal-residual solver for (I + K) x = b, where K is nearly of low rank. */
#ifndef DDEC_KRYLOV_H
#define DDEC_KRYLOV_H

#include <stdbool.h>

#include "runtime/base/arena.h"
#include "runtime/numerics/orthogonal.h"

/* A problem embeds this as its first member. */
struct linear_map {
    int size;
    void (*apply)(struct linear_map *self, const double *vector, double *image);
};

/* Minimal residuals. What one solve learns of the map is kept for the next, which
 * then costs little more than one application. */
struct krylov;
struct krylov *krylov_create(struct arena *arena, struct linear_map *map);
/* The map has changed. */
void krylov_forget(struct krylov *krylov);
/* How many directions it keeps. */
int krylov_dimension(const struct krylov *krylov);
/* In place, until the residual is below `relative` times the solution, plus `absolute`. */
bool krylov_solve(struct krylov *krylov, double *vector, double relative, double absolute);

#endif
