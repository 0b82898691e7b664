/* --equilibria. */
#include "cli/analysis/equilibria.h"

#include "cli/analysis/actions.h"
#include "runtime/spectrum/spectrum.h"

enum { MOST_REMARKS = 6 };

struct summary {
    struct session *session;
    const struct model *model;
    struct document *remarks;
    int stable, stable_negative, marginal;
    const double *first_stable;
};

static const char *state_text(const struct summary *summary, const double *state) {
    return model_state_text(summary->session->arena, summary->model, state);
}

static void put_stability(struct summary *summary, struct steady *steady,
                          const struct equilibrium *equilibrium, struct value *record) {
    struct arena *arena = summary->session->arena;
    struct stability counts = {0, 0};
    struct failure failure = {.message = "the equations have no derivative there"};
    equilibrium_visit(steady, equilibrium);
    const bool known = steady_smoothness(arena, steady) != NOT_DIFFERENTIABLE &&
                       spectrum_stability(arena, &steady->linear, &counts, &failure);
    const bool stable = known && stability_is_stable(counts);
    const bool finite = known && counts.unstable != INFINITELY_MANY;
    value_put(record, "stable", known ? value_boolean(stable) : value_null());
    value_put(record, "unstable_roots",
              finite ? value_number(arena, counts.unstable) : value_null());
    value_put(record, "critical_roots",
              finite ? value_number(arena, counts.critical) : value_null());
    value_put_string(record, "stability",
                     !known            ? "undecided"
                     : stable          ? "stable"
                     : counts.unstable ? "unstable"
                                       : "marginal");
    summary->stable_negative +=
        stable && state_has_negative(summary->model->visible_count, equilibrium->state);
    if (stable && summary->stable++ == 0)
        summary->first_stable = equilibrium->state;
    summary->marginal += !known || (!stable && !counts.unstable);
    if (!known)
        document_add(summary->remarks, BLOCK_CAUTION, "The stability of %s is not decided: %s.",
                     state_text(summary, equilibrium->state), failure.message);
    else if (!finite)
        document_add(summary->remarks, BLOCK_PARAGRAPH,
                     "At %s the neutral terms are so strong that the essential spectrum decides: "
                     "infinitely many roots lie on or beyond the imaginary axis.",
                     state_text(summary, equilibrium->state));
    else if (!stable && !counts.unstable && equilibrium->dimension < counts.critical)
        document_add(summary->remarks, BLOCK_PARAGRAPH,
                     "At %s a root lies on the imaginary axis and none beyond it, so the "
                     "linearisation does not decide stability.",
                     state_text(summary, equilibrium->state));
}

static void remark_on_continuum(struct summary *summary, const struct equilibrium *equilibrium) {
    document_add(summary->remarks, BLOCK_PARAGRAPH, "%s is one point of a whole %s of equilibria",
                 state_text(summary, equilibrium->state),
                 equilibrium->dimension == 1   ? "curve"
                 : equilibrium->dimension == 2 ? "surface"
                                               : "continuum");
    int named = 0;
    for (int i = 0; i < summary->model->visible_count; i++)
        if (equilibrium->varies[i] && named++ < MOST_REMARKS)
            document_extend(summary->remarks, "%s%s", named == 1 ? " (varying: " : ", ",
                            summary->model->state_names[i]);
    document_extend(summary->remarks,
                    "%s%s. A root is zero all along it, and the others may differ from point to "
                    "point; --at picks the point.",
                    named > MOST_REMARKS ? " and more" : "", named ? ")" : "");
}

static void give_answer(const struct summary *summary, const struct equilibria *equilibria,
                        struct document *prose) {
    const int count = equilibria->found.count;
    int continua = 0;
    for (int k = 0; k < count; k++)
        continua += equilibria->found.items[k].dimension > 0;
    if (count == 0) {
        document_add(prose, BLOCK_ANSWER, "No equilibrium was found.");
        return;
    }
    document_add(prose, BLOCK_ANSWER, "Found");
    if (count > continua)
        document_extend(prose, " %d equilibri%s%s", count - continua,
                        count - continua == 1 ? "um" : "a", continua ? " and" : "");
    if (continua > 0)
        document_extend(prose, " %d continu%s of equilibria", continua, continua == 1 ? "um" : "a");
    if (summary->stable == 1)
        document_extend(prose, ". %s stable: %s.", count == 1 ? "It is" : "One is",
                        state_text(summary, summary->first_stable));
    else if (summary->stable > 1)
        document_extend(
            prose, ". %d are stable%s, so where a solution settles depends on its history.",
            summary->stable,
            summary->stable_negative ? arena_format(prose->arena, " (%d with a negative state)",
                                                    summary->stable_negative)
                                     : "");
    else if (summary->marginal == 0)
        document_extend(prose, ". %s unstable.", count == 1 ? "It is" : "All are");
    else
        document_extend(prose, ".");
}

static void describe_singular(struct summary *summary, const struct equilibria *equilibria,
                              struct value *data) {
    struct arena *arena = summary->session->arena;
    struct value *points = value_array(arena);
    for (int k = 0; k < equilibria->singular.count; k++) {
        value_append(points, value_state(arena, summary->model, equilibria->singular.items[k]));
        document_add(summary->remarks, BLOCK_PARAGRAPH,
                     "At %s the equations are not defined, though the rates tend to zero on the "
                     "way there. Solutions may approach it, but it has no linearisation.",
                     state_text(summary, equilibria->singular.items[k]));
    }
    value_put(data, "singular_points", points);
}

static void describe_angles(const struct summary *summary, const double *periods,
                            struct result *result) {
    struct arena *arena = summary->session->arena;
    struct value *data = value_object(arena);
    int named = 0;
    for (int i = 0; i < summary->model->visible_count; i++) {
        const char *name = summary->model->state_names[i];
        if (periods[i] == 0)
            continue;
        value_put_number(data, name, periods[i]);
        if (named == 0)
            document_add(result->prose, BLOCK_PARAGRAPH,
                         "The equilibria repeat, and only one turn is listed:");
        if (named++ < MOST_REMARKS)
            document_extend(result->prose, "%s every %s in %s", named > 1 ? "," : "",
                            periods[i] == 1 ? "1" : "2*pi", name);
    }
    if (named > 0)
        document_extend(result->prose, named > MOST_REMARKS ? ", and so on." : ".");
    value_put(result->data, "periods", data);
}

void equilibria_describe(struct session *session, struct steady *steady,
                         const struct equilibria *equilibria, struct result *result) {
    static const struct column columns[] = {
        {"state", ""}, {"stability", "stability"}, {"unstable_roots", "unstable roots"}, {0}};
    struct arena *arena = session->arena;
    struct summary summary = {session, steady->model, .remarks = document_create(arena)};
    struct value *records = value_array(arena);
    for (int k = 0; k < equilibria->found.count; k++) {
        const struct equilibrium *equilibrium = &equilibria->found.items[k];
        struct value *record = value_object(arena);
        value_put(record, "state", value_state(arena, steady->model, equilibrium->state));
        put_stability(&summary, steady, equilibrium, record);
        value_put_number(record, "dimension", equilibrium->dimension);
        if (equilibrium->dimension > 0)
            remark_on_continuum(&summary, equilibrium);
        value_append(records, record);
    }
    value_put(result->data, "equilibria", records);
    describe_singular(&summary, equilibria, result->data);
    result->rows = records;
    result->empty_header = "stable,unstable_roots,critical_roots,stability,dimension";

    give_answer(&summary, equilibria, result->prose);
    document_add_table(result->prose, records, columns, RECORDS_AS_ROWS, 10);
    for (int k = 0; k < summary.remarks->blocks.count && k < MOST_REMARKS; k++)
        LIST_PUSH(arena, result->prose->blocks, summary.remarks->blocks.items[k]);
    if (equilibria->periods)
        describe_angles(&summary, equilibria->periods, result);
    if (equilibria->truncated)
        document_add(
            result->prose, BLOCK_CAUTION,
            "There may well be more equilibria: %s. --at looks near a state of your choice.",
            steady->model->state_count <= 10 || equilibria->found.count > 50
                ? "new ones kept turning up"
                : "no search can cover so many states");
}

enum exit_status equilibria_run(struct session *session, const char *argument,
                                struct result *result) {
    (void)argument;
    enum exit_status status = session_require_autonomous(session, "equilibria");
    if (status || (status = session_prepare(session, STEADY_KERNELS)))
        return status;
    struct steady *steady =
        steady_create(session->arena, session->model, session->model->constants);
    const struct equilibria equilibria = equilibria_find_thoroughly(session->arena, steady);
    equilibria_describe(session, steady, &equilibria, result);
    return EXIT_ANSWER;
}
