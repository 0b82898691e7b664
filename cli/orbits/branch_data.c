/* The diagram as JSON and CSV. */
#include "cli/orbits/orbits.h"

static const char *const end_keys[] = {
    [END_LEFT_RANGE] = "range",
    [END_HOPF] = "hopf",
    [END_PERIOD_DOUBLING] = "period-doubling",
    [END_BRANCH_POINT] = "cycle-branch-point",
    [END_CLOSED] = "closed",
    [END_INFINITE_PERIOD] = "infinite-period",
    [END_UNBOUNDED] = "unbounded",
    [END_IN_CASCADE] = "cascade",
    [END_EXTINCTION] = "extinction",
    [END_NEGATIVE] = "negative",
    [END_JUMP] = "jump",
    [END_TOO_UNSTABLE] = "too-sensitive",
    [END_STALLED] = "stalled",
    [END_WORK_LIMIT] = "limit",
};

static void put_solution(const struct diagram_view *view, struct value *record,
                         const struct solution *at, bool cycle) {
    value_put_number(record, "value", at->value);
    if (!isnan(at->period))
        value_put_number(record, "period", at->period);
    value_put_state(record, cycle ? "min" : "state", view->model, at->min);
    if (cycle)
        value_put_state(record, "max", view->model, at->max);
}

static void put_branch_number(const struct diagram_view *view, struct value *record, int branch) {
    value_put_number(record, view->diagram->branches.items[branch].cycles ? "family" : "curve",
                     branch_number(view->diagram, branch));
}

static void put_special(struct value *record, const struct diagram_view *view,
                        const struct diagram_bifurcation *bifurcation) {
    value_put_string(record, "type", branch_special_names[bifurcation->kind].key);
    if (bifurcation->blurred)
        value_put_number(record, "value", bifurcation->at.value);
    else
        put_solution(view, record, &bifurcation->at, bifurcation->kind >= BIFURCATION_CYCLE_FOLD);
    put_branch_number(view, record, bifurcation->branch);
    if (bifurcation->hopf) {
        const struct normal_form *form = &bifurcation->hopf->form;
        value_put_number(record, "omega", form->omega);
        value_put_number(record, "l1", form->l1);
        value_put_string(record, "criticality", criticality_name(form->criticality));
    }
    if (bifurcation->kind == BIFURCATION_TORUS)
        value_put_number(record, "angle", bifurcation->angle);
    if (bifurcation->hopf || bifurcation->kind == BIFURCATION_PERIOD_DOUBLING ||
        bifurcation->kind == BIFURCATION_CYCLE_BRANCH_POINT)
        value_put_boolean(record, "followed", !bifurcation->pending);
}

static const struct value *stable_value(const struct diagram_point *point) {
    return point->verdict == VERDICT_NEUTRAL ? value_null()
                                             : value_boolean(point->verdict == VERDICT_STABLE);
}

static const char *special_key(const struct diagram_point *point) {
    return point->bifurcation ? branch_special_names[point->bifurcation->kind].key : NULL;
}

static void put_branch(struct value *record, const struct diagram_view *view, int index) {
    const struct diagram_branch *branch = &view->diagram->branches.items[index];
    put_branch_number(view, record, index);
    value_put_string(record, "start", end_keys[branch->start]);
    value_put_string(record, "end", end_keys[branch->end]);
    struct value *points = value_add_array(record, "points");
    for (int k = 0; k < branch->points.count; k++) {
        const struct diagram_point *point = &branch->points.items[k];
        struct value *item = value_add_object(points, NULL);
        put_solution(view, item, &point->at, branch->cycles);
        if (branch->cycles)
            value_put(item, "multipliers",
                      orbit_multipliers_value(view->arena, &point->multipliers));
        value_put(item, "stable", stable_value(point));
        value_put_number(item, branch->cycles ? "unstable_multipliers" : "unstable_roots",
                         point->unstable);
        if (point->bifurcation)
            value_put_string(item, "special", special_key(point));
    }
}

static void put_regime(struct value *record, const struct diagram_view *view,
                       const struct regime *regime) {
    value_put_pair(record, "range", regime->range.lower, regime->range.upper);
    struct value *attractors = value_add_array(record, "attractors");
    for (int a = 0; a < regime->attractors.count; a++) {
        const int branch = regime->attractors.items[a].branch;
        struct value *item = value_add_object(attractors, NULL);
        value_put_string(item, "type",
                         view->diagram->branches.items[branch].cycles ? "cycle" : "equilibrium");
        put_branch_number(view, item, branch);
    }
}

static void add_rows(const struct diagram_view *view, int index, struct value *rows) {
    const struct diagram_branch *branch = &view->diagram->branches.items[index];
    for (int k = 0; k < branch->points.count; k++) {
        const struct diagram_point *point = &branch->points.items[k];
        struct value *row = value_add_object(rows, NULL);
        value_put_string(row, "kind", branch->cycles ? "cycle" : "equilibrium");
        value_put_number(row, "number", branch_number(view->diagram, index));
        value_put_number(row, "value", point->at.value);
        value_put_number(row, "period", branch->cycles ? point->at.period : NAN);
        value_put(row, "stable", stable_value(point));
        value_put_number(row, "unstable", point->unstable);
        value_put_string(row, "special", special_key(point));
        value_put_state(row, "min", view->model, point->at.min);
        value_put_state(row, "max", view->model, point->at.max);
    }
}

void branch_put_data(const struct diagram_view *view, enum format format, struct result *result) {
    const struct diagram *diagram = view->diagram;
    struct value *data = value_add_object(result->data, "branch"), *rows = value_array(view->arena);
    value_put_string(data, "parameter", view->parameter);
    value_put_pair(data, "range", diagram->range.lower, diagram->range.upper);
    value_put_boolean(data, "complete", result_is_complete(result));
    struct value *regimes = value_add_array(data, "regimes"),
                 *special = value_add_array(data, "special");
    struct value *equilibria = value_add_array(data, "equilibria"),
                 *cycles = value_add_array(data, "cycles");
    for (int r = 0; r < diagram->regimes.count; r++)
        put_regime(value_add_object(regimes, NULL), view, &diagram->regimes.items[r]);
    for (int s = 0; s < diagram->bifurcations.count; s++)
        put_special(value_add_object(special, NULL), view, diagram->bifurcations.items[s]);
    for (int s = 0; s < diagram->branches.count; s++)
        if (format == FORMAT_JSON)
            put_branch(
                value_add_object(diagram->branches.items[s].cycles ? cycles : equilibria, NULL),
                view, s);
        else if (format == FORMAT_CSV)
            add_rows(view, s, rows);
    result->rows = rows;
    result->empty_header = "kind,number,value,period,stable,unstable,special";
}
