#ifndef DDEC_JSON_H
#define DDEC_JSON_H

#include <stdio.h>

#include "cli/output/value.h"

/* Laid out as if nested `depth` deep, with no newline at the end. */
void json_write(FILE *out, const struct value *value, int depth);

#endif
