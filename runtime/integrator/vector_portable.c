/* Pairs of doubles, which every 64-bit processor has. */
#define PACK_SIZE 2
#define TARGET
#define pack_sqrt(a) ((pack){sqrt((a)[0]), sqrt((a)[1])})
#include "runtime/integrator/vector_template.h"

const struct vector_unit vector_unit_portable = {"portable", attempt, gather, gather_lanes};
