/* Any UTF-8 text as LaTeX that prints it and does nothing else. */
#ifndef DDEC_ESCAPE_H
#define DDEC_ESCAPE_H

#include "runtime/base/arena.h"

/* A character that TeX's own fonts lack is written as its number: [U+4E2D]. */
const char *latex_escape(struct arena *arena, const char *text);
/* The same in typewriter type, with every space kept. */
const char *latex_escape_code(struct arena *arena, const char *text);

#endif
