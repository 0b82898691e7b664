#include "cli/output/value.h"

#include <math.h>
#include <string.h>

#include "runtime/spectrum/spectrum.h"

static struct value *stored(struct arena *arena, struct value value) {
    return ARENA_COPY(arena, struct value, &value, 1);
}

const struct value *value_null(void) {
    static const struct value null = {.kind = VALUE_NULL};
    return &null;
}

const struct value *value_boolean(bool boolean) {
    static const struct value both[] = {{.kind = VALUE_BOOLEAN, .boolean = false},
                                        {.kind = VALUE_BOOLEAN, .boolean = true}};
    return &both[boolean];
}

const struct value *value_number(struct arena *arena, double number) {
    return stored(arena, (struct value){.kind = VALUE_NUMBER, .number = number});
}

const struct value *value_numbers(struct arena *arena, const double *items, long count,
                                  long stride) {
    return stored(arena, (struct value){.kind = VALUE_NUMBERS, .numbers = {items, count, stride}});
}

struct value *value_array(struct arena *arena) {
    return stored(arena, (struct value){.kind = VALUE_ARRAY, .arena = arena});
}

struct value *value_object(struct arena *arena) {
    return stored(arena, (struct value){.kind = VALUE_OBJECT, .arena = arena});
}

void value_append(struct value *array, const struct value *item) {
    value_put(array, NULL, item);
}

void value_put(struct value *object, const char *key, const struct value *item) {
    LIST_PUSH(object->arena, object->members, {key, item});
}

void value_put_number(struct value *object, const char *key, double number) {
    value_put(object, key, value_number(object->arena, number));
}

void value_put_count(struct value *object, const char *key, int count) {
    value_put_number(object, key, count == INFINITELY_MANY ? INFINITY : (double)count);
}

void value_put_complex(struct value *object, const char *key, double complex pair) {
    value_put(object, key,
              stored(object->arena, (struct value){.kind = VALUE_COMPLEX, .pair = pair}));
}

void value_put_string(struct value *object, const char *key, const char *string) {
    value_put(object, key,
              string ? stored(object->arena, (struct value){.kind = VALUE_STRING, .string = string})
                     : value_null());
}

void value_put_format(struct value *object, const char *key, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    value_put_string(object, key, arena_vformat(object->arena, format, arguments));
    va_end(arguments);
}

void value_put_boolean(struct value *object, const char *key, bool boolean) {
    value_put(object, key, value_boolean(boolean));
}

void value_put_state(struct value *object, const char *key, const struct model *model,
                     const double *state) {
    struct value *states = value_add_object(object, key);
    for (int i = 0; i < model->visible_count; i++)
        value_put_number(states, model->state_names[i], state[i]);
}

void value_put_pair(struct value *object, const char *key, double first, double second) {
    struct value *pair = value_add_array(object, key);
    value_put_number(pair, NULL, first);
    value_put_number(pair, NULL, second);
}

struct value *value_add_array(struct value *container, const char *key) {
    struct value *array = value_array(container->arena);
    value_put(container, key, array);
    return array;
}

struct value *value_add_object(struct value *container, const char *key) {
    struct value *object = value_object(container->arena);
    value_put(container, key, object);
    return object;
}

const struct value *value_get(const struct value *object, const char *key) {
    for (int i = 0; object->kind == VALUE_OBJECT && i < object->members.count; i++)
        if (strcmp(object->members.items[i].key, key) == 0)
            return object->members.items[i].value;
    return NULL;
}
