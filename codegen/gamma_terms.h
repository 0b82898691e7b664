/* An integrand as a sum of gamma kernels, each times a function of the past. */
#ifndef DDEC_GAMMA_TERMS_H
#define DDEC_GAMMA_TERMS_H

#include "codegen/system.h"

/* factor * s^order * exp(-rate*s) * signal(t - s) */
struct gamma_term {
    struct node *factor, *rate, *signal;
    int order;
};

struct gamma_terms {
    LIST(struct gamma_term) list;
    const struct node *obstacle; /* if not NULL, the part that has no such form */
};

/* Parameters that turn out to fix an order become structural. */
struct gamma_terms gamma_terms_of(struct system *system, struct node *integrand);

#endif
