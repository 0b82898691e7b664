#include "runtime/hopf/ledger.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/spectrum/spectrum.h"

/* In a long list only some stretches are counted: enough to show any mismatch. */
enum { ALWAYS_COUNTED = 40, MOST_STABLE_COUNTED = 200 };

/* A value where the count may change, with all the crossings that share it. */
struct border {
    double value;
    int first_point, point_count;
    int change;
    bool change_is_known;
};

struct ledger {
    struct arena *arena;
    struct steady *steady;
    const struct path *path;
    struct curve_point point;
    struct hopf_result *result;
    LIST(struct border) borders; /* both ends included */
};

static bool coincide(const struct ledger *ledger, double a, double b) {
    const struct interval range = ledger->result->followed;
    const double width = isfinite(range.upper) ? range.upper - range.lower : 0;
    return fabs(a - b) <= 1e-11 * smaller(fabs(a), fabs(b)) + 1e-14 * width;
}

static int by_value(const void *left, const void *right) {
    const struct border *a = left, *b = right;
    return a->value != b->value ? order_of(a->value, b->value) : a->first_point - b->first_point;
}

static struct border point_border(const struct hopf_point *point, int index) {
    const double speed = creal(point->crossing);
    const bool known = point->transversal;
    return (struct border){point->value, index, 1,
                           known ? (speed > 0 ? 2 : -2) * point->multiplicity : 0, known};
}

static void list_borders(struct ledger *ledger) {
    const struct hopf_result *result = ledger->result;
    LIST(struct border) all = {0};
    LIST_PUSH(ledger->arena, all, {.value = result->followed.lower, .change_is_known = true});
    LIST_PUSH(ledger->arena, all, {.value = result->followed.upper, .change_is_known = true});
    for (int k = 0; k < result->points.count; k++)
        LIST_PUSH(ledger->arena, all, point_border(&result->points.items[k], k));
    for (int k = 0; k < result->others.count; k++)
        if (result->others.items[k].kind == BIFURCATION_BRANCH_POINT ||
            result->others.items[k].kind == BIFURCATION_KINK ||
            result->others.items[k].kind == BIFURCATION_ESSENTIAL)
            LIST_PUSH(ledger->arena, all, {.value = result->others.items[k].value});
    qsort(all.items, (size_t)all.count, sizeof *all.items, by_value);
    LIST_PUSH(ledger->arena, ledger->borders, all.items[0]);
    for (const struct border *next = all.items + 1; next < all.items + all.count; next++) {
        struct border *last = &ledger->borders.items[ledger->borders.count - 1];
        if (!coincide(ledger, last->value, next->value)) {
            LIST_PUSH(ledger->arena, ledger->borders, *next);
            continue;
        }
        last->first_point = last->point_count ? last->first_point : next->first_point;
        last->point_count += next->point_count;
        last->change += next->change;
        last->change_is_known &= next->change_is_known;
    }
}

static bool count_at(struct ledger *ledger, double value, struct stability *stability,
                     struct failure *failure) {
    const char *name = ledger->steady->model->parameters[ledger->result->parameter].name;
    if (!path_visit(ledger->path, value, &ledger->point))
        return failure_set(failure, FAILURE_NOT_CONVERGED, "the equilibrium was lost at %s = %g",
                           name, value);
    struct failure cause;
    return spectrum_stability(ledger->arena, &ledger->steady->linear, stability, &cause) ||
           failure_set(failure, cause.kind, "at %s = %g, %s", name, value, cause.message);
}

/* A crossing missed between the last count and an end of the range shows here. */
static void check_end(struct ledger *ledger, const struct border *end, int expected) {
    struct stability stability = {0};
    struct failure ignored;
    const struct hopf_result *result = ledger->result;
    for (int k = 0; k < result->others.count; k++)
        if (coincide(ledger, result->others.items[k].value, end->value))
            return;
    if (end->point_count == 0 && isfinite(end->value) &&
        count_at(ledger, end->value, &stability, &ignored) && stability.critical == 0 &&
        stability.unstable != expected)
        ledger->result->complete = false;
}

static void close_border(struct ledger *ledger, const struct border *border, int before, int after,
                         bool beside_critical) {
    for (int k = 0; k < border->point_count; k++) {
        struct hopf_point *point = &ledger->result->points.items[border->first_point + k];
        point->unstable_before = before;
        point->unstable_after = after;
        const enum hopf_obstacle obstacle = point->form.obstacle;
        if ((border->point_count > 1 || beside_critical) &&
            (obstacle == OBSTACLE_NONE || obstacle == OBSTACLE_TANGENT))
            hopf_point_withhold(point, OBSTACLE_SECOND_PAIR);
    }
}

/* Outside the range nothing is counted, and past a fold there is nothing to count. */
static int count_beyond(int inside, int change) {
    return inside + change < 0 ? inside : inside + change;
}

/* Not the middle, which may be a round value where something special happens. */
static double inside(const struct ledger *ledger, const struct border *from) {
    if (isfinite(from[1].value))
        return from->value + 0.4871 * (from[1].value - from->value);
    const double present = ledger->steady->constants[ledger->result->parameter];
    return present > from->value ? present : from->value + 1;
}

bool ledger_audit(struct arena *arena, const struct path *path, struct hopf_result *result,
                  struct failure *failure) {
    struct steady *steady = path->steady;
    struct ledger ledger = {
        arena, steady, path, curve_point_create(arena, steady->linear.size + 1), result, {0}};
    list_borders(&ledger);
    const int stretches = ledger.borders.count - 1;
    struct stability before = {0, 0};
    for (int k = 0; k < stretches; k++) {
        const struct border *border = &ledger.borders.items[k];
        const struct stability expected = {before.unstable + border->change, before.critical};
        struct stability stability = expected;
        const bool known = k > 0 && border->change_is_known && before.unstable != INFINITELY_MANY;
        if ((k < ALWAYS_COUNTED || k + 1 == stretches || !known || (k & (k - 1)) == 0 ||
             (expected.unstable <= 0 && result->stable.count < MOST_STABLE_COUNTED)) &&
            !count_at(&ledger, inside(&ledger, border), &stability, failure))
            return false;
        /* Between two crossings that nearly coincide, rounding may leave the pair on the axis. */
        if (known && stability.critical > expected.critical &&
            stability.unstable <= expected.unstable &&
            expected.unstable <= stability.unstable + stability.critical)
            stability = expected;
        result->complete &= !known || stability.unstable == expected.unstable;
        result->marginal |= stability.critical > 0 && stability.unstable == 0;
        if (k == 0) {
            check_end(&ledger, border, stability.unstable);
            before.unstable = count_beyond(stability.unstable, -border->change);
        }
        close_border(&ledger, border, before.unstable, stability.unstable, stability.critical > 0);
        if (stability_is_stable(stability))
            LIST_PUSH(arena, result->stable, {border->value, border[1].value});
        before = stability;
    }
    const struct border *end = &ledger.borders.items[stretches];
    check_end(&ledger, end, before.unstable);
    close_border(&ledger, end, before.unstable, count_beyond(before.unstable, end->change),
                 before.critical > 0);
    return true;
}
