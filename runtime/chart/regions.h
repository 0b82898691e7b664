/* The regions of a chart, from the faces into which its curves cut the box. */
#ifndef DDEC_CHART_REGIONS_H
#define DDEC_CHART_REGIONS_H

#include "runtime/chart/faces.h"
#include "runtime/chart/lines.h"

enum { BRIDGE = -1 };           /* the index of a chord that only closes a gap between curves */
#define BRIDGE_OVERSHOOT 1.5e-7 /* how far it runs past its goal, in the unit square */

chord_list gaps_close(struct arena *arena, const struct parameter_box *box,
                      const struct chart *chart);

typedef LIST(struct xy) spot_list;

/* Fills chart->regions. Returns points whose counts do not fit the curves: lines through them
 * should find what is missing. */
spot_list regions_label(struct chart_lines *lines, struct chart *chart);

struct census {
    struct chart_region region; /* confirmed, unless the lines lack an attractor */
    bool is_off_lines;          /* they lack some equilibrium */
    const double *undecided;    /* as in struct chart */
};

/* The equilibria at a point. False if the roots of a feasible one could not be counted. */
bool census_take(struct chart_lines *lines, struct xy spot, struct census *census);

/* Whether the stable equilibria pair off, with the same states present in each pair. */
bool regions_share_attractors(const struct parameter_box *box, const struct chart_region *a,
                              const struct chart_region *b);
/* `regions` has one for each face, here and below. This cuts the curves down to the parts across
 * which the attractors change, and drops the special points that are on none. */
void borders_keep(struct curve_set *curves, const struct subdivision *parts,
                  const struct chart_region *regions, struct chart *chart);
/* Joins neighbours that share their attractors. Returns the new faces, and replaces the regions. */
face_list attractors_merge(struct arena *arena, const struct parameter_box *box,
                           const struct subdivision *parts, struct chart_region **regions);

static inline int region_feasible_count(const struct chart_region *region) {
    int count = region->equilibria.count;
    while (count && region->equilibria.items[count - 1].negative)
        count--;
    return count;
}

/* It has no point at which to count. */
static inline bool face_is_sliver(const struct parameter_box *box, const struct face *face) {
    return !face->sample_count || (box->moving && xy_depth(face->samples[0]) < LINES_INSET);
}

#endif
