#include "cli/simulate/tier.h"

#include <string.h>

#include "cli/clock.h"
#include "runtime/base/numbers.h"
#include "runtime/integrator/lanes.h"

/* A small model compiles in under a tenth of a second, and then runs up to twice as fast. */
static const double TRIAL_SECONDS = 0.004, WORTHWHILE_SECONDS = 0.3;
/* The compiler's time grows faster than the source, and a large model gains little. */
static const double BYTES_PER_SECOND_LEFT = 20000, LONGEST_SOURCE = 150000;
enum { MOST_INPUTS = 5000 };

double tier_seconds(const struct tier *tier) {
    return clock_seconds() - tier->started;
}

void tier_restart_clock(struct tier *tier) {
    tier->started = clock_seconds();
}

enum exit_status tier_begin(struct session *session, struct tier *tier,
                            const struct problem *problem, bool lanes) {
    const char *choice = command_argument(session->command, "compiler");
    const kernel_set hot = integrator_hot_kernels(problem);
    const kernel_set in_lanes =
        KERNEL_BIT(KERNEL_RATES) | KERNEL_BIT(KERNEL_HELD_RATES) | KERNEL_BIT(KERNEL_TANGENT);
    *tier = (struct tier){
        .request = {problem->model, hot, lanes && lanes_pay(problem) ? hot & in_lanes : 0},
        .is_wanted = !choice || strcmp(choice, "tcc") != 0,
    };
    const bool forced = choice && strcmp(choice, "cc") == 0;
    if (choice && tier->is_wanted && !forced && strcmp(choice, "auto") != 0)
        return session_error(EXIT_USAGE, "--compiler is auto, tcc or cc, not '%s'", choice);
    tier->arena = arena_scratch(session->arena);
    tier_restart_clock(tier);
    if (!forced)
        return EXIT_ANSWER;
    tier->native = native_start(tier->arena, &tier->request);
    if (native_kernels(tier->native, true))
        return EXIT_ANSWER;
    session_error(EXIT_NO_RESULT, "--compiler cc: %s", native_error(tier->native));
    tier_end(tier);
    return EXIT_NO_RESULT;
}

const struct tuned_kernels *tier_poll(struct tier *tier, double done) {
    if (tier->native)
        return native_kernels(tier->native, false);
    const double seconds = tier_seconds(tier);
    /* The first steps are short, so they say too little. */
    const bool has_sample =
        seconds > 25 * TRIAL_SECONDS || (seconds > TRIAL_SECONDS && done > 1e-3);
    if (tier->is_wanted && has_sample && tier->request.model->input_count <= MOST_INPUTS &&
        seconds * (1 - done) > WORTHWHILE_SECONDS * done) {
        const double left = seconds * (1 - done) / done;
        tier->request.longest_source =
            (size_t)smaller(BYTES_PER_SECOND_LEFT * (1 + left), LONGEST_SOURCE);
        tier->ordered = clock_seconds();
        tier->native = native_start(tier->arena, &tier->request);
    }
    return NULL;
}

bool tier_is_due(const struct tier *tier) {
    return tier->native && !native_error(tier->native) &&
           clock_seconds() < tier->ordered + WORTHWHILE_SECONDS;
}

void tier_end(struct tier *tier) {
    arena_destroy(tier->arena);
    tier->arena = NULL;
}
