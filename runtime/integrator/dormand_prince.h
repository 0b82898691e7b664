/* The arithmetic of one explicit step, for one run or for LANES of them side by side. Every array
 * has the lane as its last index. Each instruction set does the same operations in the same order,
 * so a run's result depends on neither the processor nor its neighbours. */
#ifndef DDEC_DORMAND_PRINCE_H
#define DDEC_DORMAND_PRINCE_H

#include "runtime/integrator/run.h"

struct vector_unit {
    const char *name;
    /* Takes a step in all LANES lanes. */
    void (*attempt)(struct stages *stages);
    /* These write the delayed values of the constant delays into the rows: those of a run's own
     * stages, and those of LANES runs, where a run may stand in for an empty lane too. */
    void (*gather)(struct integrator *run);
    void (*gather_lanes)(struct integrator *const *runs, const struct stages *stages);
};

extern const struct vector_unit vector_unit_portable, vector_unit_avx2, vector_unit_avx512;
/* The widest that this processor has. */
const struct vector_unit *vector_unit_best(void);

/* Zeroed, and aligned to a cache line. */
double *stages_array(struct arena *arena, size_t count);
void stages_create(struct arena *arena, struct stages *stages, const struct row_layout *layout,
                   int lanes);
static inline bool is_ordinary(const struct delay *delay, struct segment_range range) {
    return !delay->relative && !delay->neutral && range.last - range.first < FEWEST_FINE_SEGMENTS;
}

/* Turns what the vector units have gathered from logarithms into states. */
void stages_undo_logarithms(struct integrator *run, const struct stages *stages, int lane);
/* The values of a delay that is not ordinary, which the vector units leave out. */
void stages_gather_slowly(struct integrator *run, const struct delay *delay,
                          struct segment_range range, const struct stages *stages, int lane);
/* Completes the relative delayed values of one lane in a row whose states are set. */
void stages_add_relative(const struct integrator *run, double *row, int lanes);
/* How far the new polynomials are from those that the pass read, in tolerances. */
double stages_measure_change(const struct integrator *run, const struct stages *stages, int lane);

/* These two are inline so that `lanes` is a constant. */
static inline void stages_load(const struct integrator *run, const struct stages *stages,
                               size_t lanes, int lane) {
    stages->start[lane] = run->time;
    stages->length[lane] = run->trial.length;
    for (int i = 0; i < run->layout.width; i++) {
        stages->rows[run->layout.places[i] * lanes + lane] = run->state[i];
        stages->slopes[i * lanes + lane] = run->slope[i];
        stages->floors[i * lanes + lane] = run->tolerance.floors[i];
    }
}

static inline void stages_unload(struct integrator *run, const struct stages *stages, size_t lanes,
                                 int lane) {
    struct trial *trial = &run->trial;
    const int width = run->layout.width;
    const double *row = stages->rows + END_STAGE * lanes * run->layout.length + lane;
    const double *slopes = stages->slopes + END_STAGE * lanes * width + lane;
    const double *from = stages->coefficients + lane;
    double *polynomial = run_polynomial(run, 0);
    if (trial->reads_ahead)
        trial->change = stages_measure_change(run, stages, lane);
    for (int i = 0; i < width; i++, from += STEP_TERMS * lanes, polynomial += STEP_TERMS) {
        trial->state[i] = row[run->layout.places[i] * lanes];
        trial->slope[i] = slopes[i * lanes];
#pragma GCC unroll 8
        for (int k = 0; k < STEP_TERMS; k++)
            polynomial[k] = from[k * lanes];
    }
    trial->error = stages->error[lane];
    trial->growth = stages->growth[lane];
    trial->stiffness = stages->stiffness[lane];
    run->counts.evaluations += STAGES - 1;
}

#endif
