/* A family of cycles while it is followed. */
#ifndef DDEC_DIAGRAM_FAMILY_H
#define DDEC_DIAGRAM_FAMILY_H

#include "runtime/diagram/builder.h"
#include "runtime/periodic/solver.h"

struct family {
    struct diagram_builder *builder;
    struct orbit_problem problem;
    double *reach; /* the problem's; it never falls, so a swing that dies away is seen to */
    struct orbit_solver solver;
    struct floquet_request request;
    struct diagram_branch branch;
    int generation, branchings;
    struct multipliers latest; /* of the current orbit */
    struct solution first;     /* to know it again if the family is a closed loop */
    double shortest_period, widest_departure;
    int blind_steps;    /* in a row, with multipliers that could not be resolved */
    int doubtful_steps; /* taken back in a row */
};

/* At the orbit where the collocation is factored. */
struct multipliers family_multipliers(struct family *family);
void family_record(struct family *family, const struct orbit *orbit,
                   struct multipliers multipliers);

/* Whether the last step hides more than its two ends can tell. */
bool family_step_is_doubtful(const struct family *family, const struct multipliers *after);
/* Records the special points and marks between two neighbours. False if the family closes or
 * joins another there; its end is then set. */
bool family_record_between(struct family *family, const struct curve_point *from,
                           const struct curve_point *to, const struct multipliers *after);

/* The longest step that cannot pass through a Hopf point or a period halving. */
double family_safe_step(const struct family *family);
/* Whether the period grows while the parameter moves by less than `stillness` times as much. */
bool family_period_diverges(const struct family *family, double stillness);
/* For one whose period diverges: adds its limit, if that is at a fold of equilibria. */
void family_run_into_fold(struct family *family);
/* Whether the family ends at the current orbit; its end is then set. */
bool family_ends(struct family *family);

#endif
