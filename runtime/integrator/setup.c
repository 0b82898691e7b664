/* The start of a run. */
#include "runtime/integrator/dormand_prince.h"

enum { MOST_HELD_KINKS = 64, LARGE_MODEL = 200 };
static const double SMALLEST_JUMP = 1e-12; /* relative to the state */

bool run_has_jumps(const struct model *model) {
    for (int k = 0; k < model->switch_count; k++)
        if (!model->switches[k].continuous)
            return true;
    return false;
}

bool run_holds_switches(const struct model *model) {
    return run_has_jumps(model) ||
           (model->switch_count > 0 && model->switch_count <= MOST_HELD_KINKS);
}

bool run_has_variable_delays(const struct model *model) {
    for (int k = 0; k < model->lag_count; k++) {
        const struct model_lag *lag = &model->lags[k];
        if (lag->kind != LAG_CONSTANT &&
            (lag->integral < 0 || model->integrals[lag->integral].initialises < 0))
            return true;
    }
    return false;
}

static kernel_set kernel_if(bool needed, enum kernel kernel) {
    return needed ? KERNEL_BIT(kernel) : 0;
}

kernel_set integrator_hot_kernels(const struct problem *problem) {
    const struct model *model = problem->model;
    const bool holds = run_holds_switches(model), integrals = model->integral_count > 0;
    return KERNEL_BIT(holds ? KERNEL_HELD_RATES : KERNEL_RATES) |
           kernel_if(holds, KERNEL_SWITCHES) | kernel_if(model->variable_lag_count, KERNEL_LAGS) |
           kernel_if(integrals, KERNEL_INTEGRAND) | kernel_if(integrals, KERNEL_INTEGRAND_LAGS) |
           kernel_if(problem->tangent_count, KERNEL_TANGENT);
}

/* Without the Jacobian, which most runs never need, or what a large one can start without. */
static kernel_set first_kernels(const struct problem *problem) {
    const struct model *model = problem->model;
    const kernel_set sensitivities = KERNEL_BIT(KERNEL_DERIVE_TANGENT) |
                                     KERNEL_BIT(KERNEL_HISTORY_TANGENT) |
                                     KERNEL_BIT(KERNEL_INITIAL_TANGENT);
    return integrator_hot_kernels(problem) | (problem->parameters ? sensitivities : 0) |
           KERNEL_BIT(KERNEL_RATES) | kernel_if(model->input_count < LARGE_MODEL, KERNEL_ROUNDING) |
           KERNEL_BIT(KERNEL_HISTORY) | KERNEL_BIT(KERNEL_INITIAL) |
           kernel_if(model->history_switch_count, KERNEL_HISTORY_SWITCHES) |

           kernel_if(run_has_jumps(model), KERNEL_SWITCH_SLOPES) |
           kernel_if(model_is_neutral(model), KERNEL_HISTORY_RATES) |
           kernel_if(model->output_count, KERNEL_OUTPUTS) |
           kernel_if(model->event_count, KERNEL_CONDITIONS) |
           kernel_if(model->event_count, KERNEL_EVENT) |
           kernel_if(model->integral_count, KERNEL_INTEGRAL_LIMITS);
}

kernel_set integrator_kernels(const struct problem *problem) {
    return first_kernels(problem) | KERNEL_BIT(KERNEL_ROUNDING) |
           kernel_if(problem->method != METHOD_EXPLICIT || model_is_neutral(problem->model),
                     KERNEL_JACOBIAN);
}

bool run_prepare(struct integrator *run, kernel_set kernels) {
    const struct model *model = run->model;
    kernel_set missing = 0;
    for (int k = 0; k < KERNEL_COUNT; k++)
        missing |= kernels & kernel_if(!model->kernels[k], k);
    struct failure failure;
    if (missing && !model_prepare(model, missing, &failure))
        return trouble_set(run, TROUBLE_OTHER, NULL, "%s", failure.message);
    for (int k = 0; k < KERNEL_COUNT; k++)
        if (!run->kernels[k] && (kernels & KERNEL_BIT(k)))
            run->kernels[k] = model->kernels[k];
    return true;
}

static void lay_out_rows(struct integrator *run) {
    const struct model *model = run->model;
    const int n = model->state_count, inputs = model->input_count;
    const int tangents = run->problem.tangent_count;
    const int room = tangents && inputs > model->extra_count ? inputs : model->extra_count;
    struct row_layout *layout = &run->layout;
    layout->copies = 1 + tangents;
    layout->width = n * layout->copies;
    layout->length = inputs * layout->copies + room;
    layout->blocks = ARENA_NEW(run->arena, int, layout->copies);
    layout->places = ARENA_NEW(run->arena, int, layout->width);
    for (int copy = 1; copy < layout->copies; copy++)
        layout->blocks[copy] = copy * inputs + room;
    for (int i = 0; i < layout->width; i++)
        layout->places[i] = layout->blocks[i / n] + i % n;
}

static void allocate(struct integrator *run) {
    const struct model *model = run->model;
    struct arena *arena = run->arena;
    const int width = run->layout.width;
    run->state = ARENA_NEW(arena, double, width);
    run->slope = ARENA_NEW(arena, double, width);
    run->trial.state = ARENA_NEW(arena, double, width);
    run->trial.slope = ARENA_NEW(arena, double, width);
    run->work = ARENA_NEW(arena, double, width);
    run->row = ARENA_NEW(arena, double, run->layout.length);
    run->held = ARENA_NEW(arena, double, model->switch_count);
    run->lags = ARENA_NEW(arena, double, model->variable_lag_count);
    run->lag_slopes = ARENA_NEW(arena, double, model->state_count + model->variable_lag_count);
    run->history_values = ARENA_NEW(arena, double, 3 * run->history_width);
    run->pair_row = ARENA_NEW(arena, double, 2 * model->input_count);

    past_create(&run->past, arena, width, 12);
}

static struct delayed_input *list_inputs(struct integrator *run, int lag,
                                         struct delayed_input *next) {
    const struct model *model = run->model;
    const struct model_lag *described = &model->lags[lag];
    struct delay *delay = &run->delays[lag];
    delay->inputs = next;
    for (int copy = 0; copy < run->layout.copies; copy++)
        for (int k = described->first_delayed;
             k < described->first_delayed + described->delayed_count; k++) {
            *next++ = (struct delayed_input){copy * model->state_count + model->delayed[k].state,
                                             run->layout.blocks[copy] + model->state_count + k,
                                             model->delayed[k].neutral};
            delay->neutral |= model->delayed[k].neutral;
        }
    delay->inputs_end = next;
    return next;
}

static bool adopt_constant_delay(struct integrator *run, const struct model_lag *lag,
                                 struct delay *delay) {
    const double length = run->constants[lag->slot];
    if (!isfinite(length))
        return trouble_set(run, TROUBLE_OTHER, &lag->place, "a delay is not a finite number");
    if (length < 0)
        return trouble_set(run, TROUBLE_NEGATIVE_DELAY, &lag->place,
                           "a delay is negative (%g), so the model reads its own future", length);
    delay->length = length;
    delay->prefetched = lag->in_equations;
    run->longest_delay = larger(run->longest_delay, length);
    if (lag->in_equations && length > 0)
        run->shortest_delay = smaller(run->shortest_delay, length);
    if (lag->in_equations && delay->neutral && length > 0)
        run->longest_step = smaller(run->longest_step, length);
    run->instant_neutral |= lag->in_equations && delay->neutral && length == 0;
    return true;
}

static bool adopt_delays(struct integrator *run) {
    const struct model *model = run->model;
    run->delay_count = model->lag_count;
    run->delays = ARENA_NEW(run->arena, struct delay, model->lag_count);
    struct delayed_input *inputs =
        ARENA_NEW(run->arena, struct delayed_input, model->delayed_count * run->layout.copies);
    run->prefetches = true;
    run->varies = run_has_variable_delays(model);
    for (int k = 0; k < model->lag_count; k++) {
        const struct model_lag *lag = &model->lags[k];
        inputs = list_inputs(run, k, inputs);
        if (lag->kind == LAG_CONSTANT) {
            if (!adopt_constant_delay(run, lag, &run->delays[k]))
                return false;
        } else if (lag->integral < 0) {
            run->prefetches &= !lag->in_equations;
            run->deepest_lag = lag->depth > run->deepest_lag ? lag->depth : run->deepest_lag;
        }
    }
    for (int k = 0; k < model->integral_count; k++)
        run->prefetches &= model->integrals[k].initialises >= 0;
    run->prefetches &= !run->instant_neutral && !run->problem.parameters;
    return true;
}

static bool set_initial_state(struct integrator *run) {
    const struct model *model = run->model;
    if (run->problem.history)
        history_read(run, run->time, run->state);
    else
        run->kernels[KERNEL_INITIAL](run->time, run->row, run->constants, run->state);
    tangents_read(run, KERNEL_INITIAL_TANGENT, run->time, run->state);
    for (int i = 0; i < model->visible_count; i++)
        if (!isfinite(run->state[i])) {
            trouble_set(run, TROUBLE_NO_HISTORY, &model->equation_places[i],
                        "%s has no history, so the simulation has nothing to start from",
                        model->state_names[i]);
            run->trouble.kernel = KERNEL_INITIAL;
            run->trouble.inputs = run->row;
            return false;
        }
    return run->problem.history || !run->quadrature || quadrature_start_helpers(run);
}

/* 0 if the state jumps away from the history, else 1: the slope hardly ever matches. */
static int starting_order(struct integrator *run) {
    history_read(run, run->time - run_slack(run, run->time, run->longest_delay), run->work);
    for (int i = 0; i < run->model->visible_count; i++)
        if (!(fabs(run->work[i] - run->state[i]) <= SMALLEST_JUMP * fabs(run->state[i])))
            return 0;
    return 1;
}

/* A small part of the time in which any state would double. It grows quickly if it can. */
static double first_length(const struct integrator *run) {
    const double span = run_span(run);
    double length = span * (run->locator ? 1e-6 : 1e-3);
    for (int i = 0; i < run->model->state_count; i++)
        if (run->state[i] != 0)
            length = smaller(length, 0.05 * fabs(run->state[i] / run->slope[i]));
    return larger(length, larger(1e-12 * span, 100 * run_resolution(run, run->time)));
}

static void begin(struct integrator *run) {
    const struct model *model = run->model;
    run->next_length = run_span(run);
    if (model->integral_count)
        run->quadrature = quadrature_create(run);
    history_start(run);
    tolerance_create(run);
    if (!set_initial_state(run))
        return;
    stages_create(run->arena, &run->stages, &run->layout, 1);
    run->stages.rtol = run->problem.rtol;
    run->stages.constants = run->constants;
    breakpoints_create(run);
    if (run->varies) { /* to learn how far back they start */
        inputs_read_now(run, FOR_RECORD);
    }
    if (run->quadrature)
        quadrature_add_lags(run);
    const double from = run->time - run->longest_delay;
    if (!history_store(run, from))
        return;
    if (run->quadrature)
        quadrature_review(run);
    run->schedule = events_create(run);
    run->locator = locator_create(run);
    run->forcing = forcing_create(run);

    if (run->troubled)
        return;
    const int order = starting_order(run);
    if (order == 0 && run->problem.parameters && model->lag_count)
        trouble_set(run, TROUBLE_OTHER, NULL,
                    "sensitivities are not available with a jump at the start");
    if (model_is_neutral(model)) { /* the first guess, where a neutral delay starts at zero */
        history_read_slopes(run, run->time, run->history_values + run->history_width);
        for (int i = 0; i < model->visible_count; i++) {
            const double slope = run->history_values[run->history_width + i];
            run->slope[i] = isfinite(slope) ? slope : 0;
        }
    }
    run_restart(run, order);
    run->next_length = first_length(run);
    method_start(run);
    logarithms_review(run);
}

void run_start(struct integrator *run, const struct arena *like, const struct problem *problem,
               bool keeps_all) {
    const struct model *model = problem->model;
    *run = (struct integrator){
        .arena = arena_scratch(like),
        .problem = *problem,
        .model = model,
        .time = problem->start,
        .pace_time = problem->start,
        .time_scale = fabs(problem->start),
        .shortest_delay = INFINITY,
        .longest_step = INFINITY,
        .stepper = &stepper_dormand_prince,
        .usual_passes = 3,
        .breakpoints.untracked_until = -INFINITY,
        .deepest_lag = -1,
        .unsettled_lag = -1,
        .extinction.state = -1,
        .history_width =
            model->state_count * (problem->parameters ? 1 + problem->tangent_count : 1),
        .keeps_all = keeps_all,
        .unit = vector_unit_best(),
        .rates_kernel = run_holds_switches(model) ? KERNEL_HELD_RATES : KERNEL_RATES,
    };
    if (problem->rtol <= 0)
        run->problem.rtol = INTEGRATOR_DEFAULT_RTOL;
    if (problem->max_step > 0)
        run->longest_step = problem->max_step;

    lay_out_rows(run);
    run->constants = ARENA_NEW(run->arena, double, 2 * model->constant_count * run->layout.copies);
    vector_copy(model->constant_count, run->constants,
                problem->constants ? problem->constants : model->constants);
    run->problem.constants = run->constants;
    allocate(run);
    if (run_prepare(run, first_kernels(problem)) && tangents_start(run) && adopt_delays(run))
        begin(run);
}

void run_release(struct integrator *run) {
    past_destroy(&run->past);
    arena_destroy(run->arena);
}
