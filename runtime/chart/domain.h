/* The model over the box of two parameters. A "place" is an array of the states that move with
 * the parameters (all, or none if both are pure delays), then the two parameters. */
#ifndef DDEC_DOMAIN_H
#define DDEC_DOMAIN_H

#include "runtime/chart/chart.h"
#include "runtime/chart/geometry.h"
#include "runtime/spectrum/refine.h"

struct domain {
    struct arena *arena;
    struct steady *steady;
    const struct chart_request *request;
    int size, moving; /* how many states there are, and how many a place holds */
    double lower[2], width[2];
    double tolerance; /* for Newton's method, where the box is 1 wide */
    /* For following equilibria. Branches mostly cross where a state is zero, and measured finely
     * there they cross at a wide angle, so that no step slips from one to the other. */
    double least_rate;
    double *fine_scales;
    struct characteristic *delta;
    struct refiner refiner;
    struct linearisation_slope slope;
    double complex *work;
    LIST(double complex) roots;
    unsigned doubts;
};

struct domain *domain_create(struct arena *arena, struct steady *steady,
                             const struct chart_request *request);
/* Whether the equilibrium stays where it is when this parameter (0 or 1) changes. */
bool domain_is_still(const struct domain *domain, int axis);
/* Moves the steady there and linearises it. */
bool domain_move(struct domain *domain, const double *place);
/* A new place; there is room for one more unknown at its end. */
double *domain_place(const struct domain *domain, const double *state, const double at[2]);
const double *domain_state(const struct domain *domain, const double *place);
/* Where parameter values lie if the box is the unit square, and the reverse. */
struct xy domain_spot(const struct domain *domain, const double at[2]);
void domain_values(const struct domain *domain, struct xy spot, double at[2]);
static inline double domain_value(const struct domain *domain, int axis, double position) {
    return domain->lower[axis] + position * domain->width[axis];
}
static inline void domain_set(const struct domain *domain, int axis, double value) {
    steady_set_parameter(domain->steady, domain->request->parameters[axis], value);
}
/* The size by which a state's changes are measured. */
double domain_scale(const struct domain *domain, const double *state, int index);
/* The largest difference between two states, relative to that. */
double domain_state_distance(const struct domain *domain, const double *a, const double *b);
/* The fastest rate in the steady's linearisation; always positive. */
double domain_rate(const struct domain *domain);
/* Factors Delta just to the right of lambda, where it may be exactly singular. Returns how far to
 * the right, or NaN. */
double domain_factor(struct domain *domain, double complex lambda);
/* The turns of exp(-i omega delay) up to the highest frequency that a root on the axis can have. */
double domain_turns(const struct domain *domain);
/* False if the count fails, or would take too long. */
bool domain_count(struct domain *domain, struct stability *stability);
/* It changes where a real root passes zero, or a neutral equation's essential spectrum the axis. */
bool domain_side(struct domain *domain);
/* Moves to the root nearby, if that is within `reach`, and leaves the refiner at it. */
bool domain_polish(struct domain *domain, double complex *lambda, double reach);
/* Fills domain->roots with those near the axis, up to about this frequency; one of each pair. */
void domain_find_roots(struct domain *domain, double highest);
/* How many times the root near an estimate counts. */
int domain_multiplicity(struct domain *domain, double complex estimate);

#endif
