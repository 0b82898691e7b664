#include "cli/output/csv.h"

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
struct field {
    const char *path, *heading;
    struct value value;
};

struct sheet {
    struct arena *arena; /* for the columns */
    LIST(struct field) columns;
    int cursor; /* records mostly have the same shape, so the next column is tried first */
};

static struct field *find_column(struct sheet *sheet, const char *path, const char *heading) {
    const int count = sheet->columns.count;
    for (int tried = 0; tried < count; tried++) {
        struct field *column = &sheet->columns.items[sheet->cursor++ % count];
        sheet->cursor %= count;
        if (strcmp(column->path, path) == 0)
            return column;
    }
    LIST_PUSH(sheet->arena, sheet->columns,
              {.path = arena_format(sheet->arena, "%s", path),
               .heading = arena_format(sheet->arena, "%s", heading)});
    sheet->cursor = 0;
    return &sheet->columns.items[count];
}

static void fill(struct sheet *sheet, struct arena *scratch, const char *path, const char *heading,
                 const struct value *value);

static void fill_part(struct sheet *sheet, struct arena *scratch, const char *path,
                      const char *heading, const char *key, const struct value *value) {
    const bool bare = !*path || strcmp(path, ".state") == 0 || strcmp(path, ".at") == 0;
    fill(sheet, scratch, arena_format(scratch, "%s.%s", path, key),
         bare ? key : arena_format(scratch, "%s.%s", heading, key), value);
}

static void fill(struct sheet *sheet, struct arena *scratch, const char *path, const char *heading,
                 const struct value *value) {
    if (value->kind == VALUE_COMPLEX) {
        fill_part(sheet, scratch, path, heading, "re", value_number(scratch, creal(value->pair)));
        fill_part(sheet, scratch, path, heading, "im", value_number(scratch, cimag(value->pair)));
    } else if (value->kind == VALUE_NUMBERS) {
        for (long i = 0; i < value->numbers.count; i++)
            fill_part(sheet, scratch, path, heading, arena_format(scratch, "%ld", i + 1),
                      value_number(scratch, value->numbers.items[i * value->numbers.stride]));
    } else if (value->kind == VALUE_ARRAY || value->kind == VALUE_OBJECT) {
        for (int i = 0; i < value->members.count; i++) {
            const struct member *member = &value->members.items[i];
            fill_part(sheet, scratch, path, heading,
                      member->key ? member->key : arena_format(scratch, "%d", i + 1),
                      member->value);
        }
    } else {
        find_column(sheet, path, heading)->value = *value;
    }
}

static void load_record(struct sheet *sheet, const struct value *record) {
    struct arena *scratch = arena_scratch(sheet->arena);
    for (int k = 0; k < sheet->columns.count; k++)
        sheet->columns.items[k].value.kind = VALUE_NULL;
    fill(sheet, scratch, "", "", record);
    arena_destroy(scratch);
}

static void write_row(FILE *out, const struct sheet *sheet) {
    for (int k = 0; k < sheet->columns.count; k++) {
        const struct value *value = &sheet->columns.items[k].value;
        if (value->kind == VALUE_NUMBER)
            csv_write_number(out, value->number);
        else if (value->kind == VALUE_STRING)
            csv_write_text(out, value->string);
        else if (value->kind == VALUE_BOOLEAN)
            fputs_unlocked(value->boolean ? "true" : "false", out);
        fputc_unlocked(k + 1 < sheet->columns.count ? ',' : '\n', out);
    }
}

void csv_write_records(FILE *out, const struct value *records, const char *empty_header) {
    if (records->members.count == 0 && empty_header)
        fprintf(out, "%s\n", empty_header);
    struct sheet sheet = {.arena = arena_scratch(records->arena)};
    for (int i = 0; i < records->members.count; i++)
        load_record(&sheet, records->members.items[i].value);
    for (int k = 0; k < sheet.columns.count; k++) {
        csv_write_text(out, sheet.columns.items[k].heading);
        fputc_unlocked(k + 1 < sheet.columns.count ? ',' : '\n', out);
    }
    for (int i = 0; i < records->members.count; i++) {
        load_record(&sheet, records->members.items[i].value);
        write_row(out, &sheet);
    }
    arena_destroy(sheet.arena);
}
