#include "cli/sweep/sweep.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"

static const char WARNING_MARK[] = "warning: ";

const char *sweep_axis_name(const struct sweep *sweep, int axis) {
    return sweep->problem.model->parameters[sweep->grid.axes[axis].parameter].name;
}

static void write_heading(FILE *out, const char *heading) {
    csv_write_text(out, heading);
    fputc(',', out);
}

static void write_state_headings(const struct sweep_table *table, FILE *out, const char *key) {
    const struct model *model = table->sweep->problem.model;
    for (int i = 0; i < model->visible_count; i++)
        write_heading(out, arena_format(table->arena, "%s.%s", key, model->state_names[i]));
}

void sweep_write_header(const struct sweep_table *table, FILE *out) {
    const struct sweep *sweep = table->sweep;
    for (int axis = 0; axis < sweep->grid.axis_count; axis++)
        write_heading(out, sweep_axis_name(sweep, axis));
    for (int k = 1; k <= sweep->root_count; k++)
        fprintf(out, "roots.%d.re,roots.%d.im,", k, k);
    if (sweep->root_count)
        write_state_headings(table, out, "equilibrium");
    if (sweep->simulates) {
        write_state_headings(table, out, "min");
        write_state_headings(table, out, "max");
        write_state_headings(table, out, "mean");
        write_heading(out, "period");
    }
    for (int k = 1; k <= sweep->problem.tangent_count; k++)
        fprintf(out, "lyapunov.%d,", k);
    for (int k = 1; k <= sweep->problem.tangent_count; k++)
        fprintf(out, "lyapunov_error.%d,", k);
    fputs(table->lacks_warning_column ? "error,sweep_id\n" : "error,sweep_id,warning\n", out);
}

void sweep_write_row(const struct sweep_table *table, const struct sweep_record *record,
                     FILE *out) {
    const struct grid *grid = &table->sweep->grid;
    const int values = table->sweep->layout.peaks;
    for (int i = -grid->axis_count; i < values; i++) {
        csv_write_number(out, i < 0 ? grid_value(grid, record->point, i + grid->axis_count)
                                    : record->values[i]);
        fputc_unlocked(',', out);
    }
    if (record->failure.kind != FAILURE_NONE)
        csv_write_text(out, record->failure.message);
    else if (*record->warning && table->lacks_warning_column)
        csv_write_text(out, arena_format(table->arena, "%s%s", WARNING_MARK, record->warning));
    fprintf(out, ",%s", table->id);
    if (!table->lacks_warning_column) {
        fputc_unlocked(',', out);
        csv_write_text(out, record->warning);
    }
    fputc_unlocked('\n', out);
}

static bool read_field(const char **at, double *value) {
    char *end = NULL;
    *value = strtod(*at, &end);
    if (end == *at)
        *value = NAN;
    *at = end + (*end == ',');
    return *end == ',';
}

static void read_text(const char *from, const char *to, char *text, size_t room) {
    const int quoted = *from == '"' && to - from >= 2;
    snprintf(text, room, "%.*s", (int)(to - from) - 2 * quoted, from + quoted);
}

bool sweep_read_row(const struct sweep_table *table, const char *line,
                    struct sweep_record *record) {
    const struct grid *grid = &table->sweep->grid;
    const struct record_layout layout = table->sweep->layout;
    double value = 0;
    for (int axis = 0; axis < grid->axis_count; axis++)
        if (!read_field(&line, &value) || value != grid_value(grid, record->point, axis))
            return false;
    for (int i = 0; i < layout.end; i++) {
        record->values[i] = NAN;
        if (i < layout.peaks && !read_field(&line, &record->values[i]))
            return false;
    }
    const char *id = strstr(line, table->id), *rest = id ? id + strlen(table->id) : NULL;
    if (!id || id == line || id[-1] != ',' || *rest != (table->lacks_warning_column ? '\0' : ','))
        return false;
    char *error = record->failure.message;
    read_text(line, id - 1, error, sizeof record->failure.message);
    const bool is_warning = strncmp(error, WARNING_MARK, strlen(WARNING_MARK)) == 0;
    rest = is_warning ? error + strlen(WARNING_MARK) : rest + (*rest == ',');
    read_text(rest, rest + strlen(rest), record->warning, sizeof record->warning);
    record->failure.kind = *error && !is_warning ? FAILURE_NOT_CONVERGED : FAILURE_NONE;
    return true;
}

static void put_state(struct value *object, const struct model *model, const char *key,
                      const double *state) {
    if (isnan(state[0]))
        value_put(object, key, value_null());
    else
        value_put_state(object, key, model, state);
}

static const struct value *describe_roots(struct arena *arena, int count, const double *parts) {
    struct value *roots = value_array(arena);
    for (int k = 0; k < count && !isnan(parts[2 * k]); k++)
        value_put_complex(roots, NULL, CMPLX(parts[2 * k], parts[2 * k + 1]));
    return isnan(parts[0]) ? value_null() : roots;
}

static const struct value *describe(struct arena *arena, const struct sweep *sweep,
                                    const struct sweep_record *record) {
    const struct model *model = sweep->problem.model;
    const struct record_layout layout = sweep->layout;
    const double *values = record->values;
    const int exponents = sweep->problem.tangent_count;
    struct value *object = value_object(arena), *at = value_add_object(object, "at");
    for (int axis = 0; axis < sweep->grid.axis_count; axis++)
        value_put_number(at, sweep_axis_name(sweep, axis),
                         grid_value(&sweep->grid, record->point, axis));
    if (sweep->root_count) {
        value_put(object, "roots", describe_roots(arena, sweep->root_count, values + layout.roots));
        put_state(object, model, "equilibrium", values + layout.equilibrium);
    }
    if (sweep->simulates) {
        put_state(object, model, "min", values + layout.least);
        put_state(object, model, "max", values + layout.most);
        put_state(object, model, "mean", values + layout.mean);
        value_put_number(object, "period", values[layout.period]);
    }
    if (exponents) {
        value_put(object, "lyapunov",
                  value_numbers(arena, values + layout.exponents, exponents, 1));
        value_put(object, "lyapunov_error",
                  value_numbers(arena, values + layout.errors, exponents, 1));
    }
    if (record->failure.kind != FAILURE_NONE)
        value_put_string(object, "error", record->failure.message);
    if (*record->warning)
        value_put_string(object, "warning", record->warning);
    return object;
}

void sweep_write_object(const struct sweep_table *table, const struct sweep_record *record,
                        FILE *out) {
    struct arena *scratch = arena_scratch(table->arena);
    fputs(record->point == 0 ? "{\n  \"sweep\": [\n    " : ",\n    ", out);
    json_write(out, describe(scratch, table->sweep, record), 2);
    arena_destroy(scratch);
}

void sweep_close_json(FILE *out) {
    fputs("\n  ]\n}\n", out);
}
