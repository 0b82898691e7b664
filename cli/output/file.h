/* Output files that replace a former result only once they are whole. */
#ifndef DDEC_FILE_H
#define DDEC_FILE_H

#include <stdbool.h>
#include <stdio.h>

#include "runtime/base/arena.h"

struct output_file {
    FILE *stream;
    const char *path;
    const char *target;    /* the path with its links resolved */
    const char *temporary; /* NULL for a device or a pipe, which is written directly */
};

/* Both report their own errors. */
bool output_file_open(struct arena *arena, const char *path, struct output_file *file);
bool output_file_commit(struct output_file *file);
void output_file_discard(struct output_file *file);

#endif
