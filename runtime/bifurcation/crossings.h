/* Where characteristic roots lie on the imaginary axis along a path of equilibria. */
#ifndef DDEC_BIFURCATION_CROSSINGS_H
#define DDEC_BIFURCATION_CROSSINGS_H

#include "runtime/bifurcation/equilibrium_branch.h"

struct crossing {
    double value;  /* of the parameter */
    double omega;  /* 0 for a real root */
    double *state; /* the equilibrium there */
    bool touches;  /* the root meets the axis with next to no speed across it */
};

struct crossings {
    LIST(struct crossing) list; /* in increasing value */
    bool complete;              /* every part of the path was either cleared or resolved */
};

/* Along any arc of equilibria, folds included; only `points` need be neighbours in order. */
struct crossings crossings_on_path(struct arena *arena, const struct path *path);

void crossings_sort(struct crossings *crossings);

/* The crossings in a delay that no coefficient depends on. Each repeats for ever: at
 * value + k period for all integers k, with 0 <= value < period. */
struct crossing_family {
    double value, period, omega;
};

struct crossing_families {
    LIST(struct crossing_family) list;
    bool complete;
};

/* The steady must be linearised, and is left as it was. False if the lags grow with the parameter
 * at speeds that are not small multiples of one unit; then only a path will do. */
bool crossings_in_delay(struct arena *arena, struct steady *steady, int parameter,
                        struct crossing_families *families);

#endif
