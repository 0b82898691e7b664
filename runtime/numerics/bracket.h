/* The zero of a scalar function between two points where it has opposite signs. The caller keeps
 * the loop, and so can give up where its function fails:
 *
 *     struct bracket bracket = bracket_create(a, f(a), b, f(b), tolerance);
 *     while (bracket_is_open(&bracket))
 *         bracket_narrow(&bracket, f(bracket.next));
 *     zero = bracket_zero(&bracket);
 *
 * A function that only knows its side returns -1 or 1, and is bisected. GSL's solvers are not
 * used because they evaluate both ends again, and here a value may cost a Newton iteration. */
#ifndef DDEC_BRACKET_H
#define DDEC_BRACKET_H

#include <stdbool.h>

struct bracket {
    double ends[2], values[2]; /* on the side of a, and of b; an exact zero becomes both */
    double next;               /* where the next value is wanted */
    double tolerance;
};

/* The tolerance is the width to reach; with 0 the ends close in as far as rounding allows. */
struct bracket bracket_create(double a, double value_a, double b, double value_b, double tolerance);
bool bracket_is_open(const struct bracket *bracket);
/* Takes the value at `next`, and returns the index of the end that moved there. */
int bracket_narrow(struct bracket *bracket, double value);
/* Interpolated between the ends. */
double bracket_zero(const struct bracket *bracket);

#endif
