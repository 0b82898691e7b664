#include "runtime/sweep/grid.h"

#include <float.h>

#include "runtime/base/numbers.h"

long grid_size(const struct grid *grid) {
    long size = 1;
    for (int axis = 0; axis < grid->axis_count; axis++)
        size *= grid->axes[axis].count;
    return size;
}

/* The nearby short decimal, if only rounding stands between: 0.3, not 0.30000000000000004. */
static double tidy(double value, double noise) {
    double unit = 1;
    for (int power = 0; power <= 22 && noise * unit < 1e-3; power++, unit *= 10)
        if (fabs(nearbyint(value * unit) / unit - value) <= noise)
            return nearbyint(value * unit) / unit + 0.0;
    return value;
}

double grid_value(const struct grid *grid, long point, int axis) {
    const struct grid_axis *along = &grid->axes[axis];
    const long index =
        (axis + 1 < grid->axis_count ? point / grid->axes[1].count : point) % along->count;
    if (index == 0 || index == along->count - 1)
        return index == 0 ? along->from : along->to;
    const double part = (double)index / (along->count - 1);
    return tidy(along->from * (1 - part) + along->to * part,
                2 * DBL_EPSILON * larger(fabs(along->from), fabs(along->to)));
}

double *grid_constants(struct arena *arena, const struct grid *grid, long point,
                       const struct model *model) {
    double *constants = model_copy_constants(arena, model, model->constants);
    for (int axis = 0; axis < grid->axis_count; axis++)
        model_set_parameter(model, constants, grid->axes[axis].parameter,
                            grid_value(grid, point, axis));
    return constants;
}
