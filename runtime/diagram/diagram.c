#include "runtime/diagram/diagram.h"

#include <stdlib.h>

#include "runtime/diagram/builder.h"
#include "runtime/structure.h"

/* What holds near the ends of the range and in its middle. */
static void find_signs(struct diagram_builder *builder) {
    static const double fractions[] = {0.02, 0.53, 0.98};
    const struct model *model = builder->model;
    double *constants = model_copy_constants(builder->arena, model, builder->constants);
    double *history = ARENA_NEW(builder->arena, double, model->state_count);
    model->kernels[KERNEL_HISTORY](builder->request->simulation.start, NULL, constants, history);
    enum state_sign *signs = NULL;
    for (int k = 0; k < 3; k++) {
        model_set_parameter(model, constants, builder->diagram.parameter,
                            builder->diagram.range.lower + fractions[k] * builder->width);
        if (signs)
            model_weaken_signs(builder->arena, model, constants, signs);
        else
            signs = model_signs(builder->arena, model, constants, history);
    }
    bool is_kept = true;
    for (int i = 0; i < model->visible_count; i++) {
        builder->diagram.populations |= sign_is_population(signs[i]);
        is_kept &= !sign_is_population(signs[i]) || signs[i] == SIGN_KEPT;
    }
    builder->diagram.stays_positive = builder->diagram.populations && is_kept;
    builder->signs = signs;
}

/* The margin stops short of zero, where delays and rates lose their meaning. */
static struct interval widen(struct interval range) {
    const double margin = (range.upper - range.lower) / 2;
    struct interval outer = {range.lower - margin, range.upper + margin};
    if (range.lower >= 0)
        outer.lower = larger(outer.lower, range.lower / 3);
    if (range.upper <= 0)
        outer.upper = smaller(outer.upper, range.upper / 3);
    return outer;
}

static struct diagram_builder start_builder(struct arena *arena,
                                            const struct diagram_request *request) {
    const struct model *model = request->simulation.model;
    const struct interval range = request->range;
    struct diagram_builder builder = {
        .arena = arena,
        .request = request,
        .model = model,
        .constants = model->constants,
        .diagram = {.parameter = request->parameter, .range = range},
        .scales = request->known->scales,
        .periods = request->known->periods,
        .largest = ARENA_COPY(arena, double, request->known->scales, model->state_count),
        .swings = ARENA_NEW(arena, double, model->state_count),
        .width = range.upper - range.lower,
        .reserve = DIAGRAM_WORK,
        .outer = widen(range)};
    const double value = model->constants[request->parameter];
    builder.stations[builder.station_count++] = range.lower;
    if (request->wants_orbits && value > range.lower && value < range.upper)
        builder.stations[builder.station_count++] = value;
    builder.stations[builder.station_count++] = range.upper;
    find_signs(&builder);
    if (request->known->singular.count)
        builder.diagram.singular = request->known->singular.items[0];
    return builder;
}

/* What is likeliest to attract goes first, in case the work runs out. */
static int priority(const struct diagram_builder *builder, const struct family_seed *seed) {
    return seed->rank + 3 * seed->generation +
           2 * !diagram_covers(&builder->diagram, seed->origin->at.value) +
           1000 * seed->origin->out_of_reach;
}

static bool can_start(const struct diagram_builder *builder, const struct family_seed *seed) {
    const struct hopf_point *hopf = seed->origin->hopf;
    if ((seed->origin->out_of_reach && seed->rank > 0) ||
        (!diagram_covers(&builder->diagram, seed->origin->at.value) && seed->rank > 4))
        return false;
    return seed->origin->pending && (!hopf || (hopf->multiplicity <= 1 && hopf->form.q &&
                                               hopf->form.obstacle != OBSTACLE_NOT_SMOOTH));
}

static void follow_seeds(struct diagram_builder *builder, int *followed) {
    while (builder->seeds.count + builder->strays.count && *followed < DIAGRAM_MAX_FAMILIES &&
           builder->work <= DIAGRAM_WORK) {
        if (builder->strays.count) {
            const struct orbit stray = builder->strays.items[--builder->strays.count];
            builder_stray(builder, &stray);
            ++*followed;
            continue;
        }
        struct family_seed *seeds = builder->seeds.items;
        int best = 0;
        for (int s = 1; s < builder->seeds.count; s++)
            if (priority(builder, &seeds[s]) < priority(builder, &seeds[best]))
                best = s;
        const struct family_seed seed = seeds[best];
        memmove(seeds + best, seeds + best + 1,
                (size_t)(--builder->seeds.count - best) * sizeof seed);
        if (!can_start(builder, &seed))
            continue;
        builder_family(builder, seed);
        *followed += diagram_covers(&builder->diagram, seed.origin->at.value);
        builder->fraction_done += (1 - builder->fraction_done) / (builder->seeds.count + 3);
    }
}

static bool is_at_an_end(const struct diagram *diagram, double value) {
    const struct interval range = diagram->range;
    return smaller(value - range.lower, range.upper - value) <
           DIAGRAM_NEAR_END * (range.upper - range.lower);
}

static void add_part(struct arena *arena, struct diagram *diagram, struct diagram_branch whole,
                     int first, int end) {
    struct diagram_branch part = whole;
    part.points.items += first;
    part.points.count = part.points.capacity = end - first;
    if (first > 0 || (whole.start == END_CLOSED && end < whole.points.count))
        part.start = END_LEFT_RANGE;
    if (end < whole.points.count || (whole.end == END_CLOSED && first > 0))
        part.end = END_LEFT_RANGE;
    if (part.start == END_STALLED && is_at_an_end(diagram, part.points.items[0].at.value))
        part.start = END_LEFT_RANGE;
    if (part.end == END_STALLED && is_at_an_end(diagram, whole.points.items[end - 1].at.value))
        part.end = END_LEFT_RANGE;
    for (int k = 0; k < part.points.count; k++) {
        struct diagram_bifurcation *bifurcation = part.points.items[k].bifurcation;
        if (bifurcation &&
            (bifurcation->branch < 0 || (bifurcation->kind == BIFURCATION_PERIOD_DOUBLING &&
                                         part.points.items[k].at.period == bifurcation->at.period)))
            bifurcation->branch = diagram->branches.count;
    }
    LIST_PUSH(arena, diagram->branches, part);
}

/* A loop is restarted outside the range, or else where it is unstable, so that no part of it that
 * matters is split. */
static struct diagram_branch open_loop(const struct diagram_builder *builder,
                                       struct diagram_branch loop) {
    struct arena *arena = builder->arena;
    const struct diagram *diagram = &builder->diagram;
    const double *periods = builder->periods;
    const int size = builder->model->state_count;
    const int count = loop.points.count;
    int outside = -1;
    for (int k = 0; k < count; k++)
        if (!diagram_covers(diagram, loop.points.items[k].at.value) ||
            (outside < 0 && loop.points.items[k].verdict == VERDICT_UNSTABLE))
            outside = k;
    if (loop.start != END_CLOSED || outside < 0)
        return loop;
    struct diagram_branch opened = {
        .cycles = loop.cycles, .is_remote = loop.is_remote, .start = END_CLOSED, .end = END_CLOSED};
    double *turn = ARENA_NEW(arena, double, size);
    for (int i = 0; periods && i < size; i++)
        turn[i] =
            periods[i] ? loop.points.items[count - 1].at.min[i] - loop.points.items->at.min[i] : 0;
    for (int k = outside; k < outside + count; k++) {
        struct diagram_point point = loop.points.items[k < count ? k : k - count + 1];
        if (k >= count && !loop.cycles) { /* an angle may have gained a turn */
            point.at.min = point.at.max = ARENA_COPY(arena, double, point.at.min, size);
            vector_add(size, point.at.min, 1, turn);
        }
        LIST_PUSH(arena, opened.points, point);
    }
    return opened;
}

static int by_value(const void *a, const void *b) {
    const struct diagram_bifurcation *first = *(struct diagram_bifurcation *const *)a;
    const struct diagram_bifurcation *second = *(struct diagram_bifurcation *const *)b;
    if (first->at.value != second->at.value)
        return first->at.value > second->at.value ? 1 : -1;
    return first->branch - second->branch;
}

static void crop_to_range(struct diagram_builder *builder) {
    struct arena *arena = builder->arena;
    struct diagram *diagram = &builder->diagram;
    const struct diagram whole = *diagram;
    diagram->branches.items = NULL;
    diagram->branches.count = diagram->branches.capacity = diagram->bifurcations.count = 0;
    for (int s = 0; s < 2 * whole.branches.count; s++) {
        const struct diagram_branch *original = &whole.branches.items[s % whole.branches.count];
        if (original->cycles != (s >= whole.branches.count))
            continue; /* equilibria first */
        const struct diagram_branch branch = open_loop(builder, *original);
        for (int first = 0, end = 0; end <= branch.points.count; end++) {
            if (end < branch.points.count &&
                diagram_covers(diagram, branch.points.items[end].at.value))
                continue;
            if (end - first > 1)
                add_part(arena, diagram, branch, first, end);
            first = end + 1;
        }
    }
    for (int s = 0; s < whole.bifurcations.count; s++)
        if (whole.bifurcations.items[s]->branch >= 0)
            diagram->bifurcations.items[diagram->bifurcations.count++] =
                whole.bifurcations.items[s];
    if (diagram->bifurcations.count)
        qsort(diagram->bifurcations.items, (size_t)diagram->bifurcations.count,
              sizeof *diagram->bifurcations.items, by_value);
}

struct diagram diagram_compute(struct arena *arena, const struct diagram_request *request) {
    struct diagram_builder builder = start_builder(arena, request);
    int followed = 0;
    builder_equilibria(&builder);
    follow_seeds(&builder, &followed);
    builder_try_own_value(&builder);
    for (int index = 0, more = true; more;) {
        follow_seeds(&builder, &followed);
        more = builder_try_gaps(&builder) || builder_survey(&builder, index++) ||
               builder_try_cascade_end(&builder);
    }
    crop_to_range(&builder);
    builder_regimes(&builder);
    return builder.diagram;
}
