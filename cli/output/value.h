/* The data of a result, as a tree. JSON, CSV and tables are all read from it. */
#ifndef DDEC_VALUE_H
#define DDEC_VALUE_H

#include <complex.h>
#include <stdbool.h>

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

struct member {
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
            LIST(struct member) members;
        };
    };
};

/* Strings, keys and arrays of numbers are not copied. */
const struct value *value_null(void);
const struct value *value_boolean(bool boolean);
const struct value *value_number(struct arena *arena, double number);
const struct value *value_complex(struct arena *arena, double complex pair);
const struct value *value_string(struct arena *arena, const char *string);
const struct value *value_numbers(struct arena *arena, const double *items, long count,
                                  long stride);
/* An object of the user's states by name. */
const struct value *value_state(struct arena *arena, const struct model *model,
                                const double *state);
struct value *value_array(struct arena *arena);
struct value *value_object(struct arena *arena);

void value_append(struct value *array, const struct value *item);
void value_put(struct value *object, const char *key, const struct value *item);
void value_put_number(struct value *object, const char *key, double number);
/* A number of roots, which may be INFINITELY_MANY. */
void value_put_count(struct value *object, const char *key, int count);
void value_put_complex(struct value *object, const char *key, double complex pair);
void value_put_string(struct value *object, const char *key, const char *string);
/* NULL if there is no such member. */
const struct value *value_get(const struct value *object, const char *key);

#endif
