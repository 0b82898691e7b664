/* --orbit: what the history tends to. */
#include "cli/arguments.h"
#include "cli/orbits/actions.h"
#include "cli/output/progress_bar.h"
#include "cli/simulate/portrait.h"
#include "cli/simulate/settings.h"
#include "runtime/periodic/attractor.h"

enum exit_status orbit_read_options(struct session *session, const char *flag,
                                    struct orbit_options *options) {
    const struct model *model = session->model;
    *options = (struct orbit_options){.simulation = {.model = model}};
    struct failure failure;
    if (!orbit_model_supported(model, &failure))
        return session_fail(&failure);
    if (!settings_read(session, &options->simulation) ||
        !argument_count(session, "mesh", orbit_interval_limit(model), &options->intervals) ||
        !argument_positive(session, "step", &options->step))
        return EXIT_USAGE;
    return strcmp(flag, "orbit") == 0 ? session_require_autonomous(session, flag) : EXIT_ANSWER;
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
        value_put(summary, "state", value_state(arena, model, found->state));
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
    value_put(summary, "min", value_state(arena, model, found->min));
    value_put(summary, "max", value_state(arena, model, found->max));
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

/* With no orbit to show, the picture is of the solution's start. */
static void draw_solution(struct session *session, struct problem simulation,
                          const struct attractor *found, struct result *result) {
    struct failure ignored;
    simulation.end = found->early_time;
    result->figure = figure_create(session->arena, "The solution from the history.");
    portrait_draw(result->figure, &simulation, found->state, NULL, &ignored);
}

static const struct value *fingerprint(struct session *session, const struct attractor *found,
                                       const struct periodic_orbit *orbit) {
    struct value *numbers = value_array(session->arena);
    value_append(numbers, value_number(session->arena, found->kind));
    if (found->kind == ATTRACTOR_CYCLE) {
        value_append(numbers, value_number(session->arena, orbit_period(&orbit->orbit)));
        value_append(numbers, value_state(session->arena, session->model, orbit->max));
    }
    return numbers;
}

enum exit_status orbit_run(struct session *session, const char *argument, struct result *result) {
    (void)argument;
    static const char *const kinds[] = {"cycle", "equilibrium", "aperiodic", "unsettled"};
    struct arena *arena = session->arena;
    struct orbit_options options;
    const enum exit_status status = orbit_read_options(session, "orbit", &options);
    if (status != EXIT_ANSWER)
        return status;
    struct progress_bar bar;
    const struct attractor_search search = {options.simulation, 0,
                                            progress_bar_start(&bar, "orbit")};
    struct attractor found;
    struct periodic_orbit orbit = {0};
    struct failure failure;
    bool done = attractor_find(arena, &search, &found, &failure);
    const bool cycle = done && found.kind == ATTRACTOR_CYCLE;
    if (cycle) {
        const struct orbit_problem problem = {
            session->model, session->model->constants, -1, 1, found.scales, NULL};
        done =
            orbit_polish(arena, &problem, &found.orbit,
                         (struct polish_request){options.intervals, found.slack}, &orbit, &failure);
    }
    progress_bar_clear(&bar);
    if (!done)
        return found.trouble ? settings_report_trouble(session, session->model, found.trouble)
                             : session_fail(&failure);
    struct value *summary = value_object(arena);
    value_put_string(summary, "kind", kinds[found.kind]);
    value_put_number(summary, "time", found.time);
    if (cycle)
        describe_cycle(result->prose, &orbit);
    else
        describe_other(session, &found, result, summary);
    orbits_describe(session, &orbit, cycle, options.step, result);
    value_put(result->data, "attractor", summary);
    result->fingerprint = fingerprint(session, &found, &orbit);
    if (session->wants_figures && cycle) {
        result->figure = figure_create(arena, "The periodic orbit.");
        orbits_draw(result->figure, session->model, &orbit, 1);
    } else if (session->wants_figures) {
        draw_solution(session, options.simulation, &found, result);
    }
    return EXIT_ANSWER;
}
