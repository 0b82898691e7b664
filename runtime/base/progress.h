/* How a long computation tells its caller how far it is. */
#ifndef DDEC_PROGRESS_H
#define DDEC_PROGRESS_H

struct progress {
    void (*report)(struct progress *self, double fraction);
};

static inline void progress_report(struct progress *progress, double fraction) {
    if (progress)
        progress->report(progress, fraction);
}

#endif
