/* What the threads of one process share: the points to do and the records that are done. Points are
 * handed out only within a window after the oldest unfinished one, which bounds the memory. */
#ifndef DDEC_POOL_H
#define DDEC_POOL_H

#include <pthread.h>
#include <stdatomic.h>

#include "runtime/sweep/sweep.h"

/* A ring of point numbers. */
struct point_queue {
    long *items;
    long head, tail;
};

struct pool {
    struct team_work team;
    struct sweep_work *work;
    const struct sweep_workers *workers;
    struct arena *arena;
    size_t record_size;
    long window, first, size;
    int lane_count; /* lanes that each thread fills; few points are better spread over the threads
                     */

    pthread_mutex_t mutex;
    pthread_cond_t points_came, news_came;
    char *records; /* point p has slot p % window */
    bool *is_ready;
    bool is_root;
    long next, oldest;                  /* on the root */
    struct point_queue stock, finished; /* elsewhere */
    long taken;                         /* lately; it tells how large a stock is needed */
    bool is_starved, is_exhausted, team_has_ended;

    atomic_bool is_cancelled, wants_core, one_rests;
    atomic_long work_done; /* in POINT_PARTS */
    _Atomic(const struct tuned_kernels *) tuned;
};

enum { POINT_PARTS = 1 << 12, NO_POINT_NOW = -1, NO_POINTS_LEFT = -2 };

static inline struct sweep_record *pool_slot(const struct pool *pool, long point) {
    return (struct sweep_record *)(pool->records +
                                   (size_t)(point % pool->window) * pool->record_size);
}

/* A point, NO_POINTS_LEFT or, unless `wait`, NO_POINT_NOW. */
long pool_take(struct pool *pool, bool wait);
void pool_deliver(struct pool *pool, const struct sweep_record *record);
/* On the root, under the lock: hands out up to `wanted` points from pool->next on. */
long pool_reserve(struct pool *pool, long wanted);

/* worker.c: what each thread does. */
void worker_run(struct team_work *work);

/* ranks.c: each call deals with the messages that have come. True once this rank may stop. */
struct ranks *ranks_create(struct pool *pool);
bool ranks_exchange(struct ranks *ranks);

#endif
