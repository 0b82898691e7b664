#include "runtime/hopf/exclusion.h"

#include <float.h>

#include "runtime/base/numbers.h"

struct exclusion {
    struct arena *arena;
    struct plane *plane;
    struct clearance *clearance;
    struct variation variation;
    double *absolute;
    LIST(struct span) live; /* a stack: each slice's intervals of omega that are not cleared */
    long cells_left;
    double least_omega, s_radius; /* of the whole search */
};

struct exclusion *exclusion_create(struct arena *arena, struct plane *plane) {
    const struct linearisation *linear = plane->linear;
    struct exclusion *search = ARENA_NEW(arena, struct exclusion, 1);
    search->arena = arena;
    search->plane = plane;
    search->clearance =
        clearance_create(arena, linear, plane->remainders ? plane->slope.coefficients : NULL,
                         characteristic_create(arena, linear));
    search->variation.relative = ARENA_NEW(arena, double, 2 * linear->delay_count);
    search->absolute = ARENA_NEW(arena, double, linear->term_count);
    search->cells_left = 20000 + 200000000L / (20 + 10L * linear->size + linear->term_count);
    return search;
}

/* How Delta may change over a cell. A phase changes a term by at most twice its size, but to see
 * which side of the cell is to blame `most_turn` is left infinite. */
static const struct variation *vary(struct exclusion *search, struct span omega, double s_radius,
                                    double most_turn) {
    const struct plane *plane = search->plane;
    const struct linearisation *linear = plane->linear;
    struct variation *variation = &search->variation;
    const double highest = omega.centre + omega.radius;
    variation->diagonal = omega.radius;
    for (int k = 0; k < linear->delay_count; k++) {
        double turn = fabs((plane->turns ? plane->base_delays : linear->delays)[k]) * omega.radius;
        if (s_radius > 0)
            turn +=
                plane->turns ? fabs(plane->turns[k]) * s_radius : highest * plane->delay_radii[k];
        turn = smaller(turn, most_turn);
        variation->relative[2 * k] = turn;
        variation->relative[2 * k + 1] = omega.centre * turn + omega.radius;
    }
    variation->along_slope = s_radius;
    variation->absolute = s_radius > 0 && plane->remainders ? search->absolute : NULL;
    for (int k = 0; variation->absolute && k < linear->term_count; k++)
        variation->absolute[k] =
            linear->terms[k].neutral
                ? highest * (plane->remainders[k] + s_radius * fabs(plane->slope.coefficients[k]))
                : plane->remainders[k];
    return variation;
}

enum verdict { CELL_CLEAR, CELL_TOO_HIGH, CELL_TOO_WIDE };

static enum verdict judge(struct exclusion *search, struct span omega, struct span s) {
    struct plane *plane = search->plane;
    for (int k = 0; plane->turns && k < plane->linear->delay_count; k++)
        plane->linear->delays[k] =
            plane->base_delays[k] + plane->turns[k] * s.centre / omega.centre;
    const bool splittable = omega.radius > 1e-14 * larger(omega.centre, search->least_omega);
    if (!clearance_at(search->clearance, CMPLX(0, omega.centre)))
        return splittable ? CELL_TOO_HIGH : CELL_TOO_WIDE;
    if (isfinite(clearance_bound(search->clearance, vary(search, omega, s.radius, 2))))
        return CELL_CLEAR;
    const double by_omega = clearance_gain(search->clearance, vary(search, omega, 0, INFINITY));
    const double by_s = clearance_gain(
        search->clearance, vary(search, (struct span){omega.centre, 0}, s.radius, INFINITY));
    if (by_omega <= by_s)
        return CELL_TOO_WIDE;
    /* A root that sits on the axis whatever s is does not cross it. */
    return splittable                           ? CELL_TOO_HIGH
           : s.radius > 1e-4 * search->s_radius ? CELL_CLEAR
                                                : CELL_TOO_WIDE;
}

static struct span half(struct span whole, double side) {
    return (struct span){whole.centre + side * whole.radius / 2, whole.radius / 2};
}

static void sift(struct exclusion *search, struct span omega, struct span s) {
    if (--search->cells_left < 0)
        return;
    const enum verdict verdict = judge(search, omega, s);
    if (verdict == CELL_TOO_WIDE)
        LIST_PUSH(search->arena, search->live, omega);
    if (verdict == CELL_TOO_HIGH) {
        sift(search, half(omega, -1), s);
        sift(search, half(omega, 1), s);
    }
}

static bool search_slice(struct exclusion *search, int first, int end, struct span s, int depth) {
    if (!search->plane->slice(search->plane, s, depth))
        return false;
    const int own_first = search->live.count;
    for (int k = first; k < end; k++)
        sift(search, search->live.items[k], s);
    const int own_end = search->live.count;
    bool complete = search->cells_left >= 0;
    if (depth == EXCLUSION_DEPTH) {
        for (int k = own_first; k < own_end; k++)
            search->plane->suspect(search->plane, search->live.items[k], s);
        search->cells_left -= 20L * (own_end - own_first);
    } else if (own_end > own_first && complete) {
        complete = search_slice(search, own_first, own_end, half(s, -1), depth + 1);
        complete &= search_slice(search, own_first, own_end, half(s, 1), depth + 1);
    }
    search->live.count = own_first;
    return complete;
}

bool exclusion_search(struct exclusion *search, struct span omega, struct span s) {
    search->live.count = 0;
    search->least_omega = 1e-6 * omega.radius;
    search->s_radius = s.radius;
    LIST_PUSH(search->arena, search->live, omega);
    return search_slice(search, 0, 1, s, 0);
}

bool exclusion_polish(struct mover *mover, double reach, double *s, double *omega) {
    const double start = *s;
    double complex estimate = CMPLX(0, *omega);
    double step = INFINITY;
    for (int iteration = 0; iteration < 60; iteration++) {
        struct root root;
        /* Exactly at a branch point the equilibrium cannot be solved for; just beside it will do.
         */
        if (!mover->move(mover, *s) || !refine_root(mover->refiner, estimate, &root))
            return fabs(step) < 1e-3 * reach &&
                   (mover->move(mover, *s += 1e-9 * reach) || mover->move(mover, *s += step));
        const double complex speed = refine_speed(mover->refiner, &root, mover->slope);
        const double last_step = step;
        step = creal(root.value) / creal(speed);
        *omega = fabs(cimag(root.value)) <= root.reach ? 0 : fabs(cimag(root.value));
        if (fabs(creal(root.value)) <= root.error || fabs(step) <= 2 * DBL_EPSILON * fabs(*s))
            return true;
        if (fabs(step) >= fabs(last_step) && fabs(step) < 1e-6 * reach)
            return true; /* the equilibrium's own rounding is all that is left */
        *s -= step;
        estimate = root.value - step * speed;
        if (!(fabs(*s - start) <= reach))
            return false;
    }
    return fabs(step) < 1e-6 * reach;
}
