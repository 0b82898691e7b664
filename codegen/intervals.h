/* Interval arithmetic on the expression graph (Moore, Interval Analysis, 1966). Ends are rounded
 * to nearest, since the bounds choose step lengths and prove nothing. */
#ifndef DDEC_INTERVALS_H
#define DDEC_INTERVALS_H

#include "codegen/layout.h"
#include "runtime/enclosure.h"

/* The range of an operation; `is_square` if both operands are one node. */
struct value_range interval_apply(enum op op, const struct value_range *operands, bool is_square);
/* Whether it is close to a polynomial of low degree over those operands. */
bool interval_is_gentle(enum op op, const struct value_range *operands, struct value_range result);

/* In the graph's arena. */
const struct enclosure *enclosure_build(struct layout *layout, int subject);

#endif
