/* What the pictures of a Hopf analysis show: the roots along the range, and runs beside a point. */
#include "driver/hopf.h"

enum { SAMPLES = 240, FEWER_SAMPLES = 40 };

static struct interval range_to_show(const struct arena *like, const struct steady *steady,
                                     const struct hopf_result *hopf) {
    struct interval range = hopf->followed;
    if (isinf(range.upper)) {
        const double radius = spectrum_radius(like, &steady->linear, 0);
        range.upper = range.lower + larger(3 * steady->constants[hopf->parameter],
                                           isnormal(radius) ? 20 / radius : 1);
    }
    /* Stability may have to be searched for far beyond the last place where it is found. */
    if (hopf->unstable_after && hopf->stable.count > 0)
        range.upper = smaller(range.upper, 4 * hopf->stable.items[hopf->stable.count - 1].upper);
    return range;
}

struct equilibrium_branch hopf_follow_again(const struct job *job, const struct hopf_analysis *hopf,
                                            struct interval range) {
    const struct choice *choice = &hopf->choice;
    struct steady *moving =
        steady_create(job->arena, choice->steady->model, choice->steady->constants);
    const struct equilibrium_request request = {hopf->asked.parameter, range, choice->all.scales,
                                                STOP_AT_FOLDS,         NULL,  NULL};
    steady_set_state(moving, choice->chosen->state);
    steady_linearise(moving);
    return equilibrium_branch_follow(job->arena, moving, choice->chosen->state, &request);
}

bool hopf_branch_locate(const struct equilibrium_branch *branch, double value,
                        struct curve_point *point) {
    for (int k = 0; k + 1 < branch->nodes.count; k++)
        if (equilibrium_branch_locate(branch, &branch->nodes.items[k], branch->steady->linear.size,
                                      value, point))
            return true;
    return false;
}

leading_root_list driver_leading_roots(const struct job *job, const struct hopf_analysis *hopf) {
    const struct interval range = range_to_show(job->arena, hopf->choice.steady, &hopf->feasible);
    const struct equilibrium_branch branch = hopf_follow_again(job, hopf, range);
    const struct steady *moving = branch.steady;
    const int size = moving->linear.size,
              last = size > LARGEST_SMALL_MATRIX ? FEWER_SAMPLES : SAMPLES;
    struct curve_point point = curve_point_create(job->arena, size + 1);
    leading_root_list samples = {0};
    for (int i = 0; i <= last; i++) {
        struct leading_roots sample = {
            .value =
                i == last ? range.upper : range.lower + (range.upper - range.lower) * i / last};
        struct arena *scratch = arena_scratch(job->arena);
        struct roots roots;
        struct failure failure;
        const bool found =
            hopf_branch_locate(&branch, sample.value, &point) &&
            equilibrium_branch_visit(&branch, point.x) &&
            spectrum_roots(scratch, &moving->linear, LEADING_ROOTS, &roots, &failure);
        for (int k = 0; k < LEADING_ROOTS; k++)
            sample.real_parts[k] = found && k < roots.count ? creal(roots.values[k]) : NAN;
        arena_destroy(scratch);
        LIST_PUSH(job->arena, samples, sample);
        progress_report(job->progress, (double)i / last);
    }
    return samples;
}

/* x* + 2 amplitude Re(q exp(i omega t)) */
static void evaluate_disturbance(const struct history *self, double t, double *state) {
    const struct disturbed_run *run = (const struct disturbed_run *)self;
    for (int i = 0; i < run->problem.model->state_count; i++)
        state[i] =
            run->equilibrium[i] +
            2 * run->amplitude * creal(run->form->q[i] * cexp(CMPLX(0, run->form->omega * t)));
}

/* A round distance at which the root has moved by about 1.5% of omega, so that the difference shows
 * within tens of periods, but short of any other change. */
static double distance_to_show(const struct hopf_result *hopf, const struct hopf_point *point) {
    double distance = 0.015 * point->form.omega / fabs(creal(point->crossing));
    if (point->value != 0)
        distance = smaller(distance, 0.15 * fabs(point->value));
    for (int k = 0; k < hopf->points.count; k++)
        if (hopf->points.items[k].value != point->value)
            distance = smaller(distance, 0.4 * fabs(hopf->points.items[k].value - point->value));
    for (int k = 0; k < hopf->others.count; k++)
        distance = smaller(distance, 0.4 * fabs(hopf->others.items[k].value - point->value));
    const double unit = pow(10, floor(log10(distance)));
    return unit * floor(distance / unit);
}

/* A solution that blows up is kept only for as long as a figure can show its start too. */
static void stop_before_trouble(struct arena *arena, struct disturbed_run *disturbed,
                                const double *scales) {
    struct integrator *run = integrator_create(arena, &disturbed->problem);
    double last_near = 0;
    while (integrator_step(run)) {
        bool near = true;
        for (int i = 0; i < disturbed->problem.model->visible_count; i++)
            near &= fabs(integrator_state(run)[i] - disturbed->equilibrium[i]) < 4 * scales[i];
        last_near = near ? integrator_time(run) : last_near;
    }
    if (integrator_trouble(run))
        disturbed->trouble = arena_format(arena, "%s", integrator_trouble(run)->failure.message);
    if (disturbed->trouble && last_near > 0)
        disturbed->problem.end = last_near;
    integrator_destroy(run);
}

const struct disturbed_run *driver_disturb(const struct job *job, const struct hopf_analysis *hopf,
                                           const struct hopf_point *point, int side) {
    const struct model *model = hopf->outcome.model;
    const int parameter = hopf->asked.parameter;
    const double offset = side * distance_to_show(&hopf->found, point);
    const double unit = pow(10, floor(log10(fabs(offset))) - 1);
    const double growth = offset * creal(point->crossing), period = 2 * M_PI / point->form.omega;
    if (!(fabs(offset) > 0))
        return NULL;
    struct steady *steady = steady_create(job->arena, model, job_constants(job, model));
    struct disturbed_run *run = ARENA_NEW(job->arena, struct disturbed_run, 1);
    *run = (struct disturbed_run){
        .history = {evaluate_disturbance},
        .problem = {model, steady->constants, &run->history,
                    .end = smaller(100 * period, larger(20 * period, 4.5 / fabs(growth)))},
        .form = &point->form,
        .value = unit * round((point->value + offset) / unit),
        .amplitude = sqrt(fabs(offset / point->mu2)), /* that of the cycle */
        .equilibrium = ARENA_COPY(job->arena, double, point->state, model->state_count)};
    double *scales = ARENA_NEW(job->arena, double, model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        scales[i] = point->state[i] != 0 ? fabs(point->state[i]) : 1;
        if (i < model->visible_count)
            run->amplitude = smaller(run->amplitude, 0.25 * scales[i] / modulus(point->form.q[i]));
    }
    run->amplitude *=
        growth < 0 ? 0.5 : 0.2; /* well inside the cycle, whether it attracts or not */
    steady_set_parameter(steady, parameter, run->value);
    if (model->parameters[parameter].role != ROLE_PURE_DELAY &&
        !equilibrium_solve(equilibrium_solver_create(job->arena, steady, scales), run->equilibrium))
        return NULL;
    stop_before_trouble(job->arena, run, scales);
    return run;
}
