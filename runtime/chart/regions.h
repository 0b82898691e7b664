/* The regions between a chart's curves, labelled by direct counts of the unstable roots. */
#ifndef DDEC_CHART_REGIONS_H
#define DDEC_CHART_REGIONS_H

#include "runtime/chart/lines.h"

typedef LIST(struct xy) spot_list;

/* Fills chart->regions. Returns points whose counts do not fit the curves: lines through them
 * should find what is missing. */
spot_list regions_label(struct chart_lines *lines, struct chart *chart);

#endif
