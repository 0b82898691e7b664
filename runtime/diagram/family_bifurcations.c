/* What lies between two neighbouring cycles of a family. The modulus of the k-th largest multiplier
 * is continuous along it, so one test function finds every kind of bifurcation. */
#include <stdlib.h>

#include "runtime/diagram/family.h"

enum { MAX_CROSSINGS = 15 };
/* Speeds of the parameter, in ranges per length. Below STILL, as in a canard, its sign is noise; a
 * turn that the multipliers do not confirm needs CLEAR_SPEED on both sides. */
static const double STILL = 1e-7, CLEAR_SPEED = 1e-5;
/* On log |multiplier|: it is on the unit circle, on the family's mesh and on a finer one; and it
 * is so far off that it has jumped across. */
static const double ON_CIRCLE = 1e-5, SHARP = 1e-9, JUMPED = 1e-2;
/* A multiplier with a smaller imaginary part is real. */
static const double REAL = 1e-4;
/* Smaller multipliers count as this, and with a larger error none decides a step. */
static const double SMALLEST = 1e-3, UNRESOLVED = 1e-2;
/* Relative to the range: a located branch point is a known one, and a turn is at one. */
static const double SAME_VALUE = 1e-4, NEAR_VALUE = 1e-3;

struct rank_test {
    struct test_function test;
    struct family *family;
    int rank;
};

static double log_modulus(const struct multipliers *multipliers, int rank) {
    return log(larger(modulus(multipliers_ranked(multipliers, rank)), SMALLEST));
}

static double rank_value(struct test_function *test, const struct curve_point *point) {
    (void)point;
    const struct rank_test *self = (struct rank_test *)test;
    const struct multipliers multipliers = family_multipliers(self->family);
    const double value = log_modulus(&multipliers, self->rank);
    return fabs(value) < ON_CIRCLE ? 0 : value;
}

static double parameter_speed(const struct family *family, const struct curve_point *point) {
    return point->tangent[family->solver.collocation->system.size - 1] / family->builder->width;
}

/* The product of the parameter's speeds at the two ends of the step. */
static double speed_product(const struct family *family) {
    const struct tracer *tracer = family->driver.tracer;
    return parameter_speed(family, &tracer->previous) * parameter_speed(family, &tracer->current);
}

static bool all_decided(const struct multipliers *multipliers) {
    for (int i = 0; i < multipliers->count; i++)
        if (!multipliers_decide(multipliers, multipliers->values[i]))
            return false;
    return multipliers->count > 0;
}

bool family_step_is_doubtful(const struct family *family) {
    const struct multipliers *before = &family->latest, *after = &family->next;
    if (!all_decided(before) || after->error > UNRESOLVED)
        return false;
    const int change = abs(multipliers_outside(after, 1) - multipliers_outside(before, 1));
    const bool through_one = multipliers_parity(before, 1) != multipliers_parity(after, 1);
    const bool through_minus_one = multipliers_parity(before, -1) != multipliers_parity(after, -1);
    return !all_decided(after) || through_one + through_minus_one > change || change > 4 ||
           (speed_product(family) < -STILL * STILL && !through_one);
}

/* Secant steps along the tangent on a mesh twice as fine. Leaves the orbit alone if they fail. */
static void sharpen(struct arena *scratch, struct family *family, int rank, double slope,
                    struct orbit *orbit, struct multipliers *multipliers) {
    struct orbit_solver fine = {.like = scratch, .problem = &family->problem, .tolerance = SHARP};
    struct floquet_request request = {family->request.wanted, SHARP, 1,
                                      .dimension = family->request.dimension};
    struct orbit guess = orbit_subdivide(scratch, orbit);
    double move = 0, previous = 0, best = INFINITY;
    for (int round = 0; round < 6 && best > SHARP; round++) {
        if (!(round ? tracer_start(fine.tracer, guess.x, guess.tangent)
                    : orbit_solver_load(&fine, &guess)))
            break;
        const struct multipliers found =
            floquet_multipliers(family->builder->arena, fine.collocation, &request);
        const double value = log_modulus(&found, rank);
        const struct orbit current = orbit_solver_current(&fine);
        guess = orbit_copy(scratch, &current);
        if (fabs(value) < smaller(best, ON_CIRCLE)) {
            best = fabs(value);
            *orbit = orbit_copy(scratch, &current);
            *multipliers = found;
        }
        if (round)
            slope = (value - previous) / move;
        previous = value;
        move = -value / slope;
        if (!(fabs(move) < 0.02))
            break;
        vector_add(orbit_size(&guess), guess.x, move, guess.tangent);
    }
    orbit_solver_release(&fine);
}

/* Deep in a cascade, or far from anything stable, new families add work and tell little. */
static void plant_seed(struct family *family, struct diagram_bifurcation *bifurcation,
                       const struct orbit *orbit, int rank) {
    struct diagram_builder *builder = family->builder;
    bifurcation->pending = true;
    bifurcation->is_remote = rank > 0;
    const bool continues_cascade = family->branchings++ == 0;
    const int deepest = rank ? 1 : continues_cascade ? DIAGRAM_MAX_DOUBLINGS : 2;
    if (bifurcation->out_of_reach || (rank && family->generation >= deepest))
        return;
    const struct family_seed seed = {bifurcation, orbit_copy(builder->arena, orbit),
                                     family->generation + 1, rank};
    if (family->generation < deepest)
        LIST_PUSH(builder->arena, builder->seeds, seed);
    else
        LIST_PUSH(builder->arena, builder->cascade_ends, seed);
}

static void add_crossing(struct family *family, const struct curve_point *point,
                         struct cycle_crossing crossing) {
    branch_add(&family->driver, point, family->crossings.count);
    LIST_PUSH(family->builder->arena, family->crossings, crossing);
}

static enum bifurcation_kind classify(const struct family *family, double complex multiplier) {
    return cimag(multiplier) > REAL                ? BIFURCATION_TORUS
           : creal(multiplier) < 0                 ? BIFURCATION_PERIOD_DOUBLING
           : speed_product(family) < STILL * STILL ? BIFURCATION_CYCLE_FOLD
                                                   : BIFURCATION_CYCLE_BRANCH_POINT;
}

/* Returns how many multipliers cross there. */
static int locate_crossing(struct arena *scratch, struct family *family, int rank) {
    struct diagram_builder *builder = family->builder;
    const struct tracer *tracer = family->driver.tracer;
    const double before = log_modulus(&family->latest, rank),
                 after = log_modulus(&family->next, rank);
    struct rank_test test = {{rank_value}, family, rank};
    const struct curve_point *found = branch_locate(&family->driver, &test.test, before, after);
    if (!found)
        return 1;
    struct multipliers multipliers = family_multipliers(family);
    if (fabs(log_modulus(&multipliers, rank)) > JUMPED)
        return 1;
    const enum bifurcation_kind kind = classify(family, multipliers_ranked(&multipliers, rank));
    struct orbit coarse = orbit_solver_view(&family->solver, found), orbit = coarse;
    double *chord = ARENA_COPY(scratch, double, tracer->current.x, tracer->system->size);
    vector_add(tracer->system->size, chord, -1, tracer->previous.x);
    if (kind == BIFURCATION_CYCLE_BRANCH_POINT) /* where the tangent is ill defined */
        orbit.tangent = coarse.tangent = chord;
    sharpen(scratch, family, rank,
            (after - before) / sqrt(system_inner(tracer->system, chord, chord)), &orbit,
            &multipliers);
    const struct solution at = builder_cycle(builder, &orbit);
    struct diagram_bifurcation *known =
        kind == BIFURCATION_CYCLE_BRANCH_POINT
            ? builder_find(builder, kind, &at, SAME_VALUE * builder->width, 0.01)
            : NULL;
    struct diagram_bifurcation *bifurcation = known ? known : builder_add(builder, kind, at);
    add_crossing(family, found, (struct cycle_crossing){bifurcation, multipliers});
    bifurcation->angle = carg(multipliers_ranked(&multipliers, rank));
    bifurcation->pending = false;
    if (!known && (kind == BIFURCATION_PERIOD_DOUBLING || kind == BIFURCATION_CYCLE_BRANCH_POINT))
        plant_seed(family, bifurcation, &coarse, rank);
    return cimag(multipliers_ranked(&multipliers, rank)) != 0 ? 2 : 1;
}

void family_record_bifurcation(struct family *family, struct cycle_crossing crossing) {
    LIST_PUSH(family->builder->arena, family->branch.points,
              {crossing.bifurcation->at, VERDICT_NEUTRAL,
               multipliers_outside(&crossing.multipliers, 1.001),
               .multipliers = crossing.multipliers, .bifurcation = crossing.bifurcation});
}

/* A turn that the multipliers did not announce. The side branch of a pitchfork makes one where it
 * meets its parent, and ends there; any other is a fold that they could not resolve. */
static bool pass_turn(struct family *family) {
    struct diagram_builder *builder = family->builder;
    const struct tracer *tracer = family->driver.tracer;
    for (int k = 0; k < family->crossings.count; k++)
        if (family->crossings.items[k].bifurcation->kind == BIFURCATION_CYCLE_FOLD)
            return true;
    if (speed_product(family) >= 0 ||
        smaller(fabs(parameter_speed(family, &tracer->previous)),
                fabs(parameter_speed(family, &tracer->current))) < CLEAR_SPEED)
        return true;
    struct orbit orbit = orbit_solver_view(&family->solver, &tracer->previous);
    const struct solution at = builder_cycle(builder, &orbit);
    struct diagram_bifurcation *parent = builder_find(builder, BIFURCATION_CYCLE_BRANCH_POINT, &at,
                                                      NEAR_VALUE * builder->width, 0.05);
    if (parent) {
        parent->pending = false;
        family_record_bifurcation(family, (struct cycle_crossing){.bifurcation = parent});
        return branch_stop(&family->driver, END_BRANCH_POINT);
    }
    const struct curve_point *found =
        all_decided(&family->latest) && all_decided(&family->next)
            ? NULL
            : branch_locate_turn(&family->driver, &tracer->previous, &tracer->current);
    if (found) {
        orbit = orbit_solver_view(&family->solver, found);
        add_crossing(family, found,
                     (struct cycle_crossing){builder_add(builder, BIFURCATION_CYCLE_FOLD,
                                                         builder_cycle(builder, &orbit)),
                                             family_multipliers(family)});
    }
    return true;
}

bool family_detect(struct branch_driver *driver) {
    struct family *family = (struct family *)driver;
    const struct orbit reached = orbit_solver_current(&family->solver);
    if (orbit_meets_jump(driver->arena, family->problem.model,
                         family->solver.collocation->constants, &reached))
        return branch_stop(driver, END_JUMP);
    struct arena *scratch = arena_scratch(driver->arena);
    const struct multipliers *before = &family->latest, *after = &family->next;
    const int counts[2] = {multipliers_outside(before, 1), multipliers_outside(after, 1)};
    const int end = counts[counts[1] > counts[0]];
    family->crossings.count = 0;
    for (int rank = counts[counts[1] < counts[0]];
         rank < end && family->crossings.count < MAX_CROSSINGS;) {
        const bool decided = multipliers_decide(before, multipliers_ranked(before, rank)) &&
                             multipliers_decide(after, multipliers_ranked(after, rank));
        rank += decided ? locate_crossing(scratch, family, rank) : 1;
    }
    arena_destroy(scratch);
    return pass_turn(family);
}
