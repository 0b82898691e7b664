/* The crossings on a line, each of which starts a curve. */
#ifndef DDEC_CHART_SCAN_H
#define DDEC_CHART_SCAN_H

#include "runtime/chart/lines.h"

/* Searches whatever part of the line has not been searched before. */
void scan_line(struct chart_lines *lines, struct line *line);

#endif
