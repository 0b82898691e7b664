/* Curves on which the equilibrium is lost. They have no equation to follow, so they are joined up
 * from the places where the lines of a fine grid meet them. */
#ifndef DDEC_CHART_LIMITS_H
#define DDEC_CHART_LIMITS_H

#include "runtime/chart/lines.h"

void limits_add_curves(struct chart_lines *lines, struct chart *chart);

#endif
