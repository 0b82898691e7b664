/* How many Gauss-Legendre nodes a model's integrals need before their sums mean anything. Two rules
 * that both miss a narrow kernel agree perfectly, so doubling the nodes cannot tell. */
#ifndef DDEC_KERNEL_SURVEY_H
#define DDEC_KERNEL_SURVEY_H

#include "runtime/model.h"

#define KERNEL_SURVEY_KERNELS                                                                      \
    (KERNEL_BIT(KERNEL_HISTORY) | KERNEL_BIT(KERNEL_INTEGRAL_LIMITS) | KERNEL_BIT(KERNEL_INTEGRAND))

/* The series of rules: each has twice the nodes of the last. */
enum { FEWEST_NODES = 24, RULE_COUNT = 6, MOST_NODES = FEWEST_NODES << (RULE_COUNT - 1) };

struct kernel_survey {
    int first_rule;  /* it and the next see every kernel; RULE_COUNT if no two do */
    int integral;    /* the one that is hardest to see */
    double from, to; /* where in its window that kernel is not negligible */
    bool is_spread;  /* that is most of the window */
};

/* For a model whose integrals are inputs. */
struct kernel_survey kernel_survey(const struct arena *like, const struct model *model,
                                   const double *constants);

#endif
