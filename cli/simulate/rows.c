#include "cli/simulate/simulate.h"

#include "runtime/base/decimal.h"
#include "runtime/base/numbers.h"

static const double USUAL_ROWS = 1000, MOST_DEFAULT_ROWS = 20000, MOST_DEFAULT_NUMBERS = 1e6;
static const double MOST_ROWS = 1e10, MOST_KEPT_NUMBERS = 2e8;
static const double TIME_ROUNDING = 1e-9; /* relative to the spacing */

struct rows {
    struct arena *arena;
    const struct model *model;
    FILE *out;
    int columns;
    /* Row k is at (origin + k * spacing) / unit. With a power of ten as the unit, the third row of
     * a spacing of 0.1 is at 0.3 and not beside it. */
    double origin, spacing, unit, end;
    double next_time;
    long count;
    double *kept; /* all rows, or the one being written */
    char *line;
};

/* 1, 2 or 5 times a power of ten. */
static double round_down(double length) {
    const double power = floor(log10(length) + TIME_ROUNDING);
    const double leading = length / pow(10, power) * (1 + TIME_ROUNDING);
    const double digit = leading >= 5 ? 5 : leading >= 2 ? 2 : 1;
    return power < 0 ? digit / pow(10, -power) : digit * pow(10, power);
}

/* Oscillations are seldom faster than a few delays, so a long run gets more rows to show them. */
static double default_spacing(const struct problem *problem, int columns) {
    const struct model *model = problem->model;
    const double span = problem->end - problem->start;
    double longest = 0;
    for (int k = 0; k < model->lag_count; k++)
        if (model->lags[k].kind == LAG_CONSTANT)
            longest = larger(longest, model->constants[model->lags[k].slot]);
    const double most = smaller(MOST_DEFAULT_ROWS, MOST_DEFAULT_NUMBERS / columns);
    const double wanted = longest > 0 ? smaller(8 * span / longest, most) : 0;
    return span > 1e-290 ? round_down(span / larger(wanted, USUAL_ROWS)) : 1;
}

static bool is_whole(double value, double unit) {
    return nearbyint(value * unit) / unit == value;
}

static void set_times(struct rows *rows, const struct problem *problem, double spacing) {
    const double farthest = larger(fabs(problem->start), fabs(problem->end));
    rows->origin = rows->next_time = problem->start;
    rows->spacing = spacing;
    rows->unit = 1;
    rows->end = problem->end;
    double unit = 1;
    for (int power = 0; power <= 22 && farthest * unit < 1e15; power++, unit *= 10)
        if (is_whole(problem->start, unit) && is_whole(spacing, unit)) {
            rows->origin = nearbyint(problem->start * unit);
            rows->spacing = nearbyint(spacing * unit);
            rows->unit = unit;
            return;
        }
}

struct rows *rows_create(struct session *session, const struct problem *problem, FILE *out) {
    const struct model *model = problem->model;
    struct rows *rows = ARENA_NEW(session->arena, struct rows, 1);
    *rows = (struct rows){.arena = session->arena, .model = model, .out = out};
    rows->columns = 1 + model->visible_count + model->output_count;
    double spacing = default_spacing(problem, rows->columns);
    if (!argument_positive(session, "step", &spacing))
        return NULL;
    const double count = ceil((problem->end - problem->start) / spacing) + 3;
    if (count > MOST_ROWS || (!out && count * rows->columns > MOST_KEPT_NUMBERS)) {
        session_error(EXIT_USAGE, "that would be %.3g rows, too many%s; give a larger --step",
                      count, count > MOST_ROWS ? "" : " for JSON (CSV can hold more)");
        return NULL;
    }
    set_times(rows, problem, spacing);
    rows->kept = ARENA_NEW(session->arena, double, (out ? 1 : (size_t)count) * rows->columns);
    rows->line = ARENA_NEW(session->arena, char, (size_t)rows->columns *DECIMAL_SIZE);
    return rows;
}

static const char *column_name(const struct model *model, int index) {
    return index < model->visible_count ? model->state_names[index]
                                        : model->output_names[index - model->visible_count];
}

static void write_row(const struct rows *rows) {
    char *at = rows->line;
    for (int i = 0; i < rows->columns && rows->count == 0; i++) {
        csv_write_text(rows->out, i ? column_name(rows->model, i - 1) : "t");
        fputc(i + 1 < rows->columns ? ',' : '\n', rows->out);
    }
    for (int i = 0; i < rows->columns; i++) {
        if (isfinite(rows->kept[i]))
            at += decimal_format(rows->kept[i], at);
        *at++ = ',';
    }
    at[-1] = '\n';
    fwrite_unlocked(rows->line, 1, (size_t)(at - rows->line), rows->out);
}

static void add_row(struct rows *rows, struct integrator *run, double read_at) {
    double *row = rows->kept + (rows->out ? 0 : rows->count * rows->columns);
    row[0] = rows->next_time;
    integrator_row(run, read_at, row + 1);
    if (rows->out)
        write_row(rows);
    const double next = (rows->origin + (double)++rows->count * rows->spacing) / rows->unit;
    const double last = rows->end - larger(integrator_resolution(run, rows->end),
                                           TIME_ROUNDING * rows->spacing / rows->unit);
    rows->next_time = row[0] == rows->end ? INFINITY : next < last ? next : rows->end;
}

/* A row of this very instant waits for the next step, in case an event is a hair away. */
void rows_observe(struct rows *rows, struct integrator *run) {
    const double now = integrator_time(run);
    while (rows->next_time < now - integrator_resolution(run, now))
        add_row(rows, run, rows->next_time);
}

void rows_finish(struct rows *rows, struct integrator *run) {
    while (rows->next_time <= integrator_time(run))
        add_row(rows, run, integrator_time(run));
}

void rows_describe(const struct rows *rows, struct value *simulation) {
    struct value *states = value_object(rows->arena), *outputs = value_object(rows->arena);
    for (int i = 1; i < rows->columns; i++)
        value_put(i <= rows->model->visible_count ? states : outputs,
                  column_name(rows->model, i - 1),
                  value_numbers(rows->arena, rows->kept + i, rows->count, rows->columns));
    value_put(simulation, "t", value_numbers(rows->arena, rows->kept, rows->count, rows->columns));
    value_put(simulation, "state", states);
    value_put(simulation, "output", outputs);
}
