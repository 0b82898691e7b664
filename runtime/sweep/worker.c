/* One thread of a sweep: it keeps its lanes full, and refills each as its run ends. */
#include <time.h>

#include "runtime/integrator/lanes.h"
#include "runtime/sweep/point.h"
#include "runtime/sweep/pool.h"

enum { ROUNDS_BETWEEN_LOOKS = 64 };

struct worker {
    struct pool *pool;
    struct arena *arena;
    struct lanes *lanes;
    const struct tuned_kernels *tuned;
    struct point points[LANES];
    long reported[LANES]; /* parts of each point that the pool has been told of */
    double grain;         /* less progress than this is not worth telling */
    int busy;
    bool is_exhausted;
};

static void report(struct worker *worker, int lane, long parts) {
    if (parts != worker->reported[lane])
        worker->pool->work_done += parts - worker->reported[lane];
    worker->reported[lane] = parts;
}

static void finish(struct worker *worker, int lane) {
    struct point *point = &worker->points[lane];
    point_finish(point, worker->pool->sweep);
    pool_deliver(worker->pool, point->record);
    report(worker, lane, POINT_PARTS);
    lanes_seat(worker->lanes, lane, NULL);
    point_release(point);
    worker->busy--;
}

static void fill_seats(struct worker *worker) {
    for (int lane = 0; lane < worker->pool->seats && !worker->is_exhausted; lane++) {
        struct point *point = &worker->points[lane];
        if (point->arena)
            continue;
        const long index = pool_take(worker->pool, worker->busy == 0);
        worker->is_exhausted = index == NO_POINTS_LEFT;
        if (index < 0)
            return;
        point_begin(point, worker->arena, worker->pool->sweep, index);
        worker->reported[lane] = 0;
        worker->busy++;
        if (point->run)
            lanes_seat(worker->lanes, lane, point->run);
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
                point_observe(&worker->points[lane]);
    }
    const struct problem *problem = &worker->pool->sweep->problem;
    for (int lane = 0; lane < LANES; lane++) {
        const struct integrator *run = worker->points[lane].run;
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
        fill_seats(&worker);
        if (worker.busy)
            advance(&worker);
    }
    for (int lane = 0; lane < LANES; lane++)
        point_release(&worker.points[lane]);
    arena_destroy(worker.arena);
}
