/* The equilibria over the box, known along straight lines through it. Every curve that a line
 * crosses goes into the atlas. Positions are in the unit square. */
#ifndef DDEC_CHART_LINES_H
#define DDEC_CHART_LINES_H

#include "runtime/chart/curves.h"

/* Parameter `axis` varies along it, and the other one stays at `level`. It has no arcs where the
 * equilibrium is the same all over the box. */
struct line {
    int axis;
    double level;
    LIST(struct path) arcs;
    double inset; /* of its ends */
    int scanned;  /* arcs whose crossings are in the atlas */
};

struct chart_lines {
    struct parameter_box *box;
    struct curve_set *curves;
    LIST(struct line *) lines;
    LIST(double) landmarks;
    double effort;   /* spent on costly root counts */
    bool has_limits; /* an arc ends inside the box, or passes a zero root that is on no curve */
};

typedef LIST(const double *) state_list;

/* How far inside the edges the outermost lines run: right on an edge, models are often singular. */
#define LINES_INSET 2.1e-5

/* NULL if the equilibrium cannot be followed into the box. */
struct chart_lines *lines_create(struct curve_set *curves);
/* Adds the two lines through a point. */
void lines_add_cross(struct chart_lines *lines, struct xy spot);
/* A line that is not searched for crossings. */
struct line *lines_cut(struct chart_lines *lines, int axis, double level);
state_list lines_states_on(struct chart_lines *lines, const struct line *line, double position);
state_list lines_states_at(struct chart_lines *lines, struct xy spot);

static inline bool path_is_lost(enum path_end end) {
    return end == PATH_END_LOST || end == PATH_END_EXTINCTION || end == PATH_END_UNBOUNDED;
}

static inline bool line_is_edge(const struct line *line) {
    return fabs(line->level - 0.5) > 0.5 - 2 * LINES_INSET;
}

static inline struct xy line_spot(const struct line *line, double position) {
    return line->axis ? (struct xy){line->level, position} : (struct xy){position, line->level};
}

#endif
