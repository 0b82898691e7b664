/* The pieces into which polylines cut the unit square. */
#ifndef DDEC_CHART_FACES_H
#define DDEC_CHART_FACES_H

#include "runtime/chart/geometry.h"

enum { FACE_SAMPLES = 5, FRAME = -1 };

struct face_border {
    int curve, beyond; /* the face on its other side, or -1 */
};

struct face {
    double area;
    /* With the face on their left. `index` counts the rings: 0 is the outer one. */
    chord_list edges;
    LIST(struct face_border) borders;
    /* Points that lie inside wherever the curves stray within their sags, the deepest first. A
     * sliver has none. */
    struct xy samples[FACE_SAMPLES];
    int sample_count;
    double depth; /* of the first */
};

typedef LIST(struct face) face_list;

/* The chords of each curve are consecutive and in order; a closed one ends where it starts. Curves
 * with a number below FRAME part faces too, but are not listed among their borders. */
face_list faces_find(struct arena *arena, chord_list chords);

#endif
