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

#endif
