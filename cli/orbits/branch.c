/* --branch: the bifurcation diagram, and with --orbit the cycles on it at the model's value. */
#include "cli/orbits/branch.h"

#include <stdlib.h>

#include "cli/analysis/choice.h"
#include "cli/orbits/actions.h"
#include "cli/output/progress_bar.h"
#include "runtime/base/numbers.h"

const struct special_names branch_special_names[] = {
    [BIFURCATION_HOPF] = {"hopf", "Hopf point", "H"},
    [BIFURCATION_FOLD] = {"fold", "fold", "F"},
    [BIFURCATION_BRANCH_POINT] = {"branch-point", "branch point", "BP"},
    [BIFURCATION_CYCLE_FOLD] = {"cycle-fold", "fold of cycles", "CF"},
    [BIFURCATION_PERIOD_DOUBLING] = {"period-doubling", "period doubling", "PD"},
    [BIFURCATION_TORUS] = {"torus", "torus point", "TR"},
    [BIFURCATION_CYCLE_BRANCH_POINT] = {"cycle-branch-point", "branch point of cycles", "CB"},
};

int branch_number(const struct diagram *diagram, int branch) {
    int number = 1;
    for (int s = 0; s < branch; s++)
        number += diagram->branches.items[s].cycles == diagram->branches.items[branch].cycles;
    return number;
}

bool branch_is_out_of_reach(const struct diagram *diagram, const struct solution *at) {
    return diagram->stays_positive && at->negative;
}

bool branch_is_shown(const struct diagram *diagram, const struct diagram_branch *branch) {
    for (int k = 0; k + 1 < branch->points.count; k++)
        if (!diagram->stays_positive || !diagram_is_negative(branch, k))
            return true;
    return false;
}

bool branch_gave_up(const struct diagram_branch *branch, enum branch_end end) {
    return end > END_EXTINCTION || (end == END_EXTINCTION && branch->cycles);
}

bool branch_misses_change(const struct diagram_branch *branch, int point) {
    const struct diagram_point *ends = &branch->points.items[point];
    return !ends[0].bifurcation && !ends[1].bifurcation && ends[0].verdict != VERDICT_NEUTRAL &&
           ends[1].verdict != VERDICT_NEUTRAL && ends[0].verdict != ends[1].verdict;
}

static int stable_first(const void *a, const void *b) {
    const struct periodic_orbit *first = a, *second = b;
    const int order =
        multipliers_unstable(&first->multipliers) - multipliers_unstable(&second->multipliers);
    const double gap = orbit_period(&first->orbit) - orbit_period(&second->orbit);
    return order ? order : order_of(gap, 0);
}

static enum exit_status add_orbits(struct session *session, const struct diagram *diagram,
                                   const double *scales, const struct orbit_options *options,
                                   struct result *result) {
    const struct model *model = session->model;
    const struct orbit_problem problem = {model, model->constants, -1, 1, scales, NULL};
    struct periodic_orbit *orbits =
        ARENA_NEW(session->arena, struct periodic_orbit, diagram->orbits_at_value.count);
    enum exit_status status = EXIT_ANSWER;
    int count = 0;
    for (int k = 0; k < diagram->orbits_at_value.count; k++) {
        struct failure failure;
        if (orbit_polish(session->arena, &problem, &diagram->orbits_at_value.items[k],
                         (struct polish_request){.intervals = options->intervals}, &orbits[count],
                         &failure))
            count++;
        else
            status = session_fail(&failure);
    }
    qsort(orbits, (size_t)count, sizeof *orbits, stable_first);
    document_add(result->prose, BLOCK_ANSWER, "At %s = %.8g the diagram has %s periodic orbit%s.",
                 model->parameters[diagram->parameter].name, model->constants[diagram->parameter],
                 count ? arena_format(session->arena, "%d", count) : "no", count > 1 ? "s" : "");
    orbits_describe(session, orbits, count, options->step, result);
    if (result->figure && count)
        orbits_draw(result->figure, model, orbits, count);
    return status;
}

static enum exit_status check_range(struct session *session, const struct parameter_range *range,
                                    bool wants_orbits) {
    const struct model *model = session->model;
    const double value = model->constants[range->parameter];
    if (wants_orbits && (value < range->lower || value > range->upper))
        return session_error(EXIT_USAGE,
                             "--orbit gives the cycles at %s = %g, which is outside the range of "
                             "--branch; widen the range or choose a value with --set",
                             model->parameters[range->parameter].name, value);
    return EXIT_ANSWER;
}

enum exit_status branch_run(struct session *session, const char *argument, struct result *result) {
    (void)argument;
    const bool wants_orbits = command_argument(session->command, "orbit") != NULL;
    struct parameter_range range;
    struct orbit_options options;
    struct choice choice;
    if (!argument_ranges(session, "branch", RANGE_REQUIRED, 1, 1, &range))
        return EXIT_USAGE;
    enum exit_status status = check_range(session, &range, wants_orbits);
    if (status == EXIT_ANSWER)
        status = orbit_read_options(session, "branch", &options);
    if (status == EXIT_ANSWER)
        status =
            choice_make(session, "branch", HOPF_KERNELS | integrator_kernels(&options.simulation),
                        &range, 1, &choice);
    if (status != EXIT_ANSWER)
        return status;
    struct progress_bar bar;
    const struct diagram_request request = {.simulation = options.simulation,
                                            .parameter = range.parameter,
                                            .range = {range.lower, range.upper},
                                            .known = &choice.all,
                                            .known_value =
                                                choice.steady->constants[range.parameter],
                                            .wants_orbits = wants_orbits,
                                            .progress = progress_bar_start(&bar, "branch")};
    const struct diagram diagram = diagram_compute(session->arena, &request);
    progress_bar_clear(&bar);
    if (!diagram.branches.count && diagram.has_continuum)
        return session_error(EXIT_NO_RESULT,
                             "the equilibria form a continuum, as they do where a quantity is "
                             "conserved; for --branch, use that quantity to remove one equation");
    branch_put_data(session, &diagram, result);
    branch_write_prose(result->prose, session->model, &diagram);
    if (session->wants_figures)
        result->figure = branch_draw(session->arena, session->model, &diagram);
    return wants_orbits ? add_orbits(session, &diagram, choice.all.scales, &options, result)
                        : EXIT_ANSWER;
}
