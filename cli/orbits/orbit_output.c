/* Periodic orbits as data, tables and pictures. */
#include "cli/orbits/orbits.h"

enum { LEAST_ROWS = 200, MOST_ROWS = 100000, MOST_DRAWN_STATES = 12 };

/* One period, from the first state's maximum to the next. */
struct profile {
    int count;
    double *times, *states;
};

/* Where the first state is highest: a climb from its highest node, with halving steps. */
static double peak_phase(struct arena *arena, const struct orbit *orbit) {
    const int n = orbit->state_count;
    int best = 0;
    for (int node = 1; node < orbit_nodes(orbit); node++)
        if (orbit->x[node * n] > orbit->x[best * n])
            best = node;
    double phase = orbit_node_phase(orbit, best), highest = orbit->x[best * n];
    double *x = ARENA_NEW(arena, double, n);
    for (int round = 2; round < 60; round++) {
        const double trial =
            phase +
            ldexp(orbit_width(orbit, best / BASIS_DEGREE), -round / 2 - 1) * (round % 2 ? 1 : -1);
        orbit_interpolate(orbit, orbit->x, trial, x);
        if (x[0] > highest) {
            highest = x[0];
            phase = trial;
        }
    }
    return phase - floor(phase);
}

/* With no step, the rows crowd where the mesh does, so that no spike falls between them. */
static struct profile sample(struct arena *arena, const struct orbit *orbit, double step) {
    const double period = orbit_period(orbit), start = peak_phase(arena, orbit);
    const int gaps = (int)(step > 0 ? smaller(ceil(period / step), MOST_ROWS)
                                    : larger(LEAST_ROWS, smaller(3 * orbit->intervals, 10000)));
    struct profile profile = {gaps + 1, ARENA_NEW(arena, double, gaps + 1),
                              ARENA_NEW(arena, double, (gaps + 1L) * orbit->state_count)};
    int first = 0;
    while (orbit->mesh[first + 1] < start)
        first++;
    const double offset = first + (start - orbit->mesh[first]) / orbit_width(orbit, first);
    for (int row = 1; row < gaps; row++) {
        const double place = offset + (double)row * orbit->intervals / gaps;
        const int k = (int)place % orbit->intervals, lap = (int)place / orbit->intervals;
        const double phase = lap + orbit->mesh[k] + (place - floor(place)) * orbit_width(orbit, k);
        profile.times[row] =
            step > 0 ? row * larger(step, period / MOST_ROWS) : period * (phase - start);
    }
    profile.times[gaps] = period;
    for (long row = 0; row <= gaps; row++)
        orbit_states(orbit, start + profile.times[row] / period,
                     profile.states + row * orbit->state_count);
    return profile;
}

const char *orbit_stability_word(const struct multipliers *multipliers) {
    return multipliers_stable(multipliers)     ? "stable"
           : multipliers_unstable(multipliers) ? "unstable"
                                               : "neutral";
}

const struct value *orbit_multipliers_value(struct arena *arena,
                                            const struct multipliers *multipliers) {
    struct value *values = value_array(arena);
    for (int i = 0; i < multipliers->count; i++)
        value_put_complex(values, NULL, multipliers->values[i]);
    return values;
}

/* In JSON as columns, and for CSV, unless `rows` is NULL, as rows. */
static void put_profile(struct value *object, struct value *rows, const struct model *model,
                        struct profile profile) {
    value_put(object, "t", value_numbers(object->arena, profile.times, profile.count, 1));
    struct value *states = value_add_object(object, "state");
    for (int i = 0; i < model->visible_count; i++)
        value_put(
            states, model->state_names[i],
            value_numbers(object->arena, profile.states + i, profile.count, model->state_count));
    for (long row = 0; rows && row < profile.count; row++) {
        struct value *record = value_add_object(rows, NULL);
        value_put_number(record, "t", profile.times[row]);
        value_put_state(record, "state", model, profile.states + row * model->state_count);
    }
}

static void add_tables(struct document *prose, const struct model *model,
                       const struct periodic_orbit *orbit, const double *means) {
    static const struct column state_columns[] = {
        {"name", "state"}, {"min", "min"}, {"mean", "mean"}, {"max", "max"}, {0}};
    static const struct column multiplier_columns[] = {
        {"value", "Floquet multiplier"}, {"modulus", "modulus"}, {0}};
    struct arena *arena = prose->arena;
    const int digits = orbit_correct_digits(orbit);
    struct value *states = value_array(arena), *multipliers = value_array(arena);
    for (int i = 0; i < model->visible_count; i++) {
        struct value *record = value_add_object(states, NULL);
        value_put_string(record, "name", model->state_names[i]);
        value_put_number(record, "min", orbit->min[i]);
        const bool vanishes = fabs(means[i]) < orbit->error * (orbit->max[i] - orbit->min[i]);
        value_put_number(record, "mean", vanishes ? 0 : means[i]);
        value_put_number(record, "max", orbit->max[i]);
    }
    document_add_table(prose, states, state_columns, (struct table_style){.digits = digits});
    for (int i = 0; i < orbit->multipliers.count; i++) {
        const double complex value = orbit->multipliers.values[i];
        struct value *record = value_add_object(multipliers, NULL);
        value_put_string(record, "value",
                         cimag(value) != 0
                             ? arena_format(arena, "%.6g ± %.6gi", creal(value), cimag(value))
                             : arena_format(arena, "%.6g", creal(value)));
        value_put_number(record, "modulus", modulus(value));
    }
    document_add_table(prose, multipliers, multiplier_columns, (struct table_style){.digits = 6});
    document_add(
        prose, BLOCK_PARAGRAPH,
        "A disturbance is multiplied by these once a period; the trivial 1 is left out. On "
        "%d mesh intervals, the relative error of the period and the extremes is below %.0e.",
        orbit->orbit.intervals, 1.5 * orbit->error);
}

static void put_orbit(struct value *record, const struct model *model,
                      const struct periodic_orbit *orbit, const double *means) {
    value_put_number(record, "period", orbit_period(&orbit->orbit));
    value_put_state(record, "min", model, orbit->min);
    value_put_state(record, "max", model, orbit->max);
    value_put_state(record, "mean", model, means);
    value_put(record, "multipliers", orbit_multipliers_value(record->arena, &orbit->multipliers));
    value_put_boolean(record, "stable", multipliers_stable(&orbit->multipliers));
    value_put_number(record, "unstable_multipliers", multipliers_unstable(&orbit->multipliers));
    value_put_number(record, "error", orbit->error);
    value_put_number(record, "multiplier_error", orbit->multipliers.error);
    value_put_number(record, "intervals", orbit->orbit.intervals);
}

void orbits_describe(const struct session *session, periodic_orbit_list orbits, double step,
                     struct result *result) {
    struct arena *arena = session->arena;
    const struct model *model = session->model;
    struct value *list = value_add_array(result->data, "orbits"), *rows = value_array(arena);
    for (int k = 0; k < orbits.count; k++) {
        const struct periodic_orbit *orbit = &orbits.items[k];
        double *means = ARENA_NEW(arena, double, model->state_count);
        for (int i = 0; i < model->visible_count; i++)
            means[i] = creal(orbit_harmonic(&orbit->orbit, i, 0));
        struct value *record = value_add_object(list, NULL);
        put_orbit(record, model, orbit, means);
        if (session->format != FORMAT_TEXT)
            put_profile(value_add_object(record, "profile"),
                        session->format == FORMAT_CSV ? rows : NULL, model,
                        sample(arena, &orbit->orbit, step));
        if (result->rows)
            document_add(result->prose, BLOCK_PARAGRAPH, "Orbit %d is %s, with period %.8g.", k + 1,
                         orbit_stability_word(&orbit->multipliers), orbit_period(&orbit->orbit));
        add_tables(result->prose, model, orbit, means);
    }
    if (!result->rows) {
        result->rows = rows;
        result->empty_header = "t";
    }
}

static enum trace_style style_of(const struct periodic_orbit *orbit) {
    return multipliers_unstable(&orbit->multipliers) ? TRACE_DASHED : TRACE_SOLID;
}

/* A single state is drawn against itself one delay earlier. */
static void draw_portrait(struct figure *figure, struct plot_panel *panel,
                          const struct model *model, const struct periodic_orbit *orbit,
                          const struct profile *profile) {
    const double period = orbit_period(&orbit->orbit);
    const double delay = orbit_longest_delay(model, model->constants);
    const double start = peak_phase(figure->arena, &orbit->orbit);
    const char *title = arena_format(figure->arena, "%s, period %.5g",
                                     orbit_stability_word(&orbit->multipliers), period);
    struct trace *trace = panel_add_trace(panel, style_of(orbit), panel->traces.count, title);
    double *earlier = ARENA_NEW(figure->arena, double, model->state_count);
    if (model->visible_count == 1)
        panel->y.label = arena_format(figure->arena, "%s(t − %.4g)", model->state_names[0],
                                      delay > 0 ? delay : period / 4);
    for (long row = 0; row < profile->count; row++) {
        const double *x = profile->states + row * model->state_count;
        orbit_states(&orbit->orbit,
                     start + (profile->times[row] - (delay > 0 ? delay : period / 4)) / period,
                     earlier);
        trace_add_point(trace,
                        (struct plot_point){x[0], model->visible_count > 1 ? x[1] : earlier[0],
                                            model->visible_count > 2 ? x[2] : 0});
    }
}

void orbits_draw(struct figure *figure, const struct model *model, periodic_orbit_list orbits) {
    const int shown = (int)smaller(model->visible_count, MOST_DRAWN_STATES);
    const char *const *names = model->state_names;
    struct plot_panel *series = figure_add_panel(figure, "t", shown == 1 ? names[0] : "");
    struct plot_panel *portrait = figure_add_panel(figure, names[0], names[shown > 1]);
    if (shown > 2)
        portrait->z.label = names[2];
    for (int k = 0; k < orbits.count; k++) {
        const struct orbit *orbit = &orbits.items[k].orbit;
        const struct profile profile = sample(figure->arena, orbit, 0);
        for (int i = 0; i < shown; i++) {
            struct trace *trace =
                panel_add_trace(series, style_of(&orbits.items[k]), shown > 1 ? i : k,
                                shown > 1 && !k ? names[i] : NULL);
            for (long row = 0; row < profile.count; row++)
                trace_add(trace, profile.times[row], profile.states[row * model->state_count + i]);
        }
        draw_portrait(figure, portrait, model, &orbits.items[k], &profile);
    }
}
