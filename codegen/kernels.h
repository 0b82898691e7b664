/* What each kernel computes, as nodes. */
#ifndef DDEC_KERNELS_H
#define DDEC_KERNELS_H

#include "codegen/layout.h"

/* out[targets[k]] = values[k], in this order. */
struct kernel_block {
    node_list values;
    LIST(int) targets;
};

struct kernel_plan {
    struct kernel_block *blocks;
    int block_count;
    bool selects; /* only the block that the first extra names is run */
    unsigned reach;
};

struct kernel_plan kernel_plan(struct layout *layout, enum kernel kernel);
/* Its name in C, and a sentence on what it writes. */
const char *kernel_name(enum kernel kernel);
const char *kernel_purpose(enum kernel kernel);

#endif
