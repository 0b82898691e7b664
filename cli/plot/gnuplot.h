/* A figure as a gnuplot script that draws to standard output. It names no file and runs nothing. */
#ifndef DDEC_GNUPLOT_H
#define DDEC_GNUPLOT_H

#include <stdio.h>

#include "cli/plot/figure.h"

enum picture_format { PICTURE_SVG, PICTURE_PNG, PICTURE_PDF, PICTURE_FORMAT_COUNT };

/* `name`, of letters and digits, starts the ids in an SVG. */
void gnuplot_write_script(FILE *out, const struct figure *figure, enum picture_format format,
                          const char *name);

#endif
