/* A sweep's CSV file. It is its own record of progress: whole rows stay, and the rest is redone. */
#ifndef DDEC_RESUME_H
#define DDEC_RESUME_H

#include "cli/command.h"
#include "cli/sweep/sheet.h"

struct sweep_file {
    FILE *stream; /* at the end of the last whole row */
    long rows;
};

/* Both report their own errors. Starts the file anew, with its header. */
enum exit_status resume_create(const struct sheet *sheet, const char *path,
                               struct sweep_file *file);
/* Hands each row that is there to `reader`. Changes nothing in a file that it refuses. */
enum exit_status resume_open(const struct sheet *sheet, const char *path,
                             struct sweep_listener *reader, struct sweep_file *file);

#endif
