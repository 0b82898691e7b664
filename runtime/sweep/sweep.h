/* The same computation at every point of a grid. A point's result depends on nothing but the point,
 * so neither threads, ranks, lanes nor a restart can change a bit of it. */
#ifndef DDEC_SWEEP_H
#define DDEC_SWEEP_H

#include "runtime/integrator/integrator.h"
#include "runtime/spectrum/kernel_survey.h"
#include "runtime/sweep/grid.h"

/* The models' kernels must be prepared. */
struct sweep {
    struct grid grid;
    bool simulates;
    struct problem problem; /* with a tangent for each Lyapunov exponent */
    int root_count;
    /* One, or with integrals a series with ever more nodes, tried until two agree. */
    const struct model *root_models[RULE_COUNT];
    const struct model *exact_model; /* with its integrals as inputs */
    int root_model_count;
};

/* Where each part starts among a record's values. A part that was not asked for has no length. */
struct record_layout {
    int roots, equilibrium; /* the roots as real and imaginary parts by turns */
    int least, most, mean, period;
    int exponents, errors;
    int peaks, end; /* see summary_peaks */
};

struct record {
    long point;
    struct failure failure; /* of kind FAILURE_NONE if all went well */
    double values[];        /* NaN where there is none */
};

struct record_layout sweep_layout(const struct sweep *sweep);
size_t sweep_record_size(const struct sweep *sweep);

/* Runs `member` on each of up to `threads` threads, and waits for them. */
struct team_work {
    void (*member)(struct team_work *self);
};
typedef void team_runner(int threads, struct team_work *work);

/* Messages between the ranks of a parallel job. Rank 0 hands out the points and gets the records.
 */
struct sweep_link {
    int rank, size;
    /* Does not wait; messages to one rank keep their order. */
    void (*send)(int to, int tag, const void *bytes, size_t size);
    /* Every rank calls it, and gets the value of rank 0. */
    long (*share)(long value);
    /* Does not wait: false if nothing has come. */
    bool (*receive)(int *from, int *tag, void *bytes, size_t room);
};

struct sweep_offer {
    const struct tuned_kernels *tuned; /* faster kernels, or NULL */
    bool wants_core; /* they are being built, and come sooner if one thread rests */
};

/* Called on the caller's own thread. */
struct sweep_listener {
    /* In the grid's order, on rank 0. */
    void (*take)(struct sweep_listener *self, const struct record *record);
    /* Every few milliseconds. False stops the sweep. */
    bool (*tick)(struct sweep_listener *self, double done, struct sweep_offer *offer);
};

struct sweep_crew {
    int threads;
    bool fills_cores;
    team_runner *run_team;         /* NULL for one thread */
    const struct sweep_link *link; /* NULL for one process */
};

/* From point `first` on. */
bool sweep_run(const struct arena *like, const struct sweep *sweep, long first,
               const struct sweep_crew *crew, struct sweep_listener *listener,
               struct failure *failure);

#endif
