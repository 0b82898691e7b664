/* The method of Poincare and Lindstedt. A small solution is a sum of harmonics
 * eps^order U exp(i (turns . angles)), and each U solves Delta(i turns . omega) U = what the lower
 * orders put into the rates. At a resonant harmonic, the part that Delta cannot yield is a
 * coefficient of the normal form. */

#include "runtime/base/numbers.h"
#include "runtime/normal_form/normal_form.h"
#include "runtime/normal_form/series.h"
#include "runtime/spectrum/characteristic.h"

/* Relative to omega: the offset at which a singular system is solved. */
static const double OFFSET = 1e-6;
/* Relative to the moduli of two coefficients: a real part is zero. */
static const double NEGLIGIBLE = 1e-10;

struct harmonic_expansion {
    struct arena *arena;
    struct steady *steady;
    struct series *series;
    struct characteristic *delta;
    const struct model *model;
    struct normal_form hopf[2]; /* of each pair by itself */
    double drift;               /* the frequency is omega + drift eps^2; 0 until known */
    LIST(struct wave) waves;
    bool failed;
};

static struct harmonic_expansion start(const struct arena *like, struct steady *steady, int order) {
    struct arena *arena = arena_scratch(like);
    return (struct harmonic_expansion){.arena = arena,
                                       .steady = steady,
                                       .series = series_create(arena, steady, order),
                                       .delta = characteristic_create(arena, &steady->linear),
                                       .model = steady->model};
}

static double complex *new_vector(const struct harmonic_expansion *expansion) {
    return ARENA_NEW(expansion->arena, double complex, expansion->model->state_count);
}

static void find_hopf_form(struct harmonic_expansion *expansion, int angle, double omega) {
    struct normal_form form =
        normal_form_at(normal_form_solver_create(expansion->arena, expansion->steady), omega);
    expansion->failed |= form.obstacle != OBSTACLE_NONE;
    double square = 0;
    for (int i = 0; i < expansion->model->visible_count; i++)
        square += squared_modulus(form.q[i]);
    for (int i = 0; i < expansion->model->state_count; i++) {
        form.q[i] /= sqrt(square);
        form.p[i] *= sqrt(square);
        form.h20[i] /= square;
        form.h11[i] /= square;
    }
    form.c1 /= square;
    expansion->hopf[angle] = form;
}

static double complex rate_of(const struct harmonic_expansion *expansion, int first, int second) {
    return CMPLX(0, first * expansion->hopf[0].omega + second * expansion->hopf[1].omega);
}

/* Adds factor eps^order theta^power U exp(...) with its conjugate. */
static void add_wave(struct harmonic_expansion *expansion, int order, int power, int first,
                     int second, double complex factor, const double complex *vector) {
    double complex *amplitude = new_vector(expansion);
    for (int i = 0; i < expansion->model->state_count; i++)
        amplitude[i] = (first || second ? 2 : 1) * factor * vector[i];
    LIST_PUSH(
        expansion->arena, expansion->waves,
        (struct wave){order, power, {first, second}, rate_of(expansion, first, second), amplitude});
}

/* The solution of one pair to second order. */
static void start_waves(struct harmonic_expansion *expansion, int angle) {
    const struct normal_form *form = &expansion->hopf[angle];
    expansion->waves.count = 0;
    add_wave(expansion, 1, 0, !angle, angle, 1, form->q);
    add_wave(expansion, 2, 0, 2 * !angle, 2 * angle, 0.5, form->h20);
    add_wave(expansion, 2, 0, 0, 0, 1, form->h11);
}

static double complex *forcing(struct harmonic_expansion *expansion, int order, int first,
                               int second) {
    double complex *vector = new_vector(expansion);
    expansion->failed |=
        !series_harmonic(expansion->series, expansion->waves.items, expansion->waves.count, order,
                         (int[]){first, second}, vector, NULL);
    return vector;
}

static double complex *solve(struct harmonic_expansion *expansion, double complex lambda,
                             double complex *vector) {
    characteristic_at(expansion->delta, lambda);
    expansion->failed = expansion->failed || !characteristic_factor(expansion->delta);
    if (!expansion->failed)
        characteristic_solve(expansion->delta, vector);
    return vector;
}

/* `lower`, if not NULL, is the same harmonic two orders down, whose derivative in time has a
 * share of the drift. */
static const double complex *add_harmonic(struct harmonic_expansion *expansion, int order,
                                          int first, int second, const double complex *lower) {
    double complex *vector = forcing(expansion, order, first, second);
    for (int i = 0; lower && i < expansion->model->state_count; i++)
        vector[i] -= CMPLX(0, first * expansion->drift) * lower[i];
    solve(expansion, rate_of(expansion, first, second), vector);
    add_wave(expansion, order, 0, first, second, 1, vector);
    return vector;
}

static double complex resonant_part(struct harmonic_expansion *expansion, int angle,
                                    const double complex *vector) {
    return complex_dot(expansion->model->state_count, expansion->hopf[angle].p, vector);
}

/* Solves Delta(i omega) U = vector - c Delta' q, which is singular but consistent. The mean of the
 * solutions on either side of the root is one of its solutions, up to the offset squared. */
static double complex *solve_resonant(struct harmonic_expansion *expansion, double complex *vector,
                                      double complex c) {
    const int n = expansion->model->state_count;
    const double omega = expansion->hopf[0].omega, offset = OFFSET * omega;
    double complex *other = new_vector(expansion);
    characteristic_at(expansion->delta, CMPLX(0, omega));
    characteristic_apply(expansion->delta, 1, expansion->hopf[0].q, other);
    for (int i = 0; i < n; i++)
        other[i] = vector[i] -= c * other[i];
    solve(expansion, CMPLX(offset, omega), vector);
    solve(expansion, CMPLX(-offset, omega), other);
    for (int i = 0; i < n; i++)
        vector[i] = (vector[i] + other[i]) / 2;
    return vector;
}

double normal_form_second_lyapunov(const struct arena *like, struct steady *steady, double omega) {
    struct harmonic_expansion expansion = start(like, steady, 5), *e = &expansion;
    find_hopf_form(e, 0, omega);
    start_waves(e, 0);
    double complex *second = new_vector(e), *third = forcing(e, 3, 1, 0);
    for (int i = 0; i < e->model->state_count; i++)
        second[i] = e->hopf[0].h20[i] / 2;
    const double complex c1 = e->hopf[0].c1;
    add_wave(e, 3, 0, 1, 0, 1, solve_resonant(e, third, c1));
    add_harmonic(e, 3, 3, 0, NULL);

    /* Looking back by theta multiplies a harmonic by exp(i turns drift eps^2 theta) as well. */
    e->drift = cimag(c1);
    const double complex drift = CMPLX(0, e->drift);
    add_wave(e, 3, 1, 1, 0, drift, e->hopf[0].q);
    add_wave(e, 4, 1, 2, 0, 2 * drift, second);
    add_wave(e, 5, 1, 1, 0, drift, third);
    add_wave(e, 5, 2, 1, 0, drift * drift / 2, e->hopf[0].q);
    add_harmonic(e, 4, 0, 0, NULL);
    add_harmonic(e, 4, 2, 0, second);
    const double complex c2 =
        resonant_part(e, 0, forcing(e, 5, 1, 0)) - drift * resonant_part(e, 0, third);
    arena_destroy(e->arena);
    return e->failed ? NAN : creal(c2) / omega;
}

/* The cubic terms in the equation of one pair. Both amplitudes share one eps, so the term of the
 * other pair is what it adds to that of this pair alone. */
static void find_cubic_terms(struct harmonic_expansion *expansion, int angle, double complex *own,
                             double complex *mixed) {
    const int a = angle == 0, b = angle == 1;
    start_waves(expansion, angle);
    *own = expansion->hopf[angle].c1;
    add_wave(expansion, 1, 0, b, a, 1, expansion->hopf[1 - angle].q);
    add_harmonic(expansion, 2, 0, 0, NULL);
    add_harmonic(expansion, 2, 1, 1, NULL);
    add_harmonic(expansion, 2, 1, -1, NULL);
    *mixed = resonant_part(expansion, angle, forcing(expansion, 3, a, b)) - *own;
}

static double real_ratio(double complex above, double complex below) {
    return fabs(creal(below)) > NEGLIGIBLE * (modulus(below) + modulus(above))
               ? creal(above) / creal(below)
               : NAN;
}

struct double_hopf normal_form_double_hopf(const struct arena *like, struct steady *steady,
                                           const double omega[2]) {
    struct harmonic_expansion expansion = start(like, steady, 3);
    struct double_hopf cubic;
    for (int angle = 0; angle < 2; angle++)
        find_hopf_form(&expansion, angle, omega[angle]);
    find_cubic_terms(&expansion, 0, &cubic.g2100, &cubic.g1011);
    find_cubic_terms(&expansion, 1, &cubic.g0021, &cubic.g1110);
    if (expansion.failed)
        cubic.g2100 = cubic.g1011 = cubic.g1110 = cubic.g0021 = CMPLX(NAN, NAN);
    cubic.theta = real_ratio(cubic.g1011, cubic.g0021);
    cubic.delta = real_ratio(cubic.g1110, cubic.g2100);
    arena_destroy(expansion.arena);
    return cubic;
}
