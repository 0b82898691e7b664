#include "lexer/dictionary.h"

#include <stdint.h>
#include <string.h>

struct dictionary_entry {
    const void *key;
    size_t length;
    uint32_t hash;
    int value;
};

/* FNV-1a, with the high bits folded in because the table reads the low ones. */
static uint32_t hash_bytes(const unsigned char *bytes, size_t length) {
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    return (uint32_t)(hash ^ hash >> 32);
}

static struct dictionary_entry *probe(const struct dictionary *dictionary, const void *key,
                                      size_t length, uint32_t hash) {
    for (size_t i = hash;; i++) {
        struct dictionary_entry *entry = &dictionary->entries[i & (dictionary->capacity - 1)];
        if (!entry->key ||
            (entry->hash == hash && entry->length == length && !memcmp(entry->key, key, length)))
            return entry;
    }
}

static void grow(struct dictionary *dictionary) {
    const struct dictionary old = *dictionary;
    dictionary->capacity = old.capacity ? 2 * old.capacity : 32;
    dictionary->entries = ARENA_NEW(old.arena, struct dictionary_entry, dictionary->capacity);
    for (size_t i = 0; i < old.capacity; i++) {
        const struct dictionary_entry *entry = &old.entries[i];
        if (entry->key)
            *probe(dictionary, entry->key, entry->length, entry->hash) = *entry;
    }
}

int dictionary_get(const struct dictionary *dictionary, const void *key, size_t length) {
    if (!dictionary->count)
        return -1;
    const struct dictionary_entry *entry = probe(dictionary, key, length, hash_bytes(key, length));
    return entry->key ? entry->value : -1;
}

int dictionary_add(struct dictionary *dictionary, const void *key, size_t length, int value) {
    if (2 * dictionary->count >= dictionary->capacity)
        grow(dictionary);
    const uint32_t hash = hash_bytes(key, length);
    struct dictionary_entry *entry = probe(dictionary, key, length, hash);
    if (!entry->key) {
        *entry = (struct dictionary_entry){ARENA_COPY(dictionary->arena, char, key, length), length,
                                           hash, value};
        dictionary->count++;
    }
    return entry->value;
}
