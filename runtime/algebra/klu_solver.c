#include "runtime/algebra/klu_solver.h"

#include <dlfcn.h>
#include <stdio.h>

#include "config.h"
#ifdef HAVE_SUITESPARSE_KLU_H
#include <suitesparse/klu.h>
#else
#include <klu.h>
#endif

#include "runtime/base/numbers.h"

struct klu_solver {
    struct cleanup cleanup;
    enum field field;
    int size;
    int *starts, *rows;
    bool *visited;
    int determinant_sign; /* of the permutations; 0 until it is needed */
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;

    __typeof__(klu_defaults) *defaults;
    __typeof__(klu_analyze) *analyze;
    __typeof__(klu_factor) *factor;
    __typeof__(klu_refactor) *refactor;
    __typeof__(klu_rgrowth) *measure_growth;
    __typeof__(klu_solve) *solve;
    __typeof__(klu_z_tsolve) *solve_transposed;
    __typeof__(klu_free_numeric) *free_numeric;
    __typeof__(klu_free_symbolic) *free_symbolic;
};

#define BIND(member, name) (solver->member = (__typeof__(solver->member))dlsym(library, name))

static void *open_library(void) {
    char name[32];
    snprintf(name, sizeof name, "libklu.so.%d", KLU_MAIN_VERSION);
    return dlopen(name, RTLD_LAZY | RTLD_LOCAL);
}

bool klu_solver_is_installed(void) {
    return open_library();
}

static bool bind_library(struct klu_solver *solver) {
    void *library = open_library();
    const bool real = solver->field == FIELD_REAL;
    return library && BIND(defaults, "klu_defaults") && BIND(analyze, "klu_analyze") &&
           BIND(factor, real ? "klu_factor" : "klu_z_factor") &&
           BIND(refactor, real ? "klu_refactor" : "klu_z_refactor") &&
           BIND(measure_growth, real ? "klu_rgrowth" : "klu_z_rgrowth") &&
           BIND(solve, real ? "klu_solve" : "klu_z_solve") &&
           BIND(solve_transposed, "klu_z_tsolve") &&
           BIND(free_numeric, real ? "klu_free_numeric" : "klu_z_free_numeric") &&
           BIND(free_symbolic, "klu_free_symbolic");
}

static void release(struct cleanup *cleanup) {
    struct klu_solver *solver = (struct klu_solver *)cleanup;
    solver->free_numeric(&solver->numeric, &solver->common);
    solver->free_symbolic(&solver->symbolic, &solver->common);
}

struct klu_solver *klu_solver_create(struct arena *arena, enum field field, int size, int *starts,
                                     int *rows) {
    struct klu_solver *solver = ARENA_NEW(arena, struct klu_solver, 1);
    *solver = (struct klu_solver){.cleanup.run = release,
                                  .field = field,
                                  .size = size,
                                  .starts = starts,
                                  .rows = rows,
                                  .visited = ARENA_NEW(arena, bool, size)};
    if (!bind_library(solver))
        return NULL;
    solver->defaults(&solver->common);

    solver->common.scale = -1;
    solver->symbolic = solver->analyze(size, starts, rows, &solver->common);
    if (!solver->symbolic)
        return NULL;
    arena_defer(arena, &solver->cleanup);
    return solver;
}

static bool grew_less_than(struct klu_solver *solver, double *values, double growth) {
    klu_common *common = &solver->common;
    return solver->numeric && common->status == KLU_OK &&
           solver->measure_growth(solver->starts, solver->rows, values, solver->symbolic,
                                  solver->numeric, common) &&
           common->rgrowth * growth > 1 &&
           /* That measure passes over entries that have overflowed. */
           vector_is_finite(solver->size * (solver->field == FIELD_COMPLEX ? 2 : 1),
                            solver->numeric->Udiag);
}

static void factor_afresh(struct klu_solver *solver, double *values, double pivot_threshold) {
    solver->determinant_sign = 0;
    solver->common.tol = pivot_threshold;
    solver->free_numeric(&solver->numeric, &solver->common);
    solver->numeric =
        solver->factor(solver->starts, solver->rows, values, solver->symbolic, &solver->common);
}

/* The former pivots are several times faster, and diagonal ones keep the factors sparse. But round
 * a ring either can make the entries grow exponentially, and then the largest must be taken. */
bool klu_solver_factor(struct klu_solver *solver, double *values) {
    if (solver->numeric &&
        solver->refactor(solver->starts, solver->rows, values, solver->symbolic, solver->numeric,
                         &solver->common) &&
        grew_less_than(solver, values, 50))
        return true;
    factor_afresh(solver, values, 0.1);
    if (grew_less_than(solver, values, 50))
        return true;
    factor_afresh(solver, values, 1);
    return grew_less_than(solver, values, 1e7);
}

void klu_solver_solve(struct klu_solver *solver, double *vector) {
    solver->solve(solver->symbolic, solver->numeric, solver->size, 1, vector, &solver->common);
}

void klu_solver_solve_transposed(struct klu_solver *solver, double complex *vector) {
    solver->solve_transposed(solver->symbolic, solver->numeric, solver->size, 1, (double *)vector,
                             0, &solver->common);
}

static int permutation_sign(struct klu_solver *solver, const int *permutation) {
    int sign = 1;
    memset(solver->visited, 0, (size_t)solver->size * sizeof *solver->visited);
    for (int start = 0; start < solver->size; start++) {
        if (solver->visited[start])
            continue;
        for (int i = permutation[start]; i != start; i = permutation[i]) {
            solver->visited[i] = true;
            sign = -sign;
        }
    }
    return sign;
}

static int sign_of_permutations(struct klu_solver *solver) {
    if (!solver->determinant_sign)
        solver->determinant_sign = permutation_sign(solver, solver->numeric->Pnum) *
                                   permutation_sign(solver, solver->symbolic->Q);
    return solver->determinant_sign;
}

bool klu_solver_determinant_is_negative(struct klu_solver *solver) {
    const double *diagonal = solver->numeric->Udiag;
    bool negative = sign_of_permutations(solver) < 0;
    for (int i = 0; i < solver->size; i++)
        negative ^= diagonal[i] < 0;
    return negative;
}

double complex klu_solver_log_determinant(struct klu_solver *solver) {
    const double complex *diagonal = solver->numeric->Udiag;
    struct product determinant = {sign_of_permutations(solver), 0};
    for (int i = 0; i < solver->size; i++)
        product_multiply(&determinant, diagonal[i]);
    return product_logarithm(determinant);
}
