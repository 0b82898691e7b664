/* The data of a result, as a tree. JSON, CSV and tables are all read from it. */
#ifndef DDEC_VALUE_H
#define DDEC_VALUE_H

#include <complex.h>
#include <stdbool.h>
#include <stdio.h>

#include "runtime/model.h"

enum value_kind {
    VALUE_NULL,
    VALUE_BOOLEAN,
    VALUE_NUMBER, /* null in JSON if it is not finite */
    VALUE_COMPLEX,
    VALUE_STRING,
    VALUE_NUMBERS, /* a long array of numbers, kept compactly */
    VALUE_ARRAY,
    VALUE_OBJECT,
};

struct value_member {
    const char *key; /* NULL in an array */
    const struct value *value;
};

struct value {
    enum value_kind kind;
    union {
        bool boolean;
        double number;
        double complex pair;
        const char *string;
        struct {
            const double *items;
            long count, stride;
        } numbers;
        struct {
            struct arena *arena;
            LIST(struct value_member) members;
        };
    };
};

/* Strings, keys and arrays of numbers are not copied. */
const struct value *value_null(void);
const struct value *value_boolean(bool boolean);
const struct value *value_number(struct arena *arena, double number);
const struct value *value_numbers(struct arena *arena, const double *items, long count,
                                  long stride);
struct value *value_array(struct arena *arena);
struct value *value_object(struct arena *arena);

void value_append(struct value *array, const struct value *item);
void value_put(struct value *object, const char *key, const struct value *item);
void value_put_number(struct value *object, const char *key, double number);
/* A number of roots, which may be INFINITELY_MANY. */
void value_put_count(struct value *object, const char *key, int count);
void value_put_complex(struct value *object, const char *key, double complex pair);
void value_put_string(struct value *object, const char *key, const char *string);
void value_put_format(struct value *object, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void value_put_boolean(struct value *object, const char *key, bool boolean);
/* An object of the user's states by name. */
void value_put_state(struct value *object, const char *key, const struct model *model,
                     const double *state);
void value_put_pair(struct value *object, const char *key, double first, double second);
/* A new, empty member; in an array it has no key. */
struct value *value_add_array(struct value *container, const char *key);
struct value *value_add_object(struct value *container, const char *key);
/* NULL if there is no such member. */
const struct value *value_get(const struct value *object, const char *key);

/* JSON, laid out as if nested `depth` deep, with no newline at the end. */
void json_write(FILE *out, const struct value *value, int depth);

/* CSV. Text is quoted where needed, and never left for a spreadsheet to take as a formula. */
/* One field, without its separator. A number that is not finite is an empty field. */
void csv_write_text(FILE *out, const char *text);
void csv_write_number(FILE *out, double number);

/* An array of objects, a row each. A nested object gives columns "key.member" (under "state" and
 * "at", just "member"), and a complex number "key.re", "key.im". The
 * columns are those of the records together, in order of appearance. `records` may be empty if
 * `empty_header` is set. */
void csv_write_records(FILE *out, const struct value *records, const char *empty_header);

#endif
