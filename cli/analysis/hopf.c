/* --hopf: the action, its data and its tables. */
#include "cli/analysis/actions.h"
#include "cli/analysis/hopf_parts.h"
#include "runtime/base/numbers.h"
#include "runtime/spectrum/spectrum.h"

static const char *const CRITICALITIES[] = {[SUPERCRITICAL] = "supercritical",
                                            [SUBCRITICAL] = "subcritical",
                                            [DEGENERATE] = "degenerate",
                                            [CRITICALITY_UNDEFINED] = NULL};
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

struct value *hopf_point_record(struct arena *arena, const struct model *model,
                                const struct hopf_point *point) {
    const struct normal_form *form = &point->form;
    struct value *record = value_object(arena), *eigenvector = value_object(arena);
    for (int i = 0; i < model->visible_count; i++)
        value_put_complex(eigenvector, model->state_names[i],
                          point->multiplicity == 1 ? form->q[i] : CMPLX(NAN, NAN));
    const char *side = hopf_orbit_side(point);
    value_put_number(record, "value", point->value);
    value_put_number(record, "omega", form->omega);
    value_put_number(record, "period", 2 * M_PI / form->omega);
    value_put(record, "state", value_state(arena, model, point->state));
    value_put(record, "eigenvector", eigenvector);
    value_put_complex(record, "crossing", point->crossing);
    value_put_count(record, "unstable_before", point->unstable_before);
    value_put_count(record, "unstable_after", point->unstable_after);
    value_put_number(record, "l1", form->l1);
    value_put_string(record, "criticality", CRITICALITIES[form->criticality]);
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
    return record;
}

static const struct value *interval_value(struct arena *arena, struct interval interval) {
    struct value *pair = value_array(arena);
    value_append(pair, value_number(arena, interval.lower));
    value_append(pair, value_number(arena, interval.upper));
    return pair;
}

static struct value *hopf_record(struct arena *arena, const struct model *model,
                                 const struct hopf_result *hopf) {
    struct value *record = value_object(arena), *stable = value_array(arena);
    struct value *points = value_array(arena), *events = value_array(arena);
    for (int k = 0; k < hopf->stable.count; k++)
        value_append(stable, interval_value(arena, hopf->stable.items[k]));
    for (int k = 0; k < hopf->points.count; k++)
        value_append(points, hopf_point_record(arena, model, &hopf->points.items[k]));
    for (int k = 0; k < hopf->others.count; k++) {
        struct value *event = value_object(arena);
        value_put_string(event, "type", BIFURCATION_KEYS[hopf->others.items[k].kind]);
        value_put_number(event, "value", hopf->others.items[k].value);
        value_put(event, "state", value_state(arena, model, hopf->others.items[k].state));
        value_append(events, event);
    }
    value_put_string(record, "parameter", model->parameters[hopf->parameter].name);
    value_put(record, "range", interval_value(arena, hopf->range));
    value_put(record, "followed", interval_value(arena, hopf->followed));
    value_put(record, "complete", value_boolean(hopf->complete));
    value_put(record, "stable_intervals", stable);
    value_put(record, "points", points);
    value_put(record, "other_points", events);
    return record;
}

/* Values at the ends of an equilibrium's life are found less sharply, and are left out. */
static const struct value *fingerprint(struct arena *arena, const struct hopf_result *hopf) {
    struct value *numbers = value_array(arena);
    value_append(numbers, value_number(arena, hopf->stable.count));
    value_append(numbers, value_number(arena, hopf->others.count));
    for (int k = 0; k < hopf->points.count; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        value_append(numbers, value_number(arena, point->value));
        value_append(numbers, value_number(arena, point->form.omega));
        value_append(numbers, value_complex(arena, point->crossing));
        value_append(numbers, value_complex(arena, point->form.c1));
    }
    return numbers;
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
        struct value *row = value_object(arena);
        value_put_number(row, "value", point->value);
        value_put_number(row, "period", 2 * M_PI / form->omega);
        value_put_string(
            row, "roots",
            arena_format(arena, "%d to %d", point->unstable_before, point->unstable_after));
        value_put_number(row, "l1", form->l1);
        value_put_string(row, "type",
                         form->obstacle ? OBSTACLES[form->obstacle]
                                        : CRITICALITIES[form->criticality]);
        value_put_string(row, "cycle", cycle_text(arena, point));
        value_append(rows, row);
    }
    document_add_table(prose, rows, columns, RECORDS_AS_ROWS, 7);
}

/* Two points to a table, to fit a terminal; first those that bound a stable interval. */
static void add_detail_tables(struct document *prose, const char *name,
                              const struct hopf_result *hopf, const struct value *records) {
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
    struct value *group = NULL;
    int simple = 0, shown = 0;
    for (int k = 0; k < hopf->points.count; k++)
        simple += hopf->points.items[k].form.criticality != CRITICALITY_UNDEFINED;
    for (int k = 0; k < hopf->points.count && shown < MOST_DETAILED; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        const bool borders_stable = point->unstable_before == 0 || point->unstable_after == 0;
        if (point->form.criticality == CRITICALITY_UNDEFINED ||
            (simple > ACROSS && shown > 0 && !borders_stable))
            continue;
        group = group ? group : value_array(prose->arena);
        value_append(group, records->members.items[k].value);
        if (++shown % ACROSS == 0) {
            document_add_table(prose, group, columns, RECORDS_AS_COLUMNS, 7);
            group = NULL;
        }
    }
    if (group)
        document_add_table(prose, group, columns, RECORDS_AS_COLUMNS, 7);
    if (shown == simple)
        return;
    document_add(prose, BLOCK_PARAGRAPH, "%s", "");
    document_advise(prose, "--json and --csv give the normal form of every point.");
}

void hopf_describe(struct session *session, const struct steady *steady, const double *state,
                   const double *scales, const struct hopf_result *hopf, struct result *result) {
    const struct model *model = steady->model;
    const char *name = model->parameters[hopf->parameter].name;
    const struct value *record = hopf_record(session->arena, model, hopf);
    value_put(result->data, "hopf", record);
    result->hopf = hopf;
    result->fingerprint = fingerprint(session->arena, hopf);
    result->rows = value_get(record, "points");
    result->empty_header = "value,omega,period";
    hopf_give_answer(result->prose, model, choice_subject(session->arena, steady, state), hopf);
    add_summary_table(result->prose, name, hopf);
    add_detail_tables(result->prose, name, hopf, result->rows);
    hopf_add_remarks(result->prose, model, hopf);
    if (session->wants_figures)
        result->figure = hopf_draw(session->arena, steady, state, scales, hopf);
}

static enum exit_status check_applies(struct session *session, const struct choice *choice,
                                      int parameter) {
    const struct model_parameter *varied = &session->model->parameters[parameter];
    if (varied->role == ROLE_UNUSED)
        session_warn(session, "the equations do not depend on %s", varied->name);
    if (choice->all.found.items[choice->index].dimension == 0 || varied->role == ROLE_PURE_DELAY)
        return EXIT_ANSWER;
    return session_error(
        EXIT_NO_RESULT,
        "the equilibrium %s is one of a continuum, so there is no telling where it "
        "moves as %s changes; if a total is conserved, remove one state with it, "
        "as in 'let R = N - S - I'",
        model_state_text(session->arena, session->model, choice->state), varied->name);
}

static bool analyse(struct arena *arena, const struct choice *choice,
                    const struct parameter_range *range, struct hopf_result *hopf,
                    struct failure *failure) {
    const struct hopf_request request = {
        range->parameter, range->bounded, {range->lower, range->upper}};
    struct steady *moving = steady_create(arena, choice->steady->model, choice->steady->constants);
    moving->linear.noise = choice->steady->linear.noise;
    return hopf_analyse(arena, moving, choice->state, choice->all.scales, &request, hopf, failure);
}

enum exit_status hopf_run(struct session *session, const char *argument, struct result *result) {
    (void)argument;
    struct parameter_range range;
    if (!argument_ranges(session, "hopf", RANGE_OPTIONAL, 1, 1, &range))
        return EXIT_USAGE;
    struct choice choice;
    enum exit_status status = choice_make(session, "hopf", HOPF_KERNELS, &range, 1, &choice);
    if (status || (status = check_applies(session, &choice, range.parameter)))
        return status;
    struct hopf_result *hopf = ARENA_NEW(session->arena, struct hopf_result, 1);
    struct failure failure;
    if (!analyse(session->arena, &choice, &range, hopf, &failure) &&
        !(hopf->out_of_reach && choice_within(session, &range, 1, &choice) &&
          analyse(session->arena, &choice, &range, hopf, &failure)))
        return session_fail(&failure);
    hopf_describe(session, choice.steady, choice.state, choice.all.scales, hopf, result);
    const char *name = session->model->parameters[range.parameter].name;
    if (!range.bounded && isfinite(hopf->range.upper) && !hopf->unstable_after) {
        document_add(result->prose, BLOCK_PARAGRAPH,
                     "No range was given, so %s was taken from %g to %g.", name, hopf->range.lower,
                     hopf->range.upper);
        document_advise(result->prose, "--hopf %s=FROM:TO looks elsewhere.", name);
    }
    choice_describe(session, &choice, result);
    return EXIT_ANSWER;
}
