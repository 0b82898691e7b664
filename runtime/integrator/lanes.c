/* Runs side by side, one in each lane of the vector registers. */
#include "runtime/integrator/dormand_prince.h"

enum { WIDEST_ROW = 400 }; /* beyond it the lanes no longer fit the cache */

struct lanes {
    struct stages stages;
    struct arena *arena;
    const struct vector_unit *unit;
    const struct tuned_kernels *tuned;
    struct integrator *runs[LANES];
    struct row_layout layout;
    const struct model *model;
    lane_kernel *tangent;
    double *constants, *held, *tangent_slopes;
    unsigned loaded;                /* the lanes in this attempt */
    unsigned relative, logarithmic; /* those of them with such delays, and such states */
};

bool lanes_pay(const struct problem *problem) {
    const struct model *model = problem->model;
    return problem->method != METHOD_STIFF && !problem->parameters &&
           !run_has_variable_delays(model) &&
           model->input_count * (1 + problem->tangent_count) <= WIDEST_ROW;
}

struct lanes *lanes_create(struct arena *arena, const struct vector_unit *unit) {
    struct lanes *lanes = ARENA_NEW(arena, struct lanes, 1);
    lanes->arena = arena;
    lanes->unit = unit ? unit : vector_unit_best();
    return lanes;
}

static void adopt_layout(struct lanes *lanes, const struct integrator *run) {
    const struct model *model = lanes->model = run->model;
    struct arena *arena = lanes->arena;
    lanes->layout = run->layout;
    lanes->layout.blocks = ARENA_COPY(arena, int, run->layout.blocks, run->layout.copies);
    lanes->layout.places = ARENA_COPY(arena, int, run->layout.places, run->layout.width);
    stages_create(arena, &lanes->stages, &lanes->layout, LANES);
    lanes->stages.rtol = run->problem.rtol;
    lanes->constants = stages_array(arena, (size_t)2 * model->constant_count * LANES);
    lanes->stages.constants = lanes->constants;
    lanes->held = stages_array(arena, (size_t)model->switch_count * LANES);
    lanes->tangent_slopes =
        stages_array(arena, (size_t)(model->state_count + model->variable_lag_count) * LANES);
}

static void tune_lane(struct lanes *lanes, int lane) {
    struct integrator *run = lanes->runs[lane];
    if (!run || !lanes->tuned)
        return;
    integrator_tune(run, lanes->tuned);
    lanes->stages.lane_kernel = lanes->tuned->lanes[run->rates_kernel];
    lanes->tangent = lanes->tuned->lanes[KERNEL_TANGENT];
}

void lanes_seat(struct lanes *lanes, int lane, struct integrator *run) {
    lanes->runs[lane] = run;
    tune_lane(lanes, lane);
    if (!run || !lanes_pay(&run->problem))
        return;
    run->unit = lanes->unit;
    if (!lanes->model)
        adopt_layout(lanes, run);
    for (int i = 0; i < run->model->constant_count; i++)
        lanes->constants[i * LANES + lane] = run->constants[i];
}

void lanes_tune(struct lanes *lanes, const struct tuned_kernels *kernels) {
    lanes->tuned = kernels;
    for (int lane = 0; lane < LANES; lane++)
        tune_lane(lanes, lane);
}

/* Declares `lane`. */
#define FOR_EACH_LANE(set)                                                                         \
    for (unsigned left = (set), lane = 0; left && (lane = __builtin_ctz(left), 1); left &= left - 1)

static void complete_row(const struct lanes *lanes, double *row) {
    FOR_EACH_LANE(lanes->logarithmic) {
        logarithms_expand(lanes->runs[lane], row + lane, LANES);
    }
    FOR_EACH_LANE(lanes->relative) {
        stages_add_relative(lanes->runs[lane], row + lane, LANES);
    }
}

static void complete_slopes(const struct lanes *lanes, double *row, double *slopes) {
    FOR_EACH_LANE(lanes->logarithmic) {
        logarithms_contract(lanes->runs[lane], row + lane, slopes + lane, LANES);
    }
}

/* With the runs' own kernels. Even so the lanes help: their arithmetic overlaps. */
static void evaluate_in_turn(struct stages *stages, int stage) {
    const struct lanes *lanes = (struct lanes *)stages;
    double *row = stages_row(stages, stage), *slopes = stages_slopes(stages, stage);
    complete_row(lanes, row);
    FOR_EACH_LANE(lanes->loaded) {
        struct integrator *run = lanes->runs[lane];
        for (int i = 0; i < lanes->layout.length; i++)
            run->row[i] = row[i * LANES + lane];
        inputs_apply(run, stages->times[stage * LANES + lane], run->row, run->work);
        for (int i = 0; i < lanes->layout.width; i++)
            slopes[i * LANES + lane] = run->work[i];
    }
    complete_slopes(lanes, row, slopes);
}

static void evaluate_together(struct stages *stages, int stage) {
    const struct lanes *lanes = (struct lanes *)stages;
    const int states = lanes->model->state_count * LANES,
              inputs = lanes->model->input_count * LANES;
    double *row = stages_row(stages, stage), *slopes = stages_slopes(stages, stage);
    complete_row(lanes, row);
    if (run_holds_switches(lanes->model))
        vector_copy(lanes->model->switch_count * LANES, row + inputs, lanes->held);
    stages->lane_kernel(stages->times + stage * LANES, row, lanes->constants, slopes);
    for (int copy = 1; copy < lanes->layout.copies; copy++) {
        vector_copy(inputs, row + inputs, row + lanes->layout.blocks[copy] * LANES);
        lanes->tangent(stages->times + stage * LANES, row, lanes->constants, lanes->tangent_slopes);
        vector_copy(states, slopes + copy * states, lanes->tangent_slopes);
    }
    complete_slopes(lanes, row, slopes);
}

static void attempt_together(struct lanes *lanes) {
    const struct model *model = lanes->model;
    lanes->relative = lanes->logarithmic = 0;
    FOR_EACH_LANE(lanes->loaded) {
        struct integrator *run = lanes->runs[lane];
        stages_load(run, &lanes->stages, LANES, (int)lane);
        lanes->relative |= (unsigned)(run->relative_count > 0) << lane;
        lanes->logarithmic |= (unsigned)(run->logarithmic != NULL) << lane;
        for (int k = 0; k < model->switch_count; k++)
            lanes->held[k * LANES + lane] = run->held[k];
    }
    const bool plain = !lanes->relative && !lanes->logarithmic && !model->switch_count &&
                       lanes->layout.copies == 1;
    lanes->stages.evaluate = !lanes->stages.lane_kernel ? evaluate_in_turn
                             : plain                    ? NULL
                                                        : evaluate_together;
    struct integrator *sources[LANES];
    for (int lane = 0; lane < LANES; lane++)
        sources[lane] =
            lanes->runs[lanes->loaded >> lane & 1 ? lane : __builtin_ctz(lanes->loaded)];
    lanes->unit->gather_lanes(sources, &lanes->stages);
    FOR_EACH_LANE(lanes->loaded) {
        if (lanes->runs[lane]->logarithms)
            stages_undo_logarithms(lanes->runs[lane], &lanes->stages, (int)lane);
    }
    lanes->unit->attempt(&lanes->stages);
}

struct lanes_news lanes_advance(struct lanes *lanes) {
    struct lanes_news news = {0, 0};
    lanes->loaded = 0;
    for (int lane = 0; lane < LANES; lane++) {
        struct integrator *run = lanes->runs[lane];
        if (!run)
            continue;
        if (lanes->model && run->prefetches && !run->ended &&
            run->stepper == &stepper_dormand_prince && !run->sliding_count &&
            !run->has_underflowed && run->extinction.state < 0) {
            run_plan(run);
            lanes->loaded |= 1U << lane;
        } else {
            news.stepped |= (unsigned)integrator_step(run) << lane;
            news.ended |= (unsigned)run->ended << lane;
        }
    }
    const bool together = lanes->loaded & (lanes->loaded - 1);
    if (together)
        attempt_together(lanes);
    FOR_EACH_LANE(lanes->loaded) {
        struct integrator *run = lanes->runs[lane];
        /* Alone, an undefined value may be avoided, or else explained. */
        if (together && !isnan(lanes->stages.error[lane]))
            stages_unload(run, &lanes->stages, LANES, (int)lane);
        else
            run->stepper->attempt(run);
        news.stepped |= (unsigned)run_conclude(run) << lane;
        news.ended |= (unsigned)run->ended << lane;
    }
    return news;
}
