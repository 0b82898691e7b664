/* The caller's thread coordinates: it passes records on in order, and talks to the other ranks. */
#include "runtime/sweep/pool.h"

#include <string.h>
#include <time.h>

#include "runtime/base/numbers.h"

enum { WINDOW_BYTES = 1 << 21, LONGEST_WINDOW = 1024, TICK_NANOSECONDS = 2000000 };

long pool_reserve(struct pool *pool, long wanted) {
    const long limit =
        pool->oldest + pool->window < pool->size ? pool->oldest + pool->window : pool->size;
    const long granted = wanted < limit - pool->next ? wanted : limit - pool->next;
    pool->next += granted;
    pool->is_exhausted = pool->next == pool->size;
    return granted;
}

static long take_locked(struct pool *pool) {
    if (pool->is_cancelled)
        return NO_POINTS_LEFT;
    if (pool->is_root && pool_reserve(pool, 1))
        return pool->next - 1;
    if (pool->stock.head < pool->stock.tail) {
        pool->taken++;
        return pool->stock.items[pool->stock.head++ % pool->window];
    }
    pool->is_starved = true;
    return pool->is_exhausted ? NO_POINTS_LEFT : NO_POINT_NOW;
}

long pool_take(struct pool *pool, bool wait) {
    pthread_mutex_lock(&pool->mutex);
    long point = take_locked(pool);
    for (; wait && point == NO_POINT_NOW; point = take_locked(pool)) {
        pthread_cond_signal(&pool->news_came);
        pthread_cond_wait(&pool->points_came, &pool->mutex);
    }
    pthread_mutex_unlock(&pool->mutex);
    return point;
}

void pool_deliver(struct pool *pool, const struct sweep_record *record) {
    memcpy(pool_slot(pool, record->point), record, pool->record_size);
    pthread_mutex_lock(&pool->mutex);
    if (pool->is_root)
        pool->is_ready[record->point % pool->window] = true;
    else
        pool->finished.items[pool->finished.tail++ % pool->window] = record->point;
    pthread_mutex_unlock(&pool->mutex);
}

static void *run_team(void *context) {
    struct pool *pool = context;
    if (pool->workers->run_team)
        pool->workers->run_team(pool->workers->threads, &pool->team);
    else
        worker_run(&pool->team);
    pthread_mutex_lock(&pool->mutex);
    pool->team_has_ended = true;
    pthread_cond_signal(&pool->news_came);
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

static void pass_on_records(struct pool *pool, struct sweep_listener *listener) {
    pthread_mutex_lock(&pool->mutex);
    const long from = pool->oldest;
    long to = from;
    for (; pool->is_ready[to % pool->window]; to++)
        pool->is_ready[to % pool->window] = false;
    pthread_mutex_unlock(&pool->mutex);
    for (long point = from; point < to && !pool->is_cancelled; point++)
        listener->take(listener, pool_slot(pool, point));
    pthread_mutex_lock(&pool->mutex);
    pool->oldest = to;
    if (to > from || pool->is_cancelled)
        pthread_cond_broadcast(&pool->points_came);
    pthread_mutex_unlock(&pool->mutex);
}

/* Returns whether the team had ended before the pause. */
static bool pause_briefly(struct pool *pool, bool others_are_done) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += TICK_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_mutex_lock(&pool->mutex);
    if (!pool->team_has_ended || !others_are_done)
        pthread_cond_timedwait(&pool->news_came, &pool->mutex, &until);
    const bool has_ended = pool->team_has_ended;
    pthread_mutex_unlock(&pool->mutex);
    return has_ended;
}

static void consult(struct pool *pool, struct sweep_listener *listener, double done) {
    if (!listener->tick(listener, done))
        pool->is_cancelled = true;
    if (!pool->work->problem)
        return;
    const struct sweep_tuning tuning = pool->work->tune(pool->work, done);
    if (tuning.kernels)
        pool->tuned = tuning.kernels;
    pool->wants_core = tuning.wants_core && pool->workers->fills_cores;
}

static void coordinate(struct pool *pool, struct sweep_listener *listener) {
    struct ranks *ranks = pool->workers->link ? ranks_create(pool) : NULL;
    /* Only the root hears of all the work; another rank does about its share. */
    const double parts = larger(1, (double)(pool->size - pool->first)) * POINT_PARTS /
                         (ranks && !pool->is_root ? pool->workers->link->size : 1);
    for (bool team_has_ended = false;;) {
        const bool others_are_done = !ranks || ranks_exchange(ranks);
        if (pool->is_root)
            pass_on_records(pool, listener);
        consult(pool, listener, (double)pool->work_done / parts);
        if (team_has_ended && others_are_done)
            return;
        team_has_ended = pause_briefly(pool, others_are_done);
    }
}

static void size_pool(struct pool *pool) {
    const struct sweep_workers *workers = pool->workers;
    const long threads = (long)workers->threads * (workers->link ? workers->link->size : 1);
    const long share = (pool->size - pool->first + threads - 1) / threads;
    const bool has_lanes = pool->work->problem && lanes_pay(pool->work->problem);
    pool->lane_count = !has_lanes || share < 1 ? 1 : share < LANES ? (int)share : LANES;
    const long affordable = WINDOW_BYTES / (long)pool->record_size;
    pool->window = 8 * threads * pool->lane_count +
                   (affordable < LONGEST_WINDOW ? affordable : LONGEST_WINDOW);
}

bool sweep_run(const struct arena *like, struct sweep_work *work, long first,
               const struct sweep_workers *workers, struct sweep_listener *listener,
               struct failure *failure) {
    struct pool pool = {
        .team = {worker_run},
        .work = work,
        .workers = workers,
        .arena = arena_scratch(like),
        .record_size = sweep_record_size(work),
        .first = first,
        .size = work->point_count,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .points_came = PTHREAD_COND_INITIALIZER,
        .news_came = PTHREAD_COND_INITIALIZER,
        .is_root = !workers->link || workers->link->rank == 0,
        .next = first,
        .oldest = first,
    };
    size_pool(&pool);
    if (workers->link)
        pool.window =
            workers->link->share(pool.window); /* the slots must match the root's window */
    pool.records = arena_allocate(pool.arena, (size_t)pool.window, pool.record_size);
    pool.is_ready = ARENA_NEW(pool.arena, bool, pool.window);
    pool.stock.items = ARENA_NEW(pool.arena, long, pool.window);
    pool.finished.items = ARENA_NEW(pool.arena, long, pool.window);
    consult(&pool, listener, 0);
    pthread_t team;
    const int error = pthread_create(&team, NULL, run_team, &pool);
    if (!error) {
        coordinate(&pool, listener);
        pthread_join(team, NULL);
    }
    arena_destroy(pool.arena);
    return !error ||
           failure_set(failure, FAILURE_LIMIT, "cannot start a thread: %s", strerror(error));
}
