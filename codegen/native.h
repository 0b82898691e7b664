/* The optimising tier: the system's C compiler builds the hot kernels again, in the background,
 * while the work goes on with libtcc's. Both builds do the same arithmetic in the same order. */
#ifndef DDEC_NATIVE_H
#define DDEC_NATIVE_H

#include "runtime/model.h"

struct native;

struct native_request {
    const struct model *model;
    kernel_set single, lanes; /* the kernels in `lanes` must be in `single` too */
    size_t longest_source;    /* gives up on more text than this; 0 for no limit */
};

/* The compiler is $DDEC_CC, else cc. The build, and its kernels, end with the arena. */
struct native *native_start(struct arena *arena, const struct native_request *request);
/* NULL while the compiler is at work (unless `wait`), and if it failed. */
const struct tuned_kernels *native_kernels(struct native *native, bool wait);
/* Why it failed, or NULL. */
const char *native_error(const struct native *native);

#endif
