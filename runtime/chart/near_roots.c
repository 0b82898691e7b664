#include "runtime/chart/box.h"
#include "runtime/spectrum/bounds.h"

enum { LONGEST_SWEEP = 20000 };

static void note_root(struct parameter_box *box, double complex root, double reach) {
    if (!box_polish(box, &root, reach))
        return;
    root = CMPLX(creal(root), fabs(cimag(root)));
    for (int k = 0; k < box->roots.count; k++)
        if (modulus(box->roots.items[k] - root) <= 1e-6 * modulus(root))
            return;
    LIST_PUSH(box->arena, box->roots, root);
}

/* A walk up the axis finds the roots beside it far faster than a spectrum does. */
static void sweep_axis(struct parameter_box *box, double top, double delay) {
    const double longest = smaller(top / 6, 1.2 / delay);
    double omega = 0, before = 0, latest = INFINITY;
    bool nearing = true;
    for (int count = 0; omega < top + longest; count++) {
        if (count == LONGEST_SWEEP) {
            box->doubts |= DOUBT_ISLANDS;
            return;
        }
        const double distance = refine_distance(&box->refiner, CMPLX(0, omega));
        if (distance > latest && nearing)
            note_root(box, CMPLX(0, before), 4 * latest);
        nearing = distance <= latest;
        latest = distance;
        before = omega;
        /* Far from every root the delayed terms are weak, as above the slow rates of a stiff model.
         */
        const double stride =
            isfinite(distance) ? larger(longest, smaller(distance, omega) / 4) : longest;
        omega += smaller(stride, larger(0.8 * distance, omega / 20 + 1e-9 * top));
    }
}

void box_find_roots(struct parameter_box *box, double highest) {
    const struct linearisation *linear = &box->steady->linear;
    const double delay = bounds_longest_delay(linear);
    box->roots.count = 0;
    if (delay > 0) {
        const double top = smaller(highest, spectrum_radius(box->arena, linear, 0));
        if (isfinite(top) && top > 0)
            sweep_axis(box, top, delay);
        return;
    }
    struct arena *scratch = arena_scratch(box->arena);
    struct roots roots = {0};
    struct failure failure;
    if (!spectrum_roots(scratch, linear, linear->size, &roots, &failure))
        box->doubts |= DOUBT_ISLANDS;
    for (int k = 0, stable = 0; k < roots.count && stable < 3; k++) {
        if (k && roots.values[k] == roots.values[k - 1])
            continue;
        stable += creal(roots.values[k]) < 0;
        LIST_PUSH(box->arena, box->roots, roots.values[k]);
    }
    arena_destroy(scratch);
}
