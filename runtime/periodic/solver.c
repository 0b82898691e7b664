#include "runtime/periodic/solver.h"

enum { MAX_ADAPTATIONS = 14 };
/* A new mesh has intervals to spare, so that it lasts for a few steps along a family. */
static const double SPARE = 1.25, MAX_STRAIN = 1.15;
/* Newton's finest tolerance, as a length, and the share of it that a linear solve may leave. */
static const double FINEST = 1e-9, LINEAR_SHARE = 1e-5;

void orbit_solver_release(struct orbit_solver *solver) {
    arena_destroy(solver->arena);
    solver->arena = NULL;
    solver->collocation = NULL;
    solver->tracer = NULL;
}

bool orbit_solver_load(struct orbit_solver *solver, const struct orbit *guess) {
    if (guess->intervals > orbit_interval_limit(solver->problem->model))
        return false;
    struct arena *arena = arena_scratch(solver->like);
    struct collocation *collocation = collocation_create(arena, solver->problem, guess);
    struct tracer *tracer = tracer_create(arena, &collocation->system);
    tracer->newton.tolerance = larger(solver->tolerance, FINEST);
    tracer->newton.reuse_below = 0.1;
    collocation->negligible = larger(solver->slack, LINEAR_SHARE * tracer->newton.tolerance);
    double *direction = guess->tangent;
    if (!direction) {
        direction = ARENA_NEW(arena, double, orbit_size(guess));
        direction[orbit_parameter_index(guess)] = solver->problem->parameter_scale;
    }
    if (!tracer_start(tracer, guess->x, direction)) {
        arena_destroy(arena);
        return false;
    }
    if (solver->tracer) {
        tracer->step = solver->tracer->step;
        tracer->min_step = solver->tracer->min_step;
        tracer->max_step = solver->tracer->max_step;
    }
    arena_destroy(solver->arena);
    solver->arena = arena;
    solver->collocation = collocation;
    solver->tracer = tracer;
    return true;
}

struct orbit orbit_solver_view(const struct orbit_solver *solver, const struct curve_point *point) {
    struct orbit orbit = solver->collocation->shape;
    orbit.x = point->x;
    orbit.tangent = point->tangent;
    return orbit;
}

struct orbit orbit_solver_current(const struct orbit_solver *solver) {
    return orbit_solver_view(solver, &solver->tracer->current);
}

double orbit_solver_strain(const struct orbit_solver *solver) {
    struct arena *scratch = arena_scratch(solver->like);
    const struct orbit orbit = orbit_solver_current(solver);
    const double worst = mesh_assess(scratch, solver->collocation, &orbit, solver->tolerance).worst;
    arena_destroy(scratch);
    return worst;
}

static bool scales_are_stale(const struct orbit_solver *solver, const struct orbit *orbit) {
    for (int i = 0; i < orbit->state_count; i++) {
        const double ratio =
            collocation_scale(solver->problem, orbit, i) / solver->collocation->scales[i];
        if (ratio > 1.6 || ratio < 0.5)
            return true;
    }
    return false;
}

enum adaptation { SUITS, CHANGED, FAILED };

static enum adaptation adapt_once(struct arena *scratch, struct orbit_solver *solver,
                                  enum orbit_freedom freedom, int round) {
    struct orbit orbit = orbit_solver_current(solver);
    if (freedom == PARAMETER_HELD)
        orbit.tangent = NULL;
    const struct model *model = solver->problem->model;
    const struct mesh_need need =
        mesh_assess(scratch, solver->collocation, &orbit, solver->tolerance);
    bool *logarithmic = ARENA_NEW(scratch, bool, orbit.state_count);
    const bool recoordinate = mesh_choose_coordinates(
        scratch, model, solver->collocation->constants, &orbit, logarithmic);
    const bool wasteful = orbit.intervals > 1.6 * SPARE * need.total;
    if (need.worst <= MAX_STRAIN &&
        (round > 1 || !(wasteful || recoordinate || scales_are_stale(solver, &orbit))))
        return SUITS;
    double intervals = larger(MESH_MIN_INTERVALS, ceil(SPARE * need.total));
    if (round > 2) /* the estimate misleads, as it does at a kink */
        intervals = larger(intervals, ceil(1.15 * orbit.intervals));
    if (!(intervals <= orbit_interval_limit(model)))
        return FAILED;
    const struct orbit moved =
        mesh_redistribute(scratch, &orbit, need.each, logarithmic, (int)intervals);
    if (orbit_solver_load(solver, &moved))
        return CHANGED;
    if (need.worst <= MAX_STRAIN)
        return SUITS;
    const struct orbit fine = orbit_subdivide(scratch, &orbit);
    return orbit_solver_load(solver, &fine) ? CHANGED : FAILED;
}

bool orbit_solver_adapt(struct orbit_solver *solver, enum orbit_freedom freedom) {
    enum adaptation outcome = CHANGED;
    for (int round = 0; outcome == CHANGED && round < MAX_ADAPTATIONS; round++) {
        struct arena *scratch = arena_scratch(solver->like);
        outcome = adapt_once(scratch, solver, freedom, round);
        arena_destroy(scratch);
    }
    return outcome == SUITS;
}

struct orbit orbit_solver_remesh(struct arena *arena, const struct orbit_solver *solver,
                                 int intervals) {
    const struct orbit orbit = orbit_solver_current(solver);
    const struct mesh_need need =
        mesh_assess(arena, solver->collocation, &orbit, solver->tolerance);
    return mesh_redistribute(arena, &orbit, need.each, orbit.logarithmic, intervals);
}
