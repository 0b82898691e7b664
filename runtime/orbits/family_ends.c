/* Where a family of cycles ends. */
#include "runtime/orbits/family.h"

enum { MAX_FAMILY_POINTS = 5000, MAX_BLIND_STEPS = 200, MAX_SEGMENTS = 24 };

/* How much an orbit differs from itself half a period later. That falls to zero both at a Hopf
 * point and where the period halves, and the parameter goes with its square. */
struct departure {
    double size, speed;
};

static struct departure measure_departure(const struct family *family) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    const int n = orbit.state_count;
    struct arena *scratch = arena_scratch(family->survey->arena);
    double *later = ARENA_NEW(scratch, double, 2 * n), square = 0, product = 0;
    for (int k = 0; k < orbit.intervals; k++) {
        const int at = ((k + 1) * BASIS_DEGREE - 1) * n;
        orbit_interpolate(&orbit, orbit.x, orbit.mesh[k + 1] + 0.5, later);
        orbit_interpolate(&orbit, orbit.tangent, orbit.mesh[k + 1] + 0.5, later + n);
        for (int i = 0; i < n; i++) {
            const double scale = family->solver.collocation->scales[i];
            const double weight = orbit_width(&orbit, k) / (4 * n * scale * scale);
            const double gap = orbit.x[at + i] - later[i];
            square += weight * gap * gap;
            product += weight * gap * (orbit.tangent[at + i] - later[n + i]);
        }
    }
    arena_destroy(scratch);
    return (struct departure){sqrt(square), product / sqrt(square)};
}

double family_safe_step(const struct family *family) {
    const struct departure departure = measure_departure(family);
    return (departure.speed < 0 ? -0.65 : 3) * departure.size / departure.speed;
}

static const struct diagram_point *point_from_end(const struct family *family, int back) {
    return &family->strand.points.items[family->strand.points.count - 1 - back];
}

static double relative_swing(const struct family *family, const struct orbit *orbit) {
    double swing = 0;
    for (int i = 0; i < orbit->state_count; i++) {
        double least = 0, greatest = 0;
        orbit_span(orbit, i, &least, &greatest);
        swing = larger(swing, (greatest - least) / family->solver.collocation->scales[i]);
    }
    return swing;
}

/* Where the family is heading if its departure keeps falling. */
static struct solution extrapolate(struct family *family, struct departure departure,
                                   bool to_hopf) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    const double distance = -departure.size / (2 * departure.speed);
    struct solution limit = survey_cycle(family->survey, &orbit);
    limit.value += distance * orbit.tangent[orbit_parameter_index(&orbit)];
    limit.period *= exp(distance * orbit.tangent[orbit_period_index(&orbit)]) / (to_hopf ? 1 : 2);
    for (int i = 0; to_hopf && i < orbit.state_count; i++)
        limit.min[i] = limit.max[i] = (limit.min[i] + limit.max[i]) / 2;
    return limit;
}

static void end_on(struct survey *survey, struct strand *strand, struct special_point *special) {
    struct diagram_point point = {special->at, VERDICT_NEUTRAL,
                                  strand->points.items[strand->points.count - 1].unstable,
                                  .special = special};
    if (special->kind == SPECIAL_PERIOD_DOUBLING)
        point.at.period *= 2;
    LIST_PUSH(survey->arena, strand->points, point);
    special->pending = false;
}

static void tie_end(struct survey *survey, struct strand *strand) {
    const struct diagram_point *last = &strand->points.items[strand->points.count - 1];
    const bool halves = strand->end == END_PERIOD_DOUBLING;
    if (last->special || !(halves || strand->end == END_BRANCH_POINT))
        return;
    struct solution parent = last->at;
    parent.period /= halves ? 2 : 1;
    struct special_point *special =
        survey_find(survey, halves ? SPECIAL_PERIOD_DOUBLING : SPECIAL_CYCLE_BRANCH_POINT, &parent,
                    1e-3 * survey->width, 0.15);
    if (special)
        end_on(survey, strand, special);
}

void survey_tie_loose_ends(struct survey *survey) {
    for (int s = 0; s < survey->diagram.strands.count; s++)
        for (int side = 0; side < 2; side++) {
            tie_end(survey, &survey->diagram.strands.items[s]);
            survey_reverse(&survey->diagram.strands.items[s]);
        }
}

static bool joins_another(struct family *family) {
    struct survey *survey = family->survey;
    const struct departure departure = measure_departure(family);
    const struct orbit orbit = orbit_solver_current(&family->solver);
    family->widest_departure = larger(family->widest_departure, departure.size);
    if (departure.speed > -0.2 || departure.size > smaller(0.04, 0.2 * family->widest_departure))
        return false;
    /* Until a multiplier is back near 1, another special point may lie on the way. */
    if (multipliers_distance(&family->latest, 1) > 0.3 && departure.size > 2e-4)
        return false;
    const bool to_hopf =
        relative_swing(family, &orbit) < 6 * sqrt(orbit.state_count) * departure.size;
    const enum special_kind kind = to_hopf ? SPECIAL_HOPF : SPECIAL_PERIOD_DOUBLING;
    const struct solution limit = extrapolate(family, departure, to_hopf);
    const double value = orbit_parameter(&orbit);
    struct special_point *special =
        survey_find(survey, kind, &limit, 0.2 * fabs(limit.value - value) + 1e-6 * survey->width,
                    0.05 + 10 * sqrt(orbit.state_count) * departure.size);
    const bool at_the_end = departure.size < (to_hopf ? 1e-3 : 5e-3);
    if (!at_the_end && (!special || survey_mark_between(survey, value, special->at.value)))
        return false;
    if (special)
        end_on(survey, &family->strand, special);
    else if (!to_hopf)
        LIST_PUSH(survey->arena, survey->strays, orbit_first_lap(survey->arena, &orbit, 2));
    family->strand.end = to_hopf ? END_HOPF : END_PERIOD_DOUBLING;
    return true;
}

/* Whether the cycle all but stops somewhere, as it does beside an equilibrium. */
static bool lingers(const struct family *family, const struct solution *cycle) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    for (int k = 0; k < orbit.intervals; k++) {
        const double *end = orbit.x + ((k + 1) * BASIS_DEGREE - 1) * orbit.state_count;
        bool is_slow = true;
        for (int i = 0; i < orbit.state_count && is_slow; i++) {
            double slopes[BASIS_SIZE];
            orbit_slopes(&orbit, k, i, slopes);
            is_slow = fabs(slopes[BASIS_DEGREE]) * (orbit.logarithmic[i] ? exp(end[i]) : 1) <=
                      0.05 * (cycle->max[i] - cycle->min[i]) + 1e-6 * family->survey->scales[i];
        }
        if (is_slow)
            return true;
    }
    return false;
}

/* Near a homoclinic orbit only the period changes. In a canard the parameter stands still too,
 * but the shape does not. */
bool family_period_diverges(const struct family *family, double stillness) {
    if (family->strand.points.count < 4)
        return false;
    const struct solution *now = &point_from_end(family, 0)->at;
    if (now->period < 2 * family->shortest_period)
        return false;
    if (now->period > 100 * family->shortest_period)
        stillness = larger(stillness, 1e-3);
    struct solution earlier = point_from_end(family, 3)->at;
    const double growth = log(now->period / earlier.period);
    earlier.period = now->period;
    const double width = family->survey->width,
                 scale = smaller(width, larger(fabs(now->value), 1e-4 * width));
    for (int back = 1; back <= 3; back++)
        if (fabs(now->value - point_from_end(family, back)->at.value) >= stillness * growth * scale)
            return false;
    return survey_distance(family->survey, now, &earlier) < 0.02 * growth && lingers(family, now);
}

/* Beside a fold of equilibria on the cycle, the parameter nears its limit only as the inverse
 * square of the period. So the last stretch is not followed but inferred. */
void family_run_into_fold(struct family *family) {
    const struct diagram_point last = *point_from_end(family, 0);
    const struct solution *earlier = &point_from_end(family, 3)->at;
    const double ratio = last.at.period / earlier->period;
    const double rest = (last.at.value - earlier->value) / (ratio * ratio - 1);
    const struct diagram *diagram = &family->survey->diagram;
    for (int s = 0; s < diagram->specials.count; s++) {
        const struct special_point *fold = diagram->specials.items[s];
        if (fold->kind != SPECIAL_FOLD ||
            !(fabs(fold->at.value - last.at.value - rest) < 0.3 * fabs(rest)))
            continue;
        struct diagram_point limit = {last.at, last.verdict, .unstable = last.unstable};
        limit.at.value = fold->at.value;
        limit.at.period = INFINITY;
        LIST_PUSH(family->survey->arena, family->strand.points, limit);
        return;
    }
}

/* Outside the range a family is followed while it heads there, or may yet fold back as stable. */
static bool has_left(const struct family *family, const struct orbit *orbit) {
    const struct survey *survey = family->survey;
    const double value = orbit_parameter(orbit),
                 speed = orbit->tangent[orbit_parameter_index(orbit)];
    if (value <= survey->outer.lower || value >= survey->outer.upper)
        return (value <= survey->outer.lower) == (speed < 0);
    const double complex leading = multipliers_ranked(&family->latest, 0);
    const bool may_fold =
        multipliers_unstable(&family->latest) == 1 && creal(leading) > 0 && creal(leading) < 1e8;
    return !may_fold && ((value < survey->diagram.range.lower && speed < 0) ||
                         (value > survey->diagram.range.upper && speed > 0));
}

static bool leaves_the_numbers(struct family *family, const struct orbit *orbit) {
    const struct solution *now = &point_from_end(family, 0)->at;
    for (int i = 0; i < orbit->state_count; i++) {
        const double size = larger(family->survey->largest[i], fabs(family->first.max[i]));
        const bool out_of_reach = now->negative && family->survey->diagram.stays_positive;
        if (larger(now->max[i], -now->min[i]) > (out_of_reach ? 30 : 1000) * size) {
            family->strand.end = END_UNBOUNDED;
            return true;
        }
        if (orbit->logarithmic[i] && now->min[i] < 1e-150 * now->max[i]) {
            family->strand.end = END_EXTINCTION;
            return true;
        }
    }
    return false;
}

/* The logarithm of a population that dies out never reaches the family without it. */
static bool loses_a_population(struct family *family, const struct orbit *orbit) {
    struct survey *survey = family->survey;
    const struct solution *now = &point_from_end(family, 0)->at;
    const int n = orbit->state_count;
    bool lost = false, others_swing = false;
    for (int i = 0; i < n; i++) {
        lost |= orbit->logarithmic[i] && now->max[i] < 1e-4 * family->reach[i];
        others_swing |= now->max[i] - now->min[i] > 1e-2 * family->reach[i];
    }
    if (!lost)
        return false;
    family->strand.end = others_swing ? END_BRANCH_POINT : END_EXTINCTION;
    if (!others_swing)
        return true;
    struct orbit parent = orbit_copy(survey->arena, orbit);
    parent.tangent = NULL;
    for (int i = 0; i < n; i++)
        if (orbit->logarithmic[i] && now->max[i] < 1e-2 * family->reach[i]) {
            parent.logarithmic[i] = false;
            for (int node = 0; node < orbit_nodes(orbit); node++)
                parent.x[node * n + i] = 0;
        }
    LIST_PUSH(survey->arena, survey->strays, parent);
    return true;
}

static bool is_out_of_work(const struct family *family) {
    const struct diagram_point *now = point_from_end(family, 0);
    const struct interval range = family->survey->diagram.range;
    const bool matters = now->verdict == VERDICT_STABLE && now->at.value >= range.lower &&
                         now->at.value <= range.upper;
    return matters ? survey_reserve_is_spent(family->survey) : survey_is_spent(family->survey);
}

bool family_ends(struct family *family) {
    const struct orbit orbit = orbit_solver_current(&family->solver);
    family->shortest_period = smaller(family->shortest_period, orbit_period(&orbit));
    if (has_left(family, &orbit))
        family->strand.end = END_LEFT_RANGE;
    else if (family_period_diverges(family, 1e-5))
        family->strand.end = END_INFINITE_PERIOD;
    else if (family->generation > 1 && modulus(multipliers_ranked(&family->latest, 0)) > 100)
        family->strand.end = END_IN_CASCADE;
    else if (family->solver.collocation->variational->segment_count > MAX_SEGMENTS ||
             family->blind_steps > MAX_BLIND_STEPS)
        family->strand.end = END_TOO_UNSTABLE;
    else if (family->strand.points.count > MAX_FAMILY_POINTS || is_out_of_work(family))
        family->strand.end = END_WORK_LIMIT;
    else
        return joins_another(family) || loses_a_population(family, &orbit) ||
               leaves_the_numbers(family, &orbit);
    return true;
}
