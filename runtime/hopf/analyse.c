/* Chooses the range and the method, and gathers the Hopf points and the other incidents. */
#include "runtime/base/numbers.h"
#include "runtime/hopf/incidents.h"
#include "runtime/hopf/ledger.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/spectrum.h"

enum { MOST_POINTS = 10000 };

struct analysis {
    struct arena *arena;
    struct steady *steady;
    const double *state, *scales;
    int parameter;
    double present; /* the model's own value of it */
    const char *name;
    struct hopf_result *result;
    struct failure *failure;
};

static void return_to_start(const struct analysis *a) {
    steady_linearise_at(a->steady, a->parameter, a->present, a->state);
}

static void add_crossings(const struct analysis *a, const struct crossings *crossings) {
    a->result->complete = crossings->complete;
    for (int k = 0; k < crossings->list.count; k++) {
        const struct crossing *crossing = &crossings->list.items[k];
        if (crossing->omega > 0)
            LIST_PUSH(a->arena, a->result->points,
                      hopf_point_at(a->arena, a->steady, a->parameter, crossing));
        else
            LIST_PUSH(a->arena, a->result->others,
                      {BIFURCATION_BRANCH_POINT, crossing->value, crossing->state});
    }
}

/* The values from 0 up at which no delay is negative, if the delays go on as they start. */
static struct interval causal_range(const struct analysis *a) {
    const struct linearisation *linear = &a->steady->linear;
    struct linearisation_slope slope = steady_new_slope(a->arena, a->steady);
    struct interval range = {-INFINITY, INFINITY};
    steady_slope(a->steady, NULL, a->parameter, 1, NULL, &slope);
    for (int k = 0; k < linear->delay_count; k++) {
        double zero = a->present - linear->delays[k] / slope.delays[k];
        zero = fabs(zero) < 1e-14 * fabs(a->present) ? 0 : zero;
        if (slope.delays[k] > 0)
            range.lower = larger(range.lower, zero);
        if (slope.delays[k] < 0)
            range.upper = smaller(range.upper, zero);
    }
    return range;
}

/* Each family adds roots at a steady pace, give or take one crossing. Past the value returned the
 * families that add outweigh those that remove for good. */
static double point_of_no_return(const struct analysis *a, const struct crossing_families *families,
                                 double lower) {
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
    a->result->unstable_after = pace > 0;
    return larger(furthest, pace > 0 ? lower + slack / pace : lower);
}

static double round_up(double value) {
    const double unit = pow(10, floor(log10(value)) - 1);
    return unit < 1 ? ceil(value / unit) / rint(1 / unit) : ceil(value / unit) * unit;
}

static double crossings_within(const struct crossing_families *families, struct interval range) {
    double count = 0;
    for (int k = 0; k < families->list.count; k++)
        count += (range.upper - range.lower) / families->list.items[k].period;
    return count;
}

static bool analyse_pure_delay(const struct analysis *a, const struct crossing_families *families) {
    struct hopf_result *result = a->result;
    struct interval *range = &result->range;
    if (isinf(range->upper) && families->list.count > 0) {
        const double end = point_of_no_return(a, families, range->lower);
        range->upper =
            round_up(1.05 * larger(end, range->lower + families->list.items[0].period / 8));
        while (crossings_within(families, *range) > MOST_POINTS / 5.0) {
            range->upper = round_up((range->lower + range->upper) / 2);
            result->unstable_after = false;
        }
    }
    if (crossings_within(families, *range) > MOST_POINTS)
        return failure_set(a->failure, FAILURE_LIMIT,
                           "there are about %.3g Hopf points in this range of %s, and at most %d "
                           "are listed; give a smaller range",
                           crossings_within(families, *range), a->name, MOST_POINTS);
    struct crossings crossings = {.complete = families->complete};
    double *state = ARENA_COPY(a->arena, double, a->state, a->steady->model->state_count);
    for (int k = 0; k < families->list.count; k++) {
        const struct crossing_family *family = &families->list.items[k];
        const double first = ceil((range->lower - family->value) / family->period - 1e-13);
        const double last = floor((range->upper - family->value) / family->period + 1e-13);
        for (int j = 0; j <= last - first; j++)
            LIST_PUSH(
                a->arena, crossings.list,
                {family->value + (first + j) * family->period, family->omega, .state = state});
    }
    crossings_sort(&crossings);
    const double noise = a->steady->linear.noise;
    add_crossings(a, &crossings);
    return_to_start(a);
    a->steady->linear.noise = noise;
    result->followed = *range;
    result->every_delay = true;
    const struct path fixed = {.steady = a->steady, .parameter = a->parameter};
    if (!ledger_audit(a->arena, &fixed, result, a->failure))
        return false;
    /* With no crossing found but none ruled out either, nothing is claimed for long delays. */
    result->unstable_after &= result->complete;
    return result->complete || isfinite(range->upper) ||
           failure_set(a->failure, FAILURE_NOT_CONVERGED,
                       "no Hopf point was found, but not every value of %s could be ruled out",
                       a->name) ||
           failure_advise(a->failure, REMEDY_GIVE_RANGE, a->name);
}

/* Where the model is singular at an end of the range, the path stops a hair short of it. */
static void extend_to_range(struct hopf_result *result, const struct path *path) {
    const struct interval reached = result->followed;
    if (path->lower_end == PATH_END_OF_RANGE)
        result->followed.lower = result->range.lower;
    if (path->upper_end == PATH_END_OF_RANGE)
        result->followed.upper = result->range.upper;
    for (int k = 0; k < result->stable.count; k++) {
        struct interval *stable = &result->stable.items[k];
        stable->lower = stable->lower == reached.lower ? result->followed.lower : stable->lower;
        stable->upper = stable->upper == reached.upper ? result->followed.upper : stable->upper;
    }
}

static bool analyse_path(const struct analysis *a, struct interval range) {
    struct hopf_result *result = a->result;
    *result = (struct hopf_result){.parameter = a->parameter, .range = range};
    return_to_start(a);
    const struct path whole = path_follow(a->arena, a->steady, a->state, a->scales, a->parameter,
                                          range.lower, range.upper);
    struct path path = whole;
    path_trim_negative_poles(a->arena, &path);
    path_trim_crowded_ends(a->arena, &path);
    result->out_of_reach = path.points.count < 2;
    if (result->out_of_reach)
        return failure_set(a->failure, FAILURE_NOT_CONVERGED,
                           "the equilibrium at %s = %g cannot be followed into the range %g to %g",
                           a->name, a->present, range.lower, range.upper);
    const struct crossings crossings = crossings_on_path(a->arena, &path);
    add_crossings(a, &crossings);
    const int n = a->steady->model->state_count;
    result->followed =
        (struct interval){path.points.items[0].x[n], path.points.items[path.points.count - 1].x[n]};
    result->cut_below = path.points.items > whole.points.items;
    result->cut_above =
        path.points.items + path.points.count < whole.points.items + whole.points.count;
    incidents_find(a->arena, &whole, result);
    if (!ledger_audit(a->arena, &path, result, a->failure))
        return false;
    extend_to_range(result, &path);
    return true;
}

/* A delay that coefficients depend on has no last word. The range runs to where the equilibrium
 * ends or turns negative; failing that, it grows until stability has been lost. */
static bool analyse_open_range(const struct analysis *a) {
    const double radius = spectrum_radius(a->arena, &a->steady->linear, 0);
    const double start = round_up(4 * larger(fabs(a->present), isnormal(radius) ? 2 / radius : 1));
    const struct path far = path_follow(a->arena, a->steady, a->state, a->scales, a->parameter,
                                        larger(a->present, 0), 256 * start);
    const int n = a->steady->model->state_count;
    double end = incidents_first_sign_change(a->arena, &far);
    if (isnan(end) && far.points.count > 1 && far.upper_end != PATH_END_OF_RANGE)
        end = far.points.items[far.points.count - 1].x[n];
    if (end > 0)
        return analyse_path(a, (struct interval){0, round_up(1.001 * end)});
    /* A wider window needs more quadrature nodes, and each of those is a delay. */
    const int ranges = a->steady->model->distributed ? 2 : 4;
    for (int growth = 0; growth < ranges; growth++) {
        const struct interval range = {0, start * pow(4, growth)};
        if (!analyse_path(a, range))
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
    const struct analysis a = {.arena = arena,
                               .steady = steady,
                               .state = ARENA_COPY(arena, double, state, steady->linear.size),
                               .scales = scales,
                               .parameter = parameter,
                               .present = steady->constants[parameter],
                               .name = varied->name,
                               .result = result,
                               .failure = failure};
    *result = (struct hopf_result){.parameter = parameter, .range = request->range};
    const double noise = steady->linear.noise;
    return_to_start(&a);
    steady->linear.noise = noise;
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
        if (crossings_in_delay(arena, steady, parameter, &families)) {
            families.complete |= model_is_neutral(steady->model) &&
                                 bounds_essential_is_unstable(arena, &steady->linear);
            return analyse_pure_delay(&a, &families);
        }
        if (isfinite(result->range.upper))
            return analyse_path(&a, result->range);
    }
    if (request->has_range)
        return analyse_path(&a, request->range);
    /* A parameter that shortens a delay, or enters one only away from the equilibrium, is none. */
    is_delay &= isinf(causal.upper) && isfinite(causal.lower) && causal.lower <= 0;
    return is_delay ? analyse_open_range(&a) : analyse_path(&a, range_around(a.present));
}
