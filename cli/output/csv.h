/* CSV. Text is quoted where needed, and never left for a spreadsheet to take as a formula. */
#ifndef DDEC_CSV_H
#define DDEC_CSV_H

#include <stdio.h>

#include "cli/output/value.h"

/* One field, without its separator. A number that is not finite is an empty field. */
void csv_write_text(FILE *out, const char *text);
void csv_write_number(FILE *out, double number);

/* An array of objects, a row each. A nested object gives columns "key.member" (under "state" and
 * "at", just "member"), an array "key.1", "key.2", and a complex number "key.re", "key.im". The
 * columns are those of the records together, in order of appearance. `records` may be empty if
 * `empty_header` is set. */
void csv_write_records(FILE *out, const struct value *records, const char *empty_header);

#endif
