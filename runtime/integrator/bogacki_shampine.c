/* The 3(2) pair of Bogacki and Shampine (Applied Mathematics Letters 2, 1989). With hundreds of
 * delays, a kink comes back too often for steps to end on each. Across kinks a high order gains
 * nothing, and this pair takes steps of the same length for a fifth of the evaluations. */
#include "runtime/integrator/dormand_prince.h"

/* The pair's estimate is for its lower order, and at a kink too is well above the true error. */
static const double ESTIMATE_SHARE = 0.25;

/* The weights apply to the slopes of stages 0, 1 and 2. */
static void take_stage(struct integrator *run, int stage, double node, const double weights[3]) {
    const struct stages *stages = &run->stages;
    double *row = stages_row(stages, stage);
    for (int i = 0; i < run->layout.width; i++) {
        double sum = 0;
        for (int j = 0; j < 3 && j < stage; j++)
            sum += weights[j] * stages_slopes(stages, j)[i];
        row[run->layout.places[i]] = run->state[i] + run->trial.length * sum;
    }
    stages->times[stage] = node == 1 ? run->trial.end : run->time + node * run->trial.length;
    inputs_evaluate(run, stages->times[stage], row, stages_slopes(stages, stage));
}

/* Stores the Hermite cubic of one state, and returns its error in tolerances. */
static double finish_state(const struct integrator *run, int i) {
    const struct stages *stages = &run->stages;
    const double h = run->trial.length, end = stages_row(stages, END_STAGE)[run->layout.places[i]];
    const double k[] = {h * run->slope[i], h * stages_slopes(stages, 1)[i],
                        h * stages_slopes(stages, 2)[i], h * stages_slopes(stages, END_STAGE)[i]};
    const double change = (2 * k[0] + 3 * k[1] + 4 * k[2]) / 9;
    const double terms[STEP_TERMS] = {run->state[i], k[0], 3 * change - 2 * k[0] - k[3],
                                      k[0] + k[3] - 2 * change};
    vector_copy(STEP_TERMS, stages->coefficients + i * STEP_TERMS, terms);
    const double estimate = (-5 * k[0] + 6 * k[1] + 8 * k[2] - 9 * k[3]) / 72;
    return ESTIMATE_SHARE * fabs(estimate) * run_weight(run, i, end);
}

static void attempt(struct integrator *run) {
    const struct stages *stages = &run->stages;
    run->trial.reads_detail = true;
    stages_load(run, stages, 1, 0);
    take_stage(run, 1, 0.5, (const double[]){0.5, 0, 0});
    take_stage(run, 2, 0.75, (const double[]){0, 0.75, 0});
    take_stage(run, END_STAGE, 1, (const double[]){2.0 / 9, 3.0 / 9, 4.0 / 9});
    double error = 0;
    for (int i = 0; i < run->layout.width && !isnan(error); i++)
        error = larger(error, finish_state(run, i));
    /* The error depends on where the kinks fall in the step, so the length follows it slowly. */
    const double allowed = 0.75 / cbrt(error);
    *stages->error = error;
    *stages->growth = error > 1 ? allowed : 0.8 + 0.2 * smaller(allowed, 3);
    *stages->stiffness = 0;
    stages_unload(run, stages, 1, 0);
    run->counts.evaluations += 3 - (STAGES - 1);
}

const struct stepper stepper_bogacki_shampine = {.attempt = attempt};
