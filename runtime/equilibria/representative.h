/* Which point stands for a continuum of equilibria: the one that the user's own values lead to. */
#ifndef DDEC_REPRESENTATIVE_H
#define DDEC_REPRESENTATIVE_H

#include "runtime/equilibria/continuum.h"

struct anchor {
    struct equilibrium_solver *solver;
    const struct conservation *laws; /* or NULL */
    const double *periods;           /* or NULL */
    int size;
    const double *reference; /* NaN where the user gave nothing */
    double *moved, *work;
};

void representative_choose(const struct anchor *anchor, struct equilibrium *equilibrium);

#endif
