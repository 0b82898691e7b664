/* The points of codimension two on the curves of an atlas. */
#ifndef DDEC_CHART_CODIM2_POINTS_H
#define DDEC_CHART_CODIM2_POINTS_H

#include "runtime/chart/curves.h"

/* Traces the curves that meet known ones at Bogdanov-Takens points. */
void special_follow_connections(struct curve_set *curves);
/* Gives each node of a Hopf curve its l1, and fills chart->special. */
void special_locate(struct curve_set *curves, struct chart *chart);

#endif
