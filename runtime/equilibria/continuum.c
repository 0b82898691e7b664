/* Equilibria that are not isolated. Where conservation laws are the only cause, they give the
 * tangents. Otherwise the point is pushed aside and solved for again, with steps that do not move
 * along the null space of the Jacobian, and it keeps the part of the push along the continuum. */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"
#include "runtime/numerics/orthogonal.h"

enum { MOST_AXES = 16, MOST_SLIDES = 300 };
/* A slide ends when its step is this part of the way left, or moves each state by that part of
 * itself. */
static const double SHORTEST_SLIDE = 1e-3, AT_REST = 1e-9;
/* Relative to each state. */
static const double PUSH = 1e-3;
/* Relative to the push: what must be kept of it, along a new direction, and in a state that varies.
 */
static const double LEAST_KEPT = 0.02, LEAST_NEW = 0.03, LEAST_VARIATION = 1e-7;
/* Relative to a state, or to an angle's period: what sets two continua apart. */
static const double OFF_LINE = 1e-3, OFF_TURN = 1e-5, OFF_VALUE = 1e-6;

struct continuum_probe {
    struct equilibrium_solver *solver;
    int size;
    const double *state, *sizes;
    double *moved;
};

/* Pushes by `offset` (in units of PUSH times the sizes), which becomes the offset at which the
 * state settles. Returns its length, or NaN if it does not settle. */
static double push(const struct continuum_probe *probe, double *offset) {
    for (int i = 0; i < probe->size; i++)
        probe->moved[i] = probe->state[i] + PUSH * probe->sizes[i] * offset[i];
    if (equilibrium_approach(probe->solver, SOLVE_SHIFTED, probe->moved) != SOLVER_FOUND)
        return NAN;
    double square = 0;
    for (int i = 0; i < probe->size; i++) {
        offset[i] = (probe->moved[i] - probe->state[i]) / (PUSH * probe->sizes[i]);
        square += offset[i] * offset[i];
    }
    return sqrt(square);
}

enum push_response { PUSH_KEPT, PUSH_UNDONE, PUSH_UNSETTLED };

/* A neighbouring isolated equilibrium also keeps a push, but not two different parts of it. */
static enum push_response respond(const struct continuum_probe *probe, double *offset) {
    double length = push(probe, offset);
    if (isnan(length))
        return PUSH_UNSETTLED;
    bool keeps = length >= LEAST_KEPT;
    for (int part = 1; part <= 2 && keeps; part++) {
        const double wanted = 0.3 * part;
        for (int i = 0; i < probe->size; i++)
            offset[i] *= wanted / length;
        length = push(probe, offset);
        keeps = fabs(length - wanted) < wanted / 12;
    }
    return keeps ? PUSH_KEPT : PUSH_UNDONE;
}

/* `offset` is a short move along the curve. NULL if the curve bends. */
static double *straight_direction(struct arena *arena, const struct continuum_probe *probe,
                                  double *offset) {
    double *line = ARENA_NEW(arena, double, probe->size);
    if (!(push(probe, offset) > 0) ||
        !continuum_joins(probe->solver, probe->state, probe->moved, line))
        return NULL;
    for (int i = 0; i < probe->size; i++)
        line[i] = probe->moved[i] - probe->state[i];
    return line;
}

static void add_direction(struct arena *arena, const struct continuum_probe *probe, double *offset,
                          double **basis, struct equilibrium *equilibrium) {
    const state_set absent =
        structure_face_of(probe->solver->structure, probe->size, probe->state).absent;
    if (!equilibrium->varies)
        equilibrium->varies = ARENA_NEW(arena, bool, probe->size);
    for (int i = 0; i < probe->size; i++)
        equilibrium->varies[i] |=
            fabs(offset[i]) > (probe->state[i] != 0 || set_has(absent, i) ? LEAST_VARIATION : 0);
    if (orthonormalise(probe->size, basis, equilibrium->dimension, offset, NULL) > LEAST_NEW)
        basis[equilibrium->dimension++] = offset;
}

/* A push in no special direction settles the common case; then each axis in turn. */
static void explore_by_pushes(struct arena *arena, const struct continuum_probe *probe,
                              double **basis, struct equilibrium *equilibrium) {
    for (int axis = -1; axis < probe->size && axis < MOST_AXES; axis++) {
        double *offset = ARENA_NEW(arena, double, probe->size);
        for (int i = 0; i < probe->size; i++)
            offset[i] = axis < 0 ? 0.5 + fmod(0.618 * i, 1) : i == axis;
        const enum push_response response = respond(probe, offset);
        if (response == PUSH_UNDONE && axis < 0 && !probe->solver->laws)
            return;
        if (response == PUSH_KEPT)
            add_direction(arena, probe, offset, basis, equilibrium);
    }
}

static void explore_by_laws(struct arena *arena, const struct continuum_probe *probe,
                            double **basis, struct equilibrium *equilibrium) {
    const struct conservation *laws = probe->solver->laws;
    for (int row = 0; laws && row < probe->size; row++) {
        if (!laws->rows[row])
            continue;
        double *offset = ARENA_NEW(arena, double, probe->size);
        equilibrium_tangent(probe->solver, row, offset);
        for (int i = 0; i < probe->size; i++)
            offset[i] /= probe->sizes[i];
        orthonormalise(probe->size, basis, 0, offset, NULL);
        add_direction(arena, probe, offset, basis, equilibrium);
    }
}

void continuum_explore(struct arena *arena, struct equilibrium_solver *solver,
                       struct equilibrium *equilibrium) {
    const int n = solver->equations.size, law_count = solver->structure->laws.count;
    const double *state = equilibrium->state, *periods = solver->structure->periods;
    double *sizes = ARENA_NEW(arena, double, n);
    for (int i = 0; i < n; i++)
        sizes[i] = state[i] != 0 ? state[i] : solver->scales[i];
    const bool is_regular = equilibrium_is_regular(solver, state, sizes);
    if (is_regular && !solver->laws)
        return;
    for (int i = 0; i < n; i++)
        sizes[i] = periods && periods[i] > 0 ? periods[i] : fabs(sizes[i]);
    const struct continuum_probe probe = {solver, n, state, sizes, ARENA_NEW(arena, double, n)};
    double **basis = ARENA_NEW(arena, double *, n + 1);
    const bool was_fixed = solver->laws && solver->laws->is_fixed;
    if (was_fixed)
        solver->laws->is_fixed = false;
    (is_regular ? explore_by_laws : explore_by_pushes)(arena, &probe, basis, equilibrium);
    if (equilibrium->dimension == 1 && law_count <= 1)
        equilibrium->line = straight_direction(arena, &probe, basis[0]);
    if (was_fixed)
        solver->laws->is_fixed = true;
    if (equilibrium->dimension < law_count)
        equilibrium->dimension = law_count;
    if (law_count > 0 && !equilibrium->varies) {
        equilibrium->varies = ARENA_NEW(arena, bool, n);
        for (int i = 0; i < n; i++)
            equilibrium->varies[i] = state[i] != 0;
    }
}

/* One place may fail: where a state passes zero, the errors of the ends outweigh its rounding. */
bool continuum_joins(struct equilibrium_solver *solver, const double *a, const double *b,
                     double *work) {
    static const double fractions[] = {0.381966, 0.732051, 0.141593};
    int balanced = 0;
    for (int k = 0; k < 3 && balanced < 2 && k - balanced < 2; k++) {
        for (int i = 0; i < solver->equations.size; i++)
            work[i] = (1 - fractions[k]) * a[i] + fractions[k] * b[i];
        balanced += equilibrium_is_balanced(solver, work);
    }
    return balanced == 2;
}

/* Whether b is clearly off a's straight line, and off its repeats. */
static bool is_off_line(int size, const double *periods, const struct equilibrium *a,
                        const double *b) {
    int first = 0;
    while (first < size - 1 && !a->varies[first])
        first++;
    const double along = (b[first] - a->state[first]) / a->line[first];
    for (int i = 0; i < size; i++) {
        const double gap = b[i] - a->state[i] - along * a->line[i];
        const bool is_off = periods && periods[i] > 0
                                ? fabs(remainder(gap, periods[i])) > OFF_TURN * periods[i]
                                : fabs(gap) > OFF_LINE * (fabs(b[i]) + fabs(a->state[i]));
        if (a->varies[i] && is_off)
            return true;
    }
    return false;
}

/* Once the level is fixed, the laws leave no freedom. */
static bool is_free(const struct equilibrium_solver *solver, const struct equilibrium *point) {
    return point->dimension >
           (solver->laws && solver->laws->is_fixed ? solver->structure->laws.count : 0);
}

bool continuum_is_shared(const struct equilibrium_solver *solver, const struct equilibrium *a,
                         const struct equilibrium *b) {
    const int size = solver->equations.size;
    const double *periods = solver->structure->periods;
    /* Where a continuum meets the level twice, both points are listed unless one is negative. */
    const bool may_merge = (is_free(solver, a) && is_free(solver, b)) ||
                           state_has_negative(size, a->state) || state_has_negative(size, b->state);
    if (a->dimension == 0 || b->dimension == 0 || !may_merge ||
        (a->line && b->line && is_off_line(size, periods, a, b->state)))
        return false;
    for (int i = 0; i < size; i++) {
        const bool fixed = !a->varies[i] && !b->varies[i];
        if ((a->state[i] == 0 && !a->varies[i]) != (b->state[i] == 0 && !b->varies[i]) ||
            (fixed && fabs(a->state[i] - b->state[i]) > OFF_VALUE * fabs(a->state[i])))
            return false;
    }
    return true;
}

/* Goes this part of the way to the reference in the states that vary, and solves again. False if
 * that leaves the continuum, skips along an angle, or changes a sign other than by going the whole
 * way on a straight line. */
static bool slide_once(struct equilibrium_solver *solver, const double *reference, double fraction,
                       const struct equilibrium *from, struct equilibrium *to) {
    const double *state = from->state, *periods = solver->structure->periods;
    const int n = solver->equations.size;
    for (int i = 0; i < n; i++)
        to->state[i] = from->varies[i] && isfinite(reference[i])
                           ? fraction * reference[i] + (1 - fraction) * state[i]
                           : state[i];
    bool stays = equilibrium_approach(solver, SOLVE_SHIFTED, to->state) == SOLVER_FOUND &&
                 continuum_is_shared(solver, from, to);
    bool keeps_signs = true;
    for (int i = 0; i < n; i++)
        if (periods && periods[i] > 0)
            stays &= fabs(to->state[i] - state[i]) < periods[i] / 8;
        else
            keeps_signs &= to->state[i] * state[i] > 0 || state[i] == 0;
    return stays && (keeps_signs || (fraction == 1 && !state_has_negative(n, to->state) &&
                                     continuum_joins(solver, state, to->state, solver->step)));
}

void continuum_slide(struct arena *arena, struct equilibrium_solver *solver,
                     const double *reference, struct equilibrium *equilibrium) {
    const int n = solver->equations.size;
    if (!is_free(solver, equilibrium))
        return;
    struct equilibrium moved = *equilibrium;
    moved.state = ARENA_NEW(arena, double, n);
    double fraction = 1;
    for (int step = 0; step < MOST_SLIDES && fraction > SHORTEST_SLIDE; step++) {
        const bool stays = slide_once(solver, reference, fraction, equilibrium, &moved);
        const bool has_arrived =
            stays && (fraction == 1 || states_agree(n, equilibrium->state, moved.state, AT_REST));
        if (stays)
            vector_copy(n, equilibrium->state, moved.state);
        if (has_arrived)
            return;
        fraction = stays ? smaller(0.7, 1.5 * fraction) : fraction / 2;
    }
}
