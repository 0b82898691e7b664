/* The curves of a chart while they are being found. */
#ifndef DDEC_CHART_CURVES_H
#define DDEC_CHART_CURVES_H

#include "runtime/chart/curve_system.h"

#define CURVES_FINEST_SAG 5e-7 /* in the unit square */

struct curve_node {
    struct curve_point point;
    struct xy spot;
    double sag; /* of the chord to the next node */
    bool assessed;
    double l1;
    enum criticality criticality;
};

struct traced_curve {
    enum curve_kind kind;
    int multiplicity;
    LIST(struct curve_node) nodes;
    /* END_INFINITE_PERIOD where the frequency falls to zero, and END_EXTINCTION where it was left
     * with a negative population. */
    enum branch_end ends[2];
    struct interval frequencies;
    double longest; /* of its chords */
};

struct curve_set {
    struct parameter_box *box;
    struct curve_system *system;
    LIST(struct traced_curve *) list;
    int node_count;           /* of all that has been traced */
    struct curve_point found; /* room for a point between two nodes */
    double *turned;           /* and for one with its angles moved by whole turns */
};

struct curve_set *curves_create(struct parameter_box *box);

/* Each traces the curve that passes close to a place, unless it is known already, and returns
 * false if there is none. It is sought where `direction`, roughly its own in the unit square,
 * stays constant; with no direction (0, 0), a Hopf curve is sought at constant frequency. */
bool curves_add_hopf(struct curve_set *curves, const double *place, double omega,
                     struct xy direction);
/* A branch point that is further than `reach` from the place is another curve's. */
bool curves_add_zero_root(struct curve_set *curves, const double *place, struct xy direction,
                          double reach);

/* Moves x, a place and a frequency close to such a curve, onto it. False leaves x as it was. */
bool curves_project(struct curve_set *curves, const struct chart_curve *curve, double *x,
                    struct xy direction);

/* Readies the system for the piece of a curve that starts at this node. */
bool curves_focus(struct curve_set *curves, const struct traced_curve *traced, int index);
/* Puts a node in the middle of that piece. */
bool curves_split(struct curve_set *curves, struct traced_curve *traced, int index);
chord_list curves_chords(struct arena *arena, const struct curve_set *curves);
/* Adds nodes where curves run so close together that their chords could be in the wrong order. */
void curves_separate(struct curve_set *curves);

/* Traces the curves that meet known ones at Bogdanov-Takens points. */
void codim2_follow_connections(struct curve_set *curves);
/* Gives each node of a Hopf curve its l1, and fills chart->special. */
void codim2_locate(struct curve_set *curves, struct chart *chart);

/* The first chord from `index` on that may come within `reach` of a spot; past the last if none. */
static inline int curve_next_near(const struct traced_curve *traced, int index, struct xy spot,
                                  double reach) {
    while (index < traced->nodes.count) {
        const double spare = xy_distance(traced->nodes.items[index].spot, spot) - reach - XY_NEAR;
        if (!(spare > traced->longest))
            break;
        index += (int)smaller(traced->nodes.count, spare / traced->longest);
    }
    return index;
}

static inline const struct curve_node *curve_end(const struct traced_curve *traced, int end) {
    return &traced->nodes.items[end ? traced->nodes.count - 1 : 0];
}

static inline bool curve_has_frequency(const struct traced_curve *traced, double omega,
                                       double slack) {
    return omega + slack >= traced->frequencies.lower && omega - slack <= traced->frequencies.upper;
}

static inline struct chord curve_chord(const struct traced_curve *traced, int index) {
    const struct curve_node *node = &traced->nodes.items[index];
    return (struct chord){node->spot, node[1].spot, node->sag, 0, index};
}

#endif
