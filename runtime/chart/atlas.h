/* The curves of a chart while they are being found. */
#ifndef DDEC_ATLAS_H
#define DDEC_ATLAS_H

#include "runtime/chart/follower.h"

#define ATLAS_FINEST_SAG 5e-7 /* in the unit square */

struct node {
    struct curve_point point;
    struct xy spot;
    double sag; /* of the chord to the next node */
    bool assessed;
    double l1;
    enum criticality criticality;
};

enum locus_end {
    END_AT_EDGE,
    END_CLOSED,
    END_SLOW,    /* the frequency falls to zero */
    END_STALLED, /* anywhere else */
};

struct locus {
    enum curve_kind kind;
    int multiplicity;
    LIST(struct node) nodes;
    enum locus_end ends[2];
    struct interval frequencies;
    double longest; /* of its chords */
};

struct atlas {
    struct domain *domain;
    struct follower *follower;
    LIST(struct locus *) loci;
    struct curve_point found; /* room for a point between two nodes */
};

struct atlas *atlas_create(struct domain *domain);

/* Each traces the curve that passes close to a place, unless it is known already, and returns
 * false if there is none. It is sought where `direction`, roughly its own in the unit square,
 * stays constant; with no direction (0, 0), a Hopf curve is sought at constant frequency. */
bool atlas_add_hopf(struct atlas *atlas, const double *place, double omega, struct xy direction);
bool atlas_add_zero_root(struct atlas *atlas, const double *place, struct xy direction);

/* Readies the follower for the piece of a locus that starts at this node. */
bool atlas_focus(struct atlas *atlas, const struct locus *locus, int index);
/* Puts a node in the middle of that piece. */
bool atlas_split(struct atlas *atlas, struct locus *locus, int index);
chord_list atlas_chords(struct arena *arena, const struct atlas *atlas);
/* Adds nodes where curves run so close together that their chords could be in the wrong order. */
void atlas_separate(struct atlas *atlas);

/* The first chord from `index` on that may come within `reach` of a spot; past the last if none. */
static inline int locus_next_near(const struct locus *locus, int index, struct xy spot,
                                  double reach) {
    while (index < locus->nodes.count) {
        const double spare = xy_distance(locus->nodes.items[index].spot, spot) - reach - 1e-3;
        if (!(spare > locus->longest))
            break;
        index += (int)smaller(locus->nodes.count, spare / locus->longest);
    }
    return index;
}

static inline struct chord locus_chord(const struct locus *locus, int index) {
    const struct node *node = &locus->nodes.items[index];
    return (struct chord){node->spot, node[1].spot, node->sag, 0, index};
}

#endif
