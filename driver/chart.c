#include "driver/hopf.h"

#include "driver/quadrature.h"

static void add_caution(struct arena *arena, unsigned doubts, caution_list *cautions) {
    static const struct {
        enum chart_doubt doubt;
        const char *reason;
    } reasons[] = {
        {DOUBT_TOO_MANY, "the box holds more curves than a chart takes"},
        {DOUBT_LINE, "on a line through the box, not every crossing could be resolved"},
        {DOUBT_CURVE, "a curve could not be followed to its end"},
        {DOUBT_COUNTS, "in some regions the direct counts do not fit the curves"},
        {DOUBT_ISLANDS, "the search for small closed curves could not be made fine enough"},
        {DOUBT_SPECIAL, "a point where two curves meet could not be located"},
        {DOUBT_SEARCH, "there may be more equilibria than the search can find"},
    };
    const char *list = NULL;
    for (size_t k = 0; k < sizeof reasons / sizeof *reasons; k++)
        if (doubts & reasons[k].doubt)
            list =
                list ? arena_format(arena, "%s; %s", list, reasons[k].reason) : reasons[k].reason;
    if (list)
        caution_add(arena, cautions, CAUTION_INCOMPLETE, "the chart may be incomplete: %s", list)
            ->remedy.kind = REMEDY_SMALLER_RANGE;
}

static bool compute(struct arena *arena, struct chart_result *result) {
    result->request.state = result->choice.chosen->state;
    result->request.scales = result->choice.all.scales;
    result->chart = (struct chart){0};
    return chart_compute(arena, result->choice.steady, &result->request, &result->chart,
                         &result->outcome.failure);
}

bool driver_chart(const struct job *job, const struct parameter_range asked[2], bool all,
                  struct chart_result *result) {
    *result = (struct chart_result){.request = {.all = all, .progress = job->progress}};
    struct outcome *outcome = &result->outcome;
    const struct chart *chart = &result->chart;
    struct parameter_range ranges[2] = {asked[0], asked[1]};
    for (int axis = 0; axis < 2; axis++) {
        job_keep_causal(job, ranges, 2, axis, outcome);
        result->request.parameters[axis] = ranges[axis].parameter;
        result->request.ranges[axis] = (struct interval){ranges[axis].lower, ranges[axis].upper};
    }
    job = choice_hold_level(job, ranges, 2);
    struct quadrature_series series = quadrature_begin(job, ranges, 2, outcome);
    while (quadrature_next(&series)) {
        if (!choice_make(job, HOPF_KERNELS, ranges, 2, &result->choice, outcome) ||
            !choice_can_follow(job, &result->choice, ranges, 2, outcome))
            return false;
        if (!compute(job->arena, result) &&
            !(chart->out_of_reach && choice_make_within(job, ranges, 2, &result->choice) &&
              compute(job->arena, result)))
            return false;
        add_caution(job->arena, chart->doubts, &outcome->cautions);
        if (chart->undecided)
            caution_add(job->arena, &outcome->cautions, CAUTION_UNDECIDED,
                        "the linearisation does not decide whether %s attracts, so it is not "
                        "counted as an attractor",
                        model_state_text(job->arena, outcome->model, chart->undecided));
        if (chart->below_zero)
            caution_add(job->arena, &outcome->cautions, CAUTION_MODEL,
                        "in a part of the box, solutions can settle with a negative population, as "
                        "at %s; that is not counted as an attractor",
                        model_state_text(job->arena, outcome->model, chart->below_zero));
        /* The points along the curves depend on the steps taken, so they are not watched. */
        quadrature_watch_within(&series, chart->curves.count, 0);
        quadrature_watch(&series, chart->landmarks.count, chart->landmarks.items);
        for (int k = 0; k < chart->special.count; k++)
            quadrature_watch(&series, 2, chart->special.items[k].at);
    }
    return series.has_converged;
}
