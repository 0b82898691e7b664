/* One warning, for the first state that starts positive and then does what no population can. */
#ifndef DDEC_POPULATIONS_H
#define DDEC_POPULATIONS_H

#include "cli/simulate/drive.h"

struct populations {
    struct population *members;
    int count; /* 0 once the warning has been given */
};

struct populations populations_find(const struct drive *drive);
/* After each step. */
void populations_watch(struct populations *populations, struct drive *drive);

#endif
