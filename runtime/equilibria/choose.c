/* Which equilibrium to work at. */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/equilibria.h"

/* In squared distances relative to the scales: a tie, and the weight of states with no reference.
 */
static const double TIED = 1e-6, UNREFERENCED = 1e-9;

bool equilibria_reference(struct steady *steady, double *state) {
    const struct model *model = steady->model;
    double *guess = steady->outputs;
    model->kernels[KERNEL_HISTORY](0, steady->inputs, steady->constants, state);
    model->kernels[KERNEL_GUESS](0, steady->inputs, steady->constants, guess);
    bool guessed = false;
    for (int i = 0; i < model->state_count; i++)
        if (isfinite(guess[i])) {
            state[i] = guess[i];
            guessed |= i < model->visible_count;
        }
    return guessed;
}

bool equilibrium_is_positive(const struct model *model, const double *state) {
    for (int i = 0; i < model->visible_count; i++)
        if (!(state[i] > 0))
            return false;
    return true;
}

bool equilibrium_visit(struct steady *steady, const struct equilibrium *equilibrium) {
    steady_set_state(steady, equilibrium->state);
    steady->linear.noise = equilibrium->noise;
    return steady_linearise(steady);
}

/* Its zeros are no extinction if solutions can leave them, as for juveniles that mature in no time.
 */
static bool has_all_present(const struct model *model, const struct structure *structure,
                            const double *state) {
    const state_set absent = structure_face_of(structure, model->state_count, state).absent;
    for (int i = 0; i < model->visible_count; i++)
        if (!(state[i] > 0) && !set_has(absent, i))
            return false;
    for (int k = 1; k < structure->faces.count; k++)
        if (structure->faces.items[k].is_invariant && !(structure->faces.items[k].absent & ~absent))
            return false;
    return true;
}

/* 2 if every state that is no angle is positive, 1 if none has died out, else 0. */
static int rank_of(const struct model *model, const struct equilibria *equilibria,
                   const double *state) {
    if (!equilibria->periods)
        return equilibrium_is_positive(model, state) +
               has_all_present(model, equilibria->structure, state);
    int rank = 0;
    for (int i = 0; i < model->visible_count; i++) {
        if (equilibria->periods[i] == 0 && !(state[i] > 0))
            return 0;
        rank = equilibria->periods[i] == 0 ? 2 : rank;
    }
    return rank;
}

/* Each state counts in proportion to its own size. With nothing to go by, 1 stands in. */
static double distance(int size, const double *state, const double *reference,
                       const double *scales) {
    double square = 0, fallback = 0;
    for (int i = 0; i < size; i++) {
        if (isfinite(reference[i]))
            square += pow((state[i] - reference[i]) / scales[i], 2);
        else
            fallback += pow(state[i] - 1, 2);
    }
    return square + UNREFERENCED * fallback / (1 + sqrt(fallback));
}

int equilibria_choose(struct arena *arena, struct steady *steady,
                      const struct equilibria *equilibria, enum choice_reason *reason) {
    const struct model *model = steady->model;
    double *reference = ARENA_NEW(arena, double, model->state_count);
    const bool guessed = equilibria_reference(steady, reference);
    if (guessed) /* a guess for some of the states is not diluted by the history of the others */
        model->kernels[KERNEL_GUESS](0, steady->inputs, steady->constants, reference);
    int best = -1, best_rank = 0;
    double best_distance = INFINITY;
    for (int k = 0; k < equilibria->found.count; k++) {
        const double *state = equilibria->found.items[k].state;
        const int rank = rank_of(model, equilibria, state);
        const double own = distance(model->visible_count, state, reference, equilibria->scales);
        const bool tied = fabs(own - best_distance) < TIED;
        if (best < 0 ||
            (rank != best_rank && (!guessed || tied) ? rank > best_rank : own < best_distance)) {
            best = k;
            best_rank = rank;
            best_distance = own;
        }
    }
    *reason = equilibria->found.count == 1             ? CHOSEN_ONLY
              : guessed                                ? CHOSEN_NEAR_GUESS
              : best_rank == 2 && !equilibria->periods ? CHOSEN_POSITIVE
              : best_rank > 0                          ? CHOSEN_NONE_EXTINCT
              : equilibria->periods                    ? CHOSEN_NEAREST_ANGLE
                                                       : CHOSEN_NEAREST;
    return best;
}

double equilibria_distance_from_guess(struct steady *steady, const struct equilibria *equilibria,
                                      int index) {
    double *guess = steady->outputs, largest = 0;
    steady->model->kernels[KERNEL_GUESS](0, steady->inputs, steady->constants, guess);
    for (int i = 0; i < steady->model->visible_count; i++)
        if (isfinite(guess[i]))
            largest = larger(largest, fabs(equilibria->found.items[index].state[i] - guess[i]) /
                                          equilibria->scales[i]);
    return largest;
}
