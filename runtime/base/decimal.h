/* Doubles as decimal text that reads back exactly. */
#ifndef DDEC_DECIMAL_H
#define DDEC_DECIMAL_H

enum { DECIMAL_SIZE = 32 };

/* The number must be finite. Returns the length; the text ends with a NUL. */
int decimal_format(double number, char text[DECIMAL_SIZE]);

#endif
