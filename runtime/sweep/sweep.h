/* The same work at many points, shared among lanes, threads and ranks. A point's record depends on
 * nothing but the point, so neither the sharing nor a restart can change a bit of it. */
#ifndef DDEC_SWEEP_H
#define DDEC_SWEEP_H

#include "runtime/integrator/integrator.h"

struct sweep_record {
    long point;
    struct failure failure; /* of kind FAILURE_NONE if all went well; its pointers are stale */
    char warning[400];      /* what is in doubt in the values; empty if nothing is */
    double values[];        /* NaN where there is none */
};

/* A point in progress. */
struct sweep_point {
    struct integrator *run; /* the rest is the worker's */
    struct sweep_record *record;
    struct arena *arena;
};

struct sweep_tuning {
    const struct tuned_kernels *kernels; /* faster ones, or NULL */
    bool wants_core; /* they are being built, and come sooner if one thread rests */
};

struct sweep_work {
    long point_count;
    int value_count;
    /* What the points' runs share, with its kernels prepared. If it is NULL there are no runs, and
     * `begin` is the only call. */
    const struct problem *problem;
    /* On any thread: starts a point, sees each step of its run, and completes its record. */
    struct sweep_point *(*begin)(const struct sweep_work *self, struct arena *arena,
                                 struct sweep_record *record);
    void (*observe)(struct sweep_point *point);
    void (*finish)(const struct sweep_work *self, struct sweep_point *point);
    /* On the caller's thread, every few milliseconds. */
    struct sweep_tuning (*tune)(struct sweep_work *self, double done);
};

static inline size_t sweep_record_size(const struct sweep_work *work) {
    return sizeof(struct sweep_record) + (size_t)work->value_count * sizeof(double);
}

/* Runs `member` on each of up to `threads` threads, and waits for them. */
struct team_work {
    void (*member)(struct team_work *self);
};
typedef void team_runner(int threads, struct team_work *work);

/* Messages between the ranks of a parallel job. Rank 0 deals the points and gets the records. */
struct sweep_link {
    int rank, size;
    /* Does not wait; messages to one rank keep their order. */
    void (*send)(int to, int tag, const void *bytes, size_t size);
    /* Every rank calls it, and gets the value of rank 0. */
    long (*share)(long value);
    /* Does not wait: false if nothing has come. */
    bool (*receive)(int *from, int *tag, void *bytes, size_t room);
    void (*leave)(void);
};

/* Called on the caller's own thread. */
struct sweep_listener {
    /* In the points' order, on rank 0. */
    void (*take)(struct sweep_listener *self, const struct sweep_record *record);
    /* Every few milliseconds. False stops the sweep. */
    bool (*tick)(struct sweep_listener *self, double done);
};

struct sweep_workers {
    int threads;
    bool fills_cores;
    team_runner *run_team;         /* NULL for one thread */
    const struct sweep_link *link; /* NULL for one process */
};

/* From point `first` on. */
bool sweep_run(const struct arena *like, struct sweep_work *work, long first,
               const struct sweep_workers *workers, struct sweep_listener *listener,
               struct failure *failure);

#endif
