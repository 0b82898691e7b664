#include "driver/job.h"

#include <math.h>

#include "runtime/algebra/klu_solver.h"
#include "runtime/numerics/bracket.h"
#include "runtime/spectrum/blocks.h"

enum { CAUSAL_SAMPLES = 32 };

bool job_select_model(const struct job *job, int nodes, struct outcome *outcome) {
    outcome->model = job->level_rate > 0 ? program_variant_on_level(job->program, job->setting,
                                                                    nodes, job->level_rate)
                                         : program_variant(job->program, job->setting, nodes);
    return outcome->model || failure_set(&outcome->failure, FAILURE_BAD_MODEL, "%s", "");
}

double *job_constants(const struct job *job, const struct model *model) {
    return grid_constants(job->arena, job->grid ? job->grid : &(struct grid){0}, job->point, model);
}

static bool is_causal_at(const struct model *model, double *constants, int parameter,
                         double value) {
    model_set_parameter(model, constants, parameter, value);
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind == LAG_CONSTANT && model->lags[k].in_equations &&
            constants[model->lags[k].slot] < 0)
            return false;
    return true;
}

/* The last value, on the way from one that is causal to the end, that is so. */
static double causal_end(const struct model *model, double *constants, int parameter, double from,
                         double end) {
    for (int k = 1; k <= CAUSAL_SAMPLES; k++) {
        const double next = k < CAUSAL_SAMPLES ? from + (end - from) * k / CAUSAL_SAMPLES : end;
        if (is_causal_at(model, constants, parameter, next))
            continue;
        struct bracket bracket =
            bracket_create(next - (end - from) / CAUSAL_SAMPLES, 1, next, -1, 0);
        while (bracket_is_open(&bracket))
            bracket_narrow(&bracket,
                           is_causal_at(model, constants, parameter, bracket.next) ? 1 : -1);
        /* It is often a round number, such as 0. */
        const double unit = exp2(ilogb(end - from) - 30),
                     round = unit * rint(bracket.ends[0] / unit);
        return is_causal_at(model, constants, parameter, round) &&
                       fabs(round - bracket.ends[0]) < unit / 1024
                   ? round
                   : bracket.ends[0];
    }
    return end;
}

void job_keep_causal(const struct job *job, struct parameter_range *ranges, int range_count,
                     int index, struct outcome *outcome) {
    struct parameter_range *range = &ranges[index];
    if (!range->bounded || !job_select_model(job, 0, outcome) ||
        outcome->model->parameters[range->parameter].role == ROLE_COEFFICIENT ||
        !model_prepare(outcome->model, 0, &outcome->failure))
        return;
    const struct model *model = outcome->model;
    double *constants = job_constants(job, model), ends[2][2];
    const double inside = fmax(range->lower, fmin(range->upper, constants[range->parameter]));
    for (int side = 0; side < 2; side++) {
        if (range_count > 1)
            model_set_parameter(model, constants, ranges[!index].parameter,
                                side ? ranges[!index].upper : ranges[!index].lower);
        if (!is_causal_at(model, constants, range->parameter, inside))
            return;
        ends[side][0] = causal_end(model, constants, range->parameter, inside, range->lower);
        ends[side][1] = causal_end(model, constants, range->parameter, inside, range->upper);
    }
    if (ends[0][0] != ends[1][0] || ends[0][1] != ends[1][1] || ends[0][0] == ends[0][1])
        return;
    for (int above = 0; above < 2; above++)
        if (ends[0][above] != (above ? range->upper : range->lower))
            caution_add(job->arena, &outcome->cautions, CAUTION_CUT_SHORT,
                        "a delay is negative for %s %s %.8g, so the range ends there",
                        model->parameters[range->parameter].name, above ? "above" : "below",
                        ends[0][above]);
    range->lower = ends[0][0];
    range->upper = ends[0][1];
}

bool job_require_autonomous(const struct job *job, struct outcome *outcome) {
    const struct model *model = outcome->model;
    if (!model->autonomous) {
        failure_set(&outcome->failure, FAILURE_NOT_APPLICABLE,
                    "%s needs an autonomous model, but this one depends on time here", job->name);
        outcome->failure.place = &model->time_place;
        return failure_advise(&outcome->failure, REMEDY_SIMULATE, NULL);
    }
    if (model->event_count > 0)
        caution_add(job->arena, &outcome->cautions, CAUTION_MODEL,
                    "%s looks at the equations alone: events play no part in it", job->name)
            ->place = &model->events[0].place;
    return true;
}

bool model_lacks_library(const struct model *model, enum library library) {
    return model->state_count > LARGEST_SMALL_MATRIX &&
           !(library == LIBRARY_KLU ? klu_solver_is_installed() : estimates_have_arpack());
}
