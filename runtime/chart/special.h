/* The points of codimension two on the curves of an atlas. */
#ifndef DDEC_SPECIAL_H
#define DDEC_SPECIAL_H

#include "runtime/chart/atlas.h"

/* Traces the curves that meet known ones at Bogdanov-Takens points. */
void special_follow_connections(struct atlas *atlas);
/* Gives each node of a Hopf curve its l1, and fills chart->special. */
void special_locate(struct atlas *atlas, struct chart *chart);

#endif
