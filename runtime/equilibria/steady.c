#include "runtime/equilibria/steady.h"

#include "runtime/base/numbers.h"

static const struct term *make_terms(struct arena *arena, const struct model *model) {
    struct term *terms = ARENA_NEW(arena, struct term, model->entry_count);
    for (int k = 0; k < model->entry_count; k++) {
        const struct model_entry *entry = &model->entries[k];
        terms[k] = (struct term){.row = entry->row, .column = entry->input};
        if (entry->input >= model->state_count) {
            const struct model_delayed *delayed =
                &model->delayed[entry->input - model->state_count];
            terms[k] =
                (struct term){entry->row, delayed->state, delayed->lag + 1, delayed->neutral};
        }
    }
    return terms;
}

struct steady *steady_create(struct arena *arena, const struct model *model,
                             const double *constants) {
    struct steady *steady = ARENA_NEW(arena, struct steady, 1);
    *steady = (struct steady){
        .model = model,
        .constants = ARENA_NEW(arena, double, 2L * model->constant_count),
        .inputs = ARENA_NEW(arena, double, 2L * model->input_count + model->extra_count),
        .linear = {.size = model->state_count,
                   .term_count = model->entry_count,
                   .delay_count = model->lag_count + 1,
                   .terms = make_terms(arena, model),
                   .coefficients = ARENA_NEW(arena, double, model->entry_count),
                   .delays = ARENA_NEW(arena, double, model->lag_count + 1)},
        .outputs = ARENA_NEW(arena, double, model->state_count + model->variable_lag_count)};
    vector_copy(model->constant_count, steady->constants, constants);
    return steady;
}

void steady_set_parameter(struct steady *steady, int parameter, double value) {
    model_set_parameter(steady->model, steady->constants, parameter, value);
}

static void spread_to_delayed(const struct model *model, double *inputs) {
    for (int k = 0; k < model->delayed_count; k++)
        inputs[model->state_count + k] =
            model->delayed[k].neutral ? 0 : inputs[model->delayed[k].state];
}

void steady_set_state(struct steady *steady, const double *state) {
    for (int i = 0; i < steady->model->state_count; i++)
        steady->inputs[i] = state[i];
    spread_to_delayed(steady->model, steady->inputs);
    steady->linear.noise = 0;
}

bool steady_rates(struct steady *steady, double *rates) {
    steady->model->kernels[KERNEL_RATES](0, steady->inputs, steady->constants, rates);
    return vector_is_finite(steady->model->state_count, rates);
}

static void gather_delays(const struct model *model, const double *constant, const double *variable,
                          double *delays) {
    for (int k = 0; k < model->lag_count; k++) {
        const struct model_lag *lag = &model->lags[k];
        delays[k + 1] =
            lag->in_equations ? (lag->kind == LAG_CONSTANT ? constant : variable)[lag->slot] : 0;
    }
}

bool steady_linearise(struct steady *steady) {
    const struct model *model = steady->model;
    struct linearisation *linear = &steady->linear;
    model->kernels[KERNEL_JACOBIAN](0, steady->inputs, steady->constants, linear->coefficients);
    if (model->variable_lag_count > 0)
        model->kernels[KERNEL_LAGS](0, steady->inputs, steady->constants, steady->outputs);
    gather_delays(model, steady->constants, steady->outputs, linear->delays);
    return vector_is_finite(linear->term_count, linear->coefficients);
}

bool steady_is_causal(const struct steady *steady) {
    const struct model *model = steady->model;
    for (int k = 0; model->variable_lag_count > 0 && k < model->lag_count; k++)
        if (model->lags[k].kind != LAG_CONSTANT && steady->linear.delays[k + 1] < 0)
            return false;
    return true;
}

bool steady_linearise_at(struct steady *steady, int parameter, double value, const double *state) {
    steady_set_parameter(steady, parameter, value);
    steady_set_state(steady, state);
    return steady_linearise(steady);
}

bool steady_slope(struct steady *steady, const double *state_speed, int parameter,
                  double parameter_speed, double *rates, struct linearisation_slope *slope) {
    const struct model *model = steady->model;
    const int n = model->state_count;
    double *input_speed = steady->inputs + model->input_count;
    double *constant_speed = steady->constants + model->constant_count;
    for (int i = 0; i < n; i++)
        input_speed[i] = state_speed ? state_speed[i] : 0;
    spread_to_delayed(model, input_speed);
    model_parameter_direction(model, steady->constants, parameter);
    for (int k = 0; k < model->constant_count && parameter_speed != 1; k++)
        constant_speed[k] *= parameter_speed;

    if (rates || model->variable_lag_count > 0)
        model->kernels[KERNEL_TANGENT](0, steady->inputs, steady->constants, steady->outputs);
    if (rates)
        vector_copy(n, rates, steady->outputs);
    if (slope) {
        model->kernels[KERNEL_JACOBIAN_TANGENT](0, steady->inputs, steady->constants,
                                                slope->coefficients);
        gather_delays(model, constant_speed, steady->outputs + n, slope->delays);
    }
    return (!rates || vector_is_finite(n, rates)) &&
           (!slope || vector_is_finite(model->entry_count, slope->coefficients));
}

struct linearisation_slope steady_new_slope(struct arena *arena, const struct steady *steady) {
    return (struct linearisation_slope){ARENA_NEW(arena, double, steady->linear.term_count),
                                        ARENA_NEW(arena, double, steady->linear.delay_count)};
}

void steady_dense_jacobian(const struct steady *steady, int stride, double *matrix) {
    const struct linearisation *linear = &steady->linear;
    for (long i = 0; i < linear->size; i++)
        vector_zero(linear->size, matrix + i * stride);
    for (int k = 0; k < linear->term_count; k++)
        if (!linear->terms[k].neutral)
            matrix[(long)linear->terms[k].row * stride + linear->terms[k].column] +=
                linear->coefficients[k];
}

/* Relative to an input: how far either side of it a switch is looked for. Beside zero, TINY_MOVE.
 */
static const double SWITCH_MOVE = 1e-11, TINY_MOVE = 1e-100;
/* A jump is more than this part of the value, and more than TINY_JUMP. */
static const double LEAST_JUMP = 1e-6, TINY_JUMP = 1e-50;

struct switch_side {
    double *switches, *coefficients, *rates;
};

/* Just beside the state, with every input moved by its own amount. */
static struct switch_side look_beside(struct arena *arena, const struct steady *steady,
                                      double sign) {
    const struct model *model = steady->model;
    double *inputs = ARENA_NEW(arena, double, model->input_count + model->extra_count);
    for (int i = 0; i < model->input_count; i++) {
        const double size =
            steady->inputs[i] != 0 ? SWITCH_MOVE * fabs(steady->inputs[i]) : TINY_MOVE;
        inputs[i] = steady->inputs[i] + sign * size * (1 + fmod(0.618 * i, 1));
    }
    const struct switch_side side = {ARENA_NEW(arena, double, model->switch_count),
                                     ARENA_NEW(arena, double, model->entry_count),
                                     ARENA_NEW(arena, double, model->state_count)};
    model->kernels[KERNEL_SWITCHES](0, inputs, steady->constants, side.switches);
    model->kernels[KERNEL_JACOBIAN](0, inputs, steady->constants, side.coefficients);
    model->kernels[KERNEL_RATES](0, inputs, steady->constants, side.rates);
    return side;
}

/* Differences that shrink with the distance are no jump. */
static bool differ(int count, const double *a, const double *b, const double *further) {
    for (int k = 0; k < count; k++)
        if (!(fabs(a[k] - b[k]) <=
              LEAST_JUMP * fabs(a[k]) + 0.1 * fabs(further[k] - a[k]) + TINY_JUMP))
            return true;
    return false;
}

enum smoothness steady_smoothness(const struct arena *like, struct steady *steady) {
    const struct model *model = steady->model;
    if (!steady_linearise(steady))
        return NOT_DIFFERENTIABLE;
    if (model->switch_count == 0)
        return SMOOTH;
    struct arena *arena = arena_scratch(like);
    const struct switch_side above = look_beside(arena, steady, 1),
                             below = look_beside(arena, steady, -1);
    bool on_switch = false;
    for (int k = 0; k < model->switch_count; k++)
        on_switch |= model->switches[k].kind == SWITCH_FLOOR
                         ? floor(above.switches[k]) != floor(below.switches[k])
                         : above.switches[k] / TINY_MOVE * below.switches[k] < 0;
    /* Without a jump, the rates differ by no more than the derivatives explain. */
    double *explained = ARENA_NEW(arena, double, model->state_count);
    for (int k = 0; k < model->entry_count; k++)
        explained[model->entries[k].row] +=
            fabs(above.coefficients[k] * steady->inputs[model->entries[k].input]) * 100 *
            SWITCH_MOVE;
    bool jumps = differ(model->entry_count, above.coefficients, below.coefficients,
                        look_beside(arena, steady, 100).coefficients);
    for (int i = 0; i < model->state_count; i++)
        jumps |= fabs(above.rates[i] - below.rates[i]) > explained[i] + TINY_JUMP;
    arena_destroy(arena);
    return !on_switch ? SMOOTH : jumps ? NOT_DIFFERENTIABLE : SMOOTH_TO_FIRST_ORDER;
}
