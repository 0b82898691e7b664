#include "runtime/integrator/dormand_prince.h"

#ifdef __x86_64__
#include <immintrin.h>

#define PACK_SIZE 8
#define TARGET __attribute__((target("avx512f")))
#define pack_sqrt _mm512_sqrt_pd
#include "runtime/integrator/vector_template.h"

const struct vector_unit vector_unit_avx512 = {"avx512", attempt, gather, gather_lanes};
#endif
