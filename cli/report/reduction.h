/* What a paper says of a Hopf point beyond its place: the reduction to the centre manifold, the
 * check against true orbits, and simulations on either side. */
#ifndef DDEC_REDUCTION_H
#define DDEC_REDUCTION_H

#include "cli/report/article.h"
#include "cli/session.h"

/* The definitions that all the cases share. */
void reduction_write_conventions(struct article *article);
/* Goes before the prose of a result of --hopf. */
void reduction_write_equation(struct article *article, const struct result *result);
/* Goes after it. */
void reduction_write(struct article *article, struct session *session, const struct result *result,
                     bool verify);

#endif
