#include "runtime/integrator/dormand_prince.h"

#ifdef __x86_64__
#include <immintrin.h>

#define PACK_SIZE 4
#define TARGET __attribute__((target("avx2")))
#define pack_sqrt _mm256_sqrt_pd
#define pack_larger _mm256_max_pd
#define pack_select(condition, yes, no) ((pack)_mm256_blendv_pd(no, yes, (__m256d)(condition)))
#include "runtime/integrator/vector_template.h"

const struct vector_unit vector_unit_avx2 = {"avx2", attempt, gather, gather_lanes};
#endif
