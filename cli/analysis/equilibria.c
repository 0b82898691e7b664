/* --equilibria. */
#include "cli/analysis/analysis.h"

enum { MOST_REMARKS = 6, MOST_NAMED = 6 };

static const struct value *equilibrium_record(struct arena *arena,
                                              const struct equilibria_result *found, int index) {
    const struct equilibrium *equilibrium = &found->all.found.items[index];
    const struct stability *counts = found->stabilities[index];
    const bool finite = counts && counts->unstable != INFINITELY_MANY;
    struct value *record = value_object(arena);
    value_put_state(record, "state", found->outcome.model, equilibrium->state);
    value_put(record, "stable",
              counts ? value_boolean(stability_is_stable(*counts)) : value_null());
    value_put_count(record, "unstable_roots", finite ? counts->unstable : INFINITELY_MANY);
    value_put_count(record, "critical_roots", finite ? counts->critical : INFINITELY_MANY);
    value_put_string(record, "stability",
                     !counts                        ? "undecided"
                     : stability_is_stable(*counts) ? "stable"
                     : counts->unstable             ? "unstable"
                                                    : "marginal");
    value_put_number(record, "dimension", equilibrium->dimension);
    return record;
}

static struct equilibria_result without_negative(struct arena *arena,
                                                 struct equilibria_result all) {
    struct equilibria_result kept = all;
    kept.all.found.items = ARENA_NEW(arena, struct equilibrium, all.all.found.count);
    kept.stabilities = ARENA_NEW(arena, const struct stability *, all.all.found.count);
    kept.all.found.count = 0;
    for (int k = 0; k < all.all.found.count; k++)
        if (!all.is_negative[k]) {
            kept.stabilities[kept.all.found.count] = all.stabilities[k];
            kept.all.found.items[kept.all.found.count++] = all.all.found.items[k];
        }
    return kept;
}

static void write_answer(const struct equilibria_result *found, int negative,
                         struct document *prose) {
    const struct model *model = found->outcome.model;
    const int count = found->all.found.count;
    int continua = 0, stable = 0, stable_negative = 0, unstable = 0;
    const double *stable_state = NULL;
    for (int k = 0; k < count; k++) {
        const struct stability *counts = found->stabilities[k];
        continua += found->all.found.items[k].dimension > 0;
        unstable += counts && counts->unstable;
        if (counts && stability_is_stable(*counts)) {
            stable_state = found->all.found.items[k].state;
            stable_negative += state_has_negative(model->visible_count, stable_state);
            stable++;
        }
    }
    document_add(prose, BLOCK_ANSWER,
                 count      ? "Found"
                 : negative ? "No equilibrium was found at which no population is negative"
                            : "No equilibrium was found");
    if (count > continua)
        document_extend(prose, " %d equilibri%s%s", count - continua,
                        count - continua == 1 ? "um" : "a", continua ? " and" : "");
    if (continua > 0)
        document_extend(prose, " %d continu%s of equilibria", continua, continua == 1 ? "um" : "a");
    if (stable == 1)
        document_extend(prose, ". %s stable: %s", count == 1 ? "It is" : "One is",
                        model_state_text(prose->arena, model, stable_state));
    else if (stable > 1)
        document_extend(
            prose, ". %d are stable%s, so where a solution settles depends on its history", stable,
            stable_negative
                ? arena_format(prose->arena, " (%d with a negative state)", stable_negative)
                : "");
    else if (count && unstable == count)
        document_extend(prose, ". %s unstable", count == 1 ? "It is" : "All are");
    document_extend(prose, ".");
}

static void remark_on(const struct model *model, const struct equilibrium *equilibrium,
                      const struct stability *counts, struct document *prose) {
    const char *state = model_state_text(prose->arena, model, equilibrium->state);
    if (counts && counts->unstable == INFINITELY_MANY)
        document_add(prose, BLOCK_PARAGRAPH,
                     "At %s the neutral terms are so strong that the essential spectrum decides: "
                     "infinitely many roots lie on or beyond the imaginary axis.",
                     state);
    else if (counts && !counts->unstable && equilibrium->dimension < counts->critical)
        document_add(prose, BLOCK_PARAGRAPH,
                     "At %s a root lies on the imaginary axis and none beyond it, so the "
                     "linearisation does not decide stability.",
                     state);
    if (equilibrium->dimension == 0)
        return;
    document_add(prose, BLOCK_PARAGRAPH, "%s is one point of a whole %s of equilibria", state,
                 equilibrium->dimension == 1   ? "curve"
                 : equilibrium->dimension == 2 ? "surface"
                                               : "continuum");
    int named = 0;
    for (int i = 0; i < model->visible_count; i++)
        if (equilibrium->varies[i] && named++ < MOST_NAMED)
            document_extend(prose, "%s%s", named == 1 ? " (varying: " : ", ",
                            model->state_names[i]);
    document_extend(prose,
                    "%s%s. A root is zero all along it, and the others may differ from point to "
                    "point; --at picks the point.",
                    named > MOST_NAMED ? " and more" : "", named ? ")" : "");
}

static void describe_angles(const struct model *model, const double *periods,
                            struct result *result) {
    struct value *data = value_add_object(result->data, "periods");
    for (int i = 0; i < model->visible_count; i++) {
        if (periods[i] == 0)
            continue;
        if (!data->members.count)
            document_add(result->prose, BLOCK_PARAGRAPH,
                         "The equilibria repeat, and only one turn is listed:");
        if (data->members.count < MOST_NAMED)
            document_extend(result->prose, "%s every %s in %s", data->members.count ? "," : "",
                            periods[i] == 2 * M_PI ? "2*pi"
                            : periods[i] == M_PI   ? "pi"
                                                   : arena_format(data->arena, "%.10g", periods[i]),
                            model->state_names[i]);
        value_put_number(data, model->state_names[i], periods[i]);
    }
    if (data->members.count)
        document_extend(result->prose, data->members.count > MOST_NAMED ? ", and so on." : ".");
}

enum exit_status equilibria_run(struct session *session, struct result *result) {
    static const struct column columns[] = {
        {"state", ""}, {"stability", "stability"}, {"unstable_roots", "unstable roots"}, {0}};
    struct equilibria_result found;
    const enum exit_status status =
        result_accept(result, driver_equilibria(&result->job, &found), &found.outcome);
    if (status)
        return status;
    const struct model *model = found.outcome.model;
    struct document *prose = result->prose;
    struct value *records = value_add_array(result->data, "equilibria");
    struct value *singular = value_add_array(result->data, "singular_points");
    struct value *shown = value_array(session->arena);
    for (int k = 0; k < found.all.found.count; k++) {
        value_append(records, equilibrium_record(session->arena, &found, k));
        if (!found.is_negative[k])
            value_append(shown, records->members.items[k].value);
    }
    found = without_negative(session->arena, found);
    const int negative = records->members.count - shown->members.count;
    result->rows = records;
    result->empty_header = "stable,unstable_roots,critical_roots,stability,dimension";
    write_answer(&found, negative, prose);
    document_add_table(prose, shown, columns, (struct table_style){.digits = 10});
    const int most_blocks = prose->blocks.count + MOST_REMARKS;
    for (int k = 0; k < found.all.found.count && prose->blocks.count < most_blocks; k++)
        remark_on(model, &found.all.found.items[k], found.stabilities[k], prose);
    for (int k = 0; k < found.all.singular.count; k++) {
        value_put_state(singular, NULL, model, found.all.singular.items[k]);
        if (prose->blocks.count < most_blocks)
            document_add(
                prose, BLOCK_PARAGRAPH,
                "At %s the equations are not defined, though the rates tend to zero on the "
                "way there. Solutions may approach it, but it has no linearisation.",
                model_state_text(session->arena, model, found.all.singular.items[k]));
    }
    if (found.all.is_on_level)
        document_add(prose, BLOCK_PARAGRAPH,
                     "%s conserved%s. The points listed are those that agree in that with the "
                     "history, or with the guess if there is one.",
                     found.all.structure->laws.count > 1 ? "Several quantities are"
                                                         : "A quantity is",
                     found.all.structure->transit == TRANSIT_BY_LAG
                         ? ", counting what is in transit in a delay"
                         : "");
    if (negative) {
        document_add(prose, BLOCK_PARAGRAPH, "%s", "");
        document_advise(prose, "--verbose adds %d with a negative state.", negative);
    }
    if (found.all.periods)
        describe_angles(model, found.all.periods, result);
    return EXIT_ANSWER;
}
