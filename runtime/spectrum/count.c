/* The argument principle. By conjugate symmetry, the number of roots right of Re lambda = a is
 *     (arg det Delta(a) - arg det(Delta(lambda)/lambda) at infinity) / pi,
 * with the argument followed continuously: up the line until no root can lie higher, then to the
 * right until lambda^n dominates. The perturbation bound limits each step. */
#include <float.h>

#include "runtime/base/numbers.h"
#include "runtime/spectrum/blocks.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/perturbation.h"

/* Below pi, so that the change of argument in a step is the principal one. */
static const double LARGEST_TURN = 3;
/* Relative to each coefficient, and to lambda. */
static const double COEFFICIENT_ERROR = 16 * DBL_EPSILON;
/* Changes of log det: one too small to count as progress, and the error that an extrapolated step
 * aims at and may have. */
static const double IDLE_CHANGE = 0.01, AIMED_ERROR = 0.12, LARGEST_ERROR = 0.4;
enum { EXTRAPOLATION_POINTS = 7, MOST_IDLE_STEPS = 100 };

struct counter {
    struct arena *arena;
    const struct linearisation *linear;
    struct characteristic *delta;
    struct perturbation *perturbation;
    struct variation variation;
    double *damping; /* exp(-Re lambda delay) */

    double complex lambda, logarithm; /* of det Delta, continuous along the walk */
    double step, margin;
    long steps_left;
    int idle_steps; /* certain steps in a row over which next to nothing changed */
    bool extrapolating;
    /* For extrapolating: Newton's divided differences through the latest points, latest first. */
    double complex points[EXTRAPOLATION_POINTS], differences[EXTRAPOLATION_POINTS];
    int point_count;
    double complex *probe; /* two vectors for distance_to_root */
    double free_run;       /* how much further the walk is clear of roots */
};

struct counter *counter_create(struct arena *arena, const struct linearisation *block,
                               struct characteristic *delta) {
    struct counter *counter = ARENA_NEW(arena, struct counter, 1);
    counter->arena = arena;
    counter->linear = block;
    counter->delta = delta;
    counter->perturbation = perturbation_create(arena, block, NULL, delta);
    counter->variation.relative = ARENA_NEW(arena, double, 2 * block->delay_count);
    counter->variation.absolute = ARENA_NEW(arena, double, block->term_count);
    counter->probe = ARENA_NEW(arena, double complex, 2L * block->size);
    counter->damping = ARENA_NEW(arena, double, block->delay_count);
    return counter;
}

static void set_damping(struct counter *counter) {
    const struct linearisation *linear = counter->linear;
    const double complex *exponentials = characteristic_exponentials(counter->delta);
    for (int k = 0; k < linear->delay_count; k++)
        counter->damping[k] = modulus(exponentials[k]);
    for (int k = 0; k < linear->term_count; k++)
        counter->variation.absolute[k] = linear->terms[k].neutral
                                             ? 0
                                             : COEFFICIENT_ERROR * fabs(linear->coefficients[k]) *
                                                   counter->damping[linear->terms[k].delay];
}

/* The most that log det can change within this distance, upwards or to the right. */
static double change_within(struct counter *counter, double distance) {
    const double size = modulus(counter->lambda);
    distance += counter->margin + COEFFICIENT_ERROR * size;
    counter->variation.diagonal = distance;
    for (int k = 0; k < counter->linear->delay_count; k++) {
        const double turn = smaller(2, distance * counter->linear->delays[k]);
        counter->variation.relative[2 * k] = counter->damping[k] * turn;
        counter->variation.relative[2 * k + 1] = counter->damping[k] * (size * turn + distance);
    }
    return perturbation_bound(counter->perturbation, &counter->variation);
}

/* The longest step, near the last one, over which the turn is certainly small. 0 if none is. */
static double safe_step(struct counter *counter) {
    set_damping(counter);
    double step = 1.6 * counter->step;
    for (int tries = 0; !(change_within(counter, step) <= LARGEST_TURN); tries++) {
        if ((tries == 2 || tries == 6) && !(change_within(counter, 0) <= 0.7 * LARGEST_TURN))
            return 0;
        step *= tries < 6 ? 0.625 : 0.25;
        if (step < DBL_MIN)
            return 0;
    }
    return step;
}

/* The logarithm at the point just factored, on the branch nearest to an expected value. */
static double complex nearest_logarithm(struct counter *counter, double complex expected) {
    const double complex logarithm = characteristic_log_determinant(counter->delta);
    const double turns = rint((cimag(expected) - cimag(logarithm)) / (2 * M_PI));
    return logarithm + CMPLX(0, 2 * M_PI * turns);
}

static bool step_safely(struct counter *counter, double complex direction) {
    counter->step = safe_step(counter);
    counter->lambda += direction * counter->step;
    if (counter->step == 0 || !perturbation_factor(counter->perturbation, counter->lambda))
        return false;
    const double complex before = counter->logarithm;
    counter->logarithm = nearest_logarithm(counter, before);
    counter->idle_steps =
        modulus(counter->logarithm - before) < IDLE_CHANGE ? counter->idle_steps + 1 : 0;
    return true;
}

static void remember_point(struct counter *counter) {
    if (counter->point_count < EXTRAPOLATION_POINTS)
        counter->point_count++;
    double complex difference = counter->logarithm, point = counter->lambda;
    for (int k = 0; k < counter->point_count; k++) {
        const double complex older = counter->differences[k], older_point = counter->points[k];
        counter->differences[k] = difference;
        counter->points[k] = point;
        if (k + 1 < counter->point_count)
            difference = (difference - older) / (counter->lambda - older_point);
        point = older_point;
    }
}

/* Terms are added while they shrink; the last one estimates the error. */
static double complex extrapolate(const struct counter *counter, double complex lambda,
                                  double *error) {
    double complex sum = counter->differences[0], product = 1;
    *error = 0;
    for (int k = 1; k < counter->point_count; k++) {
        product *= lambda - counter->points[k - 1];
        const double complex term = counter->differences[k] * product;
        if (k > 3 && modulus(term) > *error)
            break;
        sum += term;
        *error = k > 2 ? modulus(term) : 0;
    }
    return sum;
}

/* A vector with a unit share of every mode grows under k applications of Delta^-1 Delta' to at
 * least the k-th power of 1/distance. So this errs on the near side, by n^(1/2k) at most. */
static double distance_to_root(struct counter *counter) {
    enum { PASSES = 4 };
    const int n = counter->linear->size;
    const double *scales = characteristic_scales(counter->delta);
    double complex *probe = counter->probe, *image = probe + n;
    characteristic_generic_vector(counter->delta, probe);
    double log_growth = 0;
    for (int pass = 0; pass < PASSES; pass++) {
        characteristic_apply(counter->delta, 1, probe, image);
        characteristic_solve(counter->delta, image);
        double square = 0;
        for (int i = 0; i < n; i++)
            square += squared_modulus(image[i]) / (scales[i] * scales[i]);
        if (!isnormal(square))
            return square == 0 ? INFINITY : 0;
        log_growth += log(square) / 2;
        const double shrink = 1 / sqrt(square);
        for (int i = 0; i < n; i++)
            probe[i] = shrink * image[i];
    }
    return exp(-log_growth / PASSES);
}

/* With n states the certain step is n times too short, since the argument turns fast but smoothly.
 * Steps stay short of the nearest root instead, and extrapolation picks the branch. Its error is
 * checked in the modulus too, where no multiple of 2 pi can hide it. */
static bool step_by_extrapolation(struct counter *counter, double complex direction) {
    if (counter->point_count < 2) {
        if (counter->point_count == 0)
            remember_point(counter);
        const bool stepped = step_safely(counter, direction);
        remember_point(counter);
        return stepped;
    }
    if (counter->step > counter->free_run)
        counter->free_run = 0.8 * distance_to_root(counter);
    counter->step = smaller(counter->step, counter->free_run);
    for (;;) {
        const double complex lambda = counter->lambda + direction * counter->step;
        if (counter->step <= (counter->margin + COEFFICIENT_ERROR * modulus(lambda)) / 4)
            return false;
        double doubt = 0;
        const double complex expected = extrapolate(counter, lambda, &doubt);
        if (doubt > 1) {
            counter->step *= 0.85;
            continue;
        }
        characteristic_at(counter->delta, lambda);
        const bool regular = characteristic_factor(counter->delta);
        const double complex found = regular ? nearest_logarithm(counter, expected) : INFINITY;
        const double error = modulus(found - expected);
        if (!(error <= LARGEST_ERROR)) {
            counter->step /= 2;
            continue;
        }
        counter->lambda = lambda;
        counter->logarithm = found;
        counter->free_run -= counter->step;
        remember_point(counter);
        counter->step *= smaller(1.7, pow(AIMED_ERROR / (error + DBL_MIN), 0.16));
        return true;
    }
}

static bool advance(struct counter *counter, double complex direction, struct count *count) {
    if (--counter->steps_left < 0) {
        count->outcome = COUNT_TOO_LONG;
        return false;
    }
    /* Near a defective root the certain step is the square of the distance, which is too slow. */
    counter->extrapolating |= counter->idle_steps > MOST_IDLE_STEPS;
    if (counter->extrapolating ? step_by_extrapolation(counter, direction)
                               : step_safely(counter, direction))
        return true;
    count->outcome = COUNT_ROOT_ON_LINE;
    count->stuck_at = modulus(counter->lambda);
    return false;
}

static bool walk_up(struct counter *counter, double height, struct count *count,
                    struct arena *keep) {
    double last_step = INFINITY;
    bool shrinking = true;
    while (cimag(counter->lambda) <= height) {
        const double complex from = counter->lambda;
        if (!advance(counter, I, count))
            return false;
        const double step = cimag(counter->lambda - from);
        if (keep && shrinking && step > 1.001 * last_step)
            LIST_PUSH(keep, count->near_misses, {from - CMPLX(0, last_step), last_step});
        if (fabs(step - last_step) > 0.001 * step)
            shrinking = step < last_step;
        last_step = step;
    }
    return true;
}

/* Until the argument of det(Delta/lambda) is certainly the principal one. */
static bool walk_right(struct counter *counter, struct term_bound bound, struct count *count) {
    const double largest_radius = -expm1(-LARGEST_TURN / counter->linear->size);
    for (int steps = 0; bound.rate / modulus(counter->lambda) + bound.neutral > largest_radius;
         steps++) {
        if (!advance(counter, 1, count))
            return false;
        if (steps % 2 == 1)
            bound = bounds_of_terms(counter->arena, counter->linear, creal(counter->lambda));
    }
    return true;
}

struct count counter_count(struct counter *counter, double abscissa, double margin, long most_steps,
                           struct arena *keep) {
    struct count count = {.outcome = COUNT_ROOT_ON_LINE, .stuck_at = fabs(abscissa)};
    const struct term_bound bound = bounds_of_terms(counter->arena, counter->linear, abscissa);
    const double height = 1.02 * (counter->linear->size > LARGEST_SMALL_MATRIX
                                      ? bounds_height(counter->arena, counter->linear, abscissa)
                                      : bound.rate / (1 - bound.neutral));
    if (!(bound.neutral < 1 && height < 1e150))
        return (struct count){.outcome = COUNT_TOO_LONG};
    counter->lambda = abscissa;
    counter->margin = margin;
    counter->steps_left = most_steps;
    counter->step = larger(height, fabs(abscissa)) / 4;
    counter->point_count = counter->idle_steps = 0;
    counter->free_run = 0;
    counter->extrapolating = counter->linear->size > LARGEST_SMALL_MATRIX;
    if (!perturbation_factor(counter->perturbation, counter->lambda))
        return count;
    const double start = cimag(counter->logarithm = characteristic_log_determinant(counter->delta));
    if (!walk_up(counter, height, &count, keep) || !walk_right(counter, bound, &count))
        return count;

    const double leading = counter->linear->size * carg(counter->lambda);
    const double end = cimag(counter->logarithm);
    const double at_infinity = end - leading - remainder(end - leading, 2 * M_PI);
    count.roots = (int)lrint((start - at_infinity) / M_PI);
    count.outcome = count.roots >= 0 ? COUNT_DONE : COUNT_TOO_LONG;
    return count;
}
