#include "runtime/enclosure.h"

#include <float.h>

#include "runtime/base/numbers.h"

enum { REFINEMENTS = 3 };

struct enclosure_scan enclosure_scan(struct arena *arena, const struct model *model, int subject,
                                     const double *inputs, const double *constants) {
    const struct enclosure *enclosure = model->enclosures->get(model->enclosures, subject);
    return (struct enclosure_scan){.enclosure = enclosure,
                                   .inputs = inputs,
                                   .constants = constants,
                                   .allowed = ARENA_NEW(arena, double, enclosure->area_count),
                                   .values =
                                       ARENA_NEW(arena, struct enclosed_value, enclosure->size)};
}

static struct enclosed_value root_value(const struct enclosure_scan *scan, int root) {
    return scan->values[scan->enclosure->roots[root]];
}

/* An expression with no value hides nothing: whoever reads it will say so. */
static bool hides_little(const struct enclosure_scan *scan, double from, double to) {
    if (scan->enclosure->bound(scan, from, to))
        return true;
    for (int k = 0; k < scan->enclosure->root_count; k++) {
        const struct enclosed_value value = root_value(scan, k);
        const double size = smaller(larger(-value.whole.lower, value.whole.upper), DBL_MAX);
        const double allowed = k < scan->enclosure->area_count ? scan->allowed[k] / (to - from)
                                                               : scan->relative * size;
        if (value.hidden.upper - value.hidden.lower > allowed)
            return false;
    }
    return true;
}

double enclosure_reach(const struct enclosure_scan *scan, double from, double to, double least) {
    if (hides_little(scan, from, to))
        return to;
    double good = (to - from) / 4, bad = to - from;
    while (good >= least && !hides_little(scan, from, from + good)) {
        bad = good;
        good /= 4;
    }
    if (good < least)
        return from;
    for (int round = 0; round < REFINEMENTS; round++) {
        const double middle = (good + bad) / 2;
        *(hides_little(scan, from, from + middle) ? &good : &bad) = middle;
    }
    return from + good;
}

/* Each piece's least area, by the midpoint rule, bounds that of the whole from below. */
static void raise_allowances(const struct enclosure_scan *scan, double from, double to,
                             double tolerance) {
    for (int k = 0; k < scan->enclosure->area_count; k++) {
        const struct value_range hidden = root_value(scan, k).hidden;
        const double area = tolerance * (to - from) * larger(hidden.lower, -hidden.upper);
        if (area > scan->allowed[k] && isfinite(area))
            scan->allowed[k] = area;
    }
}

static double hidden_height(const struct enclosure_scan *scan, double from, double to,
                            double tolerance) {
    double sum = 0;
    scan->enclosure->bound(scan, from, to);
    raise_allowances(scan, from, to, tolerance);
    for (int k = 0; k < scan->enclosure->area_count; k++)
        sum += fmax(root_value(scan, k).hidden.upper - root_value(scan, k).hidden.lower, 0);
    return sum;
}

/* Halves towards the highest pulse, so that its tails are known to be small before they are met. */
static void estimate_areas(const struct enclosure_scan *scan, double from, double to,
                           double tolerance, double least) {
    vector_zero(scan->enclosure->area_count, scan->allowed);
    for (double height = 1; height > 0 && to - from > least;) {
        const double middle = from + (to - from) / 2;
        const double left = hidden_height(scan, from, middle, tolerance);
        const double right = hidden_height(scan, middle, to, tolerance);
        *(left > right ? &to : &from) = middle;
        height = larger(left, right);
    }
}

int enclosure_partition(const struct enclosure_scan *scan, double from, double to, double tolerance,
                        double *cuts, int most) {
    if (scan->enclosure->is_gentle(scan, from, to))
        return 0;
    const double finest = 16 * DBL_EPSILON * larger(fabs(from), fabs(to));
    estimate_areas(scan, from, to, tolerance, finest);
    int count = 0;
    /* Where the bounds never close in, as at a pole, the forced pieces grow. */
    for (double at = from, least = finest; count < most;) {
        const double reach = enclosure_reach(scan, at, to, least);
        const double end = reach > at ? reach : at + 4 * least;
        least = reach > at ? finest : 4 * least;
        hidden_height(scan, at, end, tolerance);
        if (count && hides_little(scan, count > 1 ? cuts[count - 2] : from, smaller(end, to)))
            count--;
        if (!(end < to))
            break;
        at = cuts[count++] = end;
    }
    return count;
}
