/* The equilibrium that an action works at. */
#ifndef DDEC_CHOICE_H
#define DDEC_CHOICE_H

#include "cli/arguments.h"
#include "runtime/equilibria/equilibria.h"

struct choice {
    struct steady *steady; /* at the chosen equilibrium, linearised */
    struct equilibria all;
    int index;
    enum choice_reason reason;
    const double *state;
    int moved_count; /* parameters that had to leave the model's values for one to exist */
    int moved[2];
    double moved_to[2];
};

/* Prepares STEADY_KERNELS and `kernels`, refuses a forced model, searches and chooses. If there
 * is no equilibrium at the model's values, it looks across the bounded ranges (up to two). */
enum exit_status choice_make(struct session *session, const char *flag, kernel_set kernels,
                             const struct parameter_range *ranges, int range_count,
                             struct choice *choice);
/* Chooses again across the ranges, for an action that cannot follow the first choice into them. */
bool choice_within(struct session *session, const struct parameter_range *ranges, int range_count,
                   struct choice *choice);
/* "equilibrium", or "equilibrium without y" where some populations are absent and others not. */
const char *choice_subject(struct arena *arena, const struct steady *steady, const double *state);
/* A paragraph that names the choice and the others; in JSON, `equilibrium`. */
void choice_describe(struct session *session, const struct choice *choice, struct result *result);

#endif
