/* A hash table from byte strings to integers. */
#ifndef DDEC_DICTIONARY_H
#define DDEC_DICTIONARY_H

#include "runtime/base/arena.h"

/* Start with {.arena = arena}. */
struct dictionary {
    struct arena *arena;
    struct dictionary_entry *entries;
    size_t count, capacity;
};

/* -1 if the key is absent. */
int dictionary_get(const struct dictionary *dictionary, const void *key, size_t length);
/* The key's value, which becomes `value` if the key is new. The key is copied. */
int dictionary_add(struct dictionary *dictionary, const void *key, size_t length, int value);

#endif
