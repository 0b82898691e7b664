/* Who survives where: the regions of a chart of all equilibria. */
#include <stdlib.h>

#include "runtime/chart/regions.h"

/* How many of a region's attractors have the same states present as this one. */
static int count_alike(const struct parameter_box *box, const struct chart_region *region,
                       const double *state) {
    int count = 0;
    for (int k = 0; k < region->equilibria.count; k++) {
        const struct region_equilibrium *other = &region->equilibria.items[k];
        bool is_alike = stability_is_stable(other->stability);
        for (int i = 0; i < box->steady->model->visible_count && is_alike; i++)
            is_alike = (other->state[i] == 0) == (state[i] == 0);
        count += is_alike;
    }
    return count;
}

bool regions_share_attractors(const struct parameter_box *box, const struct chart_region *a,
                              const struct chart_region *b) {
    for (int side = 0; side < 2; side++) {
        const struct chart_region *own = side ? b : a;
        for (int k = 0; k < own->equilibria.count; k++) {
            const double *state = own->equilibria.items[k].state;
            if (count_alike(box, a, state) != count_alike(box, b, state))
                return false;
        }
    }
    return true;
}

static int by_length(const void *first, const void *second) {
    return order_of(border_length(second), border_length(first));
}

/* Gives each face the number of one that has been labelled, or failed to be. A sliver, as between
 * two curves that coincide, goes with the neighbour along its longest border. */
static int *find_groups(struct arena *arena, const struct parameter_box *box,
                        const struct subdivision *parts, const struct chart_region *regions) {
    const struct face *faces = parts->faces.items;
    const int count = parts->borders.count;
    struct face_border *borders =
        ARENA_COPY(arena, struct face_border, parts->borders.items, count);
    int *groups = ARENA_NEW(arena, int, parts->faces.count);
    for (int k = 0; k < parts->faces.count; k++)
        groups[k] = k;
    qsort(borders, (size_t)count, sizeof *borders, by_length);
    for (int k = 0; k < count; k++) {
        if (borders[k].faces[0] < 0 || borders[k].faces[1] < 0)
            continue;
        const int a = set_leader(groups, borders[k].faces[0]);
        const int b = set_leader(groups, borders[k].faces[1]);
        if (face_is_sliver(box, &faces[a]))
            groups[a] = b;
        else if (face_is_sliver(box, &faces[b]) ||
                 (regions[a].checks && regions[b].checks && border_length(&borders[k]) > XY_SAME &&
                  regions_share_attractors(box, &regions[a], &regions[b])))
            groups[b] = a;
    }
    for (int k = 0; k < parts->faces.count; k++)
        groups[k] = set_leader(groups, k);
    return groups;
}

face_list attractors_merge(struct arena *arena, const struct parameter_box *box,
                           const struct subdivision *parts, struct chart_region **regions) {
    const int *groups = find_groups(arena, box, parts, *regions);
    const face_list faces = faces_merge(parts, groups);
    struct chart_region *merged = ARENA_NEW(arena, struct chart_region, faces.count);
    for (int k = 0; k < faces.count; k++) {
        struct face *face = &faces.items[k];
        int checks = 0;
        bool confirmed = true;
        /* The member whose point lies deepest speaks for all. */
        for (int i = 0; i < parts->faces.count; i++) {
            const struct chart_region *member = &(*regions)[i];
            if (groups[i] != face->group || !member->checks)
                continue;
            const double depth = face_depth(face, box_spot(box, member->at));
            if (!checks || depth > face->depth) {
                face->depth = depth;
                merged[k] = *member;
            }
            checks += member->checks;
            confirmed &= member->confirmed;
        }
        merged[k].checks = checks;
        merged[k].confirmed = confirmed;
    }
    *regions = merged;
    return faces;
}
