/* From a node back to syntax, for printing. */
#ifndef DDEC_EXPRESS_H
#define DDEC_EXPRESS_H

#include "codegen/system.h"

/* NULL if it would have more than `size_limit` parts. */
struct ast *express_node(struct arena *arena, const struct system *system, const struct node *node,
                         int size_limit);
/* "x[1,2]" as a name with indices. */
struct ast *express_name(struct arena *arena, const char *name);

#endif
