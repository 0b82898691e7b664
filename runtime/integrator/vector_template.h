/* A vector unit, written once. The including file defines PACK_SIZE, TARGET and pack_sqrt. */
#include "runtime/integrator/run.h"

#define LANE_COUNT LANES
typedef double pack __attribute__((vector_size(8 * PACK_SIZE), aligned(8)));
typedef long long mask __attribute__((vector_size(8 * PACK_SIZE), aligned(8)));

#define pack_select(condition, yes, no)                                                            \
    ((pack)(((mask)(condition) & (mask)(yes)) | (~(mask)(condition) & (mask)(no))))
#define pack_larger(a, b) pack_select((a) > (b), a, b)
#define pack_abs(a) ((pack)((mask)(a)&0x7fffffffffffffff))

#include "runtime/integrator/attempt_template.h"

enum { PACKS = STAGES / PACK_SIZE, MOST_SEGMENTS = 4 };

/* One polynomial at the times of all stages. */
INLINE void evaluate_stages(const double *c, const pack *theta, pack *values) {
    UNROLLED for (int p = 0; p < PACKS; p++) {
        values[p] = c[STEP_TERMS - 1] * theta[p];
    }
    UNROLLED for (int k = STEP_TERMS - 2; k > 0; k--) {
        UNROLLED for (int p = 0; p < PACKS; p++) {
            values[p] = (values[p] + c[k]) * theta[p];
        }
    }
    UNROLLED for (int p = 0; p < PACKS; p++) {
        values[p] += c[0];
    }
}

/* Each segment is evaluated at every stage, and the stages that lie in it keep the result: that
 * is quicker than a search and a branch for each. */
INLINE void gather_tap(const double *polynomial, size_t segment_stride, int segments,
                       pack (*thetas)[PACKS], double *out, size_t stride) {
    pack values[PACKS], later[PACKS];
    evaluate_stages(polynomial, thetas[0], values);
    for (int s = 1; s < segments; s++) {
        evaluate_stages(polynomial + s * segment_stride, thetas[s], later);
        UNROLLED for (int p = 0; p < PACKS; p++) {
            values[p] = pack_select(thetas[s][p] >= 0, later[p], values[p]);
        }
    }
    UNROLLED for (int stage = 1; stage < STAGES; stage++) {
        out += stride;
        *out = values[stage / PACK_SIZE][stage % PACK_SIZE];
    }
}

static TARGET void gather(struct integrator *run, const struct stages *stages, int lane) {
    const struct past *past = &run->past;
    const int lanes = stages->lanes;
    const size_t stride = (size_t)run->layout.length * lanes;
    const size_t segment_stride = (size_t)past->width * STEP_TERMS;
    const double now = run->time, length = run->trial.length;
    pack thetas[MOST_SEGMENTS][PACKS];
    for (struct delay *delay = run->delays; delay < run->delays + run->delay_count; delay++) {
        if (!delay->tabled)
            continue;
        const struct reach reach = delay_reach(run, delay);
        const int segments = reach.last - reach.first + 1;
        if (delay->relative || delay->neutral || segments > MOST_SEGMENTS) {
            explicit_gather_slowly(run, delay, reach, stages, lane);
            continue;
        }
        for (int s = 0; s < segments; s++) {
            const double offset = now - past->starts[reach.first + s] - delay->length;
            UNROLLED for (int p = 0; p < PACKS; p++) {
                thetas[s][p] = (offset + length * load(stage_nodes + p * PACK_SIZE)) *
                               past->scales[reach.first + s];
            }
        }
        const double *polynomials = past_polynomial(past, reach.first, 0);
        for (const struct probe *probe = delay->probes; probe < delay->probes_end; probe++)
            gather_tap(polynomials + probe->state * STEP_TERMS, segment_stride, segments, thetas,
                       stages->rows + probe->place * lanes + lane, stride);
    }
}
