/* The bifurcations of the chosen equilibrium: Hopf points in one parameter, and the chart in two.
 */
#ifndef DDEC_DRIVER_HOPF_H
#define DDEC_DRIVER_HOPF_H

#include "driver/equilibria.h"
#include "runtime/chart/chart.h"
#include "runtime/hopf/hopf.h"
#include "runtime/integrator/integrator.h"
#include "runtime/periodic/small_cycles.h"

struct hopf_analysis {
    struct outcome outcome;
    struct parameter_range asked;
    struct choice choice;
    struct hopf_result found;
    /* The same, less the parts where a population is negative. At each end that this moves, the
     * population that dies out there; else -1. */
    struct hopf_result feasible;
    int dies_out[2];
};

bool driver_hopf(const struct job *job, struct parameter_range range, struct hopf_analysis *result);

/* Whether the equilibrium is stable on one side. */
static inline bool hopf_borders_stability(const struct hopf_point *point) {
    return point->unstable_before == 0 || point->unstable_after == 0;
}

static inline bool hopf_has_normal_form(const struct hopf_point *point) {
    return point->form.criticality != CRITICALITY_UNDEFINED && isfinite(point->mu2);
}

enum { VERIFY_MOST_UNSTABLE = 24 };

enum finding {
    FINDING_AGREES,
    FINDING_DISAGREES,
    FINDING_INCONCLUSIVE,
    FINDING_DEGENERATE,
    FINDING_TOO_UNSTABLE,
    FINDING_COUNT
};

struct verified_point {
    double value;
    enum finding finding;
    bool is_measured; /* else the rest is not filled in */
    double predicted[COEFFICIENT_COUNT];
    struct hopf_measurement measured;
    int digits[COEFFICIENT_COUNT]; /* on which they agree */
};

struct verification {
    struct outcome outcome;
    LIST(struct verified_point) points;
};

/* For some points of the analysis. Fails only if the model's orbits cannot be computed. */
bool driver_verify(const struct job *job, const struct hopf_analysis *hopf,
                   const struct hopf_point *points, int count, struct verification *result);

/* The branch that was analysed, on a workspace of its own, and its point at a value. */
struct equilibrium_branch hopf_follow_again(const struct job *job, const struct hopf_analysis *hopf,
                                            struct interval range);
bool hopf_branch_locate(const struct equilibrium_branch *branch, double value,
                        struct curve_point *point);

enum { LEADING_ROOTS = 3 };

struct leading_roots {
    double value, real_parts[LEADING_ROOTS]; /* NaN where there is none */
};
typedef LIST(struct leading_roots) leading_root_list;

/* At evenly spaced values, over as much of the range as is worth a picture. */
leading_root_list driver_leading_roots(const struct job *job, const struct hopf_analysis *hopf);

/* A run from the equilibrium plus a small oscillation in the critical mode. */
struct disturbed_run {
    struct history history;
    struct problem problem;
    const struct normal_form *form;
    double value, amplitude; /* of the parameter, and of the oscillation */
    double *equilibrium;
    const char *trouble; /* why the problem was cut short; else NULL */
};

/* A little below (`side` is -1) or above (1) a point. NULL if there is no room or no equilibrium.
 */
const struct disturbed_run *driver_disturb(const struct job *job, const struct hopf_analysis *hopf,
                                           const struct hopf_point *point, int side);

/* The stability chart in two parameters. */
struct chart_result {
    struct outcome outcome;
    struct choice choice;
    struct chart_request request;
    struct chart chart;
};

/* `all` is that of the request. */
bool driver_chart(const struct job *job, const struct parameter_range asked[2], bool all,
                  struct chart_result *result);

#endif
