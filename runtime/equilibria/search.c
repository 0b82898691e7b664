/* Newton's method from many starts: the user's own values, the inside and the faces of the positive
 * orthant, other signs, and the gaps between equilibria, over twenty orders of magnitude and, when
 * that is not enough, over seventy. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

enum { MOST_KEPT = 1000, MOST_SINGULAR = 16, LARGEST_EXHAUSTIVE = 10 };

struct equilibrium_search {
    struct arena *arena;
    struct steady *steady;
    struct equilibrium_solver *solver;
    struct conservation *laws;
    int size;
    double *reference, *start, *work, *rounded;
    struct equilibria result;
    struct random random;
    int starts, latest_success;
    bool any_magnitude; /* some starts are balanced first */
};

/* A continuum is best shown by a point with no negative state, so that may take its place. */
static bool is_listed(struct equilibrium_search *search, const double *state) {
    for (int k = 0; k < search->result.found.count; k++) {
        const struct equilibrium *known = &search->result.found.items[k];
        if (states_agree(search->size, known->state, state, 1e-10))
            return true;
        /* A multiple equilibrium is located only roughly, but the rates vanish all across it. */
        if ((known->dimension > 0 || states_agree(search->size, known->state, state, 1e-3)) &&
            continuum_joins(search->solver, search->size, known->state, state, search->work)) {
            if (state_has_negative(search->size, known->state) &&
                !state_has_negative(search->size, state))
                vector_copy(search->size, known->state, state);
            return true;
        }
    }
    return false;
}

/* Beside a double equilibrium at zero, rounding hides the rates of all tiny states. */
static void round_to_zero(struct equilibrium_search *search, double *state) {
    bool changed = false;
    for (int i = 0; i < search->size; i++) {
        search->rounded[i] = fabs(state[i]) < 1e-13 * search->result.scales[i] ? 0 : state[i];
        changed |= search->rounded[i] != state[i];
    }
    if (changed && equilibrium_is_balanced(search->solver, search->rounded) &&
        continuum_joins(search->solver, search->size, state, search->rounded, search->work))
        vector_copy(search->size, state, search->rounded);
}

/* A conserved total implies a continuum. If that does not show, the pushes in the small states were
 * lost in the rounding of the large ones. */
static void explore(struct equilibrium_search *search, struct equilibrium *found) {
    double *sizes = search->rounded, largest = 0;
    for (int i = 0; i < search->size; i++) {
        sizes[i] = found->state[i] != 0 ? fabs(found->state[i]) : search->result.scales[i];
        if (search->result.periods && search->result.periods[i] > 0)
            sizes[i] = search->result.periods[i];
        largest = larger(largest, sizes[i]);
    }
    continuum_explore(search->arena, search->solver, search->size, sizes, found);
    if (found->dimension > 0 || !search->laws)
        return;
    for (int i = 0; i < search->size; i++)
        sizes[i] = copysign(largest, found->state[i]);
    continuum_explore(search->arena, search->solver, search->size, sizes, found);
}

/* Many turns out, rounding has lost the angle, so it is solved for again. */
static bool bring_into_turn(struct equilibrium_search *search, double *state) {
    const double *periods = search->result.periods;
    return !angles_wrap(search->size, periods, search->reference, state) ||
           (equilibrium_approach(search->solver, SOLVE_SHIFTED, state) == SOLVER_FOUND &&
            !angles_wrap(search->size, periods, search->reference, state));
}

static void record(struct equilibrium_search *search, double *state) {
    if (!bring_into_turn(search, state))
        return;
    round_to_zero(search, state);
    if (search->result.found.count == MOST_KEPT || is_listed(search, state) ||
        equilibrium_is_illusory(search->solver, state))
        return;
    struct equilibrium found = {.state = ARENA_COPY(search->arena, double, state, search->size)};
    explore(search, &found);
    found.noise = equilibrium_noise(search->solver, found.state);
    for (int k = 0; k < search->result.found.count; k++) {
        struct equilibrium *known = &search->result.found.items[k];
        if (!continuum_is_shared(search->size, search->result.periods, known, &found))
            continue;
        if (state_has_negative(search->size, known->state) &&
            !state_has_negative(search->size, found.state))
            *known = found;
        return;
    }
    LIST_PUSH(search->arena, search->result.found, found);
    search->latest_success = search->starts;
}

static bool rates_beside(struct equilibrium_search *search, const double *state, int ray,
                         double distance, double *rates) {
    for (int i = 0; i < search->size; i++)
        search->work[i] =
            state[i] != 0 ? state[i] : distance * search->result.scales[i] * pow(7, (i + ray) % 3);
    steady_set_state(search->steady, search->work);
    return steady_rates(search->steady, rates);
}

/* Where the rates are undefined: keeps the point if they tend to zero along positive rays. */
static void record_singular(struct equilibrium_search *search, const double *state) {
    const int n = search->size;
    if (search->result.singular.count == MOST_SINGULAR)
        return;
    for (int k = 0; k < search->result.singular.count; k++)
        if (states_agree(n, search->result.singular.items[k], state, 1e-6))
            return;
    struct arena *scratch = arena_scratch(search->arena);
    double *near = ARENA_NEW(scratch, double, n), *nearer = ARENA_NEW(scratch, double, n);
    bool vanish = true;
    for (int ray = 0; ray < 3 && vanish; ray++) {
        vanish = rates_beside(search, state, ray, 1e-7, near) &&
                 rates_beside(search, state, ray, 1e-12, nearer);
        for (int i = 0; i < n && vanish; i++)
            vanish = fabs(nearer[i]) <= 0.01 * fabs(near[i]);
    }
    arena_destroy(scratch);
    if (vanish)
        LIST_PUSH(search->arena, search->result.singular,
                  ARENA_COPY(search->arena, double, state, n));
}

static void try_start(struct equilibrium_search *search, enum solver_mode mode) {
    search->starts++;
    const enum solver_outcome outcome = equilibrium_approach(search->solver, mode, search->start);
    if (outcome == SOLVER_FOUND)
        record(search, search->start);
    else if (outcome == SOLVER_UNDEFINED)
        record_singular(search, search->start);
}

static double random_factor(struct equilibrium_search *search, double decades) {
    return exp(M_LN10 * decades * (random_uniform(&search->random, -1, 1)));
}

/* Near the scales, or near what has been found, or anywhere; alike in a large model's states. */
static void choose_sizes(struct equilibrium_search *search, int index) {
    const struct equilibria *result = &search->result;
    const int style = index / 4 % 4;
    const double *centre = style == 1 && result->found.count > 0
                               ? result->found.items[index / 16 % result->found.count].state
                               : result->scales;
    const double common = random_factor(search, style == 3 ? (index / 16 % 2 ? 10 : 4) : 0.7);
    double spread = style == 2 ? (index / 16 % 2 ? 6 : 2) : 0.8;
    if (search->size > LARGEST_EXHAUSTIVE && index < 32)
        spread = 0;
    for (int i = 0; i < search->size; i++)
        search->start[i] = (centre[i] != 0 ? fabs(centre[i]) : result->scales[i]) * common *
                           random_factor(search, spread);
}

static void try_random_start(struct equilibrium_search *search, int index) {
    const int n = search->size;
    choose_sizes(search, index);
    /* Faces are taken in turn while there are few of them. */
    const long face = n <= LARGEST_EXHAUSTIVE ? 1 + index / 4 % ((1L << n) - 1 - (n > 1)) : 0;
    for (int i = 0; i < n && index % 2 == 1; i++) {
        const double chance = random_uniform(&search->random, 0, 1);
        if (index % 4 == 1 && n > 1 && (face ? face >> i & 1 : chance < 0.3))
            search->start[i] = 0;
        else if (chance > (index % 4 == 1 ? 0.7 : n > 1 ? 0.4 : 0))
            search->start[i] = -search->start[i];
    }
    if (search->any_magnitude && index % 16 < 3 && (n <= 24 || index % 16 == 0))
        balance_start(search->steady, &search->random, search->start, search->work);
    try_start(search, index % 5 == 4   ? SOLVE_SHIFTED
                      : index % 5 == 2 ? SOLVE_PER_CAPITA
                                       : SOLVE_PLAIN);
}

/* Between two stable equilibria there is a saddle, often with a narrow basin. */
static void try_gaps(struct equilibrium_search *search, int most) {
    static const double fractions[] = {0.5, 0.15, 0.85};
    for (int a = 1; a < search->result.found.count; a++)
        for (int b = 0; b < a; b++)
            for (int k = 0; k < 3 && most-- > 0; k++) {
                const struct equilibrium *found = search->result.found.items;
                for (int i = 0; i < search->size; i++)
                    search->start[i] =
                        fractions[k] * found[a].state[i] + (1 - fractions[k]) * found[b].state[i];
                try_start(search, SOLVE_PLAIN);
            }
}

static void study_rates(struct equilibrium_search *search) {
    double *scales = search->result.scales;
    for (int i = 0; i < search->size; i++)
        scales[i] = isnormal(search->reference[i]) ? fabs(search->reference[i]) : 1;
    search->result.periods = angles_find(search->arena, search->steady, scales);
    search->laws = conservation_find(search->arena, search->steady, scales);
    search->solver =
        equilibrium_solver_with_laws(search->arena, search->steady, scales, search->laws);
}

/* These come first, since a continuum is misjudged if it is first seen close to where it meets
 * another, and the history is often there. */
static void try_conserved_level(struct equilibrium_search *search) {
    const int n = search->size;
    if (!search->laws || !vector_is_finite(n, search->reference))
        return;
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = larger(largest, search->result.scales[i]);
    for (int attempt = 0; attempt < 48; attempt++) {
        for (int i = 0; i < n; i++)
            search->start[i] = largest * random_factor(search, 1);
        conservation_restore(search->laws, search->reference, NULL, search->start);
        if (equilibrium_approach_conserving(
                search->solver, attempt % 4 ? SOLVE_PER_CAPITA : SOLVE_PLAIN, search->start))
            try_start(search, SOLVE_SHIFTED);
    }
}

static void try_given_values(struct equilibrium_search *search) {
    const int n = search->size;
    const double *given = search->reference;
    static const enum solver_mode modes[] = {SOLVE_SHIFTED, SOLVE_PLAIN, SOLVE_PER_CAPITA};
    for (int pass = 0; pass < 3; pass++) {
        for (int i = 0; i < n; i++)
            search->start[i] = isfinite(given[i]) ? given[i] : 1;
        try_start(search, modes[pass]);
    }
}

static void try_origin(struct equilibrium_search *search) {
    vector_zero(search->size, search->start);
    steady_set_state(search->steady, search->start);
    if (steady_rates(search->steady, search->work))
        try_start(search, SOLVE_PLAIN);
    else
        record_singular(search, search->start);
}

static bool has_positive(const struct equilibrium_search *search) {
    for (int k = 0; k < search->result.found.count; k++)
        if (equilibrium_is_positive(search->steady->model, search->result.found.items[k].state))
            return true;
    return false;
}

/* Fewer starts as they get dearer, so that the cost stays in proportion to the model. */
static int affordable(const struct equilibrium_search *search, int starts) {
    const double cost =
        20 + search->steady->model->entry_count + pow(smaller(search->size, 24), 3) / 30;
    return (int)larger(6, smaller(starts, starts * (search->size > 24 ? 16 : 300) / cost));
}

static void scatter(struct equilibrium_search *search, int fewest, int *index) {
    const int most = 4 * fewest;
    while (*index < most && (*index < fewest || search->starts < 2 * search->latest_success))
        try_random_start(search, (*index)++);
    try_gaps(search, fewest / 4);
    search->result.truncated = search->size > LARGEST_EXHAUSTIVE ||
                               search->result.found.count == MOST_KEPT ||
                               (*index == most && search->starts < 1.5 * search->latest_success);
}

static int by_state(const void *left, const void *right, void *size) {
    const double *a = ((const struct equilibrium *)left)->state;
    const double *b = ((const struct equilibrium *)right)->state;
    const int n = *(const int *)size;
    if (state_has_negative(n, a) != state_has_negative(n, b))
        return state_has_negative(n, a) ? 1 : -1;
    for (int i = n - 1; i >= 0; i--)
        if ((a[i] == 0) != (b[i] == 0))
            return a[i] == 0 ? -1 : 1;
    for (int i = 0; i < n; i++)
        if (fabs(a[i] - b[i]) > 1e-9 * fabs(a[i]))
            return fabs(a[i]) < fabs(b[i]) || (a[i] == -b[i] && a[i] < 0) ? -1 : 1;
    return 0;
}

/* A point where continua meet, or a corner of one, may have been found before the continuum. */
static void drop_members(struct equilibrium_search *search) {
    struct equilibrium *found = search->result.found.items;
    for (int k = 0; k < search->result.found.count; k++)
        for (int other = k + 1; other < search->result.found.count; other++)
            if (found[other].dimension > 0 &&
                continuum_joins(search->solver, search->size, found[k].state, found[other].state,
                                search->work)) {
                memmove(&found[k], &found[k + 1],
                        (size_t)(--search->result.found.count - k) * sizeof *found);
                k--;
                break;
            }
}

/* Far out, the zeros of a sine lie closer together than any push. Slid inwards, such a continuum
 * is an isolated point that is on the list already. */
static void drop_false_continua(struct equilibrium_search *search) {
    struct equilibrium *found = search->result.found.items;
    for (int k = search->result.found.count - 1; k >= 0; k--)
        for (int other = 0; found[k].dimension > 0 && other < search->result.found.count; other++)
            if (found[other].dimension == 0 &&
                states_agree(search->size, found[k].state, found[other].state, 1e-9)) {
                found[k] = found[--search->result.found.count];
                break;
            }
}

/* With a conserved total no point is isolated. One that seems so is a badly conditioned member of a
 * continuum, and of no use if it is negative. */
static void drop_false_points(struct equilibrium_search *search) {
    struct equilibrium *found = search->result.found.items;
    bool has_continuum = false;
    for (int k = 0; k < search->result.found.count; k++)
        has_continuum |= found[k].dimension > 0;
    for (int k = search->result.found.count - 1; search->laws && has_continuum && k >= 0; k--)
        if (found[k].dimension == 0 && state_has_negative(search->size, found[k].state))
            found[k] = found[--search->result.found.count];
}

/* Where the user has given no size, what was found tells it. */
static void complete_scales(struct equilibrium_search *search) {
    for (int i = 0; i < search->size && !search->result.truncated; i++) {
        double largest = 0;
        for (int k = 0; k < search->result.found.count; k++) {
            const struct equilibrium *found = &search->result.found.items[k];
            if (found->dimension == 0 && !state_has_negative(search->size, found->state))
                largest = larger(largest, found->state[i]);
        }
        if (!isnormal(search->reference[i]) && largest > 0)
            search->result.scales[i] = largest;
    }
}

enum effort { EFFORT_AS_NEEDED, EFFORT_THOROUGH };

static struct equilibria find(struct arena *arena, struct steady *steady, enum effort effort) {
    const int n = steady->model->state_count;
    struct equilibrium_search search = {.arena = arena,
                                        .steady = steady,
                                        .size = n,
                                        .reference = ARENA_NEW(arena, double, n),
                                        .start = ARENA_NEW(arena, double, n),
                                        .work = ARENA_NEW(arena, double, n),
                                        .rounded = ARENA_NEW(arena, double, n),
                                        .result.scales = ARENA_NEW(arena, double, n),
                                        .random = {0x07BD07B9079C}};

    const bool has_guess = equilibria_reference(steady, search.reference);
    study_rates(&search);
    try_conserved_level(&search);
    try_given_values(&search);
    int index = 0;
    scatter(&search, affordable(&search, 16 + 16 * (int)smaller(n, 8)), &index);
    try_origin(&search);
    const bool guessed = has_guess && search.result.found.count > 0;
    search.any_magnitude = effort == EFFORT_THOROUGH || !(guessed || has_positive(&search));
    if (search.any_magnitude)
        scatter(&search, affordable(&search, 1000 * (int)smaller(n, 8)), &index);
    drop_members(&search);
    const struct anchor anchor = {
        search.solver, search.laws, search.result.periods, n, search.reference,
        search.start,  search.work};
    for (int k = 0; k < search.result.found.count; k++)
        if (search.result.found.items[k].dimension > 0)
            representative_choose(&anchor, &search.result.found.items[k]);
    drop_false_continua(&search);
    drop_false_points(&search);
    complete_scales(&search);
    if (search.result.found.count > 1)
        qsort_r(search.result.found.items, (size_t)search.result.found.count,
                sizeof *search.result.found.items, by_state, &search.size);
    return search.result;
}

struct equilibria equilibria_find(struct arena *arena, struct steady *steady) {
    return find(arena, steady, EFFORT_AS_NEEDED);
}

struct equilibria equilibria_find_thoroughly(struct arena *arena, struct steady *steady) {
    return find(arena, steady, EFFORT_THOROUGH);
}
