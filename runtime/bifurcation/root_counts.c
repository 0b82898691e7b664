/* The root-count check. The unstable roots are counted directly, by the argument principle, between
 * the bifurcations of a branch. Those must account for every change; where they do not, the counts
 * are bisected until the crossing that was missed is found. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/bifurcation/analysis.h"

/* In a long list only some stretches are counted: enough to show any mismatch. */
enum { ALWAYS_COUNTED = 40, MOST_STABLE_COUNTED = 200, MOST_COUNTS_IN_BISECTION = 3000 };
/* Lengths. Where a bifurcation's effect on the count is not known, the roots are counted within
 * BESIDE of it. A change is bisected down to BRACKET, and nothing is split below FINEST. */
static const double BESIDE = 1e-3, BRACKET = 3e-5, FINEST = 1e-6;
/* Values of the parameter that agree to this, relative to their size and to the range, are one. */
static const double SAME_VALUE = 1e-11, SAME_SHARE = 1e-14;
/* Counts draw on the allowance above this many turns of exp(-i omega delay). */
static const double COSTLY_TURNS = 60;
/* Not the middle, which may be a round value where something special happens. */
static const double INSIDE = 0.4871;

struct root_count {
    double position;
    struct stability stability;
};

struct count_check {
    struct analyser *analyser;
    LIST(struct root_count) counts;
};

/* What the bifurcations on a part of the branch do to the count. */
struct effect {
    struct interval positions; /* of the first and the last */
    int points, pairs;         /* all, and the Hopf points among them */
    int change;                /* by the Hopf points that cross transversally */
    int real_roots;            /* that cross, either way */
    enum { EFFECT_KNOWN, EFFECT_SMALL, EFFECT_ANY, EFFECT_INFINITE } kind;
};

static void add_effect(const struct analyser *analyser, const struct bifurcation *point,
                       struct effect *effect) {
    if (point->kind == BIFURCATION_SIGN_CHANGE)
        return;
    effect->positions.lower =
        effect->points++ ? smaller(effect->positions.lower, point->position) : point->position;
    effect->positions.upper =
        effect->points > 1 ? larger(effect->positions.upper, point->position) : point->position;
    effect->pairs += point->hopf != NULL;
    if (point->hopf && point->hopf->transversal) {
        const struct branch_node *from =
            equilibrium_branch_segment(analyser->branch, point->position);
        const int n = analyser->branch->steady->linear.size;
        const double speed = creal(point->hopf->crossing) * (from[1].point.x[n] - from->point.x[n]);
        effect->change += (speed > 0 ? 2 : -2) * point->hopf->multiplicity;
        return;
    }
    effect->real_roots += point->kind == BIFURCATION_FOLD ||
                          (point->kind == BIFURCATION_BRANCH_POINT && !point->touches);
    const unsigned kind = point->kind == BIFURCATION_ESSENTIAL ? EFFECT_INFINITE
                          : point->kind >= BIFURCATION_KINK    ? EFFECT_ANY
                                                               : EFFECT_SMALL;
    effect->kind = kind > effect->kind ? kind : effect->kind;
}

static struct effect effect_between(const struct analyser *analyser, double from, double to) {
    struct effect effect = {0};
    const bifurcation_list *points = &analyser->result->points;
    for (int k = 0; k < points->count; k++)
        if (points->items[k].position > from && points->items[k].position <= to)
            add_effect(analyser, &points->items[k], &effect);
    return effect;
}

static bool take_count(struct count_check *check, double position, struct root_count *count,
                       struct failure *failure) {
    struct analyser *analyser = check->analyser;
    const struct steady *steady = analyser->branch->steady;
    const char *name = steady->model->parameters[analyser->branch->request.parameter].name;
    const double *value = &analyser->point.x[steady->linear.size];
    *count = (struct root_count){.position = position};
    if (!equilibrium_branch_at(analyser->branch, position, &analyser->point))
        return failure_set(failure, FAILURE_NOT_CONVERGED, "the equilibrium was lost at %s = %g",
                           name, *value);
    double *allowance = analyser->request->allowance;
    const double turns = allowance ? spectrum_turns(analyser->arena, &steady->linear) : 0;
    if (allowance && isfinite(turns) && turns > COSTLY_TURNS && (*allowance -= turns) < 0)
        return failure_set(failure, FAILURE_LIMIT, "too many roots lie near the axis");
    struct failure cause;
    if (!spectrum_stability(analyser->arena, &steady->linear, &count->stability, &cause))
        return failure_set(failure, cause.kind, "at %s = %g, %s", name, *value, cause.message);
    LIST_PUSH(analyser->arena, check->counts, *count);
    return true;
}

/* Roots that are on the axis at one place and not at the other may count either way. */
static bool agree(struct stability before, int change, struct stability after) {
    if (before.unstable == INFINITELY_MANY || after.unstable == INFINITELY_MANY)
        return before.unstable == after.unstable;
    const int jump = after.unstable - before.unstable - change;
    const int freed = before.critical - after.critical;
    return freed > 0 ? jump >= 0 && jump <= freed : jump <= 0 && jump >= freed;
}

static bool is_explained(const struct effect *effect, struct root_count a, struct root_count b) {
    const double width = b.position - a.position;
    if (effect->kind == EFFECT_KNOWN)
        return agree(a.stability, effect->change, b.stability);
    if (effect->kind == EFFECT_INFINITE || width < FINEST)
        return true;
    const int rest = abs(b.stability.unstable - a.stability.unstable - effect->change);
    return width < 2 * BESIDE && (effect->kind == EFFECT_ANY || rest == effect->real_roots ||
                                  a.stability.critical != b.stability.critical);
}

static void add_unexplained(struct analyser *analyser, double position, double omega) {
    equilibrium_branch_at(analyser->branch, position, &analyser->point);
    double *x = analyser->point.x;
    analyser_add(analyser, (struct bifurcation){BIFURCATION_UNEXPLAINED,
                                                x[analyser->branch->steady->linear.size], x,
                                                position, omega, .by_counts = true});
}

/* Between the bifurcations if there are several; else close beside the one, on the wider side. */
static double place_to_count(const struct effect *effect, double from, double to) {
    const struct interval points = effect->positions;
    if (!effect->points)
        return from + INSIDE * (to - from);
    if (points.upper - points.lower > FINEST / 2)
        return points.lower + INSIDE * (points.upper - points.lower);
    const double before = points.lower - from, after = to - points.upper;
    const double distance = smaller(0.9 * BESIDE, larger(before, after) / 30);
    return before > after ? points.lower - distance : points.upper + distance;
}

static void reconcile(struct count_check *check, struct root_count a, struct root_count b);

static void find_missed(struct count_check *check, struct root_count a, struct root_count b,
                        double position) {
    struct analyser *analyser = check->analyser;
    double omega = 0;
    if (!crossings_near(analyser, position, b.position - a.position, &omega))
        add_unexplained(analyser, position, omega);
    else if (effect_between(analyser, a.position, b.position).points)
        reconcile(check, a, b);
}

static void reconcile(struct count_check *check, struct root_count a, struct root_count b) {
    struct analyser *analyser = check->analyser;
    const struct effect effect = effect_between(analyser, a.position, b.position);
    if (is_explained(&effect, a, b))
        return;
    const double position = place_to_count(&effect, a.position, b.position);
    struct root_count middle;
    struct failure ignored;
    if (b.position - a.position < (effect.points ? FINEST : BRACKET)) {
        if (effect.points)
            add_unexplained(analyser, effect.positions.lower, 0);
        else
            find_missed(check, a, b, position);
    } else if (check->counts.count > MOST_COUNTS_IN_BISECTION ||
               !take_count(check, position, &middle, &ignored)) {
        if (effect.kind == EFFECT_KNOWN)
            add_unexplained(analyser, position, 0);
    } else if (!effect.points && agree(a.stability, 0, middle.stability) &&
               agree(middle.stability, 0, b.stability)) {
        find_missed(check, a, b, position); /* the root is on the axis there */
    } else {
        reconcile(check, a, middle);
        reconcile(check, middle, b);
    }
}

/* A place where the count may change, with all the bifurcations that share it. */
struct stretch_border {
    double position, value;
    int first, end; /* of its bifurcations */
    struct effect effect;
};
typedef LIST(struct stretch_border) border_list;

static bool coincide(const struct equilibrium_branch *branch, const struct stretch_border *border,
                     double position, double value) {
    const double width = branch->request.range.upper - branch->request.range.lower;
    return fabs(position - border->position) < BESIDE &&
           fabs(value - border->value) <=
               SAME_VALUE * smaller(fabs(value), fabs(border->value)) + SAME_SHARE * width;
}

/* Both ends of the branch are among them. */
static border_list list_borders(struct analyser *analyser) {
    const struct equilibrium_branch *branch = analyser->branch;
    const bifurcation_list *points = &analyser->result->points;
    const int n = branch->steady->linear.size;
    border_list borders = {0};
    analyser_sort(analyser);
    const struct branch_node *start = equilibrium_branch_end(branch, 0),
                             *end = equilibrium_branch_end(branch, 1);
    LIST_PUSH(analyser->arena, borders, {start->position, .value = start->point.x[n]});
    for (int k = 0; k <= points->count; k++) {
        const struct bifurcation *point = k < points->count ? &points->items[k] : NULL;
        if (point && point->kind == BIFURCATION_SIGN_CHANGE)
            continue;
        const double position = point ? point->position : end->position;
        const double value = point ? point->value : end->point.x[n];
        if ((!point && borders.count == 1) ||
            !coincide(branch, &borders.items[borders.count - 1], position, value))
            LIST_PUSH(analyser->arena, borders, {position, value, k, .end = 0});
        struct stretch_border *border = &borders.items[borders.count - 1];
        if (point) {
            border->end = k + 1;
            add_effect(analyser, point, &border->effect);
        } else {
            border->value = value;
        }
    }
    return borders;
}

/* Counts at a position, and holds that to the count before. */
static bool count_next(struct count_check *check, struct root_count *latest, double position,
                       struct failure *failure) {
    struct root_count count;
    if (!take_count(check, position, &count, failure))
        return false;
    if (latest->position >= 0)
        reconcile(check, *latest, count);
    *latest = count;
    return true;
}

/* Just past each node within an interval whose segments were not searched. */
static void count_at_nodes(struct count_check *check, struct root_count *latest, double from,
                           double to) {
    const struct equilibrium_branch *branch = check->analyser->branch;
    const bool *searched = check->analyser->searched;
    struct failure ignored;
    for (int k = (int)(equilibrium_branch_segment(branch, from) - branch->nodes.items);
         k + 1 < branch->nodes.count && branch->nodes.items[k].position < to; k++) {
        const struct branch_node *node = &branch->nodes.items[k];
        const double position = node->position + 0.0371 * (node[1].position - node->position);
        if (k > 0 && !(searched[k] && searched[k - 1]) && position > from + BESIDE &&
            position < to - BESIDE)
            count_next(check, latest, position, &ignored);
    }
}

/* Where the branch was lost, its end is no place to trust a count. */
static void count_at_end(struct count_check *check, struct root_count *latest,
                         const struct stretch_border *end, int side) {
    const struct equilibrium_branch *branch = check->analyser->branch;
    const double length = end[side ? -1 : 1].position - end->position;
    const bool is_plain = !end->effect.points && branch->ends[side] <= END_CLOSED;
    struct failure ignored;
    if (is_plain && count_next(check, latest, end->position, &ignored))
        check->analyser->result->ends[side] = latest->stability;
    else if (!is_plain && end->effect.kind != EFFECT_INFINITE && end->effect.pairs == 0)
        count_next(check, latest,
                   end->position + copysign(smaller(fabs(length) / 8, 10 * BESIDE), length),
                   &ignored);
}

static void count_along(struct count_check *check) {
    struct analyser *analyser = check->analyser;
    const border_list borders = list_borders(analyser);
    struct root_count latest = {.position = -1};
    struct failure failure = {0};
    count_at_end(check, &latest, borders.items, 0);
    for (int k = 0, expected = 0, stable = 0; k + 1 < borders.count; k++) {
        const struct stretch_border *from = &borders.items[k];
        const double middle = from->position + INSIDE * (from[1].position - from->position);
        expected += from->effect.change;
        if (k >= ALWAYS_COUNTED && k + 2 < borders.count && (k & (k - 1)) != 0 &&
            from->effect.kind == EFFECT_KNOWN && from[1].effect.kind == EFFECT_KNOWN &&
            (expected > 0 || stable++ >= MOST_STABLE_COUNTED))
            continue;
        count_at_nodes(check, &latest, from->position, middle);
        if (count_next(check, &latest, middle, &failure))
            expected = latest.stability.unstable;
        else if (!analyser->result->failure.kind)
            analyser->result->failure = failure;
        if (failure.kind == FAILURE_LIMIT && !analyser->request->allowance)
            return; /* each further count would take as long to fail */
        count_at_nodes(check, &latest, middle, from[1].position);
    }
    count_at_end(check, &latest, &borders.items[borders.count - 1], 1);
}

/* By the count that is furthest from its borders, or else from the stretch before. */
static struct stretch describe_stretch(const struct count_check *check,
                                       const struct stretch_border *from,
                                       const struct stretch *before) {
    struct stretch stretch = {
        {from->position, from[1].position}, {from->value, from[1].value}, .stability.critical = 1};
    double deepest = 0;
    for (int k = 0; k < check->counts.count; k++) {
        const struct root_count *count = &check->counts.items[k];
        const double depth =
            smaller(count->position - from->position, from[1].position - count->position);
        if (depth > deepest) {
            deepest = depth;
            stretch.stability = count->stability;
            stretch.is_counted = true;
        }
    }
    /* Between two crossings that nearly coincide, rounding may leave the pair on the axis. */
    if (before && before->is_counted && from->effect.kind == EFFECT_KNOWN &&
        before->stability.unstable != INFINITELY_MANY &&
        (stretch.is_counted ? stretch.stability.critical > before->stability.critical
                            : !check->analyser->result->failure.kind)) {
        stretch.stability = before->stability;
        stretch.stability.unstable += from->effect.change;
        stretch.is_counted = true;
    }
    return stretch;
}

/* Outside the branch nothing is counted, and past a fold there is nothing to count. */
static struct stability beyond(struct stability inside, int change) {
    inside.unstable += inside.unstable + change < 0 ? 0 : change;
    return inside;
}

static void annotate(const struct branch_analysis *result, const struct stretch_border *border,
                     struct stability before, struct stability after) {
    for (int k = border->first; k < border->end; k++) {
        struct hopf_point *point = result->points.items[k].hopf;
        if (!point)
            continue;
        point->unstable_before = before.unstable;
        point->unstable_after = after.unstable;
        if ((border->effect.pairs > 1 || after.critical > 0) &&
            (point->form.obstacle == OBSTACLE_NONE || point->form.obstacle == OBSTACLE_TANGENT))
            hopf_point_withhold(point, OBSTACLE_SECOND_PAIR);
    }
}

void root_counts_check(struct analyser *analyser) {
    struct branch_analysis *result = analyser->result;
    struct count_check check = {.analyser = analyser};
    count_along(&check);
    const border_list borders = list_borders(analyser);
    for (int k = 0; k + 1 < borders.count; k++) {
        const struct stretch *before = k ? &result->stretches.items[k - 1] : NULL;
        const struct stretch stretch = describe_stretch(&check, &borders.items[k], before);
        annotate(result, &borders.items[k],
                 before ? before->stability
                        : beyond(stretch.stability, -borders.items->effect.change),
                 stretch.stability);
        LIST_PUSH(analyser->arena, result->stretches, stretch);
    }
    const struct stretch_border *end = &borders.items[borders.count - 1];
    const struct stability last = result->stretches.items[borders.count - 2].stability;
    annotate(result, end, last, beyond(last, end->effect.change));
}
