/* The normal form at a Hopf point, in the conventions of ddec(1). */
#ifndef DDEC_NORMAL_FORM_H
#define DDEC_NORMAL_FORM_H

#include <complex.h>

#include "runtime/equilibria/steady.h"

#define HOPF_KERNELS (STEADY_KERNELS | SLOPE_KERNELS | KERNEL_BIT(KERNEL_SERIES_3))

enum criticality { SUPERCRITICAL, SUBCRITICAL, DEGENERATE, CRITICALITY_UNDEFINED };

/* What keeps a crossing from being a simple Hopf point. */
enum hopf_obstacle {
    OBSTACLE_NONE,
    OBSTACLE_MULTIPLE_PAIR,
    OBSTACLE_ZERO_ROOT,
    OBSTACLE_RESONANCE, /* 2 i omega is a root too */
    OBSTACLE_SECOND_PAIR,
    OBSTACLE_NOT_SMOOTH, /* the equilibrium lies on a kink, or a derivative is infinite */
    OBSTACLE_TANGENT,    /* the pair touches the axis at zero speed */
};

/* Values that an obstacle leaves undefined are NaN. */
struct normal_form {
    double omega;
    double complex *q, *p, *h20, *h11; /* h20 and h11 at theta = 0 */
    int reference;                     /* the component of q that is 1 */
    double complex g20, g11, g02, g21, c1;
    double l1, l1_error;
    enum criticality criticality;
    enum hopf_obstacle obstacle;
};

/* A workspace, for many points in a row. */
struct normal_form_solver;
struct normal_form_solver *normal_form_solver_create(struct arena *arena, struct steady *steady);
/* At the steady's state, which must be linearised. The vectors last until the next call. */
struct normal_form normal_form_at(struct normal_form_solver *solver, double omega);

/* Blanks the coefficients, for an obstacle that only the caller can see. */
void normal_form_withhold(struct normal_form *form, enum hopf_obstacle obstacle);

/* A pair of roots on the axis at one value of a parameter. */
struct crossing {
    double value, omega;
    double *state;
    bool touches; /* it has next to no speed across the axis */
};

struct hopf_point {
    double value;
    double *state;
    struct normal_form form;
    int multiplicity;
    double complex crossing; /* d lambda / d parameter */
    bool transversal;        /* its real part is clearly not zero */
    double mu2, beta2, T2;
    int unstable_before, unstable_after;
};

/* The whole description of a crossing, but for the root counts. Moves the steady there. */
struct hopf_point hopf_point_at(struct arena *arena, struct steady *steady, int parameter,
                                const struct crossing *crossing);

void hopf_point_withhold(struct hopf_point *point, enum hopf_obstacle obstacle);

/* At points of codimension two, for eigenvectors of length 1. The steady must be linearised at the
 * point. What cannot be computed is NaN. */

/* z1' = i w1 z1 + z1 (g2100 |z1|^2 + g1011 |z2|^2), z2' = i w2 z2 + z2 (g1110 |z1|^2 + g0021
 * |z2|^2), for unit eigenvectors and w1 < w2. */
struct double_hopf {
    double complex g2100, g1011, g1110, g0021;
    double theta, delta; /* Re g1011 / Re g0021 and Re g1110 / Re g2100 */
};

/* Re c2 / omega in z' = i omega z + c1 z |z|^2 + c2 z |z|^4, where Re c1 = 0. Needs
 * KERNEL_SERIES_5. */
double normal_form_second_lyapunov(const struct arena *like, struct steady *steady, double omega);
struct double_hopf normal_form_double_hopf(const struct arena *like, struct steady *steady,
                                           const double omega[2]);

#endif
