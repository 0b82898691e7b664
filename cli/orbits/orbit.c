/* --orbit: what the history tends to. */
#include "cli/orbits/orbits.h"

bool orbit_read_options(struct session *session, struct orbit_request *request, double *step) {
    struct simulation_request settings;
    if (!settings_read(session, &settings))
        return false;
    *request = (struct orbit_request){.simulation = settings.problem};
    request->simulation.tangent_count = 0;
    return argument_count(session, "mesh", ORBIT_MAX_INTERVALS, &request->intervals) &&
           argument_positive(session, "step", step);
}

static void describe_cycle(struct document *prose, const struct periodic_orbit *orbit) {
    const char *word = orbit_stability_word(&orbit->multipliers);
    document_add(prose, BLOCK_ANSWER, "The solution tends to %s %s cycle of period %.8g.",
                 word[0] == 'u' ? "an" : "a", word, orbit_period(&orbit->orbit));
    if (multipliers_unstable(&orbit->multipliers))
        document_extend(prose, " It gets there only because the history is special, with a species "
                               "absent or two states equal; most nearby histories lead elsewhere.");
    else if (!multipliers_stable(&orbit->multipliers))
        document_extend(prose, " A multiplier is on the unit circle, so this is probably one of a "
                               "continuum of cycles, as where a quantity is conserved, and another "
                               "history gives another cycle.");
}

static void describe_other(struct session *session, const struct attractor *found,
                           struct result *result, struct value *summary) {
    struct arena *arena = session->arena;
    const struct model *model = session->model;
    if (found->kind == ATTRACTOR_EQUILIBRIUM) {
        value_put_state(summary, "state", model, found->state);
        document_add(result->prose, BLOCK_ANSWER,
                     found->singular
                         ? "No periodic orbit: the solution tends to %s, where the equations are "
                           "not defined."
                         : "No periodic orbit: the solution settles to the equilibrium %s.",
                     model_state_text(arena, model, found->state));
        if (found->unstable)
            document_extend(
                result->prose,
                " That equilibrium is unstable, and is reached only because the history "
                "lies on it or on the way to it; try another with --history.");
        else
            document_add(result->prose, BLOCK_PARAGRAPH,
                         "Other histories may still lead to a cycle; --branch looks for those.");
        return;
    }
    value_put_state(summary, "min", model, found->min);
    value_put_state(summary, "max", model, found->max);
    document_add(
        result->prose, BLOCK_ANSWER,
        found->kind == ATTRACTOR_APERIODIC
            ? "No periodic orbit: up to t = %.4g the solution keeps oscillating and never "
              "becomes periodic. It may be chaotic or quasi-periodic; --lyapunov tells which."
            : "No periodic orbit: at t = %.4g the solution is still changing, and has "
              "settled neither to an equilibrium nor to a cycle.",
        found->time);
    document_add(result->prose, BLOCK_PARAGRAPH, "By then it ranges from %s to %s.",
                 model_state_text(arena, model, found->min),
                 model_state_text(arena, model, found->max));
}

enum exit_status orbit_run(struct session *session, struct result *result) {
    static const char *const kinds[] = {"cycle", "equilibrium", "aperiodic", "unsettled"};
    struct orbit_request request;
    struct orbit_result found;
    double step = 0;
    if (!orbit_read_options(session, &request, &step))
        return EXIT_USAGE;
    const enum exit_status status =
        result_accept(result, driver_orbit(&result->job, request, &found), &found.outcome);
    if (status)
        return status;
    struct value *summary = value_object(session->arena);
    value_put_string(summary, "kind", kinds[found.attractor.kind]);
    value_put_number(summary, "time", found.attractor.time);
    if (found.orbits.count)
        describe_cycle(result->prose, found.orbits.items);
    else
        describe_other(session, &found.attractor, result, summary);
    orbits_describe(session, found.orbits, step, result);
    value_put(result->data, "attractor", summary);
    if (session->wants_figures && found.orbits.count) {
        result->figure = figure_create(session->arena, "The periodic orbit.");
        orbits_draw(result->figure, found.outcome.model, found.orbits);
    } else if (session->wants_figures) {
        request.simulation.end = found.attractor.early_time;
        result->figure = portrait_draw(session->arena, "The solution from the history.",
                                       &request.simulation, found.attractor.state);
    }
    return EXIT_ANSWER;
}
