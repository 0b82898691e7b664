/* The compiler's formulas, in both of a report's notations. */
#ifndef DDEC_SYMBOLS_H
#define DDEC_SYMBOLS_H

#include "cli/report/article.h"

struct markup symbols_parameter(struct arena *arena, const struct model *model, int parameter);
struct markup symbols_lag(struct arena *arena, const struct model *model, int lag);
/* At an equilibrium. Its texts are NULL if it is too long to read. */
struct markup symbols_entry(struct arena *arena, const struct model *model, int entry);
/* The equations, with the definitions that they use. */
void symbols_write_equations(struct article *article, const struct model *model);

#endif
