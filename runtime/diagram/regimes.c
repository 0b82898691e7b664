/* The ranges of the parameter within which the same things attract. */
#include <stdlib.h>

#include "runtime/diagram/builder.h"

/* Relative to the range: a narrower regime is the error of its ends. */
static const double NARROWEST = 1e-8;
/* Relative to the range: how far an asymptote may be extrapolated. */
static const double NEAR_ASYMPTOTE = 1e-2;

struct stretches {
    LIST(struct stable_stretch) list;
};

/* The parameter at a point. Equilibria that run to infinity do so at an asymptote, p = a + b/|x|,
 * which lies a little beyond where they were left. */
static double value_at(const struct diagram_builder *builder, const struct diagram_branch *branch,
                       int point) {
    const struct diagram_point *at = &branch->points.items[point];
    const bool is_last = point == branch->points.count - 1;
    if (branch->cycles || (point && !is_last) ||
        (is_last ? branch->end : branch->start) != END_UNBOUNDED)
        return at->at.value;
    const struct solution *end = &at->at, *before = &at[is_last ? -1 : 1].at;
    double growth = 0;
    for (int i = 0; i < builder->model->state_count; i++)
        if (fabs(end->min[i]) > builder->scales[i])
            growth = larger(growth, end->min[i] / before->min[i] - 1);
    const double rest = (end->value - before->value) / growth;
    return fabs(rest) < NEAR_ASYMPTOTE * builder->width
               ? builder_round_value(builder, end->value + rest)
               : end->value;
}

static struct interval span_of(const struct diagram_builder *builder,
                               struct stable_stretch stretch) {
    const struct diagram *diagram = &builder->diagram;
    const struct diagram_branch *branch = &diagram->branches.items[stretch.branch];
    const struct diagram_point *points = branch->points.items;
    const double first = value_at(builder, branch, stretch.first),
                 last = value_at(builder, branch, stretch.last);
    const struct interval range = diagram->range,
                          span = {smaller(first, last), larger(first, last)};
    /* A model that is singular at an end of the range (K = 0) is followed only nearly to it. */
    const double near = DIAGRAM_NEAR_END * (range.upper - range.lower);
    const bool open = !points[stretch.first].bifurcation || !points[stretch.last].bifurcation;
    return (struct interval){
        open && fabs(span.lower - range.lower) < near ? range.lower : span.lower,
        open && fabs(span.upper - range.upper) < near ? range.upper : span.upper};
}

static bool attracts(const struct diagram *diagram, const struct diagram_branch *branch,
                     int point) {
    return diagram_verdict(branch, point) == VERDICT_STABLE &&
           !(diagram->stays_positive && diagram_is_negative(branch, point));
}

static bool turns_at(const struct diagram_branch *branch, int point) {
    const struct diagram_point *at = &branch->points.items[point];
    return (at[0].at.value - at[-1].at.value) * (at[1].at.value - at[0].at.value) < 0;
}

static struct stretches stable_stretches(struct arena *arena, const struct diagram *diagram) {
    struct stretches found = {0};
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        for (int k = 0; k + 1 < branch->points.count; k++) {
            if (!attracts(diagram, branch, k))
                continue;
            if (found.list.count && k && attracts(diagram, branch, k - 1) &&
                !branch->points.items[k].bifurcation && (branch->cycles || !turns_at(branch, k)))
                found.list.items[found.list.count - 1].last = k + 1;
            else
                LIST_PUSH(arena, found.list, (struct stable_stretch){s, k, k + 1});
        }
    }
    return found;
}

static bool same_attractors(const struct regime *a, const struct regime *b) {
    return a->attractors.count == b->attractors.count &&
           (!a->attractors.count || memcmp(a->attractors.items, b->attractors.items,
                                           a->attractors.count * sizeof *a->attractors.items) == 0);
}

void builder_regimes(struct diagram_builder *builder) {
    struct diagram *diagram = &builder->diagram;
    const struct stretches stable = stable_stretches(builder->arena, diagram);
    double *breaks = ARENA_NEW(builder->arena, double, 2 * stable.list.count + 1);
    int count = 0;
    for (int s = 0; s < stable.list.count; s++) {
        const struct interval span = span_of(builder, stable.list.items[s]);
        breaks[count++] = smaller(span.lower, diagram->range.upper);
        breaks[count++] = smaller(span.upper, diagram->range.upper);
    }
    breaks[count++] = diagram->range.upper;
    qsort(breaks, (size_t)count, sizeof *breaks, ascending_doubles);
    diagram->regimes.count = 0;
    double lower = diagram->range.lower;
    for (int b = 0; b < count; b++) {
        if (breaks[b] - lower <= NARROWEST * builder->width)
            continue;
        struct regime regime = {.range = {lower, breaks[b]}};
        const double middle = (lower + breaks[b]) / 2;
        for (int s = 0; s < stable.list.count; s++) {
            const struct interval span = span_of(builder, stable.list.items[s]);
            if (span.lower < middle && middle < span.upper)
                LIST_PUSH(builder->arena, regime.attractors, stable.list.items[s]);
        }
        lower = breaks[b];
        const int last = diagram->regimes.count - 1;
        if (last >= 0 && same_attractors(&diagram->regimes.items[last], &regime))
            diagram->regimes.items[last].range.upper = lower;
        else
            LIST_PUSH(builder->arena, diagram->regimes, regime);
    }
    diagram->regimes.items[diagram->regimes.count - 1].range.upper = diagram->range.upper;
}

const struct diagram_trial *regime_irregular_trial(const struct diagram *diagram,
                                                   const struct regime *regime) {
    for (int t = 0; !regime->attractors.count && t < diagram->trials.count; t++) {
        const struct diagram_trial *trial = &diagram->trials.items[t];
        if (trial->outcome == ATTRACTOR_APERIODIC && trial->value >= regime->range.lower &&
            trial->value <= regime->range.upper)
            return trial;
    }
    return NULL;
}
