/* From a source to its syntax. Errors go to the diagnostics, and the rest is still read. */
#ifndef DDEC_PARSE_H
#define DDEC_PARSE_H

#include "parser/ast.h"

void parse_model(struct diagnostics *diagnostics, int source, struct syntax *syntax);
/* The text of --set, --at or --history. */
void parse_overrides(struct diagnostics *diagnostics, int source, enum definition_kind kind,
                     struct syntax *syntax);
/* NULL after an error. */
struct ast *parse_expression(struct diagnostics *diagnostics, int source);

#endif
