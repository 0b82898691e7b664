#include "driver/job.h"

bool job_select_model(const struct job *job, int nodes, struct outcome *outcome) {
    outcome->model = program_variant(job->program, job->setting, nodes);
    return outcome->model || failure_set(&outcome->failure, FAILURE_BAD_MODEL, "%s", "");
}

double *job_constants(const struct job *job, const struct model *model) {
    return grid_constants(job->arena, job->grid ? job->grid : &(struct grid){0}, job->point, model);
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
