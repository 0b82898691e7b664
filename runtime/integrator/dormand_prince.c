#include "runtime/integrator/dormand_prince.h"

#include <stdint.h>

typedef double pack;
#define PACK_SIZE 1
#define LANE_COUNT 1
#define TARGET
#define pack_larger larger
#define pack_abs fabs
#define pack_sqrt sqrt
#include "runtime/integrator/dormand_prince_template.h"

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

void stages_add_relative(const struct integrator *run, double *row, int lanes) {
    for (const struct delay *delay = run->delays; delay < run->delays + run->delay_count; delay++)
        if (delay->relative)
            for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end;
                 input++)
                if (delay->length == 0 || !run_is_logarithmic(run, input->state))
                    row[input->place * lanes] += row[run->layout.places[input->state] * lanes];
}

static void evaluate_prefetched(struct stages *stages, int stage) {
    struct integrator *run = CONTAINER_OF(stages, struct integrator, stages);
    double *row = stages_row(stages, stage);
    if (run->logarithmic)
        logarithms_expand(run, row, 1);
    if (run->relative_count)
        stages_add_relative(run, row, 1);
    inputs_apply(run, stages->times[stage], row, stages_slopes(stages, stage));
    if (run->logarithmic)
        logarithms_contract(run, row, stages_slopes(stages, stage), 1);
}

static void evaluate_generally(struct stages *stages, int stage) {
    inputs_evaluate(CONTAINER_OF(stages, struct integrator, stages), stages->times[stage],
                    stages_row(stages, stage), stages_slopes(stages, stage));
}

void stages_gather_slowly(struct integrator *run, const struct delay *delay,
                          struct segment_range range, const struct stages *stages, int lane) {
    const struct past *past = &run->past;
    const int open = past->count - 1;
    run->trial.reads_detail |= range.last - range.first >= FEWEST_FINE_SEGMENTS;
    if (delay->length == 0) {
        for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
            for (int stage = 1; stage < STAGES; stage++)
                stages_row(stages, stage)[input->place * stages->lanes + lane] = 0;
        return;
    }
    for (int stage = 1; stage < STAGES; stage++) {
        double *row = stages_row(stages, stage) + lane;
        const double offset = stage_nodes[stage] * run->trial.length;
        int segment = past_find(past, range.first, run->time + offset - delay->length);
        segment = segment < range.first ? range.first : segment > range.last ? range.last : segment;
        const double scale = past->scales[segment];
        const double theta = (run->time - past->starts[segment] - delay->length + offset) * scale;
        for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end;
             input++) {
            double value = past_read(past, segment, input->state, theta, input->neutral);
            if (delay->relative && !run_is_logarithmic(run, input->state))
                value -=
                    polynomial_value(past_polynomial(past, open, input->state), stage_nodes[stage]);
            row[input->place * stages->lanes] = value;
        }
    }
}

/* How many of a range's segments hold the logarithm of a state. */
static int count_logarithms(const struct past *past, struct segment_range range, int state) {
    int count = 0;
    for (int s = range.first; s <= range.last; s++)
        count += past_is_logarithmic(past, s, state);
    return count;
}

void stages_undo_logarithms(struct integrator *run, const struct stages *stages, int lane) {
    for (struct delay *delay = run->delays; delay < run->delays + run->delay_count; delay++) {
        if (!delay->reads_logarithms || !delay->prefetched)
            continue;
        const struct segment_range range = delay_segments(run, delay);
        bool is_mixed = false;
        for (const struct delayed_input *input = delay->inputs;
             is_ordinary(delay, range) && input < delay->inputs_end; input++) {
            const int count = count_logarithms(&run->past, range, input->state);
            is_mixed |= count && count <= range.last - range.first;
            for (int stage = 1; count && stage < STAGES; stage++) {
                double *value = stages_row(stages, stage) + input->place * stages->lanes + lane;
                *value = population_of(*value);
            }
        }
        if (is_mixed)
            stages_gather_slowly(run, delay, range, stages, lane);
    }
}

double stages_measure_change(const struct integrator *run, const struct stages *stages, int lane) {
    double change = 0;
    for (int i = 0; i < run->layout.width; i++) {
        const double *old = run_polynomial(run, i);
        double gap[STEP_TERMS];
        for (int k = 0; k < STEP_TERMS; k++)
            gap[k] = stages->coefficients[(i * STEP_TERMS + k) * stages->lanes + lane] - old[k];
        const double most =
            larger(fabs(polynomial_value(gap, 0.5)), fabs(polynomial_value(gap, 1)));
        const double end =
            stages_row(stages, END_STAGE)[run->layout.places[i] * stages->lanes + lane];
        change = larger(change, most * run_weight(run, i, end));
    }
    return change;
}

static void attempt_alone(struct integrator *run) {
    struct stages *stages = &run->stages;
    const bool plain = run->rates_kernel == KERNEL_RATES && run->layout.copies == 1 &&
                       !run->relative_count && !run->has_underflowed && !run->logarithmic &&
                       run->extinction.state < 0;
    stages->evaluate = !run->prefetches ? evaluate_generally : plain ? NULL : evaluate_prefetched;
    stages->single_kernel = run->kernels[KERNEL_RATES];
    stages_load(run, stages, 1, 0);
    if (run->prefetches)
        run->unit->gather(run);
    if (run->prefetches && run->logarithms)
        stages_undo_logarithms(run, stages, 0);
    attempt(stages);
    stages_unload(run, stages, 1, 0);
}

const struct stepper stepper_dormand_prince = {.attempt = attempt_alone};
