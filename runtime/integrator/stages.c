#include "runtime/integrator/stages.h"

#include <stdint.h>

#include "runtime/base/numbers.h"

typedef double pack;
#define PACK_SIZE 1
#define LANE_COUNT 1
#define TARGET
#define pack_larger larger
#define pack_abs fabs
#define pack_sqrt sqrt
#include "runtime/integrator/attempt_template.h"

void stages_attempt_single(struct stages *stages) {
    attempt(stages);
}

/* glibc has already asked the processor; asking again is slow in a virtual machine. */
#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define HAS_AVX2 CPU_FEATURE_ACTIVE(AVX2)
#define HAS_AVX512 CPU_FEATURE_ACTIVE(AVX512F)
#elif defined(__x86_64__)
#define HAS_AVX2 __builtin_cpu_supports("avx2")
#define HAS_AVX512 __builtin_cpu_supports("avx512f")
#endif

const struct vector_unit *vector_unit_best(void) {
#ifdef __x86_64__
    if (HAS_AVX512)
        return &vector_unit_avx512;
    if (HAS_AVX2)
        return &vector_unit_avx2;
#endif
    return &vector_unit_portable;
}

double *stages_array(struct arena *arena, size_t count) {
    enum { LINE = 64 };
    char *bytes = arena_allocate(arena, count + LINE / sizeof(double), sizeof(double));
    return (double *)(bytes + (LINE - (uintptr_t)bytes % LINE) % LINE);
}

void stages_create(struct arena *arena, struct stages *stages, const struct row_layout *layout,
                   int lanes) {
    const size_t states = (size_t)layout->width * lanes;
    double *per_lane = stages_array(arena, 5 * lanes);
    *stages = (struct stages){
        .layout = layout,
        .lanes = lanes,
        .start = per_lane,
        .length = per_lane + lanes,
        .error = per_lane + 2 * lanes,
        .growth = per_lane + 3 * lanes,
        .stiffness = per_lane + 4 * lanes,
        .floors = stages_array(arena, states),
        .rows = stages_array(arena, (size_t)STAGES * layout->length * lanes),
        .slopes = stages_array(arena, STAGES * states),
        .times = stages_array(arena, STAGES * lanes),
        .coefficients = stages_array(arena, STEP_TERMS * states),
    };
}
