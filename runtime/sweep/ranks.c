/* Sharing a sweep between processes. A rank asks for points before it runs out, and sends each
 * record as it is done; the root works too. Sending never waits, so nothing can deadlock. */
#include "runtime/sweep/pool.h"

enum message_tag { TAG_REQUEST, TAG_GRANT, TAG_RECORD, TAG_FAREWELL };

struct point_grant {
    long first, count;
    bool is_last, is_cancelled;
};

struct ranks {
    struct pool *pool;
    const struct sweep_link *link;
    struct sweep_record *message; /* large enough for any */
    int present;                  /* other ranks that the root has not heard leave */
    bool is_waiting, has_left;
};

struct ranks *ranks_create(struct pool *pool) {
    struct ranks *ranks = ARENA_NEW(pool->arena, struct ranks, 1);
    *ranks = (struct ranks){.pool = pool,
                            .link = pool->workers->link,
                            .message = arena_allocate(pool->arena, 1, pool->record_size),
                            .present = pool->workers->link->size - 1};
    return ranks;
}

/* Towards the end the portions shrink, so that no rank is left with a pile. */
static void answer_request(const struct ranks *ranks, int rank, long wanted) {
    struct pool *pool = ranks->pool;
    pthread_mutex_lock(&pool->mutex);
    const long fair = 1 + (pool->size - pool->next) / (2L * ranks->link->size);
    struct point_grant grant = {.first = pool->next, .is_cancelled = pool->is_cancelled};
    grant.count = pool_reserve(pool, wanted < fair ? wanted : fair);
    grant.is_last = pool->is_exhausted;
    if (pool->is_exhausted)
        pthread_cond_broadcast(&pool->points_came);
    pthread_mutex_unlock(&pool->mutex);
    ranks->link->send(rank, TAG_GRANT, &grant, sizeof grant);
}

static void accept_grant(struct ranks *ranks, const struct point_grant *grant) {
    struct pool *pool = ranks->pool;
    pthread_mutex_lock(&pool->mutex);
    for (long k = 0; k < grant->count; k++)
        pool->stock.items[pool->stock.tail++ % pool->window] = grant->first + k;
    pool->is_exhausted = grant->is_last;
    if (grant->is_cancelled)
        pool->is_cancelled = true;
    if (grant->count || grant->is_last || grant->is_cancelled)
        pthread_cond_broadcast(&pool->points_came);
    pthread_mutex_unlock(&pool->mutex);
    ranks->is_waiting = false;
}

static void read_messages(struct ranks *ranks) {
    int from = 0, tag = 0;
    while (ranks->link->receive(&from, &tag, ranks->message, ranks->pool->record_size)) {
        if (tag == TAG_REQUEST) {
            answer_request(ranks, from, ranks->message->point);
        } else if (tag == TAG_RECORD) {
            pool_deliver(ranks->pool, ranks->message);
            ranks->pool->work_done += POINT_PARTS;
        } else if (tag == TAG_GRANT) {
            accept_grant(ranks, (const struct point_grant *)ranks->message);
        } else {
            ranks->present--;
        }
    }
}

static void write_to_root(struct ranks *ranks) {
    struct pool *pool = ranks->pool;
    pthread_mutex_lock(&pool->mutex);
    const long finished = pool->finished.tail;
    const bool team_has_ended = pool->team_has_ended;
    const bool may_ask = !ranks->is_waiting && !pool->is_exhausted && !pool->is_cancelled;
    /* Enough for a few exchanges at the present pace. */
    const long wanted = 3 * pool->taken +
                        (pool->is_starved ? pool->workers->threads * pool->lane_count : 0) -
                        (pool->stock.tail - pool->stock.head);
    if (may_ask) {
        pool->taken /= 2;
        pool->is_starved = false;
    }
    pthread_mutex_unlock(&pool->mutex);
    for (; pool->finished.head < finished; pool->finished.head++) {
        const long point = pool->finished.items[pool->finished.head % pool->window];
        ranks->link->send(0, TAG_RECORD, pool_slot(pool, point), pool->record_size);
    }
    if (may_ask && wanted > 0) {
        ranks->link->send(0, TAG_REQUEST, &wanted, sizeof wanted);
        ranks->is_waiting = true;
    }
    if (team_has_ended && !ranks->is_waiting) {
        ranks->link->send(0, TAG_FAREWELL, &wanted, 0);
        ranks->has_left = true;
    }
}

bool ranks_exchange(struct ranks *ranks) {
    read_messages(ranks);
    if (ranks->pool->is_root)
        return ranks->present == 0;
    if (!ranks->has_left)
        write_to_root(ranks);
    return ranks->has_left;
}
