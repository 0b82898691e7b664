/* The crossings on a line, each of which starts a curve. */
#ifndef DDEC_SCAN_H
#define DDEC_SCAN_H

#include "runtime/chart/survey.h"

/* Searches whatever part of the line has not been searched before. */
void scan_line(struct survey *survey, struct line *line);

#endif
