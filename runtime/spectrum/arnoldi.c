/* Near a shift s, Delta(lambda) is about Delta(s) + (lambda - s) Delta'(s). So each large
 * eigenvalue mu of Delta(s)^-1 Delta'(s) gives a root near s - 1/mu, and Arnoldi's method finds
 * those first. */
#include <arpack/arpack.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/spectrum/blocks.h"
#include "runtime/spectrum/bounds.h"

enum { MOST_AT_ONE_SHIFT = 24, RESTARTS = 1 };
/* Relative to a Ritz value. It can be loose, as Newton's method follows. */
static const double RITZ_TOLERANCE = 1e-3;

/* ARPACK keeps its state in static variables. */
static pthread_mutex_t arpack_lock = PTHREAD_MUTEX_INITIALIZER;

static void *open_library(void) {
    return dlopen("libarpack.so.2", RTLD_LAZY | RTLD_LOCAL);
}

bool estimates_have_arpack(void) {
    return open_library();
}

struct estimates estimates_near(struct arena *arena, const struct linearisation *block,
                                struct characteristic *delta, double complex shift, int wanted) {
    const int n = block->size;
    const int count = (int)smaller(smaller(wanted, MOST_AT_ONE_SHIFT), (n - 4) / 2.0);
    const int basis = 2 * count + 4, room = basis * (3 * basis + 5);
    struct estimates estimates = {ARENA_NEW(arena, double complex, basis), 0};
    void *library = open_library();
    __typeof__(znaupd_c) *iterate =
        library ? (__typeof__(iterate))dlsym(library, "znaupd_c") : NULL;
    characteristic_at(delta, shift);
    if (!iterate || !characteristic_factor_near(delta))
        return estimates;

    struct arena *scratch = arena_scratch(arena);
    double complex *start = ARENA_NEW(scratch, double complex, n);
    double complex *vectors = ARENA_NEW(scratch, double complex, (long)n *basis);
    double complex *exchange = ARENA_NEW(scratch, double complex, 3L * n);
    double complex *work = ARENA_NEW(scratch, double complex, room);
    double *real_work = ARENA_NEW(scratch, double, basis);
    characteristic_generic_vector(delta, start);
    a_int request = 0, status = 1 /* the start is given */, pointers[14] = {0};
    a_int settings[11] = {[0] = 1 /* exact shifts */, [2] = RESTARTS, [3] = 1, [6] = 1};
    pthread_mutex_lock(&arpack_lock);
    for (;;) {
        iterate(&request, "I", n, "LM", count, RITZ_TOLERANCE, start, basis, vectors, n, settings,
                pointers, exchange, work, room, real_work, &status);
        if (request != 1 && request != -1)
            break;
        double complex *image = exchange + pointers[1] - 1;
        characteristic_apply(delta, 1, exchange + pointers[0] - 1, image);
        characteristic_solve(delta, image);
        if (!isnormal(modulus(complex_dot(n, image, image)))) {
            status = -1; /* LAPACK would end the program over such a vector */
            break;
        }
    }
    pthread_mutex_unlock(&arpack_lock);

    /* Ritz values that have not converged are still good places to start from. */
    if (status >= 0) {
        const double longest_delay = bounds_longest_delay(block);
        double complex *ritz = work + pointers[5] - 1;
        for (int taken = 0; taken < count; taken++) {
            int largest = 0;
            for (int i = 1; i < basis; i++)
                largest = modulus(ritz[i]) > modulus(ritz[largest]) ? i : largest;
            /* The matrix is linearised at the shift, so what is far from it means nothing. */
            if (isnormal(modulus(ritz[largest])) &&
                (taken == 0 || modulus(ritz[largest]) > longest_delay / 2))
                estimates.values[estimates.count++] = shift - 1 / ritz[largest];
            ritz[largest] = 0;
        }
    }
    arena_destroy(scratch);
    qsort(estimates.values, (size_t)estimates.count, sizeof *estimates.values, estimates_order);
    return estimates;
}
