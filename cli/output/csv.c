#include "cli/output/value.h"

#include <math.h>
#include <string.h>

#include "runtime/base/decimal.h"

void csv_write_text(FILE *out, const char *text) {
    const bool formula = *text && strchr("=+-@\t\r", *text);
    if (!formula && !strpbrk(text, ",;\"\r\n")) {
        fputs_unlocked(text, out);
        return;
    }
    fputs_unlocked(formula ? "\"'" : "\"", out);
    for (const char *c = text; *c; c++) {
        if (*c == '"')
            fputc_unlocked('"', out);
        fputc_unlocked(*c, out);
    }
    fputc_unlocked('"', out);
}

void csv_write_number(FILE *out, double number) {
    char text[DECIMAL_SIZE];
    if (isfinite(number))
        fwrite_unlocked(text, 1, (size_t)decimal_format(number, text), out);
}

/* A column is known by its path, since a state may share its heading with another column. */
struct csv_column {
    const char *path, *heading;
    struct value value;
};

struct csv_table {
    struct arena *arena; /* for the columns */
    LIST(struct csv_column) columns;
    int cursor; /* records mostly have the same shape, so the next column is tried first */
};

static struct csv_column *find_column(struct csv_table *table, const char *path,
                                      const char *heading) {
    const int count = table->columns.count;
    for (int tried = 0; tried < count; tried++) {
        struct csv_column *column = &table->columns.items[table->cursor++ % count];
        table->cursor %= count;
        if (strcmp(column->path, path) == 0)
            return column;
    }
    LIST_PUSH(table->arena, table->columns,
              {.path = arena_format(table->arena, "%s", path),
               .heading = arena_format(table->arena, "%s", heading)});
    table->cursor = 0;
    return &table->columns.items[count];
}

static void fill(struct csv_table *table, struct arena *scratch, const char *path,
                 const char *heading, const struct value *value);

static void fill_part(struct csv_table *table, struct arena *scratch, const char *path,
                      const char *heading, const char *key, const struct value *value) {
    const bool bare = !*path || strcmp(path, ".state") == 0 || strcmp(path, ".at") == 0;
    fill(table, scratch, arena_format(scratch, "%s.%s", path, key),
         bare ? key : arena_format(scratch, "%s.%s", heading, key), value);
}

static void fill(struct csv_table *table, struct arena *scratch, const char *path,
                 const char *heading, const struct value *value) {
    if (value->kind == VALUE_COMPLEX) {
        fill_part(table, scratch, path, heading, "re", value_number(scratch, creal(value->pair)));
        fill_part(table, scratch, path, heading, "im", value_number(scratch, cimag(value->pair)));
    } else if (value->kind == VALUE_OBJECT) {
        for (int i = 0; i < value->members.count; i++)
            fill_part(table, scratch, path, heading, value->members.items[i].key,
                      value->members.items[i].value);
    } else {
        find_column(table, path, heading)->value = *value;
    }
}

static void load_record(struct csv_table *table, const struct value *record) {
    struct arena *scratch = arena_scratch(table->arena);
    for (int k = 0; k < table->columns.count; k++)
        table->columns.items[k].value.kind = VALUE_NULL;
    fill(table, scratch, "", "", record);
    arena_destroy(scratch);
}

static void write_row(FILE *out, const struct csv_table *table) {
    for (int k = 0; k < table->columns.count; k++) {
        const struct value *value = &table->columns.items[k].value;
        if (value->kind == VALUE_NUMBER)
            csv_write_number(out, value->number);
        else if (value->kind == VALUE_STRING)
            csv_write_text(out, value->string);
        else if (value->kind == VALUE_BOOLEAN)
            fputs_unlocked(value->boolean ? "true" : "false", out);
        fputc_unlocked(k + 1 < table->columns.count ? ',' : '\n', out);
    }
}

void csv_write_records(FILE *out, const struct value *records, const char *empty_header) {
    if (records->members.count == 0 && empty_header)
        fprintf(out, "%s\n", empty_header);
    struct csv_table table = {.arena = arena_scratch(records->arena)};
    for (int i = 0; i < records->members.count; i++)
        load_record(&table, records->members.items[i].value);
    for (int k = 0; k < table.columns.count; k++) {
        csv_write_text(out, table.columns.items[k].heading);
        fputc_unlocked(k + 1 < table.columns.count ? ',' : '\n', out);
    }
    for (int i = 0; i < records->members.count; i++) {
        load_record(&table, records->members.items[i].value);
        write_row(out, &table);
    }
    arena_destroy(table.arena);
}
