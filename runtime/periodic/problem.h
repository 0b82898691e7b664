/* The model whose periodic orbits are sought, and which models will do. */
#ifndef DDEC_PERIODIC_PROBLEM_H
#define DDEC_PERIODIC_PROBLEM_H

#include "runtime/model.h"
#include "runtime/periodic/orbit.h"

#define ORBIT_KERNELS                                                                              \
    (KERNEL_BIT(KERNEL_RATES) | KERNEL_BIT(KERNEL_JACOBIAN) | KERNEL_BIT(KERNEL_SWITCHES))
/* What a free parameter needs as well. */
#define FAMILY_KERNELS (KERNEL_BIT(KERNEL_DERIVE_TANGENT) | KERNEL_BIT(KERNEL_TANGENT))

enum { ORBIT_MAX_STATES = 200, ORBIT_MAX_INTERVALS = 20000 };

struct orbit_problem {
    const struct model *model;
    const double *constants;
    int parameter;          /* the free one; -1 if there is none */
    double parameter_scale; /* a large change in it */
    const double *scales;   /* a typical size of each state, for those that stay at zero */
    const double *reach;    /* the size that each state's swing may grow to; may be NULL */
};

/* Constant delays, no neutral term, and not too many states. */
bool orbit_model_supported(const struct model *model, struct failure *failure);
/* The finest mesh that fits in memory. */
int orbit_interval_limit(const struct model *model);
double orbit_longest_delay(const struct model *model, const double *constants);

/* Whether the rate of a state is not negative when these inputs have that state set to zero. */
bool orbit_bars_negative(struct arena *arena, const struct model *model, const double *constants,
                         const double *inputs, int state);
/* The same all along an orbit. */
bool orbit_keeps_positive(const struct arena *like, const struct model *model,
                          const double *constants, const struct orbit *orbit, int state);
/* Whether the rates jump somewhere along the orbit. The Jacobian knows nothing of a jump, so the
 * multipliers would be wrong. */
bool orbit_meets_jump(const struct arena *like, const struct model *model, const double *constants,
                      const struct orbit *orbit);

#endif
