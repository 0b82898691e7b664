#include "runtime/periodic/attractor.h"

#include <float.h>

#include "runtime/equilibria/equilibria.h"
#include "runtime/periodic/recurrence.h"
#include "runtime/periodic/solver.h"
#include "runtime/spectrum/spectrum.h"

enum { FIRST_STAGE_STEPS = 200, THOROUGH_STAGES = 12, WINDOW_VALUES = 4000000 };
/* A stage also ends once the time has grown LEAP-fold, as it soon does near an equilibrium. */
enum { SETTLING_STEPS = 20, LEAP = 300, MAX_LEAPS = 4 };
static const double ROUGH_TOLERANCE = 1e-6, CONTINUUM_SLACK = 1e-7;
/* Relative to the cycle's swing: a solution this near and closing in has arrived, and one this
 * much nearer is as near as the simulation can show. */
static const double NEAR = 0.02, ON = 1e-5;
/* Relative to a state's scale: it is absent, it is zero, and it does not oscillate. Until the last
 * stage only UNDERFLOW counts as rest, since a tiny population may be on its way back. */
static const double ABSENT = 1e-9, ZERO = 1e-30, FLAT = 1e-7, UNDERFLOW = 1e-200;
/* Relative to its size: a state is at rest, and is near an equilibrium. */
static const double AT_REST = 1e-6, NEAR_REST = 1e-3;
/* Relative to the swing: two laps are the same. */
static const double SAME_LAP = 1e-4;
/* Relative to its scale: a falling population may be dying out. */
static const double FADING = 1e-3;

struct attractor_run {
    struct arena *arena;
    struct orbit_problem problem;
    struct integrator *run;
    struct attractor *found;
    struct failure *failure;
    double start, memory;
    struct window window;
    bool last_stage;
    int leaps;                       /* stages cut short because the steps grew and grew */
    int still_stages, closed_stages; /* in a row, up to this one */
};

static bool simulate_stage(struct attractor_run *attempt, long steps) {
    const int n = attempt->problem.model->state_count;
    const long kept = WINDOW_VALUES / (STEP_TERMS * (n + 1));
    const double until = integrator_time(attempt->run) + 3 * attempt->memory;
    double leap = INFINITY;
    arena_destroy(attempt->window.arena);
    attempt->window = (struct window){.arena = arena_scratch(attempt->arena), .state_count = n};
    for (long taken = 0; attempt->window.steps.count < kept &&
                         (taken < steps || integrator_time(attempt->run) < until);
         taken++) {
        if (!integrator_step(attempt->run)) {
            attempt->last_stage = true;
            break;
        }
        const struct step step = integrator_last_step(attempt->run);
        attempt->found->steps++;
        if (taken == SETTLING_STEPS)
            leap = step.end + LEAP * (step.end - attempt->start + attempt->memory);
        if (steps - taken <= kept || step.end > leap)
            window_append(&attempt->window, &step);
        for (int i = 0; i < n; i++)
            attempt->found->scales[i] =
                larger(attempt->found->scales[i],
                       fabs(step_state(&step, i, step.coefficients[i * STEP_TERMS])));
        if (step.end > leap) {
            attempt->last_stage |= ++attempt->leaps == MAX_LEAPS;
            break;
        }
    }
    attempt->found->time = integrator_time(attempt->run);
    const struct trouble *trouble = integrator_trouble(attempt->run);
    if (trouble) {
        *attempt->failure = trouble->failure;
        attempt->found->trouble = trouble;
    }
    return !trouble;
}

/* How far the solution strays from a state during a part of the window. */
static double distance_from_state(const struct attractor_run *attempt, const double *state,
                                  double from, double to) {
    const struct window *window = &attempt->window;
    const double start = window_start(window), length = window_end(window) - start;
    double *min = ARENA_NEW(window->arena, double, window->state_count);
    double *max = ARENA_NEW(window->arena, double, window->state_count);
    window_extremes(window, start + from * length, start + to * length, min, max);
    double distance = 0;
    for (int i = 0; i < window->state_count; i++)
        distance = larger(distance, larger(max[i] - state[i], state[i] - min[i]) /
                                        (fabs(state[i]) > ABSENT * attempt->problem.scales[i]
                                             ? smaller(fabs(state[i]), attempt->problem.scales[i])
                                             : attempt->problem.scales[i]));
    return distance;
}

/* A population that is too small to show is at rest only if it dies out at a steady rate. */
static bool may_return(const struct window *window, int state) {
    const struct step *last = &window->steps.items[window->steps.count - 1];
    const struct step *earlier = &window->steps.items[window->steps.count * 3 / 4];
    if (!step_is_logarithmic(last, state))
        return false;
    const double rate = last->coefficients[state * STEP_TERMS + 1] * last->scale;
    const double before = earlier->coefficients[state * STEP_TERMS + 1] * earlier->scale;
    return rate > 0 || !(fabs(rate - before) <= 1e-6 * fabs(rate));
}

static bool stands_still(const struct attractor_run *attempt) {
    const struct attractor *found = attempt->found;
    for (int i = 0; i < attempt->window.state_count; i++) {
        if (may_return(&attempt->window, i))
            return false;
        const double floor =
            (attempt->last_stage ? ABSENT : UNDERFLOW) * attempt->problem.scales[i];
        if (found->max[i] - found->min[i] > AT_REST * fabs(found->max[i]) + floor)
            return false;
    }
    return true;
}

static bool finds_equilibrium(struct attractor_run *attempt, bool patient) {
    struct attractor *found = attempt->found;
    struct arena *scratch = attempt->window.arena;
    const int n = attempt->window.state_count;
    struct steady *steady =
        steady_create(scratch, attempt->problem.model, attempt->problem.constants);
    double *state = ARENA_NEW(scratch, double, n);
    for (int i = 0; i < n; i++)
        state[i] = (found->min[i] + found->max[i]) / 2;
    struct stability stability = {.critical = 1};
    struct failure ignored;
    const bool solved = equilibrium_solve(
        equilibrium_solver_create(scratch, steady, attempt->problem.scales), state);
    const double late = solved ? distance_from_state(attempt, state, 0.67, 1) : INFINITY;
    if (late < (patient ? NEAR_REST : 0.3))
        spectrum_stability(scratch, &steady->linear, &stability, &ignored);
    const bool arriving =
        stability_is_stable(stability) &&
        (late < AT_REST || late < 0.99 * distance_from_state(attempt, state, 0, 0.33));
    if (!arriving && attempt->still_stages < (attempt->last_stage || attempt->leaps ? 1 : 3))
        return false;
    found->kind = ATTRACTOR_EQUILIBRIUM;
    found->state = ARENA_COPY(attempt->arena, double,
                              late < ON || arriving ? state : integrator_state(attempt->run), n);
    for (int i = 0; i < n; i++)
        if (fabs(found->state[i]) < ZERO * attempt->problem.scales[i])
            found->state[i] = 0;
    steady_set_state(steady, found->state);
    found->singular = !steady_rates(steady, state);
    found->unstable = !found->singular && stability.unstable != 0;
    return true;
}

/* How far the extremes of one period of the solution are from the orbit's, relative to its swing.
 */
static double distance_from_orbit(const struct attractor_run *attempt, const struct orbit *orbit,
                                  double end) {
    const int n = orbit->state_count;
    double *min = ARENA_NEW(attempt->window.arena, double, 4 * n), *max = min + n;
    double *low = max + n, *high = low + n;
    orbit_extremes(orbit, min, max);
    window_extremes(&attempt->window, end - orbit_period(orbit), end, low, high);
    double widest = 0, distance = 0;
    for (int i = 0; i < n; i++)
        widest = larger(widest, (max[i] - min[i]) / attempt->problem.scales[i]);
    for (int i = 0; i < n; i++)
        distance = larger(distance,
                          larger(fabs(low[i] - min[i]), fabs(high[i] - max[i])) /
                              larger(max[i] - min[i], 0.01 * widest * attempt->problem.scales[i]));
    return widest > FLAT ? distance : INFINITY;
}

/* A guess of several laps may converge to a shorter orbit gone round more than once. */
static int repeats_within(struct arena *arena, const struct collocation *collocation,
                          const struct orbit *orbit, int laps) {
    const int n = orbit->state_count;
    double *later = ARENA_NEW(arena, double, n);
    for (int times = laps; times > 1; times--) {
        bool repeats = laps % times == 0;
        for (int node = 0; repeats && node < orbit_nodes(orbit); node++) {
            orbit_interpolate(orbit, orbit->x, orbit_node_phase(orbit, node) + 1.0 / times, later);
            for (int i = 0; i < n; i++)
                repeats &=
                    fabs(later[i] - orbit->x[node * n + i]) < SAME_LAP * collocation->scales[i];
        }
        if (repeats)
            return times;
    }
    return 1;
}

static struct orbit guess_from(const struct attractor_run *attempt,
                               const struct recurrence *recurrence) {
    struct arena *scratch = attempt->window.arena;
    const struct model *model = attempt->problem.model;
    const int most = orbit_interval_limit(model) / 4;
    const struct orbit plain = window_orbit(scratch, &attempt->window, recurrence, NULL, most);
    bool *logarithmic = ARENA_NEW(scratch, bool, model->state_count);
    if (!mesh_choose_coordinates(scratch, model, attempt->problem.constants, &plain, logarithmic))
        return plain;
    return window_orbit(scratch, &attempt->window, recurrence, logarithmic, most);
}

static bool solve_shortest(struct attractor_run *attempt, struct orbit_solver *solver,
                           const struct orbit *guess, int laps) {
    if (!orbit_solver_load(solver, guess) || !orbit_solver_adapt(solver, PARAMETER_HELD))
        return false;
    struct arena *scratch = attempt->window.arena;
    struct orbit whole = orbit_solver_current(solver);
    whole.tangent = NULL;
    const int times = repeats_within(scratch, solver->collocation, &whole, laps);
    if (times == 1)
        return true;
    const struct orbit part = orbit_first_lap(scratch, &whole, times);
    return orbit_solver_load(solver, &part) && orbit_solver_adapt(solver, PARAMETER_HELD);
}

static bool closes_in(struct attractor_run *attempt, struct orbit_solver *solver) {
    const struct orbit orbit = orbit_solver_current(solver);
    const double first_end = window_start(&attempt->window) + orbit_period(&orbit);
    if (first_end > window_end(&attempt->window))
        return false;
    const double late = distance_from_orbit(attempt, &orbit, window_end(&attempt->window));
    const bool nearing = late < 0.99 * distance_from_orbit(attempt, &orbit, first_end);
    if (late > 10 * ON && !(nearing && (late < NEAR || attempt->last_stage)))
        return false;
    struct floquet_request request = {1, ROUGH_TOLERANCE, 1, .dimension = 0};
    const struct multipliers multipliers =
        floquet_multipliers(attempt->window.arena, solver->collocation, &request);
    const bool unstable = multipliers_unstable(&multipliers) > 0;
    const bool stays = late < 10 * ON && attempt->closed_stages >= (unstable ? 5 : 2);
    attempt->found->unstable = unstable && stays;
    attempt->found->neutral = !unstable && !multipliers_stable(&multipliers);
    return multipliers_stable(&multipliers) || stays;
}

static bool confirms_cycle(struct attractor_run *attempt, const struct orbit *guess, int laps,
                           double slack, bool if_stable) {
    struct orbit_solver solver = {.like = attempt->arena,
                                  .problem = &attempt->problem,
                                  .tolerance = ROUGH_TOLERANCE,
                                  .slack = slack};
    const bool confirmed = solve_shortest(attempt, &solver, guess, laps) &&
                           closes_in(attempt, &solver) &&
                           !(if_stable && (attempt->found->unstable || attempt->found->neutral));
    if (confirmed) {
        struct orbit orbit = orbit_solver_current(&solver);
        orbit.tangent = NULL;
        attempt->found->kind = ATTRACTOR_CYCLE;
        attempt->found->orbit = orbit_copy(attempt->arena, &orbit);
        attempt->found->slack = slack;
    }
    orbit_solver_release(&solver);
    return confirmed;
}

/* A population that dies out leaves a cycle on a face, which its logarithm would never reach. */
static bool confirms_without_fading(struct attractor_run *attempt, const struct orbit *guess,
                                    int laps) {
    const struct window *window = &attempt->window;
    const int n = guess->state_count;
    struct orbit rest = orbit_copy(window->arena, guess);
    double *min = ARENA_NEW(window->arena, double, 4 * n), *max = min + n, *low = max + n,
           *high = low + n;
    orbit_extremes(guess, min, max);
    window_extremes(window, window_start(window), window_start(window) + orbit_period(guess), low,
                    high);
    bool fades = false;
    for (int i = 0; i < n; i++) {
        const double size = larger(max[i], -min[i]);
        if (size < FADING * attempt->problem.scales[i] && size <= 0.9 * larger(high[i], -low[i])) {
            fades |= !orbit_lacks(guess, i, DBL_MIN);
            orbit_remove(&rest, i);
        }
    }
    return fades && confirms_cycle(attempt, &rest, laps, 0, true);
}

enum progress_made { GO_ON, SETTLED, GAVE_UP };

static enum progress_made look_for_cycle(struct attractor_run *attempt) {
    struct recurrence returns[MAX_RECURRENCES];
    const int count =
        window_recurrences(&attempt->window, attempt->memory, attempt->problem.scales, returns);
    const bool closed = count && returns[count - 1].miss < ON;
    attempt->closed_stages = closed ? attempt->closed_stages + 1 : 0;
    for (int k = 0; k < count; k++) {
        const struct orbit guess = guess_from(attempt, &returns[k]);
        const bool plainly_periodic = k == count - 1 && attempt->closed_stages >= 2;
        if (orbit_meets_jump(attempt->arena, attempt->problem.model, attempt->problem.constants,
                             &guess)) {
            if (!plainly_periodic)
                continue;
            failure_set(attempt->failure, FAILURE_NOT_APPLICABLE,
                        "the solution repeats with a period near %.6g, but rates that jump along "
                        "the cycle are not supported for orbits",
                        orbit_period(&guess));
            failure_advise(attempt->failure, REMEDY_SIMULATE, NULL);
            return GAVE_UP;
        }
        if (confirms_without_fading(attempt, &guess, returns[k].laps) ||
            confirms_cycle(attempt, &guess, returns[k].laps, 0, false) ||
            (plainly_periodic &&
             confirms_cycle(attempt, &guess, returns[k].laps, CONTINUUM_SLACK, false)))
            return SETTLED;
        if (plainly_periodic && attempt->last_stage && returns[k].miss < 0.01 * ON) {
            failure_set(attempt->failure, FAILURE_NOT_CONVERGED,
                        "the solution repeats with a period near %.6g, but collocation did not "
                        "converge on that cycle",
                        orbit_period(&guess));
            return GAVE_UP;
        }
    }
    return GO_ON;
}

/* Lasting oscillation covers much the same ground in one stage as in the last. */
static bool keeps_its_range(const struct attractor_run *attempt, const double *earlier_min,
                            const double *earlier_max) {
    const struct attractor *found = attempt->found;
    for (int i = 0; i < attempt->window.state_count; i++) {
        const double change =
            fabs(found->min[i] - earlier_min[i]) + fabs(found->max[i] - earlier_max[i]);
        if (change > 0.5 * (found->max[i] - found->min[i]) + AT_REST * attempt->problem.scales[i])
            return false;
    }
    return true;
}

static bool run_stages(struct attractor_run *attempt, int stages, struct progress *progress) {
    struct attractor *found = attempt->found;
    const int n = attempt->problem.model->state_count;
    double *scales = ARENA_NEW(attempt->arena, double, n);
    attempt->problem.scales = scales;
    for (int stage = 0; !attempt->last_stage; stage++) {
        attempt->last_stage = stage + 1 == stages;
        const double *earlier_min = ARENA_COPY(attempt->arena, double, found->min, n);
        const double *earlier_max = ARENA_COPY(attempt->arena, double, found->max, n);
        if (!simulate_stage(attempt, (long)FIRST_STAGE_STEPS << stage))
            return false;
        for (int i = 0; i < n; i++)
            scales[i] = found->scales[i] > 0 ? found->scales[i] : 1;
        const double end = found->time;
        if (stage < 2)
            found->early_time = end;
        if (attempt->window.steps.count)
            window_extremes(&attempt->window, (window_start(&attempt->window) + end) / 2, end,
                            found->min, found->max);
        else
            break;
        attempt->still_stages = stands_still(attempt) ? attempt->still_stages + 1 : 0;
        if (finds_equilibrium(attempt, true))
            break;
        const enum progress_made made = attempt->still_stages ? GO_ON : look_for_cycle(attempt);
        if (made == GAVE_UP)
            return false;
        if (made == SETTLED || (attempt->last_stage && finds_equilibrium(attempt, false)))
            break;
        found->kind = keeps_its_range(attempt, earlier_min, earlier_max) ? ATTRACTOR_APERIODIC
                                                                         : ATTRACTOR_UNSETTLED;
        progress_report(progress, ldexp(1, stage + 1 - stages));
    }
    found->scales = scales;
    return true;
}

/* Large models get fewer stages, for about the same time. */
static int thorough_stages(const struct model *model) {
    const double cost = larger(1, (model->entry_count + 2.0 * model->delayed_count) / 16);
    return (int)larger(8, THOROUGH_STAGES - floor(log2(cost)));
}

/* The run lives as long as the arena, for the sake of its trouble. */
struct held_run {
    struct cleanup cleanup;
    struct integrator *run;
};

static void end_run(struct cleanup *cleanup) {
    integrator_destroy(((struct held_run *)cleanup)->run);
}

bool attractor_find(struct arena *arena, const struct attractor_search *search,
                    struct attractor *attractor, struct failure *failure) {
    struct problem simulation = search->simulation;
    const struct model *model = simulation.model;
    simulation.end = INFINITY;
    attractor->trouble = NULL;
    if (!model_prepare(model, integrator_kernels(&simulation) | STEADY_KERNELS, failure))
        return false;
    if (model->event_count) {
        struct model *without_events = ARENA_COPY(arena, struct model, model, 1);
        without_events->event_count = 0;
        simulation.model = without_events;
    }
    const int n = model->state_count;
    *attractor = (struct attractor){.kind = ATTRACTOR_UNSETTLED,
                                    .scales = ARENA_NEW(arena, double, n),
                                    .min = ARENA_NEW(arena, double, n),
                                    .max = ARENA_NEW(arena, double, n)};
    const double *constants = simulation.constants ? simulation.constants : model->constants;
    struct held_run *held = ARENA_NEW(arena, struct held_run, 1);
    *held = (struct held_run){{.run = end_run}, integrator_create(arena, &simulation)};
    arena_defer(arena, &held->cleanup);
    struct attractor_run attempt = {.arena = arena,
                                    .problem = {model, constants, .parameter = -1,
                                                .parameter_scale = 1, .work = search->work,
                                                .work_limit = search->work_limit},
                                    .run = held->run,
                                    .found = attractor,
                                    .failure = failure,
                                    .start = simulation.start,
                                    .memory = orbit_longest_delay(model, constants)};
    const bool done = run_stages(&attempt, search->stages ? search->stages : thorough_stages(model),
                                 search->progress);
    arena_destroy(attempt.window.arena);
    return done;
}
