/* The linearisation at an equilibrium, written out. */
#ifndef DDEC_REPORT_LINEAR_H
#define DDEC_REPORT_LINEAR_H

#include "cli/report/article.h"
#include "runtime/equilibria/steady.h"

/* Whether the model is small, with discrete delays and no helper states. */
bool linear_can_show(const struct model *model);
/* The Jacobian blocks and the characteristic equation of such a model. */
void linear_write(struct article *article, const struct steady *steady);
/* The characteristic equation as a function of one pure delay: lags that are zero drop out, and
 * those that equal the delay go by its name. Adds nothing for a large model. */
void linear_write_case(struct article *article, struct steady *steady, int parameter);

#endif
