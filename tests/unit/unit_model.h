/* Models for unit tests, from their text. They end with the arena. */
#ifndef DDEC_UNIT_MODEL_H
#define DDEC_UNIT_MODEL_H

#include "codegen/program.h"
#include "runtime/equilibria/steady.h"
#include "tests/unit/unit.h"

struct program *unit_program(struct arena *arena, const char *text);
/* With STEADY_KERNELS and these prepared. */
struct steady *unit_steady(struct arena *arena, const char *text, kernel_set kernels);

#endif
