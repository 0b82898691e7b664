/* A chart less all that concerns equilibria with a negative population. */
#include <stdlib.h>

#include "cli/chart/describe.h"

struct edge_middle {
    double at[2];
    int region;
};

static bool is_negative(const struct chart_point *from) {
    return from[0].negative && from[1].negative;
}

static void add_feasible_parts(struct arena *arena, const struct chart_curve *curve,
                               struct chart *kept) {
    for (int first = 0, last = 0; first + 1 < curve->points.count; first = ++last) {
        while (last + 1 < curve->points.count && !is_negative(&curve->points.items[last]))
            last++;
        struct chart_curve part = *curve;
        part.points.items += first;
        part.points.count = last - first + 1;
        part.closed &= part.points.count == curve->points.count;
        if (last > first)
            LIST_PUSH(arena, kept->curves, part);
    }
}

static bool lies_on_negative_part(const struct chart_view *view,
                                  const struct codim2_point *special) {
    const struct chart_curve *curve = &view->chart->curves.items[special->curves[0]];
    double least = INFINITY;
    bool negative = false;
    for (int k = 0; k + 1 < curve->points.count; k++) {
        const struct chart_point *from = &curve->points.items[k];
        double distance = 0;
        for (int axis = 0; axis < 2; axis++)
            distance += fabs(from[0].at[axis] + from[1].at[axis] - 2 * special->at[axis]) /
                        (view->request->ranges[axis].upper - view->request->ranges[axis].lower);
        negative = distance < least ? is_negative(from) : negative;
        least = smaller(least, distance);
    }
    return negative;
}

static bool have_same_counts(const struct chart_region *a, const struct chart_region *b) {
    bool same = a->equilibria.count == b->equilibria.count;
    for (int k = 0; k < a->equilibria.count && same; k++)
        same =
            a->equilibria.items[k].stability.unstable == b->equilibria.items[k].stability.unstable;
    return same;
}

static int by_place(const void *first, const void *second) {
    const struct edge_middle *a = first, *b = second;
    return a->at[0] != b->at[0] ? order_of(a->at[0], b->at[0]) : order_of(a->at[1], b->at[1]);
}

static int owner_of(const int *owners, int region) {
    while (owners[region] != region)
        region = owners[region];
    return region;
}

/* Regions with the same counts that share an edge had only a negative curve between them. An edge
 * is known by its middle, and each group goes to its first and largest member. */
static int *find_owners(struct arena *arena, const struct chart_region *regions, int count) {
    int *owners = ARENA_NEW(arena, int, count);
    LIST(struct edge_middle) middles = {0};
    for (int r = 0; r < count; r++) {
        const double *outline = regions[r].outline.items;
        owners[r] = r;
        for (int k = 0, ring = 0; k + 2 < regions[r].outline.count; k += 2) {
            const int next = isnan(outline[k + 2]) ? ring : k + 2;
            if (isnan(outline[k]))
                ring = k + 2;
            else
                LIST_PUSH(arena, middles,
                          {{outline[k] + outline[next], outline[k + 1] + outline[next + 1]}, r});
        }
    }
    if (middles.count)
        qsort(middles.items, (size_t)middles.count, sizeof *middles.items, by_place);
    for (int k = 1; k < middles.count; k++) {
        const int a = owner_of(owners, middles.items[k - 1].region),
                  b = owner_of(owners, middles.items[k].region);
        if (by_place(&middles.items[k - 1], &middles.items[k]) == 0 &&
            have_same_counts(&regions[a], &regions[b]))
            owners[a > b ? a : b] = a < b ? a : b;
    }
    return owners;
}

const struct chart *chart_feasible_part(const struct chart_view *view) {
    const struct chart *chart = view->chart;
    struct chart *kept = ARENA_NEW(view->arena, struct chart, 1);
    struct chart_region *regions =
        ARENA_COPY(view->arena, struct chart_region, chart->regions.items, chart->regions.count);
    bool any_negative = false;
    for (struct chart_region *region = regions; region < regions + chart->regions.count; region++)
        for (; region->equilibria.count &&
               region->equilibria.items[region->equilibria.count - 1].negative;
             any_negative = true)
            region->equilibria.count--;
    if (!any_negative)
        return chart;
    kept->doubts = chart->doubts;
    for (int k = 0; k < chart->curves.count; k++)
        add_feasible_parts(view->arena, &chart->curves.items[k], kept);
    for (int k = 0; k < chart->special.count; k++)
        if (!lies_on_negative_part(view, &chart->special.items[k]))
            LIST_PUSH(view->arena, kept->special, chart->special.items[k]);
    const int *owners = find_owners(view->arena, regions, chart->regions.count);
    for (int r = 0; r < chart->regions.count; r++) {
        struct chart_region *owner = &regions[owner_of(owners, r)];
        if (owner == &regions[r])
            continue;
        owner->area += regions[r].area;
        owner->checks += regions[r].checks;
        owner->confirmed &= regions[r].confirmed;
        owner->outline.capacity = owner->outline.count; /* so that it is copied as it grows */
        for (int k = 0; k < regions[r].outline.count; k++)
            LIST_PUSH(view->arena, owner->outline, regions[r].outline.items[k]);
    }
    for (int r = 0; r < chart->regions.count; r++)
        if (owners[r] == r)
            LIST_PUSH(view->arena, kept->regions, regions[r]);
    return kept;
}
