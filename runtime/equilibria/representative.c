/* Which point stands for a continuum: the one that the user's own values lead to. */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

/* Moves along a continuum towards the user's own values. Shifted steps keep conserved totals, so
 * this ends at the point whose totals are the history's, or where a state would turn negative. */
static void slide_towards(const struct anchor *anchor, struct equilibrium *equilibrium) {
    const double *reference = anchor->reference;
    const int n = anchor->size;
    struct equilibrium moved = *equilibrium;
    moved.state = anchor->moved;
    double fraction = 0.5;
    for (int step = 0; step < 300 && fraction > 1e-3; step++) {
        const double *state = equilibrium->state;
        for (int i = 0; i < n; i++)
            moved.state[i] =
                state[i] + (isfinite(reference[i]) ? fraction * (reference[i] - state[i]) : 0);
        bool stays =
            equilibrium_approach(anchor->solver, SOLVE_SHIFTED, moved.state) == SOLVER_FOUND &&
            continuum_is_shared(n, anchor->periods, equilibrium, &moved);
        for (int i = 0; i < n; i++)
            stays &= anchor->periods && anchor->periods[i] > 0
                         ? fabs(moved.state[i] - state[i]) < anchor->periods[i] / 8
                         : state[i] == 0 || moved.state[i] * state[i] > 0;
        if (stays && states_agree(n, state, moved.state, 1e-9))
            return;
        if (stays)
            vector_copy(n, equilibrium->state, moved.state);
        fraction = stays ? smaller(0.7, 1.5 * fraction) : fraction / 2;
    }
}

/* The point of a continuum that has the conserved totals of the user's values, in one step. */
static bool jump_to_level(const struct anchor *anchor, struct equilibrium *equilibrium) {
    const double *reference = anchor->reference;
    const int n = anchor->size;
    if (!anchor->laws || !vector_is_finite(n, reference))
        return false;
    struct equilibrium moved = *equilibrium;
    moved.state = anchor->moved;
    /* The user's proportions suit a surface; a curve may need its own. */
    for (int own = 0; own < 2; own++) {
        for (int i = 0; i < n; i++)
            moved.state[i] = equilibrium->varies[i] && !own ? reference[i] : equilibrium->state[i];
        bool found = true;
        for (int pass = 0; pass < 2 && found; pass++) { /* long steps let the totals drift */
            conservation_restore(anchor->laws, reference, equilibrium->varies, moved.state);
            found =
                equilibrium_approach(anchor->solver, SOLVE_SHIFTED, moved.state) == SOLVER_FOUND;
        }
        for (int i = 0; i < n; i++) /* it may have landed on another, where some are extinct */
            found &= !own || (moved.state[i] == 0) == (equilibrium->state[i] == 0);
        if (found && continuum_is_shared(n, anchor->periods, equilibrium, &moved) &&
            !state_has_negative(n, moved.state) &&
            (own ||
             continuum_joins(anchor->solver, n, equilibrium->state, moved.state, anchor->work))) {
            vector_copy(n, equilibrium->state, moved.state);
            return true;
        }
    }
    return false;
}

void representative_choose(const struct anchor *anchor, struct equilibrium *equilibrium) {
    if (!jump_to_level(anchor, equilibrium))
        slide_towards(anchor, equilibrium);
}
