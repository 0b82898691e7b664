/* A family of cycles, as a kind of branch for the driver. */
#ifndef DDEC_DIAGRAM_FAMILY_H
#define DDEC_DIAGRAM_FAMILY_H

#include "runtime/diagram/builder.h"
#include "runtime/periodic/solver.h"

struct cycle_crossing {
    struct diagram_bifurcation *bifurcation;
    struct multipliers multipliers;
};

struct family {
    struct branch_driver driver;
    struct diagram_builder *builder;
    struct orbit_problem problem;
    double *reach; /* the problem's; it never falls, so a swing that dies away is seen to */
    struct orbit_solver solver;
    struct floquet_request request;
    struct diagram_branch branch;
    int generation, branchings;
    struct multipliers latest, next; /* at the start and the end of the step */
    struct solution first;           /* to know it again if the family is a closed loop */
    double shortest_period, widest_departure;
    double work, allowance; /* the builder's at the last step, and the most that it may reach */
    int blind_steps;        /* in a row, with multipliers that could not be resolved */
    int doubtful_steps;     /* taken back in a row */
    LIST(struct cycle_crossing) crossings; /* in this step; an event's tag is its index */
    double fraction;                       /* of the step, at the latest of them to be recorded */
};

/* At the orbit where the collocation is factored. */
struct multipliers family_multipliers(struct family *family);
void family_record(struct family *family, const struct orbit *orbit,
                   struct multipliers multipliers);

/* Whether the last step hides more than its two ends can tell. */
bool family_step_is_doubtful(const struct family *family);
/* For the driver: adds the step's bifurcations. False if the family joins another. */
bool family_detect(struct branch_driver *driver);
void family_record_bifurcation(struct family *family, struct cycle_crossing crossing);

/* The longest step that cannot pass through a Hopf point, a period halving or a face. */
double family_safe_step(const struct family *family);
/* Whether the period grows while the parameter moves by less than `stillness` times as much. The
 * looser value serves where the family cannot be followed further. */
#define STILL_PARAMETER 1e-5
#define NEARLY_STILL 1e-3
bool family_period_diverges(const struct family *family, double stillness);
/* For one whose period diverges: adds its limit, if that is at a fold of equilibria. */
void family_run_into_fold(struct family *family);
/* False, from branch_stop, if the family ends at the current orbit. */
bool family_goes_on(struct family *family);

#endif
