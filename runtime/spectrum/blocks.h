/* A linearisation split into the groups of states that feed back on each other. The determinant
 * is the product of theirs, and terms from one group to another have no part in it. */
#ifndef DDEC_BLOCKS_H
#define DDEC_BLOCKS_H

#include "runtime/base/arena.h"
#include "runtime/base/failure.h"
#include "runtime/spectrum/linearisation.h"

struct blocks {
    struct linearisation *items; /* like terms merged, no zero terms, no unused delays */
    int count;
};

/* Fails where a coefficient is not finite or a delay is negative. */
bool blocks_split(struct arena *arena, const struct linearisation *linear, struct blocks *blocks,
                  struct failure *failure);

#endif
