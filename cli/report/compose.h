/* What goes into a report, and in which order. */
#ifndef DDEC_COMPOSE_H
#define DDEC_COMPOSE_H

#include "cli/report/article.h"
#include "cli/session.h"

/* The article is whole even where an analysis failed, and says so there. */
enum exit_status compose_article(struct session *session, struct article *article);

#endif
