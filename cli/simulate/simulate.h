/* What the actions that simulate share: their options, rows and figure. */
#ifndef DDEC_CLI_SIMULATE_H
#define DDEC_CLI_SIMULATE_H

#include "cli/plot/figure.h"
#include "cli/session.h"
#include "driver/simulation.h"

/* From --start, --rtol, --atol, --max-step, --method, --compiler and, if they are given, --simulate
 * and --lyapunov. Reports wrong usage itself. */
bool settings_read(struct session *session, struct simulation_request *request);

/* The rows of a simulation, at evenly spaced times: written as CSV as they come, or kept. This
 * reads --step. With no `out` the rows are kept for JSON. NULL after wrong usage. */
struct rows *rows_create(struct session *session, const struct problem *problem, FILE *out);
/* After each step, and after the last. */
void rows_observe(struct rows *rows, struct integrator *run);
void rows_finish(struct rows *rows, struct integrator *run);
/* `t`, `state` and `output`. */
void rows_describe(const struct rows *rows, struct value *simulation);

enum { PORTRAIT_MOST_SERIES = 8 }; /* more states than this make a heat map */

/* Solves the problem, as far as that goes, and draws the time series beside the phase portrait.
 * `equilibrium` is marked unless it is NULL. */
struct figure *portrait_draw(struct arena *arena, const char *caption,
                             const struct problem *problem, const double *equilibrium);
/* The same in parts, for a caller that takes the steps itself. Memory stays bounded. */
struct portrait *portrait_create(struct arena *arena, const struct problem *problem);
void portrait_observe(struct portrait *portrait, struct integrator *run);
void portrait_finish(struct portrait *portrait, struct figure *figure, const double *equilibrium);

#endif
