/* Mathematics in both of a report's notations. */
#ifndef DDEC_MARKUP_H
#define DDEC_MARKUP_H

#include <complex.h>

#include "runtime/base/arena.h"

struct markup {
    const char *latex, *mathml;
};

/* `pattern` is LaTeX, of the few commands that markup.c lists. Each % stands for one more
 * argument, a struct markup. */
struct markup markup_format(struct arena *arena, const char *pattern, ...);
struct markup markup_number(struct arena *arena, double number);
/* The same, but as a fraction where the number is a simple one. */
struct markup markup_fraction(struct arena *arena, double number);
struct markup markup_complex(struct arena *arena, double complex number);
struct markup markup_matrix(struct arena *arena, int rows, int columns,
                            const struct markup *entries);

#endif
