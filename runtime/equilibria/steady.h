/* A model held at a constant state: its rates, its linearisation and their derivatives. This is a
 * workspace, for one thread. */
#ifndef DDEC_STEADY_H
#define DDEC_STEADY_H

#include "runtime/model.h"
#include "runtime/spectrum/linearisation.h"

#define STEADY_KERNELS                                                                             \
    (KERNEL_BIT(KERNEL_RATES) | KERNEL_BIT(KERNEL_STEADY_ROUNDING) | KERNEL_BIT(KERNEL_LAGS) |     \
     KERNEL_BIT(KERNEL_JACOBIAN) | KERNEL_BIT(KERNEL_GUESS) | KERNEL_BIT(KERNEL_HISTORY) |         \
     KERNEL_BIT(KERNEL_SWITCHES) | KERNEL_BIT(KERNEL_INITIAL))
/* What steady_slope needs as well. */
#define SLOPE_KERNELS                                                                              \
    (KERNEL_BIT(KERNEL_DERIVE_TANGENT) | KERNEL_BIT(KERNEL_TANGENT) |                              \
     KERNEL_BIT(KERNEL_JACOBIAN_TANGENT))

struct steady {
    const struct model *model;
    double *constants; /* "p, dp": its own copy */
    double *inputs;    /* "u, du"; the state comes first */
    struct linearisation linear;
    double *outputs; /* private */
};

/* The model must be autonomous, with its integrals as quadrature sums and its kernels prepared. */
struct steady *steady_create(struct arena *arena, const struct model *model,
                             const double *constants);
void steady_set_parameter(struct steady *steady, int parameter, double value);
void steady_set_state(struct steady *steady, const double *state);

/* These return false where a value is not finite. */
bool steady_rates(struct steady *steady, double *rates);
/* Updates steady->linear. */
bool steady_linearise(struct steady *steady);
/* After that: whether no delay that depends on the state is negative. */
bool steady_is_causal(const struct steady *steady);
/* Sets the parameter and the state first. */
bool steady_linearise_at(struct steady *steady, int parameter, double value, const double *state);
/* The derivative of the rates and of the linearisation (either may be NULL) when the state moves
 * at `state_speed` (NULL: not at all) and a parameter (-1: none) at `parameter_speed`. */
bool steady_slope(struct steady *steady, const double *state_speed, int parameter,
                  double parameter_speed, double *rates, struct linearisation_slope *slope);
struct linearisation_slope steady_new_slope(struct arena *arena, const struct steady *steady);

enum smoothness {
    SMOOTH,
    SMOOTH_TO_FIRST_ORDER, /* on a kink, but with a linearisation */
    NOT_DIFFERENTIABLE,
};
/* Leaves the steady linearised, if it can be. */
enum smoothness steady_smoothness(const struct arena *like, struct steady *steady);

/* The derivative of the rates in the state, from steady->linear, into rows `stride` apart. */
void steady_dense_jacobian(const struct steady *steady, int stride, double *matrix);

#endif
