/* Newton's method from many starts: the user's own values, the inside of each face of the positive
 * orthant that can hold an equilibrium, other signs, and the gaps between equilibria. They span
 * twenty orders of magnitude and, when that is not enough, seventy. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

enum { MOST_KEPT = 1000, MOST_SINGULAR = 16, LARGEST_EXHAUSTIVE = 10, FACE_STARTS = 10 };
/* Relative to each state. Two points are one if they are SAME_POINT apart, or MULTIPLE_POINT and
 * the rates vanish between them. Singular points are located, and all are sorted, less sharply. */
static const double SAME_POINT = 1e-10, MULTIPLE_POINT = 1e-3, SAME_SINGULAR = 1e-6,
                    SAME_RANK = 1e-9;
/* Relative to the scales: a state that may be a rounded zero, and two distances from a singular
 * point. */
static const double NEARLY_ZERO = 1e-10, NEAR = 1e-7, NEARER = 1e-12;

struct equilibrium_search {
    struct arena *arena;
    struct steady *steady;
    struct equilibrium_solver *solver;
    const struct structure *structure;

    int size;
    double *reference, *start, *work, *rounded;
    struct equilibria result;
    struct random random;
    int starts, latest_success;
    bool has_guess;
    bool any_magnitude; /* some starts are balanced first */
};

/* A continuum is best shown by a point with no negative state, so that may take its place. */
static bool is_listed(struct equilibrium_search *search, const double *state) {
    for (int k = 0; k < search->result.found.count; k++) {
        const struct equilibrium *known = &search->result.found.items[k];
        if (states_agree(search->size, known->state, state, SAME_POINT))
            return true;
        /* A multiple equilibrium is located only roughly, but the rates vanish all across it. */
        if ((known->dimension > 0 ||
             states_agree(search->size, known->state, state, MULTIPLE_POINT)) &&
            continuum_joins(search->solver, known->state, state, search->work)) {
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
        search->rounded[i] = fabs(state[i]) < NEARLY_ZERO * search->result.scales[i] ? 0 : state[i];
        changed |= search->rounded[i] != state[i];
    }
    if (changed &&
        (equilibrium_is_balanced(search->solver, search->rounded) ||
         equilibrium_approach(search->solver, SOLVE_PLAIN, search->rounded) == SOLVER_FOUND) &&
        continuum_joins(search->solver, state, search->rounded, search->work))
        vector_copy(search->size, state, search->rounded);
}

/* Many turns out, rounding has lost the angle, so it is solved for again. */
static bool bring_into_turn(struct equilibrium_search *search, double *state) {
    const double *periods = search->result.periods;
    return !angles_wrap(search->size, periods, search->reference, state) ||
           (equilibrium_approach(search->solver, SOLVE_SHIFTED, state) == SOLVER_FOUND &&
            !angles_wrap(search->size, periods, search->reference, state));
}

/* A corner of a continuum, or a point where two meet, may have been found before it. */
static void drop_members(struct equilibrium_search *search, const struct equilibrium *continuum) {
    struct equilibrium *found = search->result.found.items;
    int count = 0;
    for (int k = 0; k < search->result.found.count; k++)
        if (!continuum_joins(search->solver, found[k].state, continuum->state, search->work))
            found[count++] = found[k];
    search->result.found.count = count;
}

static void record(struct equilibrium_search *search, double *state) {
    if (!bring_into_turn(search, state))
        return;
    round_to_zero(search, state);
    if (search->result.found.count == MOST_KEPT || is_listed(search, state) ||
        equilibrium_is_illusory(search->solver, state))
        return;
    struct equilibrium found = {.state = ARENA_COPY(search->arena, double, state, search->size)};
    continuum_explore(search->arena, search->solver, &found);
    found.noise = equilibrium_noise(search->solver, found.state);
    for (int k = 0; k < search->result.found.count; k++) {
        struct equilibrium *known = &search->result.found.items[k];
        if (!continuum_is_shared(search->solver, known, &found))
            continue;
        if (state_has_negative(search->size, known->state) &&
            !state_has_negative(search->size, found.state))
            *known = found;
        return;
    }
    if (found.dimension > 0)
        drop_members(search, &found);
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
static void record_singular(struct equilibrium_search *search, double *state) {
    const int n = search->size;
    for (int i = 0; i < n; i++)
        state[i] = fabs(state[i]) < NEARER * search->result.scales[i] ? 0 : state[i];
    if (search->result.singular.count == MOST_SINGULAR)
        return;
    for (int k = 0; k < search->result.singular.count; k++)
        if (states_agree(n, search->result.singular.items[k], state, SAME_SINGULAR))
            return;
    struct arena *scratch = arena_scratch(search->arena);
    double *near = ARENA_NEW(scratch, double, n), *nearer = ARENA_NEW(scratch, double, n);
    bool vanish = true;
    for (int ray = 0; ray < 3 && vanish; ray++) {
        vanish = rates_beside(search, state, ray, NEAR, near) &&
                 rates_beside(search, state, ray, NEARER, nearer);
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

static bool is_near_listed(const struct equilibrium_search *search, const double *state) {
    for (int k = 0; k < search->result.found.count; k++)
        if (states_agree(search->size, search->result.found.items[k].state, state, MULTIPLE_POINT))
            return true;
    return false;
}

/* The states that are present start at the scales, then far above and below them, from where
 * Newton's method tends to the outermost equilibria. Later starts are at random about the scales,
 * or about an equilibrium already found, since one that gains or loses a species often keeps its
 * other sizes. */
static void try_inside_face(struct equilibrium_search *search, state_set absent, int attempt) {
    const struct equilibria *result = &search->result;
    if (__builtin_popcountll(absent) == search->size)
        return;
    static const double factors[] = {1, 1, 1e3, 1e-2};
    const bool is_random = attempt >= 4;
    const int known = is_random && attempt % 4 < 2 && result->found.count
                          ? (int)random_uniform(&search->random, 0, result->found.count)
                          : -1;
    const double spread = known >= 0 ? 0.5 : 1 + attempt / 4 % 3;
    for (int i = 0; i < search->size; i++) {
        const double size = known >= 0 ? fabs(result->found.items[known].state[i]) : 0;
        search->start[i] = set_has(absent, i)
                               ? 0
                               : (size > 0 ? size : result->scales[i]) *
                                     (is_random ? random_factor(search, spread) : factors[attempt]);
    }
    if (equilibrium_approach_within_orthant(
            search->solver, attempt % 2 ? SOLVE_PLAIN : SOLVE_PER_CAPITA, search->start) &&
        !is_near_listed(search, search->start))
        try_start(search, SOLVE_PLAIN);
}

/* Where there are too many to list, only the interior is searched by itself. */
static int count_faces(const struct equilibrium_search *search) {
    return search->structure->has_all_faces ? search->structure->faces.count : 1;
}

/* The smallest faces come last, so that a continuum is not first met at its corner. */
static void try_faces(struct equilibrium_search *search, int first, int end) {
    const int count = count_faces(search);
    for (int attempt = first; attempt < end; attempt++)
        for (int k = count; k > 0; k--)
            try_inside_face(search, search->structure->faces.items[k % count].absent, attempt);
}

static void try_random_start(struct equilibrium_search *search, int index) {
    const int n = search->size;
    choose_sizes(search, index);
    /* Sets of states to start at zero are taken in turn while there are few of them. */
    const long zeros = n <= LARGEST_EXHAUSTIVE ? 1 + index / 4 % ((1L << n) - 1 - (n > 1)) : 0;
    for (int i = 0; i < n && index % 2 == 1; i++) {
        const double chance = random_uniform(&search->random, 0, 1);
        if (index % 4 == 1 && n > 1 && (zeros ? zeros >> i & 1 : chance < 0.3))
            search->start[i] = 0;
        else if (chance > (index % 4 == 1 ? 0.7 : n > 1 ? 0.4 : 0))
            search->start[i] = -search->start[i];
    }
    if (search->any_magnitude && index % 16 < 3 && (n <= 24 || index % 16 == 0))
        balance_start(search->steady, &search->random, search->start, search->work);
    if (search->any_magnitude && index % 16 == 7)
        equilibrium_approach_within_orthant(search->solver, SOLVE_PER_CAPITA, search->start);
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
        if (fabs(a[i] - b[i]) > SAME_RANK * fabs(a[i]))
            return fabs(a[i]) < fabs(b[i]) || (a[i] == -b[i] && a[i] < 0) ? -1 : 1;
    return 0;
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

static struct equilibrium_search start_search(struct arena *arena, struct steady *steady) {
    const int n = steady->model->state_count;
    const struct structure *structure = model_structure(arena, steady->model, steady->constants);
    struct equilibrium_search search = {.arena = arena,
                                        .steady = steady,
                                        .structure = structure,
                                        .size = n,
                                        .reference = ARENA_NEW(arena, double, n),
                                        .start = ARENA_NEW(arena, double, n),
                                        .work = ARENA_NEW(arena, double, n),
                                        .rounded = ARENA_NEW(arena, double, n),
                                        .result = {.scales = ARENA_NEW(arena, double, n),
                                                   .structure = structure,
                                                   .periods = structure->periods},
                                        .random = {0x07BD07B9079C}};
    search.has_guess = equilibria_reference(steady, search.reference);
    for (int i = 0; i < n; i++)
        search.result.scales[i] = isnormal(search.reference[i]) ? fabs(search.reference[i]) : 1;
    struct conservation *laws =
        structure->laws.count
            ? conservation_create(arena, steady, structure, search.reference, search.has_guess)
            : NULL;
    search.result.is_on_level = laws && laws->is_fixed;
    search.solver = equilibrium_solver_with(arena, steady, search.result.scales, structure, laws);
    return search;
}

enum effort { EFFORT_AS_NEEDED, EFFORT_THOROUGH };

static void try_all(struct equilibrium_search *search, enum effort effort) {
    const int n = (int)smaller(search->size, 8);
    const double faces = count_faces(search);
    const int wanted = (int)larger(FACE_STARTS, smaller(24 / faces, 8 * n));
    const int first_round =
        (int)larger(1, smaller(wanted, (affordable(search, 24 * FACE_STARTS) - 4) / faces));
    int index = 0;
    try_given_values(search);
    scatter(search, affordable(search, (int)smaller(2 + 4 * n * n, 16 + 16 * n)), &index);
    try_faces(search, 0, first_round);
    try_gaps(search, first_round);
    try_origin(search);
    const bool guessed = search->has_guess && search->result.found.count > 0;
    search->any_magnitude = effort == EFFORT_THOROUGH || !(guessed || has_positive(search));
    if (!search->any_magnitude)
        return;
    try_faces(search, first_round, 4 * first_round);
    scatter(search, affordable(search, 1000 * n), &index);
}

static struct equilibria find(struct arena *arena, struct steady *steady, enum effort effort) {
    struct equilibrium_search search = start_search(arena, steady);
    try_all(&search, effort);
    if (search.result.is_on_level && search.result.found.count == 0) {
        search.result.is_on_level = search.solver->laws->is_fixed = false;
        try_all(&search, effort);
    }
    for (int k = 0; k < search.result.found.count; k++)
        continuum_slide(arena, search.solver, search.reference, &search.result.found.items[k]);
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
