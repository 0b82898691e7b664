/* The Dormand-Prince step, written once for any width of vector. The including file defines the
 * type `pack`, PACK_SIZE, LANE_COUNT, TARGET, pack_larger, pack_abs and pack_sqrt. */
#include "runtime/integrator/dormand_prince.h"

#if LANE_COUNT == 1
#define KERNEL single_kernel
#define KERNEL_TIME(times) *(times)
#else
#define KERNEL lane_kernel
#define KERNEL_TIME(times) (times)
#endif

#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLLED _Pragma("GCC unroll 16")

INLINE pack load(const double *from) {
    return *(const pack *)from;
}

INLINE void store(double *to, pack value) {
    *(pack *)to = value;
}

/* Over the first `count` stages. The weights are constants, so the zeros cost nothing. */
INLINE pack weighted_sum(const double *weights, int count, const double *slope, size_t stride) {
    pack sum = weights[0] * load(slope);
    UNROLLED for (int j = 1; j < count; j++) {
        if (weights[j] != 0)
            sum += weights[j] * load(slope + j * stride);
    }
    return sum;
}

/* The newest slope comes last and alone, because everything waits for it. */
INLINE void form_stage(const struct stages *stages, const struct row_layout *layout, int stage) {
    const size_t stride = (size_t)layout->width * LANE_COUNT;
    const double *weights = stage_weights[stage];
    double *row = stages->rows + (size_t)stage * layout->length * LANE_COUNT;
    for (int i = 0; i < layout->width; i++) {
        const double *slope = stages->slopes + (size_t)i * LANE_COUNT;
        const size_t place = (size_t)layout->places[i] * LANE_COUNT;
        pack values[LANE_COUNT / PACK_SIZE];
        UNROLLED for (int lane = 0; lane < LANE_COUNT; lane += PACK_SIZE) {
            const pack h = load(stages->length + lane);
            pack value = load(stages->rows + place + lane);
            if (stage > 1)
                value += h * weighted_sum(weights, stage - 1, slope + lane, stride);
            values[lane / PACK_SIZE] =
                value + h * weights[stage - 1] * load(slope + lane + (stage - 1) * stride);
        }
        UNROLLED for (int lane = 0; lane < LANE_COUNT; lane += PACK_SIZE) {
            store(row + place + lane, values[lane / PACK_SIZE]);
        }
    }
}

/* Returns zero, or NaN if a coefficient is not finite. */
INLINE pack form_polynomial(pack h, pack start, const double *slope, size_t stride, double *out) {
    const pack change = h * weighted_sum(stage_weights[END_STAGE], END_STAGE, slope, stride);
    const pack first = h * load(slope);
    const pack f1 = first - change;
    const pack f2 = change - h * load(slope + END_STAGE * stride) - f1;
    const pack f3 = h * weighted_sum(dense_weights[0], STAGES, slope, stride);
    const pack f4 = h * weighted_sum(dense_weights[1], STAGES, slope, stride);
    const pack f5 = h * weighted_sum(dense_weights[2], STAGES, slope, stride);
    const pack f6 = h * weighted_sum(dense_weights[3], STAGES, slope, stride);
    const pack g = f4 + f5, d = f6 - f5;
    const pack terms[STEP_TERMS] = {start,          first,          f2 + f3 - f1, g - f2 - 2 * f3,
                                    f3 - 2 * g + d, g - 2 * d - f6, d + 2 * f6,   -f6};
    UNROLLED for (int k = 0; k < STEP_TERMS; k++) {
        store(out + k * LANE_COUNT, terms[k]);
    }
    return 0 * terms[4] + 0 * f2;
}

INLINE void finish_lanes(const struct stages *stages, const struct row_layout *layout, int lane) {
    const size_t stride = (size_t)layout->width * LANE_COUNT;
    const size_t row_stride = (size_t)layout->length * LANE_COUNT;
    const pack h = load(stages->length + lane), zero = 0 * h;
    pack fifth = zero, third = zero + 1e-100, slope_gap = zero, state_gap = third, poison = zero,
         inner = zero;
    for (int i = 0; i < layout->width; i++) {
        const int at = i * LANE_COUNT + lane;
        const double *slope = stages->slopes + at;
        const double *state = stages->rows + layout->places[i] * LANE_COUNT + lane;
        const pack start = load(state), end = load(state + END_STAGE * row_stride);
        const pack size = pack_larger(pack_abs(start), pack_abs(end));
        const pack weight = 1 / (load(stages->floors + at) + stages->rtol * size);
        const pack low = weighted_sum(stage_weights[END_STAGE], END_STAGE, slope, stride) -
                         weighted_sum(third_order_weights, END_STAGE, slope, stride);
        const pack high = weighted_sum(fifth_order_error, END_STAGE, slope, stride);
        third = pack_larger(third, weight * pack_abs(h * low));
        fifth = pack_larger(fifth, weight * pack_abs(h * high));
        /* The last two stages share a time, so their difference inputs the Jacobian. */
        const pack gap = load(slope + END_STAGE * stride) - load(slope + (END_STAGE - 1) * stride);
        slope_gap = pack_larger(slope_gap, weight * pack_abs(gap));
        state_gap = pack_larger(
            state_gap, weight * pack_abs(end - load(state + (END_STAGE - 1) * row_stride)));
        /* Stages 1 to 4 have no weight in any result. */
        const pack early = load(slope + stride) + load(slope + 2 * stride) +
                           load(slope + 3 * stride) + load(slope + 4 * stride);
        double *terms = stages->coefficients + i * STEP_TERMS * LANE_COUNT + lane;
        poison += 0 * (end + early) + form_polynomial(h, start, slope, stride, terms);
        inner = pack_larger(inner, weight * pack_abs(load(terms + (STEP_TERMS - 1) * LANE_COUNT)));
    }
    const pack ceiling = zero - 1e100; /* keeps the squares finite */
    fifth = -pack_larger(-fifth, ceiling);
    third = -pack_larger(-third, ceiling);
    /* e5^2 / sqrt(e5^2 + e3^2 / 100) is DOP853's estimate, for the end of the step.
     * Delays read the inside too, whose error the last term of the dense output bounds. */
    const pack error =
        fifth * fifth / pack_sqrt(fifth * fifth + 0.01 * third * third) + 0.002 * inner;
    store(stages->error + lane, error + poison);
    /* Growing by only a part of what the error allows spares most rejections. */
    const pack allowed = 0.8 / pack_sqrt(pack_sqrt(pack_sqrt(error)));
    store(stages->growth + lane, -pack_larger(-allowed, -0.7 - 0.3 * allowed));
    store(stages->stiffness + lane, h * slope_gap / state_gap);
}

static TARGET void attempt(struct stages *stages) {
    /* Copies, which no store or call can change. */
    const struct stages fixed = *stages;
    const struct row_layout layout = *stages->layout;
    for (int lane = 0; lane < LANE_COUNT; lane += PACK_SIZE) {
        const pack start = load(fixed.start + lane), h = load(fixed.length + lane);
        UNROLLED for (int stage = 1; stage < STAGES; stage++) {
            store(fixed.times + stage * LANE_COUNT + lane, start + stage_nodes[stage] * h);
        }
    }
    UNROLLED for (int stage = 1; stage < STAGES; stage++) {
        form_stage(&fixed, &layout, stage);
        if (!fixed.evaluate)
            fixed.KERNEL(KERNEL_TIME(fixed.times + stage * LANE_COUNT),
                         fixed.rows + (size_t)stage * layout.length * LANE_COUNT, fixed.constants,
                         fixed.slopes + (size_t)stage * layout.width * LANE_COUNT);
        else
            fixed.evaluate(stages, stage);
    }
    for (int lane = 0; lane < LANE_COUNT; lane += PACK_SIZE)
        finish_lanes(&fixed, &layout, lane);
}
