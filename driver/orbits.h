/* Periodic orbits: the one that the history tends to, and the bifurcation diagram. */
#ifndef DDEC_DRIVER_ORBITS_H
#define DDEC_DRIVER_ORBITS_H

#include "driver/equilibria.h"
#include "runtime/diagram/diagram.h"
#include "runtime/periodic/solver.h"

struct orbit_request {
    struct problem simulation; /* how to simulate; the driver chooses the model */
    int intervals;             /* of each orbit's mesh; 0 for as many as it needs */
};

typedef LIST(struct periodic_orbit) periodic_orbit_list;

struct orbit_result {
    struct outcome outcome;
    struct attractor attractor;
    periodic_orbit_list orbits; /* the attractor, if it is a cycle */
};

bool driver_orbit(const struct job *job, struct orbit_request request, struct orbit_result *result);

struct diagram_result {
    struct outcome outcome;
    struct diagram diagram;
    struct problem simulation;  /* as the diagram ran it */
    periodic_orbit_list orbits; /* those at the job's own value, if wanted; the stable ones first */
};

bool driver_diagram(const struct job *job, struct orbit_request request,
                    struct parameter_range range, bool wants_orbits, struct diagram_result *result);

enum broad_kind {
    BROAD_PLAIN,
    BROAD_DOUBLED,   /* a cycle that attracts came from a period doubling */
    BROAD_IRREGULAR, /* nothing on the diagram attracts, or a simulation never repeats */
};

/* Neighbouring regimes that differ only in fine detail: the doublings of a cascade, or the
 * periodic windows within chaos. */
struct broad_regime {
    struct interval range;
    enum broad_kind kind;
    const struct regime *first, *last, *widest;
    int windows;
    const struct diagram_trial *trial; /* the most telling simulation within it; may be NULL */
    double exponent; /* the largest Lyapunov exponent, where one shows chaos; else 0 */
    double measured_at;
};
typedef LIST(struct broad_regime) broad_regime_list;

broad_regime_list driver_summarise(const struct job *job, const struct diagram_result *result);
/* One that reached a verdict, and by preference an aperiodic one; else NULL. */
const struct diagram_trial *diagram_trial_within(const struct diagram *diagram,
                                                 struct interval range);

/* A state of an equilibrium, between the points of a stretch. */
double stretch_state_at(const struct diagram *diagram, struct stable_stretch stretch, int state,
                        double value);
/* Widens `periods` to hold those of a stretch's cycles within a range, between its points too. */
void stretch_widen_periods(const struct diagram *diagram, struct stable_stretch stretch,
                           struct interval range, struct interval *periods);

struct simulated_maximum {
    double value;
    int state;
    double height;
};
typedef LIST(struct simulated_maximum) maximum_list;

/* The local maxima of the first states, in runs from the history across the irregular regimes. */
maximum_list driver_simulate_maxima(const struct job *job, const struct diagram_result *result,
                                    broad_regime_list regimes, int states);

/* Fits the request to outcome->model, and refuses a model whose orbits cannot be computed. */
bool orbit_request_prepare(struct orbit_request *request, struct outcome *outcome);
/* Of the period and the extremes. */
int orbit_correct_digits(const struct periodic_orbit *orbit);
void orbit_add_cautions(struct arena *arena, periodic_orbit_list orbits, caution_list *cautions);

struct special_names {
    const char *key, *words, *mark; /* in JSON, in a sentence, in a figure */
};
extern const struct special_names branch_special_names[];

/* Curves of equilibria and families of cycles are each numbered from 1, and named E1 or C1. */
int branch_number(const struct diagram *diagram, int branch);
const char *branch_name(struct arena *arena, const struct diagram *diagram, int branch);
/* Whether it is negative in a model whose solutions cannot turn negative. */
bool branch_is_out_of_reach(const struct diagram *diagram, const struct solution *at);
/* Whether any piece of the strand is within reach. */
bool branch_is_shown(const struct diagram *diagram, const struct diagram_branch *branch);
bool branch_is_doubled(const struct diagram_branch *branch);

#endif
