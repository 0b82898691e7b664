#include "runtime/base/numbers.h"
#include "runtime/spectrum/blocks.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/spectrum.h"

/* Relative to the modulus of a root on the axis: the first distance of the lines beside it. */
static const double LEAST_OFFSET = 1e-13;

/* About a second's work, whatever the size. */
static long step_allowance(const struct linearisation *block) {
    return 20000 + 30000000L / (4 + (long)block->size * block->size + block->term_count);
}

/* With a root on the axis, counts on either side of it, as close as rounding allows. */
static bool count_beside_axis(struct counter *counter, const struct linearisation *block,
                              double size, struct stability *stability) {
    double offset = larger(4 * block->noise, LEAST_OFFSET * size);
    for (int tries = 0; tries < 12; tries++, offset *= 10) {
        const struct count right = counter_count(counter, offset, 0, step_allowance(block), NULL);
        if (right.outcome == COUNT_ROOT_ON_LINE)
            continue;
        const struct count left = counter_count(counter, -offset, 0, step_allowance(block), NULL);
        if (left.outcome == COUNT_TOO_LONG || right.outcome == COUNT_TOO_LONG)
            return false;
        if (left.outcome == COUNT_DONE && left.roots > right.roots) {
            *stability = (struct stability){right.roots, left.roots - right.roots};
            return true;
        }
    }
    return false;
}

static bool block_stability(struct arena *arena, const struct linearisation *block,
                            struct stability *stability, struct failure *failure) {
    if (block->size == 1 && block->term_count <= 1 && block->delay_count == 1 &&
        !(block->term_count && block->terms[0].neutral)) {
        const double root = block->term_count ? block->coefficients[0] : 0;
        *stability = (struct stability){root > block->noise, fabs(root) <= block->noise};
        return true;
    }
    if (bounds_neutral_gain(arena, block, 0) >= 1) {
        stability->unstable = INFINITELY_MANY;
        return bounds_essential_is_unstable(arena, block) ||
               failure_set(failure, FAILURE_NOT_CONVERGED,
                           "the sizes of the neutral terms add up to 1 or more, though they may "
                           "partly cancel; stability may then hang on the exact ratio of the "
                           "delays, and is not decided");
    }
    struct counter *counter = counter_create(arena, block, characteristic_create(arena, block));
    const struct count count = counter_count(counter, 0, block->noise, step_allowance(block), NULL);
    if (count.outcome == COUNT_DONE) {
        *stability = (struct stability){count.roots, 0};
        return true;
    }
    const double radius = spectrum_radius(arena, block, 0);
    const double size = count.stuck_at > 0 ? count.stuck_at : radius > 0 ? radius : 1;
    return (count.outcome == COUNT_ROOT_ON_LINE &&
            count_beside_axis(counter, block, size, stability)) ||
           failure_set(failure, FAILURE_LIMIT,
                       "too many characteristic roots lie near the imaginary axis to count them "
                       "(rates up to %.3g with delays up to %.3g)",
                       radius, bounds_longest_delay(block));
}

bool spectrum_stability(const struct arena *like, const struct linearisation *linear,
                        struct stability *stability, struct failure *failure) {
    struct arena *arena = arena_scratch(like);
    struct blocks blocks = {0};
    bool counted = blocks_split(arena, linear, &blocks, failure);
    *stability = (struct stability){0, 0};
    for (int b = 0; counted && b < blocks.count && stability->unstable != INFINITELY_MANY; b++) {
        struct stability own = {0, 0};
        counted = block_stability(arena, &blocks.items[b], &own, failure);
        stability->critical += own.critical;
        stability->unstable =
            own.unstable == INFINITELY_MANY ? INFINITELY_MANY : stability->unstable + own.unstable;
    }
    arena_destroy(arena);
    return counted;
}

bool spectrum_stability_given(const struct arena *like, const struct linearisation *linear,
                              const struct roots *roots, struct stability *stability,
                              struct failure *failure) {
    if (roots->count == 0 || creal(roots->values[roots->count - 1]) >= 0 || roots->essential >= 0)
        return spectrum_stability(like, linear, stability, failure);
    *stability = (struct stability){0, 0};
    for (int i = 0; creal(roots->values[i]) >= 0; i++)
        *(creal(roots->values[i]) > 0 ? &stability->unstable : &stability->critical) +=
            cimag(roots->values[i]) > 0 ? 2 : 1;
    return true;
}
