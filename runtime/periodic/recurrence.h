/* The latest stretch of a simulation, and whether it repeats itself. */
#ifndef DDEC_PERIODIC_RECURRENCE_H
#define DDEC_PERIODIC_RECURRENCE_H

#include "runtime/integrator/integrator.h"
#include "runtime/periodic/orbit.h"

struct window {
    struct arena *arena;
    int state_count;
    LIST(struct step) steps;
};

void window_append(struct window *window, const struct step *step);
double window_start(const struct window *window);
double window_end(const struct window *window);
void window_state(const struct window *window, double t, double *state);
void window_extremes(const struct window *window, double from, double to, double *min, double *max);

/* The solution from `start` to `end` closes up, but for `miss` times its swing. */
struct recurrence {
    double start, end, miss;
    int laps; /* passes through the section */
};

enum { MAX_RECURRENCES = 3 };
/* The shortest return that nearly closes, then longer ones that close much better. `memory` is
 * the longest delay. States are ignored that hardly move on their `scales`. */
int window_recurrences(const struct window *window, double memory, const double *scales,
                       struct recurrence found[MAX_RECURRENCES]);
/* A guess for collocation, on a mesh that follows the steps. */
struct orbit window_orbit(struct arena *arena, const struct window *window,
                          const struct recurrence *recurrence, const bool *logarithmic,
                          int most_intervals);

#endif
