/* Reading the arguments of flags. Numbers may be expressions in the model's parameters. Each
 * function reports wrong usage itself and then returns false. */
#ifndef DDEC_ARGUMENTS_H
#define DDEC_ARGUMENTS_H

#include "cli/session.h"

/* These three leave *value alone if the flag was not given. */
bool argument_number(struct session *session, const char *flag, double *value);
bool argument_positive(struct session *session, const char *flag, double *value);
bool argument_count(struct session *session, const char *flag, int most, int *value);

enum range_form {
    RANGE_OPTIONAL, /* P or P=A:B */
    RANGE_REQUIRED, /* P=A:B */
    RANGE_GRID,     /* P=A:B:N; A may exceed B */
};

struct parameter_range {
    int parameter;
    bool bounded;
    double lower, upper;
    int count;
};

/* From `fewest` to `most` ranges of different parameters, separated by commas. Returns how many
 * there are, or 0. */
int argument_ranges(struct session *session, const char *flag, enum range_form form, int fewest,
                    int most, struct parameter_range *ranges);

#endif
