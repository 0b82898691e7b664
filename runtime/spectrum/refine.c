#include "runtime/spectrum/refine.h"

#include <float.h>

#include "runtime/base/numbers.h"
#include "runtime/spectrum/bounds.h"

/* Both relative to the root's modulus: the move off a point where Newton's step is undefined, and
 * the least distance at which det Delta is more than rounding. */
static const double NUDGE = 1e-7, RESOLUTION = 1e-13;

struct refiner refiner_create(struct arena *arena, const struct linearisation *linear) {
    const long n = linear->size;
    double complex *room = ARENA_NEW(arena, double complex, 4 * n);
    return (struct refiner){
        linear, characteristic_create(arena, linear), room, room + n, room + 2 * n, room + 3 * n};
}

static void start_vectors(struct refiner *r) {
    const double *scales = characteristic_scales(r->delta);
    characteristic_generic_vector(r->delta, r->q);
    for (int i = 0; i < r->linear->size; i++)
        r->p[i] = conj(r->q[i]) / (scales[i] * scales[i]);
}

/* One inverse iteration on each side, with p scaled to p Delta' q = 1. Newton's correction to
 * lambda is then p Delta q. */
static bool improve_vectors(struct refiner *r, double complex *correction) {
    const int n = r->linear->size;
    characteristic_apply(r->delta, 1, r->q, r->work);
    memcpy(r->q, r->work, (size_t)n * sizeof *r->q);
    characteristic_solve(r->delta, r->q);
    characteristic_solve_transposed(r->delta, r->p);
    if (!characteristic_normalise(r->delta, r->q) || !characteristic_normalise(r->delta, r->p))
        return false;
    characteristic_apply(r->delta, 1, r->q, r->work);
    const double complex factor = 1 / complex_dot(n, r->p, r->work);
    for (int i = 0; i < n; i++)
        r->p[i] *= factor;
    characteristic_apply(r->delta, 0, r->q, r->work);
    *correction = complex_dot(n, r->p, r->work);
    return isfinite(creal(*correction)) && isfinite(cimag(*correction));
}

bool refine_root(struct refiner *r, double complex estimate, struct root *root) {
    const double longest_step = 2 / bounds_longest_delay(r->linear);
    double complex lambda = estimate;
    start_vectors(r);
    for (int iteration = 0; iteration < 100; iteration++) {
        double complex correction = 0;
        characteristic_at(r->delta, lambda);
        if (!characteristic_factor_near(r->delta))
            return false;
        bool defined = improve_vectors(r, &correction);
        if (defined && iteration == 0 && r->linear->size > 1)
            defined = improve_vectors(r, &correction);
        if (!defined && iteration > 0)
            return false;
        if (!defined) { /* exactly on a multiple root, or on a saddle of det */
            lambda += CMPLX(NUDGE, NUDGE) * larger(modulus(lambda), SMALLEST_RATE);
            start_vectors(r);
            continue;
        }
        const double size = modulus(correction);
        const double error = DBL_EPSILON * characteristic_weight(r->delta, r->p, r->q);
        if (size <= 4 * error) {
            *root =
                (struct root){.value = lambda - correction, .error = error, .reach = 32 * error};
            return error < longest_step;
        }
        lambda -= correction * smaller(1, longest_step / size);
    }
    return false;
}

static bool logarithm_at(struct refiner *r, double complex lambda, double complex *logarithm) {
    characteristic_at(r->delta, lambda);
    if (!characteristic_factor(r->delta))
        return false;
    *logarithm = characteristic_log_determinant(r->delta);
    return true;
}

/* On a circle round m roots, log det - m log(lambda - centre) is periodic, and its first Fourier
 * coefficient is minus the sum of their offsets over the radius. */
static bool mean_of_cluster(struct refiner *r, const struct root *root, double radius,
                            double complex *mean) {
    const int m = root->multiplicity, points = 32;
    double complex sum = 0, first = 0, previous = 0;
    for (int k = 0; k <= points; k++) {
        const double angle = 2 * M_PI * k / points;
        double complex logarithm = 0;
        if (!logarithm_at(r, root->value + radius * cexp(I * angle), &logarithm))
            return false;
        logarithm -= CMPLX(0, m * angle);
        first = k == 0 ? logarithm : first;
        logarithm -= first;
        logarithm -= CMPLX(0, 2 * M_PI * rint(cimag(logarithm - previous) / (2 * M_PI)));
        if (modulus(logarithm - previous) > 0.1)
            return false; /* another root is inside, or too near */
        previous = logarithm;
        sum += k < points ? logarithm * cexp(I * angle) : 0;
    }
    *mean = root->value - radius * sum / (points * m);
    return modulus(previous) < 1;
}

static void centre_cluster(struct refiner *r, struct root *root, double size) {
    for (int shrinking = 0; shrinking < 12; shrinking++) {
        const double radius = ldexp(size / 8, -2 * shrinking);
        double complex mean = 0;
        if (radius < root->reach / 4)
            return;
        if (mean_of_cluster(r, root, radius, &mean)) {
            const double noise = pow(root->error / radius, root->multiplicity);
            root->value = mean;
            root->error = smaller(root->error, 8 * (noise * radius + DBL_EPSILON * size));
            return;
        }
    }
}

bool refine_multiplicity(struct refiner *r, struct root *root) {
    const double longest = bounds_longest_delay(r->linear);
    double size = modulus(root->value);
    if (size < 1000 * root->error)
        size = larger(1000 * root->error, longest > 0 ? 1 / longest : SMALLEST_RATE);
    /* Near a root of multiplicity m, |det| grows 2^m times when the distance doubles. */
    double distance = smaller(larger(root->reach, RESOLUTION * size), size / 16);
    for (int tries = 0; tries < 10; tries++, distance *= 3) {
        const double complex offset = distance * CMPLX(0.8, 0.6);
        double complex inner = 0, outer = 0;
        if (!logarithm_at(r, root->value + offset, &inner) ||
            !logarithm_at(r, root->value + 2 * offset, &outer))
            continue;
        const double power = creal(outer - inner) / M_LN2;
        if (power < 0.5 || fabs(power - rint(power)) > 0.1)
            continue;
        root->multiplicity = (int)lrint(power);
        root->reach = distance;
        if (root->multiplicity > 1 && root->error > RESOLUTION * size)
            centre_cluster(r, root, size);
        return true;
    }
    return false;
}

double complex refine_speed(struct refiner *r, const struct root *root,
                            const struct linearisation_slope *slope) {
    characteristic_at(r->delta, root->value);
    characteristic_apply_slope(r->delta, slope, r->q, r->work);
    return -complex_dot(r->linear->size, r->p, r->work);
}

double refine_distance(struct refiner *r, double complex lambda) {
    double complex correction = 0;
    characteristic_at(r->delta, lambda);
    if (!characteristic_factor(r->delta))
        return 0;
    start_vectors(r);
    for (int pass = 0; pass < 2; pass++)
        if (!improve_vectors(r, &correction))
            return INFINITY;
    /* The correction can vanish by accident far from a root; the growth of q cannot. */
    characteristic_apply(r->delta, 1, r->q, r->next);
    characteristic_solve(r->delta, r->next);
    const double *scales = characteristic_scales(r->delta);
    double before = 0, after = 0;
    for (int i = 0; i < r->linear->size; i++) {
        before = larger(before, modulus(r->q[i]) / scales[i]);
        after = larger(after, modulus(r->next[i]) / scales[i]);
    }
    return larger(modulus(correction), before / after);
}
