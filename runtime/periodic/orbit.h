/* A closed curve of states, as a piecewise polynomial of the phase, which runs from 0 to 1. */
#ifndef DDEC_PERIODIC_ORBIT_H
#define DDEC_PERIODIC_ORBIT_H

#include "runtime/base/arena.h"
#include "runtime/base/numbers.h"
#include "runtime/underflow.h"

/* The polynomials on one mesh interval, given by their values at 0 and at the Radau points.
 * Collocation there is L-stable, so stiff decay leaves no false multiplier near the unit circle. */
enum { BASIS_DEGREE = 6, BASIS_SIZE = BASIS_DEGREE + 1 };

extern const double basis_nodes[BASIS_SIZE];
/* Of each Lagrange polynomial: its leading coefficient, its integral, and its slope at node i. */
extern const double basis_leading[BASIS_SIZE];
extern const double basis_quadrature[BASIS_SIZE];
extern const double basis_slopes[BASIS_SIZE][BASIS_SIZE];

/* The value of each Lagrange polynomial at a position in [0, 1]. */
static inline void basis_weights(double position, double weights[BASIS_SIZE]) {
    double product = 1;
#pragma GCC unroll 7
    for (int j = 0; j < BASIS_SIZE; j++) {
        weights[j] = product * basis_leading[j];
        product *= position - basis_nodes[j];
    }
    product = 1;
#pragma GCC unroll 7
    for (int j = BASIS_DEGREE; j >= 0; j--) {
        weights[j] *= product;
        product *= position - basis_nodes[j];
    }
}

static inline double basis_combine(const double weights[BASIS_SIZE], const double *values,
                                   long stride) {
    return (weights[0] * values[0] + weights[1] * values[stride]) +
           (weights[2] * values[2 * stride] + weights[3] * values[3 * stride]) +
           (weights[4] * values[4 * stride] + weights[5] * values[5 * stride] +
            weights[6] * values[6 * stride]);
}

/* Each interval owns BASIS_DEGREE nodes, the last at its right end. */
struct orbit {
    int state_count, intervals;
    double *mesh;      /* intervals + 1 phases */
    bool *logarithmic; /* for each state: its coordinate is its logarithm */
    double *x;         /* the coordinates at each node, the period's logarithm, the parameter */
    double *tangent;   /* a direction for x; may be NULL */
};

static inline int orbit_nodes(const struct orbit *orbit) {
    return orbit->intervals * BASIS_DEGREE;
}

static inline int orbit_period_index(const struct orbit *orbit) {
    return orbit_nodes(orbit) * orbit->state_count;
}

static inline int orbit_parameter_index(const struct orbit *orbit) {
    return orbit_period_index(orbit) + 1;
}

static inline int orbit_size(const struct orbit *orbit) {
    return orbit_period_index(orbit) + 2;
}

static inline double orbit_period(const struct orbit *orbit) {
    return exp(orbit->x[orbit_period_index(orbit)]);
}

static inline double orbit_parameter(const struct orbit *orbit) {
    return orbit->x[orbit_parameter_index(orbit)];
}

static inline double orbit_width(const struct orbit *orbit, int interval) {
    return orbit->mesh[interval + 1] - orbit->mesh[interval];
}

/* The weight of a node in an integral over the phase. */
static inline double orbit_node_weight(const struct orbit *orbit, int node) {
    return orbit_width(orbit, node / BASIS_DEGREE) * basis_quadrature[node % BASIS_DEGREE + 1];
}

double orbit_node_phase(const struct orbit *orbit, int node);

/* All zero, on a uniform mesh, with a tangent. */
struct orbit orbit_create(struct arena *arena, int state_count, int intervals);
struct orbit orbit_copy(struct arena *arena, const struct orbit *orbit);
/* Fills x and the tangent of `to`, on its own mesh and in its own coordinates, with the part of
 * `from` that `laps` turns cover. */
void orbit_resample(const struct orbit *from, double laps, struct orbit *to);
/* Each interval cut in two. */
struct orbit orbit_subdivide(struct arena *arena, const struct orbit *orbit);
/* The same curve, gone round twice. */
struct orbit orbit_repeat(struct arena *arena, const struct orbit *orbit);

/* One lap of a curve that goes round this many times; it has no tangent. */
struct orbit orbit_first_lap(struct arena *arena, const struct orbit *orbit, int laps);

/* `field` is x or the tangent. Any phase will do. */
void orbit_interpolate(const struct orbit *orbit, const double *field, double phase, double *out);
void orbit_states(const struct orbit *orbit, double phase, double *states);
/* The derivative of one coordinate in the phase, at both ends and the nodes of an interval. */
void orbit_slopes(const struct orbit *orbit, int interval, int state, double slopes[BASIS_SIZE]);
/* The least and greatest value of one coordinate at the nodes. */
void orbit_span(const struct orbit *orbit, int state, double *least, double *greatest);
/* Of the states, between the nodes too. */
void orbit_extremes(const struct orbit *orbit, double *min, double *max);
/* Whether a state is zero all the way round, but for noise of this size. */
bool orbit_lacks(const struct orbit *orbit, int state, double noise);
/* Makes it exactly so, in linear coordinates. */
void orbit_remove(struct orbit *orbit, int state);
/* The mean of each state times exp(-2 pi i harmonic phase). */
double complex orbit_harmonic(const struct orbit *orbit, int state, int harmonic);

#endif
