/* The curves as chords, fine enough to lie in the right order where curves run together. */
#include "runtime/chart/curves.h"

enum { MOST_PAIRS = 300000 };

chord_list curves_chords(struct arena *arena, const struct curve_set *curves) {
    chord_list chords = {0};
    for (int curve = 0; curve < curves->list.count; curve++)
        for (int k = 0; k + 1 < curves->list.items[curve]->nodes.count; k++) {
            struct chord chord = curve_chord(curves->list.items[curve], k);
            chord.curve = curve;
            LIST_PUSH(arena, chords, chord);
        }
    return chords;
}

static bool is_crowded(const struct chord *chord, const struct chord *other) {
    const double gap =
        smaller(smaller(chord_distance(chord, other->from), chord_distance(chord, other->to)),
                chord->curve == other->curve ? INFINITY
                                             : smaller(chord_distance(other, chord->from),
                                                       chord_distance(other, chord->to)));
    return chord->sag > CURVES_FINEST_SAG &&
           xy_depth(chord->from) + xy_depth(chord->to) > XY_NEAR / 10 && gap < 3 * chord->sag &&
           xy_distance(chord->from, other->to) > 0 && xy_distance(chord->to, other->from) > 0;
}

/* Curves that cross steeply enclose nothing thin. */
static bool run_together(const struct chord *a, const struct chord *b) {
    const struct xy way_a = xy_minus(a->to, a->from), way_b = xy_minus(b->to, b->from);
    return fabs(xy_cross(way_a, way_b)) < 0.3 * fabs(xy_dot(way_a, way_b));
}

void curves_separate(struct curve_set *curves) {
    for (int round = 0, splits = 1; round < 8 && splits; round++) {
        struct arena *scratch = arena_scratch(curves->box->arena);
        const chord_list chords = curves_chords(scratch, curves);
        const chord_pairs pairs = chords_nearby(scratch, chords);
        bool *crowded = ARENA_NEW(scratch, bool, chords.count);
        for (int k = 0; k < pairs.count; k++) {
            const struct chord *a = pairs.items[k].a, *b = pairs.items[k].b;
            if (run_together(a, b)) {
                crowded[a - chords.items] |= is_crowded(a, b);
                crowded[b - chords.items] |= is_crowded(b, a);
            }
        }
        splits = 0;
        for (int k = chords.count - 1; k >= 0 && pairs.count < MOST_PAIRS; k--)
            splits += crowded[k] && curves_split(curves, curves->list.items[chords.items[k].curve],
                                                 chords.items[k].index);
        arena_destroy(scratch);
    }
}
