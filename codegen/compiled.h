/* A program and its models, as the compiler's own files see them. */
#ifndef DDEC_COMPILED_H
#define DDEC_COMPILED_H

#include <pthread.h>

#include "codegen/layout.h"
#include "codegen/program.h"
#include "runtime/enclosure.h"

struct compiled {
    struct layout layout; /* first, so that a model leads back to it */
    struct program *program;
    _Atomic kernel_set ready;
    const char *setting;
    int quadrature_nodes;
    struct enclosure_source enclosure_source;
    const struct enclosure **enclosures; /* of each subject; NULL until asked for */
};

struct program {
    struct arena *arena;
    pthread_mutex_t lock; /* on the arena, the diagnostics and the graphs */
    struct diagnostics diagnostics;
    struct checked_model checked;
    LIST(struct compiled *) models; /* the first is the model itself */
};

/* A graph grows when it is differentiated or printed, so one thread uses it at a time. Each use
 * has the whole limit of work to itself. */
struct layout *compiled_lock(const struct model *model);
void compiled_unlock(const struct model *model);
bool compiled_prepare(const struct model *model, kernel_set wanted, struct failure *failure);
const struct enclosure *compiled_enclosure(struct enclosure_source *source, int subject);

#endif
