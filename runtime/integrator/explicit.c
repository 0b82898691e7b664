#include "runtime/integrator/explicit.h"

static struct integrator *owner(struct stages *stages) {
    return (struct integrator *)((char *)stages - offsetof(struct integrator, stages));
}

void explicit_add_relative(const struct integrator *run, double *row, int lanes) {
    for (const struct delay *delay = run->delays; delay < run->delays + run->delay_count; delay++)
        if (delay->relative)
            for (const struct probe *probe = delay->probes; probe < delay->probes_end; probe++)
                row[probe->place * lanes] += row[run->layout.places[probe->state] * lanes];
}

static void evaluate_tabled(struct stages *stages, int stage) {
    struct integrator *run = owner(stages);
    double *row = stages_row(stages, stage);
    if (run->relative_count)
        explicit_add_relative(run, row, 1);
    inputs_apply(run, stages->times[stage], row, stages_slopes(stages, stage));
}

static void evaluate_generally(struct stages *stages, int stage) {
    inputs_evaluate(owner(stages), stages->times[stage], stages_row(stages, stage),
                    stages_slopes(stages, stage));
}

void explicit_create(struct integrator *run) {
    stages_create(run->arena, &run->stages, &run->layout, 1);
    run->stages.rtol = run->problem.rtol;
    run->stages.constants = run->constants;
}

void explicit_gather_slowly(const struct integrator *run, const struct delay *delay,
                            struct reach reach, const struct stages *stages, int lane) {
    const struct past *past = &run->past;
    const int open = past->count - 1;
    if (delay->length == 0) {
        for (const struct probe *probe = delay->probes; probe < delay->probes_end; probe++)
            for (int stage = 1; stage < STAGES; stage++)
                stages_row(stages, stage)[probe->place * stages->lanes + lane] = 0;
        return;
    }
    for (int stage = 1; stage < STAGES; stage++) {
        double *row = stages_row(stages, stage) + lane;
        const double offset = stage_nodes[stage] * run->trial.length;
        int segment = past_find(past, reach.first, run->time + offset - delay->length);
        segment = segment < reach.first ? reach.first : segment > reach.last ? reach.last : segment;
        const double scale = past->scales[segment];
        const double theta = (run->time - past->starts[segment] - delay->length + offset) * scale;
        for (const struct probe *probe = delay->probes; probe < delay->probes_end; probe++) {
            const double *c = past_polynomial(past, segment, probe->state);
            double value =
                probe->neutral ? scale * polynomial_slope(c, theta) : polynomial_value(c, theta);
            if (delay->relative)
                value -=
                    polynomial_value(past_polynomial(past, open, probe->state), stage_nodes[stage]);
            row[probe->place * stages->lanes] = value;
        }
    }
}

double explicit_measure_change(const struct integrator *run, const struct stages *stages,
                               int lane) {
    double change = 0;
    for (int i = 0; i < run->layout.width; i++) {
        const double *old = past_polynomial(&run->past, run->past.count - 1, i);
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

void explicit_attempt(struct integrator *run) {
    struct stages *stages = &run->stages;
    const bool plain = run->rates_kernel == KERNEL_RATES && run->layout.copies == 1 &&
                       !run->relative_count && !run->has_underflowed;
    stages->evaluate = !run->tabled ? evaluate_generally : plain ? NULL : evaluate_tabled;
    stages->single_kernel = run->kernels[KERNEL_RATES];
    explicit_load(run, stages, 1, 0);
    if (run->tabled)
        run->unit->gather(run);
    stages_attempt_single(stages);
    explicit_unload(run, stages, 1, 0);
}
