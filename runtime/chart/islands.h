/* The search for closed curves that no line of the survey crosses. */
#ifndef DDEC_ISLANDS_H
#define DDEC_ISLANDS_H

#include "runtime/chart/survey.h"

void islands_search(struct survey *survey);

#endif
