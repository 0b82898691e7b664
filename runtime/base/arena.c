#include "runtime/base/arena.h"

#include <limits.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Under AddressSanitizer every allocation is a block of its own, so that overruns show. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SEPARATE_BLOCKS
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(SEPARATE_BLOCKS)
enum { SHARED_BLOCK_SIZE = 0 };
#else
enum { SHARED_BLOCK_SIZE = 16384 };
#endif

struct block {
    struct block *older;
    max_align_t bytes[];
};

struct arena {
    struct block *newest;
    char *free;
    size_t room;
    arena_exhausted *exhausted;
    struct cleanup *cleanups;
};

static _Noreturn void give_up(arena_exhausted *exhausted) {
    exhausted();
    abort();
}

struct arena *arena_create(arena_exhausted *exhausted) {
    struct arena *arena = calloc(1, sizeof *arena);
    if (!arena)
        give_up(exhausted);
    arena->exhausted = exhausted;
    return arena;
}

struct arena *arena_scratch(const struct arena *like) {
    return arena_create(like->exhausted);
}

void arena_defer(struct arena *arena, struct cleanup *cleanup) {
    cleanup->older = arena->cleanups;
    arena->cleanups = cleanup;
}

void arena_destroy(struct arena *arena) {
    if (!arena)
        return;
    for (struct cleanup *cleanup = arena->cleanups; cleanup; cleanup = cleanup->older)
        cleanup->run(cleanup);
    while (arena->newest) {
        struct block *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
    free(arena);
}

static void *adopt(struct arena *arena, struct block *block) {
    if (!block)
        give_up(arena->exhausted);
    block->older = arena->newest;
    arena->newest = block;
    return block->bytes;
}

void *arena_allocate(struct arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        give_up(arena->exhausted);
    if (bytes >= SHARED_BLOCK_SIZE / 4 + (size_t)1 || !SHARED_BLOCK_SIZE)
        return adopt(arena, calloc(1, sizeof(struct block) + bytes));
    bytes = (bytes + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (bytes >= arena->room) {
        arena->free = adopt(arena, malloc(sizeof(struct block) + SHARED_BLOCK_SIZE));
        arena->room = SHARED_BLOCK_SIZE;
    }
    char *start = arena->free;
    arena->free += bytes;
    arena->room -= bytes;
    return memset(start, 0, bytes);
}

void *arena_duplicate(struct arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_allocate(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

void *arena_reserve(struct arena *arena, void *items, int count, int *capacity, size_t size) {
    if (count < *capacity)
        return items;
    if (count > INT_MAX / 2)
        give_up(arena->exhausted);
    *capacity = count < 4 ? 8 : 2 * count;
    void *larger = arena_allocate(arena, (size_t)*capacity, size);
    return count ? memcpy(larger, items, (size_t)count * size) : larger;
}

char *arena_vformat(struct arena *arena, const char *format, va_list arguments) {
    char short_text[256];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(short_text, sizeof short_text, format, arguments);
    if (length < 0)
        give_up(arena->exhausted);
    char *text = ARENA_NEW(arena, char, length + 1L);
    if ((size_t)length < sizeof short_text)
        memcpy(text, short_text, (size_t)length);
    else
        vsnprintf(text, (size_t)length + 1, format, again);
    va_end(again);
    return text;
}

char *arena_format(struct arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}
