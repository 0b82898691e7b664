#include "runtime/chart/geometry.h"

#include <stdlib.h>

bool chords_cross(const struct chord *a, const struct chord *b, double fractions[2]) {
    const struct xy way_a = xy_minus(a->to, a->from), way_b = xy_minus(b->to, b->from);
    const double a_from = xy_cross(way_b, xy_minus(a->from, b->from));
    const double a_to = xy_cross(way_b, xy_minus(a->to, b->from));
    const double b_from = xy_cross(way_a, xy_minus(b->from, a->from));
    const double b_to = xy_cross(way_a, xy_minus(b->to, a->from));
    if ((a_from < 0) == (a_to < 0) || (b_from < 0) == (b_to < 0))
        return false;
    fractions[0] = a_from / (a_from - a_to);
    fractions[1] = b_from / (b_from - b_to);
    return true;
}

struct bounding_box {
    double left, right, bottom, top;
    const struct chord *chord;
};

static int by_left(const void *first, const void *second) {
    const struct bounding_box *a = first, *b = second;
    if (a->left != b->left)
        return a->left < b->left ? -1 : 1;
    return (a->chord > b->chord) - (a->chord < b->chord);
}

chord_pairs chords_nearby(struct arena *arena, chord_list chords) {
    struct bounding_box *bounds = ARENA_NEW(arena, struct bounding_box, chords.count);
    for (int k = 0; k < chords.count; k++) {
        const struct chord *chord = &chords.items[k];
        const struct xy a = chord->from, b = chord->to;
        const double margin = 3 * chord->sag + XY_ROUNDING;
        bounds[k] =
            (struct bounding_box){smaller(a.x, b.x) - margin, larger(a.x, b.x) + margin,
                                  smaller(a.y, b.y) - margin, larger(a.y, b.y) + margin, chord};
    }
    qsort(bounds, (size_t)chords.count, sizeof *bounds, by_left);
    chord_pairs pairs = {0};
    for (int i = 0; i < chords.count; i++)
        for (int j = i + 1; j < chords.count && bounds[j].left <= bounds[i].right; j++) {
            if (bounds[j].bottom > bounds[i].top || bounds[j].top < bounds[i].bottom)
                continue;
            const struct chord *a = bounds[i].chord, *b = bounds[j].chord;
            if (a->curve != b->curve || abs(a->index - b->index) > 1)
                LIST_PUSH(arena, pairs, (struct chord_pair){a < b ? a : b, a < b ? b : a});
        }
    return pairs;
}
