/* The equilibria over the box, known along straight lines through it. Every curve that a line
 * crosses is traced. Positions are in the unit square. */
#ifndef DDEC_CHART_LINES_H
#define DDEC_CHART_LINES_H

#include "runtime/chart/curves.h"
#include "runtime/equilibria/equilibria.h"

/* Parameter `axis` varies along it, and the other one stays at `level`. */
struct line {
    int axis;
    double level;
    LIST(struct equilibrium_branch) branches;
    double inset; /* of its ends */
    int scanned;  /* branches whose crossings have been traced */
};

struct chart_lines {
    struct parameter_box *box;
    struct curve_set *curves;
    LIST(struct line *) lines;
    LIST(double) landmarks;
    double allowance;         /* for costly root counts */
    bool has_limits;          /* a branch ends, turns negative or passes a zero root, on no curve */
    const double *below_zero; /* as in struct chart */
    bool is_exhaustive;       /* some direct search may have been */
};

typedef LIST(const double *) state_list;

/* How far inside the edges the outermost lines run: right on an edge, models are often singular. */
#define LINES_INSET 2.1e-5

/* NULL if the equilibrium cannot be followed into the box. */
struct chart_lines *lines_create(struct curve_set *curves);
/* Adds the two lines through a point. True if they bring a new curve or equilibrium. */
bool lines_add_cross(struct chart_lines *lines, struct xy spot);
/* Gives a line the branches through those of these equilibria that it lacks; true if any. */
bool lines_adopt(struct chart_lines *lines, struct line *line, double position, state_list states);
/* A line that is not searched for crossings. */
struct line *lines_cut(struct chart_lines *lines, int axis, double level);
state_list lines_states_on(struct chart_lines *lines, const struct line *line, double position);
state_list lines_states_at(struct chart_lines *lines, struct xy spot);
/* The feasible equilibria that a direct search finds, which owes nothing to the lines. */
struct equilibria lines_search_at(struct chart_lines *lines, struct xy spot);
bool states_hold(const struct parameter_box *box, state_list states, const double *state);

/* The stages of a chart. The first searches the branches of a line that have not been yet. */
void lines_scan(struct chart_lines *lines, struct line *line);
/* Closed curves that no line crosses. */
void islands_search(struct chart_lines *lines);
void limits_add_curves(struct chart_lines *lines, struct chart *chart);

/* Gives the steady the line's value of the other parameter. */
static inline void line_enter(const struct parameter_box *box, const struct line *line) {
    box_set(box, !line->axis, box_value(box, !line->axis, line->level));
}

static inline double *line_place(const struct parameter_box *box, const struct line *line,
                                 const double *state, double value) {
    double at[2];
    at[line->axis] = value;
    at[!line->axis] = box_value(box, !line->axis, line->level);
    return box_place(box, state, at);
}

static inline bool line_is_edge(const struct line *line) {
    return fabs(line->level - 0.5) > 0.5 - 2 * LINES_INSET;
}

static inline struct xy line_spot(const struct line *line, double position) {
    return line->axis ? (struct xy){line->level, position} : (struct xy){position, line->level};
}

#endif
