#include "runtime/chart/box.h"

#include "runtime/equilibria/equilibria.h"
#include "runtime/spectrum/bounds.h"

enum { COSTLY_TURNS = 60, MOST_TURNS_COUNTED = 2000 };
/* In the unit square: Newton's tolerance, unless the parameters' rounding is coarser. */
static const double TOLERANCE = 1e-8, ROUNDING = 1e-13;
/* Relative to a root, or to the fastest rate: how far the error of a place may split it. */
static const double SPLIT = 1e-7;
/* All of a scalar equation's rates may vanish where its root does. This share of the fastest rate
 * at the start is then used. */
static const double LEAST_RATE = 1e-3;
/* What makes a negative equilibrium remote: its distance, relative to the states' scales; or its
 * fastest rate, relative to that at the start, together with its crowding. */
static const double FAR_OUT = 1000, FASTER = 10, CROWDED = 60;

/* What holds near all four corners, for solutions that start at the equilibrium or at the user's
 * values. At the origin there is no telling which side is meant. */
static void find_structure(struct parameter_box *box) {
    const struct model *model = box->steady->model;
    const double *state = box->request->state;
    double *constants = model_copy_constants(box->arena, model, box->steady->constants);
    double *given = ARENA_NEW(box->arena, double, box->size);
    enum state_sign *signs = ARENA_NEW(box->arena, enum state_sign, box->size);
    equilibria_reference(box->steady, given);
    bool has_side = false;
    for (int i = 0; i < box->size; i++)
        has_side |= state[i] != 0 || given[i] > 0;
    for (int i = 0; i < box->size && has_side; i++) {
        const bool is_given = isfinite(given[i]) && (state[i] == 0 || box->request->all);
        signs[i] = (is_given ? given[i] : state[i]) >= 0 ? SIGN_KEPT : SIGN_FREE;
    }
    box->signs = signs;
    const struct structure *structure =
        box->moving ? model_structure(box->arena, model, constants) : NULL;
    box->periods = structure ? structure->periods : NULL;
    for (int corner = 0; corner < 4; corner++) {
        double at[2];
        box_values(box, (struct xy){corner % 2 ? 0.98 : 0.02, corner > 1 ? 0.97 : 0.03}, at);
        for (int axis = 0; axis < 2; axis++)
            model_set_parameter(model, constants, box->request->parameters[axis], at[axis]);
        model_weaken_signs(box->arena, model, constants, signs);
        const double *periods =
            box->periods ? model_structure(box->arena, model, constants)->periods : NULL;
        if (!periods || !states_agree(box->size, periods, box->periods, ROUNDING))
            box->periods = NULL;
    }
    /* Where some species can be absent, a state that only a constant catch can take below zero is a
     * population too, and what it would settle at there is not survival. */
    for (int i = 0; i < box->size && box->request->all && structure->faces.count > 1; i++)
        signs[i] = signs[i] == SIGN_HARVESTED ? SIGN_KEPT_WITHOUT_DELAYS : signs[i];
}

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
    box->rounded = ARENA_NEW(arena, double, size + 2);
    box->fine_scales = ARENA_NEW(arena, double, size);
    for (int i = 0; i < size; i++)
        box->fine_scales[i] = request->scales[i] / 16;
    box->moving = !request->all && equilibrium_is_still(steady->model, request->parameters[0]) &&
                          equilibrium_is_still(steady->model, request->parameters[1])
                      ? 0
                      : size;
    for (int axis = 0; axis < 2; axis++) {
        box->lower[axis] = request->ranges[axis].lower;
        box->width[axis] = request->ranges[axis].upper - box->lower[axis];
        box->tolerance =
            larger(box->tolerance, ROUNDING * fabs(box->lower[axis]) / box->width[axis]);
    }
    if (box->moving)
        box->solver = equilibrium_solver_create(arena, steady, request->scales);
    find_structure(box);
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
        distance = larger(distance, fabs(angles_difference(box->periods, i, a[i], b[i])) /
                                        box_scale(box, a, i));
    return distance;
}

bool box_is_negative(const struct parameter_box *box, const double *state) {
    for (int i = 0; i < box->steady->model->visible_count; i++)
        if (sign_is_population(box->signs[i]) && state[i] < -TOLERANCE * box->request->scales[i])
            return true;
    return false;
}

bool box_is_remote(struct parameter_box *box, const double *place) {
    if (!box->moving || !box_is_negative(box, place))
        return false;
    return box_state_distance(box, box->request->state, place) > FAR_OUT || !box_move(box, place) ||
           (box_rate(box) > FASTER * box->least_rate / LEAST_RATE &&
            bounds_crowding(box->arena, &box->steady->linear) > CROWDED);
}

bool box_is_singular(struct parameter_box *box, const double *place) {
    double *rounded = box->rounded;
    vector_copy(box->moving + 2, rounded, place);
    for (int i = 0; i < box->moving; i++)
        if (fabs(place[i]) < TOLERANCE * box->request->scales[i])
            rounded[i] = 0;
    return !box_move(box, rounded);
}

int box_unstable_at(struct parameter_box *box, const double *place) {
    if (!box_move(box, place))
        return 0;
    struct stability stability;
    box->steady->linear.noise = TOLERANCE * box_rate(box);
    return box_count(box, &stability) ? stability.unstable : 0;
}

bool box_matters(struct parameter_box *box, const double *place) {
    return !box_is_negative(box, box_state(box, place)) &&
           !(box->request->all && box_unstable_at(box, place));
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

int box_multiplicity(struct parameter_box *box, double complex estimate) {
    struct root root;
    if (!refine_root(&box->refiner, estimate, &root))
        return 1;

    root.reach = larger(root.reach, SPLIT * (estimate != 0 ? modulus(estimate) : box_rate(box)));
    return refine_multiplicity(&box->refiner, &root) ? root.multiplicity : 1;
}

bool box_count(struct parameter_box *box, struct stability *stability) {
    const double turns = spectrum_turns(box->arena, &box->steady->linear);
    box->costly_turns += isfinite(turns) && turns > COSTLY_TURNS ? turns : 0;
    /* A stiff model has many turns too, but few roots, and is counted quickly. */
    if (model_is_neutral(box->steady->model) && isfinite(turns) && turns > MOST_TURNS_COUNTED)
        return false;
    struct failure ignored;
    return spectrum_stability(box->arena, &box->steady->linear, stability, &ignored);
}

bool box_side(struct parameter_box *box) {
    const bool positive =
        !isnan(box_factor(box, 0)) && cos(cimag(characteristic_log_determinant(box->delta))) > 0;
    return positive == (bounds_neutral_gain(box->arena, &box->steady->linear, 0) < 1);
}
