/* The threads, and under mpirun the ranks, that work on a sweep. */
#ifndef DDEC_CREW_H
#define DDEC_CREW_H

#include "cli/session.h"
#include "runtime/sweep/sweep.h"

struct crew {
    struct sweep_crew members;
    void (*leave)(void);
};

/* Reads --jobs. Reports its own errors. */
enum exit_status crew_gather(struct session *session, long points, struct crew *crew);
void crew_disband(const struct crew *crew);

#endif
