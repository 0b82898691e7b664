/* The chords of a chart's curves, with bridges over the gaps that would let regions run together.
 */
#include "runtime/chart/regions.h"

/* In the unit square: the widest gap that is bridged. */
static const double WIDEST_GAP = 0.035;

static struct chord chord_of(const struct parameter_box *box, const struct chart *chart, int curve,
                             int index) {
    const struct chart_point *point = &chart->curves.items[curve].points.items[index];
    return (struct chord){box_spot(box, point->at), box_spot(box, point[1].at), point->sag, curve,
                          index};
}

/* A curve that ends inside the box ends on the edge or on a curve of another kind, but its chords
 * may stop short. Finds a way on, to just beyond. */
static bool find_bridge(const struct parameter_box *box, const struct chart *chart, int curve,
                        struct xy end, struct xy way[2]) {
    static const struct xy corners[] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    struct chord nearest = {0};
    double least = WIDEST_GAP;
    for (int other = FRAME; other < chart->curves.count && xy_depth(end) > 10 * XY_ROUNDING;
         other++) {
        if (other != FRAME && (other == curve || chart->curves.items[other].kind == CURVE_HOPF))
            continue;
        const int count = other == FRAME ? 4 : chart->curves.items[other].points.count - 1;
        for (int k = 0; k < count; k++) {
            const struct chord chord =
                other == FRAME ? (struct chord){.from = corners[k], .to = corners[k + 1]}
                               : chord_of(box, chart, other, k);
            if (chord_distance(&chord, end) < least && xy_distance(chord.from, chord.to) > 0) {
                least = chord_distance(&chord, end);
                nearest = chord;
            }
        }
    }
    if (least == WIDEST_GAP)
        return false;
    const struct xy along = xy_minus(nearest.to, nearest.from), normal = {-along.y, along.x};
    const struct xy foot = chord_point(&nearest, chord_fraction(&nearest, end));
    way[0] = xy_step(foot, BRIDGE_OVERSHOOT / xy_length(along), normal);
    way[1] = xy_step(foot, -BRIDGE_OVERSHOOT / xy_length(along), normal);
    return true;
}

/* A curve that touches one of another kind, as a fold does a branch-point curve, parts two regions,
 * but their chords leave a neck between them. */
static void close_contacts(struct arena *arena, const struct chart *chart, chord_list *chords) {
    chord_list widened = {ARENA_COPY(arena, struct chord, chords->items, chords->count),
                          chords->count, chords->count};
    for (int k = 0; k < widened.count; k++)
        widened.items[k].sag += 2 * BRIDGE_OVERSHOOT;
    const chord_pairs pairs = chords_nearby(arena, widened);
    for (int k = 0; k < 2 * pairs.count; k++) {
        const struct chord_pair pair = pairs.items[k / 2];
        const struct chord a = k % 2 ? *pair.b : *pair.a, b = k % 2 ? *pair.a : *pair.b;
        if (a.curve < 0 || b.curve < 0 ||
            chart->curves.items[a.curve].kind == chart->curves.items[b.curve].kind)
            continue;
        const double gap = chord_distance(&b, a.to), fraction = chord_fraction(&b, a.to);
        if (gap > 10 * BRIDGE_OVERSHOOT || fraction == 0 || fraction == 1)
            continue;
        const struct xy along = xy_minus(b.to, b.from), normal = {-along.y, along.x};
        const double reach = (gap + BRIDGE_OVERSHOOT) / xy_length(along);
        LIST_PUSH(arena, *chords,
                  {xy_step(a.to, reach, normal), xy_step(a.to, -reach, normal), 0,
                   FRAME - 1 - chords->count, BRIDGE});
    }
}

chord_list gaps_close(struct arena *arena, const struct parameter_box *box,
                      const struct chart *chart) {
    chord_list chords = {0};
    for (int curve = 0; curve < chart->curves.count; curve++) {
        const int count = chart->curves.items[curve].points.count - 1;
        const bool open = !chart->curves.items[curve].closed;
        const struct xy first = chord_of(box, chart, curve, 0).from;
        const struct xy last = chord_of(box, chart, curve, count - 1).to;
        struct xy way[2];
        if (open && find_bridge(box, chart, curve, first, way)) {
            LIST_PUSH(arena, chords, (struct chord){way[1], way[0], 0, curve, BRIDGE});
            LIST_PUSH(arena, chords,
                      (struct chord){way[0], first, xy_distance(first, way[0]), curve, BRIDGE});
        }
        for (int k = 0; k < count; k++)
            LIST_PUSH(arena, chords, chord_of(box, chart, curve, k));
        if (open && find_bridge(box, chart, curve, last, way)) {
            LIST_PUSH(arena, chords,
                      (struct chord){last, way[0], xy_distance(last, way[0]), curve, BRIDGE});
            LIST_PUSH(arena, chords, (struct chord){way[0], way[1], 0, curve, BRIDGE});
        }
    }
    close_contacts(arena, chart, &chords);
    return chords;
}
