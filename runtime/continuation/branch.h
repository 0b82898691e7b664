/* The branch driver. It follows the curve of a defining system step by step, takes back steps that
 * are refused, keeps within the parameters' bounds, notices when the curve closes, and hands over
 * in order the points that each step passed. A kind of branch embeds it as its first member. */
#ifndef DDEC_CONTINUATION_BRANCH_H
#define DDEC_CONTINUATION_BRANCH_H

#include "runtime/continuation/tracer.h"

/* A length: points this close are the same. */
#define BRANCH_SAME_POINT 1e-6

struct interval {
    double lower, upper;
};

enum branch_end {
    END_LEFT_RANGE,
    END_CLOSED,
    END_FOLD,
    END_HOPF,
    END_PERIOD_DOUBLING, /* on a family of half the period */
    END_BRANCH_POINT,    /* on another branch */
    END_INFINITE_PERIOD,
    END_UNBOUNDED,
    END_IN_CASCADE,   /* a family of high period that has become very unstable */
    END_NEGATIVE,     /* a family that is unstable, and on which a population is negative */
    END_EXTINCTION,   /* a state falls to zero, or too low for the numbers */
    END_JUMP,         /* the cycle reaches a place where the rates jump */
    END_TOO_UNSTABLE, /* disturbances grow by 1e100 along the cycle */
    END_STALLED,
    END_WORK_LIMIT,
};

struct branch_event {
    enum branch_event_kind {
        BRANCH_STEP,    /* the end of a step: the tracer's current point */
        BRANCH_BOUND,   /* the same, on a bound */
        BRANCH_STATION, /* the system is factored there */
        BRANCH_CLOSURE, /* the first point again */
        BRANCH_FOUND,   /* one that `detect` added */
    } kind;
    struct curve_point point;
    int tag;         /* as given to branch_add, or the index of the station */
    double fraction; /* of the step */
};

struct branch_driver;

/* A function that returns false ends the branch, for the reason that it gave to branch_stop, or
 * else as stalled. Those marked optional may be NULL. */
struct branch_method {
    /* Before each step: suits the weights and the step to the current point. */
    bool (*prepare)(struct branch_driver *self);
    /* Whether the step from `previous` to `current` will do; if not it is halved. Optional. */
    bool (*accept)(struct branch_driver *self);
    /* Where the steps collapse: starts the tracer afresh beyond the obstacle. Optional. */
    bool (*restart)(struct branch_driver *self);
    /* Evaluates the test functions over an accepted step, and adds their zeros. Optional. */
    bool (*detect)(struct branch_driver *self);
    /* Whether a point is the first again. Optional: by default, if their unknowns agree. */
    bool (*is_first)(struct branch_driver *self, const struct curve_point *point);
    bool (*record)(struct branch_driver *self, const struct branch_event *event);
};

struct branch_driver {
    const struct branch_method *method;
    struct arena *arena;
    struct tracer *tracer;         /* `record` may replace it at the end of a step */
    const struct interval *bounds; /* of each free parameter */
    const double *stations;        /* values of the first one that get a point, in rising order */
    int station_count, max_steps;
    bool is_landing; /* the step that `accept` is asked about ends on a bound */

    enum branch_end end; /* why a function returned false */

    int steps, section; /* private, like all below */
    const double *first;
    double first_value;
    LIST(struct branch_event) found;
    struct arena *scratch;
};

/* From the tracer's current point, which is not recorded, the way of its tangent. */
enum branch_end branch_follow(struct branch_driver *driver);
/* Returns false. */
bool branch_stop(struct branch_driver *driver, enum branch_end why);

/* For `detect`. Each returns the point, which lasts for the step and at which the system is
 * factored, or NULL if it could not be located. It is recorded only if it is then added. */
const struct curve_point *branch_locate(struct branch_driver *driver, struct test_function *test,
                                        double before, double after);
/* Where the first free parameter turns back, between two points of the step. */
const struct curve_point *branch_locate_turn(struct branch_driver *driver,
                                             const struct curve_point *from,
                                             const struct curve_point *to);
void branch_add(struct branch_driver *driver, const struct curve_point *point, int tag);
/* Room for a point, which lasts for the step. */
struct curve_point *branch_new_point(struct branch_driver *driver);

#endif
