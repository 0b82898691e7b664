/* What happens along a path of equilibria besides Hopf points. */
#ifndef DDEC_HOPF_INCIDENTS_H
#define DDEC_HOPF_INCIDENTS_H

#include "runtime/hopf/hopf.h"

/* Adds to the zero roots that result->incidents already holds, and sorts them all. */
void incidents_find(struct arena *arena, const struct path *path, struct hopf_result *result);
/* The first value at which a positive equilibrium stops being so or becomes so; NaN if none. */
double incidents_first_sign_change(struct arena *arena, const struct path *path);

#endif
