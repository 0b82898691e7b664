/* The picture of a sweep: curves and an orbit diagram for one parameter, heat maps for two. */
#ifndef DDEC_MAP_H
#define DDEC_MAP_H

#include "cli/plot/figure.h"
#include "runtime/sweep/sweep.h"

struct map *map_create(struct arena *arena, const struct sweep *sweep);
/* Whether it shows peaks, which a CSV file does not hold. */
bool map_needs_peaks(const struct map *map);
/* In the grid's order. */
void map_add(struct map *map, const struct record *record);
struct figure *map_figure(const struct map *map);

#endif
