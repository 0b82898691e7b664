/* A grid in one or two parameters. Its points are numbered with the last parameter fastest. */
#ifndef DDEC_GRID_H
#define DDEC_GRID_H

#include "runtime/model.h"

struct grid_axis {
    int parameter, count;
    double from, to;
};

/* With no axes, its one point is the model as it stands. */
struct grid {
    int axis_count;
    struct grid_axis axes[2];
};

long grid_size(const struct grid *grid);
double grid_value(const struct grid *grid, long point, int axis);
double *grid_constants(struct arena *arena, const struct grid *grid, long point,
                       const struct model *model);

#endif
