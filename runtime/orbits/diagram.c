#include "runtime/orbits/diagram.h"

#include <stdlib.h>

#include "runtime/orbits/krylov.h"
#include "runtime/orbits/survey.h"

/* By sampling: with any state at zero and all else positive, its rate is never negative. */
static bool rates_keep_positive(struct survey *survey, bool without_delays) {
    enum { SAMPLES = 24 };
    const struct model *model = survey->model;
    const int n = model->state_count;
    double *constants = model_copy_constants(survey->arena, model, survey->constants);
    double *inputs = ARENA_NEW(survey->arena, double, model->input_count);
    uint64_t seed = 4;
    for (int sample = 0; sample < SAMPLES; sample++) {
        vector_copy(model->constant_count, constants, survey->constants);
        model_set_parameter(model, constants, survey->diagram.parameter,
                            survey->diagram.range.lower + survey->width * (sample + 0.5) / SAMPLES);
        krylov_noise(model->input_count, inputs, &seed);
        for (int i = 0; i < n + model->delayed_count; i++)
            inputs[i] =
                survey->scales[i < n ? i : model->delayed[i - n].state] * exp(3 * inputs[i]);
        for (int l = 0; without_delays && l < model->lag_count; l++)
            if (model->lags[l].in_equations)
                constants[model->lags[l].slot] = 0;
        for (int state = 0; state < n; state++)
            if (!orbit_bars_negative(survey->arena, model, constants, inputs, state))
                return false;
    }
    return true;
}

static bool starts_positive(struct survey *survey) {
    const struct model *model = survey->model;
    double *inputs = ARENA_NEW(survey->arena, double, model->input_count + model->extra_count);
    double *history = ARENA_NEW(survey->arena, double, model->state_count);
    model->kernels[KERNEL_HISTORY](survey->request->simulation.start, inputs, survey->constants,
                                   history);
    for (int i = 0; i < model->visible_count; i++)
        if (!(history[i] >= 0))
            return false;
    return true;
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

static struct survey start_survey(struct arena *arena, const struct diagram_request *request) {
    const struct model *model = request->simulation.model;
    const struct interval range = request->range;
    struct survey survey = {
        .arena = arena,
        .request = request,
        .model = model,
        .constants = model->constants,
        .diagram = {.parameter = request->parameter, .range = range},
        .scales = request->known->scales,
        .largest = ARENA_COPY(arena, double, request->known->scales, model->state_count),
        .swings = ARENA_NEW(arena, double, model->state_count),
        .width = range.upper - range.lower,
        .outer = widen(range)};
    const double value = model->constants[request->parameter];
    survey.marks[survey.mark_count++] = range.lower;
    if (request->wants_orbits && value > range.lower && value < range.upper)
        survey.marks[survey.mark_count++] = value;
    survey.marks[survey.mark_count++] = range.upper;
    survey.diagram.populations = starts_positive(&survey) && rates_keep_positive(&survey, true);
    survey.diagram.stays_positive =
        survey.diagram.populations && rates_keep_positive(&survey, false);
    if (request->known->singular.count)
        survey.diagram.singular = request->known->singular.items[0];
    return survey;
}

static bool in_range(const struct diagram *diagram, double value) {
    return value >= diagram->range.lower && value <= diagram->range.upper;
}

/* What is likeliest to attract goes first, in case the work runs out. */
static int priority(const struct survey *survey, const struct seed *seed) {
    return seed->rank + 3 * seed->generation +
           2 * !in_range(&survey->diagram, seed->origin->at.value) +
           1000 * seed->origin->out_of_reach;
}

static bool can_start(const struct survey *survey, const struct seed *seed) {
    const struct hopf_point *hopf = seed->origin->hopf;
    if ((seed->origin->out_of_reach && seed->rank > 0) ||
        (!in_range(&survey->diagram, seed->origin->at.value) && seed->rank > 4))
        return false;
    return seed->origin->pending && (!hopf || (hopf->multiplicity <= 1 && hopf->form.q &&
                                               hopf->form.obstacle != OBSTACLE_NOT_SMOOTH));
}

static void follow_seeds(struct survey *survey, int *followed) {
    while (survey->seeds.count + survey->strays.count && *followed < DIAGRAM_MAX_FAMILIES &&
           !survey_is_spent(survey)) {
        if (survey->strays.count) {
            const struct orbit stray = survey->strays.items[--survey->strays.count];
            survey_stray(survey, &stray);
            ++*followed;
            continue;
        }
        struct seed *seeds = survey->seeds.items;
        int best = 0;
        for (int s = 1; s < survey->seeds.count; s++)
            if (priority(survey, &seeds[s]) < priority(survey, &seeds[best]))
                best = s;
        const struct seed seed = seeds[best];
        memmove(seeds + best, seeds + best + 1,
                (size_t)(--survey->seeds.count - best) * sizeof seed);
        if (!can_start(survey, &seed))
            continue;
        survey_family(survey, seed);
        *followed += in_range(&survey->diagram, seed.origin->at.value);
        survey->fraction_done += (1 - survey->fraction_done) / (survey->seeds.count + 3);
    }
}

static bool is_at_an_end(const struct diagram *diagram, double value) {
    const struct interval range = diagram->range;
    return smaller(value - range.lower, range.upper - value) < 1e-6 * (range.upper - range.lower);
}

static void add_part(struct arena *arena, struct diagram *diagram, struct strand whole, int first,
                     int end) {
    struct strand part = whole;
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
        struct special_point *special = part.points.items[k].special;
        if (special &&
            (special->strand < 0 || (special->kind == SPECIAL_PERIOD_DOUBLING &&
                                     part.points.items[k].at.period == special->at.period)))
            special->strand = diagram->strands.count;
    }
    LIST_PUSH(arena, diagram->strands, part);
}

/* A loop that the range cuts is restarted outside the range, so that no part of it is split. */
static struct strand open_loop(struct arena *arena, const struct diagram *diagram,
                               struct strand loop) {
    const int count = loop.points.count;
    int outside = 0;
    while (outside < count && in_range(diagram, loop.points.items[outside].at.value))
        outside++;
    if (loop.start != END_CLOSED || outside == count)
        return loop;
    struct strand opened = {.cycles = loop.cycles};
    for (int k = 0; k < count; k++)
        LIST_PUSH(arena, opened.points, loop.points.items[(outside + k) % (count - 1)]);
    return opened;
}

static int by_value(const void *a, const void *b) {
    const struct special_point *first = *(struct special_point *const *)a;
    const struct special_point *second = *(struct special_point *const *)b;
    if (first->at.value != second->at.value)
        return first->at.value > second->at.value ? 1 : -1;
    return first->strand - second->strand;
}

static void crop_to_range(struct arena *arena, struct diagram *diagram) {
    const struct diagram whole = *diagram;
    diagram->strands.items = NULL;
    diagram->strands.count = diagram->strands.capacity = diagram->specials.count = 0;
    for (int s = 0; s < whole.strands.count; s++) {
        const struct strand strand = open_loop(arena, diagram, whole.strands.items[s]);
        for (int first = 0, end = 0; end <= strand.points.count; end++) {
            if (end < strand.points.count && in_range(diagram, strand.points.items[end].at.value))
                continue;
            if (end - first > 1)
                add_part(arena, diagram, strand, first, end);
            first = end + 1;
        }
    }
    for (int s = 0; s < whole.specials.count; s++)
        if (whole.specials.items[s]->strand >= 0)
            diagram->specials.items[diagram->specials.count++] = whole.specials.items[s];
    if (diagram->specials.count)
        qsort(diagram->specials.items, (size_t)diagram->specials.count,
              sizeof *diagram->specials.items, by_value);
}

struct diagram diagram_compute(struct arena *arena, const struct diagram_request *request) {
    struct survey survey = start_survey(arena, request);
    int followed = 0;
    survey_equilibria(&survey);
    follow_seeds(&survey, &followed);
    survey_try_history(&survey);
    do
        follow_seeds(&survey, &followed);
    while (survey_try_gaps(&survey));
    crop_to_range(arena, &survey.diagram);
    survey_regimes(&survey);
    return survey.diagram;
}
