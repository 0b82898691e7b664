/* Checks on a solution. Of the states that start positive, only the first to go wrong is named. */
#include "driver/simulation.h"
#include "runtime/base/numbers.h"
#include "runtime/structure.h"
#include "runtime/underflow.h"

/* Below LOST only a logarithm keeps its digits. A state that
 * takes many steps to climb from there to FAINT grows by itself; one that is fed from outside
 * leaps. */
static const double LOST = 1e-195, FAINT = 1e-100;
enum { STEPS_OF_OWN_GROWTH = 200 };
/* Rounding overshoots a threshold at zero by this much, relative to the state's first value. */
static const double OVERSHOOT = 1e-12;

struct monitored_state {
    int state;
    double negligible;
    double zero_time; /* NaN while it is not negative */
    int climb;        /* steps since it was lost, from 1; 0 if it is not */
};

struct monitor {
    struct arena *arena;
    const struct model *model;
    const double *constants, *start;
    const struct integrator *run;
    caution_list *cautions;
    LIST(struct monitored_state) states;
};

struct monitor *monitor_create(struct arena *arena, const struct problem *problem,
                               const struct integrator *run, caution_list *cautions) {
    struct monitor *monitor = ARENA_NEW(arena, struct monitor, 1);
    *monitor = (struct monitor){
        arena,
        problem->model,
        problem->constants ? problem->constants : problem->model->constants,
        ARENA_COPY(arena, double, integrator_state(run), problem->model->state_count),
        run,
        .cautions = cautions};
    for (int i = 0; i < problem->model->visible_count; i++)
        if (integrator_state(run)[i] > 0)
            LIST_PUSH(arena, monitor->states,
                      {i, larger(problem->atol, OVERSHOOT * integrator_state(run)[i]), NAN, 0});
    return monitor;
}

/* Within the last step, at whose end the state is negative; an event may have made it so. */
static double time_of_zero(const struct integrator *run, int state) {
    const struct step step = integrator_last_step(run);
    const double *c = step.coefficients + state * STEP_TERMS,
                 last = (step.end - step.start) * step.scale;
    if (step_is_logarithmic(&step, state))
        return step.end;
    if (c[0] < 0 || polynomial_value(c, last) >= 0)
        return c[0] < 0 ? step.start : step.end;
    return step.start + polynomial_crossing(c, 0, 0, last) / step.scale;
}

static bool has_populations(const struct monitor *monitor) {
    const enum state_sign *signs =
        model_signs(monitor->arena, monitor->model, monitor->constants, monitor->start);
    for (int i = 0; i < monitor->model->visible_count; i++)
        if (signs[i] != SIGN_FREE)
            return true;
    return false;
}

/* NULL if all is well. */
static struct caution *check(struct monitor *monitor, struct monitored_state *own, double value) {
    const char *name = monitor->model->state_names[own->state];
    if (fabs(value) < FAINT) {
        const struct step step = integrator_last_step(monitor->run);
        own->climb = step_is_logarithmic(&step, own->state) ? 0
                     : fabs(value) < LOST                   ? 1
                                                            : own->climb + (own->climb > 0);
        return NULL;
    }
    if (own->climb > STEPS_OF_OWN_GROWTH)
        return caution_add(monitor->arena, monitor->cautions, CAUTION_MODEL,
                           "%s fell below %g, where its digits are lost, and is growing back at "
                           "t = %.6g; the solution is not reliable from there on",
                           name, LOST, integrator_time(monitor->run));
    own->climb = 0;
    if (value >= 0 || isnan(own->zero_time))
        own->zero_time = value < 0 ? time_of_zero(monitor->run, own->state) : NAN;
    if (value >= -own->negligible)
        return NULL;
    if (!has_populations(monitor)) {
        monitor->states.count = 0;
        return NULL;
    }
    return caution_add(monitor->arena, monitor->cautions, CAUTION_MODEL,
                       "%s starts positive and turns negative at t = %.6g; if it is a population, "
                       "the model has no meaning from there on",
                       name, own->zero_time);
}

void monitor_observe(struct monitor *monitor) {
    const double *values = integrator_state(monitor->run);
    for (int k = 0; k < monitor->states.count; k++) {
        struct monitored_state *own = &monitor->states.items[k];
        if (values[own->state] >= FAINT && !own->climb && isnan(own->zero_time))
            continue; /* as at nearly every step */
        struct caution *caution = check(monitor, own, values[own->state]);
        if (caution) {
            caution->place = &monitor->model->equation_places[own->state];
            monitor->states.count = 0;
        }
    }
}

/* Only the present rates know how the two sides of a threshold are mixed. */
void monitor_finish(struct monitor *monitor) {
    const struct model *model = monitor->model;
    const struct extinction extinction = integrator_extinction(monitor->run);
    if (extinction.state >= 0)
        caution_add(monitor->arena, monitor->cautions, CAUTION_MODEL,
                    "by t = %.6g %s has all but died out, and its rate underflows; from there on, "
                    "states below %g are held as they are",
                    extinction.time, model->state_names[extinction.state], TINY_POPULATION)
            ->place = &model->equation_places[extinction.state];
    const struct slide slide = integrator_first_slide(monitor->run);
    if (slide.place && (model->output_count || (model->delayed_count && model->switch_count > 1)))
        caution_add(
            monitor->arena, monitor->cautions, CAUTION_MODEL,
            "from t = %.6g the solution slides along this threshold, on a mixture of both "
            "sides; an output or a delayed term that tests the same threshold sees just one side",
            slide.time)
            ->place = slide.place;
}
