/* However small an island is, it surrounds an extremum of a root's real part, and the slopes
 * that lead up to it are wide. So from each point of a grid, the roots near the axis are driven
 * towards it. Each arrives at a known curve, at a new one, or at an extremum short of the axis. */
#include "runtime/chart/islands.h"

#include "runtime/equilibria/equilibria.h"
#include "runtime/spectrum/bounds.h"

enum { FEWEST_CELLS = 6, MOST_CELLS = 64, MOST_STEPS = 60, SWEEP_BUDGET = 200000 };

struct climber {
    struct xy spot;
    double *place;
    double complex root, gradient[2]; /* per unit of the square */
    double *speeds[2];                /* of the states, likewise */
};

struct expedition {
    struct parameter_box *box;
    struct chart_lines *lines;
    struct curve_set *curves;
    struct equilibrium_solver *solver;

    struct climber here, trial;
    double *rates;
    double cell[2];
    double top; /* roots come near the axis only below this frequency */
};

static bool find_speeds(struct expedition *expedition, struct climber *climber) {
    struct parameter_box *box = expedition->box;
    if (box->moving && isnan(box_factor(box, 0)))
        return false;
    for (int axis = 0; axis < 2 && box->moving; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], box->width[axis],
                          expedition->rates, NULL))
            return false;
        for (int i = 0; i < box->size; i++)
            box->work[i] = expedition->rates[i];
        characteristic_solve(box->delta, box->work);
        for (int i = 0; i < box->size; i++)
            climber->speeds[axis][i] = creal(box->work[i]);
    }
    return true;
}

/* Finds the root and its gradient at the steady's place. */
static bool take_bearings(struct expedition *expedition, struct climber *climber, double reach) {
    struct parameter_box *box = expedition->box;
    if (!find_speeds(expedition, climber) || !box_polish(box, &climber->root, reach))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, box->moving ? climber->speeds[axis] : NULL,
                          box->request->parameters[axis], box->width[axis], NULL, &box->slope))
            return false;
        climber->gradient[axis] =
            refine_speed(&box->refiner, &(struct root){.value = climber->root}, &box->slope);
    }
    return true;
}

static double complex root_change(const struct climber *climber, struct xy step) {
    return climber->gradient[0] * step.x + climber->gradient[1] * step.y;
}

static bool try_step(struct expedition *expedition, struct xy step) {
    struct parameter_box *box = expedition->box;
    const struct climber *here = &expedition->here;
    struct climber *trial = &expedition->trial;
    trial->spot = xy_step(here->spot, 1, step);
    box_values(box, trial->spot, trial->place + box->moving);
    for (int i = 0; i < box->moving; i++)
        trial->place[i] =
            here->place[i] + step.x * here->speeds[0][i] + step.y * here->speeds[1][i];
    const double complex change = root_change(here, step);
    trial->root = here->root + change;
    return box_move(box, trial->place) &&
           (!box->moving || equilibrium_solve(expedition->solver, trial->place)) &&
           take_bearings(expedition, trial, 2 * (modulus(change) + fabs(creal(here->root))));
}

/* Whether a known curve lies where the climber expects one, at the end of this step. A real root
 * speeds up towards a fold, which then comes halfway. */
static bool heads_for_known(const struct expedition *expedition, struct xy step) {
    const struct climber *here = &expedition->here;
    const struct parameter_box *box = expedition->box;
    const double complex change = root_change(here, step);
    const double omega = cimag(here->root + change), length = xy_length(step);
    const double omega_slack =
        0.15 * modulus(change) +
        (0.1 * length + 3e-4) * (fabs(cimag(here->gradient[0])) + fabs(cimag(here->gradient[1])));
    for (int curve = 0; curve < expedition->curves->loci.count; curve++) {
        const struct traced_curve *locus = expedition->curves->loci.items[curve];
        if (locus->kind == CURVE_HOPF && (omega + omega_slack < 0.99 * locus->frequencies.lower ||
                                          omega - omega_slack > 1.01 * locus->frequencies.upper))
            continue;
        const struct xy goal = xy_step(here->spot, locus->kind == CURVE_FOLD ? 0.5 : 1, step);
        for (int k = 0;
             (k = locus_next_near(locus, k, goal, 0.1 * length)) + 1 < locus->nodes.count; k++) {
            const struct curve_node *node = &locus->nodes.items[k];
            const struct chord chord = locus_chord(locus, k);
            const double along = chord_fraction(&chord, goal);
            const double known = (1 - along) * node->point.x[box->moving + 2] +
                                 along * node[1].point.x[box->moving + 2];
            if (chord_distance(&chord, goal) <= 0.1 * length + chord.sag &&
                (locus->kind == CURVE_HOPF ? fabs(known - omega) <= omega_slack + 1e-3 * omega
                                           : omega == 0) &&
                box_state_distance(box, node->point.x, here->place) < 0.5)
                return true;
        }
    }
    return false;
}

/* The gradient of the root's distance from the axis. */
static struct xy slope_of(const struct climber *climber, double side) {
    return (struct xy){side * creal(climber->gradient[0]), side * creal(climber->gradient[1])};
}

/* Near a branch point, Newton's method may have slipped onto the other equilibrium. */
static bool is_on_chart(struct expedition *expedition) {
    const state_list states = lines_states_at(expedition->lines, expedition->here.spot);
    for (int k = 0; k < states.count; k++)
        if (box_state_distance(expedition->box, states.items[k], expedition->here.place) < 1e-6)
            return true;
    return false;
}

static void arrive(struct expedition *expedition) {
    const struct climber *here = &expedition->here;
    const struct xy slope = slope_of(here, 1), direction = {-slope.y, slope.x};
    if (cimag(here->root) == 0)
        curves_add_zero_root(expedition->curves, here->place, direction);
    else
        curves_add_hopf(expedition->curves, here->place, fabs(cimag(here->root)), direction);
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

static double cells_in(const struct expedition *expedition, struct xy step) {
    return larger(fabs(step.x) / expedition->cell[0], fabs(step.y) / expedition->cell[1]);
}

/* Takes as much of a step as brings the root nearer to the axis. */
static bool descend(struct expedition *expedition, struct xy *step) {
    for (int halvings = 0; halvings < 8; halvings++) {
        if (try_step(expedition, *step) &&
            fabs(creal(expedition->trial.root)) < fabs(creal(expedition->here.root))) {
            const struct climber former = expedition->here;
            expedition->here = expedition->trial;
            expedition->trial = former;
            return true;
        }
        *step = xy_step((struct xy){0, 0}, 0.4, *step);
    }
    return false;
}

/* A climber that leaves its neighbourhood is dropped: another starts where it was going. */
static void climb(struct expedition *expedition) {
    const struct climber *here = &expedition->here;
    const struct xy start = here->spot, none = {0, 0};
    struct curvature curvature = {0};
    bool checked = false;
    for (int count = 0; count < MOST_STEPS; count++) {
        const double side = copysign(1, creal(here->root)), height = fabs(creal(here->root));
        const struct xy slope = slope_of(here, side);
        const struct xy to_axis = xy_step(none, -height / xy_dot(slope, slope), slope);
        const double cells = cells_in(expedition, to_axis);
        if (!(cells < (expedition->box->moving ? 1e12 : 1.5)) ||
            (cells < 1.5 && heads_for_known(expedition, to_axis)))
            return;
        if (!checked && xy_length(to_axis) < 1e-3) {
            if (!is_on_chart(expedition))
                return;
            checked = true;
        }
        if (xy_length(to_axis) < 1e-8) {
            arrive(expedition);
            return;
        }
        struct xy step =
            curvature.rows[0].x > 0 ? xy_minus(none, apply(&curvature, slope)) : to_axis;
        const double gain = -xy_dot(slope, step);
        if (gain < 1e-4 * height && xy_length(step) < 1e-3)
            return;
        step = xy_step(none, smaller(smaller(1, height / gain), 0.8 / cells_in(expedition, step)),
                       step);
        const struct xy goal = xy_step(here->spot, 1, step);
        if (xy_depth(goal) <= 0)
            step = xy_step(none, 0.5 * xy_depth(here->spot) / xy_length(step), step);
        if (xy_depth(here->spot) < 2e-3 || cells_in(expedition, xy_minus(goal, start)) > 1.5 ||
            !descend(expedition, &step))
            return;
        if (side * creal(here->root) < 0)
            curvature = (struct curvature){0};
        else
            learn(&curvature, step, xy_minus(slope_of(here, side), slope));
    }
}

static void set_out_from(struct expedition *expedition, struct xy spot, const double *state) {
    struct parameter_box *box = expedition->box;
    struct climber *here = &expedition->here;
    double at[2];
    box_values(box, spot, at);
    const double *place = box_place(box, state, at);
    if (!box_move(box, place))
        return;
    box_find_roots(box, expedition->top);
    for (int k = 0; k < box->roots.count; k++) {
        here->spot = spot;
        here->root = box->roots.items[k];
        vector_copy(box->moving + 2, here->place, place);
        if ((box->moving || cimag(here->root) != 0) && box_move(box, place) &&
            take_bearings(expedition, here, modulus(here->root)))
            climb(expedition);
    }
}

/* What the delays are like, and how fast the roots that come near the axis. */
struct outlook {
    double frequency, longest_delay;
    double delay_change[2]; /* across the box */
};

static void look_around(struct expedition *expedition, struct outlook *outlook) {
    struct parameter_box *box = expedition->box;
    const struct linearisation *linear = &box->steady->linear;
    const double delay = bounds_longest_delay(linear);
    outlook->longest_delay = larger(outlook->longest_delay, delay);
    box_find_roots(box, expedition->top);
    for (int k = 0; k < box->roots.count; k++)
        if (creal(box->roots.items[k]) * delay > -0.4)
            outlook->frequency = larger(outlook->frequency, cimag(box->roots.items[k]));
    for (int axis = 0; axis < 2; axis++) {
        if (!steady_slope(box->steady, NULL, box->request->parameters[axis], box->width[axis], NULL,
                          &box->slope))
            continue;
        for (int k = 0; k < linear->delay_count; k++)
            outlook->delay_change[axis] =
                larger(outlook->delay_change[axis], fabs(box->slope.delays[k]));
    }
}

static struct outlook find_outlook(struct expedition *expedition, struct chart_lines *lines) {
    struct parameter_box *box = lines->box;
    struct outlook outlook = {0};
    for (int k = 0; k < lines->lines.count; k++) {
        const struct line *line = lines->lines.items[k];
        const double position = k % 4 < 2 ? 0.7313 : 0.2711;
        const state_list states = lines_states_on(lines, line, position);
        double at[2];
        box_values(box, line_spot(line, position), at);
        for (int i = 0; i < states.count && !(box->moving && line_is_edge(line)); i++)
            if (box_move(box, box_place(box, states.items[i], at)))
                look_around(expedition, &outlook);
    }
    for (int k = 1; k < lines->landmarks.count; k += 2)
        outlook.frequency = larger(outlook.frequency, lines->landmarks.items[k]);
    return outlook;
}

/* The grid has a point for each quarter turn of exp(-i omega delay), if time allows. */
static void plan_grid(struct expedition *expedition, struct chart_lines *lines, int cells[2]) {
    struct parameter_box *box = lines->box;
    const struct outlook outlook = find_outlook(expedition, lines);
    if (outlook.longest_delay > 0)
        expedition->top = 2 * outlook.frequency + 4 * M_PI / outlook.longest_delay;
    const double sweep = 2 * outlook.frequency * outlook.longest_delay + 4 * M_PI;
    const double most = smaller(MOST_CELLS, larger(FEWEST_CELLS, sqrt(SWEEP_BUDGET / sweep)));
    for (int axis = 0; axis < 2; axis++) {
        const double wanted = ceil(outlook.frequency * outlook.delay_change[axis] / M_PI_2);
        if (wanted > most)
            box->doubts |= DOUBT_ISLANDS;
        cells[axis] =
            (int)larger(box->moving ? 2 * FEWEST_CELLS : FEWEST_CELLS, smaller(wanted, most));
        expedition->cell[axis] = 1.0 / cells[axis];
    }
}

static struct climber new_climber(const struct parameter_box *box) {
    double *room = ARENA_NEW(box->arena, double, 3 * box->size + 3);
    return (struct climber){.speeds = {room, room + box->size}, .place = room + 2 * box->size};
}

void islands_search(struct chart_lines *lines) {
    struct parameter_box *box = lines->box;

    struct expedition expedition = {
        .box = box,
        .lines = lines,
        .curves = lines->curves,
        .solver = box->moving
                      ? equilibrium_solver_create(box->arena, box->steady, box->request->scales)
                      : NULL,

        .here = new_climber(box),
        .trial = new_climber(box),
        .rates = ARENA_NEW(box->arena, double, box->size),
        .top = INFINITY};
    int cells[2];
    plan_grid(&expedition, lines, cells);
    const int columns = cells[0], rows = cells[1];
    for (int row = 0; row < rows; row++) {
        progress_report(box->request->progress, 0.5 + 0.4 * row / rows);
        const struct line *line = lines_cut(lines, 0, (row + 0.5129) / rows);
        for (int column = 0; column < columns; column++) {
            const double position = (column + 0.4783) / columns;
            const state_list states = lines_states_on(lines, line, position);
            for (int k = 0; k < states.count; k++)
                set_out_from(&expedition, line_spot(line, position), states.items[k]);
        }
    }
}
