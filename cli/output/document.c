#include "cli/output/document.h"

#include <stdarg.h>

#include "runtime/base/numbers.h"

enum { MOST_RECORDS = 200, MOST_MEMBERS = 8 };

struct document *document_create(struct arena *arena) {
    struct document *document = ARENA_NEW(arena, struct document, 1);
    document->arena = arena;
    return document;
}

void document_add(struct document *document, enum block_kind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(document->arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(document->arena, document->blocks, {.kind = kind, .text = text});
}

void document_extend(struct document *document, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *more = arena_vformat(document->arena, format, arguments);
    va_end(arguments);
    struct text_block *latest = &document->blocks.items[document->blocks.count - 1];
    latest->text = arena_format(document->arena, "%s%s", latest->text, more);
}

void document_advise(struct document *document, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    document->blocks.items[document->blocks.count - 1].advice =
        arena_vformat(document->arena, format, arguments);
    va_end(arguments);
}

double complex document_tidy_complex(double complex number) {
    const double noise = SHOWN_AS_ZERO * modulus(number);
    return CMPLX(fabs(creal(number)) < noise ? 0 : creal(number),
                 fabs(cimag(number)) < noise ? 0 : cimag(number));
}

static const char *cell_text(struct arena *arena, const struct value *value, int digits) {
    switch (value ? value->kind : VALUE_NULL) {
    case VALUE_BOOLEAN:
        return value->boolean ? "yes" : "no";
    case VALUE_STRING:
        return value->string;
    case VALUE_NUMBER:
        return isnan(value->number) ? "-"
                                    : arena_format(arena, "%.*g", digits, value->number + 0.0);
    case VALUE_COMPLEX: {
        const double complex tidy = document_tidy_complex(value->pair);
        const double re = creal(tidy), im = cimag(tidy);
        if (!isfinite(re) || !isfinite(im))
            return "-";
        return im == 0 ? arena_format(arena, "%.*g", digits, re + 0.0)
                       : arena_format(arena, "%.*g %c %.*gi", digits, re + 0.0, im < 0 ? '-' : '+',
                                      digits, fabs(im));
    }
    default:
        return "-";
    }
}

struct shown_field {
    const char *key, *member, *heading; /* `member` is NULL unless the key holds an object */
};

struct shown_fields {
    LIST(struct shown_field) list;
    bool cut;
};

static struct shown_fields choose_fields(struct arena *arena, const struct value *records,
                                         const struct column *columns) {
    struct shown_fields fields = {0};
    for (const struct column *column = columns; column->key; column++) {
        const struct value *sample = NULL;
        for (int i = 0; i < records->members.count && (!sample || sample->kind == VALUE_NULL); i++)
            sample = value_get(records->members.items[i].value, column->key);
        if (!sample || sample->kind != VALUE_OBJECT) {
            LIST_PUSH(arena, fields.list, {column->key, NULL, column->heading});
            continue;
        }
        fields.cut |= sample->members.count > MOST_MEMBERS;
        for (int i = 0; i < sample->members.count && i < MOST_MEMBERS; i++) {
            const char *name = sample->members.items[i].key;
            LIST_PUSH(
                arena, fields.list,
                {column->key, name,
                 *column->heading ? arena_format(arena, "%s %s", column->heading, name) : name});
        }
    }
    return fields;
}

static struct text_table make_table(struct arena *arena, const struct value_member *records,
                                    int count, const struct shown_fields *fields,
                                    struct table_style style) {
    const bool by_rows = !style.records_as_columns;
    struct text_table table = {.row_count = by_rows ? count + 1 : fields->list.count,
                               .column_count = by_rows ? fields->list.count : count + 1};
    table.cells = ARENA_NEW(arena, const char *, table.row_count *table.column_count);
    table.numeric = ARENA_NEW(arena, bool, table.column_count);
    const int record_stride = by_rows ? table.column_count : 1;
    for (int f = 0; f < fields->list.count; f++) {
        const struct shown_field *field = &fields->list.items[f];
        const char **cells = table.cells + (by_rows ? f : f * table.column_count);
        cells[0] = field->heading;
        for (int r = 0; r < count; r++) {
            const struct value *value = value_get(records[r].value, field->key);
            if (value && field->member)
                value = value_get(value, field->member);
            cells[(r + 1) * record_stride] = cell_text(arena, value, style.digits);
            table.numeric[by_rows ? f : r + 1] |=
                value && (value->kind == VALUE_NUMBER || value->kind == VALUE_COMPLEX);
        }
    }
    return table;
}

void document_add_table(struct document *document, const struct value *records,
                        const struct column *columns, struct table_style style) {
    struct arena *arena = document->arena;
    const struct shown_fields fields = choose_fields(arena, records, columns);
    const int total = records->members.count;
    const int most = style.most_records ? style.most_records : MOST_RECORDS;
    const int count = total < most ? total : most;
    if (count == 0 || fields.list.count == 0)
        return;
    LIST_PUSH(arena, document->blocks,
              {.kind = BLOCK_TABLE,
               .table = make_table(arena, records->members.items, count, &fields, style)});
    if (count < total)
        document_add(document, BLOCK_PARAGRAPH,
                     "These are the first %d of %d; --json gives them all.", count, total);
    else if (fields.cut)
        document_add(document, BLOCK_PARAGRAPH,
                     "Only the first %d states are shown; --csv and --json give them all.",
                     MOST_MEMBERS);
}

const char *document_join(struct arena *arena, const char *list, const char *separator,
                          const char *item) {
    return list ? arena_format(arena, "%s%s%s", list, separator, item) : item;
}

const char *document_absence_text(struct arena *arena, const struct model *model,
                                  const double *state) {
    enum { MOST_NAMED = 3 };
    const char *names = NULL;
    int count = 0;
    for (int i = 0; i < model->visible_count; i++)
        if (state[i] == 0 && ++count <= MOST_NAMED)
            names = document_join(arena, names, " or ", model->state_names[i]);
    return count == model->visible_count ? " at zero"
           : count > MOST_NAMED          ? arena_format(arena, " with %d states at zero", count)
           : count                       ? arena_format(arena, " without %s", names)
                                         : "";
}

const char *document_survivors_text(struct arena *arena, const struct model *model,
                                    const double *state) {
    const char *names = NULL;
    int present = 0;
    for (int i = 0; i < model->visible_count; i++)
        if (state[i] != 0 && ++present <= 2)
            names = document_join(arena, names, " and ", model->state_names[i]);
    if (present == model->visible_count)
        return present > 1 ? "coexistence" : "persistence";
    if (present > 2 || 2 * present > model->visible_count)
        return document_absence_text(arena, model, state) + strlen(" ");
    return present ? arena_format(arena, "%s only", names) : "extinction";
}
