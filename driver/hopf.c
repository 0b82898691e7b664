#include "driver/hopf.h"

#include "driver/quadrature.h"

enum { MOST_OBSTACLES_NAMED = 4 };
static const double VANISHED = 1e-6;   /* relative to a population's size, or to the range */
static const double SAME_VALUE = 1e-9; /* relative to the parameter's value */

static void caution_about_end(struct arena *arena, const struct bifurcation *other,
                              const char *name, struct outcome *outcome) {
    static const char *const endings[BIFURCATION_KINK + 1] = {
        [BIFURCATION_FOLD] = "the equilibrium merges with another and ends (a fold)",
        [BIFURCATION_PITCHFORK] =
            "the equilibrium and its twin merge into a third and end (a pitchfork)",
        [BIFURCATION_EXTINCTION] =
            "a state of the equilibrium drops steeply to zero, where it ends",
        [BIFURCATION_UNBOUNDED] = "the equilibrium is lost: it grows without bound",
        [BIFURCATION_LOST] = ("the equilibrium is lost: a delay turns negative there, or the "
                              "equations stop being defined or smooth")};
    if (!endings[other->kind])
        return;
    const bool folds = other->kind == BIFURCATION_FOLD;
    const char *state = model_state_text(arena, outcome->model, other->state);
    caution_add(arena, &outcome->cautions, CAUTION_CUT_SHORT, "at %s = %.8g%s %s%s", name,
                other->value, folds ? arena_format(arena, " (%s)", state) : "",
                endings[other->kind],
                other->kind == BIFURCATION_UNBOUNDED ? "" : ", so nothing is said of values beyond")
        ->remedy.kind =
        folds || other->kind == BIFURCATION_PITCHFORK ? REMEDY_DIAGRAM : REMEDY_NONE;
}

static void caution_about_range(struct arena *arena, const struct hopf_result *hopf,
                                const char *name, struct outcome *outcome) {
    if (!hopf->complete)
        caution_add(arena, &outcome->cautions, CAUTION_INCOMPLETE,
                    "the list may be incomplete, and the stable intervals with it: part of the "
                    "range could not be cleared, or the crossings found do not account for the "
                    "number of unstable roots")
            ->remedy.kind = REMEDY_SMALLER_RANGE;
    for (int k = 0; k < hopf->others.count; k++)
        caution_about_end(arena, &hopf->others.items[k], name, outcome);
    for (int above = 0; above < 2; above++)
        if (above ? hopf->cut_above : hopf->cut_below)
            caution_add(arena, &outcome->cautions, CAUTION_CUT_SHORT,
                        "the rates at the equilibrium grow steeply towards a pole, so Hopf points "
                        "are sought only as far as %s = %.8g",
                        name, above ? hopf->followed.upper : hopf->followed.lower);
}

static const char *obstacle_text(const struct hopf_point *point) {
    static const char *const texts[] = {
        [OBSTACLE_MULTIPLE_PAIR] = "several pairs of roots cross together, as they do in a "
                                   "symmetric model, so no simple normal form applies",
        [OBSTACLE_ZERO_ROOT] = "a root is zero as the pair crosses (a zero-Hopf point, or a "
                               "continuum of equilibria), so no simple normal form applies",
        [OBSTACLE_RESONANCE] = "a second pair with twice the frequency is on the axis too (a 1:2 "
                               "resonance), so no simple normal form applies",
        [OBSTACLE_SECOND_PAIR] = "a second pair of roots is on the axis too (a double Hopf point), "
                                 "so no simple normal form applies",
        [OBSTACLE_NOT_SMOOTH] = "the equations are not smooth at the equilibrium, so there is no "
                                "normal form",
        [OBSTACLE_TANGENT] = "the pair meets the axis with no speed across it, so the side and the "
                             "size of a cycle do not follow from the normal form"};
    if (point->form.obstacle)
        return texts[point->form.obstacle];
    return point->form.criticality == DEGENERATE
               ? "the first Lyapunov coefficient l1 is zero within its error, so the point is "
                 "degenerate: terms up to third order do not decide whether a cycle is born"
               : NULL;
}

static void caution_about_points(struct arena *arena, const struct hopf_result *hopf,
                                 const char *name, caution_list *cautions) {
    const struct hopf_point *points = hopf->points.items;
    const char *latest = NULL;
    for (int k = 0, named = 0; k < hopf->points.count && named < MOST_OBSTACLES_NAMED; k++) {
        const char *text = obstacle_text(&points[k]);
        if (!text || text == latest)
            continue;
        int alike = 0;
        for (int j = k + 1; j < hopf->points.count; j++)
            alike += obstacle_text(&points[j]) == text &&
                     points[j].value > (1 + SAME_VALUE) * points[k].value;
        caution_add(arena, cautions, CAUTION_UNDECIDED, "at %s = %.8g%s %s", name, points[k].value,
                    alike ? arena_format(arena, " (and %d more)", alike) : "", text);
        latest = text;
        named++;
    }
}

/* A population that is negative at a value of the parameter; -1 if none is. */
static int negative_population(const struct equilibrium_branch *branch,
                               const enum state_sign *signs, const double *scales, double value,
                               struct curve_point *point) {
    const bool found = hopf_branch_locate(branch, value, point);
    for (int i = 0; found && i < branch->steady->model->visible_count; i++)
        if (sign_is_population(signs[i]) && point->x[i] < -VANISHED * scales[i])
            return i;
    return -1;
}

/* Between two changes of sign the equilibrium is negative throughout or nowhere. Such stretches are
 * taken off both ends of the range, unless that would leave nothing. */
static void cut_where_negative(const struct job *job, struct hopf_analysis *result) {
    const struct hopf_result *found = &result->found;
    LIST(double) borders = {0};
    LIST_PUSH(job->arena, borders, found->followed.lower);
    for (int k = 0; k < found->others.count; k++)
        if (found->others.items[k].kind == BIFURCATION_SIGN_CHANGE)
            LIST_PUSH(job->arena, borders, found->others.items[k].value);
    LIST_PUSH(job->arena, borders, found->followed.upper);
    if (borders.count == 2)
        return;
    const enum state_sign *signs = job_signs(job, result->choice.steady);
    const struct equilibrium_branch branch = hopf_follow_again(job, result, found->followed);
    struct curve_point point = curve_point_create(job->arena, branch.steady->linear.size + 1);
    int *negative = ARENA_NEW(job->arena, int, borders.count), first = 0, last = borders.count - 2;
    for (int k = 0; k <= last; k++)
        negative[k] = negative_population(&branch, signs, result->choice.all.scales,
                                          (borders.items[k] + borders.items[k + 1]) / 2, &point);
    while (first <= last && negative[first] >= 0)
        first++;
    while (last >= first && negative[last] >= 0)
        last--;
    if (first > last)
        return;
    result->feasible.followed = (struct interval){borders.items[first], borders.items[last + 1]};
    result->dies_out[0] = first > 0 ? negative[first - 1] : -1;
    result->dies_out[1] = last < borders.count - 2 ? negative[last + 1] : -1;
}

static void keep_feasible(const struct job *job, struct hopf_analysis *result) {
    const struct hopf_result *found = &result->found;
    struct hopf_result *kept = &result->feasible;
    *kept = *found;
    result->dies_out[0] = result->dies_out[1] = -1;
    cut_where_negative(job, result);
    if (result->dies_out[0] < 0 && result->dies_out[1] < 0)
        return;
    const struct interval range = kept->followed;
    const double near = VANISHED * (range.upper - range.lower);
    const double lower = result->dies_out[0] < 0 ? -INFINITY : range.lower + near;
    const double upper = result->dies_out[1] < 0 ? INFINITY : range.upper - near;
    kept->cut_below &= result->dies_out[0] < 0;
    kept->cut_above &= result->dies_out[1] < 0;
    kept->points = (__typeof__(kept->points)){0};
    kept->others = (__typeof__(kept->others)){0};
    kept->stable = (__typeof__(kept->stable)){0};
    for (int k = 0; k < found->points.count; k++)
        if (found->points.items[k].value >= range.lower &&
            found->points.items[k].value <= range.upper)
            LIST_PUSH(job->arena, kept->points, found->points.items[k]);
    for (int k = 0; k < found->others.count; k++)
        if (found->others.items[k].value > lower && found->others.items[k].value < upper)
            LIST_PUSH(job->arena, kept->others, found->others.items[k]);
    for (int k = 0; k < found->stable.count; k++) {
        const struct interval stable = found->stable.items[k];
        if (stable.upper > lower && stable.lower < upper)
            LIST_PUSH(job->arena, kept->stable,
                      {larger(stable.lower, range.lower), smaller(stable.upper, range.upper)});
    }
}

static bool analyse(struct arena *arena, struct hopf_analysis *result) {
    const struct choice *choice = &result->choice;
    const struct parameter_range *range = &result->asked;
    const struct hopf_request request = {
        range->parameter, range->bounded, {range->lower, range->upper}};
    struct steady *moving = steady_create(arena, choice->steady->model, choice->steady->constants);
    moving->linear.noise = choice->steady->linear.noise;
    return hopf_analyse(arena, moving, choice->chosen->state, choice->all.scales, &request,
                        &result->found, &result->outcome.failure);
}

/* The ends of an equilibrium's life are located less sharply, so they are only counted. */
static void watch(struct quadrature_series *series, const struct hopf_result *hopf) {
    quadrature_watch(series, 2, (const double[]){hopf->stable.count, hopf->others.count});
    for (int k = 0; k < hopf->points.count; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        const double complex numbers[] = {point->value, point->form.omega, point->crossing,
                                          point->form.c1};
        quadrature_watch_complex(series, 4, numbers);
    }
}

bool driver_hopf(const struct job *job, struct parameter_range range,
                 struct hopf_analysis *result) {
    *result = (struct hopf_analysis){0};
    struct outcome *outcome = &result->outcome;
    job_keep_causal(job, &range, 1, 0, outcome);
    result->asked = range;
    job = choice_hold_level(job, &range, 1);
    struct quadrature_series series = quadrature_begin(job, &range, 1, outcome);
    while (quadrature_next(&series)) {
        if (!choice_make(job, HOPF_KERNELS, &range, 1, &result->choice, outcome) ||
            !choice_can_follow(job, &result->choice, &range, 1, outcome))
            return false;
        if (!analyse(job->arena, result) &&
            !(result->found.out_of_reach && choice_make_within(job, &range, 1, &result->choice) &&
              analyse(job->arena, result)))
            return false;
        const char *name = outcome->model->parameters[range.parameter].name;
        keep_feasible(job, result);
        caution_about_range(job->arena, &result->feasible, name, outcome);
        caution_about_points(job->arena, &result->feasible, name, &outcome->cautions);
        watch(&series, &result->found);
    }
    return series.has_converged;
}
