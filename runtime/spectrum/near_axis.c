/* The roots beside the imaginary axis. A walk up the axis, in steps shorter than the distance to
 * the nearest root, finds them far faster than a spectrum does. */
#include "runtime/base/numbers.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/refine.h"
#include "runtime/spectrum/spectrum.h"

enum { LONGEST_WALK = 20000, STABLE_ROOTS_KEPT = 3 };
/* Relative to a root's modulus: it is real, and another is the same. */
static const double REAL_ROOT = 1e-9, SAME_ROOT = 1e-6;

bool refine_within(struct refiner *refiner, double complex *lambda, double reach) {
    struct root root;
    if (!refine_root(refiner, *lambda, &root) || !(modulus(root.value - *lambda) <= reach))
        return false;
    const bool is_real = fabs(cimag(root.value)) <= root.reach + REAL_ROOT * modulus(root.value);
    *lambda = is_real ? creal(root.value) : root.value;
    return true;
}

static void note_root(struct arena *arena, struct refiner *refiner, double complex root,
                      double reach, root_list *roots) {
    if (!refine_within(refiner, &root, reach))
        return;
    root = CMPLX(creal(root), fabs(cimag(root)));
    for (int k = 0; k < roots->count; k++)
        if (modulus(roots->items[k] - root) <= SAME_ROOT * modulus(root))
            return;
    LIST_PUSH(arena, *roots, root);
}

static bool walk_up(struct arena *arena, struct refiner *refiner, double top, double delay,
                    root_list *roots) {
    const double longest = smaller(top / 6, 1.2 / delay);
    double omega = 0, before = 0, latest = INFINITY;
    bool nearing = true;
    for (int count = 0; omega < top + longest; count++) {
        if (count == LONGEST_WALK)
            return false;
        const double distance = refine_distance(refiner, CMPLX(0, omega));
        if (distance > latest && nearing)
            note_root(arena, refiner, CMPLX(0, before), 4 * latest, roots);
        nearing = distance <= latest;
        latest = distance;
        before = omega;
        /* Far from every root the delayed terms are weak, so the steps may be long. */
        const double stride =
            isfinite(distance) ? larger(longest, smaller(distance, omega) / 4) : longest;
        omega += smaller(stride, larger(0.8 * distance, omega / 20 + REAL_ROOT * top));
    }
    return true;
}

bool refine_near_axis(struct arena *arena, struct refiner *refiner, double highest,
                      root_list *roots) {
    const struct linearisation *linear = refiner->linear;
    const double delay = bounds_longest_delay(linear);
    roots->count = 0;
    if (delay > 0) {
        const double top = smaller(highest, spectrum_radius(arena, linear, 0));
        return !(isfinite(top) && top > 0) || walk_up(arena, refiner, top, delay, roots);
    }
    struct arena *scratch = arena_scratch(arena);
    struct roots all = {0};
    struct failure failure;
    const bool found = spectrum_roots(scratch, linear, linear->size, &all, &failure);
    for (int k = 0, stable = 0; k < all.count && stable < STABLE_ROOTS_KEPT; k++) {
        if (k && all.values[k] == all.values[k - 1])
            continue;
        stable += creal(all.values[k]) < 0;
        LIST_PUSH(arena, *roots, all.values[k]);
    }
    arena_destroy(scratch);
    return found;
}

double spectrum_turns(const struct arena *like, const struct linearisation *linear) {
    return spectrum_radius(like, linear, 0) * bounds_longest_delay(linear) / (2 * M_PI);
}
