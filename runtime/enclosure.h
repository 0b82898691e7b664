/* Bounds on a model's expressions while one variable, the time or that of an integral, runs over an
 * interval and all else stands still. They show what samples cannot: that nothing brief lies
 * between.
 *
 * A function is *gentle* over the interval if its argument's range is small on the function's own
 * scale, as 0..1 is for exp and 0..100 is not. Sums and products of gentle functions are close to
 * polynomials of low degree, which a few samples reveal. Any other function could hide a pulse, and
 * counts with its whole range. */
#ifndef DDEC_ENCLOSURE_H
#define DDEC_ENCLOSURE_H

#include "runtime/model.h"

struct value_range {
    double lower, upper; /* NaN where there is no value */
};

struct enclosed_value {
    struct value_range whole;
    struct value_range hidden; /* with all gentle functions taken at the interval's middle */
};

enum enclosure_subject {
    ENCLOSE_RATES,      /* in t; then what else decides a step: delays, switches and conditions */
    ENCLOSE_HELD_RATES, /* the same, with the extras of KERNEL_HELD_RATES */
    ENCLOSE_HISTORY,    /* in t */
    ENCLOSE_INTEGRAND,  /* in s; add the integral's index */
};

struct enclosure_scan;

/* The compiler makes these. They never change, so threads share them. */
struct enclosure {
    int size;       /* of a scan's `values` */
    int root_count; /* of the expressions */
    int area_count; /* the first so many matter by their integrals, the rest by their values */
    const int *roots;
    bool is_polynomial; /* in the variable, so it is always gentle */
    bool reads_inputs;  /* what is gentle depends on the inputs or, in an integrand, on t */
    bool (*is_gentle)(const struct enclosure_scan *scan, double from, double to);
    /* Fills the scan's values, and returns the same. */
    bool (*bound)(const struct enclosure_scan *scan, double from, double to);
    /* For the rates: whether each is zero wherever its own state is. */
    void (*find_factors)(const struct enclosure_scan *scan, const struct arena *like, bool *found);
};

/* Makes each enclosure when it is first asked for. */
struct enclosure_source {
    const struct enclosure *(*get)(struct enclosure_source *self, int subject);
};

struct enclosure_scan {
    const struct enclosure *enclosure;
    double t; /* for an integrand */
    const double *inputs, *constants;
    double *allowed; /* the area that each expression may hide */
    double relative; /* what the others may, as a part of their size */
    struct enclosed_value *values;
};

struct enclosure_scan enclosure_scan(struct arena *arena, const struct model *model, int subject,
                                     const double *inputs, const double *constants);
/* Nearly the furthest point, up to `to`, before which no more is hidden than is allowed; `from` if
 * that is less than `least` away. */
double enclosure_reach(const struct enclosure_scan *scan, double from, double to, double least);
/* Cuts a range into pieces that hide at most `tolerance` of each expression's area. Returns the
 * number of cuts, which are in order; it stops at `most`. */
int enclosure_partition(const struct enclosure_scan *scan, double from, double to, double tolerance,
                        double *cuts, int most);

#endif
