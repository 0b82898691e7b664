/* The pieces into which polylines cut the unit square. */
#ifndef DDEC_CHART_FACES_H
#define DDEC_CHART_FACES_H

#include "runtime/chart/geometry.h"

enum { FACE_SAMPLES = 5, FRAME = -1 };

struct face {
    double area;
    /* With the face on their left. `index` counts the rings: 0 is the outer one. */
    chord_list edges;
    /* Points that lie inside wherever the curves stray within their sags, the deepest first. A
     * sliver has none. */
    struct xy samples[FACE_SAMPLES];
    int sample_count;
    double depth; /* of the first */
    int group;    /* after faces_merge */
};

typedef LIST(struct face) face_list;

/* A part of a chord that no other crosses. */
struct face_border {
    const struct chord *chord;
    double from, to; /* fractions of it */
    int faces[2];    /* to its left and right, or -1 */
};

static inline double border_length(const struct face_border *border) {
    return (border->to - border->from) * xy_distance(border->chord->from, border->chord->to);
}

struct subdivision {
    face_list faces;
    LIST(struct face_border) borders; /* in the order of the chords */
    struct planar_graph *graph;       /* private */
};

/* The chords of each curve are consecutive and in order; a closed one ends where it starts. */
struct subdivision faces_find(struct arena *arena, chord_list chords);
/* Takes away the borders within each group of faces. The result has no samples. */
face_list faces_merge(const struct subdivision *parts, const int *groups);
/* How far a point inside a face is from where its border may be. */
double face_depth(const struct face *face, struct xy at);

/* For disjoint sets, in which each member leads to the one that stands for its set. */
static inline int set_leader(int *leads_to, int member) {
    while (leads_to[member] != member)
        member = leads_to[member] = leads_to[leads_to[member]];
    return member;
}

#endif
