/* However small an island is, it surrounds an extremum of a root's real part, and the slopes
 * that lead up to it are wide. So from each point of a grid, the roots near the axis are driven
 * towards it. Each arrives at a known curve, at a new one, or at an extremum short of the axis. */
#include "runtime/chart/lines.h"

#include "runtime/spectrum/bounds.h"

enum { FEWEST_CELLS = 6, MOST_POINTS = 4096, MOST_STEPS = 60, SWEEP_BUDGET = 200000 };
/* Relative to a root's frequency, a known curve has it; relative to its real part, a gain so small
 * marks an extremum. */
static const double SAME_FREQUENCY = 1e-3, NO_GAIN = 1e-4;

struct moving_root {
    struct xy spot;
    double *place;
    double complex root, gradient[2]; /* per unit of the square */
    double *speeds[2];                /* of the states, likewise */
};

struct island_search {
    struct parameter_box *box;
    struct chart_lines *lines;
    struct curve_set *curves;
    struct moving_root here, trial;
    root_list roots;
    double *rates;
    double cell[2];
    double top; /* roots come near the axis only below this frequency */
};

static bool find_speeds(struct island_search *search, struct moving_root *moving) {
    struct parameter_box *box = search->box;
    if (box->moving && isnan(box_factor(box, 0)))
        return false;
    for (int axis = 0; axis < 2 && box->moving; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], box->width[axis],
                          search->rates, NULL))
            return false;
        for (int i = 0; i < box->size; i++)
            box->work[i] = search->rates[i];
        characteristic_solve(box->delta, box->work);
        for (int i = 0; i < box->size; i++)
            moving->speeds[axis][i] = creal(box->work[i]);
    }
    return true;
}

/* Finds the root and its gradient at the steady's place. */
static bool find_gradient(struct island_search *search, struct moving_root *moving, double reach) {
    struct parameter_box *box = search->box;
    if (!find_speeds(search, moving) || !refine_within(&box->refiner, &moving->root, reach))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, box->moving ? moving->speeds[axis] : NULL,
                          box->request->parameters[axis], box->width[axis], NULL, &box->slope))
            return false;
        moving->gradient[axis] =
            refine_speed(&box->refiner, &(struct root){.value = moving->root}, &box->slope);
    }
    return true;
}

static double complex root_change(const struct moving_root *moving, struct xy step) {
    return moving->gradient[0] * step.x + moving->gradient[1] * step.y;
}

static bool try_step(struct island_search *search, struct xy step) {
    struct parameter_box *box = search->box;
    const struct moving_root *here = &search->here;
    struct moving_root *trial = &search->trial;
    trial->spot = xy_step(here->spot, 1, step);
    box_values(box, trial->spot, trial->place + box->moving);
    for (int i = 0; i < box->moving; i++)
        trial->place[i] =
            here->place[i] + step.x * here->speeds[0][i] + step.y * here->speeds[1][i];
    const double complex change = root_change(here, step);
    trial->root = here->root + change;
    return box_move(box, trial->place) &&
           (!box->moving || equilibrium_solve(box->solver, trial->place)) &&
           find_gradient(search, trial, 2 * (modulus(change) + fabs(creal(here->root))));
}

/* Whether a known curve lies where the root leads one to expect one, at the end of this step. A
 * real root speeds up towards a fold, which then comes halfway. */
static bool heads_for_known(const struct island_search *search, struct xy step) {
    const struct moving_root *here = &search->here;
    const struct parameter_box *box = search->box;
    const double complex change = root_change(here, step);
    const double omega = cimag(here->root + change), length = xy_length(step);
    const double omega_slack =
        0.15 * modulus(change) + (0.1 * length + XY_NEAR / 3) * (fabs(cimag(here->gradient[0])) +
                                                                 fabs(cimag(here->gradient[1])));
    for (int curve = 0; curve < search->curves->list.count; curve++) {
        const struct traced_curve *traced = search->curves->list.items[curve];
        if (traced->kind == CURVE_HOPF &&
            !curve_has_frequency(traced, omega, omega_slack + 0.01 * fabs(omega)))
            continue;
        const struct xy goal = xy_step(here->spot, traced->kind == CURVE_FOLD ? 0.5 : 1, step);
        for (int k = 0;
             (k = curve_next_near(traced, k, goal, 0.1 * length)) + 1 < traced->nodes.count; k++) {
            const struct curve_node *node = &traced->nodes.items[k];
            const struct chord chord = curve_chord(traced, k);
            const double along = chord_fraction(&chord, goal);
            const double known = (1 - along) * node->point.x[box->moving + 2] +
                                 along * node[1].point.x[box->moving + 2];
            if (chord_distance(&chord, goal) <= 0.1 * length + chord.sag &&
                (traced->kind == CURVE_HOPF
                     ? fabs(known - omega) <= omega_slack + SAME_FREQUENCY * omega
                     : omega == 0) &&
                box_state_distance(box, node->point.x, here->place) < 0.5)
                return true;
        }
    }
    return false;
}

/* The gradient of the root's distance from the axis. */
static struct xy slope_of(const struct moving_root *moving, double side) {
    return (struct xy){side * creal(moving->gradient[0]), side * creal(moving->gradient[1])};
}

static void arrive(struct island_search *search) {
    const struct moving_root *here = &search->here;
    const struct xy slope = slope_of(here, 1), direction = {-slope.y, slope.x};
    if (cimag(here->root) == 0)
        curves_add_zero_root(search->curves, here->place, direction, XY_NEAR);
    else
        curves_add_hopf(search->curves, here->place, fabs(cimag(here->root)), direction);
}

/* The inverse of the Hessian, as learnt from the steps so far (BFGS); zero before the first. */
struct curvature {
    struct xy rows[2];
};

static struct xy apply(const struct curvature *curvature, struct xy vector) {
    return (struct xy){xy_dot(curvature->rows[0], vector), xy_dot(curvature->rows[1], vector)};
}

static void learn(struct curvature *curvature, struct xy step, struct xy change) {
    const double overlap = xy_dot(step, change), first = overlap / xy_dot(change, change);
    if (!(overlap > 0)) {
        *curvature = (struct curvature){0};
        return;
    }
    if (curvature->rows[0].x == 0)
        *curvature = (struct curvature){{{first, 0}, {0, first}}};
    const struct xy image = apply(curvature, change);
    const double gain = 1 + xy_dot(change, image) / overlap;
    for (int i = 0; i < 2; i++) {
        const double own = i ? step.y : step.x, mapped = i ? image.y : image.x;
        curvature->rows[i] =
            xy_step(xy_step(curvature->rows[i], (gain * own - mapped) / overlap, step),
                    -own / overlap, image);
    }
}

static double cells_in(const struct island_search *search, struct xy step) {
    return larger(fabs(step.x) / search->cell[0], fabs(step.y) / search->cell[1]);
}

/* Takes as much of a step as brings the root nearer to the axis. */
static bool descend(struct island_search *search, struct xy *step) {
    for (int halvings = 0; halvings < 8; halvings++) {
        if (try_step(search, *step) &&
            fabs(creal(search->trial.root)) < fabs(creal(search->here.root))) {
            const struct moving_root former = search->here;
            search->here = search->trial;
            search->trial = former;
            return true;
        }
        *step = xy_step((struct xy){0, 0}, 0.4, *step);
    }
    return false;
}

/* A root that leaves its neighbourhood is dropped: another starts where it was going. */
static void drive_to_axis(struct island_search *search) {
    const struct moving_root *here = &search->here;
    const struct xy start = here->spot, none = {0, 0};
    struct curvature curvature = {0};
    bool checked = false;
    for (int count = 0; count < MOST_STEPS; count++) {
        const double side = copysign(1, creal(here->root)), height = fabs(creal(here->root));
        const struct xy slope = slope_of(here, side);
        const struct xy to_axis = xy_step(none, -height / xy_dot(slope, slope), slope);
        const double cells = cells_in(search, to_axis);
        if (!(cells < (search->box->moving ? INFINITY : 1.5)) ||
            (cells < 1.5 && heads_for_known(search, to_axis)))
            return;
        if (!checked && xy_length(to_axis) < XY_NEAR) {
            /* Near a branch point, Newton's method may have slipped onto the other equilibrium. */
            if (!search->box->request->all &&
                !states_hold(search->box, lines_states_at(search->lines, here->spot), here->place))
                return;
            checked = true;
        }
        if (xy_length(to_axis) < 10 * XY_ROUNDING) {
            arrive(search);
            return;
        }
        struct xy step =
            curvature.rows[0].x > 0 ? xy_minus(none, apply(&curvature, slope)) : to_axis;
        const double gain = -xy_dot(slope, step);
        if (gain < NO_GAIN * height && xy_length(step) < XY_NEAR)
            return;
        step =
            xy_step(none, smaller(smaller(1, height / gain), 0.8 / cells_in(search, step)), step);
        const struct xy goal = xy_step(here->spot, 1, step);
        if (xy_depth(goal) <= 0)
            step = xy_step(none, 0.5 * xy_depth(here->spot) / xy_length(step), step);
        if (xy_depth(here->spot) < 2 * XY_NEAR || cells_in(search, xy_minus(goal, start)) > 1.5 ||
            !descend(search, &step))
            return;
        if (side * creal(here->root) < 0)
            curvature = (struct curvature){0};
        else
            learn(&curvature, step, xy_minus(slope_of(here, side), slope));
    }
}

/* Fills search->roots at the steady's place. On a chart of all equilibria, an unstable one matters
 * only if its few unstable roots can be driven back. */
static void find_roots(struct island_search *search) {
    struct parameter_box *box = search->box;
    struct stability stability = {0};
    const bool is_unstable = box->request->all && box_count(box, &stability) && stability.unstable;
    search->roots.count = 0;
    if (box_passes_over(box, stability.unstable))
        return;
    if (!refine_near_axis(box->arena, &box->refiner, search->top, &search->roots) &&
        !box_is_negative(box, box->steady->inputs))
        box->doubts |= DOUBT_ISLANDS;
    const int count = search->roots.count;
    search->roots.count = 0;
    for (int k = 0; k < count; k++)
        if (!is_unstable || creal(search->roots.items[k]) > 0)
            search->roots.items[search->roots.count++] = search->roots.items[k];
}

static void start_from(struct island_search *search, struct xy spot, const double *state) {
    struct parameter_box *box = search->box;
    struct moving_root *here = &search->here;
    double at[2];
    box_values(box, spot, at);
    const double *place = box_place(box, state, at);
    if (!box_move(box, place))
        return;
    find_roots(search);
    for (int k = 0; k < search->roots.count; k++) {
        here->spot = spot;
        here->root = search->roots.items[k];
        vector_copy(box->moving + 2, here->place, place);
        if ((box->moving || cimag(here->root) != 0) && box_move(box, place) &&
            find_gradient(search, here, modulus(here->root)))
            drive_to_axis(search);
    }
}

/* What the delays are like, and how fast the roots that come near the axis. */
struct grid_demand {
    double frequency, longest_delay;
    double delay_change[2]; /* across the box */
};

static void note_delays(struct island_search *search, struct grid_demand *demand) {
    struct parameter_box *box = search->box;
    const struct linearisation *linear = &box->steady->linear;
    const double delay = bounds_longest_delay(linear);
    demand->longest_delay = larger(demand->longest_delay, delay);
    find_roots(search);
    for (int k = 0; k < search->roots.count; k++)
        if (creal(search->roots.items[k]) * delay > -0.4)
            demand->frequency = larger(demand->frequency, cimag(search->roots.items[k]));
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], box->width[axis], NULL,
                          &box->slope))
            continue;
        for (int k = 0; k < linear->delay_count; k++)
            demand->delay_change[axis] =
                larger(demand->delay_change[axis], fabs(box->slope.delays[k]));
    }
}

static struct grid_demand find_demand(struct island_search *search, struct chart_lines *lines) {
    struct parameter_box *box = lines->box;
    struct grid_demand demand = {0};
    for (int k = 0; k < lines->lines.count; k++) {
        const struct line *line = lines->lines.items[k];
        const double position = k % 4 < 2 ? 0.7313 : 0.2711;
        const state_list states = lines_states_on(lines, line, position);
        double at[2];
        box_values(box, line_spot(line, position), at);
        for (int i = 0; i < states.count && !(box->moving && line_is_edge(line)); i++)
            if (!box_is_negative(box, states.items[i]) &&
                box_move(box, box_place(box, states.items[i], at)))
                note_delays(search, &demand);
    }
    for (int k = 1; k < lines->landmarks.count; k += 2)
        demand.frequency = larger(demand.frequency, lines->landmarks.items[k]);
    return demand;
}

/* The grid has a point for each quarter turn of exp(-i omega delay), if time allows. */
static void plan_grid(struct island_search *search, struct chart_lines *lines, int cells[2]) {
    struct parameter_box *box = lines->box;
    const struct grid_demand demand = find_demand(search, lines);
    if (demand.longest_delay > 0)
        search->top = 2 * demand.frequency + 4 * M_PI / demand.longest_delay;
    const double sweep = 2 * demand.frequency * demand.longest_delay + 4 * M_PI;
    const double most = smaller(MOST_POINTS, SWEEP_BUDGET / sweep);
    const double fewest = box->moving ? 2 * FEWEST_CELLS : FEWEST_CELLS;
    double wanted[2];
    for (int axis = 0; axis < 2; axis++)
        wanted[axis] = larger(fewest, ceil(demand.frequency * demand.delay_change[axis] / M_PI_2));
    const double shrink = smaller(1, sqrt(larger(most, fewest * fewest) / (wanted[0] * wanted[1])));
    if (shrink < 1)
        box->doubts |= DOUBT_ISLANDS;
    for (int axis = 0; axis < 2; axis++) {
        cells[axis] = (int)larger(fewest, smaller(shrink * wanted[axis], most / fewest));
        search->cell[axis] = 1.0 / cells[axis];
    }
}

static struct moving_root new_moving_root(const struct parameter_box *box) {
    double *room = ARENA_NEW(box->arena, double, 3 * box->size + 3);
    return (struct moving_root){.speeds = {room, room + box->size}, .place = room + 2 * box->size};
}

void islands_search(struct chart_lines *lines) {
    struct parameter_box *box = lines->box;
    struct island_search search = {.box = box,
                                   .lines = lines,
                                   .curves = lines->curves,
                                   .here = new_moving_root(box),
                                   .trial = new_moving_root(box),
                                   .rates = ARENA_NEW(box->arena, double, box->size),
                                   .top = INFINITY};
    int cells[2];
    plan_grid(&search, lines, cells);
    const int columns = cells[0], rows = cells[1];
    for (int row = 0; row < rows && !(box->doubts & DOUBT_TOO_MANY); row++) {
        progress_report(box->request->progress, 0.5 + 0.4 * row / rows);
        const struct line *line = lines_cut(lines, 0, (row + 0.5129) / rows);
        for (int column = 0; column < columns; column++) {
            const double position = (column + 0.4783) / columns;
            const state_list states = lines_states_on(lines, line, position);
            for (int k = 0; k < states.count; k++)
                start_from(&search, line_spot(line, position), states.items[k]);
        }
    }
}
