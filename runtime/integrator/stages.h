/* The arithmetic of one explicit step, for one run or for LANES of them side by side. Every array
 * has the lane as its last index. Each instruction set does the same operations in the same order,
 * so a run's result depends on neither the processor nor its neighbours. */
#ifndef DDEC_STAGES_H
#define DDEC_STAGES_H

#include "runtime/integrator/past.h"
#include "runtime/integrator/tableau.h"

/* A row holds a kernel's inputs, room for its extras or for one tangent, then each tangent's
 * inputs. */
struct row_layout {
    int length;
    int width;   /* states, those of the tangents included */
    int copies;  /* 1 + the tangents */
    int *blocks; /* where each copy's inputs start */
    int *places; /* where each state is */
};

struct stages {
    const struct row_layout *layout;
    int lanes;
    /* Fills the stage's slopes from its row. If it is NULL, the kernel alone does. */
    void (*evaluate)(struct stages *stages, int stage);
    model_kernel *single_kernel;
    lane_kernel *lane_kernel;
    const double *constants;

    double rtol;
    double *start, *length; /* of the step */
    double *floors;         /* [state]: the absolute tolerance */
    double *rows;           /* [stage][place]; row 0 has the state at the start */
    double *slopes;         /* [stage][state]; those of stage 0 are given */

    double *times;        /* [stage] */
    double *coefficients; /* [state][term] */
    double *error;        /* in tolerances; NaN if a stage was not finite */
    double *growth;       /* the next length, as a multiple of this one */
    double *stiffness;    /* roughly the step's length times the fastest rate */
};

static inline double *stages_row(const struct stages *stages, int stage) {
    return stages->rows + (size_t)stage * stages->layout->length * stages->lanes;
}

static inline double *stages_slopes(const struct stages *stages, int stage) {
    return stages->slopes + (size_t)stage * stages->layout->width * stages->lanes;
}

struct integrator;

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
/* Takes a step where there is one lane. */
void stages_attempt_single(struct stages *stages);

#endif
