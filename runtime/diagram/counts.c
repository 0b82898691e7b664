#include "runtime/diagram/counts.h"

#include "runtime/base/numbers.h"
#include "runtime/spectrum/spectrum.h"

void counts_note_miss(struct diagram *diagram, double value) {
    if (!diagram->roots_missed)
        diagram->missed_near = value;
    diagram->roots_missed = true;
}

static void count_unstable(struct arcs *arcs, struct diagram_point *point) {
    struct stability stability = {.critical = 1};
    struct failure failure;
    struct diagram *diagram = &arcs->builder->diagram;
    /* A range often ends where the model degenerates, as it does with a parameter of zero. */
    const bool at_end =
        point->at.value == diagram->range.lower || point->at.value == diagram->range.upper;
    if (arcs_linearise(arcs, point->at.min, point->at.value)
            ? !spectrum_stability(arcs->builder->arena, &arcs->steady->linear, &stability, &failure)
            : !at_end)
        counts_note_miss(diagram, point->at.value);
    point->degenerate = at_end && stability.critical > 0;
    point->unstable = stability.unstable;
    point->verdict = stability.unstable   ? VERDICT_UNSTABLE
                     : stability.critical ? VERDICT_NEUTRAL
                                          : VERDICT_STABLE;
}

/* Between two counted points with no special one between. Equal counts confirm that no crossing
 * was missed; unequal ones are narrowed down. */
static void count_between(struct arcs *arcs, struct diagram_point *first,
                          struct diagram_point *last) {
    if (last - first < 2)
        return;
    if (first->unstable == last->unstable && first->verdict == last->verdict) {
        for (struct diagram_point *point = first + 1; point < last; point++) {
            point->unstable = first->unstable;
            point->verdict = first->verdict;
        }
        return;
    }
    struct diagram_point *middle = first + (last - first) / 2;
    count_unstable(arcs, middle);
    count_between(arcs, first, middle);
    count_between(arcs, middle, last);
}

void counts_fill(struct arcs *arcs, struct diagram_branch *branch, bool crossings_complete) {
    struct diagram_point *points = branch->points.items, *counted = NULL;
    for (int k = 0; k < branch->points.count; k++) {
        const bool ends_stretch = k + 1 == branch->points.count || points[k + 1].bifurcation;
        if (points[k].bifurcation) {
            counted = NULL;
        } else if (!counted || ends_stretch || !crossings_complete) {
            count_unstable(arcs, &points[k]);
            if (counted)
                count_between(arcs, counted, &points[k]);
            counted = &points[k];
        }
    }
}

void counts_plant_seeds(struct diagram_builder *builder, struct diagram_branch *branch) {
    for (int k = 1; k < branch->points.count; k++) {
        struct diagram_point *point = &branch->points.items[k];
        const struct diagram_point *before = point - 1;
        if (point->bifurcation) {
            point->unstable = (int)smaller(before->unstable, point[1].unstable);
            if (point->bifurcation->kind == BIFURCATION_HOPF)
                LIST_PUSH(builder->arena, builder->seeds,
                          (struct seed){.origin = point->bifurcation, .rank = point->unstable});
        } else if (!before->bifurcation && before->unstable != point->unstable &&
                   before->verdict != VERDICT_NEUTRAL && point->verdict != VERDICT_NEUTRAL &&
                   !before->degenerate && !point->degenerate &&
                   point->at.value >= builder->diagram.range.lower &&
                   point->at.value <= builder->diagram.range.upper &&
                   !(point->at.negative && builder->diagram.stays_positive)) {
            counts_note_miss(&builder->diagram, point->at.value);
        }
    }
}
