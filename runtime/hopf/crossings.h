/* Where characteristic roots lie on the imaginary axis along a path of equilibria. */
#ifndef DDEC_CROSSINGS_H
#define DDEC_CROSSINGS_H

#include "runtime/equilibria/path.h"

struct crossing {
    double value;  /* of the parameter */
    double omega;  /* 0 for a real root */
    double *state; /* the equilibrium there */
};

struct crossings {
    LIST(struct crossing) list; /* in increasing value */
    bool complete;              /* every part of the path was either cleared or resolved */
};

/* Along any arc of equilibria, folds included; only `points` need be neighbours in order. */
struct crossings crossings_on_path(struct arena *arena, const struct path *path);

#endif
