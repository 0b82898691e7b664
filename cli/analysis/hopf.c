/* --hopf: the action, its data and its tables. */
#include "cli/analysis/analysis.h"

static const char *const OBSTACLES[] = {[OBSTACLE_NONE] = NULL,
                                        [OBSTACLE_MULTIPLE_PAIR] = "multiple-pair",
                                        [OBSTACLE_ZERO_ROOT] = "zero-root",
                                        [OBSTACLE_RESONANCE] = "resonance",
                                        [OBSTACLE_SECOND_PAIR] = "second-pair",
                                        [OBSTACLE_NOT_SMOOTH] = "not-smooth",
                                        [OBSTACLE_TANGENT] = "tangent"};
static const char *const BIFURCATION_KEYS[] = {[BIFURCATION_FOLD] = "fold",
                                               [BIFURCATION_EXTINCTION] = "extinction",
                                               [BIFURCATION_PITCHFORK] = "pitchfork",
                                               [BIFURCATION_BRANCH_POINT] = "zero-root",
                                               [BIFURCATION_UNBOUNDED] = "unbounded",
                                               [BIFURCATION_LOST] = "lost",
                                               [BIFURCATION_ESSENTIAL] = "essential-spectrum",
                                               [BIFURCATION_SIGN_CHANGE] = "sign-change",
                                               [BIFURCATION_KINK] = "kink"};

static void put_point(struct value *record, const struct model *model,
                      const struct hopf_point *point) {
    const struct normal_form *form = &point->form;
    const char *side = hopf_orbit_side(point);
    value_put_number(record, "value", point->value);
    value_put_number(record, "omega", form->omega);
    value_put_number(record, "period", 2 * M_PI / form->omega);
    value_put_state(record, "state", model, point->state);
    struct value *eigenvector = value_add_object(record, "eigenvector");
    for (int i = 0; i < model->visible_count; i++)
        value_put_complex(eigenvector, model->state_names[i],
                          point->multiplicity == 1 ? form->q[i] : CMPLX(NAN, NAN));
    value_put_complex(record, "crossing", point->crossing);
    value_put_count(record, "unstable_before", point->unstable_before);
    value_put_count(record, "unstable_after", point->unstable_after);
    value_put_number(record, "l1", form->l1);
    value_put_string(record, "criticality", criticality_name(form->criticality));
    value_put_string(record, "orbit_side", side);
    value_put(record, "orbit_stable",
              side ? value_boolean(hopf_orbit_is_stable(point)) : value_null());
    value_put_complex(record, "g20", form->g20);
    value_put_complex(record, "g11", form->g11);
    value_put_complex(record, "g02", form->g02);
    value_put_complex(record, "g21", form->g21);
    value_put_complex(record, "c1", form->c1);
    value_put_number(record, "mu2", point->mu2);
    value_put_number(record, "beta2", point->beta2);
    value_put_number(record, "T2", point->T2);
    value_put_number(record, "multiplicity", point->multiplicity);
    value_put_string(record, "obstacle", OBSTACLES[form->obstacle]);
}

static void put_data(const struct model *model, const struct hopf_result *hopf,
                     struct result *result) {
    struct value *record = value_add_object(result->data, "hopf");
    value_put_string(record, "parameter", model->parameters[hopf->parameter].name);
    value_put_pair(record, "range", hopf->range.lower, hopf->range.upper);
    value_put_pair(record, "followed", hopf->followed.lower, hopf->followed.upper);
    value_put_boolean(record, "complete", result_is_complete(result));
    struct value *stable = value_add_array(record, "stable_intervals");
    for (int k = 0; k < hopf->stable.count; k++)
        value_put_pair(stable, NULL, hopf->stable.items[k].lower, hopf->stable.items[k].upper);
    struct value *points = value_add_array(record, "points");
    for (int k = 0; k < hopf->points.count; k++)
        put_point(value_add_object(points, NULL), model, &hopf->points.items[k]);
    struct value *others = value_add_array(record, "other_points");
    for (int k = 0; k < hopf->others.count; k++) {
        struct value *other = value_add_object(others, NULL);
        value_put_string(other, "type", BIFURCATION_KEYS[hopf->others.items[k].kind]);
        value_put_number(other, "value", hopf->others.items[k].value);
        value_put_state(other, "state", model, hopf->others.items[k].state);
    }
    result->rows = points;
    result->empty_header = "value,omega,period";
}

static const char *cycle_text(struct arena *arena, const struct hopf_point *point) {
    const char *side = hopf_orbit_side(point);
    if (side)
        return arena_format(arena, "%s, %s", hopf_orbit_is_stable(point) ? "stable" : "unstable",
                            side);
    return point->multiplicity > 1 ? arena_format(arena, "%d pairs", point->multiplicity) : NULL;
}

static void add_summary_table(struct document *prose, const char *name,
                              const struct hopf_result *hopf) {
    const struct column columns[] = {{"value", name},
                                     {"period", "period"},
                                     {"roots", "roots > 0"},
                                     {"l1", "l1"},
                                     {"type", "type"},
                                     {"cycle", "cycle"},
                                     {0}};
    struct arena *arena = prose->arena;
    struct value *rows = value_array(arena);
    for (int k = 0; k < hopf->points.count; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        const struct normal_form *form = &point->form;
        struct value *row = value_add_object(rows, NULL);
        value_put_number(row, "value", point->value);
        value_put_number(row, "period", 2 * M_PI / form->omega);
        value_put_format(row, "roots", "%d to %d", point->unstable_before, point->unstable_after);
        value_put_number(row, "l1", form->l1);
        value_put_string(row, "type",
                         form->obstacle ? OBSTACLES[form->obstacle]
                                        : criticality_name(form->criticality));
        value_put_string(row, "cycle", cycle_text(arena, point));
    }
    document_add_table(prose, rows, columns, (struct table_style){.digits = 7});
}

/* Two points to a table, to fit a terminal; first those that bound a stable interval. */
static void add_detail_tables(struct document *prose, const char *name, const struct model *model,
                              const struct hopf_result *hopf) {
    enum { ACROSS = 2, MOST_DETAILED = 4 };
    const struct column columns[] = {
        {"value", name},
        {"omega", "omega"},
        {"state", "equilibrium"},
        {"eigenvector", "eigenvector"},
        {"crossing", arena_format(prose->arena, "d lambda/d %s", name)},
        {"g20", "g20"},
        {"g11", "g11"},
        {"g02", "g02"},
        {"g21", "g21"},
        {"c1", "c1"},
        {"mu2", "mu2"},
        {"beta2", "beta2"},
        {"T2", "T2"},
        {0}};
    struct value *groups = value_array(prose->arena), *group = NULL;
    int simple = 0, shown = 0;
    for (int k = 0; k < hopf->points.count; k++)
        simple += hopf->points.items[k].form.criticality != CRITICALITY_UNDEFINED;
    for (int k = 0; k < hopf->points.count && shown < MOST_DETAILED; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        if (point->form.criticality == CRITICALITY_UNDEFINED ||
            (simple > ACROSS && shown > 0 && !hopf_borders_stability(point)))
            continue;
        if (shown++ % ACROSS == 0)
            group = value_add_array(groups, NULL);
        put_point(value_add_object(group, NULL), model, point);
    }
    for (int k = 0; k < groups->members.count; k++)
        document_add_table(prose, groups->members.items[k].value, columns,
                           (struct table_style){7, .records_as_columns = true});
    if (shown == simple)
        return;
    document_add(prose, BLOCK_PARAGRAPH, "%s", "");
    document_advise(prose, "--json and --csv give the normal form of every point.");
}

static void remark_on_range(struct document *prose, const char *name,
                            const struct hopf_analysis *hopf) {
    const struct hopf_result *found = &hopf->found;
    if (found->every_delay && found->unstable_after) {
        document_add(
            prose, BLOCK_PARAGRAPH,
            "Each Hopf point recurs whenever the delay grows by its period. The list stops at "
            "%s = %g, since no later one can bring stability back.",
            name, found->range.upper);
        document_advise(prose, "--hopf %s=FROM:TO lists more.", name);
    } else if (!hopf->asked.bounded && isfinite(found->range.upper) && !found->unstable_after) {
        document_add(prose, BLOCK_PARAGRAPH, "No range was given, so %s was taken from %g to %g.",
                     name, found->range.lower, found->range.upper);
        document_advise(prose, "--hopf %s=FROM:TO looks elsewhere.", name);
    }
}

enum exit_status hopf_present(const struct session *session, struct parameter_range range,
                              struct result *result) {
    struct hopf_analysis *hopf = ARENA_NEW(session->arena, struct hopf_analysis, 1);
    const enum exit_status status =
        result_accept(result, driver_hopf(&result->job, range, hopf), &hopf->outcome);
    if (status)
        return status;
    const char *name = session->model->parameters[range.parameter].name;
    result->hopf = hopf;
    put_data(hopf->outcome.model, &hopf->found, result);
    hopf_write_answer(hopf, result);
    add_summary_table(result->prose, name, &hopf->feasible);
    const int first_detail = result->prose->blocks.count;
    add_detail_tables(result->prose, name, hopf->outcome.model, &hopf->feasible);
    for (int k = first_detail; k < result->prose->blocks.count; k++)
        result->prose->blocks.items[k].is_for_terminal = true;
    result_tell_cautions(result, CAUTION_INACCURATE);
    remark_on_range(result->prose, name, hopf);
    choice_describe(&hopf->choice, result);
    result->figure = session->wants_figures ? hopf_draw(&result->job, hopf) : NULL;
    return EXIT_ANSWER;
}

enum exit_status hopf_run(struct session *session, struct result *result) {
    struct parameter_range range;
    return argument_ranges(session, "hopf", RANGE_OPTIONAL, 1, 1, &range)
               ? hopf_present(session, range, result)
               : EXIT_USAGE;
}
