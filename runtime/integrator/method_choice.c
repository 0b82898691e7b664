/* Which stepper takes the next step. Dormand-Prince is the usual one; Radau takes over while the
 * problem is stiff, and Bogacki-Shampine among kinks that no step ends on. */
#include "runtime/integrator/run.h"

enum { FIRST_VOTES = 15, MOST_VOTES = 1000, FEWEST_REJECTIONS = 2 };

/* In step length times fastest rate. A step of Radau costs about three of Dormand-Prince. */
static const double NOT_STIFF_BELOW = 4;

static bool prepare(struct integrator *run, const struct stepper *stepper) {
    return !stepper->prepare || stepper->prepare(run);
}

/* Inside a step a neutral delay makes the slopes depend on themselves, however short the step. The
 * explicit dense output amplifies errors in them, and Radau's collocation does not. */
static void review_neutral_delays(struct integrator *run) {
    for (int k = 0; k < run->delay_count; k++) {
        const struct model_lag *lag = &run->model->lags[k];
        if (run->delays[k].neutral && lag->kind != LAG_CONSTANT && lag->in_equations &&
            lag->integral < 0 && run->delays[k].length < run->next_length &&
            prepare(run, &stepper_radau)) {
            run->stepper = &stepper_radau;
            run->choice.holds_slopes = true;
        }
    }
}

void method_start(struct integrator *run) {
    run->choice.stiff_patience = FIRST_VOTES;
    if (run->problem.method == METHOD_STIFF && prepare(run, &stepper_radau))
        run->stepper = &stepper_radau;
    review_neutral_delays(run);
}

void method_after_rejection(struct integrator *run) {
    struct method_choice *choice = &run->choice;
    if (run->stepper != &stepper_dormand_prince || run->time >= run->breakpoints.untracked_until ||
        ++choice->kink_rejections < FEWEST_REJECTIONS + choice->kink_patience)
        return;
    run->stepper = &stepper_bogacki_shampine;
    choice->kink_rejections = 0;
    choice->first_length = run->next_length;
    choice->low_order_from = run->time;
}

static void review_low_order(struct integrator *run) {
    const bool loses = run->next_length < run->choice.first_length / 8;
    run->choice.low_order_until = run->time;
    if (loses)
        run->choice.kink_patience = 2 * run->choice.kink_patience + 1;
    if (loses || run->time >= run->breakpoints.untracked_until)
        run->stepper = &stepper_dormand_prince;
}

/* A short delay, not the error, is what holds the step back. */
static bool is_throttled(const struct integrator *run) {
    const struct trial *trial = &run->trial;
    return trial->growth > THROTTLED_GROWTH && trial->length < 0.99 * run->longest_step &&
           (trial->reads_ahead || trial->length > 0.99 * run->shortest_delay);
}

static bool jacobian_is_stiff(struct integrator *run) {
    const double length = run->trial.length;
    if (!prepare(run, &stepper_radau))
        return false;
    return is_throttled(run) ? length * radau_fastest_rate(run, 100 * length) > 0.05
                             : length * radau_fastest_rate(run, length) > 1;
}

/* The test of Hairer and Wanner (Solving Ordinary Differential Equations II, IV.2), confirmed on
 * the Jacobian. Each false alarm or return raises the votes that are needed. */
static void vote_on_stiffness(struct integrator *run) {
    const struct trial *trial = &run->trial;
    struct method_choice *choice = &run->choice;
    const bool is_stiff = run->stepper == &stepper_radau;
    if (is_stiff ? !(trial->stiffness < NOT_STIFF_BELOW && trial->growth < 1.5)
                 : !(trial->stiffness > STIFF_ABOVE || is_throttled(run))) {
        choice->stiff_votes -= choice->stiff_votes > 0;
        return;
    }
    if (++choice->stiff_votes < choice->stiff_patience)
        return;
    choice->stiff_votes = 0;
    if (is_stiff)
        run->stepper = &stepper_dormand_prince;
    if (!is_stiff && jacobian_is_stiff(run))
        run->stepper = &stepper_radau;
    else if (choice->stiff_patience < MOST_VOTES)
        choice->stiff_patience += choice->stiff_patience / 2;
}

void method_after_step(struct integrator *run, bool is_whole) {
    if (run->stepper == &stepper_bogacki_shampine)
        review_low_order(run);
    if (run->tolerance.peak_slopes)
        review_neutral_delays(run);
    if (is_whole && run->problem.method == METHOD_AUTOMATIC && !run->choice.holds_slopes)
        vote_on_stiffness(run);
}
