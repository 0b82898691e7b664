/* A growing string, and numbers as text whatever the locale. */
#ifndef DDEC_TEXT_H
#define DDEC_TEXT_H

#include <stdbool.h>
#include <string.h>

#include "runtime/base/arena.h"

/* Start with {.arena = arena}. */
struct text {
    struct arena *arena;
    char *bytes;
    size_t length, capacity;
};

void text_make_room(struct text *text, size_t length);

/* Inline, because generated code is written a few bytes at a time. */
static inline void text_append(struct text *text, const char *bytes, size_t length) {
    if (text->length + length >= text->capacity)
        text_make_room(text, length);
    if (length)
        memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

static inline void text_add(struct text *text, const char *string) {
    text_append(text, string, strlen(string));
}

static inline void text_add_char(struct text *text, char character) {
    text_append(text, &character, 1);
}

void text_add_integer(struct text *text, long value);
void text_format(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Valid until the text next grows. */
const char *text_string(const struct text *text);

char *text_copy(struct arena *arena, const char *bytes, size_t length);
/* The fewest digits that read back as the same number. */
const char *text_of_number(struct arena *arena, double value);
double text_to_number(const char *digits, char **end);

/* The value of a key, or NULL. The pairs end with an empty one. */
struct text_pair {
    const char *key, *value;
};
const char *text_look_up(const struct text_pair *pairs, const char *key);

static inline bool text_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool text_is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline char text_to_lower(char c) {
    return (char)(text_is_letter(c) ? c | ('a' ^ 'A') : c);
}

/* Whether this byte of UTF-8 is not the first of its character. */
static inline bool text_is_continuation(char c) {
    return (c & 0xC0) == 0x80;
}

/* The candidate that `word` is most likely a slip for, or NULL if none is close. */
const char *suggest_nearest(const char *word, const char *const *candidates, int count);

#endif
