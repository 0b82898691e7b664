/* A vector unit: the Dormand-Prince step and its delayed values, written once for any width. The
 * including file defines PACK_SIZE, TARGET and pack_sqrt, and may define pack_select and
 * pack_larger. */
#include "runtime/integrator/dormand_prince.h"

#define LANE_COUNT LANES
typedef double pack __attribute__((vector_size(8 * PACK_SIZE), aligned(8)));
typedef long long mask __attribute__((vector_size(8 * PACK_SIZE), aligned(8)));

#ifndef pack_select
#define pack_select(condition, yes, no)                                                            \
    ((pack)(((condition) & (mask)(yes)) | (~(condition) & (mask)(no))))
#endif
#ifndef pack_larger
#define pack_larger(a, b) pack_select((mask)((a) > (b)), a, b)
#endif
#define pack_abs(a) ((pack)((mask)(a)&0x7fffffffffffffff))

#include "runtime/integrator/dormand_prince_template.h"

enum { PACKS = STAGES / PACK_SIZE, MOST_SEGMENTS = FEWEST_FINE_SEGMENTS };

/* Estrin's scheme, which has less than half the latency of Horner's. */
#define POLYNOMIAL(c, x)                                                                           \
    (((c)[0] + (c)[1] * (x)) + ((x) * (x)) * ((c)[2] + (c)[3] * (x)) +                             \
     (((x) * (x)) * ((x) * (x))) *                                                                 \
         (((c)[4] + (c)[5] * (x)) + ((x) * (x)) * ((c)[6] + (c)[7] * (x))))

/* One run: the vectors go across the stages. Each segment is evaluated at every stage, and the
 * stages that lie in it keep the result, which is quicker than a search and a branch for each. */
INLINE void gather_value(const double *c, size_t segment_stride, int segments,
                         pack (*thetas)[PACKS], double *out, size_t stride) {
    pack values[PACKS];
    UNROLLED for (int p = 0; p < PACKS; p++) {
        values[p] = POLYNOMIAL(c, thetas[0][p]);
    }
    for (int s = 1; s < segments; s++) {
        c += segment_stride;
        UNROLLED for (int p = 0; p < PACKS; p++) {
            const pack later = POLYNOMIAL(c, thetas[s][p]);
            values[p] = pack_select((mask)(thetas[s][p] >= 0), later, values[p]);
        }
    }
    UNROLLED for (int stage = 1; stage < STAGES; stage++) {
        out += stride;
        *out = values[stage / PACK_SIZE][stage % PACK_SIZE];
    }
}

static TARGET void gather(struct integrator *run) {
    const struct past *past = &run->past;
    const size_t segment_stride = (size_t)past->width * STEP_TERMS;
    const double now = run->time, length = run->trial.length;
    pack thetas[MOST_SEGMENTS][PACKS];
    for (struct delay *delay = run->delays; delay < run->delays + run->delay_count; delay++) {
        if (!delay->prefetched)
            continue;
        const struct segment_range range = delay_segments(run, delay);
        if (!is_ordinary(delay, range)) {
            stages_gather_slowly(run, delay, range, &run->stages, 0);
            continue;
        }
        for (int s = range.first; s <= range.last; s++) {
            const double offset = now - past->starts[s] - delay->length;
            UNROLLED for (int p = 0; p < PACKS; p++) {
                thetas[s - range.first][p] =
                    (offset + length * load(stage_nodes + p * PACK_SIZE)) * past->scales[s];
            }
        }
        const double *polynomials = past_polynomial(past, range.first, 0);
        for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
            gather_value(polynomials + input->state * STEP_TERMS, segment_stride,
                         range.last - range.first + 1, thetas, run->stages.rows + input->place,
                         (size_t)run->layout.length);
    }
}

/* What one delay reads in a pack of lanes. A lane with fewer segments repeats its last. */
struct lane_segments {
    pack thetas[STAGES];
    mask is_in[MOST_SEGMENTS][STAGES]; /* or beyond */
    const double *polynomials[MOST_SEGMENTS][PACK_SIZE];
};

INLINE void spread_segment(struct lane_segments *spread, int s, struct integrator *const *runs,
                           int lag, const struct segment_range *ranges, const pack *elapsed) {
    pack offset = {0}, scale = {0};
    UNROLLED for (int l = 0; l < PACK_SIZE; l++) {
        const struct past *past = &runs[l]->past;
        const int wanted = ranges[l].first + s;
        const int segment = s == 0 || wanted < ranges[l].last ? wanted : ranges[l].last;
        offset[l] = runs[l]->time - past->starts[segment] - runs[l]->delays[lag].length;
        scale[l] = past->scales[segment];
        spread->polynomials[s][l] = past_polynomial(past, segment, 0);
    }
    UNROLLED for (int stage = 1; stage < STAGES; stage++) {
        const pack theta = (offset + elapsed[stage]) * scale;
        if (s > 0)
            spread->is_in[s][stage] = (mask)(theta >= 0);
        spread->thetas[stage] =
            s > 0 ? pack_select(spread->is_in[s][stage], theta, spread->thetas[stage]) : theta;
    }
}

/* Several runs: the vectors go across the lanes, and each stage picks its coefficients. */
INLINE void gather_spread_value(const struct lane_segments *spread, int segments, int state,
                                double *out, size_t stride) {
    pack terms[MOST_SEGMENTS][STEP_TERMS];
    UNROLLED for (int s = 0; s < segments; s++) {
        UNROLLED for (int k = 0; k < STEP_TERMS; k++) {
            pack term = {0};
            UNROLLED for (int l = 0; l < PACK_SIZE; l++) {
                term[l] = (spread->polynomials[s][l] + (size_t)state * STEP_TERMS)[k];
            }
            terms[s][k] = term;
        }
    }
    for (int stage = 1; stage < STAGES; stage++) {
        pack c[STEP_TERMS];
        UNROLLED for (int k = 0; k < STEP_TERMS; k++) {
            c[k] = terms[0][k];
            UNROLLED for (int s = 1; s < segments; s++) {
                c[k] = pack_select(spread->is_in[s][stage], terms[s][k], c[k]);
            }
        }
        store(out += stride, POLYNOMIAL(c, spread->thetas[stage]));
    }
}

INLINE void gather_spread(struct integrator *const *runs, int lag,
                          const struct segment_range *ranges, int segments,
                          const struct stages *stages, int lane) {
    const struct delay *delay = &runs[0]->delays[lag];
    struct lane_segments spread;
    pack elapsed[STAGES];
    UNROLLED for (int stage = 1; stage < STAGES; stage++) {
        elapsed[stage] = load(stages->length + lane) * stage_nodes[stage];
    }
    UNROLLED for (int s = 0; s < segments; s++) {
        spread_segment(&spread, s, runs, lag, ranges, elapsed);
    }
    for (const struct delayed_input *input = delay->inputs; input < delay->inputs_end; input++)
        gather_spread_value(&spread, segments, input->state,
                            stages->rows + input->place * LANES + lane,
                            (size_t)stages->layout->length * LANES);
}

INLINE void gather_pack(struct integrator *const *runs, int lag, const struct stages *stages,
                        int lane) {
    struct segment_range ranges[PACK_SIZE];
    int segments = 0;
    unsigned slow = 0;
    UNROLLED for (int l = 0; l < PACK_SIZE; l++) {
        ranges[l] = delay_segments(runs[l], &runs[l]->delays[lag]);
        const bool ordinary = is_ordinary(&runs[l]->delays[lag], ranges[l]);
        const int own = ordinary ? ranges[l].last - ranges[l].first + 1 : 0;
        segments = own > segments ? own : segments;
        slow |= (unsigned)!ordinary << l;
    }
    /* Each constant count gets code of its own. */
    if (segments == 1)
        gather_spread(runs, lag, ranges, 1, stages, lane);
    else if (segments == 2)
        gather_spread(runs, lag, ranges, 2, stages, lane);
    else if (segments == 3)
        gather_spread(runs, lag, ranges, 3, stages, lane);
    else if (segments == MOST_SEGMENTS)
        gather_spread(runs, lag, ranges, MOST_SEGMENTS, stages, lane);
    for (int l = 0; slow >> l; l++)
        if (slow >> l & 1)
            stages_gather_slowly(runs[l], &runs[l]->delays[lag], ranges[l], stages, lane + l);
}

static TARGET void gather_lanes(struct integrator *const *runs, const struct stages *stages) {
    for (int lag = 0; lag < runs[0]->delay_count; lag++)
        for (int lane = 0; lane < LANES && runs[0]->delays[lag].prefetched; lane += PACK_SIZE)
            gather_pack(runs + lane, lag, stages, lane);
}
