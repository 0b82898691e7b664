#include "cli/simulate/populations.h"

#include "runtime/base/numbers.h"

/* Below LOST the integrator keeps no digits. A state that takes many steps to climb from there to
 * FAINT grows by itself; one that is fed from outside leaps. */
static const double LOST = 1e-195, FAINT = 1e-100;
enum { STEPS_OF_OWN_GROWTH = 200 };

struct population {
    int state;
    double negligible; /* a threshold at zero is overshot by rounding */
    double zero_time;  /* NaN while it is not negative */
    int climb;         /* steps since it was lost, from 1; 0 if it is not */
};

struct populations populations_find(const struct drive *drive) {
    const struct model *model = drive->problem->model;
    struct populations populations = {
        ARENA_NEW(drive->session->arena, struct population, model->visible_count), 0};
    for (int i = 0; i < model->visible_count; i++)
        if (integrator_state(drive->run)[i] > 0)
            populations.members[populations.count++] = (struct population){
                .state = i,
                .negligible = larger(drive->problem->atol, 1e-12 * integrator_state(drive->run)[i]),
                .zero_time = NAN};
    return populations;
}

static double time_of_zero(const struct integrator *run, int state) {
    const struct step step = integrator_last_step(run);
    double low = step.start, high = step.end;
    for (int round = 0; round < 40; round++) {
        const double middle = (low + high) / 2;
        *(step_value(&step, state, middle) < 0 ? &high : &low) = middle;
    }
    return high;
}

/* NULL if all is well. */
static const char *complaint(const struct drive *drive, struct population *member, double value) {
    struct arena *arena = drive->session->arena;
    const char *name = drive->problem->model->state_names[member->state];
    if (fabs(value) < FAINT) {
        member->climb = fabs(value) < LOST ? 1 : member->climb + (member->climb > 0);
        return NULL;
    }
    if (member->climb > STEPS_OF_OWN_GROWTH)
        return arena_format(arena,
                            "%s fell below %g, where its digits are lost, and is growing back at "
                            "t = %.6g; the solution is not reliable from there on",
                            name, LOST, integrator_time(drive->run));
    member->climb = 0;
    if (value >= 0 || isnan(member->zero_time))
        member->zero_time = value < 0 ? time_of_zero(drive->run, member->state) : NAN;
    if (value >= -member->negligible)
        return NULL;
    return arena_format(arena,
                        "%s starts positive and turns negative at t = %.6g; if it is a population, "
                        "the model has no meaning from there on",
                        name, member->zero_time);
}

void populations_watch(struct populations *populations, struct drive *drive) {
    const double *values = integrator_state(drive->run);
    for (int k = 0; k < populations->count; k++) {
        struct population *member = &populations->members[k];
        const char *text = complaint(drive, member, values[member->state]);
        if (!text)
            continue;
        progress_bar_clear(&drive->bar);
        program_report(drive->session->program, SEVERITY_WARNING,
                       drive->problem->model->equation_places[member->state], text);
        populations->count = 0;
    }
}
