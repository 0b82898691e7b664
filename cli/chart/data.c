#include "cli/chart/describe.h"

const struct chart_term chart_curve_terms[] = {
    [CURVE_HOPF] = {"hopf", "Hopf", NULL},
    [CURVE_FOLD] = {"fold", "fold", NULL},
    [CURVE_BRANCH_POINT] = {"branch-point", "branch-point", NULL},
    [CURVE_LIMIT] = {"limit", "limit", NULL},
};

const struct chart_term chart_special_terms[] = {
    [CODIM2_DOUBLE_HOPF] = {"double-hopf", "double Hopf", "HH"},
    [CODIM2_GENERALIZED_HOPF] = {"generalized-hopf", "generalized Hopf", "GH"},
    [CODIM2_ZERO_HOPF] = {"zero-hopf", "zero-Hopf", "ZH"},
    [CODIM2_BOGDANOV_TAKENS] = {"bogdanov-takens", "Bogdanov-Takens", "BT"},
    [CODIM2_CUSP] = {"cusp", "cusp", "CP"},
};

const struct value *chart_at(const struct chart_view *view, const double at[2]) {
    struct value *object = value_object(view->arena);
    for (int axis = 0; axis < 2; axis++)
        value_put_number(object, view->names[axis], at[axis]);
    return object;
}

bool chart_region_is_stable(const struct chart_region *region) {
    for (int k = 0; k < region->equilibria.count; k++)
        if (stability_is_stable(region->equilibria.items[k].stability) &&
            !region->equilibria.items[k].negative)
            return true;
    return false;
}

const char *chart_region_label(const struct chart_view *view, const struct chart_region *region) {
    struct arena *arena = view->arena;
    const char *label = region->equilibria.count ? "" : "none";
    for (int k = 0; k < region->equilibria.count; k++) {
        const struct region_equilibrium *own = &region->equilibria.items[k];
        const int count = own->stability.unstable;
        if (k && count == own[-1].stability.unstable)
            continue;
        const char *text = count == INFINITELY_MANY ? "∞" : arena_format(arena, "%d", count);
        label =
            arena_format(arena, own->negative ? "%s%s(%s)" : "%s%s%s", label, k ? "/" : "", text);
    }
    return label;
}

static void put_double_hopf(struct value *record, const struct codim2_point *special) {
    value_put_number(record, "omega1", special->omega[0]);
    value_put_number(record, "omega2", special->omega[1]);
    value_put_string(record, "resonance",
                     special->resonance ? arena_format(record->arena, "1:%d", special->resonance)
                                        : NULL);
    const double complex terms[] = {special->cubic.g2100, special->cubic.g1011,
                                    special->cubic.g1110, special->cubic.g0021};
    static const char *const keys[] = {"g2100", "g1011", "g1110", "g0021"};
    for (int k = 0; k < 4; k++)
        value_put_complex(record, keys[k], terms[k]);
    value_put_number(record, "theta", special->cubic.theta);
    value_put_number(record, "delta", special->cubic.delta);
}

void chart_put_special(struct value *record, const struct chart_view *view,
                       const struct codim2_point *special) {
    value_put_string(record, "type", chart_special_terms[special->kind].key);
    value_put(record, "at", chart_at(view, special->at));
    value_put_state(record, "state", view->model, special->state);
    value_put_boolean(record, "multiple", special->multiple);
    if (special->kind == CODIM2_DOUBLE_HOPF)
        put_double_hopf(record, special);
    else if (!isnan(special->omega[0]))
        value_put_number(record, "omega", special->omega[0]);
    if (special->kind == CODIM2_GENERALIZED_HOPF)
        value_put_number(record, "l2", special->l2);
}

static void put_point(const struct chart_view *view, struct value *record,
                      const struct chart_point *point) {
    value_put(record, "at", chart_at(view, point->at));
    value_put_number(record, "omega", point->omega);
    value_put_number(record, "l1", point->l1);
    value_put_string(record, "criticality", criticality_name(point->criticality));
    if (point->state)
        value_put_state(record, "state", view->model, point->state);
}

static void put_curve(struct value *record, const struct chart_view *view,
                      const struct chart_curve *curve) {
    value_put_string(record, "type", chart_curve_terms[curve->kind].key);
    value_put_number(record, "multiplicity", curve->multiplicity);
    value_put_boolean(record, "closed", curve->closed);
    struct value *points = value_add_array(record, "points");
    for (int k = 0; k < curve->points.count; k++)
        put_point(view, value_add_object(points, NULL), &curve->points.items[k]);
}

static const struct value *outline_of(struct arena *arena, const struct chart_region *region) {
    struct value *rings = value_array(arena), *ring = value_array(arena);
    for (int k = 0; k < region->outline.count; k += 2) {
        if (isnan(region->outline.items[k])) {
            value_append(rings, ring);
            ring = value_array(arena);
        } else {
            value_append(ring, value_numbers(arena, region->outline.items + k, 2, 1));
        }
    }
    return rings;
}

static void put_region(struct value *record, const struct chart_view *view,
                       const struct chart_region *region) {
    value_put(record, "at", chart_at(view, region->at));
    value_put_number(record, "area", region->area);
    value_put_boolean(record, "stable", chart_region_is_stable(region));
    value_put_count(record, "unstable_roots",
                    region->equilibria.count ? region->equilibria.items[0].stability.unstable
                                             : INFINITELY_MANY);
    value_put_boolean(record, "confirmed", region->confirmed);
    struct value *equilibria = value_add_array(record, "equilibria");
    for (int k = 0; k < region->equilibria.count; k++) {
        const struct region_equilibrium *equilibrium = &region->equilibria.items[k];
        struct value *item = value_add_object(equilibria, NULL);
        value_put_state(item, "state", view->model, equilibrium->state);
        value_put_boolean(item, "stable", stability_is_stable(equilibrium->stability));
        value_put_boolean(item, "negative", equilibrium->negative);
        value_put_count(item, "unstable_roots", equilibrium->stability.unstable);
    }
    if (view->request->all)
        chart_put_attractors(value_add_array(record, "attractors"), view, region);
    value_put(record, "outline", outline_of(view->arena, region));
}

void chart_put_data(const struct chart_view *view, bool with_points, struct result *result) {
    const struct chart *chart = view->chart;
    struct value *data = value_add_object(result->data, "chart");
    struct value *names = value_add_array(data, "parameters"),
                 *ranges = value_add_array(data, "ranges");
    for (int axis = 0; axis < 2; axis++) {
        const struct interval range = view->request->ranges[axis];
        value_put_string(names, NULL, view->names[axis]);
        value_put_pair(ranges, NULL, range.lower, range.upper);
    }
    value_put_boolean(data, "complete", result_is_complete(result));
    struct value *special = value_add_array(data, "special"),
                 *curves = value_add_array(data, "curves");
    struct value *regions = value_add_array(data, "regions");
    for (int k = 0; k < chart->special.count; k++)
        chart_put_special(value_add_object(special, NULL), view, &chart->special.items[k]);
    for (int k = 0; k < chart->curves.count && with_points; k++)
        put_curve(value_add_object(curves, NULL), view, &chart->curves.items[k]);
    for (int k = 0; k < chart->regions.count && with_points; k++)
        put_region(value_add_object(regions, NULL), view, &chart->regions.items[k]);
}

const struct value *chart_rows(const struct chart_view *view) {
    struct value *rows = value_array(view->arena);
    for (int k = 0; k < view->chart->curves.count; k++) {
        const struct chart_curve *curve = &view->chart->curves.items[k];
        for (int i = 0; i < curve->points.count; i++) {
            struct value *row = value_add_object(rows, NULL);
            value_put_number(row, "curve", k + 1);
            value_put_string(row, "type", chart_curve_terms[curve->kind].key);
            value_put_number(row, "multiplicity", curve->multiplicity);
            put_point(view, row, &curve->points.items[i]);
        }
    }
    return rows;
}
