/* An orbit held on a mesh that adapts to it. */
#ifndef DDEC_PERIODIC_SOLVER_H
#define DDEC_PERIODIC_SOLVER_H

#include "runtime/numerics/krylov.h"
#include "runtime/periodic/collocation.h"

/* Fill in the first fields and leave the rest zero. Those are replaced whenever the mesh is. */
struct orbit_solver {
    const struct arena *like;
    const struct orbit_problem *problem;
    double tolerance; /* of the mesh, relative to each state's swing */
    /* If positive, a residual this small is left alone. That gives one orbit of a continuum, as
     * where a quantity is conserved, in place of a singular matrix. */
    double slack;

    struct arena *arena;
    struct collocation *collocation;
    struct tracer *tracer; /* its current point is the orbit, and the collocation is factored */
};

void orbit_solver_release(struct orbit_solver *solver);
/* Corrects a guess on its own mesh, at right angles to its tangent; with no tangent, at its value
 * of the parameter. Changes nothing if that fails. */
bool orbit_solver_load(struct orbit_solver *solver, const struct orbit *guess);
/* The orbit at a point of the tracer, sharing its arrays. */
struct orbit orbit_solver_view(const struct orbit_solver *solver, const struct curve_point *point);
struct orbit orbit_solver_current(const struct orbit_solver *solver);

/* How many times too wide the worst interval is for the current orbit. */
double orbit_solver_strain(const struct orbit_solver *solver);
enum orbit_freedom { PARAMETER_HELD, PARAMETER_FREE };
/* Changes the mesh, coordinates and scales until they suit the orbit. False if they never do; the
 * solver then holds the last orbit that converged. */
bool orbit_solver_adapt(struct orbit_solver *solver, enum orbit_freedom freedom);
/* The current orbit on the best mesh of this many intervals, as a guess. */
struct orbit orbit_solver_remesh(struct arena *arena, const struct orbit_solver *solver,
                                 int intervals);

/* Floquet multipliers: the eigenvalues of the map that carries a disturbance once round. */
struct floquet_request {
    int wanted;       /* at least; all near or outside the unit circle come too, and one more */
    double tolerance; /* absolute inside the unit circle, relative outside */
    int multiplicity; /* the most copies of one multiplier that are sure to be found */
    int dimension;    /* where to start looking; updated for a nearby orbit */
};

struct multipliers {
    /* Largest modulus first, one of each conjugate pair, the trivial one left out. */
    double complex *values;
    int count;
    double error; /* as the tolerance is; infinite if the iteration did not converge */
};

/* The collocation must be factored at an orbit. */
struct multipliers floquet_multipliers(struct arena *arena, struct collocation *collocation,
                                       struct floquet_request *request);

/* The largest eigenvalues of any map, but for its first coordinate, which must be a dummy. */
struct multipliers floquet_eigenvalues(struct arena *arena, struct linear_map *map,
                                       struct floquet_request *request, double *work);
void multipliers_merge(struct arena *arena, struct multipliers *all, struct multipliers more);

/* Adds the multipliers of the states that are absent from the orbit. */
void invasion_add_multipliers(struct arena *arena, const struct collocation *collocation,
                              const struct floquet_request *request, struct multipliers *all);
/* Where absent states have a multiplier of 1: the orbit with a little of them, `size` times their
 * scales, and a tangent on which they grow. False if they have none. */
bool invasion_guess(struct arena *arena, const struct orbit_problem *problem,
                    const struct orbit *orbit, double size, struct orbit *guess);

/* These count both members of a pair. The first leaves out what is on the circle within error. */
int multipliers_unstable(const struct multipliers *multipliers);
int multipliers_outside(const struct multipliers *multipliers, double radius);
/* The number of real ones beyond `sign`, which is 1 or -1, modulo two. */
int multipliers_parity(const struct multipliers *multipliers, double sign);
/* The multiplier at this place in order of modulus; zero past the last. */
double complex multipliers_ranked(const struct multipliers *multipliers, int rank);
/* Whether the error leaves no doubt on which side of the unit circle this one lies. */
bool multipliers_decide(const struct multipliers *multipliers, double complex value);
bool multipliers_stable(const struct multipliers *multipliers);
/* From a value to the nearest of them, in the sense of the tolerance. */
double multipliers_distance(const struct multipliers *multipliers, double complex value);

/* An orbit to full accuracy, with its errors measured against a second mesh. */
struct periodic_orbit {
    struct orbit orbit;
    double *min, *max;
    double error; /* of the period and the extremes, relative to each one's size */
    struct multipliers multipliers; /* only those on which both meshes agree */
};

struct polish_request {
    int intervals; /* forces the size of the mesh; 0 leaves it to the error */
    double slack;  /* see struct orbit_solver */
};

/* At the guess's own value of the parameter. */
bool orbit_polish(struct arena *arena, const struct orbit_problem *problem,
                  const struct orbit *guess, struct polish_request request,
                  struct periodic_orbit *polished, struct failure *failure);

#endif
