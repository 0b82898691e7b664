#include "runtime/chart/domain.h"

#include "runtime/base/numbers.h"
#include "runtime/spectrum/bounds.h"

enum { MOST_TURNS_COUNTED = 2000 };

struct domain *domain_create(struct arena *arena, struct steady *steady,
                             const struct chart_request *request) {
    const int size = steady->model->state_count;
    struct domain *domain = ARENA_NEW(arena, struct domain, 1);
    *domain = (struct domain){.arena = arena,
                              .steady = steady,
                              .request = request,
                              .size = size,
                              .tolerance = 1e-8,
                              .delta = characteristic_create(arena, &steady->linear),
                              .refiner = refiner_create(arena, &steady->linear),
                              .slope = steady_new_slope(arena, steady),
                              .work = ARENA_NEW(arena, double complex, size)};
    domain->fine_scales = ARENA_NEW(arena, double, size);
    for (int i = 0; i < size; i++)
        domain->fine_scales[i] = request->scales[i] / 16;
    domain->moving = domain_is_still(domain, 0) && domain_is_still(domain, 1) ? 0 : size;
    for (int axis = 0; axis < 2; axis++) {
        domain->lower[axis] = request->ranges[axis].lower;
        domain->width[axis] = request->ranges[axis].upper - domain->lower[axis];
        domain->tolerance =
            larger(domain->tolerance, 1e-13 * fabs(domain->lower[axis]) / domain->width[axis]);
    }
    /* All of a scalar equation's rates may vanish where its root does. */
    domain->least_rate = 1e-3 * domain_rate(domain);
    return domain;
}

bool domain_is_still(const struct domain *domain, int axis) {
    const enum parameter_role role =
        domain->steady->model->parameters[domain->request->parameters[axis]].role;
    return role == ROLE_PURE_DELAY || role == ROLE_UNUSED;
}

const double *domain_state(const struct domain *domain, const double *place) {
    return domain->moving ? place : domain->request->state;
}

bool domain_move(struct domain *domain, const double *place) {
    for (int axis = 0; axis < 2; axis++)
        steady_set_parameter(domain->steady, domain->request->parameters[axis],
                             place[domain->moving + axis]);
    steady_set_state(domain->steady, domain_state(domain, place));
    return steady_linearise(domain->steady);
}

double *domain_place(const struct domain *domain, const double *state, const double at[2]) {
    double *place = ARENA_NEW(domain->arena, double, domain->moving + 3);
    vector_copy(domain->moving, place, state);
    vector_copy(2, place + domain->moving, at);
    return place;
}

struct xy domain_spot(const struct domain *domain, const double at[2]) {
    return (struct xy){(at[0] - domain->lower[0]) / domain->width[0],
                       (at[1] - domain->lower[1]) / domain->width[1]};
}

void domain_values(const struct domain *domain, struct xy spot, double at[2]) {
    const double fractions[] = {spot.x, spot.y};
    for (int axis = 0; axis < 2; axis++)
        at[axis] = fractions[axis] == 1
                       ? domain->request->ranges[axis].upper
                       : domain->lower[axis] + fractions[axis] * domain->width[axis];
}

double domain_scale(const struct domain *domain, const double *state, int index) {
    return larger(domain->request->scales[index], fabs(state[index]));
}

double domain_state_distance(const struct domain *domain, const double *a, const double *b) {
    double distance = 0;
    for (int i = 0; i < domain->moving; i++)
        distance = larger(distance, fabs(a[i] - b[i]) / domain_scale(domain, a, i));
    return distance;
}

double domain_rate(const struct domain *domain) {
    const struct linearisation *linear = &domain->steady->linear;
    const double *state = domain->steady->inputs;
    double rate = domain->least_rate;
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        if (!term->neutral)
            rate = larger(rate, fabs(linear->coefficients[k]) *
                                    domain_scale(domain, state, term->column) /
                                    domain_scale(domain, state, term->row));
    }
    return rate > 0 ? rate : 1;
}

double domain_factor(struct domain *domain, double complex lambda) {
    double nudge = 1.37e-13 * (lambda != 0 ? modulus(lambda) : domain_rate(domain));
    for (int attempt = 0; attempt < 4; attempt++) {
        characteristic_at(domain->delta, lambda + nudge);
        if (characteristic_factor(domain->delta))
            return nudge;
        nudge *= 100;
    }
    return NAN;
}

bool domain_polish(struct domain *domain, double complex *lambda, double reach) {
    struct root root;
    if (!refine_root(&domain->refiner, *lambda, &root) || !(modulus(root.value - *lambda) <= reach))
        return false;
    const double omega = fabs(cimag(root.value));
    *lambda = omega > root.reach + 1e-9 * modulus(root.value) ? root.value : creal(root.value);
    return true;
}

int domain_multiplicity(struct domain *domain, double complex estimate) {
    struct root root;
    if (!refine_root(&domain->refiner, estimate, &root))
        return 1;
    /* The place is only so exact, and its error splits a multiple root. */
    root.reach =
        larger(root.reach, 1e-7 * (estimate != 0 ? modulus(estimate) : domain_rate(domain)));
    return refine_multiplicity(&domain->refiner, &root) ? root.multiplicity : 1;
}

double domain_turns(const struct domain *domain) {
    const struct linearisation *linear = &domain->steady->linear;
    return spectrum_radius(domain->arena, linear, 0) * bounds_longest_delay(linear) / (2 * M_PI);
}

bool domain_count(struct domain *domain, struct stability *stability) {
    /* A stiff model has many turns too, but few roots, and is counted quickly. */
    const double turns = model_is_neutral(domain->steady->model) ? domain_turns(domain) : 0;
    struct failure ignored;
    return !(isfinite(turns) && turns > MOST_TURNS_COUNTED) &&
           spectrum_stability(domain->arena, &domain->steady->linear, stability, &ignored);
}

bool domain_side(struct domain *domain) {
    const bool positive = !isnan(domain_factor(domain, 0)) &&
                          cos(cimag(characteristic_log_determinant(domain->delta))) > 0;
    return positive == (bounds_neutral_gain(domain->arena, &domain->steady->linear, 0) < 1);
}
