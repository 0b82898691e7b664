/* An orbit held on a mesh that adapts to it. */
#ifndef DDEC_PERIODIC_SOLVER_H
#define DDEC_PERIODIC_SOLVER_H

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

#endif
