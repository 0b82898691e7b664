/* Curves on which the equilibrium is lost. They have no equation to follow, so they are joined up
 * from the places where the lines of a fine grid meet them. */
#ifndef DDEC_LIMITS_H
#define DDEC_LIMITS_H

#include "runtime/chart/survey.h"

void limits_add_curves(struct survey *survey, struct chart *chart);

#endif
