/* The diagram as JSON and CSV. */
#include "cli/orbits/actions.h"
#include "cli/orbits/branch.h"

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
    [END_JUMP] = "jump",
    [END_TOO_UNSTABLE] = "too-sensitive",
    [END_STALLED] = "stalled",
    [END_WORK_LIMIT] = "limit",
};

struct writer {
    struct arena *arena;
    const struct model *model;
    const struct diagram *diagram;
};

static void put_solution(const struct writer *writer, struct value *record,
                         const struct solution *at, bool cycle) {
    value_put_number(record, "value", at->value);
    if (!isnan(at->period))
        value_put_number(record, "period", at->period);
    value_put(record, cycle ? "min" : "state", value_state(writer->arena, writer->model, at->min));
    if (cycle)
        value_put(record, "max", value_state(writer->arena, writer->model, at->max));
}

static void put_branch_number(const struct writer *writer, struct value *record, int branch) {
    value_put_number(record, writer->diagram->branches.items[branch].cycles ? "family" : "curve",
                     branch_number(writer->diagram, branch));
}

static const struct value *special_value(const struct writer *writer,
                                         const struct diagram_bifurcation *bifurcation) {
    static const char *const criticalities[] = {"supercritical", "subcritical", "degenerate"};
    struct value *record = value_object(writer->arena);
    value_put_string(record, "type", branch_special_names[bifurcation->kind].key);
    if (bifurcation->blurred)
        value_put_number(record, "value", bifurcation->at.value);
    else
        put_solution(writer, record, &bifurcation->at, bifurcation->kind >= BIFURCATION_CYCLE_FOLD);
    put_branch_number(writer, record, bifurcation->branch);
    if (bifurcation->hopf) {
        const struct normal_form *form = &bifurcation->hopf->form;
        value_put_number(record, "omega", form->omega);
        value_put_number(record, "l1", form->l1);
        value_put(record, "criticality",
                  form->criticality == CRITICALITY_UNDEFINED
                      ? value_null()
                      : value_string(writer->arena, criticalities[form->criticality]));
    }
    if (bifurcation->kind == BIFURCATION_TORUS)
        value_put_number(record, "angle", bifurcation->angle);
    if (bifurcation->hopf || bifurcation->kind == BIFURCATION_PERIOD_DOUBLING ||
        bifurcation->kind == BIFURCATION_CYCLE_BRANCH_POINT)
        value_put(record, "followed", value_boolean(!bifurcation->pending));
    return record;
}

static const struct value *stable_value(const struct diagram_point *point) {
    return point->verdict == VERDICT_NEUTRAL ? value_null()
                                             : value_boolean(point->verdict == VERDICT_STABLE);
}

static const struct value *special_key(struct arena *arena, const struct diagram_point *point) {
    return point->bifurcation
               ? value_string(arena, branch_special_names[point->bifurcation->kind].key)
               : value_null();
}

static const struct value *branch_value(const struct writer *writer, int index) {
    struct arena *arena = writer->arena;
    const struct diagram_branch *branch = &writer->diagram->branches.items[index];
    struct value *record = value_object(arena), *points = value_array(arena);
    put_branch_number(writer, record, index);
    value_put_string(record, "start", end_keys[branch->start]);
    value_put_string(record, "end", end_keys[branch->end]);
    for (int k = 0; k < branch->points.count; k++) {
        const struct diagram_point *point = &branch->points.items[k];
        struct value *item = value_object(arena);
        put_solution(writer, item, &point->at, branch->cycles);
        if (branch->cycles)
            value_put(item, "multipliers", orbit_multipliers_value(arena, &point->multipliers));
        value_put(item, "stable", stable_value(point));
        value_put_number(item, branch->cycles ? "unstable_multipliers" : "unstable_roots",
                         point->unstable);
        if (point->bifurcation)
            value_put(item, "special", special_key(arena, point));
        value_append(points, item);
    }
    value_put(record, "points", points);
    return record;
}

static const struct value *regime_value(const struct writer *writer, const struct regime *regime) {
    struct value *record = value_object(writer->arena), *attractors = value_array(writer->arena);
    value_put(record, "range",
              value_numbers(writer->arena,
                            ARENA_COPY(writer->arena, double,
                                       ((double[]){regime->range.lower, regime->range.upper}), 2),
                            2, 1));
    for (int a = 0; a < regime->attractors.count; a++) {
        const int branch = regime->attractors.items[a].branch;
        struct value *item = value_object(writer->arena);
        value_put_string(item, "type",
                         writer->diagram->branches.items[branch].cycles ? "cycle" : "equilibrium");
        put_branch_number(writer, item, branch);
        value_append(attractors, item);
    }
    value_put(record, "attractors", attractors);
    return record;
}

static void add_rows(const struct writer *writer, int index, struct value *rows) {
    struct arena *arena = writer->arena;
    const struct diagram_branch *branch = &writer->diagram->branches.items[index];
    for (int k = 0; k < branch->points.count; k++) {
        const struct diagram_point *point = &branch->points.items[k];
        struct value *row = value_object(arena);
        value_put_string(row, "kind", branch->cycles ? "cycle" : "equilibrium");
        value_put_number(row, "number", branch_number(writer->diagram, index));
        value_put_number(row, "value", point->at.value);
        value_put_number(row, "period", branch->cycles ? point->at.period : NAN);
        value_put(row, "stable", stable_value(point));
        value_put_number(row, "unstable", point->unstable);
        value_put(row, "special", special_key(arena, point));
        value_put(row, "min", value_state(arena, writer->model, point->at.min));
        value_put(row, "max", value_state(arena, writer->model, point->at.max));
        value_append(rows, row);
    }
}

static bool is_complete(const struct diagram *diagram) {
    bool complete = !diagram->roots_missed && !diagram->has_continuum && !diagram->has_more;
    for (int s = 0; s < diagram->bifurcations.count; s++)
        complete &= !diagram->bifurcations.items[s]->pending ||
                    diagram->bifurcations.items[s]->out_of_reach;
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        if (!branch_is_shown(diagram, branch))
            continue;
        complete &= !branch_gave_up(branch, branch->start) && !branch_gave_up(branch, branch->end);
        for (int k = 0; k + 1 < branch->points.count; k++)
            complete &= !branch_misses_change(branch, k);
    }
    return complete;
}

/* Fingerprints must agree to eight digits. The offsets ask fewer of cycles, which have fewer. */
static const struct value *fingerprint(struct arena *arena, const struct diagram *diagram) {
    const double width = diagram->range.upper - diagram->range.lower;
    struct value *numbers = value_array(arena);
    for (int s = 0; s < diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *bifurcation = diagram->bifurcations.items[s];
        const double offset = bifurcation->kind >= BIFURCATION_CYCLE_FOLD ? 10 * width : 0;
        value_append(numbers, value_number(arena, fabs(bifurcation->at.value) + offset));
    }
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        if (branch->cycles && branch->end == END_LEFT_RANGE)
            value_append(
                numbers,
                value_number(arena,
                             1000 + log(branch->points.items[branch->points.count - 1].at.period)));
    }
    return numbers;
}

void branch_put_data(struct session *session, const struct diagram *diagram,
                     struct result *result) {
    struct arena *arena = session->arena;
    const struct writer writer = {arena, session->model, diagram};
    struct value *branch = value_object(arena), *range = value_array(arena);
    struct value *bifurcations = value_array(arena), *regimes = value_array(arena);
    struct value *branches[2] = {value_array(arena), value_array(arena)};
    struct value *rows = value_array(arena);
    value_append(range, value_number(arena, diagram->range.lower));
    value_append(range, value_number(arena, diagram->range.upper));
    for (int s = 0; s < diagram->bifurcations.count; s++) {
        value_append(bifurcations, special_value(&writer, diagram->bifurcations.items[s]));
    }
    for (int r = 0; r < diagram->regimes.count; r++)
        value_append(regimes, regime_value(&writer, &diagram->regimes.items[r]));
    for (int s = 0; s < diagram->branches.count; s++) {
        if (session->format == FORMAT_JSON)
            value_append(branches[diagram->branches.items[s].cycles], branch_value(&writer, s));
        if (session->format == FORMAT_CSV)
            add_rows(&writer, s, rows);
    }
    value_put_string(branch, "parameter", session->model->parameters[diagram->parameter].name);
    value_put(branch, "range", range);
    value_put(branch, "complete", value_boolean(is_complete(diagram)));
    value_put(branch, "regimes", regimes);
    value_put(branch, "special", bifurcations);
    value_put(branch, "equilibria", branches[0]);
    value_put(branch, "cycles", branches[1]);
    value_put(result->data, "branch", branch);
    result->rows = rows;
    result->empty_header = "kind,number,value,period,stable,unstable,special";
    result->fingerprint = fingerprint(arena, diagram);
}
