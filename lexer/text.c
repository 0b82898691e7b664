#include "lexer/text.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/base/decimal.h"

void text_make_room(struct text *text, size_t length) {
    text->capacity = 2 * (text->length + length) + 32;
    char *larger = ARENA_NEW(text->arena, char, text->capacity);
    text->bytes = text->length ? memcpy(larger, text->bytes, text->length) : larger;
}

void text_add_integer(struct text *text, long value) {
    char digits[24];
    char *const end = digits + sizeof digits;
    char *first = end;
    for (long rest = value; rest || first == end; rest /= 10)
        *--first = (char)('0' + labs(rest % 10));
    if (value < 0)
        *--first = '-';
    text_append(text, first, (size_t)(end - first));
}

double text_to_number(const char *digits, char **end) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const double value = strtod_l(digits, end, plain);
    freelocale(plain);
    return value;
}

const char *text_of_number(struct arena *arena, double value) {
    char digits[DECIMAL_SIZE];
    if (!isfinite(value))
        return arena_format(arena, "%g", value);
    const int length = decimal_format(value, digits), stem = (int)strcspn(digits, "e");
    return stem == length
               ? text_copy(arena, digits, (size_t)length)
               : arena_format(arena, "%.*se%ld", stem, digits, strtol(digits + stem + 1, NULL, 10));
}

void text_format(struct text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add(text, arena_vformat(text->arena, format, arguments));
    va_end(arguments);
}

const char *text_string(const struct text *text) {
    return text->length ? text->bytes : "";
}

char *text_copy(struct arena *arena, const char *bytes, size_t length) {
    return memcpy(ARENA_NEW(arena, char, length + 1), bytes, length);
}

const char *text_look_up(const struct text_pair *pairs, const char *key) {
    while (pairs->key && strcmp(pairs->key, key) != 0)
        pairs++;
    return pairs->value;
}
