/* SuiteSparse's KLU, loaded on first use so that small models do not pay for it at start-up. */
#ifndef DDEC_KLU_SOLVER_H
#define DDEC_KLU_SOLVER_H

#include "runtime/algebra/sparse.h"

struct klu_solver;

bool klu_solver_is_installed(void);

/* A pattern by columns, which must outlive the solver. NULL if the library is not installed. */
struct klu_solver *klu_solver_create(struct arena *arena, enum field field, int size, int *starts,
                                     int *rows);
/* Complex values and vectors are pairs of doubles. */
bool klu_solver_factor(struct klu_solver *solver, double *values);
void klu_solver_solve(struct klu_solver *solver, double *vector);

/* For complex matrices only. */
void klu_solver_solve_transposed(struct klu_solver *solver, double complex *vector);
bool klu_solver_determinant_is_negative(struct klu_solver *solver);
double complex klu_solver_log_determinant(struct klu_solver *solver);

#endif
