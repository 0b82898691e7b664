/* What the second half of a run is like: each state's range and mean, and the period. */
#ifndef DDEC_SUMMARY_H
#define DDEC_SUMMARY_H

#include "runtime/integrator/integrator.h"

enum { SUMMARY_PEAKS = 64 };

struct summary;

struct summary *summary_create(struct arena *arena, const struct problem *problem);
/* After each step. */
void summary_observe(struct summary *summary, const struct integrator *run);
void summary_ranges(const struct summary *summary, double *least, double *most, double *mean);
/* NaN unless the last peaks repeat. */
double summary_period(const struct summary *summary);
/* The last local maxima of the first state: only the very last while they shrink, and its final
 * value if it has come to rest. The rest of the array is NaN. */
void summary_peaks(const struct summary *summary, double peaks[SUMMARY_PEAKS]);

#endif
