#include "driver/simulation.h"

#include "runtime/base/numbers.h"

/* A small model compiles in under a tenth of a second, and then runs up to twice as fast. */
static const double TRIAL_SECONDS = 0.004, WORTHWHILE_SECONDS = 0.3;
/* The compiler's time grows faster than the source, and a large model gains little. */
static const double BYTES_PER_SECOND_LEFT = 20000, LONGEST_SOURCE = 150000;
enum { MOST_INPUTS = 5000 };

bool tier_begin(const struct arena *like, const struct problem *problem,
                enum compiler_choice compiler, bool lanes, struct tier *tier,
                struct failure *failure) {
    const kernel_set hot = integrator_hot_kernels(problem);
    const kernel_set in_lanes =
        KERNEL_BIT(KERNEL_RATES) | KERNEL_BIT(KERNEL_HELD_RATES) | KERNEL_BIT(KERNEL_TANGENT);
    *tier = (struct tier){
        .arena = arena_scratch(like),
        .request = {problem->model, hot, lanes && lanes_pay(problem) ? hot & in_lanes : 0},
        .is_wanted = compiler != COMPILER_TCC,
    };
    if (compiler != COMPILER_CC)
        return true;
    tier->native = native_start(tier->arena, &tier->request);
    if (native_kernels(tier->native, true))
        return true;
    failure_set(failure, FAILURE_NOT_APPLICABLE, "the optimising compiler cannot be used: %s",
                native_error(tier->native));
    tier_end(tier);
    return false;
}

const struct tuned_kernels *tier_poll(struct tier *tier, double done) {
    if (tier->native)
        return native_kernels(tier->native, false);
    if (tier->started == 0)
        tier->started = progress_clock();
    const double seconds = progress_clock() - tier->started;
    /* The first steps are short, so they say too little. */
    const bool has_sample =
        seconds > 25 * TRIAL_SECONDS || (seconds > TRIAL_SECONDS && done > 1e-3);
    if (tier->is_wanted && has_sample && tier->request.model->input_count <= MOST_INPUTS &&
        seconds * (1 - done) > WORTHWHILE_SECONDS * done) {
        const double left = seconds * (1 - done) / done;
        tier->request.longest_source =
            (size_t)smaller(BYTES_PER_SECOND_LEFT * (1 + left), LONGEST_SOURCE);
        tier->ordered = progress_clock();
        tier->native = native_start(tier->arena, &tier->request);
    }
    return NULL;
}

bool tier_is_due(const struct tier *tier) {
    return tier->native && !native_error(tier->native) &&
           progress_clock() < tier->ordered + WORTHWHILE_SECONDS;
}

void tier_end(struct tier *tier) {
    arena_destroy(tier->arena);
    tier->arena = NULL;
}
