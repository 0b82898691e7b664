#include "runtime/chart/box.h"

#include "runtime/spectrum/bounds.h"

enum { MOST_TURNS_COUNTED = 2000 };
/* In the unit square: Newton's tolerance, unless the parameters' rounding is coarser. */
static const double TOLERANCE = 1e-8, ROUNDING = 1e-13;
/* Relative to a root, or to the fastest rate: how far the error of a place may split it. */
static const double SPLIT = 1e-7;
/* All of a scalar equation's rates may vanish where its root does. This share of the fastest rate
 * at the start is then used. */
static const double LEAST_RATE = 1e-3;

struct parameter_box *box_create(struct arena *arena, struct steady *steady,
                                 const struct chart_request *request) {
    const int size = steady->model->state_count;
    struct parameter_box *box = ARENA_NEW(arena, struct parameter_box, 1);
    *box = (struct parameter_box){.arena = arena,
                                  .steady = steady,
                                  .request = request,
                                  .size = size,
                                  .tolerance = TOLERANCE,
                                  .delta = characteristic_create(arena, &steady->linear),
                                  .refiner = refiner_create(arena, &steady->linear),
                                  .slope = steady_new_slope(arena, steady),
                                  .work = ARENA_NEW(arena, double complex, size)};
    box->fine_scales = ARENA_NEW(arena, double, size);
    for (int i = 0; i < size; i++)
        box->fine_scales[i] = request->scales[i] / 16;
    box->moving = equilibrium_is_still(steady->model, request->parameters[0]) &&
                          equilibrium_is_still(steady->model, request->parameters[1])
                      ? 0
                      : size;
    for (int axis = 0; axis < 2; axis++) {
        box->lower[axis] = request->ranges[axis].lower;
        box->width[axis] = request->ranges[axis].upper - box->lower[axis];
        box->tolerance =
            larger(box->tolerance, ROUNDING * fabs(box->lower[axis]) / box->width[axis]);
    }

    box->least_rate = LEAST_RATE * box_rate(box);
    return box;
}

const double *box_state(const struct parameter_box *box, const double *place) {
    return box->moving ? place : box->request->state;
}

bool box_move(struct parameter_box *box, const double *place) {
    for (int axis = 0; axis < 2; axis++)
        steady_set_parameter(box->steady, box->request->parameters[axis],
                             place[box->moving + axis]);
    steady_set_state(box->steady, box_state(box, place));
    return steady_linearise(box->steady) && steady_is_causal(box->steady);
}

double *box_place(const struct parameter_box *box, const double *state, const double at[2]) {
    double *place = ARENA_NEW(box->arena, double, box->moving + 3);
    vector_copy(box->moving, place, state);
    vector_copy(2, place + box->moving, at);
    return place;
}

struct xy box_spot(const struct parameter_box *box, const double at[2]) {
    return (struct xy){(at[0] - box->lower[0]) / box->width[0],
                       (at[1] - box->lower[1]) / box->width[1]};
}

void box_values(const struct parameter_box *box, struct xy spot, double at[2]) {
    const double fractions[] = {spot.x, spot.y};
    for (int axis = 0; axis < 2; axis++)
        at[axis] = fractions[axis] == 1 ? box->request->ranges[axis].upper
                                        : box->lower[axis] + fractions[axis] * box->width[axis];
}

double box_scale(const struct parameter_box *box, const double *state, int index) {
    return larger(box->request->scales[index], fabs(state[index]));
}

double box_state_distance(const struct parameter_box *box, const double *a, const double *b) {
    double distance = 0;
    for (int i = 0; i < box->moving; i++)
        distance = larger(distance, fabs(a[i] - b[i]) / box_scale(box, a, i));
    return distance;
}

double box_rate(const struct parameter_box *box) {
    const struct linearisation *linear = &box->steady->linear;
    const double *state = box->steady->inputs;
    double rate = box->least_rate;
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        if (!term->neutral)
            rate =
                larger(rate, fabs(linear->coefficients[k]) * box_scale(box, state, term->column) /
                                 box_scale(box, state, term->row));
    }
    return rate > 0 ? rate : 1;
}

double box_factor(struct parameter_box *box, double complex lambda) {
    double nudge = 1.37 * ROUNDING * (lambda != 0 ? modulus(lambda) : box_rate(box));
    for (int attempt = 0; attempt < 4; attempt++) {
        characteristic_at(box->delta, lambda + nudge);
        if (characteristic_factor(box->delta))
            return nudge;
        nudge *= 100;
    }
    return NAN;
}

void box_find_roots(struct parameter_box *box, double highest) {
    if (!refine_near_axis(box->arena, &box->refiner, highest, &box->roots))
        box->doubts |= DOUBT_ISLANDS;
}

int box_multiplicity(struct parameter_box *box, double complex estimate) {
    struct root root;
    if (!refine_root(&box->refiner, estimate, &root))
        return 1;

    root.reach = larger(root.reach, SPLIT * (estimate != 0 ? modulus(estimate) : box_rate(box)));
    return refine_multiplicity(&box->refiner, &root) ? root.multiplicity : 1;
}

bool box_count(struct parameter_box *box, struct stability *stability) {
    /* A stiff model has many turns too, but few roots, and is counted quickly. */
    const double turns =
        model_is_neutral(box->steady->model) ? spectrum_turns(box->arena, &box->steady->linear) : 0;
    struct failure ignored;
    return !(isfinite(turns) && turns > MOST_TURNS_COUNTED) &&
           spectrum_stability(box->arena, &box->steady->linear, stability, &ignored);
}

bool box_side(struct parameter_box *box) {
    const bool positive =
        !isnan(box_factor(box, 0)) && cos(cimag(characteristic_log_determinant(box->delta))) > 0;
    return positive == (bounds_neutral_gain(box->arena, &box->steady->linear, 0) < 1);
}
