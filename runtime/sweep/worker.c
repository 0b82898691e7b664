/* One thread of a sweep: it keeps its lanes full, and refills each as its run ends. */
#include <math.h>
#include <time.h>

#include "runtime/sweep/pool.h"

enum { ROUNDS_BETWEEN_LOOKS = 64 };

struct worker {
    struct pool *pool;
    struct arena *arena;
    struct lanes *lanes;
    const struct tuned_kernels *tuned;
    struct sweep_point *points[LANES]; /* NULL in an empty lane */
    long reported[LANES];              /* parts of each point that the pool has been told of */
    double grain;                      /* less progress than this is not worth telling */
    int busy;
    bool is_exhausted;
};

static void report(struct worker *worker, int lane, long parts) {
    if (parts != worker->reported[lane])
        worker->pool->work_done += parts - worker->reported[lane];
    worker->reported[lane] = parts;
}

static struct sweep_point *begin(const struct worker *worker, long index) {
    const struct sweep_work *work = worker->pool->work;
    struct arena *arena = arena_scratch(worker->arena);
    struct sweep_record *record = arena_allocate(arena, 1, worker->pool->record_size);
    record->point = index;
    for (int i = 0; i < work->value_count; i++)
        record->values[i] = NAN;
    struct sweep_point *point = work->begin(work, arena, record);
    point->record = record;
    point->arena = arena;
    return point;
}

static void release(struct worker *worker, int lane) {
    integrator_destroy(worker->points[lane]->run);
    arena_destroy(worker->points[lane]->arena);
    worker->points[lane] = NULL;
    worker->busy--;
}

static void finish(struct worker *worker, int lane) {
    struct sweep_point *point = worker->points[lane];
    if (point->run)
        worker->pool->work->finish(worker->pool->work, point);
    pool_deliver(worker->pool, point->record);
    report(worker, lane, POINT_PARTS);
    lanes_seat(worker->lanes, lane, NULL);
    release(worker, lane);
}

static void fill_lanes(struct worker *worker) {
    for (int lane = 0; lane < worker->pool->lane_count && !worker->is_exhausted; lane++) {
        if (worker->points[lane])
            continue;
        const long index = pool_take(worker->pool, worker->busy == 0);
        worker->is_exhausted = index == NO_POINTS_LEFT;
        if (index < 0)
            return;
        worker->points[lane] = begin(worker, index);
        worker->reported[lane] = 0;
        worker->busy++;
        if (worker->points[lane]->run)
            lanes_seat(worker->lanes, lane, worker->points[lane]->run);
        else
            finish(worker, lane);
    }
}

/* Until a run ends, or it is time to look round. */
static void advance(struct worker *worker) {
    struct lanes_news news = {0, 0};
    for (int round = 0; round < ROUNDS_BETWEEN_LOOKS && !news.ended; round++) {
        news = lanes_advance(worker->lanes);
        for (int lane = 0; lane < LANES; lane++)
            if (news.stepped >> lane & 1)
                worker->pool->work->observe(worker->points[lane]);
    }
    const struct problem *problem = worker->pool->work->problem;
    for (int lane = 0; lane < LANES; lane++) {
        const struct integrator *run = worker->points[lane] ? worker->points[lane]->run : NULL;
        if (news.ended >> lane & 1) {
            finish(worker, lane);
        } else if (run) {
            const double done =
                (integrator_time(run) - problem->start) / (problem->end - problem->start);
            if (done * POINT_PARTS > (double)worker->reported[lane] + worker->grain)
                report(worker, lane, (long)(done * POINT_PARTS));
        }
    }
}

static void leave_core_to_compiler(struct pool *pool) {
    if (!pool->wants_core || atomic_exchange(&pool->one_rests, true))
        return;
    while (pool->wants_core)
        nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
}

void worker_run(struct team_work *work) {
    struct pool *pool = (struct pool *)work;
    struct worker worker = {.pool = pool, .arena = arena_scratch(pool->arena)};
    worker.lanes = lanes_create(worker.arena, NULL);
    worker.grain = 1e-4 * POINT_PARTS * (double)(pool->size - pool->first);
    while ((worker.busy || !worker.is_exhausted) && !pool->is_cancelled) {
        leave_core_to_compiler(pool);
        if (pool->tuned != worker.tuned) {
            worker.tuned = pool->tuned;
            lanes_tune(worker.lanes, worker.tuned);
        }
        fill_lanes(&worker);
        if (worker.busy)
            advance(&worker);
    }
    for (int lane = 0; lane < LANES; lane++)
        if (worker.points[lane])
            release(&worker, lane);
    arena_destroy(worker.arena);
}
