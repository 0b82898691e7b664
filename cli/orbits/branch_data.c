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

static void put_strand_number(const struct writer *writer, struct value *record, int strand) {
    value_put_number(record, writer->diagram->strands.items[strand].cycles ? "family" : "curve",
                     branch_strand_number(writer->diagram, strand));
}

static const struct value *special_value(const struct writer *writer,
                                         const struct special_point *special) {
    static const char *const criticalities[] = {"supercritical", "subcritical", "degenerate"};
    struct value *record = value_object(writer->arena);
    value_put_string(record, "type", branch_special_names[special->kind].key);
    if (special->blurred)
        value_put_number(record, "value", special->at.value);
    else
        put_solution(writer, record, &special->at, special->kind >= SPECIAL_CYCLE_FOLD);
    put_strand_number(writer, record, special->strand);
    if (special->hopf) {
        const struct normal_form *form = &special->hopf->form;
        value_put_number(record, "omega", form->omega);
        value_put_number(record, "l1", form->l1);
        value_put(record, "criticality",
                  form->criticality == CRITICALITY_UNDEFINED
                      ? value_null()
                      : value_string(writer->arena, criticalities[form->criticality]));
    }
    if (special->kind == SPECIAL_TORUS)
        value_put_number(record, "angle", special->angle);
    if (special->hopf || special->kind == SPECIAL_PERIOD_DOUBLING ||
        special->kind == SPECIAL_CYCLE_BRANCH_POINT)
        value_put(record, "followed", value_boolean(!special->pending));
    return record;
}

static const struct value *stable_value(const struct diagram_point *point) {
    return point->verdict == VERDICT_NEUTRAL ? value_null()
                                             : value_boolean(point->verdict == VERDICT_STABLE);
}

static const struct value *special_key(struct arena *arena, const struct diagram_point *point) {
    return point->special ? value_string(arena, branch_special_names[point->special->kind].key)
                          : value_null();
}

static const struct value *strand_value(const struct writer *writer, int index) {
    struct arena *arena = writer->arena;
    const struct strand *strand = &writer->diagram->strands.items[index];
    struct value *record = value_object(arena), *points = value_array(arena);
    put_strand_number(writer, record, index);
    value_put_string(record, "start", end_keys[strand->start]);
    value_put_string(record, "end", end_keys[strand->end]);
    for (int k = 0; k < strand->points.count; k++) {
        const struct diagram_point *point = &strand->points.items[k];
        struct value *item = value_object(arena);
        put_solution(writer, item, &point->at, strand->cycles);
        if (strand->cycles)
            value_put(item, "multipliers", orbit_multipliers_value(arena, &point->multipliers));
        value_put(item, "stable", stable_value(point));
        value_put_number(item, strand->cycles ? "unstable_multipliers" : "unstable_roots",
                         point->unstable);
        if (point->special)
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
        const int strand = regime->attractors.items[a].strand;
        struct value *item = value_object(writer->arena);
        value_put_string(item, "type",
                         writer->diagram->strands.items[strand].cycles ? "cycle" : "equilibrium");
        put_strand_number(writer, item, strand);
        value_append(attractors, item);
    }
    value_put(record, "attractors", attractors);
    return record;
}

static void add_rows(const struct writer *writer, int index, struct value *rows) {
    struct arena *arena = writer->arena;
    const struct strand *strand = &writer->diagram->strands.items[index];
    for (int k = 0; k < strand->points.count; k++) {
        const struct diagram_point *point = &strand->points.items[k];
        struct value *row = value_object(arena);
        value_put_string(row, "kind", strand->cycles ? "cycle" : "equilibrium");
        value_put_number(row, "number", branch_strand_number(writer->diagram, index));
        value_put_number(row, "value", point->at.value);
        value_put_number(row, "period", strand->cycles ? point->at.period : NAN);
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
    for (int s = 0; s < diagram->specials.count; s++)
        complete &=
            !diagram->specials.items[s]->pending || diagram->specials.items[s]->out_of_reach;
    for (int s = 0; s < diagram->strands.count; s++) {
        const struct strand *strand = &diagram->strands.items[s];
        if (!branch_shows_strand(diagram, strand))
            continue;
        complete &= !branch_gave_up(strand, strand->start) && !branch_gave_up(strand, strand->end);
        for (int k = 0; k + 1 < strand->points.count; k++)
            complete &= !branch_misses_change(strand, k);
    }
    return complete;
}

/* Fingerprints must agree to eight digits. The offsets ask fewer of cycles, which have fewer. */
static const struct value *fingerprint(struct arena *arena, const struct diagram *diagram) {
    const double width = diagram->range.upper - diagram->range.lower;
    struct value *numbers = value_array(arena);
    for (int s = 0; s < diagram->specials.count; s++) {
        const struct special_point *special = diagram->specials.items[s];
        const double offset = special->kind >= SPECIAL_CYCLE_FOLD ? 10 * width : 0;
        value_append(numbers, value_number(arena, fabs(special->at.value) + offset));
    }
    for (int s = 0; s < diagram->strands.count; s++) {
        const struct strand *strand = &diagram->strands.items[s];
        if (strand->cycles && strand->end == END_LEFT_RANGE)
            value_append(
                numbers,
                value_number(arena,
                             1000 + log(strand->points.items[strand->points.count - 1].at.period)));
    }
    return numbers;
}

void branch_put_data(struct session *session, const struct diagram *diagram,
                     struct result *result) {
    struct arena *arena = session->arena;
    const struct writer writer = {arena, session->model, diagram};
    struct value *branch = value_object(arena), *range = value_array(arena);
    struct value *specials = value_array(arena), *regimes = value_array(arena);
    struct value *strands[2] = {value_array(arena), value_array(arena)};
    struct value *rows = value_array(arena);
    value_append(range, value_number(arena, diagram->range.lower));
    value_append(range, value_number(arena, diagram->range.upper));
    for (int s = 0; s < diagram->specials.count; s++) {
        value_append(specials, special_value(&writer, diagram->specials.items[s]));
    }
    for (int r = 0; r < diagram->regimes.count; r++)
        value_append(regimes, regime_value(&writer, &diagram->regimes.items[r]));
    for (int s = 0; s < diagram->strands.count; s++) {
        if (session->format == FORMAT_JSON)
            value_append(strands[diagram->strands.items[s].cycles], strand_value(&writer, s));
        if (session->format == FORMAT_CSV)
            add_rows(&writer, s, rows);
    }
    value_put_string(branch, "parameter", session->model->parameters[diagram->parameter].name);
    value_put(branch, "range", range);
    value_put(branch, "complete", value_boolean(is_complete(diagram)));
    value_put(branch, "regimes", regimes);
    value_put(branch, "special", specials);
    value_put(branch, "equilibria", strands[0]);
    value_put(branch, "cycles", strands[1]);
    value_put(result->data, "branch", branch);
    result->rows = rows;
    result->empty_header = "kind,number,value,period,stable,unstable,special";
    result->fingerprint = fingerprint(arena, diagram);
}
