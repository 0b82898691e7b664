/* A bar with the time left, on standard error. It shows only on a terminal, and only once a run
 * has proved to be long. */
#ifndef DDEC_PROGRESS_BAR_H
#define DDEC_PROGRESS_BAR_H

#include <stdbool.h>

#include "runtime/base/progress.h"

struct progress_bar {
    struct progress progress;
    const char *label;
    double started, last_drawn;
    bool drawn;
};

/* Returns what to hand to the runtime: NULL where no bar can be shown. */
struct progress *progress_bar_start(struct progress_bar *bar, const char *label);
void progress_bar_clear(struct progress_bar *bar);

#endif
