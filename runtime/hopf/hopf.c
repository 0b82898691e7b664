/* Chooses the range, and reads the answer off one branch of equilibria. */
#include "runtime/hopf/hopf.h"

#include "runtime/base/numbers.h"
#include "runtime/spectrum/bounds.h"

/* Relative to the range: a bifurcation this near the end of the branch is that end. */
static const double AT_END = 1e-9;
/* Relative to a state's scale: at a branch point, less than this is zero. */
static const double ZERO_STATE = 1e-8;
/* Relative to the parameter's value: a delay vanishes at zero. */
static const double ROUNDING = 1e-14;

struct hopf_search {
    struct arena *arena;
    struct steady *steady;
    const double *state, *scales;
    int parameter;
    double present; /* the model's own value of it */
    double noise;   /* of the linearisation there */
    const char *name;
    struct hopf_result *result;
    struct failure *failure;
};

static void return_to_start(const struct hopf_search *a) {
    steady_linearise_at(a->steady, a->parameter, a->present, a->state);
    a->steady->linear.noise = a->noise;
}

static struct equilibrium_branch follow(const struct hopf_search *a, struct interval range) {
    return_to_start(a);
    return equilibrium_branch_follow(
        a->arena, a->steady, a->state,
        &(struct equilibrium_request){a->parameter, range, a->scales, STOP_AT_FOLDS, NULL, NULL});
}

static double value_at_end(const struct equilibrium_branch *branch, int side) {
    return equilibrium_branch_end(branch, side)->point.x[branch->steady->linear.size];
}

static void add_other(const struct hopf_search *a, struct bifurcation point) {
    point.state = ARENA_COPY(a->arena, double, point.state, a->steady->linear.size);
    for (int i = 0; i < a->steady->linear.size; i++)
        if (fabs(point.state[i]) < ZERO_STATE * a->scales[i])
            point.state[i] = 0;
    LIST_PUSH(a->arena, a->result->others, point);
}

static void add_end(const struct hopf_search *a, const struct equilibrium_branch *branch,
                    int side) {
    const enum branch_end end = branch->ends[side];
    if (equilibrium_branch_is_lost(branch, side))
        add_other(a, (struct bifurcation){end == END_EXTINCTION  ? BIFURCATION_EXTINCTION
                                          : end == END_UNBOUNDED ? BIFURCATION_UNBOUNDED
                                                                 : BIFURCATION_LOST,
                                          value_at_end(branch, side),
                                          .state = equilibrium_branch_end(branch, side)->point.x});
}

static bool is_hidden_by_end(const struct equilibrium_branch *branch,
                             const struct bifurcation *point) {
    const struct interval range = branch->request.range;
    for (int side = 0; side < 2; side++)
        if (branch->ends[side] != END_LEFT_RANGE && point->kind != BIFURCATION_FOLD &&
            point->kind != BIFURCATION_PITCHFORK &&
            fabs(point->value - value_at_end(branch, side)) < AT_END * (range.upper - range.lower))
            return true;
    return false;
}

static void gather_points(const struct hopf_search *a, const struct equilibrium_branch *whole,
                          const struct branch_analysis *analysis) {
    add_end(a, whole, 0);
    for (int k = 0; k < analysis->points.count; k++) {
        const struct bifurcation *point = &analysis->points.items[k];
        if (point->hopf)
            LIST_PUSH(a->arena, a->result->points, *point->hopf);
        else if (point->kind == BIFURCATION_UNEXPLAINED)
            a->result->complete = false;
        else if (!is_hidden_by_end(whole, point))
            add_other(a, *point);
    }
    add_end(a, whole, 1);
}

/* `families` may be NULL. */
static bool analyse_range(const struct hopf_search *a, struct interval range,
                          const struct crossing_families *families) {
    struct hopf_result *result = a->result;
    *result = (struct hopf_result){.parameter = a->parameter, .range = range};
    /* An endless range has no crossings, so any part of it tells the whole. */
    if (isinf(range.upper))
        range.upper = a->present > range.lower ? a->present : range.lower + 1;
    const struct equilibrium_branch whole = follow(a, range);
    result->out_of_reach = whole.nodes.count < 2;
    if (result->out_of_reach)
        return failure_set(a->failure, FAILURE_NOT_CONVERGED,
                           "the equilibrium at %s = %g cannot be followed into the range %g to %g",
                           a->name, a->present, range.lower, range.upper);
    struct equilibrium_branch branch = whole;
    equilibrium_branch_avoid_poles(a->arena, &branch);
    const struct branch_analysis analysis =
        branch_analyse(a->arena, &branch, &(struct analysis_request){.families = families});
    *a->failure = analysis.failure;
    result->complete = analysis.cleared;
    gather_points(a, &whole, &analysis);
    result->cut_below = equilibrium_branch_end(&branch, 0) != equilibrium_branch_end(&whole, 0);
    result->cut_above = equilibrium_branch_end(&branch, 1) != equilibrium_branch_end(&whole, 1);
    /* Where the model is singular at an end of the range, the branch stops a hair short of it. */
    result->followed = (struct interval){
        branch.ends[0] == END_LEFT_RANGE ? result->range.lower : value_at_end(&branch, 0),
        branch.ends[1] == END_LEFT_RANGE ? result->range.upper : value_at_end(&branch, 1)};
    for (int k = 0; k < analysis.stretches.count; k++) {
        const struct stretch *stretch = &analysis.stretches.items[k];
        result->marginal |= stretch->stability.critical > 0 && stretch->stability.unstable == 0;
        if (stability_is_stable(stretch->stability))
            LIST_PUSH(a->arena, result->stable,
                      {k ? stretch->values.lower : result->followed.lower,
                       k + 1 < analysis.stretches.count ? stretch->values.upper
                                                        : result->followed.upper});
    }
    return !analysis.failure.kind;
}

/* The values from 0 up at which no delay is negative, if the delays go on as they start. */
static struct interval causal_range(const struct hopf_search *a) {
    const struct linearisation *linear = &a->steady->linear;
    struct linearisation_slope slope = steady_new_slope(a->arena, a->steady);
    struct interval range = {-INFINITY, INFINITY};
    steady_slope(a->steady, NULL, a->parameter, 1, NULL, &slope);
    for (int k = 0; k < linear->delay_count; k++) {
        double zero = a->present - linear->delays[k] / slope.delays[k];
        zero = fabs(zero) < ROUNDING * fabs(a->present) ? 0 : zero;
        if (slope.delays[k] > 0)
            range.lower = larger(range.lower, zero);
        if (slope.delays[k] < 0)
            range.upper = smaller(range.upper, zero);
    }
    return range;
}

/* Each family adds roots at a steady pace, give or take one crossing. Past the value returned the
 * families that add outweigh those that remove for good. */
static double point_of_no_return(const struct hopf_search *a,
                                 const struct crossing_families *families, double lower,
                                 bool *for_good) {
    double pace = 0, slack = 0, furthest = lower;
    for (int k = 0; k < families->list.count; k++) {
        const struct crossing_family *family = &families->list.items[k];
        const double first =
            family->value + family->period * ceil((lower - family->value) / family->period);
        const struct hopf_point point =
            hopf_point_at(a->arena, a->steady, a->parameter,
                          &(struct crossing){first, family->omega, .state = (double *)a->state});
        const double weight =
            point.transversal ? copysign(point.multiplicity, creal(point.crossing)) : 0;
        pace += weight / family->period;
        slack += weight * (first - lower) / family->period - smaller(weight, 0);
        furthest = larger(furthest, first);
    }
    *for_good = pace > 0;
    return larger(furthest, pace > 0 ? lower + slack / pace : lower);
}

static double round_up(double value) {
    const double unit = pow(10, floor(log10(value)) - 1);
    return unit < 1 ? ceil(value / unit) / rint(1 / unit) : ceil(value / unit) * unit;
}

static bool analyse_pure_delay(const struct hopf_search *a,
                               const struct crossing_families *families) {
    struct hopf_result *result = a->result;
    struct interval *range = &result->range;
    bool for_good = false;
    if (isinf(range->upper) && families->list.count > 0) {
        const double end = point_of_no_return(a, families, range->lower, &for_good);
        range->upper =
            round_up(1.05 * larger(end, range->lower + families->list.items[0].period / 8));
        while (crossings_within(families, *range) > MOST_CROSSINGS / 5.0) {
            range->upper = round_up((range->lower + range->upper) / 2);
            for_good = false;
        }
    }
    if (crossings_within(families, *range) > MOST_CROSSINGS)
        return failure_set(a->failure, FAILURE_LIMIT,
                           "there are about %.3g Hopf points in this range of %s, and at most %d "
                           "are listed; give a smaller range",
                           crossings_within(families, *range), a->name, MOST_CROSSINGS);
    if (!analyse_range(a, *range, families))
        return false;
    result->every_delay = true;
    /* With no crossing found but none ruled out either, nothing is claimed for long delays. */
    result->unstable_after = for_good && result->complete;
    return result->complete || isfinite(range->upper) ||
           failure_set(a->failure, FAILURE_NOT_CONVERGED,
                       "no Hopf point was found, but not every value of %s could be ruled out",
                       a->name) ||
           failure_advise(a->failure, REMEDY_GIVE_RANGE, a->name);
}

/* Where a delay also changes coefficients, crossings do not repeat. The range then runs to where
 * the equilibrium ends or turns negative; failing that, it grows until stability has been lost. */
static bool analyse_open_range(const struct hopf_search *a) {
    const double radius = spectrum_radius(a->arena, &a->steady->linear, 0);
    const double start = round_up(4 * larger(fabs(a->present), isnormal(radius) ? 2 / radius : 1));
    const struct equilibrium_branch far =
        follow(a, (struct interval){larger(a->present, 0), 256 * start});
    struct curve_point change = curve_point_create(a->arena, a->steady->linear.size + 1);
    double end = far.nodes.count > 1 && far.ends[1] != END_LEFT_RANGE ? value_at_end(&far, 1) : NAN;
    for (int k = far.nodes.count - 2; k >= 0; k--)
        if (branch_changes_sign(&far, &far.nodes.items[k], &change))
            end = change.x[a->steady->linear.size];
    if (end > 0)
        return analyse_range(a, (struct interval){0, round_up(1.001 * end)}, NULL);
    /* A wider window needs more quadrature nodes, and each of those is a delay. */
    const int ranges = a->steady->model->distributed ? 2 : 4;
    for (int growth = 0; growth < ranges; growth++) {
        const struct interval range = {0, start * pow(4, growth)};
        if (!analyse_range(a, range, NULL))
            return false;
        const struct hopf_result *result = a->result;
        const int stable = result->stable.count;
        if (result->points.count > 0 &&
            (stable == 0 || result->stable.items[stable - 1].upper < range.upper / 2))
            break;
    }
    return true;
}

static struct interval range_around(double value) {
    return value > 0   ? (struct interval){value / 10, value * 10}
           : value < 0 ? (struct interval){value * 10, value / 10}
                       : (struct interval){-1, 1};
}

bool hopf_analyse(struct arena *arena, struct steady *steady, const double *state,
                  const double *scales, const struct hopf_request *request,
                  struct hopf_result *result, struct failure *failure) {
    const int parameter = request->parameter;
    const struct model_parameter *varied = &steady->model->parameters[parameter];
    const struct hopf_search a = {.arena = arena,
                                  .steady = steady,
                                  .state = ARENA_COPY(arena, double, state, steady->linear.size),
                                  .scales = scales,
                                  .parameter = parameter,
                                  .present = steady->constants[parameter],
                                  .noise = steady->linear.noise,
                                  .name = varied->name,
                                  .result = result,
                                  .failure = failure};
    *result = (struct hopf_result){.parameter = parameter, .range = request->range};
    return_to_start(&a);
    bool is_delay = varied->role == ROLE_PURE_DELAY || varied->role == ROLE_DELAY;
    const struct interval causal = is_delay ? causal_range(&a) : (struct interval){0};
    if (varied->role == ROLE_PURE_DELAY) {
        if (!request->has_range)
            result->range =
                (struct interval){larger(causal.lower, smaller(0, a.present)), causal.upper};
        else if (request->range.lower < causal.lower || request->range.upper > causal.upper)
            return failure_set(
                failure, FAILURE_NOT_APPLICABLE,
                "a delay is negative for %s %s %g, so the model would read the future", a.name,
                request->range.lower < causal.lower ? "below" : "above",
                request->range.lower < causal.lower ? causal.lower : causal.upper);
        struct crossing_families families;
        if (crossings_in_delay(arena, steady, parameter, &families))
            return analyse_pure_delay(&a, &families);
        if (isfinite(result->range.upper))
            return analyse_range(&a, result->range, NULL);
    }
    if (request->has_range)
        return analyse_range(&a, request->range, NULL);
    /* A parameter that shortens a delay, or enters one only away from the equilibrium, is none. */
    is_delay &= isinf(causal.upper) && isfinite(causal.lower) && causal.lower <= 0;
    return is_delay ? analyse_open_range(&a) : analyse_range(&a, range_around(a.present), NULL);
}
