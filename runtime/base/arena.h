/* Region allocation: many small blocks, freed together. An arena belongs to one thread. */
#ifndef DDEC_ARENA_H
#define DDEC_ARENA_H

#include <stdarg.h>
#include <stddef.h>

struct arena;

/* Called when memory runs out. It must not return, so no allocation needs a check. */
typedef void arena_exhausted(void);

struct arena *arena_create(arena_exhausted *exhausted);
/* An arena with the same handler and a life of its own; the caller destroys it. */
struct arena *arena_scratch(const struct arena *like);
void arena_destroy(struct arena *arena);

/* For what a library allocated: `run` is called just before the arena is destroyed. */
struct cleanup {
    void (*run)(struct cleanup *self);
    struct cleanup *older;
};
void arena_defer(struct arena *arena, struct cleanup *cleanup);

/* Zeroed, and aligned for any type. */
void *arena_allocate(struct arena *arena, size_t count, size_t size);
void *arena_duplicate(struct arena *arena, const void *items, size_t count, size_t size);
void *arena_reserve(struct arena *arena, void *items, int count, int *capacity, size_t size);
char *arena_format(struct arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
char *arena_vformat(struct arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

#define ARENA_NEW(arena, type, count) ((type *)arena_allocate(arena, (size_t)(count), sizeof(type)))
#define ARENA_COPY(arena, type, from, count)                                                       \
    ((type *)arena_duplicate(arena, from, (size_t)(count), sizeof(type)))

/* The struct that a member is part of. */
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* A growing array; all zero is empty. Growth moves the items. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        int count, capacity;                                                                       \
    }
#define LIST_PUSH(arena, list, ...)                                                                \
    do {                                                                                           \
        __typeof__(*(list).items) pushed_item = __VA_ARGS__;                                       \
        (list).items = arena_reserve(arena, (list).items, (list).count, &(list).capacity,          \
                                     sizeof pushed_item);                                          \
        (list).items[(list).count++] = pushed_item;                                                \
    } while (0)

#define LIST_REVERSE(list)                                                                         \
    for (int low = 0, high = (list).count - 1; low < high; low++, high--) {                        \
        const __typeof__(*(list).items) swapped = (list).items[low];                               \
        (list).items[low] = (list).items[high];                                                    \
        (list).items[high] = swapped;                                                              \
    }

#endif
