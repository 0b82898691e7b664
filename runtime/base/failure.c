#include "runtime/base/failure.h"

#include <stdarg.h>
#include <stdio.h>

bool failure_set(struct failure *failure, enum failure_kind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    failure->kind = kind;
    failure->remedy = (struct remedy){REMEDY_NONE, NULL};
    failure->place = NULL;
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    return false;
}

bool failure_advise(struct failure *failure, enum remedy_kind kind, const char *subject) {
    failure->remedy = (struct remedy){kind, subject};
    return false;
}

struct caution *caution_add(struct arena *arena, caution_list *cautions, enum caution_kind kind,
                            const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(arena, *cautions, {.kind = kind, .message = message});
    return &cautions->items[cautions->count - 1];
}

bool cautions_include(const caution_list *cautions, enum caution_kind kind) {
    for (int k = 0; k < cautions->count; k++)
        if (cautions->items[k].kind == kind)
            return true;
    return false;
}
