/* A compiled model: all that the runtime knows of it.
 *
 * The equations are x' = f(t, u, p). The inputs u are the states now (the first state_count),
 * then the delayed values, then the integrals. The constants p are the parameters (the first
 * parameter_count), then whatever follows from them alone: constant delays, event times,
 * hoisted subexpressions. A model never changes once its kernels are prepared, so threads share
 * it; each keeps its own constants. */
#ifndef DDEC_MODEL_H
#define DDEC_MODEL_H

#include <stdbool.h>

#include "runtime/base/arena.h"
#include "runtime/base/failure.h"

typedef void model_kernel(double t, const double *u, const double *p, double *out);

/* "u, du" means that u holds two blocks of input_count, and "p, dp" two of constant_count.
 * "Rates and lags" is f, then the delay of each variable lag. "Extras" start at u[input_count]. */
enum kernel {
    KERNEL_DERIVE,         /* out == p: updates the constants from the parameters */
    KERNEL_DERIVE_TANGENT, /* p, dp and out == dp: updates dp from the parameters' part of it */
    KERNEL_RATES,          /* f */
    KERNEL_ROUNDING,       /* the size of f's terms: its rounding error is about epsilon times it */
    KERNEL_STEADY_ROUNDING,  /* the same where all states are constant, so that x(t - 1) - x is 0 */
    KERNEL_LAGS,             /* the delay of each variable lag, but for those inside integrals */
    KERNEL_JACOBIAN,         /* df/du at each entry, with the lags held fixed */
    KERNEL_TANGENT,          /* u, du and p, dp: the derivative of rates and lags that way */
    KERNEL_JACOBIAN_TANGENT, /* u, du and p, dp: the derivative of each Jacobian entry that way */
    KERNEL_SERIES_3, /* u and its first 3 derivatives along a curve: as many of rates and lags, */
    KERNEL_SERIES_5, /* in blocks from order 0; and the same up to order 5 */
    KERNEL_GUESS,    /* the guess for each state; NaN where none is given */
    KERNEL_HISTORY,  /* each state at t (its init, if it has no history); NaN where neither is */
    KERNEL_HISTORY_RATES,    /* the history's derivative in t */
    KERNEL_HISTORY_SWITCHES, /* the argument of each history switch at t */
    KERNEL_INITIAL,          /* each state at the start time t: its init, else its history */
    KERNEL_HISTORY_TANGENT,  /* p, dp: the derivative of KERNEL_HISTORY that way */
    KERNEL_INITIAL_TANGENT,  /* and of KERNEL_INITIAL */
    KERNEL_OUTPUTS,
    KERNEL_SWITCHES,        /* the argument of each switch */
    KERNEL_SWITCH_SLOPES,   /* u, du: the derivative of each argument that way, as time passes */
    KERNEL_HELD_RATES,      /* f kept on one smooth piece; extras: each switch's held value */
    KERNEL_CONDITIONS,      /* for each event, a margin that is positive where its `when` holds */
    KERNEL_EVENT,           /* extras: the event's index; writes the states it assigns, no others */
    KERNEL_INTEGRAL_LIMITS, /* the lower and upper limit of each integral */
    KERNEL_INTEGRAND_LAGS,  /* extras: the integral's index and s; as KERNEL_LAGS, for its lags */
    KERNEL_INTEGRAND,       /* extras: the integral's index and s; one value */
    KERNEL_COUNT
};

typedef unsigned long kernel_set;
#define KERNEL_BIT(kernel) ((kernel_set)1 << (kernel))

enum { LANES = 8 };

/* A kernel for LANES runs at once: element i of lane l is at [i * LANES + l] in every argument. */
typedef void lane_kernel(const double *t, const double *u, const double *p, double *out);

/* Faster builds of some kernels. They give the same bits, so they may come at any moment. */
struct tuned_kernels {
    model_kernel *single[KERNEL_COUNT];
    lane_kernel *lanes[KERNEL_COUNT];
};

/* Where something stands in the source; only the compiler can read it. */
struct model_place {
    int source, start, length;
};

enum lag_kind { LAG_CONSTANT, LAG_TIME_DEPENDENT, LAG_STATE_DEPENDENT };

/* One distinct delay. Its delayed values are consecutive. */
struct model_lag {
    enum lag_kind kind;
    int slot;     /* the delay is p[slot] if constant, else out[slot] of the lag kernel */
    int depth;    /* 0 if it reads no delayed value; else one more than the deepest lag it reads */
    int integral; /* the integral whose variable it depends on, or -1 */
    int first_delayed, delayed_count;
    bool in_equations; /* false if only outputs and events read it */
    struct model_place place;
};

/* Delayed value k is input state_count + k. */
struct model_delayed {
    int state, lag;
    bool neutral; /* the delayed derivative, not the delayed value */
};

/* A structural non-zero of df/du. Entries are sorted by row. */
struct model_entry {
    int row, input;
};

enum parameter_role {
    ROLE_COEFFICIENT,
    ROLE_PURE_DELAY, /* reaches the equations through lags alone, each affine in it */
    ROLE_DELAY,      /* the lags depend on it, and it is no pure delay */
    ROLE_STRUCTURAL, /* fixes an index or a kernel's order, so it cannot vary at run time */
    ROLE_UNUSED,     /* the equations do not depend on it */
};

struct model_parameter {
    const char *name;
    enum parameter_role role; /* counting the parameters defined from it */
    int pin; /* if defined from others: a non-zero p[pin] suspends its definition. Else -1 */
};

/* A place where the equations are not smooth. The held value is the sign of the argument
 * (-1, 0 or 1), or its floor. */
struct model_switch {
    enum { SWITCH_SIGN, SWITCH_FLOOR } kind;
    bool continuous; /* a kink (abs, min, max), not a jump */
    struct model_place place;
};

struct model_event {
    enum { EVENT_AT, EVENT_EVERY, EVENT_WHEN } kind;
    int time_slot;   /* in p: the time of `at` or of `from`; -1 if there is none */
    int period_slot; /* in p, for `every` */
    bool inclusive;  /* the condition also holds where its margin is zero */
    struct model_place place;
};

/* Integral k is input state_count + delayed_count + k. */
struct model_integral {
    /* If not -1: the equations do not read this integral. It runs over the history, up to
     * infinity, and is the initial value of this helper state of a gamma kernel. */
    int initialises;
    struct model_place place;
    bool is_steep; /* the kernel has a fractional power of s, as a gamma density does */
};

/* Moves a node of a rule on 0..1 for a steep kernel. The substitution crowds the nodes at both
 * ends, and turns the square root of the distance from one into a smooth function. */
static inline void model_grade_node(double *place, double *weight) {
    *weight *= 6 * *place * (1 - *place);
    *place *= *place * (3 - 2 * *place);
}

/* What keeps a state from turning negative, from the weakest claim to the strongest. */
enum state_sign {
    SIGN_FREE,
    SIGN_HARVESTED,           /* only a term that reads no state, such as a constant catch, can */
    SIGN_KEPT_WITHOUT_DELAYS, /* it has gains, and only a delayed loss can take it below zero */
    SIGN_KEPT, /* its rate at zero is not negative, while the other such states are not */
};

struct structure;

struct model {
    int state_count;
    int visible_count; /* the user's states come first; the rest are helpers, never shown */
    const char *const *state_names;
    const struct model_place *equation_places;
    int input_count;
    int extra_count; /* room that the kernels with extras need after the inputs */

    int parameter_count, constant_count;
    const struct model_parameter *parameters;
    const double *constants; /* as the model and the command line define them */

    int lag_count, variable_lag_count, delayed_count, entry_count;
    const struct model_lag *lags;
    const struct model_delayed *delayed;
    const struct model_entry *entries;

    int output_count, switch_count, history_switch_count, event_count, integral_count;
    const char *const *output_names;
    const struct model_switch *switches, *history_switches;
    const struct model_event *events;
    const struct model_integral *integrals;

    bool autonomous; /* neither the rates nor the equations' delays depend on t itself */
    struct model_place time_place; /* where they do */
    bool distributed; /* has integrals over a finite window, as inputs or as quadrature sums */

    double level_rate; /* if not 0, its conserved quantities return to the history's at this rate */

    struct enclosure_source *enclosures; /* see enclosure.h */
    model_kernel *kernels[KERNEL_COUNT]; /* NULL until prepared; KERNEL_DERIVE comes with any */
    bool (*prepare)(const struct model *model, kernel_set wanted, struct failure *failure);
    /* What follows from the form of the equations; runtime/structure.h calls these. */
    const struct structure *(*find_structure)(struct arena *arena, const struct model *model,
                                              const double *constants);
    void (*weaken_signs)(const struct arena *like, const struct model *model,
                         const double *constants, enum state_sign *signs);
};

/* Compiles, in one go, those of the kernels that are not there yet. */
bool model_prepare(const struct model *model, kernel_set wanted, struct failure *failure);
double *model_copy_constants(struct arena *arena, const struct model *model, const double *from);
/* Sets a parameter, overriding its definition, and updates all that follows from it. */
void model_set_parameter(const struct model *model, double *constants, int parameter, double value);
/* `constants` is "p, dp". Fills dp for a unit change in one parameter; -1 gives zeros. */
void model_parameter_direction(const struct model *model, double *constants, int parameter);
bool model_is_neutral(const struct model *model);
/* "x = 0.333333, y = 0.666667", shortened for a large model. */
const char *model_state_text(struct arena *arena, const struct model *model, const double *state);

#endif
