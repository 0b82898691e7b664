/* A diagram in broad strokes, and simulations where nothing on it attracts. */
#include "driver/orbits.h"
#include "driver/simulation.h"
#include "runtime/numerics/bracket.h"
#include "runtime/numerics/polynomial.h"
#include "runtime/sweep/summary.h"

/* Relative to the range: a regime too narrow to tell apart, and the widest periodic window. */
static const double SLIVER = 2e-3, WIDEST_WINDOW = 0.05;
/* Runs last so many of the diagram's own periods. */
enum { PERIODS_FOR_EXPONENT = 400, PERIODS_FOR_MAXIMA = 120, MOST_STEPS = 200000 };
enum { COLUMNS = 240 }; /* of maxima, across the whole range */
/* A neighbouring chord that is this many times longer or shorter would make a cubic swing. */
static const double UNEVEN_CHORDS = 20;
static const double PICTURE_RTOL = 1e-6;
static const double PEAK_WIDTH = 1e-3; /* of its bracket, relative to the step */

bool branch_is_doubled(const struct diagram_branch *branch) {
    return branch->start == END_PERIOD_DOUBLING || branch->end == END_PERIOD_DOUBLING;
}

static double width_of(struct interval range) {
    return range.upper - range.lower;
}

static bool is_blurred(const struct diagram_point *point) {
    return point->bifurcation && point->bifurcation->blurred;
}

const struct diagram_trial *diagram_trial_within(const struct diagram *diagram,
                                                 struct interval range) {
    const struct diagram_trial *found = NULL;
    for (int t = 0; t < diagram->trials.count; t++) {
        const struct diagram_trial *trial = &diagram->trials.items[t];
        if (trial->value > range.lower && trial->value < range.upper && !trial->failure &&
            trial->outcome != ATTRACTOR_UNSETTLED &&
            (!found || found->outcome != ATTRACTOR_APERIODIC))
            found = trial;
    }
    return found;
}

static int count_equilibria(const struct diagram *diagram, const struct regime *regime) {
    int count = 0;
    for (int a = 0; a < regime->attractors.count; a++)
        count += !diagram->branches.items[regime->attractors.items[a].branch].cycles;
    return count;
}

static enum broad_kind kind_of(const struct diagram *diagram, const struct regime *regime) {
    const struct diagram_trial *trial = diagram_trial_within(diagram, regime->range);
    if (trial && trial->outcome == ATTRACTOR_APERIODIC)
        return BROAD_IRREGULAR;
    if (!regime->attractors.count)
        return trial && trial->state ? BROAD_PLAIN : BROAD_IRREGULAR;
    for (int a = 0; a < regime->attractors.count; a++)
        if (branch_is_doubled(&diagram->branches.items[regime->attractors.items[a].branch]))
            return BROAD_DOUBLED;
    return BROAD_PLAIN;
}

/* The next regime that belongs with it, beyond any window; NULL if there is none. */
static const struct regime *continuation(const struct diagram *diagram,
                                         const struct broad_regime *broad) {
    const struct regime *end = diagram->regimes.items + diagram->regimes.count;
    const double whole = width_of(diagram->range);
    for (const struct regime *next = broad->last + 1; next < end && broad->kind != BROAD_PLAIN;
         next++) {
        if (count_equilibria(diagram, next) != count_equilibria(diagram, broad->widest) ||
            next->range.lower - broad->range.upper > WIDEST_WINDOW * whole)
            return NULL;
        const bool is_alike =
            next->attractors.count == broad->widest->attractors.count ||
            smaller(width_of(next->range), width_of(broad->range)) < SLIVER * whole;
        if (kind_of(diagram, next) == broad->kind && is_alike)
            return next;
        if (broad->kind == BROAD_DOUBLED)
            return NULL;
    }
    return NULL;
}

/* The period of the nearest cycle that is not a doubled one, or of a Hopf point. Failing those,
 * oscillations seldom take less than a few delays. */
static double time_scale(const struct diagram_result *result, double value) {
    const struct diagram *diagram = &result->diagram;
    const struct model *model = result->outcome.model;
    double period = 4 * orbit_longest_delay(model, model->constants), nearest = INFINITY;
    for (int s = 0; s < diagram->branches.count; s++) {
        const struct diagram_branch *branch = &diagram->branches.items[s];
        for (int k = 0;
             k < branch->points.count && !branch_is_doubled(branch) && branch->end != END_CLOSED;
             k++) {
            const struct solution *at = &branch->points.items[k].at;
            if (isfinite(at->period) && fabs(at->value - value) < nearest) {
                nearest = fabs(at->value - value);
                period = at->period;
            }
        }
    }
    return period > 0 ? period : 2 * M_PI;
}

struct level_history {
    struct history history;
    const struct solution *near;
    int size;
};

/* Off the solution, and unequally so, which breaks any symmetry. */
static void evaluate_level(const struct history *self, double t, double *state) {
    const struct level_history *level = (const struct level_history *)self;
    (void)t;
    for (int i = 0; i < level->size; i++)
        state[i] = level->near->max[i] * (1.1 + 0.05 * sin(i));
}

/* The point nearest a value, of those with the most states above zero. */
static const struct solution *nearest_solution(const struct diagram *diagram, int size,
                                               double value) {
    const struct solution *best = NULL;
    double least = INFINITY;
    for (int s = 0; s < diagram->branches.count; s++)
        for (int k = 0; k < diagram->branches.items[s].points.count; k++) {
            const struct solution *at = &diagram->branches.items[s].points.items[k].at;
            double distance = fabs(at->value - value) / width_of(diagram->range);
            for (int i = 0; i < size; i++)
                distance += at->max[i] <= 0;
            best = distance < least ? at : best;
            least = smaller(least, distance);
        }
    return best;
}

/* From the model's history; if it has none, from beside the diagram. */
static struct integrator *start_run(struct arena *arena, const struct diagram_result *result,
                                    double value, int periods, struct problem *problem) {
    const struct model *model = result->outcome.model;
    double *constants = model_copy_constants(arena, model, model->constants);
    model_set_parameter(model, constants, result->diagram.parameter, value);
    problem->constants = constants;
    problem->end = problem->start + periods * time_scale(result, value);
    problem->rtol = PICTURE_RTOL;
    struct integrator *run = integrator_create(arena, problem);
    const struct level_history level = {
        {evaluate_level},
        nearest_solution(&result->diagram, model->state_count, value),
        model->state_count};
    if (!integrator_trouble(run) || !level.near)
        return run;
    integrator_destroy(run);
    problem->history = &ARENA_COPY(arena, struct level_history, &level, 1)->history;
    return integrator_create(arena, problem);
}

/* The largest Lyapunov exponent if it is clearly positive, on a run that keeps oscillating and does
 * not repeat; else 0. */
static double chaotic_exponent(struct arena *arena, const struct diagram_result *result,
                               double value) {
    struct problem problem = result->simulation;
    struct failure failure;
    double exponent = 0, error = 0, peaks[SUMMARY_PEAKS];
    problem.tangent_count = 1;
    if (!lyapunov_applies(problem.model, &failure))
        return 0;
    struct integrator *run = start_run(arena, result, value, PERIODS_FOR_EXPONENT, &problem);
    struct summary *summary = summary_create(arena, &problem);
    struct lyapunov *lyapunov = lyapunov_create(arena, run);
    for (int steps = 0; steps < MOST_STEPS && integrator_step(run); steps++) {
        summary_observe(summary, run);
        lyapunov_observe(lyapunov);
    }
    summary_peaks(summary, peaks);
    const bool is_chaotic = integrator_time(run) >= problem.end && isnan(summary_period(summary)) &&
                            !isnan(peaks[SUMMARY_PEAKS / 2]) &&
                            lyapunov_finish(lyapunov, &exponent, &error, &failure) &&
                            lyapunov_sign(exponent, error) > 0;
    integrator_destroy(run);
    return is_chaotic ? exponent : 0;
}

/* A run that never repeats may be quasi-periodic. Any one place may lie in a periodic window. */
static void test_for_chaos(const struct job *job, const struct diagram_result *result,
                           struct broad_regime *broad) {
    static const double places[] = {0.51, 0.23, 0.79};
    broad->trial = diagram_trial_within(&result->diagram, broad->range);
    for (int k = 0; k < 3 && broad->kind == BROAD_IRREGULAR && !(broad->exponent > 0); k++) {
        const double unit = pow(10, floor(log10(width_of(broad->widest->range))) - 2);
        broad->measured_at =
            unit *
            round((broad->widest->range.lower + places[k] * width_of(broad->widest->range)) / unit);
        broad->exponent = chaotic_exponent(job->arena, result, broad->measured_at);
    }
}

broad_regime_list driver_summarise(const struct job *job, const struct diagram_result *result) {
    const struct diagram *diagram = &result->diagram;
    broad_regime_list list = {0};
    for (const struct regime *regime = diagram->regimes.items;
         regime < diagram->regimes.items + diagram->regimes.count; regime++) {
        struct broad_regime broad = {regime->range, kind_of(diagram, regime), regime, regime,
                                     .widest = regime};
        for (const struct regime *next; (next = continuation(diagram, &broad)); broad.last = next) {
            broad.windows += next > broad.last + 1;
            broad.range.upper = next->range.upper;
            if (width_of(next->range) > width_of(broad.widest->range))
                broad.widest = next;
        }
        test_for_chaos(job, result, &broad);
        LIST_PUSH(job->arena, list, broad);
        regime = broad.last;
    }
    return list;
}

/* A state counts as zero below these, relative to the next point of its branch: at a bifurcation
 * or beyond the last point, where it is known less sharply, and elsewhere. */
static const double VANISHED = 1e-3, ROUNDED_AWAY = 1e-10;

double stretch_state_at(const struct diagram *diagram, struct stable_stretch stretch, int state,
                        double value) {
    const struct diagram_point *points = diagram->branches.items[stretch.branch].points.items;
    const bool rising = points[stretch.last].at.value > points[stretch.first].at.value;
    int k = stretch.first;
    while (k + 1 < stretch.last && (points[k + 1].at.value < value) == rising)
        k++;
    const struct solution *a = &points[k].at, *b = &points[k + 1].at;
    /* A branch on which a population dies out stops just short of the end of the range. */
    const double least = points[k].bifurcation ? 0 : -1, most = points[k + 1].bifurcation ? 1 : 2;
    const double share =
        a->value == b->value
            ? 0
            : larger(least, smaller(most, (value - a->value) / (b->value - a->value)));
    const double found = (1 - share) * a->min[state] + share * b->min[state];
    const bool is_blunt = share < 0 || share > 1 || share == least || share == most;
    const double scale = larger(fabs(a->min[state]), fabs(b->min[state]));
    return fabs(found) <= (is_blunt ? VANISHED : ROUNDED_AWAY) * scale ? 0 : found;
}

/* The parameter and the period on the piece after a point, as cubics in the length of the chords,
 * which unlike the parameter goes on through a fold. The piece is from 0 to 1. */
static void interpolate_piece(const struct diagram *diagram, const struct diagram_branch *branch,
                              int piece, double *value, double *period) {
    const struct diagram_point *points = branch->points.items;
    double nodes[4] = {0}, chords[3] = {0};
    for (int k = piece - 1; k <= piece + 1; k++)
        if (k >= 0 && k + 1 < branch->points.count && !is_blurred(&points[k]) &&
            !is_blurred(&points[k + 1]))
            chords[k - piece + 1] =
                hypot((points[k + 1].at.value - points[k].at.value) / width_of(diagram->range),
                      log(points[k + 1].at.period / points[k].at.period));
    const double places[] = {-chords[0] / chords[1], 0, 1, 1 + chords[2] / chords[1]};
    int count = 0;
    for (int j = 0; j < 4; j++) {
        const double ratio = chords[j ? 2 : 0] / chords[1];
        if ((j == 0 || j == 3) && !(ratio > 1 / UNEVEN_CHORDS && ratio < UNEVEN_CHORDS))
            continue;
        nodes[count] = places[j];
        value[count] = points[piece - 1 + j].at.value;
        period[count++] = points[piece - 1 + j].at.period;
    }
    polynomial_interpolate(count, nodes, value);
    polynomial_interpolate(count, nodes, period);
}

void stretch_widen_periods(const struct diagram *diagram, struct stable_stretch stretch,
                           struct interval range, struct interval *periods) {
    const struct diagram_branch *branch = &diagram->branches.items[stretch.branch];
    for (int side = 0; side < 2; side++) {
        const int end = side ? branch->points.count - 1 : 0;
        const double value = branch->points.items[end].at.value;
        if ((side ? stretch.last : stretch.first) == end &&
            (side ? branch->end : branch->start) == END_INFINITE_PERIOD && value >= range.lower &&
            value <= range.upper)
            periods->upper = INFINITY;
    }
    for (int k = stretch.first; k < stretch.last; k++) {
        const struct diagram_point *ends = &branch->points.items[k];
        const double first = ends[0].at.value, second = ends[1].at.value;
        if (larger(first, second) < range.lower || smaller(first, second) > range.upper)
            continue;
        if (isinf(ends[0].at.period + ends[1].at.period) || is_blurred(&ends[0]) ||
            is_blurred(&ends[1])) {
            for (const struct diagram_point *end = ends; end <= ends + 1; end++)
                if (!is_blurred(end))
                    *periods = (struct interval){smaller(periods->lower, end->at.period),
                                                 larger(periods->upper, end->at.period)};
            continue;
        }
        double value[STEP_TERMS] = {0}, period[STEP_TERMS] = {0}, limits[2] = {0, 1};
        interpolate_piece(diagram, branch, k, value, period);
        for (int end = 0; end < 2; end++) {
            const double within = larger(range.lower, smaller(range.upper, ends[end].at.value));
            if (within != ends[end].at.value)
                limits[end] =
                    within == ends[!end].at.value ? !end : polynomial_crossing(value, within, 0, 1);
        }
        polynomial_widen_range(period, limits[0], limits[1], &periods->lower, &periods->upper);
    }
}

static double height_of_peak(const struct step *step, int state) {
    struct bracket bracket =
        bracket_create(step->start, step_slope(step, state, step->start), step->end,
                       step_slope(step, state, step->end), PEAK_WIDTH * (step->end - step->start));
    while (bracket_is_open(&bracket))
        bracket_narrow(&bracket, step_slope(step, state, bracket.next));
    return step_value(step, state, bracket_zero(&bracket));
}

/* Those of the second half of a run, and none if it fails. */
static void add_maxima(struct arena *arena, const struct diagram_result *result, double value,
                       int states, maximum_list *maxima) {
    struct problem problem = result->simulation;
    const int before = maxima->count;
    struct integrator *run = start_run(arena, result, value, PERIODS_FOR_MAXIMA, &problem);
    for (int steps = 0; steps < MOST_STEPS && integrator_step(run); steps++) {
        if (integrator_time(run) < (problem.start + problem.end) / 2)
            continue;
        const struct step step = integrator_last_step(run);
        for (int i = 0; i < states; i++)
            if (step_slope(&step, i, step.start) > 0 && step_slope(&step, i, step.end) < 0)
                LIST_PUSH(arena, *maxima, {value, i, height_of_peak(&step, i)});
    }
    if (integrator_trouble(run))
        maxima->count = before;
    integrator_destroy(run);
}

maximum_list driver_simulate_maxima(const struct job *job, const struct diagram_result *result,
                                    broad_regime_list regimes, int states) {
    const struct diagram *diagram = &result->diagram;
    const struct broad_regime *regime = regimes.items;
    maximum_list maxima = {0};
    for (int column = 0; column < COLUMNS; column++) {
        const double value =
            diagram->range.lower + (column + 0.5) / COLUMNS * width_of(diagram->range);
        while (regime->range.upper < value)
            regime++;
        if (regime->kind == BROAD_IRREGULAR)
            add_maxima(job->arena, result, value, states, &maxima);
        progress_report(job->progress, (column + 1.0) / COLUMNS);
    }
    return maxima;
}
