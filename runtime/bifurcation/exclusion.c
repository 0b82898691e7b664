#include "runtime/bifurcation/exclusion.h"

#include <float.h>

#include "runtime/base/numbers.h"

/* Relative to omega, the lowest cell; to the whole search, the least omega and the width in s
 * over which a root that stays on the axis does not cross it. */
static const double LOWEST_CELL = 1e-14, LEAST_OMEGA = 1e-6, STAYS_ON_AXIS = 1e-4;
/* Relative to its change over a slice: a real part is zero. */
static const double ON_AXIS = 1e-9;
/* Relative to the reach of a polish: the first step aside from a singular point, and a last step
 * that will do. */
static const double ASIDE = 1e-13, POLISHED = 1e-6;

struct exclusion {
    struct arena *arena;
    struct plane *plane;
    struct perturbation *perturbation;
    struct variation variation;
    double *absolute;
    LIST(struct extent) live; /* a stack: each slice's intervals of omega that are not cleared */
    struct refiner refiner;
    struct extent band; /* of omega, in this slice: see is_tracked */
    bool band_is_settled;
    long cells_left;
    long reserve;                 /* for later searches, once one has used up the rest */
    double least_omega, s_radius; /* of the whole search */
};

struct exclusion *exclusion_create(struct arena *arena, struct plane *plane, double share) {
    const struct linearisation *linear = plane->linear;
    struct exclusion *search = ARENA_NEW(arena, struct exclusion, 1);
    search->arena = arena;
    search->plane = plane;
    search->refiner = refiner_create(arena, linear);
    search->perturbation = perturbation_create(
        arena, linear, plane->remainders ? plane->slope.coefficients : NULL, search->refiner.delta);
    search->variation.relative = ARENA_NEW(arena, double, 2 * linear->delay_count);
    search->absolute = ARENA_NEW(arena, double, linear->term_count);
    search->cells_left =
        20000 + (long)(share * 5e7) / (20 + 10L * linear->size + linear->term_count);
    search->reserve = search->cells_left / 2;
    return search;
}

/* How Delta may change over a cell. A phase changes a term by at most twice its size, but to see
 * which side of the cell is to blame `most_turn` is left infinite. */
static const struct variation *vary(struct exclusion *search, struct extent omega, double s_radius,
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

enum cell_verdict { CELL_CLEAR, CELL_TOO_HIGH, CELL_TOO_WIDE };

static enum cell_verdict judge(struct exclusion *search, struct extent omega, struct extent s) {
    struct plane *plane = search->plane;
    for (int k = 0; plane->turns && k < plane->linear->delay_count; k++)
        plane->linear->delays[k] =
            plane->base_delays[k] + plane->turns[k] * s.centre / omega.centre;
    const bool splittable = omega.radius > LOWEST_CELL * larger(omega.centre, search->least_omega);
    if (!perturbation_factor(search->perturbation, CMPLX(0, omega.centre)))
        return splittable ? CELL_TOO_HIGH : CELL_TOO_WIDE;
    if (isfinite(perturbation_bound(search->perturbation, vary(search, omega, s.radius, 2))))
        return CELL_CLEAR;
    const double by_omega =
        perturbation_gain(search->perturbation, vary(search, omega, 0, INFINITY));
    const double by_s = perturbation_gain(
        search->perturbation, vary(search, (struct extent){omega.centre, 0}, s.radius, INFINITY));
    if (by_omega <= by_s)
        return CELL_TOO_WIDE;
    /* A root that sits on the axis whatever s is does not cross it. */
    return splittable                                    ? CELL_TOO_HIGH
           : s.radius > STAYS_ON_AXIS * search->s_radius ? CELL_CLEAR
                                                         : CELL_TOO_WIDE;
}

/* The multiplicity of a root, if on a circle around it the determinant is that power of the offset
 * and little else, and no other root can come near within the slice. Else 0. */
static int lone_multiplicity(struct exclusion *search, double complex root, double distance,
                             struct extent s) {
    struct characteristic *delta = search->refiner.delta;
    double complex around[5]; /* above, to the left, below, to the right, and further above */
    for (int k = 0; k < 5; k++) {
        static const double complex offsets[] = {I, -1, -I, 1, 1.25 * I};
        const double complex lambda = root + distance * offsets[k];
        if (k == 0 || k == 2) {
            const struct extent omega = {fabs(cimag(lambda)), 0};
            if (!perturbation_factor(search->perturbation, CMPLX(0, omega.centre)) ||
                !(perturbation_gain(search->perturbation, vary(search, omega, s.radius, 2)) < 2))
                return 0;
        }
        characteristic_at(delta, lambda);
        if (!characteristic_factor(delta))
            return 0;
        around[k] = characteristic_log_determinant(delta);
    }
    const double power = rint(creal(around[4] - around[0]) / log(1.25));
    for (int k = 1; k < 4; k++) {
        const double complex rest = around[k] - around[0] - CMPLX(0, power * k * M_PI / 2);
        if (!(hypot(creal(rest), remainder(cimag(rest), 2 * M_PI)) < 0.5))
            return 0;
    }
    return (int)larger(0, power);
}

struct track {
    double complex values[3], speeds[3]; /* at the lower end, the centre and the upper end */
};

static bool follow_root(struct exclusion *search, struct extent s, int multiplicity,
                        double distance, struct track *track) {
    struct plane *plane = search->plane;
    bool followed = true;
    for (int side = -1; side <= 1 && followed; side += 2) {
        const double complex expected = track->values[1] + side * s.radius * track->speeds[1];
        struct root root = {0};
        plane->show(plane, side);
        followed = refine_root(&search->refiner, expected, &root) &&
                   modulus(root.value - expected) < distance / 8;
        track->values[1 + side] = root.value;
        track->speeds[1 + side] =
            followed ? refine_speed(&search->refiner, &root, &plane->slope) : 0;
        if (followed && multiplicity > 1)
            followed =
                refine_multiplicity(&search->refiner, &root) && root.multiplicity == multiplicity;
    }
    plane->show(plane, 0);
    return followed;
}

/* Whether the track shows that the real part keeps its sign, or that it is monotonic; in that case
 * its zero, if any, is handed on. */
static bool settle_track(struct exclusion *search, const struct track *track, struct extent s) {
    const double value = creal(track->values[1]), change = s.radius * creal(track->speeds[1]);
    double bend = 0;
    for (int side = -1; side <= 1; side += 2) {
        bend = larger(bend, fabs(creal(track->values[1 + side]) - value - side * change));
        bend = larger(bend, fabs(s.radius * creal(track->speeds[1 + side]) - change) / 2);
    }
    if (fabs(value) > fabs(change) + 3 * bend)
        return true;
    if (!(fabs(change) > 6 * bend))
        return false;
    const double lower = creal(track->values[0]), upper = creal(track->values[2]);
    if (lower * upper > 0 && smaller(fabs(lower), fabs(upper)) > ON_AXIS * fabs(change))
        return true;
    const double offset = -value / creal(track->speeds[1]);
    const bool found = search->plane->suspect(
        search->plane,
        (struct extent){fabs(cimag(track->values[1] + offset * track->speeds[1])), 0},
        (struct extent){s.centre + offset, 0});
    search->plane->show(search->plane, 0);
    return found;
}

/* Cells shrink to the distance between a root and the axis, which is slow where a root runs along
 * it. A root that is alone is followed instead. The verdict holds for the band around it. */
static bool is_tracked(struct exclusion *search, struct extent omega, struct extent s) {
    if (fabs(omega.centre - search->band.centre) + omega.radius <= search->band.radius)
        return search->band_is_settled;
    search->band = (struct extent){omega.centre, 8 * omega.radius};
    search->band_is_settled = false;
    struct root root;
    if (!refine_root(&search->refiner, CMPLX(0, omega.centre), &root))
        return false;
    struct track track = {.values[1] = root.value,
                          .speeds[1] =
                              refine_speed(&search->refiner, &root, &search->plane->slope)};
    const double distance = 2 * (modulus(root.value - CMPLX(0, omega.centre)) + omega.radius +
                                 s.radius * modulus(track.speeds[1]));
    const int multiplicity = lone_multiplicity(search, root.value, distance, s);
    if (multiplicity == 0 || !follow_root(search, s, multiplicity, distance, &track) ||
        !settle_track(search, &track, s))
        return false;
    search->band = (struct extent){cimag(root.value), distance};
    return search->band_is_settled = true;
}

static struct extent half(struct extent whole, double side) {
    return (struct extent){whole.centre + side * whole.radius / 2, whole.radius / 2};
}

static void sift(struct exclusion *search, struct extent omega, struct extent s) {
    if (--search->cells_left < 0)
        return;
    const enum cell_verdict verdict = judge(search, omega, s);
    if (verdict == CELL_TOO_WIDE && !(search->plane->show && is_tracked(search, omega, s)))
        LIST_PUSH(search->arena, search->live, omega);
    if (verdict == CELL_TOO_HIGH) {
        sift(search, half(omega, -1), s);
        sift(search, half(omega, 1), s);
    }
}

static bool search_slice(struct exclusion *search, int first, int end, struct extent s, int depth) {
    if (!search->plane->slice(search->plane, s, depth))
        return false;
    const int own_first = search->live.count;
    search->band.radius = -1;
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

bool exclusion_search(struct exclusion *search, struct extent omega, struct extent s) {
    if (search->cells_left < 0 && search->reserve > 1000) {
        search->reserve /= 2;
        search->cells_left = search->reserve;
    }
    search->live.count = 0;
    search->least_omega = LEAST_OMEGA * omega.radius;
    search->s_radius = s.radius;
    LIST_PUSH(search->arena, search->live, omega);
    return search_slice(search, 0, 1, s, 0);
}

/* Exactly at a branch point the equilibrium cannot be solved for; just beside it will do. */
static bool visit(struct mover *mover, double reach, double *s, double complex estimate,
                  struct root *root) {
    for (int tries = 0; tries < 6; tries++) {
        const double aside = tries ? ASIDE * reach * pow(30, tries) : 0;
        if (mover->move(mover, *s + aside) && refine_root(mover->refiner, estimate, root)) {
            *s += aside;
            return true;
        }
    }
    return false;
}

bool exclusion_polish(struct mover *mover, double reach, struct zero *zero) {
    const double start = zero->s;
    double complex estimate = CMPLX(0, zero->omega);
    double step = INFINITY;
    for (int iteration = 0; iteration < 60; iteration++) {
        struct root root;
        if (!visit(mover, reach, &zero->s, estimate, &root))
            return false;
        const double complex speed = refine_speed(mover->refiner, &root, mover->slope);
        const double last_step = step;
        step = creal(root.value) / creal(speed);
        /* Rounding splits a double zero root into a pair, far wider than its error. */
        zero->omega = fabs(cimag(root.value)) <= 1e4 * root.error ? 0 : fabs(cimag(root.value));
        zero->blur = root.error / fabs(creal(speed));
        if (fabs(creal(root.value)) <= root.error || fabs(step) <= 2 * DBL_EPSILON * fabs(zero->s))
            return true;
        if (fabs(step) >= 0.9 * fabs(last_step) && fabs(step) < POLISHED * reach)
            return true; /* the equilibrium's own rounding is all that is left */
        zero->s -= step;
        estimate = root.value - step * speed;
        if (!(fabs(zero->s - start) <= reach))
            return false;
    }
    return fabs(step) < POLISHED * reach;
}
