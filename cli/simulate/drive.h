/* Taking a single run to its end, with a progress bar and the optimising tier. */
#ifndef DDEC_DRIVE_H
#define DDEC_DRIVE_H

#include "cli/output/progress_bar.h"
#include "cli/simulate/tier.h"

struct drive {
    struct session *session;
    const struct problem *problem;
    struct integrator *run;
    struct tier tier;
    struct progress_bar bar;
    struct progress *progress;
    bool is_tuned;
    int countdown, steps_between_looks; /* at the clock */
    double last_look, last_flush;
};

/* Reports its own errors. After a success, drive_end must follow. */
enum exit_status drive_begin(struct drive *drive, struct session *session,
                             const struct problem *problem);
/* False at the end, in trouble, and when the output can no longer be written. */
bool drive_step(struct drive *drive);
/* Reports any trouble. */
enum exit_status drive_end(struct drive *drive);

#endif
