/* Folds and branch points within a step along a branch of equilibria. A fold is where the tangent's
 * parameter component vanishes, and a branch point where the bordered determinant changes sign
 * (Kuznetsov, 2004, chapter 10). Beside the second, Newton's method may land on the other branch.
 * So the step across it is narrowed down, and within what is left the branch is interpolated. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/bifurcation.h"
#include "runtime/numerics/orthogonal.h"

/* The cubic's error falls 16 times with each halving. */
enum { HALVINGS = 7, FEWEST_HALVINGS = 4 };
/* Relative to the step: how far a point of the same branch may be from the cubic. */
static const double CUBIC_MISS = 0.004;
/* A component of a unit tangent whose sign is rounding. */
static const double STILL = 1e-9;
/* How much further than over the whole step its tangent may turn, as a cosine. */
static const double TURN_MISS = 1e-3;
/* A length: how far from a branch point the other branch is started. */
static const double OFF_BRANCH = 3e-3;

static bool finds_between(struct tracer *tracer, const struct curve_point *const ends[2],
                          double fraction, struct curve_point *found) {
    const struct defining_system *system = tracer->system;
    return tracer_between(tracer, ends[0], ends[1], fraction, found) &&
           system_cosine(system, found->tangent, ends[0]->tangent) >
               system_cosine(system, ends[1]->tangent, ends[0]->tangent) - TURN_MISS &&
           tracer_miss(tracer, found) <
               CUBIC_MISS * system_distance(system, ends[0]->x, ends[1]->x);
}

/* Returns the number of halvings made. They are off centre, as symmetric steps are common. */
static int narrow(struct branch_driver *driver, const struct curve_point *ends[2]) {
    for (int halving = 0; halving < HALVINGS; halving++) {
        struct curve_point *middle = branch_new_point(driver);
        if (!finds_between(driver->tracer, ends, 0.493, middle) &&
            !finds_between(driver->tracer, ends, 0.31, middle))
            return halving;
        ends[middle->reversed != ends[0]->reversed] = middle;
    }
    return HALVINGS;
}

static double largest_coefficient(const struct equilibrium_branch *branch,
                                  const struct curve_point *const ends[2]) {
    const struct linearisation *linear = &branch->steady->linear;
    const double *weights = branch->tracer->system->weights;
    double largest = 0;
    for (int side = 0; side < 2; side++) {
        equilibrium_branch_visit(branch, ends[side]->x);
        for (int k = 0; k < linear->term_count; k++)
            largest =
                larger(largest, fabs(linear->coefficients[k]) * weights[linear->terms[k].row] /
                                    weights[linear->terms[k].column]);
    }
    return largest;
}

static void add_turn(struct branch_driver *driver, const struct curve_point *from,
                     const struct curve_point *to, enum node_kind kind) {
    const struct defining_system *system = driver->tracer->system;
    const int last = system->size - 1;
    const double before = from->tangent[last], after = to->tangent[last];
    if (!(before * after < 0) || larger(fabs(before), fabs(after)) * system->weights[last] < STILL)
        return;
    const struct curve_point *turn =
        kind == NODE_FOLD ? branch_locate_turn(driver, from, to) : NULL;
    struct curve_point cubic = *from;
    cubic.interpolated = true;
    struct curve_point found = *(turn ? turn : branch_locate_turn(driver, &cubic, to));
    found.interpolated = from->interpolated;
    branch_add(driver, &found, kind);
}

void equilibrium_branch_detect(const struct equilibrium_branch *branch,
                               struct branch_driver *driver) {
    const struct curve_point *const step[2] = {&driver->tracer->previous, &driver->tracer->current};
    const struct curve_point *ends[2] = {step[0], step[1]};
    const bool reverses = step[0]->reversed != step[1]->reversed;
    const int halvings = reverses ? narrow(driver, ends) : 0;
    /* The determinant changes sign at a pole too. */
    if (!reverses || largest_coefficient(branch, ends) > 2 * largest_coefficient(branch, step)) {
        add_turn(driver, step[0], step[1], NODE_FOLD);
        return;
    }
    struct curve_point before = *ends[0];
    before.interpolated = halvings >= FEWEST_HALVINGS;
    add_turn(driver, step[0], ends[0], NODE_FOLD);
    branch_add(driver, &before, NODE_REGULAR);
    add_turn(driver, &before, ends[1], NODE_PITCHFORK);
    if (ends[1] != step[1])
        branch_add(driver, ends[1], NODE_REGULAR);
    add_turn(driver, ends[1], step[1], NODE_FOLD);
}

double *branch_point_leave(struct arena *arena, const struct equilibrium_branch *branch,
                           const struct bifurcation *point, int side) {
    struct tracer *tracer = branch->tracer;
    const int size = tracer->system->size;
    const struct branch_node *from = equilibrium_branch_segment(branch, point->position);
    const struct curve_point at = curve_point_create(arena, size);
    vector_copy(size - 1, at.x, point->state);
    at.x[size - 1] = point->value;
    vector_copy(size, at.tangent, from[1].point.x);
    vector_add(size, at.tangent, -1, from->point.x);
    equilibrium_branch_weigh(branch, at.x);
    system_normalise(tracer->system, at.tangent);
    double *direction = ARENA_NEW(arena, double, size);
    if (branch->is_still ||
        !system_other_branch(arena, tracer->system, at.x, at.tangent, direction))
        return NULL;
    vector_add(size, at.x, side * OFF_BRANCH, direction);
    return tracer_start(tracer, at.x, direction)
               ? ARENA_COPY(arena, double, tracer->current.x, size)
               : NULL;
}
