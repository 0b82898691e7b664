/* The rows of a simulation, at evenly spaced times: written as CSV as they come, or kept. */
#ifndef DDEC_ROWS_H
#define DDEC_ROWS_H

#include "cli/session.h"
#include "runtime/integrator/integrator.h"

struct rows;

/* Reads --step. With no `out` the rows are kept for JSON. NULL after wrong usage. */
struct rows *rows_create(struct session *session, const struct problem *problem, FILE *out);
/* After each step, and after the last. */
void rows_observe(struct rows *rows, struct integrator *run);
void rows_finish(struct rows *rows, struct integrator *run);
/* `t`, `state` and `output`. */
void rows_describe(const struct rows *rows, struct value *simulation);

#endif
