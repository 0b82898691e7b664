/* Kernels compiled in memory by libtcc. */
#ifndef DDEC_JIT_H
#define DDEC_JIT_H

#include "codegen/c_text.h"

/* Sets the wanted kernels. Their code lives as long as the arena. */
bool jit_compile(struct arena *arena, const struct c_unit *unit, kernel_set wanted,
                 model_kernel **kernels, struct failure *failure);

#endif
