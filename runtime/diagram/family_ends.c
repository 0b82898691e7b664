/* Where a family of cycles ends. */
#include "runtime/diagram/family.h"

enum { MAX_BLIND_STEPS = 200, MAX_SEGMENTS = 24 };
/* Relative to its widest swing on the family: a population is lost, and is on its way to that. The
 * first is also the share of the range that the parameter then has left to go. */
static const double LOST = 1e-4, FADING = 1e-2;
/* Departures: the family has reached a Hopf point or its halving, and is too near either for its
 * multipliers to tell. */
static const double AT_HOPF = 1e-3, AT_HALVING = 5e-3, TOO_NEAR = 2e-4;
/* Relative to the range: a bifurcation is where a family ended, and the least size of a value. */
static const double NEAR_VALUE = 1e-3, LEAST_VALUE = 1e-4;
/* A multiplier beyond this will not come back to 1. */
static const double HOPELESS = 1e8;
/* A family is left where a state is so many times its usual size. */
static const double LARGEST = 1000, LARGEST_STABLE = 1e8, LARGEST_NEGATIVE = 30;

/* How much an orbit differs from itself half a period later. That falls to zero both at a Hopf
 * point and where the period halves, and the parameter goes with its square. */
struct departure {
    double size, speed;
};

static struct departure measure_departure(const struct family *family) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    const int n = orbit.state_count;
    struct arena *scratch = arena_scratch(family->builder->arena);
    double *later = ARENA_NEW(scratch, double, 2 * n), square = 0, product = 0;
    for (int k = 0; k < orbit.intervals; k++) {
        const int at = ((k + 1) * BASIS_DEGREE - 1) * n;
        orbit_interpolate(&orbit, orbit.x, orbit.mesh[k + 1] + 0.5, later);
        orbit_interpolate(&orbit, orbit.tangent, orbit.mesh[k + 1] + 0.5, later + n);
        for (int i = 0; i < n; i++) {
            const double scale = family->solver.collocation->scales[i];
            const double weight = orbit_width(&orbit, k) / (4 * n * scale * scale);
            const double gap = orbit.x[at + i] - later[i];
            square += weight * gap * gap;
            product += weight * gap * (orbit.tangent[at + i] - later[n + i]);
        }
    }
    arena_destroy(scratch);
    return (struct departure){sqrt(square), product / sqrt(square)};
}

/* The largest size of a state on the orbit, and the speed of its logarithm along the family. */
static struct departure measure_state(const struct orbit *orbit, int state) {
    int top = state;
    for (int at = state; at < orbit_period_index(orbit); at += orbit->state_count)
        if (orbit->logarithmic[state] ? orbit->x[at] > orbit->x[top]
                                      : fabs(orbit->x[at]) > fabs(orbit->x[top]))
            top = at;
    return orbit->logarithmic[state]
               ? (struct departure){exp(orbit->x[top]), orbit->tangent[top]}
               : (struct departure){fabs(orbit->x[top]), orbit->tangent[top] / orbit->x[top]};
}

double family_safe_step(const struct family *family) {
    const struct departure departure = measure_departure(family);
    const struct orbit orbit = orbit_solver_current(&family->solver);
    double step = (departure.speed < 0 ? -0.65 : 3) * departure.size / departure.speed;
    for (int i = 0; i < orbit.state_count; i++) {
        const struct departure state = measure_state(&orbit, i);
        if (!orbit.logarithmic[i] && state.speed < 0 && state.size > LOST * LOST * family->reach[i])
            step = smaller(step, -0.8 / state.speed);
    }
    return step;
}

static const struct diagram_point *point_from_end(const struct family *family, int back) {
    return &family->branch.points.items[family->branch.points.count - 1 - back];
}

static double relative_swing(const struct family *family, const struct orbit *orbit) {
    double swing = 0;
    for (int i = 0; i < orbit->state_count; i++) {
        double least = 0, greatest = 0;
        orbit_span(orbit, i, &least, &greatest);
        swing = larger(swing, (greatest - least) / family->solver.collocation->scales[i]);
    }
    return swing;
}

/* Where the family is heading if its departure keeps falling. */
static struct solution extrapolate(struct family *family, struct departure departure,
                                   bool to_hopf) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    const double distance = -departure.size / (2 * departure.speed);
    struct solution limit = builder_cycle(family->builder, &orbit);
    limit.value += distance * orbit.tangent[orbit_parameter_index(&orbit)];
    limit.period *= exp(distance * orbit.tangent[orbit_period_index(&orbit)]) / (to_hopf ? 1 : 2);
    for (int i = 0; to_hopf && i < orbit.state_count; i++)
        limit.min[i] = limit.max[i] = (limit.min[i] + limit.max[i]) / 2;
    return limit;
}

static void end_on(struct diagram_builder *builder, struct diagram_branch *branch,
                   struct diagram_bifurcation *bifurcation) {
    struct diagram_point point = {bifurcation->at, VERDICT_NEUTRAL,
                                  branch->points.items[branch->points.count - 1].unstable,
                                  .bifurcation = bifurcation};
    if (bifurcation->kind == BIFURCATION_PERIOD_DOUBLING)
        point.at.period *= 2;
    LIST_PUSH(builder->arena, branch->points, point);
    bifurcation->pending = false;
}

static void tie_end(struct diagram_builder *builder, struct diagram_branch *branch) {
    const struct diagram_point *last = &branch->points.items[branch->points.count - 1];
    const bool halves = branch->end == END_PERIOD_DOUBLING;
    if (last->bifurcation || !(halves || branch->end == END_BRANCH_POINT))
        return;
    struct solution parent = last->at;
    parent.period /= halves ? 2 : 1;
    struct diagram_bifurcation *bifurcation =
        builder_find(builder, halves ? BIFURCATION_PERIOD_DOUBLING : BIFURCATION_CYCLE_BRANCH_POINT,
                     &parent, NEAR_VALUE * builder->width, 0.15);
    if (bifurcation)
        end_on(builder, branch, bifurcation);
}

void builder_tie_loose_ends(struct diagram_builder *builder) {
    for (int s = 0; s < builder->diagram.branches.count; s++)
        for (int side = 0; side < 2; side++) {
            tie_end(builder, &builder->diagram.branches.items[s]);
            builder_reverse(&builder->diagram.branches.items[s]);
        }
}

static bool joins_another(struct family *family) {
    struct diagram_builder *builder = family->builder;
    const struct departure departure = measure_departure(family);
    const struct orbit orbit = orbit_solver_current(&family->solver);
    family->widest_departure = larger(family->widest_departure, departure.size);
    if (departure.speed > -0.2 || departure.size > smaller(0.04, 0.2 * family->widest_departure))
        return false;
    /* Until a multiplier is back near 1, another bifurcation may lie on the way. */
    if (multipliers_distance(&family->latest, 1) > 0.3 && departure.size > TOO_NEAR)
        return false;
    const bool to_hopf =
        relative_swing(family, &orbit) < 6 * sqrt(orbit.state_count) * departure.size;
    const enum bifurcation_kind kind = to_hopf ? BIFURCATION_HOPF : BIFURCATION_PERIOD_DOUBLING;
    const struct solution limit = extrapolate(family, departure, to_hopf);
    const double value = orbit_parameter(&orbit);
    struct diagram_bifurcation *bifurcation = builder_find(
        builder, kind, &limit, 0.2 * fabs(limit.value - value) + DIAGRAM_NEAR_END * builder->width,
        0.05 + 10 * sqrt(orbit.state_count) * departure.size);
    const bool at_the_end = departure.size < (to_hopf ? AT_HOPF : AT_HALVING);
    if (!at_the_end &&
        (!bifurcation || builder_station_between(builder, value, bifurcation->at.value)))
        return false;
    if (bifurcation)
        end_on(builder, &family->branch, bifurcation);
    else if (!to_hopf)
        LIST_PUSH(builder->arena, builder->strays, orbit_first_lap(builder->arena, &orbit, 2));
    family->driver.end = to_hopf ? END_HOPF : END_PERIOD_DOUBLING;
    return true;
}

/* A family that comes from beyond to where another was given up is the rest of that one, and takes
 * over its points. */
static bool meets_loose_end(struct family *family) {
    struct diagram_builder *builder = family->builder;
    struct diagram_branch *own = &family->branch, last_step = *own;
    if (own->points.count < 2 || point_from_end(family, 0)->bifurcation)
        return false;
    last_step.points.items += own->points.count - 2;
    last_step.points.count = 2;
    for (int s = 0; s < 2 * builder->diagram.branches.count; s++) {
        struct diagram_branch *other = &builder->diagram.branches.items[s / 2];
        const bool at_end = s % 2;
        if (!other->cycles || (at_end ? other->end : other->start) < END_UNBOUNDED ||
            !builder_is_on(builder, &last_step,
                           &other->points.items[at_end ? other->points.count - 1 : 0].at, 0,
                           false) ||
            !builder_is_on(builder, other, &point_from_end(family, 0)->at, 0, false))
            continue;
        if (at_end)
            builder_reverse(other);
        own->points.count--;
        for (int k = 0; k < other->points.count; k++)
            LIST_PUSH(builder->arena, own->points, other->points.items[k]);
        family->driver.end = other->end;
        memmove(other, other + 1,
                (size_t)(--builder->diagram.branches.count - s / 2) * sizeof *other);
        return true;
    }
    return false;
}

/* Whether the cycle all but stops somewhere, as it does beside an equilibrium. */
static bool lingers(const struct family *family, const struct solution *cycle) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    for (int k = 0; k < orbit.intervals; k++) {
        const double *end = orbit.x + ((k + 1) * BASIS_DEGREE - 1) * orbit.state_count;
        bool is_slow = true;
        for (int i = 0; i < orbit.state_count && is_slow; i++) {
            double slopes[BASIS_SIZE];
            orbit_slopes(&orbit, k, i, slopes);
            is_slow = fabs(slopes[BASIS_DEGREE]) * (orbit.logarithmic[i] ? exp(end[i]) : 1) <=
                      0.05 * (cycle->max[i] - cycle->min[i]) +
                          DIAGRAM_TOLERANCE * family->builder->scales[i];
        }
        if (is_slow)
            return true;
    }
    return false;
}

/* Near a homoclinic orbit only the period changes. In a canard the parameter stands still too,
 * but the shape does not. */
bool family_period_diverges(const struct family *family, double stillness) {
    if (family->branch.points.count < 4)
        return false;
    const struct solution *now = &point_from_end(family, 0)->at;
    if (now->period < 2 * family->shortest_period)
        return false;
    if (now->period > 100 * family->shortest_period)
        stillness = larger(stillness, NEARLY_STILL);
    struct solution earlier = point_from_end(family, 3)->at;
    const double growth = log(now->period / earlier.period);
    earlier.period = now->period;
    const double width = family->builder->width,
                 scale = smaller(width, larger(fabs(now->value), LEAST_VALUE * width));
    for (int back = 1; back <= 3; back++)
        if (fabs(now->value - point_from_end(family, back)->at.value) >= stillness * growth * scale)
            return false;
    return builder_distance(family->builder, now, &earlier) < 0.02 * growth && lingers(family, now);
}

/* Beside a fold of equilibria on the cycle, the parameter nears its limit only as the inverse
 * square of the period. So the last stretch is not followed but inferred. */
void family_run_into_fold(struct family *family) {
    const struct diagram_point last = *point_from_end(family, 0);
    const struct solution *earlier = &point_from_end(family, 3)->at;
    const double ratio = last.at.period / earlier->period;
    const double rest = (last.at.value - earlier->value) / (ratio * ratio - 1);
    const struct diagram *diagram = &family->builder->diagram;
    for (int s = 0; s < diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *fold = diagram->bifurcations.items[s];
        if (fold->kind != BIFURCATION_FOLD ||
            !(fabs(fold->at.value - last.at.value - rest) < 0.3 * fabs(rest)))
            continue;
        struct diagram_point limit = {last.at, last.verdict, .unstable = last.unstable};
        limit.at.value = fold->at.value;
        limit.at.period = INFINITY;
        LIST_PUSH(family->builder->arena, family->branch.points, limit);
        return;
    }
}

/* Outside the range a family is followed while it heads there, or may yet fold back as stable. */
static bool has_left(const struct family *family, const struct orbit *orbit) {
    const struct diagram_builder *builder = family->builder;
    const double value = orbit_parameter(orbit),
                 speed = orbit->tangent[orbit_parameter_index(orbit)];
    const double complex leading = multipliers_ranked(&family->latest, 0);
    const bool may_fold = multipliers_unstable(&family->latest) == 1 && creal(leading) > 0 &&
                          creal(leading) < HOPELESS;
    return !may_fold && ((value < builder->diagram.range.lower && speed < 0) ||
                         (value > builder->diagram.range.upper && speed > 0));
}

static bool leaves_the_numbers(struct family *family, const struct orbit *orbit) {
    const struct solution *now = &point_from_end(family, 0)->at;
    const bool may_attract = point_from_end(family, 0)->verdict != VERDICT_UNSTABLE;
    for (int i = 0; i < orbit->state_count; i++) {
        const double size = larger(family->builder->largest[i], fabs(family->first.max[i]));
        const bool out_of_reach = now->negative && family->builder->diagram.stays_positive;
        const double most = out_of_reach  ? LARGEST_NEGATIVE
                            : may_attract ? LARGEST_STABLE
                                          : LARGEST;
        if (larger(now->max[i], -now->min[i]) > most * size) {
            family->driver.end = END_UNBOUNDED;
            return true;
        }
    }
    if (!orbit_outruns_numbers(family->builder->arena, family->problem.model,
                               family->solver.collocation->constants, orbit, now->min, now->max))
        return false;
    family->driver.end = END_EXTINCTION;
    return true;
}

/* A family nears a face without end, while its parameter settles. The family on the face then
 * locates the branch point, by the multiplier of the states that were lost. */
static bool loses_a_population(struct family *family, const struct orbit *orbit) {
    struct diagram_builder *builder = family->builder;
    const struct solution *now = &point_from_end(family, 0)->at;
    const double speed = fabs(orbit->tangent[orbit_parameter_index(orbit)]) / builder->width;
    bool lost = false, others_swing = false;
    for (int i = 0; i < orbit->state_count; i++) {
        const struct departure state = measure_state(orbit, i);
        lost |=
            state.speed < 0 && state.size < LOST * family->reach[i] && speed < -LOST * state.speed;
        others_swing |= now->max[i] - now->min[i] > FADING * family->reach[i];
    }
    if (!lost)
        return false;
    family->driver.end = others_swing ? END_BRANCH_POINT : END_EXTINCTION;
    struct orbit rest = orbit_copy(builder->arena, orbit);
    rest.tangent = NULL;
    for (int i = 0; i < orbit->state_count; i++)
        if (measure_state(orbit, i).size < FADING * family->reach[i])
            orbit_remove(&rest, i);
    if (others_swing)
        LIST_PUSH(builder->arena, builder->strays, rest);
    return true;
}

/* What is stable and in the range matters most, and is paid for from a reserve. Otherwise a family
 * may take half of what was left, so that the next ones have some too. */
static bool is_out_of_work(struct family *family) {
    struct diagram_builder *builder = family->builder;
    const struct diagram_point *now = point_from_end(family, 0);
    if (now->verdict == VERDICT_STABLE && diagram_covers(&builder->diagram, now->at.value) &&
        builder->reserve > 0) {
        builder->reserve -= builder->work - family->work;
        builder->work = family->work;
    }
    family->work = builder->work;
    return builder->work > family->allowance;
}

/* Such cycles mean nothing to a population, and are no more than glanced at. */
static bool stays_negative(const struct family *family) {
    enum { STEPS = 10 };
    for (int back = 0; back < STEPS; back++)
        if (back >= family->branch.points.count || !point_from_end(family, back)->at.negative ||
            !point_from_end(family, back)->unstable)
            return false;
    return true;
}

bool family_goes_on(struct family *family) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    family->shortest_period = smaller(family->shortest_period, orbit_period(&orbit));
    if (meets_loose_end(family))
        return false;
    if (has_left(family, &orbit))
        family->driver.end = END_LEFT_RANGE;
    else if (family_period_diverges(family, STILL_PARAMETER))
        family->driver.end = END_INFINITE_PERIOD;
    else if (stays_negative(family))
        family->driver.end = END_NEGATIVE;
    else if (family->generation > 1 &&
             modulus(multipliers_ranked(&family->latest, 0)) > DIAGRAM_VERY_UNSTABLE)
        family->driver.end = END_IN_CASCADE;
    else if (family->solver.collocation->variational->segment_count > MAX_SEGMENTS ||
             family->blind_steps > MAX_BLIND_STEPS)
        family->driver.end = END_TOO_UNSTABLE;
    else if (is_out_of_work(family))
        family->driver.end = END_WORK_LIMIT;
    else
        return !joins_another(family) && !loses_a_population(family, &orbit) &&
               !leaves_the_numbers(family, &orbit);
    return false;
}
