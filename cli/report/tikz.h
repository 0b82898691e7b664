/* A figure drawn by TeX itself, so that a report is one file and needs no other program. */
#ifndef DDEC_TIKZ_H
#define DDEC_TIKZ_H

#include <stdio.h>

#include "cli/plot/figure.h"

extern const char tikz_preamble[];
void tikz_write_figure(FILE *out, const struct figure *figure);

#endif
