/* A model as one C file that people can read, and that compiles alone. */
#ifndef DDEC_C_LISTING_H
#define DDEC_C_LISTING_H

#include "runtime/model.h"

/* NULL if the derivatives pass a limit. */
const char *c_listing(struct arena *arena, const struct model *model);

#endif
