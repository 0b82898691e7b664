/* A model's equations and their derivatives, as a LaTeX document. */
#ifndef DDEC_EMIT_LATEX_H
#define DDEC_EMIT_LATEX_H

#include "runtime/model.h"

const char *emit_latex(struct arena *arena, const struct model *model);

#endif
