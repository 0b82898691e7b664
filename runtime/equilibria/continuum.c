/* Equilibria that are not isolated. One that is pushed aside and solved for again, with steps that
 * do not move along the null space of the Jacobian, keeps the part of the push along the continuum.
 */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"
#include "runtime/numerics/orthogonal.h"

enum { MOST_AXES = 16 };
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

/* NULL if the curve bends. */
static double *straight_direction(struct arena *arena, const struct continuum_probe *probe,
                                  double *offset) {
    double *line = ARENA_NEW(arena, double, probe->size);
    if (!(push(probe, offset) > 0) ||
        !continuum_joins(probe->solver, probe->size, probe->state, probe->moved, line))
        return NULL;
    for (int i = 0; i < probe->size; i++)
        line[i] = probe->moved[i] - probe->state[i];
    return line;
}

void continuum_explore(struct arena *arena, struct equilibrium_solver *solver, int size,
                       const double *sizes, struct equilibrium *equilibrium) {
    const struct continuum_probe probe = {solver, size, equilibrium->state, sizes,
                                          ARENA_NEW(arena, double, size)};
    double **basis = ARENA_NEW(arena, double *, MOST_AXES + 1);
    /* A push in no special direction settles the common case; then each axis in turn. */
    for (int axis = -1; axis < size && axis < MOST_AXES; axis++) {
        double *offset = ARENA_NEW(arena, double, size);
        for (int i = 0; i < size; i++)
            offset[i] = axis < 0 ? 0.5 + fmod(0.618 * i, 1) : i == axis;
        const enum push_response response = respond(&probe, offset);
        if (response == PUSH_UNDONE && axis < 0)
            return;
        if (response != PUSH_KEPT)
            continue;
        if (!equilibrium->varies)
            equilibrium->varies = ARENA_NEW(arena, bool, size);
        for (int i = 0; i < size; i++)
            equilibrium->varies[i] |= fabs(offset[i]) > (probe.state[i] != 0 ? LEAST_VARIATION : 0);
        if (orthonormalise(size, basis, equilibrium->dimension, offset, NULL) > LEAST_NEW)
            basis[equilibrium->dimension++] = offset;
    }
    if (equilibrium->dimension == 1)
        equilibrium->line = straight_direction(arena, &probe, basis[0]);
}

/* One place may fail: where a state passes zero, the errors of the ends outweigh its rounding. */
bool continuum_joins(struct equilibrium_solver *solver, int size, const double *a, const double *b,
                     double *work) {
    static const double fractions[] = {0.381966, 0.732051, 0.141593};
    int balanced = 0;
    for (int k = 0; k < 3 && balanced < 2 && k - balanced < 2; k++) {
        for (int i = 0; i < size; i++)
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

bool continuum_is_shared(int size, const double *periods, const struct equilibrium *a,
                         const struct equilibrium *b) {
    if (a->dimension == 0 || b->dimension == 0 ||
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
