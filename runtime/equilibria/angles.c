/* States that are angles. Their equilibria repeat without end, so the search keeps to one turn. */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

enum { LARGEST_MODEL = 256 };

struct angle_probe {
    struct steady *steady;
    int size;
    double *state, *rates, *moved_rates;
};

/* The largest relative change of a rate when one state moves; NaN if one is then undefined. */
static double response(const struct angle_probe *trial, int index, double move) {
    const double before = trial->state[index];
    trial->state[index] += move;
    steady_set_state(trial->steady, trial->state);
    trial->state[index] = before;
    if (!steady_rates(trial->steady, trial->moved_rates))
        return NAN;
    double most = 0;
    for (int i = 0; i < trial->size; i++)
        if (trial->moved_rates[i] != trial->rates[i])
            most = larger(most, fabs(trial->moved_rates[i] - trial->rates[i]) /
                                    (fabs(trial->moved_rates[i]) + fabs(trial->rates[i])));
    return most;
}

static bool repeats(const struct angle_probe *trial, int index, double period) {
    const double turn = response(trial, index, period);
    if (!(turn < 1e-9))
        return false;
    /* Beside a huge state every move is lost in rounding, so a part of a turn must clearly show. */
    const double part = response(trial, index, 0.381966 * period);
    return part > 1e-6 && turn < 1e-8 * part && response(trial, index, -3 * period) < 1e-8 * part;
}

double *angles_find(struct arena *arena, struct steady *steady, const double *scales) {
    const int n = steady->model->state_count;
    if (n > LARGEST_MODEL)
        return NULL;
    double *room = ARENA_NEW(arena, double, 4L * n), *periods = room + 3L * n;
    const struct angle_probe trial = {steady, n, room, room + n, room + 2L * n};
    for (int i = 0; i < n; i++)
        trial.state[i] = scales[i] * (0.57 + fmod(0.618034 * i, 1));
    steady_set_state(steady, trial.state);
    if (!steady_rates(steady, trial.rates))
        return NULL;
    bool found = false;
    for (int i = 0; i < n; i++) {
        periods[i] = repeats(&trial, i, 2 * M_PI) ? 2 * M_PI : repeats(&trial, i, 1) ? 1 : 0;
        found |= periods[i] > 0;
    }
    return found ? periods : NULL;
}

bool angles_wrap(int size, const double *periods, const double *reference, double *state) {
    bool moved = false;
    for (int i = 0; periods && i < size; i++) {
        if (periods[i] == 0)
            continue;
        /* A hair is given, so that rounding cannot put one point at both ends. */
        const double turns = isfinite(reference[i])
                                 ? ceil((state[i] - reference[i]) / periods[i] - 0.5 - 1e-7)
                                 : floor(state[i] / periods[i] + 1e-7);
        state[i] -= turns * periods[i];
        moved |= turns != 0;
    }
    return moved;
}
