/* How a long computation tells its caller how far it is. */
#ifndef DDEC_PROGRESS_H
#define DDEC_PROGRESS_H

#include <time.h>

struct progress {
    void (*report)(struct progress *self, double fraction);
};

static inline void progress_report(struct progress *progress, double fraction) {
    if (progress)
        progress->report(progress, fraction);
}

/* In seconds from an arbitrary origin; it never runs backwards. */
static inline double progress_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
