/* The regions between the curves, labelled by direct counts of the unstable roots. */
#include "runtime/chart/regions.h"

#include <stdlib.h>

/* Where curves pile up without end, so do thin faces whose counts are ever dearer. Faces below this
 * area are labelled, the largest first, until their counts add up to so many turns of
 * exp(-i omega delay), or there have been MOST_FACES: a tenth of that if each needs a direct
 * search, or curves are missing anyway.
 */
static const double SMALL_FACE = 1e-3, SMALL_FACE_TURNS = 3e5;
enum { MOST_FACES = 20000 };

static bool have_same_counts(const struct parameter_box *box, const struct chart_region *a,
                             const struct chart_region *b) {
    const int count = region_feasible_count(a);
    bool same = count == region_feasible_count(b);
    for (int k = 0; k < count && same; k++) {
        const int first = a->equilibria.items[k].stability.unstable;
        const int second = b->equilibria.items[k].stability.unstable;
        same = first == second || (box_passes_over(box, first) && box_passes_over(box, second));
    }
    return same;
}

/* The region has no checks if no count succeeded. */
static struct chart_region label(struct chart_lines *lines, struct chart *chart,
                                 const struct face *face, spot_list *suspects) {
    const struct parameter_box *box = lines->box;
    struct chart_region region = {0};
    bool agrees = true;
    /* A direct search is dear, and the faces of many equilibria are many. */
    const int wanted = box->request->all && face->area < SMALL_FACE ? 1 : FACE_SAMPLES;
    for (int k = 0; k < face->sample_count && region.checks < wanted; k++) {
        struct census census;
        if ((box->moving && xy_depth(face->samples[k]) < LINES_INSET) ||
            !census_take(lines, face->samples[k], &census))
            continue;
        if (!region.checks++)
            region = census.region;
        const bool is_same = have_same_counts(box, &region, &census.region);
        if (!is_same || census.is_off_lines)
            LIST_PUSH(box->arena, *suspects, face->samples[k]);
        agrees &= is_same;
        region.confirmed &=
            box->request->all
                ? census.region.confirmed && regions_share_attractors(box, &region, &census.region)
                : is_same;
        chart->undecided = chart->undecided ? chart->undecided : census.undecided;
    }
    if (!agrees)
        LIST_PUSH(box->arena, *suspects, face->samples[0]);
    return region;
}

static int by_face_area(const void *first, const void *second) {
    return order_of((*(const struct face *const *)second)->area,
                    (*(const struct face *const *)first)->area);
}

static struct chart_region *label_all(struct arena *arena, struct chart_lines *lines,
                                      struct chart *chart, face_list faces, spot_list *suspects) {
    struct parameter_box *box = lines->box;
    struct chart_region *regions = ARENA_NEW(arena, struct chart_region, faces.count);
    LIST(const struct face *) order = {0};
    for (int k = 0; k < faces.count; k++)
        if (!face_is_sliver(box, &faces.items[k]))
            LIST_PUSH(arena, order, &faces.items[k]);
    const int most =
        box->request->all || box->doubts & DOUBT_TOO_MANY ? MOST_FACES / 10 : MOST_FACES;
    box->costly_turns = 0;
    if (order.count)
        qsort(order.items, (size_t)order.count, sizeof(const struct face *), by_face_area);
    for (int k = 0; k < order.count; k++) {
        if (k == most || box->costly_turns > SMALL_FACE_TURNS) {
            box->doubts |= DOUBT_TOO_MANY;
            break;
        }
        regions[order.items[k] - faces.items] = label(lines, chart, order.items[k], suspects);
        if (order.items[k]->area > SMALL_FACE)
            box->costly_turns = 0;
        progress_report(box->request->progress, 0.9 + 0.1 * k / order.count);
    }
    return regions;
}

/* Of the feasible equilibria; negative if it is infinite, or not accounted for by curves. */
static int total_unstable(const struct parameter_box *box, const struct chart_region *region) {
    int total = 0;
    for (int k = 0; k < region_feasible_count(region); k++) {
        const int unstable = region->equilibria.items[k].stability.unstable;
        if (unstable == INFINITELY_MANY || box_passes_over(box, unstable))
            return -1;
        total += unstable;
    }
    return total;
}

/* At a pitchfork, the two side branches may be the ones that end on a branch-point curve. One alone
 * does where it turns negative, or the equations have no meaning beyond zero. */
static bool fits(const struct parameter_box *box, const struct chart_curve *curve,
                 const struct chart_region *a, const struct chart_region *b) {
    const int born = abs(region_feasible_count(a) - region_feasible_count(b));
    const int before = total_unstable(box, a), after = total_unstable(box, b);
    const int jump = abs(before - after);
    if (before < 0 || after < 0 || curve->kind == CURVE_LIMIT)
        return true;
    if (curve->kind == CURVE_HOPF)
        return born == 0 && jump == 2 * curve->multiplicity;
    if (curve->kind == CURVE_FOLD)
        return born == 2 && jump % 2 == 1;
    return born > 0 || jump <= curve->multiplicity;
}

/* A chord demands nothing if it is negative at either end, or where it only just overshoots. */
static void check_borders(const struct parameter_box *box, const struct chart *chart,
                          const struct subdivision *parts, struct chart_region *regions,
                          spot_list *suspects) {
    bool *misfits = ARENA_NEW(box->arena, bool, parts->faces.count);
    for (int k = 0; k < parts->borders.count; k++) {
        const struct chord *chord = parts->borders.items[k].chord;
        const int *faces = parts->borders.items[k].faces;
        if (chord->index == BRIDGE || faces[0] < 0 || faces[1] < 0 || faces[0] == faces[1] ||
            !regions[faces[0]].checks || !regions[faces[1]].checks)
            continue;
        const struct chart_curve *curve = &chart->curves.items[chord->curve];
        const struct chart_point *from = &curve->points.items[chord->index];
        if (from[0].negative || from[1].negative ||
            border_length(&parts->borders.items[k]) < 2 * chord->sag + XY_SAME ||
            fits(box, curve, &regions[faces[0]], &regions[faces[1]]))
            continue;
        for (int side = 0; side < 2; side++) {
            if (!misfits[faces[side]])
                LIST_PUSH(box->arena, *suspects, parts->faces.items[faces[side]].samples[0]);
            misfits[faces[side]] = true;
            regions[faces[side]].confirmed &= box->request->all;
        }
    }
}

static double snap(double position) {
    return position < 2 * BRIDGE_OVERSHOOT ? 0 : position > 1 - 2 * BRIDGE_OVERSHOOT ? 1 : position;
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
    const struct subdivision parts = faces_find(scratch, gaps_close(scratch, box, chart));
    face_list faces = parts.faces;
    spot_list suspects = {0};
    struct chart_region *regions = label_all(scratch, lines, chart, faces, &suspects);
    check_borders(box, chart, &parts, regions, &suspects);
    for (int k = 0; k < faces.count && !(box->doubts & DOUBT_TOO_MANY); k++)
        if (!regions[k].confirmed && !face_is_sliver(box, &faces.items[k]))
            chart->doubts |= DOUBT_COUNTS;
    if (box->request->all) {
        borders_keep(lines->curves, &parts, regions, chart);
        faces = attractors_merge(scratch, box, &parts, &regions);
    }
    for (int k = 0; k < faces.count; k++)
        if (regions[k].checks) {
            regions[k].area = faces.items[k].area;
            regions[k].depth = faces.items[k].depth;
            copy_outline(box, &faces.items[k], &regions[k]);
            LIST_PUSH(box->arena, chart->regions, regions[k]);
        }
    if (chart->regions.count)
        qsort(chart->regions.items, (size_t)chart->regions.count, sizeof *regions, by_area);
    arena_destroy(scratch);
    return suspects;
}
