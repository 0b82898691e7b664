/* Starting a family of cycles and stepping along it. */
#include "runtime/diagram/family.h"

#include <float.h>
#include <stdlib.h>

#include "runtime/periodic/small_cycles.h"

enum { MAX_STEPS = 5000 };
/* Lengths along the family. */
static const double MIN_STEP = 1e-6, MAX_STEP = 0.12, FIRST_STEP = 0.03;
/* In builder_distance: a cycle is the family's first again, and is one of another family. */
static const double SAME_AS_FIRST = 1e-4, SAME_AS_OTHER = 2e-5;
/* Relative to the range: how far the parameter moves across a canard explosion. */
static const double CANARD_WIDTH = 1e-7;

struct multipliers family_multipliers(struct family *family) {
    return floquet_multipliers(family->builder->arena, family->solver.collocation,
                               &family->request);
}

void family_record(struct family *family, const struct orbit *orbit,
                   struct multipliers multipliers) {
    struct diagram_builder *builder = family->builder;
    struct diagram_point point = {.at = builder_cycle(builder, orbit), .multipliers = multipliers};
    point.unstable = multipliers_unstable(&multipliers);
    point.flips = multipliers_parity(&multipliers, -1);
    point.verdict = point.unstable                     ? VERDICT_UNSTABLE
                    : multipliers_stable(&multipliers) ? VERDICT_STABLE
                                                       : VERDICT_NEUTRAL;
    if (!(multipliers.error < 0.1))
        point.multipliers.count = 0;
    LIST_PUSH(builder->arena, family->branch.points, point);
    family->blind_steps = isfinite(multipliers.error) ? 0 : family->blind_steps + 1;
    for (int i = 0; i < orbit->state_count; i++)
        family->reach[i] = larger(family->reach[i], (point.at.max[i] - point.at.min[i]) / 4);
    if (builder->request->wants_orbits &&
        point.at.value == builder->constants[builder->diagram.parameter])
        LIST_PUSH(builder->arena, builder->diagram.orbits_at_value,
                  orbit_copy(builder->arena, orbit));
}

/* Keeps the multipliers next to the unit circle from crossing it and back within one step. */
static double step_for_multipliers(const struct multipliers *before,
                                   const struct multipliers *after, double last_step) {
    const int outside = multipliers_outside(after, 1);
    double step = INFINITY;
    for (int rank = outside ? outside - 1 : 0; rank <= outside; rank++) {
        const double old = smaller(modulus(multipliers_ranked(before, rank)), 1000);
        const double new = smaller(modulus(multipliers_ranked(after, rank)), 1000);
        if ((new - old) * (new - 1) < 0 && new < 10)
            step = smaller(step, last_step * (fabs(new - 1) + 0.25) / fabs(new - old));
    }
    return larger(step, 0.25 * last_step);
}

static bool prepare(struct branch_driver *self) {
    struct family *family = (struct family *)self;
    struct tracer *tracer = self->tracer;
    const double speed = fabs(tracer->current.tangent[tracer->system->first_parameter]);
    collocation_anchor(family->solver.collocation, tracer->current.x, tracer->current.tangent);
    tracer->step = smaller(tracer->step, family_safe_step(family));
    tracer->step = smaller(tracer->step, 0.07 * family->builder->width / speed);
    progress_report(family->builder->request->progress, family->builder->fraction_done);
    return true;
}

/* A doubtful step is taken back, but not for ever. */
static bool accept(struct branch_driver *self) {
    struct family *family = (struct family *)self;
    family->next = family_multipliers(family);
    if (!family_step_is_doubtful(family)) {
        if (self->tracer->last_step > FIRST_STEP / 4)
            family->doubtful_steps = 0;
        return true;
    }
    return self->tracer->step < 100 * MIN_STEP || family->doubtful_steps++ >= 3;
}

/* The mesh and the phase have changed since, so the extremes and the period are compared. */
static bool is_first(struct branch_driver *self, const struct curve_point *point) {
    struct family *family = (struct family *)self;
    const struct orbit orbit = orbit_solver_view(&family->solver, point);
    const struct solution at = builder_cycle(family->builder, &orbit);
    return builder_distance(family->builder, &at, &family->first) < SAME_AS_FIRST;
}

/* Whether another family has been through this cycle, which lies on a station. */
static bool is_retraced(struct diagram_builder *builder, const struct orbit *orbit) {
    const struct solution at = builder_cycle(builder, orbit);
    for (int s = 0; s < builder->diagram.branches.count; s++) {
        const struct diagram_branch *branch = &builder->diagram.branches.items[s];
        for (int k = 0; branch->cycles && k < branch->points.count; k++)
            if (branch->points.items[k].at.value == at.value &&
                builder_distance(builder, &at, &branch->points.items[k].at) < SAME_AS_OTHER)
                return true;
    }
    return false;
}

/* A plain cycle stands between any two bifurcations. */
static void record_crossing(struct family *family, const struct branch_event *event) {
    struct tracer *tracer = family->driver.tracer;
    if (family->branch.points.items[family->branch.points.count - 1].bifurcation) {
        struct curve_point *between = branch_new_point(&family->driver);
        if (!tracer_between(tracer, &tracer->previous, &tracer->current,
                            (family->fraction + event->fraction) / 2, between))
            return;
        const struct orbit orbit = orbit_solver_view(&family->solver, between);
        family_record(family, &orbit, family_multipliers(family));
    }
    family->fraction = event->fraction;
    family_record_bifurcation(family, family->crossings.items[event->tag]);
}

/* Adapts the mesh, which replaces the tracer. */
static bool finish_step(struct family *family, enum orbit_freedom freedom) {
    struct orbit_solver *solver = &family->solver;
    struct tracer *tracer = solver->tracer;
    tracer->step = smaller(tracer->step,
                           step_for_multipliers(&family->latest, &family->next, tracer->last_step));
    const bool adapted = orbit_solver_adapt(solver, freedom);
    family->driver.tracer = solver->tracer;
    const bool remeshed = solver->tracer->last_step == 0;
    family->latest = remeshed && family->next.error > 1000 * DIAGRAM_TOLERANCE
                         ? family_multipliers(family)
                         : family->next;
    const struct orbit orbit = orbit_solver_current(solver);
    family_record(family, &orbit, family->latest);
    return freedom == PARAMETER_HELD || (family_goes_on(family) && adapted);
}

static bool record(struct branch_driver *self, const struct branch_event *event) {
    struct family *family = (struct family *)self;
    const struct orbit orbit = orbit_solver_view(&family->solver, &event->point);
    const struct diagram_point *points = family->branch.points.items;
    switch (event->kind) {
    case BRANCH_STATION:
        if (event->tag == 0 && is_retraced(family->builder, &orbit))
            return branch_stop(self, END_LEFT_RANGE);
        family_record(family, &orbit, family_multipliers(family));
        return true;
    case BRANCH_CLOSURE:
        LIST_PUSH(self->arena, family->branch.points, points[points->bifurcation != NULL]);
        return true;
    case BRANCH_FOUND:
        record_crossing(family, event);
        return true;
    default:
        return finish_step(family, event->kind == BRANCH_BOUND ? PARAMETER_HELD : PARAMETER_FREE);
    }
}

static void follow(struct family *family, double first_step) {
    static const struct branch_method method = {prepare,       accept,   NULL,
                                                family_detect, is_first, record};
    const struct diagram_builder *builder = family->builder;
    struct tracer *tracer = family->solver.tracer;
    const struct orbit orbit = orbit_solver_current(&family->solver);
    tracer->step = first_step;
    tracer->min_step = MIN_STEP;
    tracer->max_step = MAX_STEP;
    family->shortest_period = orbit_period(&orbit);
    family->driver = (struct branch_driver){&method,
                                            builder->arena,
                                            tracer,
                                            &builder->outer,
                                            builder->stations,
                                            builder->station_count,
                                            .max_steps = MAX_STEPS};
    family->branch.end =
        family_goes_on(family) ? branch_follow(&family->driver) : family->driver.end;
    if (family->branch.end >= END_TOO_UNSTABLE && family_period_diverges(family, NEARLY_STILL))
        family->branch.end = END_INFINITE_PERIOD;
    if (family->branch.end == END_INFINITE_PERIOD)
        family_run_into_fold(family);
}

static void record_first(struct family *family) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    family_record(family, &orbit, family->latest);
    family->first = family->branch.points.items[family->branch.points.count - 1].at;
}

/* So near its origin that one multiplier is still close to 1, and no station has been passed. */
static bool loads_newborn(struct family *family, const struct diagram_bifurcation *origin,
                          const struct orbit *guess, bool last_try) {
    orbit_solver_release(&family->solver);
    if (!orbit_solver_load(&family->solver, guess) ||
        (origin->hopf && (orbit_solver_strain(&family->solver) > 100 ||
                          !orbit_solver_adapt(&family->solver, PARAMETER_FREE))))
        return false;
    family->latest = family_multipliers(family);
    const struct orbit orbit = orbit_solver_current(&family->solver);
    const double value = orbit_parameter(&orbit);
    return last_try || (multipliers_distance(&family->latest, 1) < 0.2 &&
                        fabs(value - origin->at.value) < 0.02 * family->builder->width &&
                        !builder_station_between(family->builder, origin->at.value, value));
}

/* A cycle of the new family at this distance from the one at a branching, with its tangent. */
static bool guess_other_branch(struct arena *arena, struct family *family,
                               const struct orbit *orbit, double distance, struct orbit *guess) {
    struct collocation *collocation = collocation_create(arena, &family->problem, orbit);
    for (int i = 0; i < orbit->state_count; i++)
        if (!orbit->logarithmic[i])
            family->reach[i] = collocation->scales[i];
    if (invasion_guess(arena, &family->problem, orbit, distance / 3, guess))
        return true;
    *guess = orbit_copy(arena, orbit);
    if (!system_other_branch(arena, &collocation->system, orbit->x, orbit->tangent, guess->tangent))
        return false;
    for (int i = 0; i < orbit->state_count; i++)
        if (set_has(collocation->absent, i))
            orbit_remove(guess, i);
    vector_scale(orbit_size(guess), guess->tangent, copysign(1, distance));
    vector_add(orbit_size(guess), guess->x, fabs(distance), guess->tangent);
    return true;
}

/* Whether a population that was absent comes in with the wrong sign. */
static bool turns_negative(const struct diagram_builder *builder, const struct orbit *base,
                           const struct orbit *guess) {
    for (int i = 0; i < base->state_count; i++) {
        double least = 0, greatest = 0;
        orbit_span(guess, i, &least, &greatest);
        if (sign_is_population(builder->signs[i]) && orbit_lacks(base, i, DBL_MIN) &&
            !guess->logarithmic[i] && least + greatest < 0)
            return true;
    }
    return false;
}

/* Returns the distance from the origin at which it worked, or 0. */
static double leave_origin(struct family *family, const struct family_seed *seed, double side) {
    enum { TRIES = 6 };
    struct diagram_builder *builder = family->builder;
    struct arena *scratch = arena_scratch(builder->arena);
    const struct hopf_point *hopf = seed->origin->hopf;
    const struct orbit base = seed->origin->kind == BIFURCATION_PERIOD_DOUBLING
                                  ? orbit_repeat(scratch, &seed->orbit)
                                  : seed->orbit;
    double distance = base.intervals <= orbit_interval_limit(builder->model) ? FIRST_STEP / 2 : 0;
    for (int tries = 1; distance > 0; tries++) {
        struct orbit guess;
        if (hopf)
            guess = small_cycle_guess(scratch, &family->problem, hopf,
                                      distance * small_cycle_amplitude(&family->problem, hopf),
                                      MESH_MIN_INTERVALS);
        if (!hopf && (!guess_other_branch(scratch, family, &base, side * distance, &guess) ||
                      turns_negative(builder, &base, &guess)))
            distance = 0;
        else if (loads_newborn(family, seed->origin, &guess, tries == TRIES))
            break;
        distance = tries < TRIES ? distance / 3 : 0;
    }
    arena_destroy(scratch);
    return distance;
}

static void follow_from_origin(struct family *family, const struct family_seed *seed, double side) {
    struct diagram_bifurcation *origin = seed->origin;
    if (origin->hopf)
        family->problem.reach = family->reach =
            small_cycle_swings(family->builder->arena, &family->problem, origin->hopf);
    const double distance = leave_origin(family, seed, side);
    if (!distance)
        return;
    origin->pending = false;
    struct diagram_point start = {origin->at, VERDICT_NEUTRAL, seed->rank, .bifurcation = origin};
    family->branch.start = origin->hopf ? END_HOPF : END_BRANCH_POINT;
    if (origin->kind == BIFURCATION_PERIOD_DOUBLING) {
        family->branch.start = END_PERIOD_DOUBLING;
        start.at.period *= 2;
    }
    LIST_PUSH(family->builder->arena, family->branch.points, start);
    record_first(family);
    follow(family, 2 * distance);
}

static bool follow_from_orbit(struct family *family, const struct orbit *orbit, double side) {
    orbit_solver_release(&family->solver);
    if (!orbit_solver_load(&family->solver, orbit) ||
        !orbit_solver_adapt(&family->solver, PARAMETER_HELD))
        return false;
    struct tracer *tracer = family->solver.tracer;
    vector_scale(tracer->system->size, tracer->current.tangent, side);
    family->latest = family_multipliers(family);
    family->widest_departure = 1;
    family->blind_steps = 0;
    if (!family->branch.points.count)
        record_first(family);
    follow(family, FIRST_STEP);
    return true;
}

static void follow_both_ways(struct family *family, const struct orbit *orbit) {
    struct diagram_branch *branch = &family->branch;
    if (!follow_from_orbit(family, orbit, -1))
        return;
    branch->start = branch->end;
    builder_reverse(branch);
    if (branch->start != END_CLOSED)
        follow_from_orbit(family, orbit, 1);
}

/* In a canard the parameter stands still while the multipliers cannot be resolved. If one more of
 * them is unstable on one side, it has passed 1 or -1 there. */
static void mark_hidden_crossing(struct diagram_builder *builder, struct diagram_point *before,
                                 struct diagram_point *after) {
    if (before->bifurcation || after->bifurcation || after - before < 2 ||
        abs(before->unstable - after->unstable) != 1)
        return;
    struct diagram_point *middle = before + (after - before) / 2;
    for (const struct diagram_point *point = before + 1; point < after; point++)
        if (fabs(point->at.value - middle->at.value) > CANARD_WIDTH * builder->width)
            return;
    const bool doubles = before->flips != after->flips;
    middle->bifurcation = builder_add(
        builder, doubles ? BIFURCATION_PERIOD_DOUBLING : BIFURCATION_CYCLE_FOLD, middle->at);
    middle->bifurcation->blurred = true;
    middle->bifurcation->pending = doubles;
}

/* Stability changes only at bifurcations, so a cycle whose multipliers are too near the unit
 * circle to tell has that of its neighbours. */
static void settle_doubts(struct diagram_builder *builder, struct diagram_branch *branch) {
    struct diagram_point *points = branch->points.items;
    for (int k = 1, known = 0; k < branch->points.count; k++)
        if (points[k].verdict != VERDICT_NEUTRAL || points[k].bifurcation) {
            if (points[known].verdict != VERDICT_NEUTRAL)
                mark_hidden_crossing(builder, &points[known], &points[k]);
            known = k;
        }
    for (int way = 1; way >= -1; way -= 2)
        for (int k = way > 0 ? 1 : branch->points.count - 2; k >= 0 && k < branch->points.count;
             k += way)
            if (points[k].verdict == VERDICT_NEUTRAL && !points[k].bifurcation &&
                points[k - way].verdict != VERDICT_NEUTRAL) {
                points[k].verdict = points[k - way].verdict;
                points[k].unstable = points[k - way].unstable;
            }
}

void builder_family(struct diagram_builder *builder, struct family_seed seed) {
    const bool two_sided = seed.origin && seed.origin->kind == BIFURCATION_CYCLE_BRANCH_POINT;
    for (int side = 1; side >= (two_sided ? -1 : 1); side -= 2) {
        double *reach = ARENA_NEW(builder->arena, double, builder->model->state_count);
        struct family family = {
            .builder = builder,
            .reach = reach,
            .problem = {builder->model, builder->constants, builder->diagram.parameter,
                        builder->width, builder->scales, reach, .work = &builder->work},
            .solver = {.like = builder->arena,
                       .problem = &family.problem,
                       .tolerance = DIAGRAM_TOLERANCE},
            .request = {.wanted = 2, .tolerance = DIAGRAM_TOLERANCE, .multiplicity = 1},
            .branch = {.cycles = true,
                       .is_remote = seed.origin && !seed.origin->hopf && seed.rank > 0},
            .generation = seed.generation,
            .work = builder->work,
            .allowance = (builder->work + DIAGRAM_WORK) / 2};
        if (seed.origin)
            follow_from_origin(&family, &seed, side);
        else
            follow_both_ways(&family, &seed.orbit);
        orbit_solver_release(&family.solver);
        settle_doubts(builder, &family.branch);
        for (int k = 0; k < family.branch.points.count; k++)
            family.branch.is_remote &= family.branch.points.items[k].verdict != VERDICT_STABLE;
        if (family.branch.points.count > 1)
            LIST_PUSH(builder->arena, builder->diagram.branches, family.branch);
    }
    builder_tie_loose_ends(builder);
}
