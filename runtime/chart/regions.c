/* The regions between the curves, labelled by direct counts of the unstable roots. */

#include <stdlib.h>

#include "runtime/chart/faces.h"
#include "runtime/chart/lines.h"

/* In the unit square: the widest gap that is bridged, and how far a bridge runs past its goal. */
static const double WIDEST_GAP = 0.035, OVERSHOOT = 1.5e-7;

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
    way[0] = xy_step(foot, OVERSHOOT / xy_length(along), normal);
    way[1] = xy_step(foot, -OVERSHOOT / xy_length(along), normal);
    return true;
}

/* A curve that touches one of another kind, as a fold does a branch-point curve, parts two regions,
 * but their chords leave a neck between them. */
static void close_contacts(struct arena *arena, const struct chart *chart, chord_list *chords) {
    chord_list widened = {ARENA_COPY(arena, struct chord, chords->items, chords->count),
                          chords->count, chords->count};
    for (int k = 0; k < widened.count; k++)
        widened.items[k].sag += 2 * OVERSHOOT;
    const chord_pairs pairs = chords_nearby(arena, widened);
    for (int k = 0; k < 2 * pairs.count; k++) {
        const struct chord_pair pair = pairs.items[k / 2];
        const struct chord a = k % 2 ? *pair.b : *pair.a, b = k % 2 ? *pair.a : *pair.b;
        if (a.curve < 0 || b.curve < 0 ||
            chart->curves.items[a.curve].kind == chart->curves.items[b.curve].kind)
            continue;
        const double gap = chord_distance(&b, a.to), fraction = chord_fraction(&b, a.to);
        if (gap > 10 * OVERSHOOT || fraction == 0 || fraction == 1)
            continue;
        const struct xy along = xy_minus(b.to, b.from), normal = {-along.y, along.x};
        const double reach = (gap + OVERSHOOT) / xy_length(along);
        LIST_PUSH(arena, *chords,
                  {xy_step(a.to, reach, normal), xy_step(a.to, -reach, normal), 0,
                   FRAME - 1 - chords->count, 0});
    }
}

static chord_list all_chords(struct arena *arena, const struct parameter_box *box,
                             const struct chart *chart) {
    chord_list chords = {0};
    for (int curve = 0; curve < chart->curves.count; curve++) {
        const int count = chart->curves.items[curve].points.count - 1;
        const bool open = !chart->curves.items[curve].closed;
        const struct xy first = chord_of(box, chart, curve, 0).from;
        const struct xy last = chord_of(box, chart, curve, count - 1).to;
        struct xy way[2];
        if (open && find_bridge(box, chart, curve, first, way)) {
            LIST_PUSH(arena, chords, (struct chord){way[1], way[0], 0, curve, 0});
            LIST_PUSH(arena, chords,
                      (struct chord){way[0], first, xy_distance(first, way[0]), curve, 0});
        }
        for (int k = 0; k < count; k++)
            LIST_PUSH(arena, chords, chord_of(box, chart, curve, k));
        if (open && find_bridge(box, chart, curve, last, way)) {
            LIST_PUSH(arena, chords,
                      (struct chord){last, way[0], xy_distance(last, way[0]), curve, 0});
            LIST_PUSH(arena, chords, (struct chord){way[0], way[1], 0, curve, 0});
        }
    }

    close_contacts(arena, chart, &chords);
    return chords;
}

static int by_instability(const void *first, const void *second) {
    const unsigned a = (unsigned)((const struct region_equilibrium *)first)->stability.unstable;
    const unsigned b = (unsigned)((const struct region_equilibrium *)second)->stability.unstable;
    return (a > b) - (a < b); /* INFINITELY_MANY comes last */
}

static bool count_at(struct chart_lines *lines, struct xy spot, struct chart_region *region) {
    struct parameter_box *box = lines->box;
    const state_list states = lines_states_at(lines, spot);
    *region = (struct chart_region){.checks = 1, .confirmed = true};
    box_values(box, spot, region->at);
    for (int k = 0; k < states.count; k++) {
        struct region_equilibrium equilibrium = {.state = states.items[k]};

        if (!box_move(box, box_place(box, states.items[k], region->at)) ||
            !box_count(box, &equilibrium.stability))
            return false;
        LIST_PUSH(box->arena, region->equilibria, equilibrium);
    }
    if (states.count)
        qsort(region->equilibria.items, (size_t)states.count, sizeof *region->equilibria.items,
              by_instability);
    return true;
}

static bool agree(const struct chart_region *a, const struct chart_region *b) {
    for (int k = 0; k < a->equilibria.count && k < b->equilibria.count; k++)
        if (a->equilibria.items[k].stability.unstable != b->equilibria.items[k].stability.unstable)
            return false;
    return a->equilibria.count == b->equilibria.count;
}

/* The region has no checks if no count succeeded. */
static struct chart_region label(struct chart_lines *lines, const struct face *face,
                                 spot_list *suspects) {
    struct chart_region region = {0}, other;
    bool tried = false;
    for (int k = 0; k < face->sample_count; k++) {
        if (lines->box->moving && xy_depth(face->samples[k]) < LINES_INSET)
            continue;
        tried = true;
        if (!count_at(lines, face->samples[k], &other))
            continue;
        if (!region.checks++) {
            region = other;
        } else if (!agree(&region, &other)) {
            region.confirmed = false;
            LIST_PUSH(lines->box->arena, *suspects, face->samples[k]);
        }
    }
    if (region.checks && !region.confirmed)
        LIST_PUSH(lines->box->arena, *suspects, face->samples[0]);
    if (tried && !region.checks)
        lines->box->doubts |= DOUBT_COUNTS;
    region.area = face->area;
    region.depth = face->depth;
    return region;
}

/* Negative if it is infinite. */
static int total_unstable(const struct chart_region *region) {
    int total = 0;
    for (int k = 0; k < region->equilibria.count; k++) {
        if (region->equilibria.items[k].stability.unstable == INFINITELY_MANY)
            return -1;
        total += region->equilibria.items[k].stability.unstable;
    }
    return total;
}

/* At a pitchfork, the two side branches may be the ones that end on a branch-point curve. One alone
 * does where the equations have no meaning beyond zero. */
static bool fits(const struct chart_lines *lines, const struct chart_curve *curve,
                 const struct chart_region *a, const struct chart_region *b) {
    const int born = abs(a->equilibria.count - b->equilibria.count);
    const int jump = abs(total_unstable(a) - total_unstable(b));
    if (total_unstable(a) < 0 || total_unstable(b) < 0 || curve->kind == CURVE_LIMIT)
        return true;
    if (curve->kind == CURVE_HOPF)
        return born == 0 && jump == 2 * curve->multiplicity;
    if (curve->kind == CURVE_FOLD)
        return born == 2 && jump % 2 == 1;
    return born == 2 || (born == 1 && lines->has_limits) ||
           (born == 0 && jump <= curve->multiplicity);
}

static void check_borders(const struct chart_lines *lines, const struct chart *chart,
                          face_list faces, struct chart_region *regions, spot_list *suspects) {
    for (int k = 0; k < faces.count; k++)
        for (int i = 0; i < faces.items[k].borders.count && regions[k].checks; i++) {
            const struct face_border border = faces.items[k].borders.items[i];
            if (border.beyond < 0 || border.beyond == k || !regions[border.beyond].checks ||
                fits(lines, &chart->curves.items[border.curve], &regions[k],
                     &regions[border.beyond]))
                continue;
            if (regions[k].confirmed)
                LIST_PUSH(lines->box->arena, *suspects, faces.items[k].samples[0]);
            regions[k].confirmed = false;
        }
}

static double snap(double position) {
    return position < 2 * OVERSHOOT ? 0 : position > 1 - 2 * OVERSHOOT ? 1 : position;
}

static void copy_outline(const struct parameter_box *box, const struct face *face,
                         struct chart_region *region) {
    for (int k = 0; k < face->edges.count; k++) {
        const struct chord *edge = &face->edges.items[k];
        double at[2];
        box_values(box, (struct xy){snap(edge->from.x), snap(edge->from.y)}, at);
        const bool ends_ring = k + 1 == face->edges.count || edge[1].index != edge->index;
        for (int i = 0; i < (ends_ring ? 4 : 2); i++)
            LIST_PUSH(box->arena, region->outline, i < 2 ? at[i] : NAN);
    }
}

static int by_area(const void *first, const void *second) {
    const struct chart_region *a = first, *b = second;
    return (a->area < b->area) - (a->area > b->area);
}

spot_list regions_label(struct chart_lines *lines, struct chart *chart) {
    struct parameter_box *box = lines->box;
    struct arena *scratch = arena_scratch(box->arena);
    const face_list faces = faces_find(scratch, all_chords(scratch, box, chart));
    struct chart_region *regions = ARENA_NEW(scratch, struct chart_region, faces.count);
    spot_list suspects = {0};
    for (int k = 0; k < faces.count; k++)
        regions[k] = label(lines, &faces.items[k], &suspects);
    check_borders(lines, chart, faces, regions, &suspects);
    for (int k = 0; k < faces.count; k++)
        if (regions[k].checks) {
            copy_outline(box, &faces.items[k], &regions[k]);
            LIST_PUSH(box->arena, chart->regions, regions[k]);
        }
    if (chart->regions.count)
        qsort(chart->regions.items, (size_t)chart->regions.count, sizeof *regions, by_area);
    arena_destroy(scratch);
    return suspects;
}
