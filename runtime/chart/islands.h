/* The search for closed curves that no line of the survey crosses. */
#ifndef DDEC_CHART_ISLANDS_H
#define DDEC_CHART_ISLANDS_H

#include "runtime/chart/lines.h"

void islands_search(struct chart_lines *lines);

#endif
