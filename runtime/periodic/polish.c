#include "runtime/periodic/solver.h"

enum { MULTIPLIERS_WANTED = 6, MAX_MULTIPLICITY = 16 };
static const double FIRST_TOLERANCE = 1e-8, LAST_TOLERANCE = 1e-12, TARGET_ERROR = 2e-9;
/* Of multipliers: the iteration, a pair that rounding has split, agreement, and what is zero. */
static const double MULTIPLIER_TOLERANCE = 1e-10, SPLIT = 1e-8, AGREE = 1e-6, NOISE = 1e-11;
/* Relative to a state's scale: its rounding, and the least size that errors are set against. */
static const double ROUNDING = 1e-14, LEAST_SIZE = 1e-5;
/* An orbit with a larger relative error has not converged. */
static const double WORST_ERROR = 1e-3;

static int largest_multiplicity(const struct multipliers *multipliers) {
    int largest = 1;
    for (int i = 0; i < multipliers->count; i++) {
        const double complex value = multipliers->values[i];
        int copies = 0;
        for (int j = 0; j < multipliers->count; j++)
            copies += modulus(multipliers->values[j] - value) < AGREE * modulus(value);
        if (copies > largest)
            largest = copies;
    }
    return largest;
}

/* A double real multiplier may come out as a pair that rounding has split. */
static void rejoin_split_pairs(struct arena *arena, struct multipliers *multipliers) {
    double complex *values = ARENA_NEW(arena, double complex, 2 * multipliers->count);
    int count = 0;
    for (int i = 0; i < multipliers->count; i++) {
        const double complex value = multipliers->values[i];
        const bool split = cimag(value) != 0 && cimag(value) < SPLIT * modulus(value);
        values[count++] = split ? creal(value) : value;
        if (split)
            values[count++] = creal(value);
    }
    multipliers->values = values;
    multipliers->count = count;
}

/* Symmetric networks have repeated multipliers, so the search widens until it has room to spare. */
static struct multipliers all_copies(struct arena *arena, struct collocation *collocation) {
    for (int room = collocation->shape.state_count > 2 ? 3 : 1;; room *= 2) {
        struct floquet_request request = {MULTIPLIERS_WANTED, MULTIPLIER_TOLERANCE, room,
                                          .dimension = 0};
        struct multipliers found = floquet_multipliers(arena, collocation, &request);
        rejoin_split_pairs(arena, &found);
        if (room == 1 || largest_multiplicity(&found) < room || 2 * room > MAX_MULTIPLICITY)
            return found;
    }
}

static struct periodic_orbit measure(struct arena *arena, const struct orbit_solver *solver) {
    struct orbit orbit = orbit_solver_current(solver);
    orbit.tangent = NULL;
    struct periodic_orbit measured = {.orbit = orbit_copy(arena, &orbit),
                                      .min = ARENA_NEW(arena, double, orbit.state_count),
                                      .max = ARENA_NEW(arena, double, orbit.state_count)};
    for (int i = 0; i < orbit.state_count; i++)
        if (orbit_lacks(&orbit, i, ROUNDING * solver->problem->scales[i]))
            orbit_remove(&measured.orbit, i);
    orbit_extremes(&measured.orbit, measured.min, measured.max);
    measured.multipliers = all_copies(arena, solver->collocation);
    return measured;
}

static double difference(const struct orbit_problem *problem, const struct periodic_orbit *a,
                         const struct periodic_orbit *b) {
    double largest = fabs(orbit_period(&a->orbit) / orbit_period(&b->orbit) - 1);
    for (int i = 0; i < problem->model->visible_count; i++) {
        const double size =
            larger(larger(fabs(a->min[i]), fabs(a->max[i])), LEAST_SIZE * problem->scales[i]);
        largest = larger(largest, fabs(a->max[i] - b->max[i]) / size);
        largest = larger(
            largest, fabs(a->min[i] - b->min[i]) /
                         (a->orbit.logarithmic[i] ? larger(a->min[i], LEAST_POPULATION) : size));
    }
    return largest;
}

/* All that bear on stability stay. Of the small ones, those stay that have four digits. */
static void keep_confirmed(struct multipliers *found, const struct multipliers *other) {
    int kept = 0;
    for (; kept < found->count; kept++) {
        const double size = modulus(found->values[kept]);
        const double distance = multipliers_distance(other, found->values[kept]);
        if (kept && size < 0.9 && !(distance < AGREE && distance + NOISE < 1e-4 * size))
            break;
        if (!kept || size >= 0.9)
            found->error = larger(found->error, distance);
    }
    if (kept && modulus(found->values[0]) < larger(10 * found->error, NOISE) &&
        !(multipliers_distance(other, found->values[0]) + 1e-13 <
          1e-3 * modulus(found->values[0]))) {
        found->values[0] = 0;
        kept = 1;
    }
    found->count = kept;
}

/* Solves on a mesh of the caller's choice, and judges that by an earlier result. */
static bool solve_again(struct arena *arena, struct orbit_solver *solver, struct orbit guess,
                        struct periodic_orbit *polished) {
    const struct periodic_orbit earlier = *polished;
    guess.tangent = NULL;
    if (!orbit_solver_load(solver, &guess))
        return false;
    *polished = measure(arena, solver);
    polished->error = larger(difference(solver->problem, polished, &earlier), ROUNDING);
    keep_confirmed(&polished->multipliers, &earlier.multipliers);
    return true;
}

static bool converge(struct arena *arena, struct orbit_solver *solver,
                     struct periodic_orbit *polished) {
    bool found = false;
    for (; solver->tolerance >= LAST_TOLERANCE; solver->tolerance /= 50) {
        const bool adapted = orbit_solver_adapt(solver, PARAMETER_HELD);
        struct periodic_orbit attempt = measure(arena, solver);
        if (!solve_again(arena, solver, orbit_subdivide(arena, &attempt.orbit), &attempt))
            break;
        if (!found || attempt.error < polished->error)
            *polished = attempt;
        found = true;
        if (!adapted || (attempt.error <= TARGET_ERROR && attempt.multipliers.error <= AGREE))
            break;
    }
    return found;
}

static bool polish(struct arena *arena, struct orbit_solver *solver, const struct orbit *guess,
                   int intervals, struct periodic_orbit *polished, struct failure *failure) {
    const bool loaded = orbit_solver_load(solver, guess);
    if (loaded &&
        orbit_meets_jump(arena, solver->problem->model, solver->collocation->constants, guess))
        return failure_set(failure, FAILURE_NOT_APPLICABLE,
                           "rates that jump along the cycle are not supported for orbits");
    if (!loaded || !converge(arena, solver, polished) || polished->error > WORST_ERROR)
        return failure_set(failure, FAILURE_NOT_CONVERGED,
                           "collocation did not converge on the cycle of period near %.6g",
                           orbit_period(guess));
    if (intervals &&
        !solve_again(arena, solver, orbit_solver_remesh(arena, solver, intervals), polished))
        return failure_set(failure, FAILURE_NOT_CONVERGED,
                           "collocation did not converge on a mesh of %d intervals; %d will do",
                           intervals, polished->orbit.intervals);
    return true;
}

bool orbit_polish(struct arena *arena, const struct orbit_problem *problem,
                  const struct orbit *guess, struct polish_request request,
                  struct periodic_orbit *polished, struct failure *failure) {
    /* With no free parameter the equations stay regular as near to a fold as they can. */
    struct orbit_problem held = *problem;
    double *constants = model_copy_constants(arena, problem->model, problem->constants);
    if (problem->parameter >= 0)
        model_set_parameter(problem->model, constants, problem->parameter, orbit_parameter(guess));
    held.constants = constants;
    held.parameter = -1;
    held.reach = NULL;
    struct orbit start = *guess;
    start.tangent = NULL;
    struct orbit_solver solver = {
        .like = arena, .problem = &held, .tolerance = FIRST_TOLERANCE, .slack = request.slack};
    const bool done = polish(arena, &solver, &start, request.intervals, polished, failure);
    orbit_solver_release(&solver);
    return done;
}
