#include "runtime/continuation/newton.h"

#include "runtime/base/numbers.h"

struct newton newton_create(struct arena *arena, int max_size, double tolerance) {
    return (struct newton){.tolerance = tolerance,
                           .max_iterations = 12,
                           .step = ARENA_NEW(arena, double, max_size),
                           .trial = ARENA_NEW(arena, double, max_size),
                           .next_step = ARENA_NEW(arena, double, max_size),
                           .residual = ARENA_NEW(arena, double, max_size)};
}

static double correction(struct newton *newton, struct equations *equations, const double *x,
                         double *step) {
    vector_copy(equations->size, step, newton->residual);
    equations->solve(equations, step);
    return vector_is_finite(equations->size, step) ? equations->norm(equations, x, step) : NAN;
}

static void move(int size, double *to, const double *from, double fraction, const double *step) {
    for (int i = 0; i < size; i++)
        to[i] = from[i] - fraction * step[i];
}

/* Shortens the step until the one after it is smaller. Returns the fraction taken, or 0. */
static double damp(struct newton *newton, struct equations *equations, const double *x, double size,
                   int max_halvings, double *next_size) {
    double fraction = 1;
    for (int halvings = 0; halvings <= max_halvings; halvings++) {
        move(equations->size, newton->trial, x, fraction, newton->step);
        if (equations->residual(equations, newton->trial, newton->residual)) {
            *next_size = correction(newton, equations, x, newton->next_step);
            if (*next_size <= (1 - fraction / 4) * size || *next_size <= newton->tolerance)
                return fraction;
        }
        fraction /= 2;
    }
    return 0;
}

bool newton_solve(struct newton *newton, struct equations *equations, double *x) {
    const int n = equations->size;
    newton->iterations = 0;
    newton->contraction = 0;
    if (!equations->residual(equations, x, newton->residual))
        return false;
    bool reuse = false;
    while (newton->iterations++ < newton->max_iterations) {
        double size = 0, next_size = 0;
        if (reuse) {
            vector_copy(n, newton->step, newton->next_step);
            size = equations->norm(equations, x, newton->step);
        } else {
            if (!equations->factor(equations, x))
                return false;
            size = correction(newton, equations, x, newton->step);
        }
        if (!isfinite(size))
            return false;
        if (size <= newton->tolerance) {
            move(n, x, x, 1, newton->step);
            return true;
        }
        const double fraction =
            damp(newton, equations, x, size, reuse ? 0 : newton->max_halvings, &next_size);
        if (fraction == 0) {
            if (!reuse || !equations->residual(equations, x, newton->residual))
                return false;
            reuse = false;
            continue;
        }
        if (newton->iterations == 1)
            newton->contraction = next_size / size;
        vector_copy(n, x, newton->trial);
        if (fraction == 1 && next_size <= newton->tolerance) {
            move(n, x, x, 1, newton->next_step);
            return true;
        }
        reuse = fraction == 1 && next_size < newton->reuse_below * size;
    }
    return false;
}
