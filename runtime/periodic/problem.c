#include "runtime/periodic/collocation.h"

#include "runtime/numerics/bracket.h"

/* A jump is sought in this share of the gap between two nodes. It shows as a change of the rates of
 * more than JUMP times that over the whole gap, beyond their rounding. */
static const double NARROW = 1e-7, JUMP = 1e-3, ROUNDING = 1e-9;

/* Of each state over a period, relative to its size. */
static const double UNDERFLOW_ERROR = 1e-10;

static bool is_supported(const struct model *model, struct failure *failure) {
    for (int l = 0; l < model->lag_count; l++) {
        const struct model_lag *lag = &model->lags[l];
        if (lag->in_equations && lag->kind != LAG_CONSTANT)
            return failure_set(
                failure, FAILURE_NOT_APPLICABLE, "%s delays are not supported for orbits",
                lag->kind == LAG_STATE_DEPENDENT ? "state-dependent" : "time-dependent");
    }
    if (model_is_neutral(model))
        return failure_set(failure, FAILURE_NOT_APPLICABLE,
                           "neutral delays are not supported for orbits");
    if (model->state_count > ORBIT_MAX_STATES)
        return failure_set(failure, FAILURE_LIMIT,
                           "models with more than %d states are not supported for orbits, and this "
                           "one has %d",
                           ORBIT_MAX_STATES, model->state_count);
    return true;
}

bool orbit_model_supported(const struct model *model, struct failure *failure) {
    return is_supported(model, failure) || failure_advise(failure, REMEDY_SIMULATE, NULL);
}

int orbit_interval_limit(const struct model *model) {
    const double block = (double)BASIS_DEGREE * model->state_count;
    const double doubles_each =
        150 * block + BASIS_DEGREE * (8.0 * model->lag_count + 12.0 * model->entry_count);
    return (int)smaller(ORBIT_MAX_INTERVALS, 6e7 / doubles_each);
}

double orbit_longest_delay(const struct model *model, const double *constants) {
    double longest = 0;
    for (int l = 0; l < model->lag_count; l++)
        if (model->lags[l].in_equations)
            longest = larger(longest, constants[model->lags[l].slot]);
    return longest;
}

/* The model's kernels, evaluated along an orbit. */
struct orbit_reader {
    const struct model *model;
    const double *constants;
    const struct orbit *orbit;
    double *inputs, *delayed;
};

static struct orbit_reader reader_create(struct arena *arena, const struct model *model,
                                         const double *constants, const struct orbit *orbit) {
    return (struct orbit_reader){model, constants, orbit,
                                 ARENA_NEW(arena, double, model->input_count),
                                 ARENA_NEW(arena, double, model->state_count)};
}

static void reader_move(struct orbit_reader *reader, double phase) {
    const struct model *model = reader->model;
    orbit_states(reader->orbit, phase, reader->inputs);
    for (int l = 0; l < model->lag_count; l++) {
        const struct model_lag *lag = &model->lags[l];
        if (!lag->in_equations)
            continue;
        orbit_states(reader->orbit,
                     phase - reader->constants[lag->slot] / orbit_period(reader->orbit),
                     reader->delayed);
        for (int d = lag->first_delayed; d < lag->first_delayed + lag->delayed_count; d++)
            reader->inputs[model->state_count + d] = reader->delayed[model->delayed[d].state];
    }
}

static void evaluate(struct orbit_reader *reader, double phase, enum kernel kernel, double *out) {
    reader_move(reader, phase);
    reader->model->kernels[kernel](0, reader->inputs, reader->constants, out);
}

static bool bars_negative(struct arena *arena, const struct model *model, const double *constants,
                          const double *inputs, int state) {
    double *extinct = ARENA_COPY(arena, double, inputs, model->input_count);
    double *rates = ARENA_NEW(arena, double, model->state_count);
    extinct[state] = 0;
    for (int d = 0; d < model->delayed_count; d++) {
        const struct model_lag *lag = &model->lags[model->delayed[d].lag];
        if (model->delayed[d].state == state && lag->in_equations && constants[lag->slot] == 0)
            extinct[model->state_count + d] = 0;
    }
    model->kernels[KERNEL_RATES](0, extinct, constants, rates);
    return !(rates[state] < 0); /* undefined at zero, as x log x is, bars the way too */
}

bool orbit_keeps_positive(const struct arena *like, const struct model *model,
                          const double *constants, const struct orbit *orbit, int state) {
    struct arena *scratch = arena_scratch(like);
    struct orbit_reader reader = reader_create(scratch, model, constants, orbit);
    bool kept = true;
    for (int k = 0; kept && k < orbit->intervals; k++) {
        reader_move(&reader, orbit->mesh[k]);
        kept = bars_negative(scratch, model, constants, reader.inputs, state);
    }
    arena_destroy(scratch);
    return kept;
}

bool orbit_outruns_numbers(const struct arena *like, const struct model *model,
                           const double *constants, const struct orbit *orbit, const double *min,
                           const double *max) {
    const int n = model->state_count;
    struct arena *scratch = arena_scratch(like);
    bool *is_tiny = ARENA_NEW(scratch, bool, n), any = false, is_harmless = true;
    for (int i = 0; i < n; i++)
        any |= is_tiny[i] = orbit->logarithmic[i] && min[i] < DEEP_POPULATION;
    struct orbit_reader reader = reader_create(scratch, model, constants, orbit);
    const struct underflow_test test = {model,
                                        constants,
                                        is_tiny,
                                        max,
                                        UNDERFLOW_ERROR / orbit_period(orbit),
                                        ARENA_NEW(scratch, double, 2 * n)};
    for (int k = 0; any && is_harmless && k < orbit->intervals; k++) {
        reader_move(&reader, orbit->mesh[k]);
        is_harmless = underflow_is_harmless(&test, 0, reader.inputs);
    }
    arena_destroy(scratch);
    return !is_harmless;
}

static double switch_side(const struct model_switch *which, double argument) {
    return which->kind == SWITCH_FLOOR ? floor(argument) : argument > 0;
}

/* Closes in on a switch, and compares the rates just before and after it. */
static bool rates_jump(struct arena *arena, struct orbit_reader *reader, int which, double before,
                       double after) {
    const struct model *model = reader->model;
    const int n = model->state_count;
    double *arguments = ARENA_NEW(arena, double, model->switch_count);
    double *rates = ARENA_NEW(arena, double, 4 * n);
    evaluate(reader, before, KERNEL_RATES, rates);
    evaluate(reader, after, KERNEL_RATES, rates + n);
    evaluate(reader, before, KERNEL_SWITCHES, arguments);
    const double side = switch_side(&model->switches[which], arguments[which]);
    struct bracket bracket = bracket_create(before, -1, after, 1, NARROW * (after - before));
    while (bracket_is_open(&bracket)) {
        evaluate(reader, bracket.next, KERNEL_SWITCHES, arguments);
        bracket_narrow(&bracket,
                       switch_side(&model->switches[which], arguments[which]) == side ? -1 : 1);
    }
    evaluate(reader, bracket.ends[0], KERNEL_RATES, rates + 2 * n);
    evaluate(reader, bracket.ends[1], KERNEL_RATES, rates + 3 * n);
    for (int i = 0; i < n; i++)
        if (fabs(rates[3 * n + i] - rates[2 * n + i]) >
            JUMP * fabs(rates[n + i] - rates[i]) + ROUNDING * fabs(rates[i]))
            return true;
    return false;
}

bool orbit_meets_jump(const struct arena *like, const struct model *model, const double *constants,
                      const struct orbit *orbit) {
    if (!model->switch_count)
        return false;
    struct arena *scratch = arena_scratch(like);
    struct orbit_reader reader = reader_create(scratch, model, constants, orbit);
    double *old = ARENA_NEW(scratch, double, model->switch_count);
    double *new = ARENA_NEW(scratch, double, model->switch_count);
    bool jumps = false;
    double before = 0;
    evaluate(&reader, before, KERNEL_SWITCHES, old);
    for (int node = 0; !jumps && node < orbit_nodes(orbit); node++) {
        const double after = orbit_node_phase(orbit, node);
        evaluate(&reader, after, KERNEL_SWITCHES, new);
        for (int s = 0; !jumps && s < model->switch_count; s++) {
            const struct model_switch *which = &model->switches[s];
            if (!which->continuous && switch_side(which, old[s]) != switch_side(which, new[s]))
                jumps = rates_jump(scratch, &reader, s, before, after);
        }
        vector_copy(model->switch_count, old, new);
        before = after;
    }
    arena_destroy(scratch);
    return jumps;
}
