/* Why a computation gave no answer. The runtime fills this in and the caller reports it. */
#ifndef DDEC_FAILURE_H
#define DDEC_FAILURE_H

#include <stdbool.h>

enum failure_kind {
    FAILURE_NONE,
    FAILURE_NOT_APPLICABLE, /* the question makes no sense for this model */
    FAILURE_NOT_CONVERGED,
    FAILURE_UNDEFINED, /* the equations gave no finite value */
    FAILURE_LIMIT,
};

struct failure {
    enum failure_kind kind;
    char message[400]; /* in the model's terms; starts in lower case, has no full stop */
};

/* Returns false, for `return failure_set(...)`. */
bool failure_set(struct failure *failure, enum failure_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
