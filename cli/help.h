#ifndef DDEC_HELP_H
#define DDEC_HELP_H

#include <stdio.h>

void help_write(FILE *out);

#endif
