#include "cli/output/value.h"

#include <math.h>

#include "runtime/base/decimal.h"

enum { MOST_ON_ONE_LINE = 6 };

static void write_number(FILE *out, double number) {
    char text[DECIMAL_SIZE] = "null";
    if (isfinite(number))
        decimal_format(number, text);
    fputs_unlocked(text, out);
}

static void write_numbers(FILE *out, const double *items, long count, long stride) {
    fputc_unlocked('[', out);
    for (long i = 0; i < count; i++) {
        if (i > 0)
            fputs_unlocked(", ", out);
        write_number(out, items[i * stride]);
    }
    fputc_unlocked(']', out);
}

static void write_string(FILE *out, const char *text) {
    fputc_unlocked('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\')
            fputc_unlocked('\\', out);
        if (*c < ' ')
            fprintf(out, "\\u%04x", *c);
        else
            fputc_unlocked(*c, out);
    }
    fputc_unlocked('"', out);
}

static bool fits_one_line(const struct value *container) {
    for (int i = 0; i < container->members.count; i++) {
        const enum value_kind kind = container->members.items[i].value->kind;
        if (i == MOST_ON_ONE_LINE || kind >= VALUE_NUMBERS ||
            (kind == VALUE_COMPLEX && container->members.count > 1))
            return false;
    }
    return true;
}

static void write_members(FILE *out, const struct value *container, int depth) {
    const bool is_object = container->kind == VALUE_OBJECT, one_line = fits_one_line(container);
    fputc_unlocked(is_object ? '{' : '[', out);
    for (int i = 0; i < container->members.count; i++) {
        if (i > 0)
            fputs_unlocked(one_line ? ", " : ",", out);
        if (!one_line)
            fprintf(out, "\n%*s", 2 * depth + 2, "");
        if (is_object) {
            write_string(out, container->members.items[i].key);
            fputs_unlocked(": ", out);
        }
        json_write(out, container->members.items[i].value, depth + 1);
    }
    if (!one_line)
        fprintf(out, "\n%*s", 2 * depth, "");
    fputc_unlocked(is_object ? '}' : ']', out);
}

void json_write(FILE *out, const struct value *value, int depth) {
    switch (value->kind) {
    case VALUE_NULL:
        fputs_unlocked("null", out);
        break;
    case VALUE_BOOLEAN:
        fputs_unlocked(value->boolean ? "true" : "false", out);
        break;
    case VALUE_NUMBER:
        write_number(out, value->number);
        break;
    case VALUE_COMPLEX:
        if (isfinite(creal(value->pair)) && isfinite(cimag(value->pair)))
            write_numbers(out, (const double[]){creal(value->pair), cimag(value->pair)}, 2, 1);
        else
            fputs_unlocked("null", out);
        break;
    case VALUE_STRING:
        write_string(out, value->string);
        break;
    case VALUE_NUMBERS:
        write_numbers(out, value->numbers.items, value->numbers.count, value->numbers.stride);
        break;
    case VALUE_ARRAY:
    case VALUE_OBJECT:
        write_members(out, value, depth);
        break;
    }
}
