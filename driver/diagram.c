/* The bifurcation diagram, and what is in doubt on it. */
#include <stdlib.h>

#include "driver/orbits.h"
#include "driver/quadrature.h"

enum { MOST_PENDING_NAMED = 6 };
/* Relative to the range: cycles of unknown stability take up no part of it that could be seen. */
static const double NEGLIGIBLE = 1e-4;
/* How far the quadrature may move what is computed on cycles, which have fewer digits. */
static const double CYCLE_POINT_TOLERANCE = 1e-7; /* relative to the range's width */
static const double PERIOD_TOLERANCE = 1e-5;      /* relative to the period */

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

const char *branch_name(struct arena *arena, const struct diagram *diagram, int branch) {
    return arena_format(arena, "%c%d", diagram->branches.items[branch].cycles ? 'C' : 'E',
                        branch_number(diagram, branch));
}

/* Whether something that attracts may lie beyond an end of a branch. A family that was left with a
 * very large multiplier is far from that. */
static bool gave_up(const struct diagram_branch *branch, int side) {
    const enum branch_end end = side ? branch->end : branch->start;
    const int count = branch->points.count;
    for (int k = 0; branch->cycles && k < count; k++) {
        const struct multipliers *last =
            &branch->points.items[side ? count - 1 - k : k].multipliers;
        if (last->count && modulus(last->values[0]) > DIAGRAM_VERY_UNSTABLE)
            return false;
        if (last->count)
            break;
    }
    return end > END_EXTINCTION || (end == END_EXTINCTION && branch->cycles);
}

/* Whether the stability changes between two ordinary points. */
static bool misses_change(const struct diagram_point ends[2]) {
    return !ends[0].bifurcation && !ends[1].bifurcation && ends[0].verdict != VERDICT_NEUTRAL &&
           ends[1].verdict != VERDICT_NEUTRAL && ends[0].verdict != ends[1].verdict;
}

static void caution_about_branch(struct arena *arena, const struct diagram *diagram, int index,
                                 const char *parameter, caution_list *cautions) {
    const struct diagram_branch *branch = &diagram->branches.items[index];
    const struct diagram_point *points = branch->points.items;
    const char *name = branch_name(arena, diagram, index);
    for (int side = 0; side < 2; side++) {
        const struct solution *at = &points[side ? branch->points.count - 1 : 0].at;
        if (gave_up(branch, side) && !branch_is_out_of_reach(diagram, at))
            caution_add(arena, cautions, CAUTION_INCOMPLETE,
                        "%s was not followed past %s = %.6g, so the diagram may lack a part", name,
                        parameter, at->value);
    }
    double undecided = 0;
    for (int k = 0; k + 1 < branch->points.count; k++) {
        if (branch->cycles && diagram_verdict(branch, k) == VERDICT_NEUTRAL)
            undecided += fabs(points[k + 1].at.value - points[k].at.value);
        if (misses_change(&points[k]))
            caution_add(arena, cautions, CAUTION_INCOMPLETE,
                        "%s changes stability between %s = %.8g and %.8g, at a point that could "
                        "not be located",
                        name, parameter, points[k].at.value, points[k + 1].at.value);
    }
    if (undecided > NEGLIGIBLE * (diagram->range.upper - diagram->range.lower))
        caution_add(arena, cautions, CAUTION_UNDECIDED,
                    "on %s a multiplier stays too near the unit circle to tell whether the cycles "
                    "are stable",
                    name);
}

/* Stable cycles are dense among chaos and tori, and no search finds them all. */
static void caution_about_windows(struct arena *arena, const struct diagram *diagram,
                                  const char *parameter, caution_list *cautions) {
    for (int r = 0; r < diagram->regimes.count; r++) {
        const struct diagram_trial *trial =
            regime_irregular_trial(diagram, &diagram->regimes.items[r]);
        if (!trial)
            continue;
        caution_add(arena, cautions, CAUTION_INCOMPLETE,
                    "where the solution is irregular, as at %s = %.6g, the diagram may lack "
                    "periodic windows",
                    parameter, trial->value);
        return;
    }
}

static void add_cautions(struct arena *arena, const struct diagram *diagram, const char *parameter,
                         caution_list *cautions) {
    for (int s = 0; s < diagram->branches.count; s++)
        if (branch_is_shown(diagram, &diagram->branches.items[s]) &&
            !diagram->branches.items[s].is_remote)
            caution_about_branch(arena, diagram, s, parameter, cautions);
    const char *pending = "";
    int count = 0;
    for (int s = 0; s < diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *bifurcation = diagram->bifurcations.items[s];
        if (bifurcation->pending && !bifurcation->out_of_reach && !bifurcation->is_remote &&
            !bifurcation->is_confined && ++count <= MOST_PENDING_NAMED)
            pending =
                arena_format(arena, "%s%s%s %.7g", pending, *pending ? ", " : "",
                             branch_special_names[bifurcation->kind].mark, bifurcation->at.value);
    }
    if (count)
        caution_add(arena, cautions, CAUTION_INCOMPLETE,
                    "further cycles start at these points and were not followed: %s%s", pending,
                    count > MOST_PENDING_NAMED ? ", and more" : "");
    else
        caution_about_windows(arena, diagram, parameter, cautions);
    if (diagram->roots_missed)
        caution_add(arena, cautions, CAUTION_INCOMPLETE,
                    "near %s = %.6g the special points do not account for the number of unstable "
                    "roots, so the list may be incomplete",
                    parameter, diagram->missed_near)
            ->remedy.kind = REMEDY_EQUILIBRIA;
    if (diagram->lacks_attractor)
        caution_add(arena, cautions, CAUTION_INCOMPLETE,
                    "a simulation at %s = %.6g finds %s that the diagram lacks", parameter,
                    diagram->lacking.value,
                    diagram->lacking.outcome == ATTRACTOR_CYCLE         ? "a cycle"
                    : diagram->lacking.outcome == ATTRACTOR_EQUILIBRIUM ? "a stable equilibrium"
                                                                        : "irregular oscillations")
            ->remedy.kind = REMEDY_SIMULATE_NEAR;
    if (diagram->has_more)
        caution_add(arena, cautions, CAUTION_INCOMPLETE,
                    "the model has very many equilibria. The diagram and its counts cover only "
                    "those nearest the chosen one");
    if (diagram->has_continuum)
        caution_add(arena, cautions, CAUTION_INCOMPLETE,
                    "the model also has a continuum of equilibria, which the diagram leaves out");
}

static void watch(struct quadrature_series *series, const struct diagram *diagram) {
    const double width = diagram->range.upper - diagram->range.lower;
    for (int s = 0; s < diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *bifurcation = diagram->bifurcations.items[s];
        if (bifurcation->kind >= BIFURCATION_CYCLE_FOLD)
            quadrature_watch_within(series, bifurcation->at.value, CYCLE_POINT_TOLERANCE * width);
        else
            quadrature_watch(series, 2, (const double[]){bifurcation->at.value, width});
    }
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        if (branch->cycles && branch->end == END_LEFT_RANGE)
            quadrature_watch_within(series,
                                    log(branch->points.items[branch->points.count - 1].at.period),
                                    PERIOD_TOLERANCE);
    }
}

static int stable_first(const void *a, const void *b) {
    const struct periodic_orbit *first = a, *second = b;
    const int order =
        multipliers_unstable(&first->multipliers) - multipliers_unstable(&second->multipliers);
    const double gap = orbit_period(&first->orbit) - orbit_period(&second->orbit);
    return order ? order : order_of(gap, 0);
}

static void polish_orbits(struct arena *arena, const double *scales, int intervals,
                          struct diagram_result *result) {
    const struct model *model = result->outcome.model;
    const struct orbit_problem problem = {model, model->constants, -1, 1, .scales = scales};
    for (int k = 0; k < result->diagram.orbits_at_value.count; k++) {
        struct periodic_orbit orbit;
        struct failure failure;
        if (orbit_polish(arena, &problem, &result->diagram.orbits_at_value.items[k],
                         (struct polish_request){.intervals = intervals}, &orbit, &failure))
            LIST_PUSH(arena, result->orbits, orbit);
        else
            caution_add(arena, &result->outcome.cautions, CAUTION_FAILED, "%s", failure.message);
    }
    if (result->orbits.count)
        qsort(result->orbits.items, result->orbits.count, sizeof *result->orbits.items,
              stable_first);
    orbit_add_cautions(arena, result->orbits, &result->outcome.cautions);
}

bool driver_diagram(const struct job *job, struct orbit_request request,
                    struct parameter_range range, bool wants_orbits,
                    struct diagram_result *result) {
    *result = (struct diagram_result){0};
    struct outcome *outcome = &result->outcome;
    struct choice choice = {0};
    job_keep_causal(job, &range, 1, 0, outcome);
    job = choice_hold_level(job, &range, 1);
    struct quadrature_series series = quadrature_begin(job, &range, 1, outcome);
    while (quadrature_next(&series)) {
        if (!orbit_request_prepare(&request, outcome) ||
            !choice_make(job, HOPF_KERNELS | integrator_kernels(&request.simulation), &range, 1,
                         &choice, outcome))
            return false;
        const struct diagram_request whole = {.simulation = request.simulation,
                                              .parameter = range.parameter,
                                              .range = {range.lower, range.upper},
                                              .known = &choice.all,
                                              .known_value =
                                                  choice.steady->constants[range.parameter],
                                              .wants_orbits = wants_orbits,
                                              .progress = job->progress};
        result->simulation = request.simulation;
        result->diagram = diagram_compute(job->arena, &whole);
        if (!result->diagram.branches.count && result->diagram.has_continuum)
            return failure_set(&outcome->failure, FAILURE_NOT_APPLICABLE,
                               "the equilibria form a continuum, as they do where a quantity is "
                               "conserved; for %s, use that quantity to remove one equation",
                               job->name);
        add_cautions(job->arena, &result->diagram, outcome->model->parameters[range.parameter].name,
                     &outcome->cautions);
        watch(&series, &result->diagram);
    }
    if (series.has_converged && wants_orbits)
        polish_orbits(job->arena, choice.all.scales, request.intervals, result);
    return series.has_converged;
}
