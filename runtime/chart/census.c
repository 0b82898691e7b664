/* The equilibria at one point of the box, each with a direct count of its unstable roots. On a
 * chart of all equilibria, those that the lines lead to are joined with those of a direct search.
 */
#include <stdlib.h>

#include "runtime/chart/regions.h"

/* Negative last; before that, stable, marginal, and by the count, with INFINITELY_MANY last. */
static int by_instability(const void *first, const void *second) {
    const struct region_equilibrium *a = first, *b = second;
    const unsigned a_count = (unsigned)a->stability.unstable;
    const unsigned b_count = (unsigned)b->stability.unstable;
    return a->negative != b->negative ? a->negative - b->negative
           : a_count != b_count       ? (a_count > b_count) - (a_count < b_count)
                                      : a->stability.critical - b->stability.critical;
}

/* A negative equilibrium whose roots cannot be counted is left out. */
static bool add(struct parameter_box *box, const double *state, double noise,
                struct chart_region *region) {
    struct region_equilibrium equilibrium = {state, .negative = box_is_negative(box, state)};
    bool counted = box_move(box, box_place(box, state, region->at));
    box->steady->linear.noise = noise;
    counted = counted && box_count(box, &equilibrium.stability);
    if (counted)
        LIST_PUSH(box->arena, region->equilibria, equilibrium);
    return counted || equilibrium.negative;
}

/* Lists their states in `added` too. */
static bool add_searched(struct chart_lines *lines, struct xy spot, state_list on_lines,
                         state_list *added, struct census *census) {
    struct parameter_box *box = lines->box;
    struct chart_region *region = &census->region;
    const struct equilibria all = lines_search_at(lines, spot);
    for (int k = all.singular.count - 1; k >= 0; k--)
        if (!box_is_negative(box, all.singular.items[k]))
            census->undecided = all.singular.items[k];
    for (int k = 0; k < all.found.count; k++) {
        const struct equilibrium *found = &all.found.items[k];
        LIST_PUSH(box->arena, *added, found->state);
        if (!add(box, found->state, found->noise, region))
            return false;
        const struct stability stability =
            region->equilibria.items[region->equilibria.count - 1].stability;
        if (stability.critical && !stability.unstable)
            census->undecided = found->state;
        if (!stability.critical && !states_hold(box, on_lines, found->state)) {
            census->is_off_lines = true;
            region->confirmed &= stability.unstable != 0;
        }
    }
    return true;
}

/* Along a branch, a state that is zero picks up rounding errors. */
static const double *with_exact_zeros(struct parameter_box *box, const double *state,
                                      const double at[2]) {
    double *place = box_place(box, state, at);
    return box_move(box, place) && equilibrium_solve(box->solver, place) &&
                   box_state_distance(box, state, place) < XY_SAME
               ? place
               : state;
}

bool census_take(struct chart_lines *lines, struct xy spot, struct census *census) {
    struct parameter_box *box = lines->box;
    const state_list on_lines = lines_states_at(lines, spot);
    state_list added = {0};
    struct chart_region *region = &census->region;
    *census = (struct census){.region = {.checks = 1, .confirmed = true}};
    box_values(box, spot, region->at);
    if (box->request->all && !add_searched(lines, spot, on_lines, &added, census))
        return false;
    for (int k = 0; k < on_lines.count; k++) {
        const double *state = on_lines.items[k];
        if (!states_hold(box, added, state) &&
            !add(box, box->moving ? with_exact_zeros(box, state, region->at) : state, 0, region))
            return false;
    }
    if (region->equilibria.count)
        qsort(region->equilibria.items, (size_t)region->equilibria.count,
              sizeof *region->equilibria.items, by_instability);
    return true;
}
